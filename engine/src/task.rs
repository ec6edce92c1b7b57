//! Tasks, and the executor that runs them.
//!
//! An operation is sequential code that hands over `Work` and takes the results in order. It
//! never knows where the work ran.

use crate::{Context, Error, Result};
use crossbeam::channel::{Receiver, Sender, unbounded};
use std::any::Any;
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

/// A pure function of its own fields, which follow from the job, its seed and the place in the
/// algorithm, never from timing or the number of workers.
pub(crate) trait Work: Send + Sync + 'static {
    type Output: Send + 'static;

    fn run(&self, context: &Context) -> Result<Self::Output>;
}

type AnyOutput = Box<dyn Any + Send>;
type Reply = (usize, Result<AnyOutput>);

trait AnyWork: Send + Sync {
    fn run(&self, context: &Context) -> Result<AnyOutput>;
}

impl<W: Work> AnyWork for W {
    fn run(&self, context: &Context) -> Result<AnyOutput> {
        Ok(Box::new(Work::run(self, context)?))
    }
}

/// Work of any kind, with the way back to its operation.
pub(crate) struct Task {
    number: usize,
    work: Box<dyn AnyWork>,
    context: Context,
    replies: Sender<Reply>,
}

impl Task {
    pub fn run(self) {
        let output = self.context.proceed().and_then(|()| self.work.run(&self.context));
        drop(self.work);
        // A closed channel means that the result is no longer needed.
        let _ = self.replies.send((self.number, output));
    }
}

/// A place where tasks run.
pub(crate) trait Executor: Send + Sync {
    /// How many tasks can run at once.
    fn width(&self) -> usize;
    fn submit(&self, task: Task);
}

/// The local executor.
pub(crate) struct Pool(pub Arc<rayon::ThreadPool>);

impl Executor for Pool {
    fn width(&self) -> usize {
        self.0.current_num_threads()
    }

    fn submit(&self, task: Task) {
        self.0.spawn_fifo(move || task.run());
    }
}

/// How far tasks may run ahead of the results that have been taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pace {
    /// Every task will be needed.
    Certain,
    /// Any result may turn out to be the last that is needed.
    Tentative,
    /// The same, for long tasks of equal length that can use several threads each. They start
    /// together, and few at first, so that little is computed in vain.
    Waves,
}

impl Pace {
    fn window(self, width: usize, taken: usize) -> usize {
        match self {
            _ if width == 1 => 1,
            Self::Certain => 8 * width,
            Self::Tentative => width + (taken / 3).min(width),
            Self::Waves => (taken * width / 12).clamp(1, width),
        }
    }
}

/// Cancels the tasks that are left when their results are no longer awaited.
struct Abandon(Context);

impl Drop for Abandon {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// The next reply, if one comes soon. The caller works while it waits.
fn await_reply(replies: &Receiver<Reply>) -> Option<Reply> {
    replies.try_recv().ok().or_else(|| match rayon::yield_now() {
        Some(rayon::Yield::Executed) => None,
        _ => replies.recv_timeout(Duration::from_micros(200)).ok(),
    })
}

fn run_any(
    context: &Context,
    pace: Pace,
    next_work: &mut dyn FnMut() -> Option<Box<dyn AnyWork>>,
    accept: &mut dyn FnMut(AnyOutput) -> Result<bool>,
) -> Result<()> {
    let inner = Abandon(context.for_tasks());
    let Some(executor) = context.executor() else {
        while let Some(work) = next_work()
            && accept(work.run(&inner.0)?)?
        {}
        return Ok(());
    };
    let (sender, replies) = unbounded();
    let mut awaited: VecDeque<Option<AnyOutput>> = VecDeque::new();
    let mut taken = 0;
    loop {
        context.proceed()?;
        let window = pace.window(executor.width(), taken);
        let wave = pace == Pace::Waves;
        if !wave || awaited.is_empty() {
            let spare_threads = wave && window < executor.width();
            for work in
                std::iter::from_fn(&mut *next_work).take(window.saturating_sub(awaited.len()))
            {
                let context =
                    if spare_threads { inner.0.with_own_threads() } else { inner.0.clone() };
                let number = taken + awaited.len();
                executor.submit(Task { number, work, context, replies: sender.clone() });
                awaited.push_back(None);
            }
        }
        if awaited.is_empty() {
            return Ok(());
        }
        if let Some(output) = awaited[0].take() {
            awaited.pop_front();
            taken += 1;
            if !accept(output)? {
                return Ok(());
            }
        } else if let Some((number, output)) = await_reply(&replies) {
            awaited[number - taken] = Some(output?);
        }
    }
}

/// Runs `works` and gives their results to `accept` in order, until it says `false` or the works
/// end.
pub(crate) fn run_in_order<W: Work>(
    context: &Context,
    pace: Pace,
    works: impl IntoIterator<Item = W>,
    mut accept: impl FnMut(W::Output) -> Result<bool>,
) -> Result<()> {
    let mut works = works.into_iter().fuse();
    let mismatch = |_| Error::Failed("internal error: a result of the wrong kind".into());
    run_any(context, pace, &mut || Some(Box::new(works.next()?)), &mut |output| {
        accept(*output.downcast().map_err(mismatch)?)
    })
}

/// The results of all of `works`, in order.
pub(crate) fn run_all<W: Work>(
    context: &Context,
    pace: Pace,
    works: impl IntoIterator<Item = W>,
) -> Result<Vec<W::Output>> {
    let mut outputs = Vec::new();
    run_in_order(context, pace, works, |output| {
        outputs.push(output);
        Ok(true)
    })?;
    Ok(outputs)
}
