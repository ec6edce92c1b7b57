//! Tasks, and the executor that runs them.
//!
//! An operation is sequential code that puts `Work` in a `Queue` and takes results as they
//! finish. It never knows where the work ran.

use crate::{Context, Error, Result};
use crossbeam::channel::{Receiver, Sender, unbounded};
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

/// A pure function of its own fields, which follow from the job, its seed and the place in the
/// algorithm, never from timing or the number of workers.
pub(crate) trait Work: Send + Sync + 'static {
    type Output: Send + 'static;

    fn run(&self, context: &Context) -> Result<Self::Output>;
}

/// Work of any kind, with the way back to its queue.
pub(crate) trait Task: Send {
    fn run(self: Box<Self>);
}

/// A place where tasks run.
pub(crate) trait Executor: Send + Sync {
    /// How many tasks can run at once.
    fn width(&self) -> usize;
    fn submit(&self, task: Box<dyn Task>);
}

/// The local executor.
pub(crate) struct Pool(pub Arc<rayon::ThreadPool>);

impl Executor for Pool {
    fn width(&self) -> usize {
        self.0.current_num_threads()
    }

    fn submit(&self, task: Box<dyn Task>) {
        self.0.spawn_fifo(move || task.run());
    }
}

type Reply<W> = (usize, Result<<W as Work>::Output>);

struct Submitted<W: Work> {
    number: usize,
    work: W,
    context: Context,
    replies: Sender<Reply<W>>,
}

impl<W: Work> Task for Submitted<W> {
    fn run(self: Box<Self>) {
        let output = self.context.proceed().and_then(|()| self.work.run(&self.context));
        // A closed channel means that the result is no longer needed.
        let _ = self.replies.send((self.number, output));
    }
}

/// The unfinished tasks of one step of an operation. Dropping it cancels them.
pub(crate) struct Queue<W: Work> {
    executor: Option<Arc<dyn Executor>>,
    context: Context,
    channel: (Sender<Reply<W>>, Receiver<Reply<W>>),
    kept: VecDeque<(usize, W)>,
    submitted: usize,
    finished: usize,
}

impl<W: Work> Queue<W> {
    pub fn new(context: &Context) -> Self {
        Self {
            executor: context.executor().cloned(),
            context: context.for_tasks(),
            channel: unbounded(),
            kept: VecDeque::new(),
            submitted: 0,
            finished: 0,
        }
    }

    /// The number of tasks so far, which is also the number of the next.
    pub fn submitted(&self) -> usize {
        self.submitted
    }

    /// Whether another task is needed to keep the executor busy.
    pub fn has_room(&self) -> bool {
        // The spare task is for a thread that finishes while the operation itself is busy.
        let width = self.executor.as_ref().map_or(1, |executor| executor.width());
        self.submitted - self.finished < width + usize::from(width > 1)
    }

    pub fn submit(&mut self, work: W) {
        let number = self.submitted;
        self.submitted += 1;
        match &self.executor {
            None => self.kept.push_back((number, work)),
            Some(executor) => {
                let (context, replies) = (self.context.clone(), self.channel.0.clone());
                executor.submit(Box::new(Submitted { number, work, context, replies }));
            }
        }
    }

    /// The number and result of the next task to finish. The caller works while it waits.
    pub fn wait(&mut self) -> Result<(usize, W::Output)> {
        if self.finished == self.submitted {
            return Err(Error::Failed("internal error: waiting for no task".into()));
        }
        self.finished += 1;
        loop {
            self.context.proceed()?;
            if let Some((number, work)) = self.kept.pop_front() {
                return Ok((number, work.run(&self.context)?));
            }
            let replies = &self.channel.1;
            let reply = replies.try_recv().ok().or_else(|| match rayon::yield_now() {
                Some(rayon::Yield::Executed) => None,
                _ => replies.recv_timeout(Duration::from_millis(1)).ok(),
            });
            if let Some((number, output)) = reply {
                return Ok((number, output?));
            }
        }
    }
}

impl<W: Work> Drop for Queue<W> {
    fn drop(&mut self) {
        self.context.cancel();
    }
}

/// Runs `works`, a few ahead, and gives their results to `accept` in order, until it says
/// `false` or the works end.
pub(crate) fn run_in_order<W: Work>(
    context: &Context,
    works: impl IntoIterator<Item = W>,
    mut accept: impl FnMut(W::Output) -> Result<bool>,
) -> Result<()> {
    let mut works = works.into_iter().fuse();
    let mut queue = Queue::new(context);
    let mut early = rustc_hash::FxHashMap::default();
    let mut next = 0;
    loop {
        while queue.has_room()
            && let Some(work) = works.next()
        {
            queue.submit(work);
        }
        if next == queue.submitted() {
            return Ok(());
        }
        let (number, output) = queue.wait()?;
        early.insert(number, output);
        while let Some(output) = early.remove(&next) {
            next += 1;
            if !accept(output)? {
                return Ok(());
            }
        }
    }
}

/// The results of all of `works`, in order.
pub(crate) fn run_all<W: Work>(
    context: &Context,
    works: impl IntoIterator<Item = W>,
) -> Result<Vec<W::Output>> {
    let mut outputs = Vec::new();
    run_in_order(context, works, |output| {
        outputs.push(output);
        Ok(true)
    })?;
    Ok(outputs)
}
