//! Tasks, and the executors that run them.
//!
//! An operation is sequential code. It [`submit`]s a [`Task`] and gets a [`Handle`], or gives a
//! whole sequence to [`run_in_order`]. It never knows where a task ran. The bulk of a result may
//! stay there, as `wire::Held` pieces that later tasks take as inputs.
//!
//! A task is a pure function, so the hash of its bytes, its *key*, also names its result. A job may
//! keep results by key in a [`Journal`]. To resume, the operation simply runs again from the start,
//! and the tasks that had finished are answered from the journal.
//!
//! - `handle` starts one task, and `sequence` many.
//! - `local` is the executor for this process's threads.
//! - `remote` is the executor for a cluster. It checks the workers' results, for which it may
//!   `forward` their inputs.
//! - `twin` runs a task twice on a cluster, when no cheaper check exists.
//! - `erased` hides a task's type, so that each executor is compiled once.
//! - `backends` has the traits that a store and a cluster implement.
//! - `checkpoint` stores what the operation has computed itself.
//! - `catalogue` is the worker's side: it turns bytes back into a task.

mod backends;
mod catalogue;
mod checkpoint;
mod erased;
mod forward;
mod handle;
mod local;
mod remote;
mod sequence;
mod twin;

pub(crate) use backends::Backends;
pub use backends::{Cluster, Contents, Draft, Journal, TaskInput, TaskRequest, Ticket};
pub use catalogue::{Catalogue, Kind, prepare};
pub(crate) use checkpoint::Covered;
pub use checkpoint::{Checkpoint, checkpoint};
pub use erased::{Outcome, Prepared};
pub use handle::{Handle, Start, submit};
pub use remote::{dispute, is_known};
pub use sequence::{Pace, run_all, run_in_order};
pub use twin::{Twice, Twin, run_twice};

use crate::wire::Wire;
use crate::{Context, Result};

/// By default, an F4 task is stored or sent to a worker only if it handles this many matrix
/// entries. One pass over so many takes a few milliseconds, which is several network round trips.
pub const SMALLEST_ROUND: usize = 2_000_000;

/// A computation that is a pure function of its own fields.
///
/// The fields must follow from the job, its seed and the place in the algorithm, never from timing
/// or the number of workers. Otherwise a resumed job would not find its results in the journal.
pub trait Task: Wire + Send + Sync + 'static {
    type Output: Wire + Send + 'static;
    /// What it is called in logs and messages. With `VARIANT`, it identifies the type.
    const NAME: &str;
    /// Tells apart types that share a `NAME`, such as one generic task over different fields.
    const VARIANT: u8 = 0;
    /// Set this if `inspect` can miss a wrong result. A random sample of the workers' results is
    /// then computed again and compared.
    const SPOT_CHECKED: bool = false;

    /// Builds what all the tasks with its parcels share, which a worker does once. `run` must not
    /// rely on it.
    fn set_up(&self, _: &Context) -> Result<()> {
        Ok(())
    }
    fn run(&self, context: &Context) -> Result<Self::Output>;
    /// The memory and threads that the scheduler should set aside for `run`.
    fn needs(&self) -> Needs;
    /// Checks a worker's result, at a small part of the cost of `run`. Unless the answer is
    /// `Wrong`, the caller must be able to use the result without a panic, so check its lengths and
    /// ranges.
    fn inspect(&self, output: &Self::Output, context: &Context) -> Inspection;
}

/// What a cheap check says about a worker's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inspection {
    /// No fault was found.
    Plausible,
    /// Possible, but so rare that the task is computed again before the result is used.
    Surprising,
    /// Certainly wrong. The worker is reported to the cluster.
    Wrong,
}

impl Inspection {
    pub fn wrong_unless(holds: bool) -> Self {
        if holds { Self::Plausible } else { Self::Wrong }
    }

    pub fn surprising_unless(usual: bool) -> Self {
        if usual { Self::Plausible } else { Self::Surprising }
    }
}

/// The resources that a task needs on a worker. Sizes are estimates, in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Needs {
    /// The size of its parcels (large shared inputs, sent separately and named by their hash), of
    /// which a worker holds one copy for all the job's tasks.
    pub shared: usize,
    /// The memory that this task alone uses.
    pub own: usize,
    /// Set if the task can use many threads, and no other task of the job runs at the same time.
    pub wide: bool,
}

crate::wire::wire!(struct Needs { shared, own, wide });
