//! A test of reduced rows that costs one pass over the matrix, however many rows there are.
//!
//! Give the free columns random weights, and give each pivot's column the weight that makes its
//! row weigh nothing. Then a row and its reduced form weigh the same, and any other form does so
//! with probability about 1/p.

use super::matrix::{Column, Row, SparseRow};
use super::share::Reduction;
use super::sweep::ALONE;
use crate::field::random::Random;
use crate::kernel::Arithmetic;

/// A wrong row passes with probability below 2 to the minus this.
const BITS: u32 = 44;

/// One choice of weights.
pub(super) struct Functional<V> {
    /// For each free column from the floor up.
    pub free: Vec<V>,
    /// What each source weighs.
    pub sources: Vec<V>,
}

impl<V: Copy> Functional<V> {
    pub fn weigh<F: Arithmetic<Value = V>>(&self, field: &F, row: &SparseRow<V>) -> V {
        let weights: Vec<V> = row.columns.iter().map(|&at| self.free[at as usize]).collect();
        field.dot(&weights, &row.values)
    }
}

impl<F: Arithmetic> Reduction<F> {
    /// Enough functionals for this field. Columns below `floor` weigh nothing.
    pub(super) fn draw_functionals(&self, floor: Column, seed: u64) -> Vec<Functional<F::Value>> {
        let (field, matrix, plan) = (&self.field, &*self.matrix, self.matrix.plan());
        let count = BITS.div_ceil(field.primes()[0].ilog2()) as usize;
        let mut random = Random::new(seed);
        let mut weights = vec![vec![F::Value::default(); matrix.pivots.len()]; count];
        // The weights along each strip, gathered once, so that a row is a dense product.
        let mut strips = vec![Vec::new(); plan.slots * count];
        let weigh = |row: Row, weights: &[F::Value], gathered: &mut Vec<F::Value>| {
            let missing = matrix.columns(row).iter().skip(gathered.len());
            gathered.extend(missing.map(|&column| weights[column as usize]));
            field.dot(gathered, self.values(row))
        };
        for (column, &row) in matrix.pivots.iter().enumerate().skip(floor as usize) {
            let slot = plan.steps[column].slot;
            let gathered = &mut strips[slot as usize * count..];
            for (weights, gathered) in weights.iter_mut().zip(gathered) {
                if slot == ALONE {
                    gathered.clear();
                }
                weights[column] = match row.free_number() {
                    Some(_) => field.value(|p| random.below(p)),
                    None => field.neg(weigh(row, weights, gathered)),
                };
            }
        }
        drop(strips);

        let mut by_strip: Vec<usize> = (0..matrix.sources.len()).collect();
        by_strip.sort_unstable_by_key(|&source| matrix.sources[source].row.map);
        let functional = |weights: Vec<F::Value>| {
            let mut sources = vec![F::Value::default(); by_strip.len()];
            let (mut strip, mut gathered) = (usize::MAX, Vec::new());
            for &index in &by_strip {
                let source = matrix.sources[index];
                if std::mem::replace(&mut strip, source.row.map) != source.row.map {
                    gathered.clear();
                }
                let lead = source.lead.map(|lead| weights[lead as usize]).unwrap_or_default();
                let tail = weigh(source.row, &weights, &mut gathered);
                sources[index] = field.dot(&[lead, tail], &[field.one(); 2]);
            }
            let columns = matrix.pivots.iter().zip(weights).skip(floor as usize);
            let free = columns.filter(|(row, _)| row.free_number().is_some());
            Functional { free: free.map(|(_, weight)| weight).collect(), sources }
        };
        weights.into_iter().map(functional).collect()
    }
}
