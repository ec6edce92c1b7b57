//! The Gröbner walk, along the line between the first weights of two orders.

use super::fan::{Cones, first_basis};
use super::marked::{Marked, Space, small};
use staircase_groebner::BasisOptions;
use staircase_ideals::Found;
use staircase_polynomials::{Order, System};
use staircase_polytopes::lattice::{combination, dot, primitive};
use staircase_polytopes::{Int, row};
use staircase_runtime::{Context, Result};

/// The cones whose bases the walk computes, in their order.
pub fn walk(
    system: &System,
    [from, to]: [&Order; 2],
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Cones>> {
    let width = system.ring.variables.len();
    system.in_order(to.clone()).ring.require_global("a Gröbner walk")?;
    to.check_fits(width).map_err(staircase_runtime::Error::Input)?;
    let first = first_basis(system, from, options, context)?;
    let (mut basis, mut old, target) = (Marked::of(&first.value), from.rows(width), to.rows(width));
    let space = Space::new(&system.ring, &basis);
    let ends = [&old, &target]
        .map(|rows| row(rows.iter().find(|own| own.iter().any(|&w| w != 0)).unwrap_or(&rows[0])));
    let mut passed = vec![(basis.clone(), space.shape(&basis, context)?)];
    loop {
        // A term that leads by p at the start, and trails by q at the end, draws level at p / (p + q).
        let gaps = basis
            .inequalities(width)
            .into_iter()
            .map(|gap| [-&dot(&gap, &ends[1]), dot(&gap, &ends[0])]);
        let next = gaps
            .filter(|[q, _]| q.sign().is_gt())
            .min_by(|a, b| (&a[1] * &b[0]).cmp(&(&b[1] * &a[0])));
        let weight = small(&primitive(combination(
            next.as_ref().unwrap_or(&[Int::ZERO, Int::ONE]),
            &ends,
            width,
        )))?;
        basis = space.convert(&basis, &old, (&weight, &target), context)?;
        old = [&[weight], &target[..]].concat();
        let shape = space.shape(&basis, context)?;
        let was = |known: &Marked| {
            basis.0.iter().all(|f| known.0.iter().any(|own| own[0].powers == f[0].powers))
        };
        if !passed.last().is_some_and(|last| was(&last.0)) {
            context.stage(format!("cone {}: {} elements", passed.len() + 1, basis.0.len()));
            passed.push((basis.clone(), shape));
        }
        if next.is_none() {
            return Ok(first.map(|_| Cones::new(&system.ring, passed)));
        }
    }
}
