//! Bases by Buchberger's algorithm in the field itself, for inputs on which F4 has thousands of tiny
//! rounds, or one needlessly huge matrix. Each way has a budget of steps, after which F4 takes over.
//! So the choice never depends on timing.
//!
//! `binomial` is for toric and other binomial ideals, and `truncated` for an isolated point under a
//! local order. `buchberger` serves those that are `sparse`, and `integral` ones with long
//! coefficients. It shares `elements` with `truncated`.

mod binomial;
mod buchberger;
mod elements;
mod integral;
mod sparse;
mod truncated;

pub use buchberger::Buchberger;
pub(crate) use truncated::by_truncation;

use staircase_polynomials::System;
use staircase_runtime::{Context, Result};

/// Whether `basis` would try anything.
pub(crate) fn may_serve(system: &System) -> bool {
    system.rank.is_none()
        && (binomial::suits(system) || sparse::suits(system) || integral::suits(system))
}

/// The reduced basis under a global order, if a direct way finds it.
pub(crate) fn basis(system: &System, context: &Context) -> Result<Option<System>> {
    let found = match system.rank {
        None if binomial::suits(system) => binomial::basis(system, context)?,
        None if sparse::suits(system) => sparse::basis(system, context)?,
        None if integral::suits(system) => integral::basis(system, context)?,
        _ => None,
    };
    found.map(|elements| Ok(system.with_vectors(elements)?.sorted())).transpose()
}
