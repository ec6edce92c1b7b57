//! Where the tasks of a matrix run: in the calling thread, on this process's threads, or on workers.

use super::Reduction;
use crate::linear::{Method, SPARSE_BLOCK_WORK, Shape, product_nanoseconds};
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::Context;

/// With fewer entries and columns than this, handing out tasks costs more than it saves.
pub(super) const SMALL: usize = 20_000;
/// A sparse task that is stored or sent to a worker has this many blocks, to repay its overhead.
const SPARSE_BLOCKS_PER_STORED_TASK: usize = 64;
/// A matrix that this process has built goes to no more workers than get so many entries to handle
/// for each of its bytes, since each of them must build or fetch it too.
const WORK_PER_BYTE: usize = 8;
/// Workers alone build a matrix with so many entries for each in its lists of columns, if it has so
/// many times `smallest_round` entries, or its sweeps together handle so many times.
const REMOTE_DENSITY: usize = 4;
const REMOTE_SIZE: usize = 5;
const REMOTE_WORK: usize = 25;

/// Whether the matrix is reduced in the calling thread, and leaves no checkpoint.
pub(in crate::f4) fn is_small(shape: &Shape, context: &Context) -> bool {
    shape.columns < SMALL && shape.entries < SMALL && !context.splits_everything()
}

/// Whether a matrix like this one, which `added` so many rows, is best left to workers. Each builds
/// it, so that must take less time than a sweep.
pub(in crate::f4) fn suits_workers<F: Arithmetic>(
    shape: &Shape,
    added: usize,
    context: &Context,
) -> bool {
    let entries = shape.pivot_entries;
    let size =
        usize::max(entries / REMOTE_SIZE, (entries / REMOTE_WORK).saturating_mul(added / F::ROWS));
    let is_dense =
        shape.choice.method == Method::Sweeps && entries >= REMOTE_DENSITY * shape.list_entries;
    let is_large = context.backends().is_some_and(|backends| size >= backends.smallest_round);
    context.splits_everything() || is_dense && is_large
}

/// The workers that gain from a round's sweeps, which reduce `share` rows for each that they must
/// be sent. There are at least two, so that one checks the other.
pub(super) fn crew<F: Arithmetic>(shape: &Shape, share: f64, context: &Context) -> usize {
    let work = share * shape.pivot_entries as f64 * product_nanoseconds::<F>();
    context.best_crew(work, shape.free_columns * size_of::<F::Value>()).max(2)
}

impl<F: Arithmetic> Reduction<F> {
    /// A row uses each reducer at most once, so very few rows are cheaper on the sparse path.
    pub(super) fn are_few(&self, rows: usize) -> bool {
        let shape = &self.shape;
        rows < F::ROWS && rows as f64 * (shape.pivot_entries as f64) < shape.sweep_cost::<F>()
    }

    /// The method and the context for reducing `s_rows` rows.
    pub(super) fn schedule(
        &self,
        method: Method,
        s_rows: usize,
        context: &Context,
    ) -> (Method, Context) {
        let shape = &self.shape;
        let method = if self.are_few(s_rows) { Method::Sparse { block_rows: 1 } } else { method };
        let smallest = context.backends().map_or(0, |backends| backends.smallest_round);
        if smallest == 0 {
            return (method, context.clone());
        }
        let (stored, blocks, block_work, most) = match method {
            Method::Sparse { block_rows } => {
                let block_rows = block_rows.saturating_mul(SPARSE_BLOCKS_PER_STORED_TASK);
                let work = SPARSE_BLOCKS_PER_STORED_TASK * SPARSE_BLOCK_WORK as usize;
                (Method::Sparse { block_rows }, s_rows / block_rows, work, usize::MAX)
            }
            Method::Sweeps => {
                let most = crew::<F>(shape, 1.0, context);
                (method, s_rows.div_ceil(F::ROWS), shape.pivot_entries, most)
            }
        };
        let repaid = |bytes: usize| blocks.saturating_mul(block_work) / (WORK_PER_BYTE * bytes + 1);
        let copies = repaid(shape.bytes());
        let on_workers = |workers: usize| (stored, context.with_crew(workers.min(most)));
        match self.input.source.here() {
            // A worker that joins now needs the whole basis, and the rows after its own wait for it.
            None => {
                let workers = repaid(self.input.bytes).min(most).max(self.builders.len() + 1);
                (stored, context.with_crew(workers))
            }
            Some(_) if blocks > 1 && block_work >= smallest && copies > 0 => on_workers(copies),
            Some(_) => (method, context.with_own_threads()),
        }
    }
}
