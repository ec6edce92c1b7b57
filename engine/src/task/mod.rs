//! Tasks, and the places where they run.
//!
//! An operation is sequential code that hands over `Work` and takes the results in order. It
//! never knows where the work ran, or whether a result came from the store.

mod erased;
mod keeping;
mod local;
mod remote;
mod twin;

pub use erased::Prepared;
pub use keeping::{Cluster, Contents, Journal, Order, Ticket};
pub(crate) use keeping::{Keeping, remember};
pub(crate) use remote::dispute;
pub(crate) use twin::{Twin, run_twice};

use crate::wire::Wire;
use crate::{Context, Error, Result};

/// A pure function of its own fields, which follow from the job, its seed and the place in the
/// algorithm, never from timing or the number of workers.
pub(crate) trait Work: Wire + Send + Sync + 'static {
    type Output: Wire + Send + 'static;
    /// What it is called in logs and messages. With `VARIANT`, it identifies the type.
    const NAME: &str;
    const VARIANT: u8 = 0;
    /// `inspect` cannot tell a wrong result, so a sample of them is computed twice.
    const SPOT_CHECKED: bool = false;

    fn run(&self, context: &Context) -> Result<Self::Output>;
    fn needs(&self) -> Needs;
    /// Judges a worker's result, at a small part of the cost of `run`. One that is not `Wrong`
    /// must be safe to use, whatever its values.
    fn inspect(&self, output: &Self::Output, context: &Context) -> Verdict;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Plausible,
    /// A sound worker gives it so rarely that it is computed again before it is believed.
    Surprising,
    Wrong,
}

impl Verdict {
    pub fn wrong_unless(holds: bool) -> Self {
        if holds { Self::Plausible } else { Self::Wrong }
    }

    pub fn surprising_unless(usual: bool) -> Self {
        if usual { Self::Plausible } else { Self::Surprising }
    }
}

/// What a task takes from a worker. Sizes are estimates, in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Needs {
    /// Inputs, of which a worker holds one copy for all the job's tasks.
    pub shared: usize,
    pub own: usize,
    /// Nothing else of the job runs beside it, and it can use many threads.
    pub wide: bool,
}

/// How far tasks may run ahead of the results that have been taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pace {
    /// Every task will be needed.
    Certain,
    /// Any result may turn out to be the last that is needed.
    Tentative,
    /// The same, for long tasks of equal length that can use several threads each. On one
    /// machine they start together, and few at first, so that little is computed in vain.
    Waves,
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
    let run = if context.is_clustered() { remote::run } else { local::run };
    run(context, pace, &mut || Some(Box::new(works.next()?)), &mut |output| {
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
