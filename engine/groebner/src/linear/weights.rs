//! Linear functionals on rows. A functional is a *weight* for each column, and the weight of a row
//! is the functional's value at it. They come in pairs, so that one pass evaluates two.

use super::row::SparseRow;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::parallel;

/// A wrong row from a worker is accepted with probability at most `2^-INSPECTION_BITS`.
const INSPECTION_BITS: u32 = 44;
/// The columns of a block that one thread weighs, and that one product takes.
const WEIGHED_COLUMNS: [usize; 2] = [2048, 64];

/// A weight under each of two functionals.
pub type WeightPair<F> = [<F as Arithmetic>::Value; 2];

/// How many random pairs of functionals it takes for all of them to vanish on a given non-zero row
/// with probability at most `2^-bits`.
pub fn passes_needed(size: u64, bits: u32) -> usize {
    bits.div_ceil((u128::from(size) * u128::from(size)).ilog2()) as usize
}

pub fn random_weights<F: Arithmetic>(
    field: &F,
    count: usize,
    random: &mut Random,
) -> Vec<WeightPair<F>> {
    (0..count).map(|_| [(); 2].map(|()| field.random(random))).collect()
}

/// Enough random weights for so many columns to inspect a worker's rows in this field.
pub fn inspecting_weights<F: Arithmetic>(
    field: &F,
    count: usize,
    seed: u64,
) -> Vec<Vec<WeightPair<F>>> {
    let (passes, mut random) = (passes_needed(field.size(), INSPECTION_BITS), Random::new(seed));
    (0..passes).map(|_| random_weights(field, count, &mut random)).collect()
}

/// Minus the weights of the lanes of a block: `ROWS` values for each functional of each pair.
pub fn weigh_block<F: Arithmetic>(
    field: &F,
    block: &[F::Value],
    pairs: &[impl AsRef<[WeightPair<F>]> + Sync],
) -> Vec<F::Value> {
    let (zeros, [shared, depth]) = (vec![F::Sums::default(); 2 * pairs.len()], WEIGHED_COLUMNS);
    let columns = if pairs.is_empty() { 0 } else { block.len() / F::ROWS };
    let parts = parallel::map(parallel::ranges(columns, shared), |range| {
        let (mut sums, mut factors) = (zeros.clone(), vec![F::Factors::default(); depth]);
        for first in range.clone().step_by(depth) {
            let columns = first..range.end.min(first + depth);
            let factors = &mut factors[..columns.len()];
            for (lanes, factors) in block[first * F::ROWS..].chunks(F::ROWS).zip(&mut *factors) {
                if !field.negate(&field.pack(lanes), factors) {
                    *factors = F::Factors::default();
                }
            }
            for (pair, sums) in pairs.iter().zip(sums.chunks_exact_mut(2)) {
                let rows = pair.as_ref()[columns.clone()].iter().map(|weights| &weights[..]);
                field.add_products(sums, &[0, 1], factors, &Vec::from_iter(rows), 0);
            }
        }
        sums
    });
    let (mut total, mut weights) = (zeros, vec![F::Value::default(); 2 * pairs.len() * F::ROWS]);
    parts.into_iter().for_each(|mut sums| field.move_sums(&mut sums, &mut total));
    field.unpack(&total, &mut weights);
    weights
}

/// A pair of functionals that vanish on the reducers, for checking a worker's remainders.
pub struct Functional<F: Arithmetic> {
    /// The weight of each free column.
    pub free: Vec<WeightPair<F>>,
    /// The weight of each S-row, which its remainder must have too.
    pub s_rows: Vec<WeightPair<F>>,
}

impl<F: Arithmetic> Functional<F> {
    pub fn weigh(&self, field: &F, row: &SparseRow<F::Value>) -> WeightPair<F> {
        field.gather_pairs(&row.columns, &row.values, &self.free)
    }
}
