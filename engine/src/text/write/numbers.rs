//! The coefficients of one polynomial, ready to be written in lowest terms.

use super::polynomials::{Notation, put};
use crate::poly::Coefficients;
use crate::text::decimal::write_word;
use crate::text::lowest_terms::{cancel, common_factors};
use crate::text::radix::{Digits, Radix};
use num_bigint::{BigInt, BigUint, Sign};
use rustc_hash::FxHashMap;

pub(super) enum Numbers<'a> {
    Modular(&'a [u64]),
    Rational {
        numerators: &'a [BigInt],
        /// The distinct factors that numerators have in common with the denominator.
        factors: Vec<BigUint>,
        factor_of_term: Vec<usize>,
        /// The denominator over each factor.
        denominators: Digits,
    },
}

impl<'a> Numbers<'a> {
    pub fn new(coefficients: &'a Coefficients, radix: &Radix) -> Self {
        let (numerators, denominator) = match coefficients {
            Coefficients::Modular(values) => return Self::Modular(values),
            Coefficients::Rational { numerators, denominator } => (numerators, denominator),
        };
        let (mut factors, mut numbers) = (Vec::new(), FxHashMap::default());
        let number = |factor| {
            *numbers.entry(factor).or_insert_with_key(|factor: &BigUint| {
                factors.push(factor.clone());
                factors.len() - 1
            })
        };
        let factor_of_term = common_factors(numerators, denominator, radix.kernel).into_iter().map(number).collect();
        let denominators = radix.convert(factors.iter().map(|factor| cancel(denominator, factor)));
        Self::Rational { numerators, factors, factor_of_term, denominators }
    }

    pub fn is_negative(&self, term: usize) -> bool {
        matches!(self, Self::Rational { numerators, .. } if numerators[term].sign() == Sign::Minus)
    }

    /// The numerators of `terms` in lowest terms, if they are fractions.
    pub fn sizes(&self, terms: &[usize], radix: &Radix) -> Option<Digits> {
        let Self::Rational { numerators, factors, factor_of_term, .. } = self else { return None };
        let size = |&term: &usize| cancel(numerators[term].magnitude(), &factors[factor_of_term[term]]);
        Some(radix.convert(terms.iter().map(size)))
    }

    /// Writes a coefficient without its sign. `numerator` is its entry in `sizes`.
    pub fn write_size(&self, term: usize, numerator: Option<&[u8]>, notation: &Notation, out: &mut Vec<u8>) {
        match self {
            Self::Modular(values) => write_word(values[term], out),
            Self::Rational { factor_of_term, denominators, .. } => {
                let denominator = denominators.get(factor_of_term[term]);
                let is_fraction = denominator != b"1";
                put(out, if is_fraction { notation.fraction[0] } else { "" });
                out.extend_from_slice(numerator.unwrap_or_default());
                if is_fraction {
                    put(out, notation.fraction[1]);
                    out.extend_from_slice(denominator);
                    put(out, notation.fraction[2]);
                }
            }
        }
    }
}
