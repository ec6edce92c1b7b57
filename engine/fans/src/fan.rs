//! All the cones of a Gröbner fan, by reverse search (Fukuda, Jensen and Thomas, "Computing Gröbner
//! fans", 2007).
//!
//! A wall points to the side that one fixed order prefers, and then no walls form a cycle. The parent of a
//! cone lies behind the first wall that points away from it.

use super::marked::{Marked, Shape, Space, small, terms};
use staircase_groebner::{BasisOptions, basis::groebner_basis};
use staircase_ideals::Found;
use staircase_polynomials::ordered::Term;
use staircase_polynomials::{Order, Ring, System};
use staircase_polytopes::lattice::{dot, negated};
use staircase_polytopes::search::{Tree, search};
use staircase_polytopes::{Row, row};
use staircase_runtime::wire::{Shared, wire};
use staircase_runtime::{Context, Error, Result};

/// The terms of the bases that are converted in one unit of effort.
const TERMS: usize = 1 << 13;

/// Some cones, with their reduced bases.
pub struct Cones {
    /// For each element of each basis in turn, its leading monomial and then its other terms.
    pub parts: System,
    /// For each cone: the number of its elements, a weight inside it, and in three variables its rays.
    pub cones: Vec<(usize, (Row, Vec<Row>))>,
}

wire!(struct Cones { parts, cones } if |own| {
    let fits = |row: &Row| row.len() == own.parts.ring.variables.len();
    own.cones.iter().try_fold(0usize, |all, cone| all.checked_add(cone.0.checked_mul(2)?)) == Some(own.parts.len())
        && own.cones.iter().all(|(_, (weight, rays))| fits(weight) && rays.iter().all(fits))
});

impl Cones {
    pub(super) fn new(ring: &Ring, all: Vec<(Marked, Shape)>) -> Self {
        let (mut parts, mut cones) = (Vec::new(), Vec::new());
        for (Marked(mut basis), Shape { weight, rays, .. }) in all {
            let weigh = |lead: &Term| {
                let powers = lead.powers.iter().map(|own| {
                    &weight[own.variable as usize]
                        * staircase_polytopes::Int::from(i64::from(own.exponent))
                });
                (powers.sum::<staircase_polytopes::Int>(), ring.sort_key(&lead.powers, 0))
            };
            basis.sort_by_cached_key(|f| weigh(&f[0]));
            for f in &mut basis {
                f[1..].sort_by_cached_key(|term| std::cmp::Reverse(ring.sort_key(&term.powers, 0)));
                parts.extend([&f[..1], &f[1..]].map(|own| terms(own, &ring.field)));
            }
            cones.push((basis.len(), (weight, rays)));
        }
        Self { parts: System::empty(ring.clone()).with(parts), cones }
    }
}

pub(super) struct Fan {
    ring: Ring,
    space: Space,
}

wire!(struct Fan { ring, space } if |fan| fan.ring.variables.len() == fan.space.width && fan.ring.field == fan.space.field);

impl Tree for Fan {
    /// A basis whose first terms lead.
    type Node = System;
    type Found = Cones;
    const NAME: &str = "Gröbner cones";

    fn search(&self, stack: &mut Vec<System>, effort: usize, context: &Context) -> Result<Cones> {
        let order =
            Vec::from_iter(Order::Grevlex.rows(self.space.width).iter().map(|own| row(own)));
        let points_in = |normal: &Row| {
            order
                .iter()
                .map(|own| dot(own, normal).sign())
                .find(|own| own.is_ne())
                .is_some_and(|own| own.is_gt())
        };
        let (mut found, mut waiting, mut spent) = (Vec::new(), Vec::new(), 0);
        while spent < effort * TERMS {
            if waiting.is_empty() {
                let Some(basis) = stack.pop().as_ref().map(Marked::of) else { break };
                let shape = self.space.shape(&basis, context)?;
                waiting.push((basis, shape));
            }
            let Some((basis, shape)) = waiting.pop() else { break };
            for wall in shape.walls.iter().filter(|wall| points_in(&wall.normal)) {
                let (back, old) = (negated(&wall.normal), [small(&shape.weight)?]);
                let other = self.space.convert(
                    &basis,
                    &old,
                    (&small(&wall.weight)?, &[small(&back)?]),
                    context,
                )?;
                let own = self.space.shape(&other, context)?;
                spent += other.0.iter().map(Vec::len).sum::<usize>();
                if own
                    .walls
                    .iter()
                    .find(|wall| !points_in(&wall.normal))
                    .is_some_and(|first| first.normal == back)
                {
                    waiting.push((other, own));
                }
            }
            found.push((basis, shape));
        }
        let system = |basis: Marked| {
            System::empty(self.ring.clone())
                .with(basis.0.iter().map(|f| terms(f, &self.ring.field)))
        };
        stack.extend(waiting.into_iter().map(|own| system(own.0)));
        Ok(Cones::new(&self.ring, found))
    }

    fn admits(&self, node: &System) -> bool {
        node.ring == self.ring && node.rank.is_none()
    }

    fn is_sound(&self, found: &Cones) -> bool {
        self.admits(&found.parts)
    }
}

/// The basis of an ideal under a global order.
pub(super) fn first_basis(
    system: &System,
    order: &Order,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    if system.rank.is_some() {
        return Err(Error::Input("the input holds vectors, and must hold polynomials".into()));
    }
    let ordered = system.in_order(order.clone());
    [&system.ring, &ordered.ring]
        .iter()
        .try_for_each(|ring| ring.require_global("a Gröbner fan"))?;
    order.check_fits(system.ring.variables.len()).map_err(Error::Input)?;
    let basis = groebner_basis(&ordered, options, context)?;
    Ok(Found::new(System { ring: system.ring.clone(), ..basis.polynomials }, basis.evidence))
}

/// The cones of the global orders, in parts.
pub fn fan(
    system: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Vec<Cones>>> {
    let Found { value: root, evidence, .. } =
        first_basis(system, &Order::Grevlex, options, context)?;
    let tree =
        Fan { ring: system.ring.clone(), space: Space::new(&system.ring, &Marked::of(&root)) };
    let (mut all, mut count) = (Vec::new(), 0);
    context.phase("searching");
    context.install(|| {
        search(&Shared::new(tree), root, context, |found| {
            count += found.cones.len();
            context.stage(format!("{count} cones"));
            all.push(found);
            Ok(())
        })
    })?;
    Ok(Found::new(all, evidence))
}
