//! The sizes of a matrix, and the cost model that goes by them: sweeps or the sparse path.
//!
//! Costs are in multiply-adds of the sparse path.

use super::modular_matrix::ModularMatrix;
use super::plan::{Choice, Method};
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::wire::{Decoder, Encoder, Wire, require, wire};
use staircase_runtime::{Result, parallel};
use std::sync::atomic::{AtomicUsize, Ordering};

/// The most S-rows that are reduced to estimate the cost of the sparse path.
const SAMPLES: usize = 24;
/// The target cost of a task on the sparse path, which sets `block_rows`: about half a millisecond.
pub const SPARSE_BLOCK_WORK: f64 = 200_000.0;
/// What a sweep spends on each column of each strip, and on each column of the matrix, in units of
/// the cost of one entry.
const VISIT_COST: f64 = 6.0;
const COLUMN_COST: f64 = 30.0;
/// Threads share the sample of a matrix with so many entries.
const SHARED_ENTRIES: usize = 1 << 19;
/// A matrix is likely to be swept if it has so many entries for each in its lists of columns.
const SWEPT_DENSITY: usize = 3;

/// All that the handing out of a matrix's tasks needs to know of it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shape {
    pub s_rows: usize,
    pub columns: usize,
    pub free_columns: usize,
    /// The free columns of the top degree.
    pub top_free_columns: usize,
    /// Whether the order is graded, and some columns are below the top degree.
    pub has_lower_degrees: bool,
    /// In all the rows, in the reducers, and in the lists of columns.
    pub entries: usize,
    pub pivot_entries: usize,
    pub list_entries: usize,
    pub choice: Choice,
}

wire!(struct Shape {
    s_rows, columns, free_columns, top_free_columns, has_lower_degrees, entries, pivot_entries,
    list_entries, choice
} if |shape| {
    let counts = [shape.entries, shape.pivot_entries, shape.list_entries];
    [shape.top_free_columns, shape.free_columns, shape.columns, 1 << 30].is_sorted()
        && counts.into_iter().all(|count| count < 1 << 50)
});

impl Wire for Choice {
    fn encode(&self, out: &mut Encoder) {
        let rows = if let Method::Sparse { block_rows } = self.method { block_rows } else { 0 };
        out.put(&(rows as u32, self.row_cost.to_bits()));
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let (rows, bits): (u32, u64) = input.take()?;
        let sparse = Method::Sparse { block_rows: rows as usize };
        let (method, row_cost) =
            (if rows == 0 { Method::Sweeps } else { sparse }, f64::from_bits(bits));
        require(row_cost >= 0.0).map(|()| Self { method, row_cost })
    }
}

impl Shape {
    pub fn rows(&self) -> usize {
        self.columns - self.free_columns + self.s_rows
    }

    /// The approximate size of the matrix in memory.
    pub fn bytes(&self) -> usize {
        4 * self.list_entries + 24 * (self.columns + self.s_rows)
    }

    pub fn sweep_cost<F: Arithmetic>(&self) -> f64 {
        let entries = self.pivot_entries as f64;
        let visits = entries * self.list_entries as f64 / self.entries.max(1) as f64;
        F::SWEEP_COST * (entries + VISIT_COST * visits + COLUMN_COST * self.columns as f64)
    }

    /// The cost of building one pair of functionals and weighing every S-row.
    pub fn test_cost(&self) -> f64 {
        0.15 * self.entries as f64
            + 0.5 * self.list_entries as f64
            + 10.0 * (self.columns + self.s_rows) as f64
    }
}

impl<F: Arithmetic> ModularMatrix<F> {
    /// The choice of method is kept in the matrix, so replays do not sample again.
    pub fn shape(&self) -> Shape {
        let matrix = &self.matrix;
        let top = &matrix.pivots[matrix.top_degree_start as usize..];
        let lower = top.iter().find_map(|row| row.free_number());
        let shape = Shape {
            s_rows: matrix.s_rows.len(),
            columns: matrix.pivots.len(),
            free_columns: matrix.free_columns,
            top_free_columns: lower.map_or(0, |lower| matrix.free_columns - lower as usize),
            has_lower_degrees: matrix.top_degree_start > 0,
            entries: matrix.entry_count(),
            pivot_entries: matrix.pivot_entries(),
            list_entries: matrix.column_lists.len(),
            choice: Choice::default(),
        };
        // It is not found under the lock, as this thread may run other tasks while it waits.
        let choice = matrix.choice.get().copied().unwrap_or_else(|| self.choose(&shape));
        Shape { choice: *matrix.choice.get_or_init(|| choice), ..shape }
    }

    /// The work of an S-row on the sparse path, from a sample that stops at this `budget`. `None`
    /// if that ends before two rows.
    fn sample(&self, shape: &Shape, budget: usize) -> Option<f64> {
        let works: Vec<_> = (0..SAMPLES.min(shape.s_rows)).map(|_| AtomicUsize::new(0)).collect();
        let work = |sample: usize| works[sample].load(Ordering::Relaxed);
        // A sample that has not ended counts as free, which can only let a later one go further.
        let take = |sample: usize| {
            let Some(left) = budget.checked_sub((0..sample).map(work).sum()) else { return };
            // They are out of order, so that they are spread out even if the budget ends early.
            let s_row = (11 * sample + 12) % SAMPLES * shape.s_rows / SAMPLES;
            let mut accumulator = self.accumulators.take();
            let row = self.reduce_sparse(s_row as u32, 0, &mut accumulator, left);
            let work = row.map_or(budget + 1, |_| self.accumulators.put(accumulator));
            works[sample].store(work, Ordering::Relaxed);
        };
        if shape.entries < SHARED_ENTRIES || parallel::threads() == 1 {
            (0..works.len()).for_each(take);
        } else if shape.entries > SWEPT_DENSITY * shape.list_entries && !works.is_empty() {
            // The first row is likely to use up the budget, so a free thread prepares for sweeps.
            parallel::both(|| take(0), || self.prepare_sweep());
            parallel::map(1..works.len(), take);
        } else {
            parallel::map(0..works.len(), take);
        }
        let total = |sum: &mut usize, sample| {
            *sum += work(sample);
            Some(*sum).filter(|&sum| sum <= budget)
        };
        let totals = Vec::from_iter((0..works.len()).scan(0, total));
        match totals.len() {
            count if count == works.len() => {
                Some(totals.last().map_or(0.0, |&total| total as f64 / count as f64))
            }
            0 | 1 => None,
            count => Some(budget as f64 / count as f64),
        }
    }

    /// Compares the cost of the sparse path with a sweep's.
    fn choose(&self, shape: &Shape) -> Choice {
        let (count, sweep) = (self.matrix.s_rows.len(), shape.sweep_cost::<F>());
        let lane = sweep * count.div_ceil(F::ROWS) as f64 / count.max(1) as f64;
        let by_sweeps = Choice { method: Method::Sweeps, row_cost: lane };
        let budget = lane.min(sweep / 4.0) as usize + 2000;
        let Some(work) = self.sample(shape, budget).map(|work| work + 1.0) else {
            return by_sweeps;
        };
        let block_rows = ((SPARSE_BLOCK_WORK / work).ceil() as usize).next_multiple_of(F::ROWS);
        if work <= lane {
            Choice { method: Method::Sparse { block_rows }, row_cost: work }
        } else {
            by_sweeps
        }
    }
}
