//! Square roots among the coefficients, which the reader turns into last variables r with r^2 = c.
//!
//! The system over Q then holds one system for each choice of their signs. The radicands are
//! coprime and not squares, so these systems are conjugate, and have equal dimensions and counts.

use super::SolveOptions;
use super::solutions::{Location, Solution, Solutions};
use staircase_polynomials::System;
use staircase_runtime::{Error, Result};

/// Refuses what cannot be done with square roots.
pub(super) fn check(system: &System, options: &SolveOptions) -> Result<()> {
    let why = if options.square_roots == 0 {
        return Ok(());
    } else if !system.ring.field.is_rational() || options.square_roots > system.ring.variables.len()
    {
        "sqrt is read only over the rationals"
    } else if options.parametrization {
        "--parametrization cannot take sqrt, as no rational polynomial tells a root from its \
         negative. Write a for sqrt(2), and give --extension 'a^2-2'"
    } else {
        return Ok(());
    };
    Err(Error::Input(why.into()))
}

/// The solutions at which the last `count` variables are positive, without those variables.
pub(super) fn with_positive(mut solutions: Solutions, count: usize) -> Solutions {
    if count == 0 {
        return solutions;
    }
    let kept = solutions.ring.variables.len() - count;
    solutions.ring.variables.truncate(kept);
    for number in [&mut solutions.degree, &mut solutions.distinct] {
        *number = number.checked_shr(count as u32).unwrap_or(0);
    }
    // The ball of a root excludes zero, and the root is real, so the centre has its sign.
    solutions.points.retain_mut(|Solution { location, .. }| match location {
        Location::Enclosed(point) => point.split_off(kept).iter().all(|r| r.re > 0.into()),
        _ => false,
    });
    solutions
}
