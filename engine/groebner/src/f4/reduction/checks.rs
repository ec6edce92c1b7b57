//! Functionals that test the workers' remainders, and that confirm a span to be complete.
//!
//! A remainder is accepted if it has the weight of its S-row under the *inspecting* functionals. If
//! this process has not built the matrix, a worker weighs the S-rows. Then a second worker must
//! agree with that one before the round is stored: its functionals are those that confirm the span,
//! plus a secret multiple of the inspecting ones. When results contradict each other, this process
//! builds the matrix after all, to find the wrong one.

use super::Reduction;
use super::tasks::{Lanes, Weighing};
use crate::linear::SparseRow;
use crate::linear::weights::{Functional, WeightPair, inspecting_weights, weigh_block};
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::task::{Handle, Start, Task, dispute, submit};
use staircase_runtime::{Context, Error, Result};

/// A weighing that has been started.
pub(super) struct Started<F: Arithmetic> {
    task: Weighing<F>,
    handle: Handle<<Weighing<F> as Task>::Output>,
    is_remote: bool,
}

pub(super) struct Inspector<F: Arithmetic> {
    started: Vec<Started<F>>,
    functionals: Vec<Functional<F>>,
    /// Those that workers have done, and the worker of the first.
    remote: Vec<Weighing<F>>,
    worker: Option<u64>,
}

impl<F: Arithmetic> Default for Inspector<F> {
    fn default() -> Self {
        Self { started: Vec::new(), functionals: Vec::new(), remote: Vec::new(), worker: None }
    }
}

/// Functionals that vanish on a span, while they are applied to the S-rows.
pub(super) struct Test<F: Arithmetic> {
    started: Vec<Started<F>>,
    /// The weights of S-rows that are in the span, if those are not zero.
    expected: Option<Vec<WeightPair<F>>>,
}

impl<F: Arithmetic> Test<F> {
    pub fn is_done(&self) -> bool {
        self.started.iter().all(|started| started.handle.is_done())
    }
}

impl<F: Arithmetic> Reduction<F> {
    /// Whether workers weigh the S-rows. A lone worker cannot be its own check.
    pub(super) fn weighs_remotely(&self, context: &Context) -> bool {
        self.input.source.here().is_none() && !context.has_lone_worker()
    }

    fn start_weighing(
        &self,
        free: Vec<WeightPair<F>>,
        number: usize,
        context: &Context,
    ) -> Result<Started<F>> {
        let is_remote = self.weighs_remotely(context);
        // It waits for a worker that has the matrix, as building one takes longer.
        let context = &if is_remote { context.with_crew(1) } else { context.with_own_threads() };
        if !is_remote {
            self.input.source.matrix(context)?;
        }
        let free = free.into_flattened();
        let task = || Weighing { input: self.input.clone(), free: free.clone(), number };
        let start = Start { avoided: self.inspector.worker, ..Start::urgent(context) };
        Ok(Started { task: task(), handle: submit(context, start, task())?, is_remote })
    }

    /// The weight of each S-row, and the worker that found them.
    fn finish_weighing(
        &mut self,
        Started { task, handle, is_remote }: Started<F>,
        context: &Context,
    ) -> Result<(Vec<WeightPair<F>>, Option<u64>)> {
        let ((digest, weights), worker) = handle.wait_with_worker()?;
        self.inspector.remote.extend(is_remote.then_some(task));
        let fits = weights.len() == 2 * self.shape.s_rows && self.field.are_reduced(&weights);
        if !fits || self.survey.as_ref().is_some_and(|survey| Some(survey.1) != digest) {
            return Err(self.blame(context));
        }
        Ok((weights.as_chunks().0.to_vec(), worker))
    }

    /// Computes the workers' survey and weights again here, and fails if one was wrong.
    pub(super) fn audit(&self, context: &Context) -> Result<()> {
        self.survey.iter().try_for_each(|(survey, _)| dispute(context, survey))?;
        self.inspector.remote.iter().try_for_each(|weighing| dispute(context, weighing))
    }

    /// The error for results that contradict each other.
    pub(super) fn blame(&self, context: &Context) -> Error {
        let unexplained = || Error::Failed("the results of a round contradict each other".into());
        self.audit(context).err().unwrap_or_else(unexplained)
    }

    /// Draws the inspecting functionals, unless that has been done.
    pub(super) fn start_inspection(&mut self, context: &Context) -> Result<()> {
        if self.inspector.started.is_empty() && self.inspector.functionals.is_empty() {
            let (columns, seed) = (self.shape.free_columns, context.inspection_seed());
            for free in inspecting_weights(&self.field, columns, seed) {
                let started = self.start_weighing(free, 0, context)?;
                self.inspector.started.push(started);
            }
        }
        Ok(())
    }

