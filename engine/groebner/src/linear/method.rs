//! The cost model, and the choice of which rows to reduce, how and where. The choices follow from
//! the matrix and the job's settings, so a job takes the same path with any number of threads or
//! workers.
//!
//! Unless a comment says otherwise, the unit of cost is one multiply-add on the sparse path.

use super::modular_matrix::ModularMatrix;
use super::plan::{Choice, Method};
use super::weights::passes_needed;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::Context;
use staircase_runtime::wire::Encoder;
use std::borrow::Cow;

/// Whether a round may use random tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// Reduce every S-row.
    Deterministic,
    /// S-rows may be skipped on the strength of a random test, which misses a new row with
    /// probability below `2^-bits`. `replayed` says that a trace will record the round, so the
    /// S-rows that are kept should be few and cheap to reduce.
    Random { seed: u64, bits: u32, replayed: bool },
}

impl Strategy {
    pub(super) fn encode(self, out: &mut Encoder) {
        out.put(&match self {
            Self::Deterministic => None,
            Self::Random { seed, bits, replayed } => Some((seed, (bits, replayed))),
        });
    }
}

/// Which rows are reduced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Approach {
    All,
    /// Those that random functionals show to be outside the span so far. It holds the `seed`,
    /// `bits` and `replayed` of the strategy.
    Search((u64, u32, bool)),
    /// Random combinations of all the S-rows, until `zeros` of them are dependent.
    Combine {
        seed: u64,
        zeros: usize,
    },
}

/// The most S-rows that are reduced to estimate the cost of the sparse path.
const SAMPLES: usize = 24;
/// With fewer entries and columns than this, handing out tasks costs more than it saves.
const SMALL: usize = 20_000;
/// The target cost of a task on the sparse path, which sets `block_rows`: about half a millisecond.
const SPARSE_BLOCK_WORK: f64 = 200_000.0;
/// A sparse task that is stored or sent to a worker has this many blocks, to repay its overhead.
const SPARSE_BLOCKS_PER_STORED_TASK: usize = 64;
/// A round is stored or sent to workers only if its tasks handle this many matrix entries for each
/// byte of the matrix, and to no more workers than get that much each.
const WORK_PER_BYTE: usize = 8;
/// What a sweep spends on each column of each strip, and on each column of the matrix, in units of
/// the cost of one entry.
const VISIT_COST: f64 = 6.0;
const COLUMN_COST: f64 = 30.0;
/// In a field that needs more passes of functionals, combinations are cheaper.
const MOST_PASSES: usize = 3;

/// How many dependent combinations show a span to be complete. If `z` of them are dependent, it
/// is incomplete with probability below `8 p^-z`.
fn zeros_needed(prime: u64, bits: u32) -> usize {
    // A pass gains a factor of p^2, and a combination only one of p.
    passes_needed(prime, 2 * (bits + 3))
}

