//! Every automatic choice of the linear algebra. Each follows from the matrix alone, so a job
//! takes the same path with any number of threads or workers.
//!
//! Costs are counted in entries of the thin path.

use super::functional::passes_needed;
use super::share::Reduction;
use crate::Context;
use crate::kernel::Arithmetic;
use std::borrow::Cow;

/// What the caller allows and knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strategy {
    /// Reduce every source.
    Exact,
    /// A random test may stand for some sources, if it then misses a row with probability below
    /// `2^-bits`. If the round is to be `replayed`, the sources that it keeps should be cheap.
    Random { seed: u64, bits: u32, replayed: bool },
}

/// Which rows are reduced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Approach {
    Every,
    /// Those that random functionals point out.
    Search((u64, u32, bool)),
    /// Random combinations of all the sources, until `zeros` of them are dependent.
    Combine {
        seed: u64,
        zeros: usize,
    },
}

/// How they are reduced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    /// The thin path, with this many sources to a share.
    Thin {
        share: usize,
    },
    Sweeps,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Choice {
    pub method: Method,
    /// The cost of one source.
    row_cost: f64,
}

const SAMPLES: usize = 24;
/// Below this many entries, handing out shares costs more than it saves.
const SMALL: usize = 20_000;
/// The work in one share of the thin path: about half a millisecond.
const THIN_SHARE: f64 = 200_000.0;
/// A share of the thin path that is stored or sent out is this many times larger.
const THIN_SHARES_IN_TASK: usize = 64;
/// The work, in entries of a sweep, that a byte of matrix must bring for a round to be sent out.
const WORK_FOR_BYTE: usize = 8;
/// A visit to a sum, or to a column, in entries of a sweep.
const VISIT: f64 = 6.0;
const COLUMN: f64 = 30.0;
/// In a field that needs more passes of functionals, combinations are cheaper.
const MOST_PASSES: usize = 3;

/// How many dependent combinations show a span to be complete. If `z` of them are dependent, it
/// is incomplete with probability below `8 p^-z`.
fn zeros_needed(prime: u64, bits: u32) -> usize {
    passes_needed(prime, 2 * (bits + 3))
}

