//! Shrinks the enclosure of one root by Newton's method, with bisection for a safeguard.

use super::ball::{Ball, NOTHING};
use super::horner::{resolved_value, steepness};
use crate::{Context, Error, Result};
use num_bigint::BigInt;
use num_traits::Zero;
use std::cmp::Ordering;

/// The bits of a step while nothing is known of the convergence.
const FIRST_GAIN: f64 = 24.0;
/// The steps in which a non-real root must be reached, from a disc that is well apart.
const MOST_STEPS: usize = 200;

/// The ends of a real interval with one root, and the sign at the lower end.
struct Bracket([Ball; 2], Option<Ordering>);

impl Bracket {
    fn holds(&self, x: &Ball) -> bool {
        self.0[0].sub(x).re < BigInt::ZERO && x.sub(&self.0[1]).re < BigInt::ZERO
    }
}

/// A disc around the one root of `f` in `region`, so small that `slope`, the derivative, is known
/// to `bits` bits on it. The region's radius is a whole power of two, and a real centre stands for
/// a real interval, whose ends are no roots.
pub(crate) fn refine(
    [f, slope]: [&[BigInt]; 2],
    region: &Ball,
    mut bits: f64,
    context: &Context,
) -> Result<Ball> {
    let lost = || Error::Failed("internal error: a root left its enclosure".into());
    let (mut x, mut last) = (region.centre(), region.radius + 1.0);
    let mut steep = resolved_value(slope, &x, FIRST_GAIN, f64::INFINITY, NOTHING);
    let mut bracket = region.im.is_zero().then(|| {
        let ends = [-1, 1].map(|side| x.add(&Ball::dyadic(side.into(), region.radius as i64)));
        let sign = resolved_value(f, &ends[0], 2.0, steep.size() + last - 16.0, NOTHING).sign();
        Bracket(ends, sign)
    });
    // What the next step is expected to gain on the last, in bits.
    let mut progress = 0.0f64;
    for step_count in 0.. {
        context.proceed()?;
        // On a disc of this radius the derivative stays within a small part of itself.
        let scale =
            steep.lower().map(|size| (size - steepness(slope, x.upper() + 1e-6)).min(x.size()));
        let goal = scale.map_or(NOTHING, |scale| (scale.min(region.radius) - bits).floor());
        let gain = (2.0 * progress + FIRST_GAIN).min(last - progress - goal + 16.0).max(FIRST_GAIN);
        if step_count > 0 {
            steep = resolved_value(slope, &x, gain, steep.size() - gain - 8.0, NOTHING);
        }
        let guess = steep.size() + last - progress - gain - 8.0;
        let floor = steep.size() + goal - 16.0;
        let height = resolved_value(
            f,
            &x,
            gain,
            if guess == NOTHING { f64::INFINITY } else { guess },
            floor,
        );
        let step = height.div(&steep, gain);

        if let Some((step, size)) = step.as_ref().zip(steep.lower()) {
            let radius =
                (size - steepness(slope, x.upper() + 1e-6)).min(x.size()).min(region.radius);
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
        if let Some((Bracket(ends, first), sign)) = bracket.as_mut().zip(height.sign()) {
            ends[usize::from(Some(sign) != *first)] = x.clone();
        }
        let next = step.map(|step| (step.upper(), x.sub(&step).centre()));
        match (next, &bracket) {
            (Some((size, next)), None) if step_count < MOST_STEPS => {
                (x, progress, last) = (next, 2.0 * (last - size).max(0.0), size);
            }
            (Some((size, next)), Some(bracket)) if size < last - 1.0 && bracket.holds(&next) => {
                (x, progress, last) = (next, 2.0 * (last - size), size);
            }
            (_, Some(Bracket([low, high], _))) => {
                (x, progress, last) = (low.add(high), 0.0, high.sub(low).size());
                x.exponent -= 1;
                if last < goal - 64.0 || bits > 1e8 {
                    break;
                }
            }
            _ => break,
        }
    }
    Err(lost())
}
