//! The updates that a sweep leaves to other threads, as it will not read their columns for a while.

use super::row::count_below;
use staircase_arithmetic::kernel::Arithmetic;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

/// An update of fewer columns does not repay the copy of its multipliers.
const SHORTEST: usize = 32;
/// The most multipliers that wait.
const MOST_FACTORS: usize = 1 << 15;
/// A large update is cut into parts of so many reducers and columns.
const PART: (usize, usize) = (64, 1024);
/// The multiply-adds in each lane that a thread takes at a time.
const SHARE: usize = 1 << 14;

/// The arguments of `Arithmetic::add_products`.
struct Update<'a> {
    columns: &'a [u32],
    reducers: Range<usize>,
    start: usize,
}

pub(super) struct Deferred<'a, F: Arithmetic> {
    /// Only columns below this one may wait.
    pub horizon: u32,
    updates: Vec<Update<'a>>,
    factors: Vec<F::Factors>,
    rows: Vec<&'a [F::Value]>,
    /// The first update of each share, the work in the last, and the shares that are taken.
    shares: Vec<usize>,
    work: usize,
    taken: AtomicUsize,
}

impl<'a, F: Arithmetic> Deferred<'a, F> {
    pub fn new() -> Self {
        let (horizon, updates, factors, rows, shares, work, taken) = Default::default();
        Self { horizon, updates, factors, rows, shares, work, taken }
    }

    pub fn clear(&mut self) {
        self.updates.clear();
        self.factors.clear();
        self.rows.clear();
        self.shares.clear();
        *self.taken.get_mut() = 0;
    }

    /// Keeps an update of the first few of `columns`, and says how many those are.
    #[inline]
    pub fn keep(
        &mut self,
        columns: &'a [u32],
        factors: &[F::Factors],
        rows: &[&'a [F::Value]],
        start: usize,
    ) -> usize {
        let is_long = self.horizon > 0 && columns.get(SHORTEST).is_some_and(|&c| c < self.horizon);
        if !is_long || self.factors.len() > MOST_FACTORS {
            return 0;
        }
        let far = count_below(columns, self.horizon);
        for (factors, rows) in factors.chunks(PART.0).zip(rows.chunks(PART.0)) {
            let reducers = self.rows.len()..self.rows.len() + rows.len();
            self.factors.extend_from_slice(factors);
            self.rows.extend_from_slice(rows);
            for (columns, start) in columns[..far].chunks(PART.1).zip((start..).step_by(PART.1)) {
                if self.shares.is_empty() || self.work >= SHARE {
                    self.shares.push(self.updates.len());
                    self.work = 0;
                }
                self.work += (rows.len() + 2) * columns.len();
                self.updates.push(Update { columns, reducers: reducers.clone(), start });
            }
        }
        far
    }

    /// Whether some updates have not been taken.
    pub fn has_work(&self) -> bool {
        self.taken.load(Ordering::Relaxed) < self.shares.len()
    }

    /// Adds updates to `sums` until all are taken. Each thread has sums of its own.
    pub fn apply(&self, field: &F, sums: &mut [F::Sums]) {
        loop {
            let share = self.taken.fetch_add(1, Ordering::Relaxed);
            let Some(&first) = self.shares.get(share) else { return };
            let end = self.shares.get(share + 1).copied().unwrap_or(self.updates.len());
            for Update { columns, reducers, start } in &self.updates[first..end] {
                let (factors, rows) =
                    (&self.factors[reducers.clone()], &self.rows[reducers.clone()]);
                field.add_products(sums, columns, factors, rows, *start);
            }
        }
    }
}
