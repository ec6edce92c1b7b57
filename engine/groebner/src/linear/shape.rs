//! The sizes of a matrix, and the cost model that goes by them: sweeps or the sparse path.
//!
//! Costs are in multiply-adds of the sparse path.

use super::modular_matrix::ModularMatrix;
use super::plan::{Choice, Method};
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::{Result, parallel};
use staircase_runtime::wire::{Decoder, Encoder, Wire, require, wire};

/// The most S-rows that are reduced to estimate the cost of the sparse path.
const SAMPLES: usize = 24;
/// The target cost of a task on the sparse path, which sets `block_rows`: about half a millisecond.
pub const SPARSE_BLOCK_WORK: f64 = 200_000.0;
/// What a sweep spends on each column of each strip, and on each column of the matrix, in units of
/// the cost of one entry.
const VISIT_COST: f64 = 6.0;
const COLUMN_COST: f64 = 30.0;
/// A matrix is likely to be swept if it has so many entries, and so many for each in its lists.
const LIKELY_SWEPT: (usize, usize) = (1 << 20, 3);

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
        if let Some(&choice) = matrix.choice.get() {
            return Shape { choice, ..shape };
        }
        // With dense strips, sweeps are so likely that a free thread prepares for the first.
        let prepares = parallel::threads() > 1 && shape.entries > LIKELY_SWEPT.0.max(LIKELY_SWEPT.1 * shape.list_entries);
        let choice = match prepares {
            true => parallel::both(|| self.sample(&shape), || self.prepare_sweep()).0,
            false => self.sample(&shape),
        };
        Shape { choice: *matrix.choice.get_or_init(|| choice), ..shape }
    }

    /// Reduces a sample of the S-rows on the sparse path, and compares that cost with a sweep's.
    fn sample(&self, shape: &Shape) -> Choice {
        let (count, sweep) = (self.matrix.s_rows.len(), shape.sweep_cost::<F>());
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
}
