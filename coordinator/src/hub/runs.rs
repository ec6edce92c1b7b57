//! The hub's side of a running job: its driver, and the tasks that it orders.

use super::Hub;
use super::jobs::Ending;
use super::process::Process;
use crate::scheduler::{Event, Links, RunId, TaskId, WorkerId};
use crate::store::{JobFolder, JobId};
use staircase_proto::system::random;
use staircase_proto::words::{counted, show_bytes};
use staircase_proto::{
    DriverStart, JobState, ParcelName, TaskOrder, Width, from_driver, to_driver, to_worker,
};
use staircase_runtime::task::Needs;
use staircase_runtime::{Error, Result};
use std::collections::{BTreeMap, BTreeSet};

/// A job fails when its driver must start again after so many wrong results or damaged parcels.
const MOST_RESTARTS: usize = 8;
/// The same after so many crashes with no new work between them.
const MOST_CRASHES: usize = 2;

/// A task that is wanted, or whose pieces are.
pub struct Ordered {
    pub order: TaskOrder,
    /// The store has its result. Any later run of it is for the pieces.
    pub is_done: bool,
    /// The pieces that no task will ask for.
    pub trimmed: u64,
    /// Whether a worker has found its inputs damaged.
    pub has_met_damage: bool,
}

pub struct Run {
    pub job: JobId,
    pub process: Process,
    /// By ticket.
    pub orders: BTreeMap<u64, Ordered>,
    /// The workers that may hold its parcels.
    pub workers: BTreeSet<WorkerId>,
}

impl Hub {
    pub(super) fn start_run(&mut self, id: JobId) -> Result<()> {
        self.stake(id)?;
        let Some(unfinished) = self.jobs.get_mut(&id) else { return Ok(()) };
        self.store.folder(id).prepare_for_run()?;
        let (run, handle) = (random()?, self.handle.clone());
        let listen = move |message| handle.post(move |hub| hub.hear_driver(run, message));
        let process = Process::start(self.store.root(), listen)
            .map_err(|why| Error::Failed(format!("cannot start the job's process: {why}")))?;
        process.send(to_driver::Message::Start(DriverStart {
            id: id.to_string(),
            job: Some(unfinished.job.clone()),
            run,
            width: Some(self.width),
            threads: self.settings.threads as u64,
            smallest_round: self.settings.smallest_round as u64,
        }));
        unfinished.run = Some(run);
        let (orders, workers) = Default::default();
        self.runs.insert(run, Run { job: id, process, orders, workers });
        self.board.change(id, |entry| entry.status.set_state(JobState::Running));
        tracing::info!(job = %id, "job running");
        Ok(())
    }

    pub(super) fn stop_run(&mut self, id: RunId) {
        let Some(run) = self.runs.remove(&id) else { return };
        self.schedule(Event::RunEnded(id));
        run.workers.iter().for_each(|&worker| self.tell(worker, to_worker::Message::RunEnded(id)));
    }

    pub fn fail_run(&mut self, run: RunId, error: &Error) {
        if let Some(run) = self.runs.get(&run) {
            self.end(run.job, Ending::Failed(error.clone()));
        }
    }

    /// Runs the operation again from the store, or fails if that was done too often.
    pub(super) fn restart(&mut self, run: RunId, cause: &str, has_crashed: bool) {
        let Some(id) = self.runs.get(&run).map(|run| run.job) else { return };
        self.stop_run(run);
        let Some(unfinished) = self.jobs.get_mut(&id) else { return };
        let (count, most) = match has_crashed {
            true => (&mut unfinished.crashes, MOST_CRASHES),
            false => (&mut unfinished.restarts, MOST_RESTARTS),
        };
        *count += 1;
        let restarted = if *count > most {
            Err(Error::Failed(format!("gave up after {}: {cause}", counted(most, "restart"))))
        } else {
            tracing::warn!(job = %id, cause, "the job goes on from its stored work");
            self.start_run(id)
        };
        restarted.unwrap_or_else(|error| self.end(id, Ending::Failed(error)));
    }

    pub fn parcel_is_damaged(&mut self, run: RunId) {
        self.restart(run, "a task's input was damaged in the store", false);
    }

    pub fn folder_of_run(&self, run: RunId) -> Option<JobFolder> {
        Some(self.store.folder(self.runs.get(&run)?.job))
    }

