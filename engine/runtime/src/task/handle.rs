//! Tasks that have been started, and whose results are taken later.

use super::erased::{AnyOutput, AnyTask};
use super::{Task, local, remote};
use crate::profile::Moment;
use crate::{Context, Error, Result};
use std::marker::PhantomData;
use std::time::Duration;

/// How a task is started. None of this changes its key.
#[derive(Clone, Copy)]
pub struct Start {
    /// On a cluster, tasks of a higher rank go first.
    pub rank: u64,
    /// When it could have started, had there been a thread for it. That is for the profile.
    pub ready: Moment,
    /// On this machine, it may spawn tasks of its own.
    pub has_spare_threads: bool,
    /// A worker that is not to run it, unless there is no other.
    pub avoided: Option<u64>,
    /// See `Context::with_crew`.
    pub crew: Option<usize>,
}

impl Start {
    pub fn now(context: &Context) -> Self {
        let (ready, crew) = (context.moment(), context.crew);
        Self { rank: 0, ready, has_spare_threads: false, avoided: None, crew }
    }

    pub fn urgent(context: &Context) -> Self {
        Self { rank: 1, ..Self::now(context) }
    }
}

/// The result of a task, with the time that it took.
pub(super) struct Finished {
    pub output: AnyOutput,
    pub time: Duration,
    /// For a worker's result, the checksum of its bytes.
    pub digest: Option<u64>,
}

/// An executor's side of a handle.
pub(super) trait Pending: Send {
    fn is_done(&self) -> bool;
    fn take(&mut self, context: &Context) -> Result<Option<Finished>>;
    fn worker(&self) -> Option<u64> {
        None
    }
    /// Returns when this task may be done, when `Context::news` is past `seen`, or soon.
    fn pause(&mut self, seen: u64);
}

/// A handle of any type.
pub(super) struct AnyHandle {
    pending: Box<dyn Pending>,
    ready: Moment,
    context: Context,
    pub digest: Option<u64>,
}

impl AnyHandle {
    pub fn new(context: &Context, start: Start, task: Box<dyn AnyTask>) -> Result<Self> {
        let pending = match context.is_clustered() {
            true => remote::start(context, start, task)?,
            false => local::start(context, start.has_spare_threads, task),
        };
        Ok(Self { pending, ready: start.ready, context: context.clone(), digest: None })
    }

    pub fn is_done(&self) -> bool {
        self.pending.is_done()
    }

    pub fn poll(&mut self) -> Result<Option<AnyOutput>> {
        self.context.check_cancelled()?;
        let Some(finished) = self.pending.take(&self.context)? else { return Ok(None) };
        self.context.note_task(self.ready, finished.time);
        self.digest = finished.digest;
        Ok(Some(finished.output))
    }

    pub fn pause(&mut self, seen: u64) {
        self.context.waiting(&mut || self.pending.pause(seen));
    }

    pub fn wait(&mut self) -> Result<AnyOutput> {
        loop {
            let seen = self.context.news();
            match self.poll()? {
                Some(output) => return Ok(output),
                None => self.pause(seen),
            }
        }
    }
}

pub(super) fn typed<T: 'static>(output: AnyOutput) -> Result<T> {
    let mismatch = |_| Error::Failed("internal error: a result of the wrong kind".into());
    output.downcast().map(|output| *output).map_err(mismatch)
}

/// A task that has been started. Dropping the handle stops it.
pub struct Handle<T>(pub(super) AnyHandle, PhantomData<fn() -> T>);

/// Starts `task` on the cluster of `context`, or else on its threads.
pub fn submit<T: Task>(context: &Context, start: Start, task: T) -> Result<Handle<T::Output>> {
    Ok(Handle(AnyHandle::new(context, start, Box::new(task))?, PhantomData))
}

impl<T: 'static> Handle<T> {
    pub fn is_done(&self) -> bool {
        self.0.is_done()
    }

    /// The result, if it has come. It is given once.
    pub fn poll(&mut self) -> Result<Option<T>> {
        self.0.poll()?.map(typed).transpose()
    }

    /// Waits for a while, or until there is something to poll for. `seen` is what `Context::news`
    /// gave before the last polls. On a cluster, any task's result ends the wait.
    pub fn pause(&mut self, seen: u64) {
        self.0.pause(seen);
    }

    pub fn wait(mut self) -> Result<T> {
        typed(self.0.wait()?)
    }

    /// The same, with the worker that ran the task, if that is known.
    pub fn wait_with_worker(mut self) -> Result<(T, Option<u64>)> {
        Ok((typed(self.0.wait()?)?, self.0.pending.worker()))
    }
}
