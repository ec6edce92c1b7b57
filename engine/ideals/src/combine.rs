//! Sums, products, intersections, quotients, saturations and equality of ideals or modules.

use super::Found;
use super::computation::{Computation, in_one_module, in_one_ring, refuse};
use super::factor::monic;
use super::monomial::MonomialIdeal;
use staircase_groebner::BasisOptions;
use staircase_groebner::saturate::saturation;
use staircase_polynomials::{ModuleOrder, Order, System, Vector};
use staircase_runtime::{Context, Error, Result};

/// `copies * rank + more`, if that is within the limit for a rank.
pub(super) fn rank_of(copies: usize, rank: u32, more: usize) -> Result<u32> {
    let total = copies.saturating_mul(rank as usize).saturating_add(more);
    let too_long = |_| Error::Limit("a vector would have 2^31 entries or more".into());
    i32::try_from(total).map(|total| total as u32).map_err(too_long)
}

/// The reduced basis of the sum.
pub fn sum(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    let [a, b] = in_one_module(a, b)?;
    Computation::run(options, context, |computation| {
        computation.module_basis(&a.joined(b.vectors())?)
    })
}

/// The reduced basis of the product. One of the two may be a module.
pub fn product(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    let [a, b] = in_one_ring(a, b)?;
    if a.rank.is_some() && b.rank.is_some() {
        return refuse("two modules have no product; one input must hold polynomials");
    }
    let products = a.vectors().flat_map(|f| b.vectors().map(move |g| f.product(&g)));
    let products = System::from_vectors(a.ring.clone(), a.rank.or(b.rank), products)?;
    Computation::run(options, context, |computation| computation.module_basis(&products))
}

/// The reduced basis of the intersection.
pub fn intersect(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    let [a, b] = in_one_module(a, b)?;
    Computation::run(options, context, |computation| computation.intersect(&a, &b))
}

/// The reduced basis of `a : b`. That is a module if only `a` is one, and otherwise an ideal.
pub fn quotient(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    let [a, b] = if b.rank.is_none() { in_one_ring(a, b)? } else { in_one_module(a, b)? };
    Computation::run(options, context, |computation| computation.quotient(&a, &b))
}

/// The reduced basis of what some power of the ideal `b` multiplies into `a`.
pub fn saturate(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    let [a, b] = in_one_ring(a, b)?;
    if b.rank.is_some() {
        return refuse(
            "saturation by a module is not supported; the second input must hold polynomials",
        );
    }
    Computation::run(options, context, |computation| {
        computation.saturate(&a, b.vectors().collect())
    })
}

