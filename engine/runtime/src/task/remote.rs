//! The executor for a cluster.
//!
//! Results arrive in the journal, and each is inspected before it is used. If one proves wrong, its
//! worker is *accused* (`Cluster::accuse`) and the operation fails, to be run again without that
//! worker's results.

use super::erased::{AnyOutput, AnyTask};
use super::forward::Forward;
use super::handle::{Finished, Pending, Start};
use super::{Backends, Cluster, Inspection, Pace, Task, TaskInput, TaskRequest, Ticket, run_all};
use crate::wire::held::{Reference, Source, checksum};
use crate::wire::{Decoder, Key, Origin, key_of, key_of_bytes, malformed, to_bytes};
use crate::{Context, Error, Result};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// A spot check computes a worker's result again in this process. Spot checks take at most one part
/// in this many of a job's time.
const SPOT_CHECK_SHARE: u32 = 40;
/// Spot checks begin at this many results of `SPOT_CHECKED` tasks, so a small job has none.
const FIRST_SPOT_CHECK: usize = 24;
/// How many times in a row a result may be missing or damaged in the journal before the job fails.
const MOST_LOSSES: usize = 3;

/// A task for the cluster. It lives for as long as pieces of its result are wanted, so that they
/// can be computed again.
struct Order {
    /// `None` while the journal answers for it. This field is dropped first, so the task is
    /// withdrawn before its parcels and inputs are released.
    ticket: Mutex<Option<Box<dyn Ticket>>>,
    task: Box<dyn AnyTask>,
    key: Key,
    start: Start,
    cluster: Arc<dyn Cluster>,
}

impl Order {
    fn lock(&self) -> MutexGuard<'_, Option<Box<dyn Ticket>>> {
        self.ticket.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Sends the task and its parcels to the cluster. `encoded` is from `encode`.
    fn place(&self, (body, attached): Encoded, is_known: bool) -> Result<u64> {
        attached.parcels.iter().try_for_each(|parcel| parcel.post(&self.cluster))?;
        let input = |(Reference { source, pieces, checksum, bytes }, _)| {
            Ok(TaskInput {
                ticket: source.ok_or_else(malformed)?.ticket()?,
                pieces,
                checksum,
                bytes,
            })
        };
        let ticket = self.cluster.submit(TaskRequest {
            key: self.key,
            name: self.task.name(),
            body,
            needs: self.task.needs(),
            rank: self.start.rank,
            avoided: self.start.avoided,
            crew: self.start.crew,
            parcels: attached.parcels.iter().map(|parcel| parcel.name()).collect(),
            inputs: attached.inputs.into_iter().map(input).collect::<Result<_>>()?,
            is_known,
        })?;
        Ok(self.lock().insert(ticket).number())
    }

    /// How long it took, if it is done. That is not known of a result from an earlier run.
    fn time(&self) -> Option<Duration> {
        self.lock().as_ref().map_or(Some(Duration::ZERO), |ticket| ticket.time())
    }
}

type Encoded = (Vec<u8>, crate::wire::Attached);

fn encode(task: &dyn AnyTask) -> Encoded {
    to_bytes(&|out| task.encode(out))
}

impl Source for Order {
    fn ticket(&self) -> Result<u64> {
        let number = self.lock().as_ref().map(|ticket| ticket.number());
        number.map_or_else(|| self.place(encode(&*self.task), true), Ok)
    }

    fn trim(&self, count: usize) {
        self.lock().iter().for_each(|ticket| ticket.trim(count));
    }
}

/// The checks of one result.
struct Examiner<'a> {
    context: &'a Context,
    backends: &'a Backends,
    cluster: &'a Arc<dyn Cluster>,
    task: &'a dyn AnyTask,
    key: Key,
}

impl<'a> Examiner<'a> {
    fn new(context: &'a Context, task: &'a dyn AnyTask, key: Key) -> Option<Self> {
        let backends = context.backends()?;
        Some(Self { context, backends, cluster: backends.cluster.as_ref()?, task, key })
    }

    /// Reports the worker, and gives the error that ends the operation.
    fn accuse(&self) -> Error {
        self.cluster.accuse(&self.key);
        Error::Failed(format!("a worker returned a wrong result for a {} task", self.task.name()))
    }

    /// Computes the result here, and accuses the worker if its bytes differ.
    fn recompute(&self, claimed: &[u8]) -> Result<()> {
        let inputs = encode(self.task).1.inputs;
        let forwards = inputs.iter().map(|(reference, _)| Forward::new(reference.clone()));
        for ((_, values), pieces) in
            inputs.iter().zip(run_all(self.context, Pace::Certain, forwards)?)
        {
            values.fill(&pieces, self.context.kernel())?;
        }
        let own = self.task.run_to_bytes(&self.context.for_tasks().with_own_threads())?;
        if claimed == own.head { Ok(()) } else { Err(self.accuse()) }
    }

