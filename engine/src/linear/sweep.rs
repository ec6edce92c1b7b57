//! Reduction of a block of rows in one pass over the columns, from the largest down.
//!
//! When the pass reaches a pivot, that row's multipliers are known, and it joins the live rows
//! of its strip. The strip's columns between this pivot and the strip's next one then receive
//! all the live rows at once. So each column of a strip is visited once, by a dense product.

use super::matrix::{Matrix, Row};
use super::share::Reduction;
use crate::kernel::Arithmetic;
use crate::{Context, Result};
use std::cmp::Reverse;

/// The slot of every strip that has one pivot.
const ALONE: u32 = 0;

#[derive(Clone, Copy, Debug, Default)]
struct Step {
    /// The first of the strip's slots for live rows.
    slot: u32,
    /// The length of the strip's next row.
    from: u32,
}

#[derive(Debug)]
pub(super) struct Plan {
    steps: Vec<Step>,
    slots: usize,
}

impl Plan {
    pub fn new(matrix: &Matrix) -> Self {
        let pivots = matrix.pivots.iter().zip(0..);
        let pivots = pivots.filter(|(row, _)| row.free_number().is_none() && row.len > 0);
        let mut pivots: Vec<(usize, u32)> = pivots.map(|(row, column)| (row.map, column)).collect();
        pivots.sort_unstable();
        let mut plan = Self { steps: vec![Step::default(); matrix.pivots.len()], slots: 1 };
        for strip in pivots.chunk_by(|a, b| a.0 == b.0) {
            let slot = if strip.len() == 1 { ALONE } else { plan.slots as u32 };
            plan.slots += if slot == ALONE { 0 } else { strip.len() };
            let mut from = 0;
            for &(_, column) in strip {
                plan.steps[column as usize] = Step { slot, from };
                from = matrix.pivots[column as usize].len;
            }
        }
        plan
    }
}

/// The memory of a sweep. The sums are zero between sweeps.
pub(super) struct Workspace<F: Arithmetic> {
    sums: Vec<F::Sums>,
    factors: Vec<F::Factors>,
}

impl<F: Arithmetic> Workspace<F> {
    pub fn new(matrix: &Matrix) -> Self {
        Self {
            sums: vec![F::Sums::default(); matrix.pivots.len()],
            factors: vec![F::Factors::default(); matrix.plan().slots],
        }
    }
}

impl<F: Arithmetic> Reduction<F> {
    /// Reduces `ROWS` combinations of the sources in `chosen`, whose multipliers `weigh` writes.
    /// Gives `ROWS` values for each free column.
    pub(super) fn sweep(
        &self,
        mut chosen: Vec<u32>,
        mut weigh: impl FnMut(u32, &mut [F::Value]),
        workspace: &mut Workspace<F>,
        context: &Context,
    ) -> Result<Vec<F::Value>> {
        let (field, matrix) = (&self.field, &*self.matrix);
        let Workspace { sums, factors } = workspace;
        let mut entries = 0;
        let mut apply = |sums: &mut _, row: Row, from: u32, factors: &[_], rows: &[_]| {
            let (columns, from) = (matrix.columns(row), from as usize);
            if from < columns.len() {
                entries += factors.len() * (columns.len() - from);
                field.add_products(sums, &columns[from..], factors, rows, from);
            }
        };

        let source = |index: u32| &matrix.sources[index as usize];
        let row_of = |index: u32| source(index).row;
        chosen
            .sort_unstable_by_key(|&index| (row_of(index).map, Reverse(row_of(index).len), index));
        let mut weights = vec![F::Value::default(); F::ROWS];
        let (mut strip_factors, mut strip_rows) = (Vec::new(), Vec::new());
        for strip in chosen.chunk_by(|&a, &b| row_of(a).map == row_of(b).map) {
            context.proceed()?;
            strip_factors.clear();
            strip_rows.clear();
            for (position, &index) in strip.iter().enumerate() {
                weigh(index, &mut weights);
                let mut factor = F::Factors::default();
                field.negate(&field.pack(&weights), &mut factor);
                if let Some(lead) = source(index).lead {
                    field.add_products(sums, &[lead], &[factor], &[&[field.one()]], 0);
                }
                strip_factors.push(factor);
                strip_rows.push(self.values(row_of(index)));
                let from = strip.get(position + 1).map_or(0, |&next| row_of(next).len);
                apply(sums, row_of(index), from, &strip_factors, &strip_rows);
            }
        }

        let plan = matrix.plan();
        let top = chosen.iter().map(|&index| matrix.reach(source(index))).max();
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
            let Step { slot, from } = plan.steps[column];
            let first = slot as usize;
            let mut end = first + live[first] as usize;
            if field.negate(&sum, &mut factors[end]) {
                rows[end] = self.values(row);
                end += 1;
                live[first] += u32::from(slot != ALONE);
            }
            if end > first {
                context.proceed()?;
                apply(sums, row, from, &factors[first..end], &rows[first..end]);
            }
        }
        self.values.count_products(entries * F::ROWS);
        Ok(reduced)
    }
}
