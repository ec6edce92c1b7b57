//! Normal forms and membership.

use super::Found;
use super::combine::{in_degree_order, rank_of};
use super::computation::{Computation, in_one_module, require_ideal};
use super::kernel::marked;
use staircase_groebner::BasisOptions;
use staircase_groebner::saturate::with_inverse;
use staircase_polynomials::{ModuleOrder, Order, Power, System, Vector};
use staircase_runtime::{Context, Error, Result};

/// The normal form of each polynomial of `b` modulo `a`. Under a local or mixed order it is
/// Mora's weak one.
pub fn reduce(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    let [a, b] = in_one_module(a, b)?;
    Computation::run(options, context, |computation| match a.ring.order.is_local() {
        true => computation.weak_normal_forms(&a, &b),
        false => computation.normal_forms(&a, &b),
    })
}

/// Whether each polynomial of `b` lies in the ideal or module of `a`.
pub fn member(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Vec<bool>>> {
    let [a, b] = in_one_module(a, b)?;
    Computation::run(options, context, |computation| computation.members(&a, &b))
}

/// Whether a power of each polynomial of `b` lies in the ideal of `a`.
pub fn radical_member(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Vec<bool>>> {
    require_ideal(a, "membership in the radical")?;
    let [a, b] = in_one_module(a, b)?;
    Computation::run(options, context, |computation| {
        let has_power = |f: Vector| match a.ring.order.is_local() {
            true => Ok(computation.saturate(&in_degree_order(&a), vec![f])?.has_unit()),
            false => Ok(computation.leads(&with_inverse(&a, &f)?)? == [(Vec::new(), 0)]),
        };
        b.vectors().map(has_power).collect()
    })
}

/// How a member is made from the generators.
#[derive(Clone, Debug)]
pub struct Combination {
    /// One for each generator.
    pub factors: System,
    /// Under a local or mixed order, the products add up to the member times this unit.
    pub unit: Option<System>,
}

/// For each polynomial of `b` that lies in `a`, a combination that has been compared with it exactly.
pub fn cofactors(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Vec<Option<Combination>>>> {
    let [a, b] = in_one_module(a, b)?;
    Computation::run(options, context, |computation| {
        let (members, steps) = (computation.members(&a, &b)?, computation.unproved());
        let (mut inside, mut units) = (Vec::new(), Vec::new());
        for (f, _) in b.vectors().zip(&members).filter(|pair| *pair.1) {
            let unit = a.ring.order.is_local().then(|| steps.unit(&a, f.clone())).transpose()?;
            inside.push(unit.iter().flat_map(System::vectors).fold(f, |f, unit| unit.product(&f)));
            units.push(unit);
        }
        let found = steps.cofactors(&a, b.with_vectors(inside)?)?.into_iter().zip(units);
        let mut found = found.map(|(factors, unit)| Combination { factors, unit });
        Ok(members.into_iter().map(|is_member| is_member.then(|| found.next()).flatten()).collect())
    })
}

/// Each generator, followed by a unit vector of its own.
pub(super) fn tagged(system: &System) -> Result<System> {
    let rank = system.rank.unwrap_or(1);
    let total = rank_of(1, rank, system.len())?;
    let tag = |(f, component)| Vector::sum([f, Vector::monomial(Vec::new(), component)]);
    System::from_vectors(system.ring.clone(), Some(total), system.vectors().zip(rank..).map(tag))
}

impl Computation<'_> {
    /// Each of `b` gets a leading term in a component of its own. It then has no pairs, and its
    /// tail in the reduced basis is its normal form.
    pub fn normal_forms(&self, a: &System, b: &System) -> Result<System> {
        if b.is_empty() {
            return Ok(a.without_polynomials());
        } else if let Some(forms) = self.normal_forms_by_squaring(a, b)? {
            return Ok(forms);
        }
        // An ideal has faster routes to other orders than a module has.
        let is_direct = a.rank.is_some() || a.ring.order == Order::Grevlex;
        let generators = if is_direct { a } else { &self.basis(a)? };
        let (count, mut ring) = (b.len() as u32, a.ring.clone());
        if a.rank.is_none() {
            ring.module_order = ModuleOrder::Top;
        }
        // The new components must be the largest, so they go at that end.
        let own = a.rank.unwrap_or(1);
        let (first, shift) =
            if ring.module_order.is_last_largest() { (own, 0) } else { (0, count) };
        let led = b.vectors().zip(first..).map(|(f, component)| {
            let lcm = f
                .terms
                .iter()
                .fold(Vec::new(), |lcm, term| Power::merge(&lcm, &term.0.0, u32::max));
            Vector::sum([Vector::monomial(lcm, component), f.shifted(shift)])
        });
        let rank = rank_of(1, own, b.len())?;
        let all = led.chain(generators.vectors().map(|g| g.shifted(shift)));
        let basis = self.basis(&System::from_vectors(ring, Some(rank), all)?)?;
        let mut forms = vec![Vector::sum([]); b.len()];
        for (f, lead) in basis.polynomials.iter().zip(basis.leads().flatten()) {
            if let Some(form) = lead.1.checked_sub(first).and_then(|at| forms.get_mut(at as usize))
            {
                *form = basis.vector(f).map(|powers, at| {
                    Some((powers.to_vec(), at.checked_sub(shift).filter(|&at| at < own)?))
                });
            }
        }
        System::from_vectors(a.ring.clone(), a.rank, forms)
    }

    pub fn members(&self, a: &System, b: &System) -> Result<Vec<bool>> {
        let a = in_degree_order(a);
        if a.ring.order.is_local() {
            let leads = self.leads(&a)?;
            return b.vectors().map(|f| Ok(self.leads(&a.joined([f])?)? == leads)).collect();
        } else if a.ring.field.is_symbolic() && !self.options.certify {
            // The coefficients of a normal form can be huge, and only its being zero matters.
            return self.by_images(&a.joined(b.vectors())?, |mut image| {
                let polynomials = image.polynomials.split_off(a.len());
                self.members(&image, &System { polynomials, ..image.without_polynomials() })
            });
        }
        Ok(self.normal_forms(&a, b)?.polynomials.iter().map(|f| f.monomials.is_empty()).collect())
    }

    /// A polynomial that leads with 1, and multiplies `f` into `a` before localising.
    fn unit(&self, a: &System, f: Vector) -> Result<System> {
        let global = a.in_order(Order::Grevlex);
        let all =
            self.quotient(&global, &global.with_vectors([f])?)?.in_order(a.ring.order.clone());
        // A standard basis would keep only the 1 of a unit.
        let all = self.basis(&all.homogenised()?)?.dehomogenised(&a.ring);
        let unit =
            all.vectors().find(|unit| unit.terms.first().is_some_and(|lead| lead.0.0.is_empty()));
        all.with_vectors([
            unit.ok_or_else(|| Error::Failed("a unit is missing; try another seed".into()))?
        ])
    }

    fn cofactors(&self, a: &System, members: System) -> Result<Vec<System>> {
        if members.is_empty() {
            return Ok(Vec::new());
        }
        let (rank, generators) = (a.rank.unwrap_or(1), tagged(a)?);
        let targets = marked(System { rank: generators.rank, ..members.clone() }, rank)?;
        let forms = self.normal_forms(&marked(generators, rank)?, &targets)?;
        let factors = |(form, f): (Vector, Vector)| {
            let form = form.map(|powers, at| Some((Power::moved(powers, -1), at))).negated();
            let factors: Vec<Vector> = (rank..).take(a.len()).map(|at| form.entry(at)).collect();
            let products = factors.iter().zip(a.vectors()).map(|(h, g)| h.product(&g));
            if !Vector::sum(products.chain([f.negated()])).is_zero(&a.ring.field) {
                return Err(Error::Failed(
                    "the cofactors failed their check; try another seed".into(),
                ));
            }
            Ok(System::from_vectors(a.ring.clone(), None, factors)?.sorted())
        };
        forms.vectors().zip(members.vectors()).map(factors).collect()
    }
}
