//! Square matrices, stored by rows.

mod characteristic;
mod determinant;
mod lu;

pub(crate) use characteristic::characteristic_polynomial;
pub(crate) use determinant::{BLOCKED_SIZE, determinant, determinant_cost};
pub(crate) use lu::Lu;

use crate::kernel::Field;

enum Pivot {
    Row(usize),
    /// The rest of the column is zero.
    None,
    /// The lanes need different rows.
    Mixed,
}

fn pivot<F: Field>(matrix: &[F::Value], size: usize, column: usize, first: usize) -> Pivot {
    let entry = |row: usize| matrix[row * size + column];
    match (first..size).find(|&row| F::is_unit(entry(row))) {
        Some(row) => Pivot::Row(row),
        None if (first..size).all(|row| F::is_zero(entry(row))) => Pivot::None,
        None => Pivot::Mixed,
    }
}

fn swap_rows<T>(matrix: &mut [T], size: usize, upper: usize, lower: usize) {
    let (head, tail) = matrix.split_at_mut(lower * size);
    head[upper * size..][..size].swap_with_slice(&mut tail[..size]);
}

#[cfg(test)]
mod tests;