    /// Recomputes about every second result, while the time for that is within its share. The
    /// worker took `time`.
    fn spot_check(&self, claimed: &[u8], time: Duration) -> Result<()> {
        let checks = || self.backends.spot_checks.lock().unwrap_or_else(PoisonError::into_inner);
        let started = self.cluster.now();
        let due = {
            let mut checks = checks();
            checks.candidates += 1;
            let cost = checks.spent.saturating_add(time).saturating_mul(SPOT_CHECK_SHARE);
            // The last condition is a coin toss. A fixed period could match the order in which the
            // workers take tasks, and so always miss one worker.
            checks.candidates >= FIRST_SPOT_CHECK
                && cost <= started.duration_since(checks.started)
                && key_of(&|out| out.put(&(self.backends.seed, checks.candidates)))[0]
                    .is_multiple_of(2)
        };
        if due {
            self.recompute(claimed)?;
            checks().spent += self.cluster.now().duration_since(started);
        }
        Ok(())
    }

    /// Decodes and inspects a worker's result, and recomputes it if there is reason to.
    fn validate(&self, bytes: &[u8], source: Arc<dyn Source>, time: Duration) -> Result<AnyOutput> {
        let input = Decoder::new(bytes, self.context.kernel(), None);
        let output = self.task.decode_output(input.with_origin(Origin::Cluster(&source)));
        let output = output.ok_or_else(|| self.accuse())?;
        match self.task.inspect(&output, self.context) {
            Inspection::Wrong => return Err(self.accuse()),
            Inspection::Surprising => self.recompute(bytes)?,
            Inspection::Plausible if self.context.audits => self.recompute(bytes)?,
            Inspection::Plausible if self.task.is_spot_checked() => self.spot_check(bytes, time)?,
            Inspection::Plausible => {}
        }
        Ok(output)
    }
}

struct Awaited {
    order: Arc<Order>,
    losses: usize,
}

impl Pending for Awaited {
    fn is_done(&self) -> bool {
        self.order.time().is_some()
    }

    fn take(&mut self, context: &Context) -> Result<Option<Finished>> {
        let (order, key) = (&self.order, self.order.key);
        let examiner = Examiner::new(context, &*order.task, key).ok_or(Error::Cancelled)?;
        while let Some(time) = order.time() {
            if let Some(bytes) = examiner.backends.journal.recall(&key) {
                let output = examiner.validate(&bytes, order.clone(), time)?;
                let digest = Some(checksum(&bytes));
                let mut speed = examiner.backends.speed();
                speed.worked = speed.worked.saturating_add(time);
                return Ok(Some(Finished { output, time, digest }));
            }
            self.losses += 1;
            if self.losses > MOST_LOSSES {
                return Err(Error::Failed("the store keeps damaging a task's result".into()));
            }
            drop(order.lock().take());
            order.place(encode(&*order.task), false)?;
        }
        Ok(None)
    }

    fn worker(&self) -> Option<u64> {
        self.order.lock().as_ref()?.worker()
    }

    fn pause(&mut self, seen: u64) {
        self.order.cluster.await_change(seen);
    }
}

/// Sends a task to the cluster of `context`, unless the journal has its result.
pub(super) fn start(
    context: &Context,
    start: Start,
    task: Box<dyn AnyTask>,
) -> Result<Box<dyn Pending>> {
    let backends = context.backends().ok_or(Error::Cancelled)?;
    let cluster = backends.cluster.clone().ok_or(Error::Cancelled)?;
    let encoded = encode(&*task);
    let key = key_of_bytes(&encoded.0);
    context.covered.iter().for_each(|covered| covered.push(key));
    let order = Arc::new(Order { ticket: Mutex::new(None), task, key, start, cluster });
    if !backends.journal.has(&key) {
        order.place(encoded, false)?;
    }
    Ok(Box::new(Awaited { order, losses: 0 }))
}

/// Call this when an accepted result of `task` contradicts other results. The task is computed
/// again here. If the worker's result differs, the worker is accused and this fails. Without a
/// cluster it does nothing.
pub fn dispute(context: &Context, task: &impl Task) -> Result<()> {
    let key = || key_of(&|out| AnyTask::encode(task, out));
    let examiner = context.is_clustered().then(|| Examiner::new(context, task, key()));
    let Some(examiner) = examiner.flatten() else { return Ok(()) };
    // A result that the store has lost or damaged shows nothing against its worker.
    let claimed = examiner.backends.journal.recall(&examiner.key);
    claimed.map_or(Ok(()), |bytes| examiner.recompute(&bytes))
}

/// Whether the journal has the result of `task`.
pub fn is_known(context: &Context, task: &impl Task) -> bool {
    let key = || key_of(&|out| AnyTask::encode(task, out));
    context.backends().is_some_and(|backends| backends.journal.has(&key()))
}
