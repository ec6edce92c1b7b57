//! The basis modulo one prime.

use super::{Basis, route};
use crate::f4::{Outcome, Settings, Shape};
use crate::field::prime;
use crate::field::random::Random;
use crate::kernel::{Field, Narrow, Wide};
use crate::poly::{Coefficients, Polynomial, Ring, System};
use crate::{Context, Evidence, Result, parallel};

/// A random prime that divides no numerator of `systems`.
pub(crate) fn harmless_prime(bits: u32, seed: u64, systems: &[&System]) -> u64 {
    let mut random = Random::new(seed);
    loop {
        let p = random.prime(bits);
        let mut polynomials = systems.iter().flat_map(|system| &system.polynomials);
        if polynomials.all(|f| f.numerators().iter().all(|n| prime::reduce(n, p) != 0)) {
            return p;
        }
    }
}

/// `p` is the characteristic of the system, or a harmless prime for it.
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
    let (outcome, _) = route::compute(system, field, settings, false, context)?;
    let evidence = if outcome.randomised { Evidence::Checked } else { Evidence::Proved };
    Ok(Basis {
        evidence,
        partial: outcome.shape.partial,
        polynomials: to_system(system, field, outcome),
    })
}

/// The basis of `system` that a run found.
pub(super) fn to_system<F: Field>(
    system: &System,
    field: &F,
    outcome: Outcome<F::Value>,
) -> System {
    let Shape { monomials, leads, tails, .. } = outcome.shape;
    let polynomial = |((lead, tail), values): ((u32, Vec<u32>), Vec<F::Value>)| {
        let residues = values.into_iter().rev().map(|value| field.residue(value, 0));
        Polynomial {
            monomials: std::iter::once(lead).chain(tail.into_iter().rev()).collect(),
            coefficients: Coefficients::Modular(std::iter::once(1).chain(residues).collect()),
        }
    };
    let polynomials = parallel::map(leads.into_iter().zip(tails).zip(outcome.values), polynomial);
    let ring = Ring { characteristic: field.primes()[0], ..system.ring.clone() };
    System { ring, rank: system.rank, monomials, polynomials }
}
