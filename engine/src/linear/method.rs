//! Every automatic choice of the linear algebra. Each follows from the matrix alone, so a job
//! takes the same path with any number of threads or workers.

use super::share::Reduction;
use crate::Context;
use crate::kernel::Arithmetic;
use std::borrow::Cow;

/// What the caller allows and knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strategy {
    /// Reduce every source.
    Exact,
    /// Random combinations may stand for the sources, if they then miss a row with probability
    /// below `2^-bits`.
    Random { seed: u64, bits: u32 },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    /// The thin path, with this many sources to a share.
    Thin { share: usize },
    /// Sweeps over the sources in turn.
    Sources,
    /// Sweeps over random combinations, until `zeros` of them are dependent.
    Combinations { seed: u64, zeros: usize },
}

const SAMPLES: usize = 24;
/// Below this many entries, handing out shares costs more than it saves.
const SMALL: usize = 20_000;
/// The work in one share of the thin path: about a millisecond.
const THIN_SHARE: f64 = 300_000.0;
/// A share of the thin path that is stored or sent out is this many times larger.
const THIN_SHARES_IN_TASK: usize = 64;
/// The work, in entries of a sweep, that a byte of matrix must bring for a round to be sent out.
const WORK_FOR_BYTE: usize = 8;
/// A visit to a sum, or to a column, in entries of a sweep.
const VISIT: f64 = 4.0;
const COLUMN: f64 = 30.0;

/// How many dependent combinations show a span to be complete. If `z` of them are dependent, it
/// is incomplete with probability below `8 p^-z`.
fn zeros_needed(prime: u64, bits: u32) -> usize {
    let half_bits = (u128::from(prime) * u128::from(prime)).ilog2();
    (2 * (bits + 3)).div_ceil(half_bits) as usize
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

    /// Shares are stored and sent out only if their work outweighs the transport.
    pub(super) fn place<'a>(
        &self,
        method: Method,
        context: &'a Context,
    ) -> (Method, Cow<'a, Context>) {
        let smallest = context.keeping().map_or(0, |keeping| keeping.smallest_round);
        if smallest == 0 {
            return (method, Cow::Borrowed(context));
        }
        let (sources, entries) = (self.matrix.sources.len(), self.matrix.entry_count());
        let (stored, shares, share_work) = match method {
            Method::Thin { share } => {
                let share = share.saturating_mul(THIN_SHARES_IN_TASK);
                (Method::Thin { share }, sources / share, THIN_SHARES_IN_TASK * THIN_SHARE as usize)
            }
            _ => (method, sources.div_ceil(F::ROWS), entries),
        };
        let outweighs = shares.saturating_mul(share_work) >= WORK_FOR_BYTE * self.matrix.bytes();
        if shares > 1 && share_work >= smallest && outweighs {
            return (stored, Cow::Borrowed(context));
        }
        (method, Cow::Owned(context.with_own_threads()))
    }

    /// Reduces a sample of the sources on the thin path, and compares the two costs.
    pub(super) fn choose(&self, strategy: Strategy, echelon: bool) -> Method {
        let (matrix, count) = (&*self.matrix, self.matrix.sources.len());
        let entries = matrix.entry_count();
        let swept = match strategy {
            Strategy::Random { seed, bits } => {
                let zeros = zeros_needed(self.field.primes()[0], bits);
                let worthwhile = count > zeros + 2 * F::ROWS;
                if worthwhile { Method::Combinations { seed, zeros } } else { Method::Sources }
            }
            Strategy::Exact => Method::Sources,
        };

        let mut accumulator = self.take_accumulator();
        let (mut sampled, mut non_zero, mut length) = (0.0, 0.0, 0.0);
        let budget = entries / 16 + 2000;
        let samples = SAMPLES.min(count);
        let mut finished = true;
        for sample in 0..samples {
            // Jumping about keeps the sample fair when the budget cuts it short.
            let source = &matrix.sources[(11 * sample + 12) % SAMPLES * count / SAMPLES];
            sampled += 1.0;
            let Some(row) = self.reduce_thin(source, &mut accumulator, budget) else {
                finished = false;
                break;
            };
            non_zero += f64::from(u8::from(!row.columns.is_empty()));
            length += row.columns.len() as f64;
        }
        let work = accumulator.work as f64 / f64::max(sampled, 1.0) + 1.0;
        if finished {
            self.return_accumulator(accumulator);
        } else if sampled <= 1.0 {
            return swept;
        }

        let (sources, free) = (count as f64, matrix.free_columns as f64);
        let (survivors, length) = (sources * non_zero / sampled, length / f64::max(non_zero, 1.0));
        let rank = f64::min(survivors / 4.0, free);
        let lanes = match swept {
            Method::Combinations { zeros, .. } => rank + zeros as f64,
            _ => sources,
        };
        let sweeps = (lanes / F::ROWS as f64).ceil();
        let mut thin_cost = sources * work;
        let mut sweep_cost = entries as f64 + COLUMN * matrix.pivots.len() as f64;
        if echelon {
            thin_cost += survivors * length * f64::min(rank, length) / 4.0;
            sweep_cost += rank * free;
        }
        let cheaper = |sweep_cost: f64| thin_cost <= sweeps * sweep_cost * F::SWEEP_COST;
        let thin = cheaper(sweep_cost) || cheaper(sweep_cost + VISIT * matrix.plan().visits as f64);
        if thin { Method::Thin { share: (THIN_SHARE / work).ceil() as usize } } else { swept }
    }
}
