//! Remainders and inverses modulo the modulus of an extension.

use super::fraction::zero_denominator;
use super::place::Evaluator;
use super::{Degrees, Fraction, Ground, Symbolic};
use crate::field::galois::Galois;
use crate::kernel::{Arithmetic, Field};
use num_integer::Integer;
use staircase_runtime::{Error, Result};

/// Reducing a higher power over Q would take minutes.
const MOST_DEGREE: u32 = 1 << 16;

/// The quotient of two polynomials in the generator of a finite field.
pub(super) fn finite(ground: &Ground, galois: &Galois, parts: [Symbolic; 2]) -> Result<Fraction> {
    let [numerator, denominator] = parts;
    let fraction = Fraction { numerator, denominator };
    if fraction.denominator.is_one() && (fraction.numerator.degree(0) as usize) < galois.degree() {
        return Ok(fraction);
    }
    let field = ground.arithmetic(galois);
    let values = Evaluator::new(field, &[&fraction]).at(&[field.element(&galois.characteristic)]);
    Ok(ground.element(&field.code(values.ok_or_else(zero_denominator)?[0])))
}

/// Cancels leading terms of `row[0]` by `by[0]`, without fractions, and does the same row operations
/// on the second entries.
fn pseudo_remainder(mut row: [Symbolic; 2], by: &[Symbolic; 2]) -> [Symbolic; 2] {
    let (lead, degree) = (by[0].lead(), by[0].degree(0));
    while let Some(shift) = row[0].degree(0).checked_sub(degree).filter(|_| !row[0].is_zero()) {
        let common = row[0].lead().gcd(&lead);
        let term = Symbolic::new([(Degrees::from_slice(&[shift]), row[0].lead() / &common)]);
        let scale = &lead / common;
        for (entry, other) in row.iter_mut().zip(by) {
            *entry = &std::mem::take(entry).times(&scale) - &(&term * other);
        }
    }
    let common = row[1].content(row[0].content(0u8.into())).max(1u8.into()).into();
    row.map(|entry| entry.over(&common))
}

/// The same quotient in a number field, with a reduced numerator and an integer denominator.
pub(super) fn algebraic(
    modulus: &Symbolic,
    [above, below]: [Symbolic; 2],
) -> Result<[Symbolic; 2]> {
    if above.degree(0).max(below.degree(0)) > MOST_DEGREE {
        let why = format!("a power of the generator is past the limit of {MOST_DEGREE}");
        return Err(Error::Limit(why));
    }
    let zero = [modulus.clone(), Symbolic::default()];
    // In each row of Euclid's algorithm, the first entry is the second times `below`.
    let (mut earlier, mut later) =
        (zero.clone(), pseudo_remainder([below, Symbolic::one()], &zero));
    while later[0].degree(0) > 0 {
        (later, earlier) = (pseudo_remainder(earlier, &later), later);
    }
    let [number, cofactor] = later;
    match number.is_zero() {
        true => Err(zero_denominator()),
        false => Ok(pseudo_remainder([&above * &cofactor, number], &zero)),
    }
}
