//! Determinants: small ones in all lanes at once, and large ones in blocks.

use super::{Lu, Pivot, pivot, swap_rows};
use crate::kernel::{Field, Ratio};
use crate::{Context, Result};

/// From this size, blocked elimination in each lane is faster than plain elimination in all.
pub(crate) const BLOCKED_SIZE: usize = 64;

/// About the nanoseconds for a matrix of this size.
pub(crate) fn determinant_cost<F: Field>(size: usize) -> f64 {
    let (blocked, size) = (size >= BLOCKED_SIZE, size as f64);
    F::PRODUCT_COST * size * size * (size * if blocked { 0.15 } else { 0.4 } + 10.0)
}

/// Overwrites the matrix. The denominator is zero if the lanes must be done apart.
pub(crate) fn determinant<F: Field>(
    field: &F,
    matrix: &mut [F::Value],
    size: usize,
    context: &Context,
) -> Result<Ratio<F>> {
    let (zero, one) = (F::Value::default(), field.one());
    if F::LANES == 1 && size >= BLOCKED_SIZE {
        let lu = Lu::new(field, matrix, size, context)?;
        return Ok([lu.map_or(zero, |lu| lu.determinant), one]);
    }
    let (mut above, mut below) = (one, one);
    for column in 0..size {
        match pivot::<F>(matrix, size, column, column) {
            Pivot::None => return Ok([zero, below]),
            Pivot::Mixed => return Ok([zero, zero]),
            Pivot::Row(row) if row == column => {}
            Pivot::Row(row) => {
                swap_rows(matrix, size, column, row);
                above = field.neg(above);
            }
        }
        let (source, rest) = matrix[column * size..].split_at_mut(size);
        let (lead, source) = (source[column], &source[column + 1..]);
        above = field.mul(above, lead);
        for row in rest.chunks_exact_mut(size) {
            if !F::is_zero(row[column]) {
                let factors = [lead, field.neg(row[column]), zero];
                field.combine(&mut row[column + 1..], factors, [source, source]);
                below = field.mul(below, lead);
            }
        }
    }
    Ok([above, below])
}
