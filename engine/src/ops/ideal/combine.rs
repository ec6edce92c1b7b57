//! A new ideal or module from two.

use super::Found;
use super::session::{Session, in_one_module, in_one_ring, refuse};
use crate::ops::basis::Part;
use crate::poly::{ModuleOrder, Order, Power, Ring, System, Vector};
use crate::{BasisOptions, Context, Error, Result};

/// The generators of both.
pub(super) fn joined(a: &System, more: impl Iterator<Item = Vector>) -> Result<System> {
    System::from_vectors(a.ring.clone(), a.rank, a.vectors().chain(more))
}

/// The rank of so many copies of a free module, and one of rank `more`.
pub(super) fn rank_of(copies: usize, rank: u32, more: usize) -> Result<u32> {
    let total = copies.saturating_mul(rank as usize).saturating_add(more);
    let too_long = |_| Error::Limit("a vector would have 2^31 entries or more".into());
    i32::try_from(total).map(|total| total as u32).map_err(too_long)
}

/// The reduced basis of the sum.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let (a, b) = ("x*y".parse()?, "x*y + y^2".parse()?);
/// let found = ideal::sum(&a, &b, &BasisOptions::default(), &Context::new(1)?)?;
/// assert_eq!(found.value.to_string(), "x,y\n0\ny^2,\nx*y\n");
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn sum(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    let [a, b] = in_one_module(a, b)?;
    Session::run(options, context, |session| session.module_basis(&joined(&a, b.vectors())?))
}

/// The reduced basis of the product. One of the two may be a module.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let (a, b) = ("x, y".parse()?, "x".parse()?);
/// let found = ideal::product(&a, &b, &BasisOptions::default(), &Context::new(1)?)?;
/// assert_eq!(found.value.to_string(), "x,y\n0\nx*y,\nx^2\n");
/// # Ok::<(), staircase_engine::Error>(())
/// ```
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
    Session::run(options, context, |session| session.module_basis(&products))
}

/// The reduced basis of the intersection.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let (a, b) = ("x*y".parse()?, "y^2".parse()?);
/// let found = ideal::intersect(&a, &b, &BasisOptions::default(), &Context::new(1)?)?;
/// assert_eq!(found.value.to_string(), "x,y\n0\nx*y^2\n");
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn intersect(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    let [a, b] = in_one_module(a, b)?;
    Session::run(options, context, |session| session.intersect(&a, &b))
}

/// The reduced basis of `a : b`. That is a module if only `a` is one, and otherwise an ideal.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let (a, b) = ("x*y^2".parse()?, "y".parse()?);
/// let found = ideal::quotient(&a, &b, &BasisOptions::default(), &Context::new(1)?)?;
/// assert_eq!(found.value.to_string(), "x,y\n0\nx*y\n");
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn quotient(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    let [a, b] = if b.rank.is_none() { in_one_ring(a, b)? } else { in_one_module(a, b)? };
    Session::run(options, context, |session| session.quotient(&a, &b))
}

/// The reduced basis of what some power of the ideal `b` multiplies into `a`.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let (a, b) = ("x*y^2".parse()?, "y".parse()?);
/// let found = ideal::saturate(&a, &b, &BasisOptions::default(), &Context::new(1)?)?;
/// assert_eq!(found.value.to_string(), "x,y\n0\nx\n");
/// # Ok::<(), staircase_engine::Error>(())
/// ```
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
    Session::run(options, context, |session| session.saturate(&a, b.vectors().collect()))
}

