//! Checks a task that has no cheap inspection by running it twice on a cluster.

use super::handle::typed;
use super::{Handle, Inspection, Needs, Start, Task, dispute, submit};
use crate::wire::wire;
use crate::{Context, Error, Result};

/// The same task under another key, so that the journal does not answer it with the first result. A
/// catalogue must list it beside the task.
pub struct Twin<T>(T);

wire!([T: Task] struct Twin<T> { 0 });

impl<T: Task> Task for Twin<T> {
    type Output = T::Output;
    const NAME: &str = T::NAME;
    const VARIANT: u8 = !T::VARIANT;

    fn run(&self, context: &Context) -> Result<T::Output> {
        self.0.run(context)
    }

    fn needs(&self) -> Needs {
        self.0.needs()
    }

    fn inspect(&self, output: &T::Output, context: &Context) -> Inspection {
        self.0.inspect(output, context)
    }
}

/// A task that has been started, and on a cluster its twin too.
pub struct Twice<T: Task> {
    first: Handle<T::Output>,
    second: Option<(T, Handle<T::Output>)>,
}

impl<T: Task + Clone> Twice<T> {
    pub fn submit(context: &Context, start: Start, task: T) -> Result<Self> {
        let kept = context.is_clustered().then(|| task.clone());
        let first = submit(context, start, task)?;
        let twin = |task: T| Ok((task.clone(), submit(context, start, Twin(task))?));
        Ok(Self { first, second: kept.map(twin).transpose()? })
    }

    /// The result. This fails if the two runs differ.
    pub fn wait(mut self, context: &Context) -> Result<T::Output> {
        let output = typed(self.first.0.wait()?)?;
        let Some((task, mut second)) = self.second else { return Ok(output) };
        second.0.wait()?;
        if self.first.0.digest == second.0.digest {
            return Ok(output);
        }
        dispute(context, &task)?;
        dispute(context, &Twin(task))?;
        Err(Error::Failed(format!("two runs of one {} task differ", T::NAME)))
    }
}

/// The results of all of `tasks`, in order, each by `Twice`.
pub fn run_twice<T: Task + Clone>(context: &Context, tasks: Vec<T>) -> Result<Vec<T::Output>> {
    let start = Start::now(context);
    let started = tasks.into_iter().map(|task| Twice::submit(context, start, task));
    started.collect::<Result<Vec<_>>>()?.into_iter().map(|task| task.wait(context)).collect()
}
