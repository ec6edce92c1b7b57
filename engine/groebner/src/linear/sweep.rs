//! A sweep: the reduction of a block of rows in one pass over the columns, from the largest down.
//!
//! When the pass reaches a pivot column, its reducer's multiplier for each row of the block is
//! known. Unless all are zero, the reducer becomes *live*. All the live reducers of its strip are
//! then applied together, to the strip's columns down to its next pivot. So each column of a strip
//! is visited once, by a dense product.
//!
//! Idle threads help a long sweep. It then goes by *windows* of columns. While one thread passes over
//! a window, the others apply what the window before added to the columns below this one.

use super::deferred::Deferred;
use super::modular_matrix::ModularMatrix;
use super::plan::{ALONE, PivotStep};
use super::row::MatrixRow;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::{Context, Result, parallel};
use std::cmp::Reverse;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

/// The entries in a window, on average. With fewer, threads would mostly wait for each other.
const WINDOW_ENTRIES: usize = 1 << 16;
/// With fewer windows, too much of each update falls in the next one.
const WINDOWS: Range<usize> = 12..512;
/// The sums of each helper must be added. So n of them pay in a window that has n^2 times so many
/// multiply-adds for each column.
const ENTRIES_PER_COLUMN: usize = 8;
/// One thread passes over the columns, and cannot keep more than these busy.
const MOST_HELPERS: usize = 7;

/// The sums of one block, and what is still to be added to them.
struct Block<'a, F: Arithmetic> {
    input: &'a ModularMatrix<F>,
    sums: Vec<F::Sums>,
    deferred: Deferred<'a, F>,
    entries: usize,
}

/// The live reducers of each strip, and their multipliers, in the slots of the plan.
struct Live<'a, F: Arithmetic> {
    counts: Vec<u32>,
    rows: Vec<&'a [F::Value]>,
    factors: Vec<F::Factors>,
}

