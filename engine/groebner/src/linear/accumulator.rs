//! The dense accumulator of the sparse path, in which one row at a time is reduced.

use super::row::SparseRow;
use crossbeam::queue::SegQueue;
use staircase_arithmetic::kernel::Arithmetic;

/// The number of columns in a segment.
const SEGMENT: usize = 64;

/// A dense row, with marks where it may be non-zero. It is zero between uses.
pub(super) struct Accumulator<F: Arithmetic> {
    sums: Vec<F::Sum>,
    /// Non-zero where the sum may be. A byte for each column, as a store is cheaper than setting a
    /// bit.
    marks: Vec<u8>,
    /// Non-zero for each segment that may have marks, so that empty stretches are skipped quickly.
    segments: Vec<u8>,
    /// No column from `8 * end` on is marked.
    end: usize,
    /// The multiply-adds so far, plus a fixed charge for each row added.
    pub work: usize,
}

/// Accumulators that are not in use, for rows of so many columns.
pub(super) struct Accumulators<F: Arithmetic>(SegQueue<Accumulator<F>>, usize);

impl<F: Arithmetic> Accumulators<F> {
    pub fn new(columns: usize) -> Self {
        Self(SegQueue::new(), columns)
    }

    pub fn take(&self) -> Accumulator<F> {
        self.0.pop().unwrap_or_else(|| Accumulator::new(self.1))
    }

    /// Puts one back, and gives the work that was done in it.
    pub fn put(&self, mut accumulator: Accumulator<F>) -> usize {
        let work = std::mem::take(&mut accumulator.work);
        self.0.push(accumulator);
        work
    }
}

impl<F: Arithmetic> Accumulator<F> {
    pub fn new(columns: usize) -> Self {
        Self {
            sums: vec![F::Sum::default(); columns.next_multiple_of(SEGMENT)],
            marks: vec![0; columns.next_multiple_of(SEGMENT)],
            segments: vec![0; (columns / SEGMENT + 1).next_multiple_of(16)],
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
        if columns.len() < (last - first) / SEGMENT + 16 {
            let segments = &mut self.segments[..];
            columns.iter().for_each(|&column| segments[column as usize / SEGMENT] = 1);
        } else {
            self.segments[first / SEGMENT..=last / SEGMENT].fill(1);
        }
        self.end = self.end.max(last / 8 + 1);
        self.work += columns.len() + 12;
    }

    /// Moves `end` down from the start of a segment to the end of the last one that may have marks.
    #[inline(always)]
    fn skip_segments(&mut self) {
        let segment = self.end * 8 / SEGMENT;
        self.segments[segment] = 0;
        let words = &self.segments.as_chunks::<16>().0[..=segment / 16];
        let word = words.iter().rposition(|&word| u128::from_le_bytes(word) != 0);
        let after =
            |word: usize| 16 * word + u128::from_le_bytes(words[word]).ilog2() as usize / 8 + 1;
        self.end = word.map_or(0, after) * SEGMENT / 8;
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
                if last % (SEGMENT / 8) == 0 {
                    self.skip_segments();
                }
                continue;
            };
            *word = (marked ^ 1 << bit).to_le_bytes();
            let column = 8 * last + bit as usize / 8;
            let value = field.reduce_sum(std::mem::take(&mut self.sums[column]));
            if value != F::Value::default() {
                return Some((column, value));
            }
        }
    }

    /// Reduces the sum of `rows`. `reducer` gives the tail of the row that leads at a column, or
    /// else the column's number in the result. `None` once the work passes `budget`, which leaves
    /// the accumulator unfit for use.
    pub fn reduce<'a>(
        &mut self,
        field: &F,
        rows: [RowSlices<'_, F>; 2],
        reducer: impl Fn(usize) -> std::result::Result<RowSlices<'a, F>, u32>,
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
type RowSlices<'a, F> = (&'a [u32], &'a [<F as Arithmetic>::Value]);
