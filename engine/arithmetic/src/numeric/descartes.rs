//! Isolates real roots by bisection and Descartes' rule of signs (Collins and Akritas, "Polynomial
//! real root isolation using Descartes' rule of signs", 1976).
//!
//! The coefficients are approximate, and the precision doubles where it cannot decide a sign. At
//! first an interval keeps only the bits that its few roots usually need, which is far fewer than
//! the whole polynomial does.

use super::ball::{Ball, size_of_number, size_of_sum};
use super::bernstein::{Bernstein, RootCount};
use crate::field::integer::bytes_of;
use num_bigint::{BigInt, BigUint};
use num_traits::Zero;
use staircase_runtime::task::{Inspection, Needs, Start, Task, Twice};
use staircase_runtime::wire::{Held, Input, Shared, wire};
use staircase_runtime::{Context, Result};
use std::collections::VecDeque;

/// The additions of digits that a task spends before it returns what is left: about 30 ms.
const TASK_ADDITIONS: usize = 1 << 27;
/// The bisections of a task in any case. Fewer would not repay the sending of an interval.
const FEWEST_HALVINGS: usize = 3;
/// Below this degree, one task takes every interval.
const SMALL_DEGREE: usize = 100;

/// The interval from `index` to `index + 1` in units of 2^exponent, or its negative.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval {
    negative: bool,
    index: BigUint,
    exponent: i64,
    /// The bits to keep in its Bernstein coefficients.
    precision: usize,
    /// Whether it drops those that seem needless. It does until that has failed.
    is_thrifty: bool,
}

/// The bits that usually last until the roots are isolated, if there may be so many.
fn usual_precision(roots: usize) -> usize {
    3 * roots + 100
}

/// The task that bisects some intervals.
#[derive(Clone)]
pub struct Subdivision {
    polynomial: Shared<Vec<BigInt>>,
    /// Each with its coefficients, if an earlier task has them.
    intervals: Vec<(Interval, Option<Input<Bernstein>>)>,
}

/// What a task has made of its intervals.
pub struct Subdivided {
    /// Those with exactly one root.
    isolated: Vec<Interval>,
    /// Those whose coefficients are to be computed at a higher precision.
    imprecise: Vec<Interval>,
    /// Those that are still to be halved, and their coefficients.
    open: Vec<Interval>,
    coefficients: Held<Bernstein>,
}

wire!(struct Subdivided { isolated, imprecise, open, coefficients } if |found| {
    found.open.len() == found.coefficients.count()
});

wire!(struct Interval { negative, index, exponent, precision, is_thrifty } if |interval| {
    !interval.index.is_zero() && interval.exponent.unsigned_abs() < 1 << 31 && interval.precision < 1 << 31
});
wire!(struct Subdivision { polynomial, intervals } if |task| task.polynomial.len() > 1);

impl Interval {
    /// The same, for another try with more bits.
    fn finer(&self) -> Self {
        let precision = if self.is_thrifty { self.precision } else { 2 * self.precision };
        Self { precision, is_thrifty: false, ..self.clone() }
    }

    fn halves(&self) -> [Self; 2] {
        let half = |upper: u8| Self {
            index: &self.index * 2u8 + upper,
            exponent: self.exponent - 1,
            ..*self
        };
        [half(0), half(1)]
    }

    fn ball(&self) -> Ball {
        let centre = BigInt::from(&self.index * 2u8 + 1u8) * if self.negative { -1 } else { 1 };
        Ball { radius: (self.exponent - 1) as f64, ..Ball::dyadic(centre, self.exponent - 1) }
    }
}

impl Subdivision {
    fn coefficients(&self, interval: &Interval, context: &Context) -> Result<Bernstein> {
        let (depth, kernel) = (interval.index.bits(), context.kernel());
        let Interval { negative, exponent, precision, .. } = *interval;
        let mut coefficients =
            Bernstein::new(&self.polynomial, negative, exponent + depth as i64, precision, kernel);
        for bit in (0..depth).rev() {
            context.check_cancelled()?;
            let [lower, upper] = coefficients.halves(kernel);
            coefficients = if interval.index.bit(bit) { upper } else { lower };
        }
        Ok(coefficients)
    }
}

impl Task for Subdivision {
    type Output = Subdivided;
    const NAME: &str = "isolation";