impl<F: Arithmetic> ModularMatrix<F> {
    /// The context for this round. A small one runs in the calling thread, and leaves no
    /// checkpoint.
    pub(super) fn round_context<'a>(&self, context: &'a Context) -> Cow<'a, Context> {
        let small = self.matrix.pivots.len() < SMALL && self.matrix.entry_count() < SMALL;
        if small && !context.splits_everything() {
            return Cow::Owned(context.for_tasks());
        }
        Cow::Borrowed(context)
    }

    /// The method and the context for reducing `s_rows` rows. The tasks are stored and sent to
    /// workers only if their work outweighs the cost of sending the matrix.
    pub(super) fn schedule<'a>(
        &self,
        method: Method,
        s_rows: usize,
        context: &'a Context,
    ) -> (Method, Cow<'a, Context>) {
        // A row uses each reducer at most once, so very few rows are cheaper on the sparse path.
        let are_few = ((s_rows * self.matrix.pivot_entries()) as f64) < self.sweep_cost();
        let method =
            if are_few && s_rows < F::ROWS { Method::Sparse { block_rows: 1 } } else { method };
        let smallest = context.backends().map_or(0, |backends| backends.smallest_round);
        if smallest == 0 {
            return (method, Cow::Borrowed(context));
        }
        let (stored, blocks, block_work) = match method {
            Method::Sparse { block_rows } => {
                let block_rows = block_rows.saturating_mul(SPARSE_BLOCKS_PER_STORED_TASK);
                (
                    Method::Sparse { block_rows },
                    s_rows / block_rows,
                    SPARSE_BLOCKS_PER_STORED_TASK * SPARSE_BLOCK_WORK as usize,
                )
            }
            Method::Sweeps => (method, s_rows.div_ceil(F::ROWS), self.matrix.pivot_entries()),
        };
        let copies =
            blocks.saturating_mul(block_work) / (WORK_PER_BYTE * self.matrix.bytes()).max(1);
        if blocks > 1 && block_work >= smallest && copies > 0 {
            // Two tasks are started for each thread, and idle workers take both.
            return (stored, Cow::Owned(context.at_most(copies.div_ceil(2))));
        }
        (method, Cow::Owned(context.with_own_threads()))
    }

    /// Reduces a sample of the S-rows on the sparse path, and compares that cost with a sweep's.
    /// The answer is kept in the matrix, so replays do not sample again.
    pub(super) fn choose(&self) -> Choice {
        *self.matrix.choice.get_or_init(|| self.sample())
    }

    fn sweep_cost(&self) -> f64 {
        let (matrix, entries) = (&self.matrix, self.matrix.pivot_entries() as f64);
        let visits =
            entries * matrix.column_lists.len() as f64 / matrix.entry_count().max(1) as f64;
        F::SWEEP_COST * (entries + VISIT_COST * visits + COLUMN_COST * matrix.pivots.len() as f64)
    }

    fn sample(&self) -> Choice {
        let (count, sweep) = (self.matrix.s_rows.len(), self.sweep_cost());
        let lane = sweep * count.div_ceil(F::ROWS) as f64 / count.max(1) as f64;
        let by_sweeps = Choice { method: Method::Sweeps, row_cost: lane };

        let (mut accumulator, mut sampled) = (self.take_accumulator(), 0.0);
        let budget = lane.min(sweep / 4.0) as usize + 2000;
        // The samples are taken out of order, so that they are spread out even if the budget ends
        // early.
        let finished = (0..SAMPLES.min(count)).all(|sample| {
            sampled += 1.0;
            let s_row = (11 * sample + 12) % SAMPLES * count / SAMPLES;
            self.reduce_sparse(s_row as u32, 0, &mut accumulator, budget).is_some()
        });
        let work =
            accumulator.work as f64 / f64::max(sampled - f64::from(u8::from(!finished)), 1.0) + 1.0;
        if finished {
            self.return_accumulator(accumulator);
        } else if sampled <= 2.0 {
            return by_sweeps;
        }
        let block_rows = ((SPARSE_BLOCK_WORK / work).ceil() as usize).next_multiple_of(F::ROWS);
        if work <= lane {
            Choice { method: Method::Sparse { block_rows }, row_cost: work }
        } else {
            by_sweeps
        }
    }

    /// The cost of building one pair of functionals and weighing every S-row.
    fn test_cost(&self) -> f64 {
        let matrix = &self.matrix;
        0.15 * matrix.entry_count() as f64
            + 0.5 * matrix.column_lists.len() as f64
            + 10.0 * (matrix.pivots.len() + matrix.s_rows.len()) as f64
    }

    pub(super) fn approach(&self, strategy: Strategy, choice: Choice) -> Approach {
        let Strategy::Random { seed, bits, replayed } = strategy else { return Approach::All };
        let (count, prime) = (self.matrix.s_rows.len(), self.field.primes()[0]);
        let (passes, zeros) = (passes_needed(prime, bits), zeros_needed(prime, bits));
        let is_large = count > 2 * F::ROWS || self.matrix.entry_count() > 10 * SMALL;
        let tests = (passes + 1) as f64 * self.test_cost();
        if passes <= MOST_PASSES && is_large && count as f64 * choice.row_cost > tests {
            Approach::Search((seed, bits, replayed))
        } else if choice.method == Method::Sweeps && count > zeros + 2 * F::ROWS && !replayed {
            Approach::Combine { seed, zeros }
        } else {
            Approach::All
        }
    }

    /// The number of dependent rows whose reduction costs as much as one test with functionals.
    pub(super) fn rows_worth_a_test(&self, choice: Choice) -> usize {
        (self.test_cost() / choice.row_cost).ceil() as usize
    }

    /// The cost allowed, for each S-row, for finding out from its terms of top degree whether it is
    /// needed. `None` if that is not worth trying.
    pub(super) fn budget_for_top(&self, choice: Choice, in_order: bool) -> Option<usize> {
        // Sweeps over S-rows in scattered order meet few dependent ones, so there is little to
        // save.
        let wastes = in_order || choice.method != Method::Sweeps;
        let is_worthwhile =
            wastes && self.matrix.top_degree_start > 0 && self.matrix.s_rows.len() > 8 * F::ROWS;
        is_worthwhile.then_some((choice.row_cost / 32.0) as usize + 50)
    }
}