    pub(super) fn announce_width(&mut self) {
        let width =
            Width { all: self.scheduler.width() as u64, widest: self.scheduler.widest() as u64 };
        if std::mem::replace(&mut self.width, width) != width {
            let tell = |run: &Run| run.process.send(to_driver::Message::Width(width));
            self.runs.values().for_each(tell);
        }
    }

    fn hear_driver(&mut self, run_id: RunId, message: Option<from_driver::Message>) {
        use from_driver::Message::*;
        let Some(run) = self.runs.get_mut(&run_id) else { return };
        let id = run.job;
        match message {
            Some(Order(order)) => self.take_order(run_id, order),
            Some(Withdraw(ticket)) => {
                run.orders.remove(&ticket);
                self.schedule(Event::Withdrawn(TaskId { run: run_id, ticket }));
            }
            Some(Release(key)) => {
                for worker in run.workers.clone() {
                    let parcel = ParcelName { run: run_id, key: key.clone() };
                    self.tell(worker, to_worker::Message::Release(parcel));
                }
            }
            Some(Trim(trim)) => self.trim(trim),
            Some(Profile(profile)) => {
                self.board.change(id, |entry| entry.status.phases = profile.phases)
            }
            Some(Step(step)) => self.board.change(id, |entry| entry.take_step(step)),
            Some(Round(round)) => self.board.record(id, |history| history.add_round(round)),
            Some(Lifting(point)) => self.board.record(id, |history| history.add_lifting(point)),
            Some(Warning(warning)) => self.warn(id, warning),
            Some(Progress(_)) => self.note_progress(id),
            Some(Accuse(key)) => self.disown(run_id, id, &key),
            Some(Success(success)) => self.end(id, Ending::Done(success)),
            Some(Failure(failure)) => self.end(id, Ending::Failed(failure.into())),
            None => {
                let ending = run.process.stop();
                let cause = format!("the job's process on the coordinator died ({ending})");
                self.restart(run_id, &cause, true);
            }
        }
    }

    fn warn(&self, id: JobId, warning: String) {
        self.board.change(id, |entry| {
            if !entry.status.warnings.contains(&warning) {
                entry.status.warnings.push(warning);
            }
        });
    }

    fn take_order(&mut self, run_id: RunId, order: TaskOrder) {
        let Some(run) = self.runs.get_mut(&run_id) else { return };
        let TaskOrder { ticket, rank, shared_bytes, own_bytes, wide, .. } = order;
        let (name, needed) = (order.name.clone(), shared_bytes.saturating_add(own_bytes));
        let limit = self.jobs.get(&run.job).and_then(|job| job.job.memory_limit_bytes);
        if let Some(limit) = limit.filter(|&limit| needed > limit) {
            let [limit, needed] = [limit, needed].map(show_bytes);
            let why =
                format!("stopped at the memory limit of {limit}: a {name} task needs {needed}");
            return self.fail_run(run_id, &Error::Limit(why));
        }
        let inputs =
            order.inputs.iter().map(|input| (input.ticket, input.bytes as usize)).collect();
        let (job, is_done) = (run.job, order.known);
        let place =
            is_done.then(|| super::pieces::stored_place(&self.store.folder(job), &order.key));
        let (avoided, crew) = (order.avoided, order.crew.map(|workers| workers as usize));
        let links = Links { inputs, parcels: order.parcels, place, avoided, crew };
        run.orders.insert(ticket, Ordered { order, is_done, trimmed: 0, has_met_damage: false });
        let needs = Needs { shared: shared_bytes as usize, own: own_bytes as usize, wide };
        self.schedule(Event::Submitted {
            task: TaskId { run: run_id, ticket },
            name,
            rank,
            needs,
            links,
        });
    }

    /// The driver has shown that the result under `key` is wrong.
    fn disown(&mut self, run: RunId, id: JobId, key: &[u8]) {
        let (author, count) = match self.store.disown(id, key) {
            Ok(disowned) => disowned,
            Err(error) => return self.fail_run(run, &error),
        };
        let culprit = author.as_ref().map_or("a worker".into(), |name| format!("worker {name}"));
        let cause = format!("{culprit} returned a wrong result");
        let results = counted(count, "result");
        self.warn(id, format!("{cause}; the job dropped its {results}, and goes on without it"));
        author.into_iter().for_each(|name| self.bar(&name));
        if let Some(status) = self.board.status(id)
            && let Err(error) = self.store.update(id, &status)
        {
            return self.fail_run(run, &error);
        }
        self.restart(run, &cause, false);
    }
}
