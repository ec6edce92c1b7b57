//! A sequence of tasks whose results are taken in order.

use super::Task;
use super::erased::{AnyOutput, AnyTask};
use super::handle::{AnyHandle, Start, typed};
use crate::{Context, Result};
use std::collections::VecDeque;

/// How likely the later tasks of a sequence are to be needed. It limits how many are started ahead
/// of the results that have been accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// Every task will be needed.
    Certain,
    /// Any result may turn out to be the last that is needed.
    Tentative,
    /// Like `Tentative`, but about so many are expected to be needed.
    About(usize),
}

impl Pace {
    /// How many tasks may be unfinished, and how many may be started but not yet accepted. If
    /// tasks may prove needless, these grow with the results `accepted`, so the waste stays a
    /// fraction of the whole.
    fn window(self, context: &Context, accepted: usize) -> [usize; 2] {
        let width = context.width();
        if let Self::About(expected) = self {
            // Past the estimate, the tasks in flight double with each wave.
            let most = expected.abs_diff(accepted) + usize::from(accepted >= expected);
            return Self::Tentative.window(context, usize::MAX).map(|size| size.min(most));
        }
        if context.is_clustered() {
            // A second task for each thread hides the network's delay. Finished tasks queue behind
            // a slow one with their inputs in memory, so that queue has a limit too.
            let each = if self == Self::Tentative && accepted == 0 { 1 } else { 2 };
            return [each * width, 2 * each * width];
        }
        [match self {
            _ if width == 1 => 1,
            Self::Certain => 8 * width,
            _ => width + (accepted / 3).min(width),
        }; 2]
    }

    /// How many more tasks to start. `pending` says of each that is started and not yet accepted
    /// whether it is done.
    pub fn room(
        self,
        context: &Context,
        accepted: usize,
        pending: impl ExactSizeIterator<Item = bool>,
    ) -> usize {
        let ([most_unfinished, most], count) = (self.window(context, accepted), pending.len());
        let unfinished = pending.filter(|is_done| !is_done).count();
        most_unfinished.saturating_sub(unfinished).min(most.saturating_sub(count))
    }
}

fn run(
    context: &Context,
    pace: Pace,
    next_task: &mut dyn FnMut() -> Option<Box<dyn AnyTask>>,
    accept: &mut dyn FnMut(AnyOutput) -> Result<bool>,
) -> Result<()> {
    // Without a pool, as inside most tasks, the tasks run one by one and bypass the journal.
    if context.pool_for_tasks().is_none() {
        while let Some(task) = next_task()
            && accept(task.run(context)?)?
        {}
        return Ok(());
    }
    let (mut pending, mut accepted) = (VecDeque::<AnyHandle>::new(), 0);
    let start = Start::now(context);
    loop {
        // The counter is read before the handles, so a task that finishes later ends the pause.
        let seen = context.news();
        let room = pace.room(context, accepted, pending.iter().map(AnyHandle::is_done));
        for task in std::iter::from_fn(&mut *next_task).take(room) {
            pending.push_back(AnyHandle::new(context, start, task)?);
        }
        let Some(first) = pending.front_mut() else { return Ok(()) };
        let Some(output) = first.poll()? else {
            first.pause(seen);
            continue;
        };
        pending.pop_front();
        accepted += 1;
        if !accept(output)? {
            return Ok(());
        }
    }
}

/// Runs `tasks` and gives their results to `accept` in order, until it returns `false` or the tasks
/// end. Tasks that are still running are then cancelled. `tasks` is read lazily and may be endless.
pub fn run_in_order<T: Task>(
    context: &Context,
    pace: Pace,
    tasks: impl IntoIterator<Item = T>,
    mut accept: impl FnMut(T::Output) -> Result<bool>,
) -> Result<()> {
    let mut tasks = tasks.into_iter().fuse();
    run(context, pace, &mut || Some(Box::new(tasks.next()?)), &mut |output| accept(typed(output)?))
}

/// The results of all of `tasks`, in order.
pub fn run_all<T: Task>(
    context: &Context,
    pace: Pace,
    tasks: impl IntoIterator<Item = T>,
) -> Result<Vec<T::Output>> {
    let mut outputs = Vec::new();
    run_in_order(context, pace, tasks, |output| {
        outputs.push(output);
        Ok(true)
    })?;
    Ok(outputs)
}