    fn run(&self, context: &Context) -> Result<Subdivided> {
        let (mut isolated, mut imprecise, mut left) = (Vec::new(), Vec::new(), Vec::new());
        for (interval, known) in &self.intervals {
            let coefficients = match known.as_ref().and_then(|known| known.pieces().first()) {
                Some(coefficients) => Bernstein::clone(coefficients),
                None => self.coefficients(interval, context)?,
            };
            let (mut additions, mut halvings) = (0, 0);
            // The widest intervals go first, so that what is left shares out evenly.
            let mut waiting = VecDeque::from([(interval.clone(), coefficients)]);
            while let Some((interval, coefficients)) = waiting.pop_front() {
                context.check_cancelled()?;
                match coefficients.count() {
                    RootCount::None => {}
                    RootCount::One => isolated.push(interval),
                    // A coefficient may be exactly zero, which no precision decides, so bisect as
                    // well.
                    RootCount::Imprecise => imprecise.extend(interval.finer().halves()),
                    RootCount::Undecided(changes) => {
                        let coefficients = match interval.is_thrifty {
                            true => coefficients.shortened(usual_precision(changes)),
                            false => coefficients,
                        };
                        additions += coefficients.bytes() / 8 * self.polynomial.len();
                        if additions > TASK_ADDITIONS && halvings >= FEWEST_HALVINGS {
                            left.push((interval, coefficients));
                            continue;
                        }
                        halvings += 1;
                        let halves = interval.halves().into_iter();
                        waiting.extend(halves.zip(coefficients.halves(context.kernel())));
                    }
                }
            }
        }
        let (open, coefficients): (_, Vec<Bernstein>) = left.into_iter().unzip();
        let bytes = coefficients.iter().map(Bernstein::bytes).sum();
        Ok(Subdivided { isolated, imprecise, open, coefficients: Held::new(coefficients, bytes) })
    }

    fn needs(&self) -> Needs {
        let precision = self.intervals.iter().map(|(at, _)| at.precision).max().unwrap_or(0);
        let own = 8 * self.polynomial.len() * (precision + self.polynomial.len());
        Needs { shared: bytes_of(&self.polynomial), own, wide: false }
    }

    /// No cheap test shows that a root was missed, so `isolate_real` runs the task twice.
    fn inspect(&self, _: &Self::Output, _: &Context) -> Inspection {
        Inspection::Plausible
    }
}

/// Each e for which a root may lie between 2^e and 2^(e+1) in size. There is none where one term
/// outweighs all the others at both ends.
fn binades(f: &[BigInt]) -> Vec<i64> {
    let sizes: Vec<f64> =
        f.iter().map(|coefficient| size_of_number(coefficient.magnitude())).collect();
    let dominant = |exponent: i64| {
        let terms = || sizes.iter().enumerate().map(|(i, size)| size + i as f64 * exponent as f64);
        let (index, largest) = terms().enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
        (terms().fold(f64::NEG_INFINITY, size_of_sum) < largest + 0.99).then_some(index)
    };
    let reach = f.iter().map(BigInt::bits).max().unwrap_or(0) as i64 + 2;
    let (mut waiting, mut found) = (vec![(-reach, reach)], Vec::new());
    while let Some((low, high)) = waiting.pop() {
        if dominant(low).is_some_and(|index| dominant(high) == Some(index)) {
        } else if high == low + 1 {
            found.push(low);
        } else {
            waiting.extend([(low, (low + high) >> 1), ((low + high) >> 1, high)]);
        }
    }
    found
}

/// An interval around each real root of a square-free polynomial that has no rational root.
pub fn isolate_real(polynomial: &Shared<Vec<BigInt>>, context: &Context) -> Result<Vec<Ball>> {
    let (precision, is_thrifty) = (usual_precision(polynomial.len()), true);
    let intervals = |exponent| {
        [false, true].map(|negative| Interval {
            negative,
            index: 1u8.into(),
            exponent,
            precision,
            is_thrifty,
        })
    };
    let fresh = |interval| (interval, None);
    let mut new: Vec<_> = binades(polynomial).into_iter().flat_map(intervals).map(fresh).collect();
    let (mut started, mut roots) = (VecDeque::new(), Vec::new());
    loop {
        let size = if polynomial.len() < SMALL_DEGREE { new.len().max(1) } else { 1 };
        for intervals in std::mem::take(&mut new).chunks(size) {
            let task =
                Subdivision { polynomial: polynomial.clone(), intervals: intervals.to_vec() };
            started.push_back(Twice::submit(context, Start::now(context), task)?);
        }
        let (found, open) = (roots.len(), started.len());
        let Some(first) = started.pop_front() else { return Ok(roots) };
        context.stage(format!("isolating real roots: {found} found, {open} tasks open"));
        let Subdivided { isolated, imprecise, open, coefficients } = first.wait(context)?;
        roots.extend(isolated.iter().map(Interval::ball));
        new.extend(imprecise.into_iter().map(fresh));
        new.extend((0..).zip(open).map(|(at, open)| (open, Some(coefficients.input(at..at + 1)))));
    }
}
