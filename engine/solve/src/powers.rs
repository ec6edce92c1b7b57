//! Systems of as many generators as variables, some of which are powers. Intersection numbers are
//! additive in each generator, so a power only multiplies every multiplicity by its exponent.

use super::solutions::Solutions;
use staircase_ideals::roots;
use staircase_polynomials::System;
use staircase_runtime::{Context, Result};

/// `None` unless the system is of that kind, and its solutions are finite in number.
pub(super) fn solve(
    system: &System,
    solve_roots: &dyn Fn(&System) -> Result<Solutions>,
    context: &Context,
) -> Result<Option<Solutions>> {
    if system.len() != system.ring.variables.len() {
        return Ok(None);
    }
    let (bases, exponents) = roots(system, context)?;
    let factor = exponents.into_iter().try_fold(1usize, |all, e| all.checked_mul(e as usize));
    let Some(factor @ 2..) = factor else { return Ok(None) };
    context.stage("solving for the roots of the generators");
    let mut found = solve_roots(&bases)?;
    let Some(degree) = found.degree.checked_mul(factor) else { return Ok(None) };
    found.degree = degree;
    found.points.iter_mut().for_each(|point| point.multiplicity *= factor);
    Ok(Some(found).filter(|found| !found.are_infinite()))
}
