//! Reduction of one row at a time, in time proportional to the entries that it meets.

use super::matrix::{Source, SparseRow};
use super::share::Reduction;
use crate::kernel::Arithmetic;
use crate::{Context, Result};

/// A dense row, with two levels of bits that mark where it is non-zero. It is zero between uses.
pub(super) struct Accumulator<F: Arithmetic> {
    sums: Vec<F::Sum>,
    marks: Vec<u64>,
    marked_words: Vec<u64>,
    /// No later word of `marked_words` has a bit.
    top: usize,
    /// The entries added so far, and a few for each row.
    pub work: usize,
}

impl<F: Arithmetic> Accumulator<F> {
    pub fn new(columns: usize) -> Self {
        Self {
            sums: vec![F::Sum::default(); columns],
            marks: vec![0; columns / 64 + 1],
            marked_words: vec![0; columns / 4096 + 1],
            top: 0,
            work: 0,
        }
    }

    #[inline]
    fn add(&mut self, field: &F, factor: F::Value, columns: &[u32], values: &[F::Value]) {
        for (&column, &value) in columns.iter().zip(values) {
            let column = column as usize;
            field.accumulate(&mut self.sums[column], factor, value);
            if self.marks[column / 64] >> (column % 64) & 1 == 0 {
                self.marks[column / 64] |= 1 << (column % 64);
                self.marked_words[column / 4096] |= 1 << (column / 64 % 64);
            }
        }
        self.top = self.top.max(columns.last().map_or(0, |&column| column as usize / 4096));
        self.work += columns.len() + 8;
    }

    /// Removes the non-zero entry in the largest column.
    #[inline]
    fn pop(&mut self, field: &F) -> Option<(usize, F::Value)> {
        loop {
            while self.marked_words[self.top] == 0 {
                self.top = self.top.checked_sub(1)?;
            }
            let word = 64 * self.top + self.marked_words[self.top].ilog2() as usize;
            let column = 64 * word + self.marks[word].ilog2() as usize;
            self.marks[word] ^= 1 << (column % 64);
            self.marked_words[self.top] ^= u64::from(self.marks[word] == 0) << (word % 64);
            let value = field.settle(std::mem::take(&mut self.sums[column]));
            if value != F::Value::default() {
                return Some((column, value));
            }
        }
    }
}

fn ascending<V>(mut row: SparseRow<V>) -> SparseRow<V> {
    row.columns.reverse();
    row.values.reverse();
    row
}

impl<F: Arithmetic> Reduction<F> {
    /// The source reduced by the pivots. `None` once the accumulator's work passes `budget`,
    /// which leaves it unfit for use.
    pub(super) fn reduce_thin(
        &self,
        source: &Source,
        accumulator: &mut Accumulator<F>,
        budget: usize,
    ) -> Option<SparseRow<F::Value>> {
        let (field, matrix, one) = (&self.field, &*self.matrix, self.field.one());
        accumulator.add(field, one, matrix.columns(source.row), self.values(source.row));
        accumulator.add(field, one, source.lead.as_slice(), &[one]);
        let mut reduced = SparseRow::default();
        while let Some((column, value)) = accumulator.pop(field) {
            let row = matrix.pivots[column];
            if let Some(number) = row.free_number() {
                reduced.columns.push(number);
                reduced.values.push(value);
            } else if accumulator.work > budget {
                return None;
            } else {
                accumulator.add(field, field.neg(value), matrix.columns(row), self.values(row));
            }
        }
        Some(ascending(reduced))
    }
}

/// An echelon form of sparse rows.
pub(super) struct ThinEchelon<'a, F: Arithmetic> {
    field: &'a F,
    accumulator: Accumulator<F>,
    /// For each column, the number of the row that leads there.
    leading: Vec<Option<u32>>,
    rows: Vec<SparseRow<F::Value>>,
}

impl<'a, F: Arithmetic> ThinEchelon<'a, F> {
    pub fn new(field: &'a F, columns: usize) -> Self {
        let accumulator = Accumulator::new(columns);
        Self { field, accumulator, leading: vec![None; columns], rows: Vec::new() }
    }

    pub fn work(&self) -> usize {
        self.accumulator.work
    }

    fn reduce(&mut self, row: SparseRow<F::Value>) -> SparseRow<F::Value> {
        if row.columns.iter().all(|&column| self.leading[column as usize].is_none()) {
            return row;
        }
        let field = self.field;
        self.accumulator.add(field, field.one(), &row.columns, &row.values);
        let mut reduced = SparseRow::default();
        while let Some((column, value)) = self.accumulator.pop(field) {
            if let Some(number) = self.leading[column] {
                let SparseRow { columns, values } = &self.rows[number as usize];
                self.accumulator.add(field, field.neg(value), &columns[..columns.len() - 1], values);
            } else {
                reduced.columns.push(column as u32);
                reduced.values.push(value);
            }
        }
        ascending(reduced)
    }

    /// Whether the row was independent. `None` if the primes of a batch disagree.
    pub fn insert(&mut self, row: SparseRow<F::Value>) -> Option<bool> {
        let mut row = self.reduce(row);
        let (Some(&lead), Some(&value)) = (row.columns.last(), row.values.last()) else {
            return Some(false);
        };
        if value != self.field.one() {
            self.field.scale(&mut row.values, self.field.inv(value)?);
        }
        self.leading[lead as usize] = Some(self.rows.len() as u32);
        self.rows.push(row);
        Some(true)
    }

    /// The rows of the reduced form.
    pub fn finish(mut self, context: &Context) -> Result<Vec<SparseRow<F::Value>>> {
        for column in 0..self.leading.len() {
            if let Some(number) = self.leading[column].take() {
                context.proceed()?;
                let row = std::mem::take(&mut self.rows[number as usize]);
                self.rows[number as usize] = self.reduce(row);
                self.leading[column] = Some(number);
            }
        }
        Ok(self.rows)
    }
}
