//! Picks the S-rows that a round needs from their terms of top degree alone.

use super::modular_matrix::ModularMatrix;
use super::sparse_echelon::SparseEchelon;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::{Context, Result, parallel};

/// The S-rows whose terms of top degree are reduced between two checks of the budget.
const ROWS_PER_CHECK: usize = 128;
/// Those that a thread takes at a time.
const ROWS_PER_PART: usize = 8;

impl<F: Arithmetic> ModularMatrix<F> {
    /// The earliest S-rows whose remainders are independent in the top degree. It stops early if
    /// that costs more than about `budget` for each row. Unless there is a degree fall, these rows
    /// are all that the round needs.
    pub fn independent_in_top_degree(&self, budget: usize, context: &Context) -> Result<Vec<u32>> {
        let matrix = &self.matrix;
        let mut echelon = SparseEchelon::new(&self.field, matrix.free_columns);
        let (mut independent, mut work) = (Vec::new(), 0);
        // The work must not depend on the threads, so even one takes these two steps.
        let reduce = |echelon: &SparseEchelon<F>, s_rows: &[u32]| {
            let mut accumulator = self.accumulators.take();
            let most = 4 * budget * s_rows.len();
            let top = |&s_row: &u32| {
                self.reduce_sparse(s_row, matrix.top_degree_start, &mut accumulator, most)
            };
            let mut rows: Vec<_> = s_rows.iter().map(top).collect::<Option<_>>()?;
            let work = rows.iter_mut().map(|row| echelon.reduce(row, matrix.free_columns));
            Some((work.sum::<usize>() + self.accumulators.put(accumulator), rows))
        };
        let all_s_rows = matrix.all_s_rows();
        // Each group adds to the allowance. The first is small, so that giving up costs little.
        let (first, rest) = all_s_rows.split_at(all_s_rows.len().min(8));
        let mut allowed = ROWS_PER_CHECK * budget;
        for group in std::iter::once(first).chain(rest.chunks(ROWS_PER_CHECK)) {
            context.check_cancelled()?;
            allowed += group.len() * budget;
            let parts = parallel::map(group.chunks(ROWS_PER_PART), |some| reduce(&echelon, some));
            for (s_rows, part) in group.chunks(ROWS_PER_PART).zip(parts) {
                let Some((spent, rows)) = part else { return Ok(independent) };
                work += spent;
                for (&s_row, row) in s_rows.iter().zip(rows) {
                    independent.extend((echelon.insert(row) == Some(true)).then_some(s_row));
                }
            }
            if work + echelon.work > allowed {
                break;
            }
        }
        Ok(independent)
    }
}
