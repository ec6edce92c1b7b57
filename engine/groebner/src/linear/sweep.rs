//! A sweep: the reduction of a block of rows in one pass over the columns, from the largest down.
//!
//! When the pass reaches a pivot column, its reducer's multiplier for each row of the block is
//! known. Unless all are zero, the reducer becomes *live*. All the live reducers of its strip are
//! then applied together, to the strip's columns down to its next pivot. So each column of a strip
//! is visited once, by a dense product.

use super::modular_matrix::{ModularMatrix, SweepWorkspace};
use super::plan::{ALONE, PivotStep};
use super::row::MatrixRow;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::{Context, Result};
use std::cmp::Reverse;

impl<F: Arithmetic> ModularMatrix<F> {
    /// Reduces `ROWS` linear combinations of the S-rows in `chosen`. `write_multipliers` gives an
    /// S-row's multiplier in each combination, negated. Returns `ROWS` values for each free column.
    pub fn sweep(
        &self,
        mut chosen: Vec<u32>,
        mut write_multipliers: impl FnMut(u32, &mut [F::Value]),
        context: &Context,
    ) -> Result<Vec<F::Value>> {
        let (field, matrix) = (&self.field, &*self.matrix);
        let mut workspace = self.workspaces.pop().unwrap_or_else(|| SweepWorkspace::new(matrix));
        let SweepWorkspace { sums, factors } = &mut workspace;
        let mut entries = 0;
        let mut apply = |sums: &mut _, row: MatrixRow, from: u32, factors: &[_], rows: &[_]| {
            let (columns, from) = (matrix.columns(row), from as usize);
            if from < columns.len() {
                entries += factors.len() * (columns.len() - from);
                field.add_products(sums, &columns[from..], factors, rows, from);
            }
        };

        let s_row = |index: u32| &matrix.s_rows[index as usize];
        let row_of = |index: u32| s_row(index).row;
        chosen.sort_unstable_by_key(|&index| {
            (row_of(index).offset, Reverse(row_of(index).len), index)
        });
        let mut multipliers = vec![F::Value::default(); F::ROWS];
        let (mut strip_factors, mut strip_rows) = (Vec::new(), Vec::new());
        for strip in chosen.chunk_by(|&a, &b| row_of(a).offset == row_of(b).offset) {
            context.check_cancelled()?;
            strip_factors.clear();
            strip_rows.clear();
            for (position, &index) in strip.iter().enumerate() {
                write_multipliers(index, &mut multipliers);
                let mut factor = F::Factors::default();
                field.negate(&field.pack(&multipliers), &mut factor);
                if let Some(lead) = s_row(index).lead {
                    field.add_products(sums, &[lead], &[factor], &[&[field.one()]], 0);
                }
                strip_factors.push(factor);
                strip_rows.push(self.values(row_of(index)));
                let from = strip.get(position + 1).map_or(0, |&next| row_of(next).len);
                apply(sums, row_of(index), from, &strip_factors, &strip_rows);
            }
        }

        let plan = matrix.plan();
        let top = chosen.iter().map(|&index| matrix.reach(s_row(index))).max();
        let mut live = vec![0u32; plan.slots];
        let mut rows: Vec<&[F::Value]> = vec![&[]; plan.slots];
        let mut reduced = vec![F::Value::default(); matrix.free_columns * F::ROWS];
        for column in (0..top.unwrap_or(0)).rev() {
            matrix.prefetch_pivot(column.wrapping_sub(6));
            let (row, sum) = (matrix.pivots[column], std::mem::take(&mut sums[column]));
            if let Some(number) = row.free_number() {
                field.unpack(&[sum], &mut reduced[number as usize * F::ROWS..][..F::ROWS]);
                continue;
            }
            let PivotStep { slot, from } = plan.steps[column];
            let first = slot as usize;
            let mut end = first + live[first] as usize;
            if field.negate(&sum, &mut factors[end]) {
                rows[end] = self.values(row);
                end += 1;
                live[first] += u32::from(slot != ALONE);
            }
            if end > first {
                context.check_cancelled()?;
                apply(sums, row, from, &factors[first..end], &rows[first..end]);
            }
        }
        self.values.count_products(entries * F::ROWS);
        self.workspaces.push(workspace);
        Ok(reduced)
    }
}
