//! What the engine asks of a store and of a cluster.

use super::Needs;
use crate::wire::{Decoder, Encode, Encoder, Key, Wire, key_of};
use crate::{Context, Result};
use std::io::{self, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

/// Writes the bytes of a result or a parcel.
pub type Contents<'a> = &'a mut dyn FnMut(&mut dyn Write) -> io::Result<()>;

/// The finished work of one job.
pub trait Journal: Send + Sync {
    fn has(&self, key: &Key) -> bool;
    /// `None` if the result is missing or damaged.
    fn recall(&self, key: &Key) -> Option<Vec<u8>>;
    fn keep(&self, key: &Key, contents: Contents) -> Result<()>;
}

/// A task for a worker.
pub struct Order {
    pub key: Key,
    pub name: &'static str,
    pub body: Vec<u8>,
    pub needs: Needs,
    /// Tasks of a higher rank go first, as those of a lower rank are waiting for them.
    pub rank: u64,
}

/// A task that was handed out. Dropping it withdraws the task.
pub trait Ticket {
    fn is_done(&self) -> bool;
}

/// Workers, whose results appear in the job's journal.
pub trait Cluster: Send + Sync {
    /// How many tasks can run at once.
    fn width(&self) -> usize;
    /// Offers a parcel until it has been released as many times as it was posted.
    fn post(&self, name: &Key, contents: Contents) -> Result<()>;
    fn release(&self, name: &Key);
    fn submit(&self, order: Order) -> Result<Box<dyn Ticket>>;
    /// A count that grows whenever a task is done or the width changes.
    fn news(&self) -> u64;
    /// Returns once `news` is past `seen`, or after a short while.
    fn await_news(&self, seen: u64);
    /// The time that rations spot checks. A simulation has its own.
    fn now(&self) -> Instant {
        Instant::now()
    }
    /// Reports that the result under `key` is wrong. The operation then ends with an error, and
    /// is to run again once that worker's results have left the journal.
    fn accuse(&self, key: &Key);
}

pub(crate) struct Keeping {
    pub journal: Arc<dyn Journal>,
    pub cluster: Option<Arc<dyn Cluster>>,
    /// A round of F4 with fewer matrix entries is not split into stored tasks. Zero splits all.
    pub smallest_round: usize,
    /// For inspections. No result depends on it.
    pub seed: u64,
    pub(super) spot_checks: Mutex<SpotChecks>,
}

pub(super) struct SpotChecks {
    pub started: Instant,
    pub spent: Duration,
    pub candidates: usize,
}

impl Keeping {
    pub fn new(
        journal: Arc<dyn Journal>,
        cluster: Option<Arc<dyn Cluster>>,
        smallest_round: usize,
        seed: u64,
    ) -> Self {
        let started = cluster.as_ref().map_or_else(Instant::now, |cluster| cluster.now());
        let checks = SpotChecks { started, spent: Duration::ZERO, candidates: 0 };
        Self { journal, cluster, smallest_round, seed, spot_checks: Mutex::new(checks) }
    }

    pub(super) fn keep(&self, key: &Key, encode: Encode) -> Result<()> {
        self.journal.keep(key, &mut |sink| Encoder::run(sink, encode).map(drop))
    }
}

/// A checkpoint: the result of `compute`, which is a pure function of `name` and `inputs`, from
/// the journal if it is there.
pub(crate) fn remember<T: Wire>(
    context: &Context,
    name: &str,
    inputs: Encode,
    compute: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let Some(keeping) = context.keeping() else { return compute() };
    let key = key_of(&|out| {
        out.put_slice(name.as_bytes());
        inputs(out);
    });
    let stored = keeping.journal.recall(&key);
    if let Some(Ok(value)) = stored.map(|b| Decoder::new(&b, context.kernel(), None).finish()) {
        return Ok(value);
    }
    let value = compute()?;
    keeping.keep(&key, &|out| out.put(&value))?;
    Ok(value)
}
