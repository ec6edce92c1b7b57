//! The product of two matrices, by the kernel of row reduction.

use crate::kernel::Arithmetic;

/// The rows and the columns that one call of the kernel takes.
const PANEL: [usize; 2] = [32, 512];

/// For each list of `multipliers`, the sum of its products with the first `width` entries of `rows`.
pub fn combinations<F: Arithmetic>(
    field: &F,
    multipliers: &[Vec<F::Value>],
    rows: &[&[F::Value]],
    width: usize,
) -> Vec<Vec<F::Value>> {
    let (zero, [depth, span]) = (F::Value::default(), PANEL);
    let columns: Vec<u32> = (0..span.min(width) as u32).collect();
    let (mut results, mut lanes) = (Vec::with_capacity(multipliers.len()), vec![zero; F::ROWS]);
    let mut factors = vec![F::Factors::default(); rows.len()];
    let mut block = vec![zero; columns.len() * F::ROWS];
    for some in multipliers.chunks(F::ROWS) {
        for (row, factors) in factors.iter_mut().enumerate() {
            lanes.iter_mut().zip(some).for_each(|(lane, own)| *lane = field.neg(own[row]));
            field.negate(&field.pack(&lanes), factors);
        }
        let first = results.len();
        results.resize_with(first + some.len(), || Vec::with_capacity(width));
        for start in (0..width).step_by(span) {
            let columns = &columns[..span.min(width - start)];
            let mut sums = vec![F::Sums::default(); columns.len()];
            for (factors, rows) in factors.chunks(depth).zip(rows.chunks(depth)) {
                field.add_products(&mut sums, columns, factors, rows, start);
            }
            field.unpack(&sums, &mut block);
            for (lane, result) in results[first..].iter_mut().enumerate() {
                result.extend(block[lane..].iter().step_by(F::ROWS).take(columns.len()));
            }
        }
    }
    results
}