impl<'a, F: Arithmetic> Block<'a, F> {
    /// Adds multiples of `rows` to the columns of `row`, from that position on.
    #[inline(always)]
    fn add(&mut self, row: MatrixRow, from: u32, factors: &[F::Factors], rows: &[&'a [F::Value]]) {
        let (columns, mut from) = (self.input.matrix.columns(row), from as usize);
        if from < columns.len() {
            self.entries += factors.len() * (columns.len() - from);
            from += self.deferred.keep(&columns[from..], factors, rows, from);
        }
        if from < columns.len() {
            self.input.field.add_products(&mut self.sums, &columns[from..], factors, rows, from);
        }
    }

    /// Adds up the S-rows.
    fn load(
        &mut self,
        mut chosen: Vec<u32>,
        write_multipliers: &mut dyn FnMut(u32, &mut [F::Value]),
        context: &Context,
    ) -> Result<()> {
        let (input, field) = (self.input, &self.input.field);
        let s_row = |index: u32| &input.matrix.s_rows[index as usize];
        let row_of = |index: u32| s_row(index).row;
        chosen.sort_unstable_by_key(|&index| {
            (row_of(index).offset, Reverse(row_of(index).len), index)
        });
        let mut multipliers = vec![F::Value::default(); F::ROWS];
        let (mut factors, mut rows) = (Vec::new(), Vec::new());
        for strip in chosen.chunk_by(|&a, &b| row_of(a).offset == row_of(b).offset) {
            context.check_cancelled()?;
            factors.clear();
            rows.clear();
            for (position, &index) in strip.iter().enumerate() {
                write_multipliers(index, &mut multipliers);
                let mut factor = F::Factors::default();
                field.negate(&field.pack(&multipliers), &mut factor);
                if let Some(lead) = s_row(index).lead {
                    field.add_products(&mut self.sums, &[lead], &[factor], &[&[field.one()]], 0);
                }
                factors.push(factor);
                rows.push(input.values(row_of(index)));
                let from = strip.get(position + 1).map_or(0, |&next| row_of(next).len);
                self.add(row_of(index), from, &factors, &rows);
            }
        }
        Ok(())
    }

    /// Clears the pivot columns of `window`, and moves the free ones to `reduced`.
    fn pass(
        &mut self,
        window: Range<usize>,
        Live { counts, rows, factors }: &mut Live<'a, F>,
        reduced: &mut [F::Value],
        context: &Context,
    ) -> Result<()> {
        let (input, field, matrix) = (self.input, &self.input.field, &*self.input.matrix);
        let steps = &matrix.plan().steps;
        for column in window.rev() {
            matrix.prefetch_pivot(column.wrapping_sub(6));
            let (row, sum) = (matrix.pivots[column], std::mem::take(&mut self.sums[column]));
            if let Some(number) = row.free_number() {
                field.unpack(&[sum], &mut reduced[number as usize * F::ROWS..][..F::ROWS]);
                continue;
            }
            let PivotStep { slot, from } = steps[column];
            let first = slot as usize;
            let mut end = first + counts[first] as usize;
            if field.negate(&sum, &mut factors[end]) {
                rows[end] = input.values(row);
                end += 1;
                counts[first] += u32::from(slot != ALONE);
            }
            if end > first {
                context.check_cancelled()?;
                self.add(row, from, &factors[first..end], &rows[first..end]);
            }
        }
        Ok(())
    }

    /// Calls `pass` on the columns below `top`, in windows of this `width`, with what help there is.
    fn pass_with_help(
        &mut self,
        (top, width): (usize, usize),
        pass: &mut (dyn FnMut(&mut Self, Range<usize>) -> Result<()> + Send),
    ) -> Result<()> {
        let (input, field) = (self.input, &self.input.field);
        let mut helpers = vec![Vec::new(); MOST_HELPERS.min(parallel::threads() - 1)];
        let (mut earlier, mut wanted) = (Deferred::new(), 1);
        for end in (1..=top).rev().step_by(width) {
            let (start, before) = (end.saturating_sub(width), self.entries);
            std::mem::swap(&mut earlier, &mut self.deferred);
            self.deferred.clear();
            self.deferred.horizon = if wanted > 0 { start.saturating_sub(width) as u32 } else { 0 };
            let (mut within, mut below, mut idle) = (Vec::new(), Vec::new(), Vec::new());
            for sums in &mut helpers {
                if sums.is_empty() {
                    idle.push(sums);
                } else {
                    let (low, high) = sums[..end].split_at_mut(start);
                    below.push(low);
                    within.push(high);
                }
            }
            // At most one helper joins in each window, and only if the others leave it work.
            let new = idle.pop().filter(|_| below.len() < wanted.max(1));
            let is_leading = AtomicBool::new(true);
            let lead = || {
                within.into_iter().for_each(|sums| field.move_sums(sums, &mut self.sums[start..]));
                let passed = pass(self, start..end);
                earlier.apply(field, &mut self.sums);
                is_leading.store(false, Ordering::Relaxed);
                passed
            };
            let help = || {
                let is_in_time = is_leading.load(Ordering::Relaxed);
                let members = below.into_iter().map(Ok).chain(new.map(Err));
                parallel::map(members.filter(|_| earlier.has_work()), |member| match member {
                    Ok(sums) => earlier.apply(field, sums),
                    Err(sums) if earlier.has_work() => {
                        *sums = input.borrow_sums();
                        if !sums.is_empty() {
                            earlier.apply(field, sums);
                        }
                    }
                    Err(_) => {}
                });
                is_in_time
            };
            let (passed, is_in_time) = parallel::both(lead, help);
            if passed.is_err() {
                // What is left in the sums is of no use to another sweep.
                helpers.iter().for_each(|sums| input.release(sums));
                return passed;
            }
            let density = (self.entries - before) / (ENTRIES_PER_COLUMN * width);
            wanted = if is_in_time { density.isqrt() } else { 0 };
        }
        for sums in helpers.into_iter().filter(|sums| !sums.is_empty()) {
            input.release(&sums);
            input.sums.push(sums);
        }
        Ok(())
    }
}

impl<F: Arithmetic> ModularMatrix<F> {
    /// Reduces `ROWS` linear combinations of the S-rows in `chosen`. `write_multipliers` gives an
    /// S-row's multiplier in each combination, negated. Returns `ROWS` values for each free column.
    pub fn sweep(
        &self,
        chosen: Vec<u32>,
        write_multipliers: &mut dyn FnMut(u32, &mut [F::Value]),
        context: &Context,
    ) -> Result<Vec<F::Value>> {
        let matrix = &*self.matrix;
        let top = chosen.iter().map(|&index| matrix.reach(&matrix.s_rows[index as usize])).max();
        let top = top.unwrap_or(0);
        let windows = (matrix.pivot_entries() / WINDOW_ENTRIES).min(WINDOWS.end);
        let is_shared = windows >= WINDOWS.start && parallel::threads() > 1;
        let width = matrix.pivots.len() / windows.max(1) + 1;

        let sums = self.take_sums();
        let mut block = Block { input: self, sums, deferred: Deferred::new(), entries: 0 };
        if is_shared {
            block.deferred.horizon = top.saturating_sub(width) as u32;
        }
        block.load(chosen, write_multipliers, context)?;

        let slots = matrix.plan().slots;
        let factors = self.factors.pop().unwrap_or_else(|| vec![F::Factors::default(); slots]);
        let mut live = Live { counts: vec![0; slots], rows: vec![&[][..]; slots], factors };
        let mut reduced = vec![F::Value::default(); matrix.free_columns * F::ROWS];
        if is_shared {
            block.pass_with_help((top, width), &mut |block, window| {
                block.pass(window, &mut live, &mut reduced, context)
            })?;
        } else {
            block.pass(0..top, &mut live, &mut reduced, context)?;
        }
        self.values.count_products(block.entries * F::ROWS);
        self.sums.push(block.sums);
        self.factors.push(live.factors);
        Ok(reduced)
    }
}
