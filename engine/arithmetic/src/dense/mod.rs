//! Dense square matrices modulo primes, stored by rows.
//!
//! `determinant` and `characteristic` eliminate at all the primes of a batch at once, while one
//! pivot row suits them all. `lu` is the blocked factorisation for large matrices modulo one prime.

mod characteristic;
mod combinations;
mod determinant;
mod lu;

pub use characteristic::characteristic_polynomial;
pub use combinations::combinations;
pub use determinant::{BLOCKED_SIZE, determinant, determinant_cost};
pub use lu::Lu;

use crate::kernel::Field;

/// The outcome of a search for a pivot in one column.
enum Pivot {
    Row(usize),
    /// The rest of the column is zero.
    None,
    /// The column is not zero, but no entry is non-zero modulo every prime of the batch.
    Mixed,
}

/// Looks for a pivot in `column`, from row `first` down.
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
