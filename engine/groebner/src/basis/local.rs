//! Standard bases under a local or mixed order.
//!
//! Homogenising always works (Lazard, "Gröbner bases, Gaussian elimination and resolution of systems
//! of algebraic equations", 1983), but it computes the points far from the origin too. So a run on the
//! homogenised system races against truncation, on growing budgets.

use super::groebner_basis;
use super::modular::prime_dividing_no_numerator;
use super::types::{Basis, BasisOptions};
use crate::direct::by_truncation;
use crate::f4::{Run, Settings};
use staircase_arithmetic::field::galois::Galois;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::Field;
use staircase_arithmetic::with_field;
use staircase_polynomials::{Power, System, Vector};
use staircase_runtime::{Context, Error, Evidence, Result};

/// The first and the last budget of F4, in matrix entries.
const BUDGETS: std::ops::Range<usize> = 1 << 13..1 << 30;
/// The matrix entries that take as long as a product of terms.
const PRODUCT_COST: usize = 2;

/// The basis by truncation, unless F4 on `image`, of the homogenised system, is done first.
fn race<F: Field>(
    system: &System,
    (image, field): (&System, &F),
    context: &Context,
) -> Result<Option<System>> {
    let (mut run, mut budget) = (None, BUDGETS.start);
    let budgets = &mut || {
        let run = match &mut run {
            Some(run) => run,
            None => run.insert(Run::new(image, field, Settings::random(0), false)?),
        };
        let is_done = match run.advance(budget, context) {
            Err(Error::Limit(_)) => false,
            outcome => outcome?,
        };
        budget *= 2;
        Ok((!is_done && BUDGETS.contains(&budget)).then_some(budget / PRODUCT_COST))
    };
    by_truncation(system, budgets, context)
}

/// A minimal standard basis. The tails are not reduced, as that need not terminate.
pub(super) fn basis(system: &System, options: &BasisOptions, context: &Context) -> Result<Basis> {
    let (homogeneous, kernel) = (system.homogenised()?, context.kernel());
    // The seed is fixed, since the two ways give different tails.
    let (galois, image) = match system.ring.field.galois() {
        Some(galois) => (galois, homogeneous.clone()),
        None if system.ring.field.is_rational() => {
            (Galois::prime(prime_dividing_no_numerator(31, 0, &[system])), homogeneous.clone())
        }
        None => homogeneous
            .random_image(31, &mut Random::new(0), kernel)
            .map(|(at, image)| (at.galois, image))?,
    };
    let quiet = &context.for_tasks();
    let raced = || with_field!(&galois, kernel, |field| race(system, (&image, field), quiet));
    if options.max_degree.is_none()
        && let Some(found) = context.install(raced)?
    {
        context.stage("route: by truncation, up to the highest corner");
        return Ok(Basis {
            polynomials: minimal(found)?,
            evidence: Evidence::Proved,
            partial: false,
        });
    }
    let found = groebner_basis(&homogeneous, options, context)?;
    Ok(Basis { polynomials: minimal(found.polynomials.dehomogenised(&system.ring))?, ..found })
}

fn minimal(mut all: System) -> Result<System> {
    let (positions, mut polynomials) = (all.positions(), std::mem::take(&mut all.polynomials));
    let list = &all.monomials;
    let divides = |a: u32, b: u32| {
        list.component(a) == list.component(b) && Power::divides(list.powers(a), list.powers(b))
    };
    // A divisor comes before its multiples.
    polynomials.sort_by_key(|f| list.degree(f.monomials[0]));
    let mut kept = Vec::<(u32, Vector)>::new();
    for f in polynomials {
        let lead = f.monomials[0];
        if !kept.iter().any(|earlier| divides(earlier.0, lead)) {
            // A monomial times a unit generates what the monomial does.
            kept.push(match f.monomials.iter().all(|&m| divides(lead, m)) {
                true => (lead, Vector::monomial(list.powers(lead).to_vec(), list.component(lead))),
                false => (lead, all.vector(&f)),
            });
        }
    }
    kept.sort_by_key(|(lead, _)| positions[*lead as usize]);
    all.with_vectors(kept.into_iter().map(|pair| pair.1))
}
