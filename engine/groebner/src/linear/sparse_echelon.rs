//! An echelon form that grows by one sparse row at a time.

use super::accumulator::Accumulators;
use super::row::SparseRow;
use super::weights::WeightPair;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::{Context, Result, parallel};

/// The multiply-adds that repay a loop over threads.
const SMALLEST_SHARED: usize = 10_000;
/// The rows of each thread in one step of the back substitution.
const ROWS_PER_THREAD: usize = 16;

/// Monic rows with distinct leading columns.
pub(super) struct SparseEchelon<'a, F: Arithmetic> {
    field: &'a F,
    accumulators: Accumulators<F>,
    /// For each column, the number of the row that leads there.
    leading: Vec<Option<u32>>,
    rows: Vec<SparseRow<F::Value>>,
    pub entries: usize,
    /// The multiply-adds so far.
    pub work: usize,
    /// Those for each of the last few rows.
    row_work: usize,
}

impl<'a, F: Arithmetic> SparseEchelon<'a, F> {
    pub fn new(field: &'a F, columns: usize) -> Self {
        let (rows, entries, work, row_work) = Default::default();
        let accumulators = Accumulators::new(columns);
        Self { field, accumulators, leading: vec![None; columns], rows, entries, work, row_work }
    }

    pub fn rows(&self) -> &[SparseRow<F::Value>] {
        &self.rows
    }

    /// Sets the weights at the leading columns so that the functionals vanish on every row.
    pub fn annihilate(&self, weights: &mut [WeightPair<F>]) {
        for &number in self.leading.iter().flatten() {
            let SparseRow { columns, values } = &self.rows[number as usize];
            let Some((&lead, columns)) = columns.split_last() else { continue };
            let rest = self.field.gather_pairs(columns, values, weights);
            weights[lead as usize] = rest.map(|weight| self.field.neg(weight));
        }
    }

    /// Clears from `row` the leading columns below `end`, and gives the work of that.
    pub fn reduce(&self, row: &mut SparseRow<F::Value>, end: usize) -> usize {
        let leading = &self.leading[..end];
        let leader = |column: usize| leading.get(column).copied().flatten();
        if row.columns.iter().all(|&column| leader(column as usize).is_none()) {
            return 0;
        }
        let reducer = |column: usize| {
            let SparseRow { columns, values } =
                &self.rows[leader(column).ok_or(column as u32)? as usize];
            Ok((&columns[..columns.len() - 1], &values[..]))
        };
        let mut accumulator = self.accumulators.take();
        let rows = [(&row.columns[..], &row.values[..]), (&[], &[])];
        *row = accumulator.reduce(self.field, rows, reducer, usize::MAX).unwrap_or_default();
        self.accumulators.put(accumulator)
    }

    /// Has threads reduce `rows`, if the last ones were costly, and then calls `step` on each.
    fn each<T>(
        &mut self,
        mut rows: Vec<SparseRow<F::Value>>,
        end: usize,
        mut step: impl FnMut(&mut Self, SparseRow<F::Value>) -> T,
    ) -> Vec<T> {
        let (before, count) = (self.work, rows.len());
        if parallel::threads() > 1 && self.row_work * count >= SMALLEST_SHARED {
            let reduce = |rows: &mut [_]| rows.iter_mut().map(|row| self.reduce(row, end)).sum();
            let size = (SMALLEST_SHARED / 4).div_ceil(self.row_work);
            self.work +=
                parallel::map::<_, usize>(rows.chunks_mut(size), reduce).iter().sum::<usize>();
        }
        let results = rows.into_iter().map(|row| step(self, row)).collect();
        self.row_work = (self.work - before) / count.max(1);
        results
    }

    /// Adds rows, and says which were independent of those before them. `None` if the primes of a
    /// batch disagree.
    pub fn insert_rows(&mut self, rows: Vec<SparseRow<F::Value>>) -> Option<Vec<usize>> {
        let added = self.each(rows, self.leading.len(), Self::insert);
        let added: Vec<bool> = added.into_iter().collect::<Option<_>>()?;
        Some((0..added.len()).filter(|&row| added[row]).collect())
    }

    /// The same for one row.
    pub fn insert(&mut self, mut row: SparseRow<F::Value>) -> Option<bool> {
        self.work += self.reduce(&mut row, self.leading.len());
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

    /// The rows of the reduced echelon form.
    pub fn finish(mut self, context: &Context) -> Result<Vec<SparseRow<F::Value>>> {
        let leads = self.leading.iter().enumerate();
        let leads = Vec::from_iter(leads.filter_map(|(lead, &row)| Some((lead, row? as usize))));
        self.row_work = 0;
        for some in leads.chunks(ROWS_PER_THREAD * parallel::threads()) {
            context.check_cancelled()?;
            let rows = some.iter().map(|&(_, row)| std::mem::take(&mut self.rows[row])).collect();
            let mut places = some.iter();
            self.each(rows, some[0].0, |echelon, mut row| {
                let Some(&(lead, number)) = places.next() else { return };
                echelon.work += echelon.reduce(&mut row, lead);
                echelon.rows[number] = row;
            });
        }
        Ok(self.rows)
    }
}
