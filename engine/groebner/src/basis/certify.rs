//! Arnold, "Modular algorithms for computing Gröbner bases" (2003): a proof that a list is the
//! reduced basis of an ideal over the rationals.
//!
//! Let I be homogeneous, let G be a Gröbner basis whose ideal contains I, and let each leading
//! monomial of G lead a member of I modulo some prime. In each degree I has at least the dimension
//! of its image, which is at least that of G's ideal. So the two ideals are equal. An inhomogeneous
//! ideal is proved through the ideal of its homogenised generators.

use super::modular::{self, prime_dividing_no_numerator};
use super::rational;
use crate::f4::{BuchbergerCheck, Settings};
use staircase_arithmetic::field::galois::Galois;
use staircase_arithmetic::field::random::Random;
use staircase_polynomials::packed::Encoding;
use staircase_polynomials::{Coefficients, Polynomial, System};
use staircase_runtime::wire::Shared;
use staircase_runtime::{Context, Result};

/// How many primes are tried in search of one whose basis has the candidate's leading monomials.
const PRIMES: u64 = 3;

fn is_monic(polynomial: &Polynomial) -> bool {
    matches!(&polynomial.coefficients, Coefficients::Rational { numerators, denominator }
        if numerators.first() == Some(&denominator.clone().into()))
}

/// Whether `candidate` is proved to be the reduced basis of `system`. The terms of each of its
/// polynomials must decrease, and its leading monomials must increase.
pub(super) fn is_reduced_basis(
    system: &System,
    candidate: &System,
    seed: u64,
    context: &Context,
) -> Result<bool> {
    let seed = Random::derive(seed, u64::MAX);
    let mut check = BuchbergerCheck::new(system, candidate, context)?;
    if !candidate.polynomials.iter().all(is_monic) || !check.is_reduced(context)? {
        return Ok(false);
    }
    if system.is_homogeneous(Encoding::new(&system.ring, None)?.grading()) {
        context.stage("proving the basis in exact arithmetic");
        return Ok(
            has_modular_leads(system, candidate, seed, context)? && check.holds_exactly(context)?
        );
    }

    context.stage("computing the basis of the homogenised system, for the proof");
    let homogeneous = Shared::new(system.homogenised()?);
    let basis = rational::basis(&homogeneous, Settings::random(seed), None, context)?.polynomials;
    context.phase("proving");
    if !is_reduced_basis(&homogeneous, &basis, seed, context)? {
        return Ok(false);
    }
    // `proved` is a Gröbner basis of the ideal. So is any subset of the ideal that reduces it to
    // zero.
    let proved = basis.dehomogenised(&system.ring);
    let reduces = |inputs, basis| {
        BuchbergerCheck::new(inputs, basis, context)?.without_pairs().holds_exactly(context)
    };
    Ok(reduces(candidate, &proved)? && reduces(&proved, candidate)?)
}

fn has_modular_leads(
    system: &System,
    candidate: &System,
    seed: u64,
    context: &Context,
) -> Result<bool> {
    for seed in (0..PRIMES).map(|attempt| Random::derive(seed, attempt)) {
        // Random combinations can lose members of the ideal, but never invent one.
        let settings = Settings::random(seed);
        let p = prime_dividing_no_numerator(31, seed, &[system]);
        let image = modular::basis(system, &Galois::prime(p), settings, None, context)?.polynomials;
        if image.leads().eq(candidate.leads()) {
            return Ok(true);
        }
    }
    Ok(false)
}
