//! The way to a basis: directly, or through the homogenised system.
//!
//! In an order that does not compare degrees first, either way can take seconds where the other
//! takes hours, and nothing in the input says which. So they take turns, on growing budgets.

use super::run::{Outcome, Run, Settings, Shape};
use super::trace::Trace;
use crate::kernel::Arithmetic;
use crate::packed::Encoding;
use crate::poly::System;
use crate::{Context, Error, Result};

/// The matrix entries of the direct run's first turn.
const FIRST_BUDGET: usize = 1 << 14;
/// The homogenised run wins the long races, so its turns are this much longer.
const HOMOGENISED_SHARE: usize = 4;

/// The reduced basis. The field must not annul a leading coefficient.
pub(crate) fn compute<F: Arithmetic>(
    system: &System,
    field: &F,
    settings: Settings,
    context: &Context,
) -> Result<Outcome<F::Value>> {
    Ok(finished_run(system, field, settings, false, context)?.finish(context)?.0)
}

/// The shape of the reduced basis, and the way to it.
pub(crate) fn learn<F: Arithmetic>(
    system: &System,
    field: &F,
    settings: Settings,
    context: &Context,
) -> Result<(Shape, Trace)> {
    let (Outcome { shape, .. }, mut trace) =
        finished_run(system, field, settings, true, context)?.finish(context)?;
    trace.tail_columns.clone_from(&shape.tails);
    Ok((shape, trace))
}

fn finished_run<F: Arithmetic>(
    system: &System,
    field: &F,
    settings: Settings,
    learning: bool,
    context: &Context,
) -> Result<Run<F>> {
    let mut direct = Run::new(system, field, settings, learning)?;
    let encoding = Encoding::new(&system.ring, None)?;
    let by_degree = encoding.graded || system.is_homogeneous(encoding.grading());
    // A partial basis depends on the route, so it always takes the same one.
    let mut racing = !by_degree && settings.max_degree.is_none();
    let (mut budget, mut rival) = (FIRST_BUDGET, None);
    while !direct.advance(if racing { budget } else { usize::MAX }, context)? {
        budget = budget.saturating_mul(2);
        let start = || Run::new(&system.homogenised()?, field, settings, learning);
        let turn = rival.take().map_or_else(start, Ok).and_then(|mut run| {
            Ok((run.advance(budget.saturating_mul(HOMOGENISED_SHARE), context)?, run))
        });
        match turn {
            Ok((true, mut run)) => {
                run.state = run.state.dehomogenised(system)?;
                return Ok(run);
            }
            Ok((false, run)) => rival = Some(run),
            // Homogenising can pass the limit on exponents where the direct run does not.
            Err(Error::Limit(_)) => racing = false,
            Err(error) => return Err(error),
        }
    }
    Ok(direct)
}
