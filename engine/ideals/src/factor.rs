//! Gcds and factors of the polynomials of a system. Parameters count as further variables, by
//! Gauss's lemma.

use super::Found;
use super::computation::{Computation, require_ideal};
use staircase_arithmetic::multivariate::Multivariate;
use staircase_arithmetic::symbolic::{Degrees, Kind, Symbolic};
use staircase_groebner::BasisOptions;
use staircase_polynomials::{Monomial, Power, System, Vector};
use staircase_runtime::{Context, Error, Result};
use std::collections::BTreeSet;

/// With a smaller product of their numbers of terms, two polynomials are as quick in a basis.
const LONG_PAIR: usize = 256;

/// A polynomial as a constant times powers of monic irreducible ones.
#[derive(Clone, Debug)]
pub struct Factorization {
    /// The constant, and then the factors by increasing leading monomial.
    pub parts: System,
    /// That of each factor.
    pub multiplicities: Vec<u32>,
}

/// The polynomials of a system, with a symbol for each variable that occurs.
struct Flat<'a> {
    ring: Multivariate<'a>,
    system: &'a System,
    used: Vec<u32>,
}

/// Each polynomial with its terms decreasing, and divided by its leading coefficient.
pub(super) fn monic(system: System) -> Result<System> {
    let system = system.sorted();
    system.with_vectors(system.vectors().map(|f| match f.terms.first() {
        Some(lead) => Vector { denominator: lead.1.clone(), ..f },
        None => f,
    }))
}

pub(super) fn degree_in(f: &Vector, variable: usize) -> u32 {
    let powers = f.terms.iter().flat_map(|term| &term.0.0);
    powers
        .filter(|power| power.variable as usize == variable)
        .map(|p| p.exponent)
        .max()
        .unwrap_or(0)
}

impl Flat<'_> {
    fn run<T>(
        system: &System,
        context: &Context,
        work: impl FnOnce(&Flat) -> Result<T>,
    ) -> Result<T> {
        let powers =
            system.polynomials.iter().flat_map(|f| system.terms(f)).flat_map(|term| term.0);
        let used = Vec::from_iter(BTreeSet::from_iter(powers.map(|power| power.variable)));
        let field = &system.ring.field;
        let (ground, variables) = match field.kind() {
            Kind::Parametric => (&field.prime_field(), used.len() + field.symbols().len()),
            _ => (field, used.len()),
        };
        let ring = Multivariate { ground, variables, go_on: &|| context.check_cancelled() };
        work(&Flat { ring, system, used })
    }

    fn flatten(&self, f: Vector) -> Result<Symbolic> {
        let terms = f.terms.into_iter().flat_map(|((powers, _), c)| {
            let mut own = Degrees::from_elem(0, self.used.len());
            powers
                .iter()
                .for_each(|p| own[self.used.partition_point(|&v| v < p.variable)] = p.exponent);
            c.into_terms()
                .map(move |(symbols, c)| (own.iter().copied().chain(symbols).collect(), c))
        });
        self.ring.normal(Symbolic::new(terms))
    }

    fn vector(&self, f: &Symbolic) -> Vector {
        let (count, mut terms) = (self.used.len(), Vec::<(_, Vec<_>)>::new());
        for (degrees, c) in f.terms() {
            let powers = self.used.iter().zip(degrees).filter(|power| *power.1 > 0);
            let powers =
                Vec::from_iter(powers.map(|(&variable, &exponent)| Power { variable, exponent }));
            let term = (Degrees::from_slice(degrees.get(count..).unwrap_or_default()), c.clone());
            match terms.last_mut().filter(|last| last.0 == powers) {
                Some(last) => last.1.push(term),
                None => terms.push((powers, vec![term])),
            }
        }
        let terms = terms.into_iter().map(|(powers, c)| ((powers, 0), Symbolic::new(c)));
        Vector { terms: terms.collect(), denominator: Symbolic::one() }
    }

    /// The monic forms of those that are not constant, by increasing leading monomial.
    fn monic(&self, factors: &[(Symbolic, u32)]) -> Result<Vec<(Vector, u32)>> {
        let all =
            monic(self.system.with_vectors(factors.iter().map(|factor| self.vector(&factor.0)))?)?;
        let mut found = Vec::from_iter(all.vectors().zip(factors.iter().map(|factor| factor.1)));
        found.retain(|(f, _)| f.terms.iter().any(|term| !term.0.0.is_empty()));
        found.sort_by_cached_key(|(f, _)| {
            Vec::from_iter(f.terms.iter().map(|term| all.ring.sort_key(&term.0.0, 0)))
        });
        Ok(found)
    }

    /// The factors, once they have multiplied back to `f`.
    fn factors(&self, f: Vector, context: &Context) -> Result<Vec<(Vector, u32)>> {
        let (f, ring) = (self.flatten(f)?, &self.ring);
        if f.is_zero() {
            return Ok(Vec::new());
        }
        let factors = ring.factors(&f, context)?;
        let powers = factors.iter().map(|(g, multiplicity)| ring.power(g, *multiplicity));
        if ring.product(&powers.collect::<Result<Vec<_>>>()?)? != f {
            return Err(Error::Failed("internal error: the factors do not multiply back".into()));
        }
        self.monic(&factors)
    }
}