/// Whether the two generate the same.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, ideal};
///
/// let (a, b) = ("x + y, x - y".parse()?, "y, x".parse()?);
/// let found = ideal::equal(&a, &b, &BasisOptions::default(), &Context::new(1)?)?;
/// assert!(found.value);
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn equal(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<bool>> {
    let [a, b] = in_one_module(a, b)?;
    Session::run(options, context, |session| session.equal(&a, &b))
}

/// The same generators, in the order of the same kind that is cheapest.
pub(super) fn in_degree_order(system: &System) -> System {
    let is_local = system.ring.order.is_local();
    let mut system = system.in_order(if is_local { Order::LocalGrevlex } else { Order::Grevlex });
    system.ring.module_order = ModuleOrder::Top;
    system
}

/// `system` with a new first variable t for each f in `by`, where the sum of the t f is 1.
pub(super) fn with_inverse(system: &System, by: &[Vector]) -> Result<System> {
    let ring = Ring {
        variables: vec![String::new(); by.len() + system.ring.variables.len()],
        characteristic: system.ring.characteristic,
        order: Order::Grevlex,
        module_order: ModuleOrder::Top,
    };
    let moved = |f: &Vector| f.map(|powers, at| Some((Power::moved(powers, by.len() as i32), at)));
    let term = |(t, f)| Vector::monomial(Power::single(t, 1), 0).product(&moved(f));
    let terms = by.iter().enumerate().map(term);
    let relation = Vector::sum(terms.chain([Vector::monomial(Vec::new(), 0).negated()]));
    let relations = (0..system.rank.unwrap_or(1)).map(|component| relation.shifted(component));
    System::from_vectors(ring, system.rank, system.vectors().map(|f| moved(&f)).chain(relations))
}

impl Session<'_> {
    pub fn intersect(&self, a: &System, b: &System) -> Result<System> {
        let rank = a.rank.unwrap_or(1);
        let total = rank_of(2, rank, 0)?;
        let doubled = a.vectors().map(|f| Vector::sum([f.shifted(rank), f]));
        let system = System::from_vectors(a.ring.clone(), Some(total), doubled.chain(b.vectors()))?;
        self.kernel(system, rank, a.rank)
    }

    /// Each generator of `b` has a copy of the free module, where its multiples are taken modulo
    /// `a`.
    pub fn quotient(&self, a: &System, b: &System) -> Result<System> {
        let (rank, result) = (a.rank.unwrap_or(1), if b.rank.is_some() { None } else { a.rank });
        let copies = b.len().max(1);
        let total = rank_of(copies, rank, result.unwrap_or(1) as usize)?;
        let (leading, starts) = (copies as u32 * rank, (0..copies as u32).map(|copy| copy * rank));
        let multiples = (0..total - leading).map(|component| {
            let parts = b.vectors().zip(starts.clone()).map(|(g, at)| g.shifted(at + component));
            Vector::sum(parts.chain([Vector::monomial(Vec::new(), leading + component)]))
        });
        let relations = starts.clone().flat_map(|start| a.vectors().map(move |f| f.shifted(start)));
        let system = System::from_vectors(a.ring.clone(), Some(total), multiples.chain(relations))?;
        self.kernel(system, leading, result)
    }

    pub fn saturate(&self, a: &System, mut by: Vec<Vector>) -> Result<System> {
        if by.is_empty() {
            by.push(Vector::sum([]));
        }
        let mut system = with_inverse(a, &by)?;
        system.ring.order = Order::Block(vec![by.len(), a.ring.variables.len()]);
        let found = self.part(&system, Part::without(by.len()))?;
        let back =
            |powers: &[Power], component| (Power::moved(powers, -(by.len() as i32)), component);
        let found = found.mapped(a.ring.clone(), a.rank, back)?;
        let is_final = a.ring.order == Order::Grevlex
            && (a.rank.is_none() || a.ring.module_order == ModuleOrder::Top);
        if is_final { Ok(found) } else { self.module_basis(&found) }
    }

    /// One that holds another and has the same leading monomials is equal to it.
    pub fn equal(&self, a: &System, b: &System) -> Result<bool> {
        let [a, b] = [a, b].map(in_degree_order);
        let leads = self.leads(&a)?;
        Ok(leads == self.leads(&b)? && leads == self.leads(&joined(&a, b.vectors())?)?)
    }
}
