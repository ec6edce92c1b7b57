//! The sparse path: reduces one row at a time, in time proportional to the entries that it meets.

use super::accumulator::Accumulator;
use super::modular_matrix::ModularMatrix;
use super::row::{Column, SparseRow};
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::{Context, Result, parallel};

/// The multiply-adds of a task that an idle thread takes at a time.
const SHARE: f64 = 30_000.0;

impl<F: Arithmetic> ModularMatrix<F> {
    /// The remainders of these S-rows.
    pub fn reduce_rows(
        &self,
        s_rows: &[u32],
        context: &Context,
    ) -> Result<Vec<SparseRow<F::Value>>> {
        let reduce = |s_rows: &[u32]| {
            let (mut accumulator, mut rows) =
                (self.accumulators.take(), Vec::with_capacity(s_rows.len()));
            for &s_row in s_rows {
                context.check_cancelled()?;
                rows.extend(self.reduce_sparse(s_row, 0, &mut accumulator, usize::MAX));
            }
            self.values.count_products(self.accumulators.put(accumulator));
            Ok(rows)
        };
        if parallel::threads() == 1 {
            return reduce(s_rows);
        }
        let row_cost = self.matrix.choice.get().map_or(1.0, |choice| choice.row_cost.max(1.0));
        let parts =
            parallel::map(s_rows.chunks((SHARE / row_cost).ceil().max(1.0) as usize), reduce);
        Ok(parts.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// The remainder of an S-row, without the columns below `floor`. `None` once the accumulator's
    /// work passes `budget`, which leaves it unfit for use.
    pub(super) fn reduce_sparse(
        &self,
        s_row: u32,
        floor: Column,
        accumulator: &mut Accumulator<F>,
        budget: usize,
    ) -> Option<SparseRow<F::Value>> {
        let s_row = &self.matrix.s_rows[s_row as usize];
        let tail = |row| {
            let columns = self.matrix.columns(row);
            let first = if floor == 0 { 0 } else { columns.partition_point(|&at| at < floor) };
            (&columns[first..], &self.values(row)[first..])
        };
        let reducer = |column: usize| {
            let row = self.matrix.pivots[column];
            row.free_number().map_or_else(|| Ok(tail(row)), Err)
        };
        let lead = s_row.lead.filter(|&lead| lead >= floor);
        let rows = [tail(s_row.row), (lead.as_slice(), &[self.field.one()][..])];
        accumulator.reduce(&self.field, rows, reducer, budget)
    }
}
