//! Splits the reduction of S-rows into tasks, and takes their remainders in order.

use super::basis_values::BasisValues;
use super::echelon::Reduced;
use super::matrix::Matrix;
use super::modular_matrix::ModularMatrix;
use super::plan::Method;
use super::row::SparseRow;
use super::tasks::{SparseTask, SweepRows, SweepTask};
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::task::{Pace, run_in_order};
use staircase_runtime::wire::Shared;
use staircase_runtime::{Context, Result, parallel};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// What sending out a sweep costs the coordinator, with a margin for its share of the matrix.
const SWEEP_WORTH_SENDING: Duration = Duration::from_millis(20);

/// Takes some S-rows with their remainders, and says whether more are wanted.
pub(super) type Accept<'a, V> = &'a mut dyn FnMut(&[u32], Reduced<V>) -> bool;

/// The reduction of one matrix. It owns the input that all of its tasks refer to.
pub struct Reduction<F: Arithmetic> {
    pub(super) input: Shared<ModularMatrix<F>>,
}

impl<F: Arithmetic> Reduction<F> {
    pub fn new(matrix: &Arc<Matrix>, values: &BasisValues<F>) -> Self {
        Self { input: Shared::new(ModularMatrix::new(matrix.clone(), values.clone())) }
    }

    /// The reduction of these S-rows alone, with only the reducers that they need.
    pub(super) fn pruned(&self, s_rows: &[u32]) -> Self {
        let s_rows: Vec<usize> = s_rows.iter().map(|&s_row| s_row as usize).collect();
        Self::new(&Arc::new(self.input.matrix.pruned(&s_rows)), &self.input.values)
    }

    /// Reduces `s_rows`, and passes the remainders to `accept` in the same order.
    pub(super) fn reduce(
        &self,
        s_rows: &[u32],
        method: Method,
        context: &Context,
        accept: Accept<F::Value>,
    ) -> Result<()> {
        let (method, context) = &self.input.schedule(method, s_rows.len(), context);
        let size = if let Method::Sparse { block_rows } = *method { block_rows } else { F::ROWS };
        let (blocks, mut taken) = (s_rows.chunks(size).map(Vec::from), s_rows.chunks(size));
        let mut accept = |reduced| Ok(accept(taken.next().unwrap_or_default(), reduced));
        if *method == Method::Sweeps {
            let sweep =
                |own| SweepTask { input: self.input.clone(), lanes: SweepRows::Listed(own) };
            let (mut done, mut is_wanted) = (0, true);
            // A sweep's time depends on how many reducers its rows reach, which no size tells. So
            // sweeps stay here for as long as they are quick. The rows are the same either way.
            if context.is_clustered() && !context.splits_everything() {
                let (most, mut since) = (
                    SWEEP_WORTH_SENDING.mul_f64(context.task_size_factor().min(1e6)),
                    Instant::now(),
                );
                run_in_order(
                    &context.with_own_threads(),
                    Pace::Tentative,
                    blocks.clone().map(sweep),
                    |values| {
                        let is_quick = since.elapsed() < most;
                        (done, is_wanted) = (done + 1, accept(Reduced::Dense(values))?);
                        since = Instant::now();
                        Ok(is_wanted && is_quick)
                    },
                )?;
            }
            let rest = blocks.skip(done).take_while(|_| is_wanted).map(sweep);
            return run_in_order(context, Pace::Tentative, rest, |values| {
                accept(Reduced::Dense(values))
            });
        }
        let blocks = blocks.map(|s_rows| SparseTask { input: self.input.clone(), s_rows });
        run_in_order(context, Pace::Tentative, blocks, |rows| accept(Reduced::Sparse(rows)))
    }

    /// The remainder of every S-row.
    pub fn reduce_all(&self, context: &Context) -> Result<Vec<SparseRow<F::Value>>> {
        let (context, matrix) = (&self.input.round_context(context), &self.input.matrix);
        if matrix.free_columns == matrix.pivots.len()
            && matrix.s_rows.iter().all(|s| s.lead.is_none())
        {
            let copy = |row| SparseRow::without_zeros(matrix.columns(row), self.input.values(row));
            return Ok(parallel::tabulate(matrix.s_rows.len(), 32, |i| copy(matrix.s_rows[i].row)));
        }
        let (mut rows, method) = (Vec::new(), self.input.choose().method);
        self.reduce(&matrix.all_s_rows(), method, context, &mut |s_rows, reduced| {
            rows.extend(reduced.into_rows(F::ROWS).into_iter().take(s_rows.len()));
            true
        })?;
        Ok(rows)
    }
}
