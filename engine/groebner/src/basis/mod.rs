//! The reduced Gröbner basis of an ideal or module, over any coefficient field.
//!
//! - `types` has the options and the result.
//! - `route` chooses between F4 in the wanted order and a change of order, and `modular` runs it in
//!   a finite field.
//! - Over Q, `rational` learns a `trace` of that route, has `replay` repeat it at many primes,
//!   lifts the coefficients, and tests the result in `final_check`: by Buchberger's `criterion`, or
//!   by a `repetition` of the run.
//! - `symbolic` replays such a trace over a number field or with parameters, where `flat` gives
//!   proofs, and the conditions under which a basis specialises.
//! - `certify` proves a basis over Q, and `local` handles local orders.

mod certify;
mod criterion;
mod final_check;
mod flat;
mod local;
mod modular;
mod rational;
mod repetition;
mod replay;
mod route;
mod symbolic;
#[cfg(test)]
mod tests;
mod trace;
mod types;

pub(super) use criterion::{Criterion, Preparation};
pub use final_check::check_primes;
pub use flat::conditions;
pub use modular::prime_dividing_no_numerator;
pub use rational::{ATTEMPTS, Seeds};
pub(super) use repetition::Repetition;
pub(super) use replay::Replay;
pub(super) use symbolic::BasisReplay;
pub use symbolic::first_lucky;
pub use types::{Basis, BasisOptions, Printer, Subset};

use crate::direct;
use crate::f4::Settings;
use staircase_arithmetic::symbolic::Kind;
use staircase_polynomials::System;
use staircase_runtime::Evidence;
use staircase_runtime::wire::Shared;
use staircase_runtime::{Context, Error, Result};

/// The reduced Gröbner basis of the ideal or module that `system` generates. Under a local order
/// it is a minimal standard basis, whose tails are not reduced.
pub fn groebner_basis(system: &System, options: &BasisOptions, context: &Context) -> Result<Basis> {
    basis_subset(system, Subset::default(), options, context)
}

/// Whether `print_basis` can take this job, and gains by it.
pub fn prints_early(system: &System, options: &BasisOptions, context: &Context) -> bool {
    let ring = &system.ring;
    context.is_clustered()
        && !ring.order.is_local()
        && !direct::may_serve(system)
        && (matches!(ring.field.kind(), Kind::Word(_))
            || ring.field.is_rational() && !options.certify)
}

/// Like `groebner_basis`, but each element goes to `printer` as soon as it is recovered, and the
/// result has only its leading term.
pub fn print_basis(
    system: &System,
    options: &BasisOptions,
    printer: &mut dyn Printer,
    context: &Context,
) -> Result<Basis> {
    let seed = (!options.certify).then_some(options.seed);
    let wanted = Settings { seed, max_degree: options.max_degree, ..Settings::default() };
    context.install(|| match system.ring.field.galois() {
        None => rational::basis(&Shared::new(system.clone()), wanted, Some(printer), context),
        Some(galois) => {
            context.phase("F4");
            modular::basis(system, &galois, wanted, Some(printer), context)
        }
    })
}

/// The elements whose leads lack the first `eliminated` variables.
fn free_of(mut basis: System, eliminated: usize) -> System {
    let System { monomials, polynomials, .. } = &mut basis;
    let is_kept =
        |lead: u32| monomials.powers(lead).iter().all(|p| p.variable as usize >= eliminated);
    polynomials.retain(|f| f.monomials.first().is_some_and(|&lead| is_kept(lead)));
    basis
}

/// The elements of the reduced basis that the `Subset` asks for.
pub fn basis_subset(
    system: &System,
    Subset { eliminated, minimal }: Subset,
    options: &BasisOptions,
    context: &Context,
) -> Result<Basis> {
    let BasisOptions { seed, certify, max_degree } = *options;
    if system.ring.order.is_local() {
        return local::basis(system, options, context);
    } else if max_degree.is_none()
        && !minimal
        && let Some(found) = direct::basis(system, context)?
    {
        context.stage("route: Buchberger's algorithm, without matrices");
        let polynomials = free_of(found, eliminated);
        return Ok(Basis { polynomials, evidence: Evidence::Proved, partial: false });
    }
    context.install(|| {
        if let Some(galois) = system.ring.field.galois() {
            let settings =
                Settings { seed: (!certify).then_some(seed), max_degree, eliminated, minimal };
            context.phase("F4");
            return modular::basis(system, &galois, settings, None, context);
        }
        let system = Shared::new(system.clone());
        // A proof needs the whole basis.
        let wanted = Settings {
            seed: Some(seed),
            max_degree,
            eliminated: if certify { 0 } else { eliminated },
            minimal,
        };
        let is_symbolic = system.ring.field.is_symbolic();
        let mut basis = match is_symbolic {
            true => symbolic::basis(&system, wanted, context)?,
            false => rational::basis(&system, wanted, None, context)?,
        };
        if certify {
            if basis.partial {
                return Err(Error::Input(
                    "a partial basis over an infinite field cannot be certified".into(),
                ));
            }
            context.phase("proving");
            let is_proved = if is_symbolic { flat::is_basis } else { certify::is_reduced_basis };
            if !is_proved(&system, &basis.polynomials, seed, context)? {
                return Err(Error::Failed("the basis failed its proof; try another seed".into()));
            }
            basis.evidence = Evidence::Proved;
            basis.polynomials = free_of(basis.polynomials, eliminated);
        }
        Ok(basis)
    })
}
