//! Small systems with long coefficients, over the integers. Lifting would take thousands of primes
//! to stand in for a few hundred products.

use super::buchberger::{self, Limits};
use crate::basis::prime_dividing_no_numerator;
use staircase_polynomials::{System, Vector};
use staircase_runtime::{Context, Result};

/// With shorter coefficients, lifting takes no time.
const LEAST_BITS: u64 = 256;
/// The most products of terms, as a run modulo a prime counts them.
const BUDGET: usize = 1 << 10;

pub(super) fn suits(system: &System) -> bool {
    let terms = system.term_count();
    let mut numerators = system.polynomials.iter().flat_map(|f| f.numerators());
    system.ring.field.is_rational()
        && terms <= BUDGET / 4
        && numerators.any(|n| n.bits() >= LEAST_BITS)
}

pub(super) fn basis(system: &System, context: &Context) -> Result<Option<Vec<Vector>>> {
    let limits = Limits { budget: BUDGET, pairs: BUDGET, is_integral: false };
    let Some(image) = system.image(prime_dividing_no_numerator(31, 0, &[system])) else {
        return Ok(None);
    };
    // The unit ideal has no coefficient to lift.
    if buchberger::basis(&image, limits, context)?.is_none_or(|found| found == [Vector::one()]) {
        return Ok(None);
    }
    // Only the pairs bound it, in case that prime was unlucky.
    buchberger::basis(system, Limits { budget: usize::MAX, is_integral: true, ..limits }, context)
}
