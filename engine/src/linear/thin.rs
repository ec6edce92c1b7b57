//! Reduction of one row at a time, in time proportional to the entries that it meets.

use super::functional::{Pair, weigh_terms};
use super::matrix::{Column, SparseRow};
use super::share::Reduction;
use crate::kernel::Arithmetic;
use crate::{Context, Result};

/// Columns under one byte of `Accumulator::blocks`.
const BLOCK: usize = 64;

/// A dense row, with marks where it may be non-zero. It is zero between uses.
pub(super) struct Accumulator<F: Arithmetic> {
    sums: Vec<F::Sum>,
    /// A byte for each column, as a plain store is cheaper than setting a bit.
    marks: Vec<u8>,
    blocks: Vec<u8>,
    /// The marks end before this word of eight.
    end: usize,
    /// The entries added so far, and a few for each row.
    pub work: usize,
}

impl<F: Arithmetic> Accumulator<F> {
    pub fn new(columns: usize) -> Self {
        Self {
            sums: vec![F::Sum::default(); columns.next_multiple_of(BLOCK)],
            marks: vec![0; columns.next_multiple_of(BLOCK)],
            blocks: vec![0; (columns / BLOCK + 1).next_multiple_of(16)],
            end: 0,
            work: 0,
        }
    }

    #[inline(always)]
    fn add(&mut self, field: &F, factor: F::Value, columns: &[u32], values: &[F::Value]) {
        let (Some(&first), Some(&last)) = (columns.first(), columns.last()) else { return };
        let sums = &mut self.sums[..];
        let marks = &mut self.marks[..sums.len()];
        for (&column, &value) in columns.iter().zip(values) {
            field.accumulate(&mut sums[column as usize], factor, value);
            marks[column as usize] = 1;
        }
        let (first, last) = (first as usize, last as usize);
        if columns.len() < (last - first) / BLOCK + 16 {
            let blocks = &mut self.blocks[..];
            columns.iter().for_each(|&column| blocks[column as usize / BLOCK] = 1);
        } else {
            self.blocks[first / BLOCK..=last / BLOCK].fill(1);
        }
        self.end = self.end.max(last / 8 + 1);
        self.work += columns.len() + 12;
    }

    /// Moves `end` down from the start of a block to the end of the last that may have marks.
    #[inline(always)]
    fn skip_blocks(&mut self) {
        let block = self.end * 8 / BLOCK;
        self.blocks[block] = 0;
        let words = &self.blocks.as_chunks::<16>().0[..=block / 16];
        let word = words.iter().rposition(|&word| u128::from_le_bytes(word) != 0);
        let after =
            |word: usize| 16 * word + u128::from_le_bytes(words[word]).ilog2() as usize / 8 + 1;
        self.end = word.map_or(0, after) * BLOCK / 8;
    }

    /// Removes the non-zero entry in the largest column.
    #[inline(always)]
    fn pop(&mut self, field: &F) -> Option<(usize, F::Value)> {
        loop {
            let last = self.end.checked_sub(1)?;
            let word = &mut self.marks.as_chunks_mut::<8>().0[last];
            let marked = u64::from_le_bytes(*word);
            let Some(bit) = marked.checked_ilog2() else {
                self.end = last;
                if last % (BLOCK / 8) == 0 {
                    self.skip_blocks();
                }
                continue;
            };
            *word = (marked ^ 1 << bit).to_le_bytes();
            let column = 8 * last + bit as usize / 8;
            let value = field.settle(std::mem::take(&mut self.sums[column]));
            if value != F::Value::default() {
                return Some((column, value));
            }
        }
    }

