//! Refines the enclosure of one root by Newton's method. For a real root, bisection takes over when
//! a step is poor.

use super::ball::{Ball, LOG_ZERO};
use super::horner::Horner;
use num_bigint::BigInt;
use num_traits::Zero;
use staircase_runtime::{Context, Error, Result};
use std::cmp::Ordering;

/// The bits to which a Newton step is computed while nothing is known of the convergence.
const FIRST_GAIN: f64 = 24.0;
/// The most steps for a non-real root, which starts in a disc far from the other roots.
const MOST_STEPS: usize = 200;

/// The ends of a real interval with one root, and the sign at the lower end.
struct Bracket([Ball; 2], Option<Ordering>);

impl Bracket {
    fn contains(&self, x: &Ball) -> bool {
        self.0[0].sub(x).re < BigInt::ZERO && x.sub(&self.0[1]).re < BigInt::ZERO
    }
}

/// A disc around the one root of `f` in `region`, so small that `slope`, the derivative, is known
/// to `bits` bits on it.
///
/// The region's radius must be a whole power of two. A real centre stands for a real interval, and
/// its ends must not be roots.
pub fn refine(
    [f, slope]: [&Horner; 2],
    region: &Ball,
    mut bits: f64,
    context: &Context,
) -> Result<Ball> {
    let lost = || Error::Failed("internal error: a root left its enclosure".into());
    let (mut x, mut last_step) = (region.centre(), region.radius + 1.0);
    let mut slope_value = slope.accurate_value(&x, FIRST_GAIN, f64::INFINITY, LOG_ZERO);
    let mut bracket = region.im.is_zero().then(|| {
        let ends = [-1, 1].map(|side| x.add(&Ball::dyadic(side.into(), region.radius as i64)));
        let sign =
            f.accurate_value(&ends[0], 2.0, slope_value.size() + last_step - 16.0, LOG_ZERO).sign();
        Bracket(ends, sign)
    });
    // How many bits smaller than the last step the next is expected to be.
    let mut progress = 0.0f64;
    for step_count in 0.. {
        context.check_cancelled()?;
        // On a disc of this radius the derivative stays within a small part of itself.
        let scale = slope_value
            .lower()
            .map(|size| (size - slope.derivative_bound(x.upper() + 1e-6)).min(x.size()));
        let goal = scale.map_or(LOG_ZERO, |scale| (scale.min(region.radius) - bits).floor());
        let gain =
            (2.0 * progress + FIRST_GAIN).min(last_step - progress - goal + 16.0).max(FIRST_GAIN);
        if step_count > 0 {
            slope_value = slope.accurate_value(&x, gain, slope_value.size() - gain - 8.0, LOG_ZERO);
        }
        let guess = slope_value.size() + last_step - progress - gain - 8.0;
        let floor = slope_value.size() + goal - 16.0;
        let residual = f.accurate_value(
            &x,
            gain,
            if guess == LOG_ZERO { f64::INFINITY } else { guess },
            floor,
        );
        let step = residual.div(&slope_value, gain);

        if let Some((step, size)) = step.as_ref().zip(slope_value.lower()) {
            let radius =
                (size - slope.derivative_bound(x.upper() + 1e-6)).min(x.size()).min(region.radius);
            let radius = (radius - bits + 8.0).floor();
            // Newton's map then takes the disc into itself, so it holds just one root.
            if step.upper() + 2.0 <= radius {
                let found = Ball { radius, ..x.clone() };
                if found.is_within(region) {
                    return Ok(found);
                } else if bracket.is_none() {
                    return Err(lost());
                }
                bits *= 2.0;
            }
        }
        if let Some((Bracket(ends, first), sign)) = bracket.as_mut().zip(residual.sign()) {
            ends[usize::from(Some(sign) != *first)] = x.clone();
        }
        let next = step.map(|step| (step.upper(), x.sub(&step).centre()));
        match (next, &bracket) {
            (Some((size, next)), None) if step_count < MOST_STEPS => {
                (x, progress, last_step) = (next, 2.0 * (last_step - size).max(0.0), size);
            }
            (Some((size, next)), Some(bracket))
                if size < last_step - 1.0 && bracket.contains(&next) =>
            {
                (x, progress, last_step) = (next, 2.0 * (last_step - size), size);
            }
            (_, Some(Bracket([low, high], _))) => {
                (x, progress, last_step) = (low.add(high), 0.0, high.sub(low).size());
                x.exponent -= 1;
                if last_step < goal - 64.0 || bits > 1e8 {
                    break;
                }
            }
            _ => break,
        }
    }
    Err(lost())
}
