//! A matrix that multiplies many single vectors, modulo a prime below 2^31.
//!
//! Two entries share a 64-bit lane, so one load serves sixteen rows. Overflow: as in `tile`, eight
//! products and a carried low half stay below 2^63.

use super::octet::{Lanes, Octet};
use super::{Kernel, Vectorised};
use crate::parallel;
use std::array::from_fn;

const ROWS: usize = 16;
const FOLD: usize = 8;
/// Entries that are worth a thread.
const ENTRIES_A_THREAD: usize = 1 << 20;

/// For each block of rows, its columns.
pub(crate) struct PackedMatrix(Vec<Vec<Lanes>>);

struct Block<'a>(&'a [Lanes], &'a [[i32; 1]]);

#[inline(always)]
fn add<O: Octet>(sums: &mut [O; 2], column: &Lanes, value: &[i32; 1]) {
    let (column, value) = (O::load(column), O::spread(value));
    *sums = [sums[0].add(column.mul(value)), sums[1].add(column.high().mul(value))];
}

impl Vectorised for Block<'_> {
    type Output = [[Lanes; 2]; 2];

    #[inline(always)]
    fn run<O: Octet>(self) -> Self::Output {
        let (mut high, mut low) = ([O::zero(); 2], [O::zero(); 2]);
        for (columns, values) in self.0.chunks(FOLD).zip(self.1.chunks(FOLD)) {
            match (columns.first_chunk::<FOLD>(), values.first_chunk::<FOLD>()) {
                (Some(columns), Some(values)) => {
                    for k in 0..FOLD {
                        add(&mut low, &columns[k], &values[k]);
                    }
                }
                _ => {
                    for (column, value) in columns.iter().zip(values) {
                        add(&mut low, column, value);
                    }
                }
            }
            high = [high[0].add(low[0].high()), high[1].add(low[1].high())];
            low = [low[0].low(), low[1].low()];
        }
        [[high[0].store(), low[0].store()], [high[1].store(), low[1].store()]]
    }
}

impl PackedMatrix {
    /// The rows have one length.
    pub fn new(rows: &[&[[i32; 1]]]) -> Self {
        let block = |rows: &[&[[i32; 1]]]| {
            let entry = |row: usize, at: usize| rows.get(row).map_or(0, |row| row[at][0]);
            let lane = |i, at| i64::from(entry(i + 8, at)) << 32 | i64::from(entry(i, at) as u32);
            (0..rows[0].len()).map(|at| Lanes(from_fn(|i| lane(i, at)))).collect()
        };
        Self(rows.chunks(ROWS).map(block).collect())
    }

    /// For each row, and some more: the sums of the high and the low halves of its products.
    pub(super) fn halves(
        &self,
        vector: &[[i32; 1]],
        kernel: Kernel,
    ) -> impl Iterator<Item = [i64; 2]> {
        let block = |index: usize| kernel.dispatch(Block(&self.0[index], vector));
        let share = ENTRIES_A_THREAD.div_ceil(ROWS * vector.len().max(1));
        let sums = match self.0.len() > share {
            true => parallel::tabulate(self.0.len(), share, block),
            false => (0..self.0.len()).map(block).collect(),
        };
        sums.into_iter()
            .flatten()
            .flat_map(|[high, low]| (0..8).map(move |i| [high.0[i], low.0[i]]))
    }
}
