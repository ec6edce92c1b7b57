//! The traits that a store (`Journal`) and a cluster implement.

use super::Needs;
use crate::Result;
use crate::wire::Key;
use std::io::{self, Write};
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Writes the bytes of a result or a parcel.
pub type Contents<'a> = &'a mut dyn FnMut(&mut dyn Write) -> io::Result<()>;

/// The stored results of one job's tasks and checkpoints, by key.
pub trait Journal: Send + Sync {
    fn has(&self, key: &Key) -> bool;
    /// `None` if the result is missing or damaged.
    fn recall(&self, key: &Key) -> Option<Vec<u8>>;
    /// Stores a result under `key`.
    fn keep(&self, key: &Key, contents: Contents) -> Result<()>;
    /// Notes that the result under `key` will not be asked for again. It may still be kept.
    fn forget(&self, _: &Key) {}
}

/// An encoded task, with what the scheduler needs to know about it.
pub struct TaskRequest {
    /// The hash of `body`. The result is stored under it.
    pub key: Key,
    pub name: &'static str,
    pub body: Vec<u8>,
    pub needs: Needs,
    /// Tasks of a higher rank go first.
    pub rank: u64,
    /// A worker that is not to run it, unless there is no other.
    pub avoided: Option<u64>,
    /// The most workers that should be sent its parcels.
    pub crew: Option<usize>,
    /// The parcels that the body names.
    pub parcels: Vec<Key>,
    pub inputs: Vec<TaskInput>,
    /// The journal has its head, so it runs only if a later task needs pieces that are lost.
    pub is_known: bool,
}

/// Pieces of an earlier result that a task reads.
#[derive(Clone, Debug)]
pub struct TaskInput {
    /// The `Ticket::number` of the earlier task.
    pub ticket: u64,
    pub pieces: Range<usize>,
    pub checksum: u64,
    /// Their approximate size.
    pub bytes: usize,
}

/// A submitted task. Dropping it withdraws the task, and frees the pieces of its result.
pub trait Ticket: Send + Sync {
    fn number(&self) -> u64;
    /// How long the task took, once it is done.
    fn time(&self) -> Option<Duration>;
    /// The worker that ran it, once it is done.
    fn worker(&self) -> Option<u64>;
    /// No task will ask for the first `count` pieces of the result.
    fn trim(&self, count: usize);
}

/// The place of a job's result, which may be written before the result is known to be right.
pub trait Draft: Write + Send {
    /// Discards what has been written.
    fn restart(&mut self) -> io::Result<()>;
    /// Notes that `packed` of the bytes written are packed text, and stand for `text` bytes.
    fn note_packed(&mut self, packed: u64, text: u64);
}

/// Workers, whose results appear in the job's journal.
pub trait Cluster: Send + Sync {
    /// How many tasks can run at once.
    fn width(&self) -> usize;
    /// The threads of the largest worker.
    fn widest(&self) -> usize;
    /// Makes a parcel available to workers, until it has been released as many times as it was
    /// posted.
    fn post(&self, name: &Key, contents: Contents) -> Result<()>;
    fn release(&self, name: &Key);
    fn submit(&self, request: TaskRequest) -> Result<Box<dyn Ticket>>;
    /// A counter that grows whenever a task finishes or the width changes.
    fn change_count(&self) -> u64;
    /// Returns once `change_count` is past `seen`, or after a short while.
    fn await_change(&self, seen: u64);
    /// The clock by which the time for spot checks is measured. A simulated cluster has its own.
    fn now(&self) -> Instant {
        Instant::now()
    }
    /// Reports that the result under `key` is wrong. The operation then ends with an error, and
    /// is to run again once that worker's results have left the journal.
    fn accuse(&self, key: &Key);
}

/// The journal of a job and its cluster, if any, with the settings that go with them.
pub struct Backends {
    pub journal: Arc<dyn Journal>,
    pub cluster: Option<Arc<dyn Cluster>>,
    /// F4 tasks that handle fewer entries are neither stored nor sent to workers. Zero means no
    /// minimum.
    pub smallest_round: usize,
    /// Seeds the random choices of inspections and spot checks. No result depends on it.
    pub seed: u64,
    pub(super) spot_checks: Mutex<SpotChecks>,
    speed: Mutex<Speed>,
}

/// How fast the job's workers are.
pub(crate) struct Speed {
    /// The time of all their results that have been taken.
    pub worked: Duration,
    /// Their time over its estimate, when that was last measured.
    pub slowness: f64,
}

/// The time that a job has spent on spot checks since it `started`.
pub(super) struct SpotChecks {
    pub started: Instant,
    pub spent: Duration,
    /// The results so far that could have been spot-checked.
    pub candidates: usize,
}

impl Backends {
    pub fn new(
        journal: Arc<dyn Journal>,
        cluster: Option<Arc<dyn Cluster>>,
        smallest_round: usize,
        seed: u64,
    ) -> Self {
        let started = cluster.as_ref().map_or_else(Instant::now, |cluster| cluster.now());
        let checks = SpotChecks { started, spent: Duration::ZERO, candidates: 0 };
        let speed = Mutex::new(Speed { worked: Duration::ZERO, slowness: 1.0 });
        Self { journal, cluster, smallest_round, seed, spot_checks: Mutex::new(checks), speed }
    }

    pub(crate) fn speed(&self) -> MutexGuard<'_, Speed> {
        self.speed.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