/// The monic gcd of all the polynomials.
pub fn gcd(system: &System, options: &BasisOptions, context: &Context) -> Result<Found<System>> {
    require_ideal(system, "the gcd")?;
    let gcd = |flat: &Flat| {
        let mut common = Symbolic::default();
        for f in system.vectors().filter(|f| !f.terms.is_empty()) {
            let f = flat.flatten(f)?;
            [common, _, _] = if common.is_zero() {
                [f, common.clone(), common]
            } else {
                flat.ring.gcd(&common, &f)?
            };
        }
        monic(system.with_vectors([flat.vector(&common)])?)
    };
    Computation::run(options, context, |_| Flat::run(system, context, gcd))
}

/// The factorisation of each polynomial.
pub fn factor(
    system: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Vec<Factorization>>> {
    require_ideal(system, "factoring")?;
    let system = &system.clone().sorted();
    let one = |flat: &Flat, f: Vector| {
        let lead = f.terms.first().map(|(_, c)| ((Vec::new(), 0), c.clone()));
        let unit = Vector { terms: Vec::from_iter(lead), denominator: f.denominator.clone() };
        let (factors, multiplicities): (Vec<_>, _) = flat.factors(f, context)?.into_iter().unzip();
        Ok(Factorization {
            parts: system.with_vectors([unit].into_iter().chain(factors))?,
            multiplicities,
        })
    };
    let all = |flat: &Flat| system.vectors().map(|f| one(flat, f)).collect();
    Computation::run(options, context, |_| Flat::run(system, context, all))
}

/// Each polynomial as a constant times a power: the bases, and the largest exponents.
pub fn roots(system: &System, context: &Context) -> Result<(System, Vec<u32>)> {
    let root = |flat: &Flat, f: Vector| {
        // The exponent divides those of the first and the last term, in any order.
        let key = |term: &&(Monomial, _)| system.ring.sort_key(&term.0.0, 0);
        let ends = [f.terms.iter().min_by_key(key), f.terms.iter().max_by_key(key)];
        let exponents = ends.into_iter().flatten().flat_map(|term| &term.0.0).map(|p| p.exponent);
        if exponents.fold(0, num_integer::gcd) < 2 {
            return Ok((f, 1));
        }
        let parts = flat.ring.square_free(&flat.flatten(f.clone())?)?;
        let exponent @ 2.. = parts.iter().map(|part| part.multiplicity).fold(0, num_integer::gcd)
        else {
            return Ok((f, 1));
        };
        let powers = parts
            .iter()
            .map(|part| flat.ring.power(&part.polynomial, part.multiplicity / exponent));
        Ok((flat.vector(&flat.ring.product(&powers.collect::<Result<Vec<_>>>()?)?), exponent))
    };
    let all = |flat: &Flat| system.vectors().map(|f| root(flat, f)).collect();
    let (bases, exponents): (Vec<_>, _) = context.install(|| Flat::run(system, context, all))?;
    Ok((system.with_vectors(bases)?, exponents))
}

impl Computation<'_> {
    /// The monic irreducible factors of `f`, which lies in the ring of `system`.
    pub fn factors(&self, system: &System, f: Vector) -> Result<Vec<(Vector, u32)>> {
        Flat::run(&system.with_vectors([f.clone()])?, self.context, |flat| {
            flat.factors(f, self.context)
        })
    }

    /// For two ideals of one long polynomial each, under a global order: each divided by their gcd.
    pub fn cofactors_of_principal(&self, a: &System, b: &System) -> Result<Option<[Vector; 2]>> {
        let ([f], [g], None, None) = (&a.polynomials[..], &b.polynomials[..], a.rank, b.rank)
        else {
            return Ok(None);
        };
        if f.monomials.len() * g.monomials.len() < LONG_PAIR || a.ring.order.is_local() {
            return Ok(None);
        }
        Flat::run(&a.joined(b.vectors())?, self.context, |flat| {
            let [_, left, right] =
                flat.ring.gcd(&flat.flatten(a.vector(f))?, &flat.flatten(b.vector(g))?)?;
            Ok(Some([flat.vector(&left), flat.vector(&right)]))
        })
    }

    /// Their product, unless that is `f` up to a constant.
    pub fn square_free_part(&self, system: &System, f: Vector) -> Result<Option<Vector>> {
        Flat::run(&system.with_vectors([f.clone()])?, self.context, |flat| {
            let parts = flat.ring.square_free(&flat.flatten(f)?)?;
            if parts.iter().all(|part| part.multiplicity == 1) {
                return Ok(None);
            }
            Ok(Some(flat.vector(&flat.ring.product(parts.iter().map(|part| &part.polynomial))?)))
        })
    }
}
