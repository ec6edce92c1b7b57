//! Random linear functionals that vanish on the reducers, and so see only the remainder of a row.
//! Building a pair of them costs one pass over the matrix.
//!
//! The free columns get random weights, and each pivot column gets the weight that makes its
//! reducer's weight zero. Then a row has the same weight as its remainder, and any other vector on
//! the free columns has that weight with probability 1/p.

use super::modular_matrix::ModularMatrix;
use super::row::{MatrixRow, count_below};
use super::weights::{Functional, WeightPair, inspecting_weights};
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::parallel;

/// The reducers that one thread weighs at a time.
const CHUNK: usize = 64;
/// Threads go through the columns in about so many windows, each of at least so many entries.
const WINDOWS: usize = 256;
const WINDOW_ENTRIES: usize = 1 << 15;

#[inline(always)]
fn add<F: Arithmetic>(field: &F, a: WeightPair<F>, b: WeightPair<F>) -> WeightPair<F> {
    field.gather_pairs(&[0, 1], &[field.one(); 2], &[a, b])
}

/// The weights at the columns of a strip, from position `first` on.
#[derive(Clone)]
struct Gathered<W> {
    strip: usize,
    first: usize,
    weights: Vec<W>,
}

/// A direct-mapped cache of the weights at the columns of recent strips. It makes the weight of
/// each further row of a strip a dense dot product.
struct StripWeights<F: Arithmetic>(Vec<Gathered<WeightPair<F>>>);

impl<F: Arithmetic> StripWeights<F> {
    fn new() -> Self {
        Self(vec![Gathered { strip: usize::MAX, first: 0, weights: Vec::new() }; 32])
    }

    /// The weight of the terms of `row` from position `from` on.
    #[inline(always)]
    fn weigh(
        &mut self,
        input: &ModularMatrix<F>,
        (row, from): (MatrixRow, usize),
        weights: &[WeightPair<F>],
    ) -> WeightPair<F> {
        let (columns, values) = (input.matrix.columns(row), &input.values(row)[from..]);
        if columns.len() < from + 24 {
            return input.field.gather_pairs(&columns[from..], values, weights);
        }
        let slot = (row.offset as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 59;
        let own = &mut self.0[slot as usize];
        if own.strip != row.offset || !(own.first..=own.first + own.weights.len()).contains(&from) {
            (own.strip, own.first) = (row.offset, from);
            own.weights.clear();
        }
        let missing = columns.get(own.first + own.weights.len()..).unwrap_or_default();
        own.weights.extend(missing.iter().map(|&column| weights[column as usize]));
        input.field.dot_pairs(values, &own.weights[from - own.first..])
    }
}

impl<F: Arithmetic> ModularMatrix<F> {
    /// The weight of every column, from those of the free ones.
    pub fn column_weights(&self, free: &[WeightPair<F>]) -> Vec<WeightPair<F>> {
        let matrix = &self.matrix;
        let windows = WINDOWS.min(matrix.pivot_entries() / WINDOW_ENTRIES);
        if windows >= 8 && parallel::threads() > 1 {
            return self.column_weights_by_windows(free, matrix.pivots.len().div_ceil(windows));
        }
        let (mut weights, mut cache) =
            (Vec::with_capacity(matrix.pivots.len()), StripWeights::new());
        for (column, &row) in matrix.pivots.iter().enumerate() {
            matrix.prefetch_pivot(column + 8);
            weights.push(match row.free_number() {
                Some(number) => free[number as usize],
                None => cache.weigh(self, (row, 0), &weights).map(|tail| self.field.neg(tail)),
            });
        }
        weights
    }

    /// The length and the weight of the part of a column's reducer whose weights are `known`.
    #[inline(always)]
    fn known_part(
        &self,
        column: usize,
        known: &[WeightPair<F>],
        cache: &mut StripWeights<F>,
    ) -> (u32, WeightPair<F>) {
        self.matrix.prefetch_pivot(column + 8);
        let row = self.matrix.pivots[column];
        if row.free_number().is_some() {
            return Default::default();
        }
        let len = count_below(self.matrix.columns(row), known.len() as u32) as u32;
        (len, cache.weigh(self, (MatrixRow { len, ..row }, 0), known))
    }

    /// Most of a reducer lies far below its lead. So while one thread finishes a window of columns
    /// in their order, the others weigh those parts for the next.
    fn column_weights_by_windows(
        &self,
        free: &[WeightPair<F>],
        width: usize,
    ) -> Vec<WeightPair<F>> {
        let (matrix, field, count) = (&self.matrix, &self.field, self.matrix.pivots.len());
        let (mut weights, mut known) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let mut caches = Vec::from_iter((0..parallel::threads()).map(|_| StripWeights::new()));
        let mut parts = vec![<(u32, WeightPair<F>)>::default(); width];
        let (mut next_parts, mut near) = (parts.clone(), StripWeights::new());
        for window in parallel::ranges(count, width) {
            let finish = || {
                for (column, &(len, below)) in window.clone().zip(&parts) {
                    let (row, len) = (matrix.pivots[column], len as usize);
                    if let Some(number) = row.free_number() {
                        weights.push(free[number as usize]);
                        continue;
                    }
                    let tail = match len == row.len as usize {
                        true => below,
                        false => add(field, below, near.weigh(self, (row, len), &weights)),
                    };
                    weights.push(tail.map(|tail| field.neg(tail)));
                }
            };
            let next = next_parts[..width.min(count - window.end)].chunks_mut(CHUNK);
            let next = (window.end..).step_by(CHUNK).zip(next);
            parallel::beside(finish, &mut caches, next, |cache, (first, parts)| {
                for (column, part) in (first..).zip(parts) {
                    *part = self.known_part(column, &known, cache);
                }
            });
            known.extend_from_slice(&weights[window]);
            std::mem::swap(&mut parts, &mut next_parts);
        }
        weights
    }

    /// The weight of each of `s_rows`, given the weight of every column.
    pub fn weigh_s_rows(&self, s_rows: &[u32], weights: &[WeightPair<F>]) -> Vec<WeightPair<F>> {
        let s_row = |position: usize| self.matrix.s_rows[s_rows[position] as usize];
        let mut by_strip: Vec<usize> = (0..s_rows.len()).collect();
        by_strip.sort_unstable_by_key(|&position| s_row(position).row.offset);
        let weigh = |positions: &[usize]| {
            let mut gathered = StripWeights::new();
            let whole = |&position: &usize| {
                let tail = gathered.weigh(self, (s_row(position).row, 0), weights);
                let lead = s_row(position).lead.map(|lead| weights[lead as usize]);
                add(&self.field, tail, lead.unwrap_or_default())
            };
            positions.iter().map(whole).collect::<Vec<_>>()
        };
        let mut found = vec![WeightPair::<F>::default(); s_rows.len()];
        let weighed = parallel::map(by_strip.chunks(128), weigh).into_iter().flatten();
        by_strip.iter().zip(weighed).for_each(|(&position, weight)| found[position] = weight);
        found
    }

    /// The weight of each S-row's remainder, given the weights of the free columns.
    pub fn s_row_weights(&self, free: &[WeightPair<F>]) -> Vec<WeightPair<F>> {
        self.weigh_s_rows(&self.matrix.all_s_rows(), &self.column_weights(free))
    }

    /// Enough functionals to inspect a worker's rows in this field.
    pub(super) fn draw_functionals(&self, seed: u64) -> Vec<Functional<F>> {
        let drawn = inspecting_weights(&self.field, self.matrix.free_columns, seed).into_iter();
        drawn.map(|free| Functional { s_rows: self.s_row_weights(&free), free }).collect()
    }
}