    fn await_inspection(&mut self, context: &Context) -> Result<()> {
        self.start_inspection(context)?;
        for started in std::mem::take(&mut self.inspector.started) {
            let free = started.task.free.as_chunks().0.to_vec();
            let (s_rows, worker) = self.finish_weighing(started, context)?;
            self.inspector.worker = self.inspector.worker.or(worker);
            self.inspector.functionals.push(Functional { free, s_rows });
        }
        Ok(())
    }

    /// Fails unless the result of `task` `is_right` under the inspecting functionals.
    pub(super) fn inspect(
        &mut self,
        task: &impl Task,
        is_right: impl Fn(&F, &[Functional<F>]) -> bool,
        context: &Context,
    ) -> Result<()> {
        self.await_inspection(context)?;
        if is_right(&self.field, &self.inspector.functionals) {
            return Ok(());
        }
        Err(dispute(context, task).err().unwrap_or_else(|| self.blame(context)))
    }

    /// `functionals` are given on the free columns, and vanish on the span.
    pub(super) fn start_test(
        &mut self,
        mut functionals: Vec<Vec<WeightPair<F>>>,
        context: &Context,
    ) -> Result<Test<F>> {
        let mut expected = None;
        if self.survey.is_some() {
            self.await_inspection(context)?;
            let (field, Functional { free, s_rows }) =
                (&self.field, &self.inspector.functionals[0]);
            let mut random = Random::new(Random::derive(context.inspection_seed(), 1));
            let mut draws = std::iter::repeat_with(|| field.random(&mut random));
            let secret = draws.find(|&value| value != F::Value::default()).unwrap_or_default();
            for own in &mut functionals {
                field.add_multiple(own.as_flattened_mut(), secret, free.as_flattened());
            }
            field.scale(expected.insert(s_rows.clone()).as_flattened_mut(), secret);
        }
        let started = functionals.into_iter().map(|free| self.start_weighing(free, 1, context));
        Ok(Test { started: started.collect::<Result<_>>()?, expected })
    }

    /// The S-rows outside the span. Those that are `in_span` for sure cannot be among them.
    pub(super) fn finish_test(
        &mut self,
        Test { started, expected }: Test<F>,
        in_span: &[bool],
        context: &Context,
    ) -> Result<Vec<u32>> {
        let expected = expected.unwrap_or_else(|| vec![Default::default(); self.shape.s_rows]);
        let mut is_outside = vec![false; self.shape.s_rows];
        for started in started {
            let weights = self.finish_weighing(started, context)?.0;
            let differ = weights.iter().zip(&expected).map(|(found, expected)| found != expected);
            is_outside.iter_mut().zip(differ).for_each(|(outside, differs)| *outside |= differs);
        }
        let outside = (0..).zip(is_outside).filter(|row| row.1).map(|row| row.0);
        let outside: Vec<u32> = outside.collect();
        match outside.iter().any(|&s_row| in_span[s_row as usize]) {
            true => Err(self.blame(context)),
            false => Ok(outside),
        }
    }

    /// Has a second worker agree with the inspecting one, where no test of the span has done that.
    pub(super) fn cross_check(&mut self, context: &Context) -> Result<()> {
        if self.survey.is_some() {
            let zeros = vec![WeightPair::<F>::default(); self.shape.free_columns];
            let test = self.start_test(vec![zeros], context)?;
            self.finish_test(test, &vec![true; self.shape.s_rows], context)?;
        }
        Ok(())
    }
}

/// Whether `block` has the weights of the combinations that `lanes` describes.
pub(super) fn is_sweep_right<F: Arithmetic>(
    field: &F,
    Functional { free, s_rows }: &Functional<F>,
    lanes: &Lanes,
    block: &[F::Value],
) -> bool {
    if block.len() != free.len() * F::ROWS || !field.are_reduced(block) {
        return false;
    }
    let chosen = lanes.chosen(s_rows.len());
    let mut multipliers = vec![F::Value::default(); chosen.len() * F::ROWS];
    for (&s_row, multipliers) in chosen.iter().zip(multipliers.chunks_exact_mut(F::ROWS)) {
        lanes.write_multipliers(field, s_row, multipliers);
    }
    let weights = Vec::from_iter(chosen.iter().map(|&s_row| s_rows[s_row as usize]));
    let expected = weigh_block(field, &multipliers, &[weights]).into_iter();
    expected.map(|weight| field.neg(weight)).eq(weigh_block(field, block, &[free]))
}

/// Whether `rows` have the weights of the S-rows in `lanes`.
pub(super) fn are_rows_right<F: Arithmetic>(
    field: &F,
    functional: &Functional<F>,
    lanes: &Lanes,
    rows: &[SparseRow<F::Value>],
) -> bool {
    let is_right = |(row, &s_row): (&SparseRow<F::Value>, &u32)| {
        row.columns.last().is_none_or(|&last| (last as usize) < functional.free.len())
            && field.are_reduced(&row.values)
            && functional.weigh(field, row) == functional.s_rows[s_row as usize]
    };
    rows.len() == lanes.s_rows.len() && rows.iter().zip(&lanes.s_rows).all(is_right)
}
