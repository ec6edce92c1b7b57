//! The reduction of one matrix, shared out as tasks.
//!
//! - `source` is what the tasks share: the matrix, or the recipe from which workers build it.
//! - `tasks` are the passes over it, and `checks` tests their results.
//! - `schedule` says where they run. This file hands them out, and takes the remainders in order.
//! - `span` finds what the S-rows add to the basis, mostly by a `search`.

mod checks;
mod schedule;
mod search;
mod source;
mod span;
mod tasks;
#[cfg(test)]
mod tests;

pub(super) use schedule::{is_small, suits_workers};
pub(super) use search::Confirmation;
pub(super) use source::Source;
pub use source::Survey;
pub(super) use span::{Expected, NewRows, Strategy};
pub use tasks::{SparseTask, SweepTask, Weighing};

use crate::linear::{
    BasisValues, Matrix, Method, ModularMatrix, Reduced, SPolynomialRow, Shape, SparseRow,
    product_nanoseconds,
};
use checks::{Inspector, are_rows_right, is_sweep_right};
use source::{Input, digest};
use staircase_arithmetic::kernel::Arithmetic;
use staircase_polynomials::Monomials;
use staircase_runtime::task::{Handle, Pace, Start, Task, run_in_order, submit};
use staircase_runtime::wire::{Key, Shared, Stale};
use staircase_runtime::{Context, Result, parallel};
use std::sync::Arc;
use std::time::{Duration, Instant};
use tasks::Lanes;

/// What sending out a sweep costs the coordinator, with a margin for its share of the matrix.
const SWEEP_WORTH_SENDING: Duration = Duration::from_millis(20);
/// The entries that each core copies at a time where nothing reduces them.
const COPIED_ENTRIES: usize = 1 << 17;

/// Takes the remainders of some lanes, and says whether more are wanted.
type Accept<'a, V> = &'a mut dyn FnMut(&Lanes, Reduced<V>) -> Result<bool>;
type SurveyHandle<F> = Handle<<Survey<F> as Task>::Output>;

pub(super) struct Reduction<F: Arithmetic> {
    input: Input<F>,
    field: F,
    pub shape: Shape,
    /// If the shape is a worker's, its task and the digest of its result.
    survey: Option<(Survey<F>, Key)>,
    /// The surveys on the other workers, which must not be withdrawn.
    builders: Vec<SurveyHandle<F>>,
    inspector: Inspector<F>,
}

/// A matrix that workers are building.
pub(super) struct Surveying<F: Arithmetic> {
    first: Survey<F>,
    handles: Vec<SurveyHandle<F>>,
    values: BasisValues<F>,
}

impl<F: Arithmetic> Surveying<F> {
    /// The matrix is taken to be `like` the last, which `added` so many rows, and to need about so
    /// many `rows` reduced.
    pub fn start(
        (source, values): (Shared<Source<F>>, &BasisValues<F>),
        (largest, last): (usize, Option<Stale>),
        (like, [added, rows]): (&Shape, [usize; 2]),
        context: &Context,
    ) -> Result<Self> {
        let input = Input {
            source,
            bytes: like.bytes() + values.bytes(),
            columns: like.columns,
            is_wide: true,
        };
        // After so many rows, the echelon step has left time for the last test to reach its worker.
        let last = last.filter(|_| added >= 8 * F::ROWS);
        let survey = |number| Survey { input: input.clone(), largest, number, last };
        // One more thread weighs the rows, and another may still be weighing the last round's.
        let threads = (rows.div_ceil(F::ROWS) + 2).min(context.width());
        let workers = threads.div_ceil(context.widest().max(1));
        let share = rows as f64 / rows.max(added).max(1) as f64;
        let workers = workers.min(schedule::crew::<F>(like, share, context).max(3)).max(2);
        let start = Start::now(&context.with_crew(workers));
        let handles = (0..workers).map(|number| submit(context, start, survey(number)));
        Ok(Self {
            first: survey(0),
            handles: handles.collect::<Result<_>>()?,
            values: values.clone(),
        })
    }

    /// With the monomials of the free columns. `None` if the matrix is too large.
    pub fn finish(mut self, context: &Context) -> Result<Option<(Reduction<F>, Monomials)>> {
        let Some((shape, free)) = self.handles.remove(0).wait()? else { return Ok(None) };
        let mut reduction = Reduction::of(self.first.input.source.clone(), shape, &self.values);
        reduction.survey = Some((self.first, digest(shape.s_rows, &free)));
        reduction.builders = self.handles;
        reduction.start_inspection(context)?;
        Ok(Some((reduction, free)))
    }
}

impl<F: Arithmetic> Reduction<F> {
    fn of(source: Shared<Source<F>>, shape: Shape, values: &BasisValues<F>) -> Self {
        Self {
            input: Input {
                source,
                bytes: shape.bytes() + values.bytes(),
                columns: shape.columns,
                is_wide: false,
            },
            field: values.field.clone(),
            shape,
            survey: None,
            builders: Vec::new(),
            inspector: Inspector::default(),
        }
    }

    /// Of a matrix that is sent as it is, if at all.
    pub fn new(matrix: &Arc<Matrix>, values: &BasisValues<F>) -> Self {
        Self::with_recipe(ModularMatrix::new(matrix.clone(), values.clone()), None)
    }

    pub fn with_recipe(matrix: ModularMatrix<F>, recipe: Option<super::recipe::Recipe<F>>) -> Self {
        let (shape, values) = (matrix.shape(), matrix.values.clone());
        Self::of(Source::new(recipe, Some(matrix)), shape, &values)
    }

    /// A small matrix is reduced in the calling thread.
    fn narrowed(&self, context: &Context) -> Context {
        let stays = self.survey.is_none() && is_small(&self.shape, context);
        if stays { context.for_tasks() } else { context.clone() }
    }