/// Whether the two generate the same.
pub fn equal(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<bool>> {
    let [a, b] = in_one_module(a, b)?;
    Computation::run(options, context, |computation| computation.equal(&a, &b))
}

/// The same generators in the order that is usually cheapest: grevlex, or its local form for a
/// local order, with term over position. A mixed order stays, since it decides the ring.
pub(super) fn in_degree_order(system: &System) -> System {
    let mut system = system.in_order(match &system.ring.order {
        mixed if mixed.is_mixed() => mixed.clone(),
        local if local.is_local() => Order::LocalGrevlex,
        _ => Order::Grevlex,
    });
    system.ring.module_order = ModuleOrder::Top;
    system
}

impl Computation<'_> {
    /// In the module of the (f, f) for f in `a` and the (g, 0) for g in `b`, the elements (0, h)
    /// are those with h in both.
    pub fn intersect(&self, a: &System, b: &System) -> Result<System> {
        let longer_first = if a.len() < b.len() { [b, a] } else { [a, b] };
        if let Some([first, second]) = MonomialIdeal::all(longer_first, self.context)? {
            return first.intersect(&second, self.context)?.basis(a);
        } else if let Some([_, right]) = self.cofactors_of_principal(a, b)? {
            return monic(a.with_vectors([a.vector(&a.polynomials[0]).product(&right)])?);
        }
        let rank = a.rank.unwrap_or(1);
        let total = rank_of(2, rank, 0)?;
        let doubled = a.vectors().map(|f| Vector::sum([f.shifted(rank), f]));
        let system = System::from_vectors(a.ring.clone(), Some(total), doubled.chain(b.vectors()))?;
        self.kernel(system, rank, a.rank)
    }

    /// The intersection of bases of ideals in the ring of `system`, by halves.
    pub fn intersect_all(&self, system: &System, bases: &[System]) -> Result<System> {
        match (bases, bases.split_at(bases.len() / 2)) {
            ([], _) => system.with_vectors([Vector::one()]),
            ([only], _) => Ok(only.clone()),
            (_, (a, b)) => {
                self.intersect(&self.intersect_all(system, a)?, &self.intersect_all(system, b)?)
            }
        }
    }

    /// Finds the h with h g in `a` for every generator g of `b`. Each g has a copy of the free
    /// module, which holds h g modulo `a`, and the last components hold h.
    pub fn quotient(&self, a: &System, b: &System) -> Result<System> {
        if let Some([own, by]) = MonomialIdeal::all([a, b], self.context)? {
            return own.quotient(&by, false, a.ring.variables.len(), self.context)?.basis(a);
        } else if let Some([left, _]) = self.cofactors_of_principal(a, b)? {
            return monic(a.with_vectors([left])?);
        }
        let (rank, result) = (a.rank.unwrap_or(1), if b.rank.is_some() { None } else { a.rank });
        let copies = b.len().max(1);
        let total = rank_of(copies, rank, result.unwrap_or(1) as usize)?;
        let (zero_components, starts) =
            (copies as u32 * rank, (0..copies as u32).map(|copy| copy * rank));
        let multiples = (0..total - zero_components).map(|component| {
            let parts = b.vectors().zip(starts.clone()).map(|(g, at)| g.shifted(at + component));
            Vector::sum(parts.chain([Vector::monomial(Vec::new(), zero_components + component)]))
        });
        let relations = starts.clone().flat_map(|start| a.vectors().map(move |f| f.shifted(start)));
        let system = System::from_vectors(a.ring.clone(), Some(total), multiples.chain(relations))?;
        self.kernel(system, zero_components, result)
    }

    pub fn saturate(&self, a: &System, by: Vec<Vector>) -> Result<System> {
        let divisors = System::from_vectors(a.ring.clone(), None, by.iter().cloned())?;
        if let Some([own, by]) = MonomialIdeal::all([a, &divisors], self.context)? {
            return own.quotient(&by, true, a.ring.variables.len(), self.context)?.basis(a);
        }
        // One generator at a time, as all at once would take a variable each. Most give the same.
        let mut plain = a.in_order(Order::Grevlex);
        plain.ring.module_order = ModuleOrder::Top;
        let mut distinct = Vec::<System>::new();
        for f in if by.is_empty() { vec![Vector::sum([])] } else { by } {
            let own = self.record(saturation(&plain, &f, &self.options, self.context)?);
            let is_new = distinct.iter().all(|known| known.vectors().ne(own.vectors()));
            distinct.extend(is_new.then_some(own));
        }
        let found = System { ring: a.ring.clone(), ..self.intersect_all(&plain, &distinct)? };
        let is_final = a.ring.order == Order::Grevlex
            && (a.rank.is_none() || a.ring.module_order == ModuleOrder::Top);
        if is_final { Ok(found) } else { self.module_basis(&found) }
    }

    /// Compares both with their sum. A module that contains another and has the same leading
    /// monomials is equal to it.
    pub fn equal(&self, a: &System, b: &System) -> Result<bool> {
        let [a, b] = [a, b].map(in_degree_order);
        let leads = self.leads(&a)?;
        Ok(leads == self.leads(&b)? && leads == self.leads(&a.joined(b.vectors())?)?)
    }
}
