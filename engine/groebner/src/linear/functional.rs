//! Random linear functionals that vanish on the reducers, and so see only the remainder of a row.
//! Building a pair of them costs one pass over the matrix.
//!
//! The free columns get random weights, and each pivot column gets the weight that makes its
//! reducer's weight zero. Then a row has the same weight as its remainder, and any other vector on
//! the free columns has that weight with probability 1/p.

use super::modular_matrix::ModularMatrix;
use super::row::MatrixRow;
use super::weights::{Functional, WeightPair, inspecting_weights, weigh_terms};
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::parallel;

/// The reducers that one thread weighs at a time.
const CHUNK: usize = 128;

#[inline(always)]
fn add<F: Arithmetic>(field: &F, a: WeightPair<F>, b: WeightPair<F>) -> WeightPair<F> {
    weigh_terms(field, &[0, 1], &[field.one(); 2], &[a, b])
}

/// A direct-mapped cache of the weights at the columns of recent strips. It makes the weight of
/// each further row of a strip a dense dot product.
struct StripWeights<F: Arithmetic>([(usize, Vec<WeightPair<F>>); 32]);

impl<F: Arithmetic> StripWeights<F> {
    fn new() -> Self {
        Self(std::array::from_fn(|_| (usize::MAX, Vec::new())))
    }

    #[inline(always)]
    fn weigh(
        &mut self,
        input: &ModularMatrix<F>,
        row: MatrixRow,
        weights: &[WeightPair<F>],
    ) -> WeightPair<F> {
        let (columns, values) = (input.matrix.columns(row), input.values(row));
        if columns.len() < 24 {
            return weigh_terms(&input.field, columns, values, weights);
        }
        let slot = (row.offset as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 59;
        let (strip, gathered) = &mut self.0[slot as usize];
        if std::mem::replace(strip, row.offset) != row.offset {
            gathered.clear();
        }
        let missing = columns.get(gathered.len()..).unwrap_or_default();
        gathered.extend(missing.iter().map(|&column| weights[column as usize]));
        input.field.dot_pairs(values, gathered)
    }
}

impl<F: Arithmetic> ModularMatrix<F> {
    /// The weight of every column, from those of the free ones.
    pub fn column_weights(&self, free: &[WeightPair<F>]) -> Vec<WeightPair<F>> {
        let (matrix, field, threads) = (&self.matrix, &self.field, parallel::threads());
        let mut weights = Vec::with_capacity(matrix.pivots.len());
        let mut caches: Vec<_> = (0..threads).map(|_| StripWeights::new()).collect();
        let is_parallel = threads > 1 && matrix.pivot_entries() > 16 * matrix.pivots.len();
        for window in parallel::ranges(matrix.pivots.len(), CHUNK * threads) {
            // Most of a reducer lies below the window, where the weights are already known, so
            // threads can weigh that part. The rest is added in column order.
            let below = |(first, gathered): (usize, &mut StripWeights<F>)| {
                let own = (first..window.end.min(first + CHUNK)).map(|column| {
                    matrix.prefetch_pivot(column + 8);
                    let row = matrix.pivots[column];
                    let columns =
                        if row.free_number().is_some() { &[] } else { matrix.columns(row) };
                    let within =
                        columns.iter().rev().take_while(|&&at| at as usize >= window.start);
                    let len = (columns.len() - within.count()) as u32;
                    let weight =
                        (len > 0).then(|| gathered.weigh(self, MatrixRow { len, ..row }, &weights));
                    (len as usize, weight.unwrap_or_default())
                });
                own.collect::<Vec<_>>()
            };
            let parts = window.clone().step_by(CHUNK).zip(&mut caches).filter(|_| is_parallel);
            let mut parts = parallel::map(parts, below).into_iter().flatten();
            for column in window {
                let (row, part) = (matrix.pivots[column], parts.next());
                if let Some(number) = row.free_number() {
                    weights.push(free[number as usize]);
                    continue;
                }
                let rest = if let Some((len, below)) = part {
                    let (columns, values) = (&matrix.columns(row)[len..], &self.values(row)[len..]);
                    add(field, below, weigh_terms(field, columns, values, &weights))
                } else {
                    matrix.prefetch_pivot(column + 8);
                    caches[0].weigh(self, row, &weights)
                };
                weights.push(rest.map(|rest| field.neg(rest)));
            }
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
                let tail = gathered.weigh(self, s_row(position).row, weights);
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