    /// Sweeps over each of `blocks`, and passes the remainders to `accept` in the same order.
    fn sweep(
        &mut self,
        blocks: impl Iterator<Item = Lanes> + Clone,
        pace: Pace,
        context: &Context,
        accept: Accept<F::Value>,
    ) -> Result<()> {
        let likely = if let Pace::About(count) = pace { count } else { blocks.size_hint().0 };
        // Where there is a worker for each sweep, its threads share that sweep.
        let is_wide = likely.saturating_mul(context.widest()) <= context.width();
        let input = Input { is_wide, ..self.input.clone() };
        let tasks = blocks.map(|lanes| SweepTask { input: input.clone(), lanes });
        let (mut taken, mut is_wanted) = (tasks.clone(), true);
        // A sweep's time depends on how many reducers its rows reach, which no size tells. So
        // sweeps stay here for as long as they are quick. The rows are the same either way.
        if context.is_clustered() && !context.splits_everything() && input.source.here().is_some() {
            let most = SWEEP_WORTH_SENDING.mul_f64(context.task_size_factor().min(1e6));
            let mut since = Instant::now();
            run_in_order(&context.with_own_threads(), pace, tasks, |block| {
                let (Some(task), is_quick) = (taken.next(), since.elapsed() < most) else {
                    return Ok(false);
                };
                is_wanted = accept(&task.lanes, Reduced::Dense(block))?;
                since = Instant::now();
                Ok(is_wanted && is_quick)
            })?;
        }
        let (before, mut count) = (context.worked(), 0);
        run_in_order(context, pace, taken.clone().take_while(|_| is_wanted), |block| {
            let Some(task) = taken.next() else { return Ok(false) };
            count += 1;
            if context.is_clustered() {
                let is_right = |field: &F, functionals: &[_]| {
                    functionals.iter().all(|one| is_sweep_right(field, one, &task.lanes, &block))
                };
                self.inspect(&task, is_right, context)?;
            }
            accept(&task.lanes, Reduced::Dense(block))
        })?;
        // A few sweeps are mixed with much else: weighing, building, or help from other threads.
        if count >= 4 * context.widest() && self.survey.is_some() {
            let products = (count * F::ROWS) as f64 * self.shape.pivot_entries as f64;
            context.calibrate(before, products * product_nanoseconds::<F>());
        }
        Ok(())
    }

    /// Reduces `s_rows`, which are likely to be all wanted if `is_certain`, and passes the
    /// remainders to `accept` in the same order.
    fn reduce(
        &mut self,
        s_rows: &[u32],
        is_certain: bool,
        (method, context): &(Method, Context),
        accept: Accept<F::Value>,
    ) -> Result<()> {
        let size = if let Method::Sparse { block_rows } = *method { block_rows } else { F::ROWS };
        let blocks = s_rows.chunks(size).map(|s_rows| Lanes { s_rows: s_rows.into(), seed: None });
        let pace = if is_certain { Pace::About(blocks.len()) } else { Pace::Tentative };
        if *method == Method::Sweeps {
            return self.sweep(blocks, pace, context, accept);
        }
        let input = self.input.clone();
        let mut taken = blocks.map(|lanes| SparseTask { input: input.clone(), lanes });
        run_in_order(context, pace, taken.clone(), |rows| {
            let Some(task) = taken.next() else { return Ok(false) };
            if context.is_clustered() {
                let is_right = |field: &F, functionals: &[_]| {
                    functionals.iter().all(|one| are_rows_right(field, one, &task.lanes, &rows))
                };
                self.inspect(&task, is_right, context)?;
            }
            accept(&task.lanes, Reduced::Sparse(rows))
        })
    }

    /// Reduces every S-row, by the method that suits the matrix.
    fn reduce_every_row(&mut self, context: &Context, accept: Accept<F::Value>) -> Result<()> {
        let all = Vec::from_iter(0..self.shape.s_rows as u32);
        let schedule = self.schedule(self.shape.choice.method, all.len(), context);
        self.reduce(&all, true, &schedule, accept)
    }

    /// Gives `take` the remainder of every S-row, some at a time.
    pub fn remainders(
        &mut self,
        context: &Context,
        take: &mut dyn FnMut(Vec<SparseRow<F::Value>>) -> Result<()>,
    ) -> Result<()> {
        if let Some(input @ ModularMatrix { matrix, .. }) = self.input.source.here()
            && matrix.free_columns == matrix.pivots.len()
            && matrix.s_rows.iter().all(|s| s.lead.is_none())
        {
            let copy = |row| SparseRow::without_zeros(matrix.columns(row), input.values(row));
            let (size, len) =
                (COPIED_ENTRIES * parallel::cores(), |s: &SPolynomialRow| s.row.len as usize + 1);
            return parallel::by_weight(&matrix.s_rows, size, len).into_iter().try_for_each(
                |s_rows| {
                    let size = s_rows.len().div_ceil(4 * parallel::cores());
                    take(parallel::tabulate(s_rows.len(), size, |at| copy(s_rows[at].row)))
                },
            );
        }
        self.reduce_every_row(&self.narrowed(context), &mut |lanes, reduced| {
            let mut rows = reduced.into_rows(F::ROWS);
            rows.truncate(lanes.s_rows.len());
            take(rows).map(|()| true)
        })
    }

    /// The same, all at once.
    pub fn reduce_all(mut self, context: &Context) -> Result<Vec<SparseRow<F::Value>>> {
        let mut all = Vec::new();
        self.remainders(context, &mut |mut rows| {
            all.append(&mut rows);
            Ok(())
        })?;
        Ok(all)
    }
}
