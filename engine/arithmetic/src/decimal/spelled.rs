//! Fractions in lowest terms, as decimal digits.

use super::{Digits, LowestTerms, Radix, lowest_terms};
use num_bigint::{BigInt, BigUint, Sign};
use staircase_runtime::wire::wire;
use std::borrow::Cow;

/// Non-zero fractions. Many of them have the same denominator, which is listed once.
#[derive(Clone, Debug)]
pub struct Spelled {
    pub numerators: Digits,
    pub denominators: Digits,
    /// For each fraction, twice the number of its denominator, plus 1 if it is negative.
    marks: Vec<u32>,
}

wire!(struct Spelled { numerators, denominators, marks } if |spelled| {
    spelled.marks.len() == spelled.numerators.count()
        && spelled.marks.iter().all(|&mark| (mark as usize / 2) < spelled.denominators.count())
        && spelled.numerators.are_positive()
        && spelled.denominators.are_positive()
});

impl Spelled {
    /// Shorter numbers are converted in less time than it takes to send them.
    pub const FEWEST_BITS: u64 = 2000;

    /// The nanoseconds that numbers of so many `bits` take for each byte that goes out to a worker
    /// or comes back. With fractions, most are for cancelling.
    pub fn cost(bits: u64, has_fractions: bool) -> f64 {
        if has_fractions { 17.0 + bits as f64 / 330.0 } else { bits as f64 / 1400.0 }
    }

    /// No numerator is zero, and there are fewer than 2^31.
    pub fn new(numerators: &[BigInt], denominator: &BigUint, radix: &Radix) -> Self {
        let LowestTerms { fractions, denominators } = lowest_terms(numerators, denominator, radix);
        let mark = |((_, number), numerator): (&(_, usize), &BigInt)| {
            2 * *number as u32 + u32::from(numerator.sign() == Sign::Minus)
        };
        Self {
            marks: fractions.iter().zip(numerators).map(mark).collect(),
            numerators: radix.convert(fractions.into_iter().map(|fraction| fraction.0)),
            denominators: radix.convert(denominators.into_iter().map(Cow::Owned)),
        }
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.marks.len()
    }

    #[inline]
    pub fn is_negative(&self, index: usize) -> bool {
        self.marks[index] % 2 == 1
    }

    /// The number of a fraction's denominator.
    #[inline]
    pub fn denominator_of(&self, index: usize) -> usize {
        self.marks[index] as usize / 2
    }
}