    /// Reduces what has been added. `reducer` gives the tail of the row that leads at a column,
    /// or else the column's number in the result. `None` once the work passes `budget`, which
    /// leaves the accumulator unfit for use.
    fn reduce<'a>(
        &mut self,
        field: &F,
        rows: [Tail<'_, F>; 2],
        reducer: impl Fn(usize) -> std::result::Result<Tail<'a, F>, u32>,
        budget: usize,
    ) -> Option<SparseRow<F::Value>> {
        field.accelerate(
            #[inline(always)]
            || {
                let field = &field.clone();
                for (columns, values) in rows {
                    self.add(field, field.one(), columns, values);
                }
                let mut reduced = SparseRow::default();
                while let Some((column, value)) = self.pop(field) {
                    match reducer(column) {
                        Err(number) => {
                            reduced.columns.push(number);
                            reduced.values.push(value);
                        }
                        Ok(_) if self.work > budget => return None,
                        Ok((columns, values)) => self.add(field, field.neg(value), columns, values),
                    }
                }
                reduced.columns.reverse();
                reduced.values.reverse();
                Some(reduced)
            },
        )
    }
}

/// Increasing columns, and at least as many values.
type Tail<'a, F> = (&'a [u32], &'a [<F as Arithmetic>::Value]);

impl<F: Arithmetic> Reduction<F> {
    /// The source reduced by the pivots, without the columns below `floor`. `None` once the
    /// accumulator's work passes `budget`, which leaves it unfit for use.
    pub(super) fn reduce_thin(
        &self,
        source: u32,
        floor: Column,
        accumulator: &mut Accumulator<F>,
        budget: usize,
    ) -> Option<SparseRow<F::Value>> {
        let source = &self.matrix.sources[source as usize];
        let tail = |row| {
            let columns = self.matrix.columns(row);
            let first = if floor == 0 { 0 } else { columns.partition_point(|&at| at < floor) };
            (&columns[first..], &self.values(row)[first..])
        };
        let reducer = |column: usize| {
            let row = self.matrix.pivots[column];
            row.free_number().map_or_else(|| Ok(tail(row)), Err)
        };
        let lead = source.lead.filter(|&lead| lead >= floor);
        let rows = [tail(source.row), (lead.as_slice(), &[self.field.one()][..])];
        accumulator.reduce(&self.field, rows, reducer, budget)
    }
}

/// An echelon form of sparse rows.
pub(super) struct ThinEchelon<'a, F: Arithmetic> {
    field: &'a F,
    accumulator: Accumulator<F>,
    /// For each column, the number of the row that leads there.
    leading: Vec<Option<u32>>,
    rows: Vec<SparseRow<F::Value>>,
    pub entries: usize,
}

impl<'a, F: Arithmetic> ThinEchelon<'a, F> {
    pub fn new(field: &'a F, columns: usize) -> Self {
        let accumulator = Accumulator::new(columns);
        Self { field, accumulator, leading: vec![None; columns], rows: Vec::new(), entries: 0 }
    }

    pub fn rows(&self) -> &[SparseRow<F::Value>] {
        &self.rows
    }

    pub fn work(&self) -> usize {
        self.accumulator.work
    }

    /// Changes the weights at the leading columns, so that every row weighs nothing.
    pub fn balance(&self, weights: &mut [Pair<F>]) {
        for &number in self.leading.iter().flatten() {
            let SparseRow { columns, values } = &self.rows[number as usize];
            let Some((&lead, columns)) = columns.split_last() else { continue };
            let rest = weigh_terms(self.field, columns, values, weights);
            weights[lead as usize] = rest.map(|weight| self.field.neg(weight));
        }
    }

    fn reduce(&mut self, row: SparseRow<F::Value>) -> SparseRow<F::Value> {
        if row.columns.iter().all(|&column| self.leading[column as usize].is_none()) {
            return row;
        }
        let reducer = |column: usize| {
            let SparseRow { columns, values } =
                &self.rows[self.leading[column].ok_or(column as u32)? as usize];
            Ok((&columns[..columns.len() - 1], &values[..]))
        };
        let rows = [(&row.columns[..], &row.values[..]), (&[], &[])];
        self.accumulator.reduce(self.field, rows, reducer, usize::MAX).unwrap_or_default()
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
        self.entries += row.columns.len();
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