impl<F: Arithmetic> Reduction<F> {
    /// A small round runs in the calling thread, and leaves no checkpoint.
    pub(super) fn enter<'a>(&self, context: &'a Context) -> Cow<'a, Context> {
        let small = self.matrix.pivots.len() < SMALL && self.matrix.entry_count() < SMALL;
        if small && !context.splits_everything() {
            return Cow::Owned(context.for_tasks());
        }
        Cow::Borrowed(context)
    }

    /// Shares of so many `sources` are stored and sent out only if their work outweighs the
    /// transport.
    pub(super) fn place<'a>(
        &self,
        method: Method,
        sources: usize,
        context: &'a Context,
    ) -> (Method, Cow<'a, Context>) {
        // A row meets each pivot once at most, so one or two are cheaper than a sweep.
        let are_few = ((sources * self.matrix.pivot_entries()) as f64) < self.sweep_cost();
        let method = if are_few && sources < F::ROWS { Method::Thin { share: 1 } } else { method };
        let smallest = context.keeping().map_or(0, |keeping| keeping.smallest_round);
        if smallest == 0 {
            return (method, Cow::Borrowed(context));
        }
        let (stored, shares, share_work) = match method {
            Method::Thin { share } => {
                let share = share.saturating_mul(THIN_SHARES_IN_TASK);
                (Method::Thin { share }, sources / share, THIN_SHARES_IN_TASK * THIN_SHARE as usize)
            }
            Method::Sweeps => (method, sources.div_ceil(F::ROWS), self.matrix.pivot_entries()),
        };
        let outweighs = shares.saturating_mul(share_work) >= WORK_FOR_BYTE * self.matrix.bytes();
        if shares > 1 && share_work >= smallest && outweighs {
            return (stored, Cow::Borrowed(context));
        }
        (method, Cow::Owned(context.with_own_threads()))
    }

    /// Reduces a sample of the sources on the thin path, and compares that cost with a sweep's. A
    /// matrix that is replayed keeps its first answer.
    pub(super) fn choose(&self) -> Choice {
        *self.matrix.choice.get_or_init(|| self.sample())
    }

    fn sweep_cost(&self) -> f64 {
        let (matrix, entries) = (&self.matrix, self.matrix.pivot_entries() as f64);
        let visits = entries * matrix.maps.len() as f64 / matrix.entry_count().max(1) as f64;
        F::SWEEP_COST * (entries + VISIT * visits + COLUMN * matrix.pivots.len() as f64)
    }

    fn sample(&self) -> Choice {
        let (count, sweep) = (self.matrix.sources.len(), self.sweep_cost());
        let lane = sweep * count.div_ceil(F::ROWS) as f64 / count.max(1) as f64;
        let swept = Choice { method: Method::Sweeps, row_cost: lane };

        let (mut accumulator, mut sampled) = (self.take_accumulator(), 0.0);
        let budget = lane.min(sweep / 4.0) as usize + 2000;
        // Jumping about keeps the sample fair when the budget cuts it short.
        let finished = (0..SAMPLES.min(count)).all(|sample| {
            sampled += 1.0;
            let source = (11 * sample + 12) % SAMPLES * count / SAMPLES;
            self.reduce_thin(source as u32, 0, &mut accumulator, budget).is_some()
        });
        let work =
            accumulator.work as f64 / f64::max(sampled - f64::from(u8::from(!finished)), 1.0) + 1.0;
        if finished {
            self.return_accumulator(accumulator);
        } else if sampled <= 2.0 {
            return swept;
        }
        let share = ((THIN_SHARE / work).ceil() as usize).next_multiple_of(F::ROWS);
        if work <= lane { Choice { method: Method::Thin { share }, row_cost: work } } else { swept }
    }

    /// One pass of functionals.
    fn test_cost(&self) -> f64 {
        let matrix = &self.matrix;
        0.15 * matrix.entry_count() as f64
            + 0.5 * matrix.maps.len() as f64
            + 10.0 * (matrix.pivots.len() + matrix.sources.len()) as f64
    }

    pub(super) fn approach(&self, strategy: Strategy, choice: Choice) -> Approach {
        let Strategy::Random { seed, bits, replayed } = strategy else { return Approach::Every };
        let (count, prime) = (self.matrix.sources.len(), self.field.primes()[0]);
        let (passes, zeros) = (passes_needed(prime, bits), zeros_needed(prime, bits));
        let is_large = count > 2 * F::ROWS || self.matrix.entry_count() > 10 * SMALL;
        let tests = (passes + 1) as f64 * self.test_cost();
        if passes <= MOST_PASSES && is_large && count as f64 * choice.row_cost > tests {
            Approach::Search((seed, bits, replayed))
        } else if choice.method == Method::Sweeps && count > zeros + 2 * F::ROWS && !replayed {
            Approach::Combine { seed, zeros }
        } else {
            Approach::Every
        }
    }

    /// After so many dependent rows, a test would have been cheaper.
    pub(super) fn rows_worth_a_test(&self, choice: Choice) -> usize {
        (self.test_cost() / choice.row_cost).ceil() as usize
    }

    /// What it is worth, for each source, to learn from the part of top degree whether it is needed.
    pub(super) fn budget_for_top(&self, choice: Choice, in_order: bool) -> Option<usize> {
        // Scattered sources are nearly all independent, unless the matrix is thin.
        let wastes = in_order || choice.method != Method::Sweeps;
        let is_worthwhile =
            wastes && self.matrix.top > 0 && self.matrix.sources.len() > 8 * F::ROWS;
        is_worthwhile.then_some((choice.row_cost / 32.0) as usize + 50)
    }
}
