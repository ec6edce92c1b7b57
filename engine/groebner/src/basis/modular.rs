//! The basis modulo one prime.

use super::route::{self, to_system};
use super::types::Basis;
use crate::f4::Settings;
use staircase_arithmetic::field::prime;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::{Field, Narrow, Wide};
use staircase_polynomials::System;
use staircase_runtime::{Context, Evidence, Result};

/// A random prime that divides no numerator of `systems`.
pub fn prime_dividing_no_numerator(bits: u32, seed: u64, systems: &[&System]) -> u64 {
    let mut random = Random::new(seed);
    loop {
        let p = random.prime(bits);
        let mut polynomials = systems.iter().flat_map(|system| &system.polynomials);
        if polynomials.all(|f| f.numerators().iter().all(|n| prime::reduce(n, p) != 0)) {
            return p;
        }
    }
}

/// `p` is the characteristic of the system, or a prime from `prime_dividing_no_numerator`.
pub(super) fn basis(
    system: &System,
    p: u64,
    settings: Settings,
    context: &Context,
) -> Result<Basis> {
    if p < Narrow::LIMIT {
        basis_in(system, &Narrow::new([p], context.kernel()), settings, context)
    } else {
        basis_in(system, &Wide::<4>::new(p), settings, context)
    }
}

fn basis_in<F: Field>(
    system: &System,
    field: &F,
    settings: Settings,
    context: &Context,
) -> Result<Basis> {
    let (modular, _) = route::compute(system, field, settings, None, context)?;
    let evidence = if modular.randomised { Evidence::Checked } else { Evidence::Proved };
    Ok(Basis {
        evidence,
        partial: modular.support.partial,
        polynomials: to_system(system, field, modular),
    })
}
