//! Gcds and factors of polynomials in many variables, over Q, a number field or a finite field.
//!
//! Both are found in finite fields, one variable at a time. `zippel` reduces each such step to two
//! variables, where `bivariate` has the gcd and `hensel` the factors. `modular` poses the problems
//! on the polynomials of `sparse`, and `residues` leads from the ground field to finite ones and
//! back. `gcd`, `factors` and `norm` are exact, and check each result by multiplying out. So the
//! seed decides only the time, and is fixed.

mod bivariate;
mod factors;
mod gcd;
mod hensel;
mod modular;
mod norm;
mod residues;
mod sparse;
#[cfg(test)]
mod tests;
mod zippel;

pub use factors::Part;

use crate::field::integer::lcm;
use crate::field::squaring::try_power;
use crate::symbolic::{Degrees, Ground, Symbolic};
use crate::univariate::GoOn;
use num_bigint::{BigInt, BigUint};
use staircase_runtime::{Error, Result};

const ATTEMPTS: u64 = 16;

/// A polynomial ring. Its elements are `Symbolic`, with a symbol for each variable, and then one for
/// the generator of an extension. They count only up to a constant, and are kept `normal`.
pub struct Multivariate<'a> {
    /// It has no parameters; those are variables here.
    pub ground: &'a Ground,
    pub variables: usize,
    pub go_on: GoOn<'a>,
}

fn bad_luck<T>(what: &str) -> Result<T> {
    Err(Error::Failed(format!("no {what} passed its check in {ATTEMPTS} attempts")))
}

impl Multivariate<'_> {
    /// Each monomial in the variables, at full width, with its coefficient in the generator.
    fn terms(&self, f: &Symbolic) -> Vec<(Degrees, Symbolic)> {
        let own = |degrees: &Degrees| {
            Degrees::from_iter((0..self.variables).map(|at| degrees.get(at).copied().unwrap_or(0)))
        };
        let rest = |(degrees, c): &(Degrees, BigInt)| {
            (Degrees::from_slice(degrees.get(self.variables..).unwrap_or_default()), c.clone())
        };
        let same = f.terms().chunk_by(|a, b| own(&a.0) == own(&b.0));
        same.map(|terms| (own(&terms[0].0), Symbolic::new(terms.iter().map(rest)))).collect()
    }

    /// The reverse of `terms`.
    fn sum(terms: impl IntoIterator<Item = (Degrees, Symbolic)>) -> Symbolic {
        Symbolic::new(terms.into_iter().flat_map(|(own, c)| {
            c.into_terms().map(move |(rest, c)| (own.iter().copied().chain(rest).collect(), c))
        }))
    }

    /// The multiple of `f` that is monic, or in characteristic 0 that times the least positive
    /// integer which clears its denominators.
    pub fn normal(&self, f: Symbolic) -> Result<Symbolic> {
        let ground = self.ground;
        if ground.modulus().is_none() {
            return Ok(ground.normalised(ground.residues(f)));
        }
        let mut terms = self.terms(&f);
        terms.retain(|term| !ground.is_zero(&term.1));
        let Some((_, lead)) = terms.first() else { return Ok(Symbolic::default()) };
        let inverse = ground.fraction(Symbolic::one(), lead.clone())?.numerator;
        let reduce = |term: &(_, Symbolic)| ground.fraction(&term.1 * &inverse, Symbolic::one());
        let fractions = terms.iter().map(reduce).collect::<Result<Vec<_>>>()?;
        let below = fractions.iter().map(|c| c.denominator.lead().into_parts().1);
        let common = BigInt::from(below.fold(BigUint::from(1u8), |all, own| lcm(&all, &own)));
        let cleared =
            fractions.into_iter().map(|c| c.numerator.times(&(&common / c.denominator.lead())));
        Ok(ground.normalised(Self::sum(terms.into_iter().map(|term| term.0).zip(cleared))))
    }

    pub fn product<'f>(&self, factors: impl IntoIterator<Item = &'f Symbolic>) -> Result<Symbolic> {
        factors.into_iter().try_fold(Symbolic::one(), |product, factor| {
            (self.go_on)()?;
            self.normal(&product * factor)
        })
    }

    pub fn power(&self, f: &Symbolic, exponent: u32) -> Result<Symbolic> {
        try_power(Symbolic::one(), f, exponent.into(), |a, b| self.product([a, b]))
    }

    /// The variables that occur in `all`, by increasing degree.
    fn present(&self, all: &[&Symbolic]) -> Vec<usize> {
        let degree = |&variable: &usize| all.iter().map(|f| f.degree(variable)).max();
        let mut present = Vec::from_iter((0..self.variables).filter(|at| degree(at) > Some(0)));
        present.sort_by_cached_key(degree);
        present
    }

    /// The gcd of the monomials of `f`, and `f` without it.
    fn without_monomial(&self, f: &Symbolic) -> (Degrees, Symbolic) {
        let least = |at: usize| f.terms().iter().map(|t| t.0.get(at).copied().unwrap_or(0)).min();
        let common = Degrees::from_iter((0..self.variables).map(|at| least(at).unwrap_or(0)));
        let rest = f.with_exponents(|at, e| Some(e - common.get(at).unwrap_or(&0)));
        (common, rest.unwrap_or_default())
    }
}
