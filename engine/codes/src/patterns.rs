//! The combinations of a few rows of a matrix.

use super::matrices::{Matrix, Vector};
use staircase_arithmetic::kernel::Field;

/// The number of ways to choose `weight` of so many rows, with so many `scalars` for each.
pub fn count(rows: usize, weight: usize, scalars: f64) -> f64 {
    (0..weight)
        .fold(1.0, |all, at| all * rows.saturating_sub(at) as f64 / (at + 1) as f64 * scalars)
}

/// The non-zero elements of the field, if there are that few.
pub fn scalars<F: Field>(field: &F) -> f64 {
    (field.size() - 1) as f64
}

pub struct Patterns<'a, F: Field> {
    field: &'a F,
    rows: &'a [Vector<F>],
    /// The first factor is always 1.
    is_projective: bool,
    /// The rows so far, with their factors, and the sum at each depth.
    chosen: Vec<(usize, F::Value)>,
    sums: Matrix<F>,
}

/// Sees the rows and factors of a combination and its sum, and says whether to go on.
pub type Visit<'v, V> = &'v mut dyn FnMut(&[(usize, V)], &[V]) -> bool;

impl<'a, F: Field> Patterns<'a, F> {
    pub fn new(field: &'a F, rows: &'a [Vector<F>], start: Vector<F>, is_projective: bool) -> Self {
        Self { field, rows, is_projective, chosen: Vec::new(), sums: vec![start] }
    }

    /// Visits `start` plus each combination of `weight` rows, which begins with the rows of `prefix`.
    /// False if it was stopped.
    pub fn visit(&mut self, prefix: &[usize], weight: usize, visit: Visit<F::Value>) -> bool {
        let depth = self.chosen.len();
        if depth == weight {
            return visit(&self.chosen, &self.sums[depth]);
        } else if self.sums.len() == depth + 1 {
            self.sums.push(Vec::new());
        }
        let free = self.chosen.last().map_or(0, |last| last.0 + 1)
            ..(self.rows.len() + depth + 1).saturating_sub(weight);
        for row in prefix.get(depth).map_or(free, |&own| own..own + 1) {
            for code in 1..if self.is_projective && depth == 0 { 2 } else { self.field.size() } {
                let (factor, (before, after)) =
                    (self.field.element(&code.into()), self.sums.split_at_mut(depth + 1));
                after[0].clone_from(&before[depth]);
                self.field.add_multiple(&mut after[0], factor, &self.rows[row]);
                self.chosen.push((row, factor));
                let goes_on = self.visit(prefix, weight, visit);
                self.chosen.pop();
                if !goes_on {
                    return false;
                }
            }
        }
        true
    }
}
