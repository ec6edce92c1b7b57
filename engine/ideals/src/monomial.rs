//! Ideals of many monomials, whose operations need only the exponents.

use staircase_polynomials::exponents::{divides, exponents, lcm, mask};
use staircase_polynomials::{Exponents, Polynomial, Power, System, Vector};
use staircase_runtime::{Context, Result};

/// With fewer, a basis is as quick.
const LEAST_GENERATORS: usize = 12;

/// The minimal generators, each with its `mask`.
#[derive(Clone, Default)]
pub(super) struct MonomialIdeal(Vec<(u64, Exponents)>);

impl MonomialIdeal {
    /// Each of `systems`, if all hold monomials, the first has many, and the order is global.
    pub fn all<const N: usize>(
        systems: [&System; N],
        context: &Context,
    ) -> Result<Option<[Self; N]>> {
        let is_monomial = |own: &&System| {
            own.rank.is_none() && own.polynomials.iter().all(|f| f.monomials.len() <= 1)
        };
        let (first, ring) = (systems[0], &systems[0].ring);
        if first.len() < LEAST_GENERATORS
            || ring.order.is_local()
            || !systems.iter().all(is_monomial)
        {
            return Ok(None);
        }
        let ideal = |own: &&System| {
            let dense =
                |f: &Polynomial| Some(exponents(own.terms(f).next()?.0, ring.variables.len()));
            Self::new(own.polynomials.iter().filter_map(dense).collect(), context)
        };
        Ok(systems.iter().map(ideal).collect::<Result<Vec<_>>>()?.try_into().ok())
    }

    fn new(mut generators: Vec<Exponents>, context: &Context) -> Result<Self> {
        generators.sort_by_cached_key(|own| own.iter().map(|&e| u64::from(e)).sum::<u64>());
        let mut ideal = Self::default();
        for monomial in generators {
            context.check_cancelled()?;
            if !ideal.contains(&monomial) {
                ideal.0.push((mask(&monomial), monomial));
            }
        }
        Ok(ideal)
    }

    fn generators(&self) -> impl Iterator<Item = &Exponents> {
        self.0.iter().map(|own| &own.1)
    }

    fn contains(&self, monomial: &[u32]) -> bool {
        let absent = !mask(monomial);
        self.0.iter().any(|(own, divisor)| own & absent == 0 && divides(divisor, monomial))
    }

    /// Applies `change` to the number of each variable and its exponent.
    fn map(&self, change: impl Fn(usize, u32) -> u32, context: &Context) -> Result<Self> {
        let changed =
            |own: &Exponents| own.iter().enumerate().map(|(at, &e)| change(at, e)).collect();
        Self::new(self.generators().map(changed).collect(), context)
    }

    pub fn radical(&self, context: &Context) -> Result<Self> {
        self.map(|_, exponent| exponent.min(1), context)
    }

    pub fn intersect(&self, other: &Self, context: &Context) -> Result<Self> {
        // A generator that lies in both divides all its multiples with the others.
        let split = |own: &Self, other: &Self| -> (Vec<_>, Vec<_>) {
            own.generators().cloned().partition(|monomial| other.contains(monomial))
        };
        let [(first, left), (second, right)] = [split(self, other), split(other, self)];
        let multiples = left.iter().flat_map(|a| right.iter().map(|b| lcm(a, b)));
        Self::new(multiples.chain(first).chain(second).collect(), context)
    }

    /// The quotient by `other`, or by all its powers, in so many `variables`.
    pub fn quotient(
        &self,
        other: &Self,
        saturates: bool,
        variables: usize,
        context: &Context,
    ) -> Result<Self> {
        other.generators().try_fold(Self(vec![(0, vec![0; variables])]), |all, by| {
            let lowered = |at: usize, e: u32| match by[at] {
                1.. if saturates => 0,
                by => e.saturating_sub(by),
            };
            all.intersect(&self.map(lowered, context)?, context)
        })
    }

    /// The reduced basis in the ring of `system`.
    pub fn basis(&self, system: &System) -> Result<System> {
        let mut all = Vec::from_iter(self.generators().map(|own| Power::all(own)));
        all.sort_by_cached_key(|powers| system.ring.sort_key(powers, 0));
        system.with_vectors(all.into_iter().map(|powers| Vector::monomial(powers, 0)))
    }
}
