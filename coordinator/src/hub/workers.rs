//! The hub's side of the workers: who is present, what they are told, and what they deliver.

use super::Hub;
use crate::scheduler::{Event, TaskId, WorkerId};
use crate::store::{Blob, BlobWriter};
use staircase_proto::shipments::STORE;
use staircase_proto::words::{hex, printable};
use staircase_proto::{
    Assignment, DeliveryHeader, Done, Empty, Hello, TaskFailure, TaskName, ToWorker, Trim,
    WorkerState, WorkerStatus, from_worker, to_driver, to_worker,
};
use staircase_runtime::Error;
use tokio::sync::mpsc::UnboundedSender;
use tonic::Status;

/// What a worker process takes before it holds a task.
const WORKER_OVERHEAD: u64 = 32 << 20;
/// A result may be this much longer than all the memory that its task needs.
const RESULT_ALLOWANCE: u64 = 64 << 20;

/// One connection of one worker.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Attendance {
    worker: WorkerId,
    number: u64,
}

pub struct Session {
    number: u64,
    outbox: UnboundedSender<Result<ToWorker, Status>>,
    status: WorkerStatus,
}

impl From<TaskName> for TaskId {
    fn from(TaskName { run, ticket }: TaskName) -> Self {
        Self { run, ticket }
    }
}

fn name_of(TaskId { run, ticket }: TaskId) -> TaskName {
    TaskName { run, ticket }
}

fn dismissal(name: &str) -> Status {
    Status::permission_denied(format!(
        "worker {name} returned a wrong result; test this machine's memory before it works again"
    ))
}

impl Hub {
    pub fn admit(
        &mut self,
        hello: Hello,
        outbox: UnboundedSender<Result<ToWorker, Status>>,
    ) -> Result<Attendance, Status> {
        let Hello { instance: worker, name, threads, memory_bytes, kernel, .. } = hello;
        if self.faulty.contains_key(&name) {
            return Err(dismissal(&name));
        }
        let most = self.settings.most_workers;
        if self.sessions.len() >= most && !self.sessions.contains_key(&worker) {
            // The worker tries again, and logs the cause.
            return Err(Status::unavailable(format!(
                "the coordinator's limit on open files allows only {most} workers"
            )));
        }
        tracing::info!(worker = name, threads, memory_bytes, kernel, "worker joined");
        self.attendances += 1;
        let tasks_done = self.sessions.get(&worker).map_or(0, |old| old.status.tasks_done);
        let status = WorkerStatus {
            name: name.clone(),
            threads,
            kernel,
            memory_bytes,
            tasks_done,
            ..WorkerStatus::default()
        };
        self.sessions.insert(worker, Session { number: self.attendances, outbox, status });
        if self.sessions.len() == most {
            tracing::warn!(workers = most, "the limit on open files allows no more workers");
        }
        self.tell(worker, to_worker::Message::Welcome(Empty {}));
        let memory = memory_bytes.saturating_sub(WORKER_OVERHEAD) as usize;
        self.schedule(Event::Joined { worker, name, threads: threads as usize, memory });
        self.review();
        Ok(Attendance { worker, number: self.attendances })
    }

    /// `None` when the connection has ended.
    pub fn hear_worker(&mut self, from: Attendance, message: Option<from_worker::Message>) {
        use from_worker::Message::*;
        let worker = from.worker;
        let Some(session) = self.sessions.get_mut(&worker).filter(|s| s.number == from.number)
        else {
            return;
        };
        let name = &session.status.name;
        match message {
            Some(Heartbeat(beat)) => {
                session.status.resident_bytes = beat.resident_bytes;
                self.schedule(Event::Heard(worker));
            }
            Some(Failure(TaskFailure { task: Some(task), failure: Some(mut failure) })) => {
                failure.message = printable(&failure.message, 1000);
                tracing::warn!(worker = name, cause = failure.message, "task failed");
                self.schedule(Event::Failed { worker, task: task.into(), error: failure.into() });
            }
            Some(Missing(missing)) => self.hear_of_missing(worker, missing),
            Some(Unsound(_)) => {
                let name = name.clone();
                self.bar(&name);
            }
            Some(Draining(_)) => {
                tracing::info!(worker = name, "worker draining");
                self.schedule(Event::Draining(worker));
            }
            Some(Leaving(_)) => {
                tracing::info!(worker = name, "worker left");
                self.part_with(worker, None, true);
            }
            Some(Hello(_) | Failure(_)) => {
                let refusal = Status::invalid_argument("a worker's message is malformed");
                self.refuse_worker(from, refusal);
            }
            None => {
                tracing::warn!(worker = name, "worker lost");
                self.part_with(worker, None, false);
            }
        }
    }

    pub fn refuse_worker(&mut self, from: Attendance, refusal: Status) {
        if let Some(session) = self.sessions.get(&from.worker).filter(|s| s.number == from.number) {
            tracing::warn!(
                worker = session.status.name,
                cause = refusal.message(),
                "worker refused"
            );
            self.part_with(from.worker, Some(refusal), true);
        }
    }

    fn part_with(&mut self, worker: WorkerId, last_word: Option<Status>, on_purpose: bool) {
        if let Some((session, status)) = self.sessions.remove(&worker).zip(last_word) {
            let _ = session.outbox.send(Err(status));
        }
        self.schedule(Event::Lost { worker, on_purpose });
    }

    /// The scheduler has already given it up.
    pub(super) fn disconnect_silent(&mut self, worker: WorkerId) {
        if let Some(session) = self.sessions.remove(&worker) {
            tracing::warn!(worker = session.status.name, "worker lost: it sent no heartbeat");
            let _ = session.outbox.send(Err(Status::unavailable("its heartbeats did not arrive")));
        }
    }

    /// Sends away the workers of this name, until the coordinator starts again.
    pub(super) fn bar(&mut self, name: &str) {
        tracing::error!(worker = name, "worker returned a wrong result, and is barred");
        let mut status = WorkerStatus { name: name.into(), ..WorkerStatus::default() };
        while let Some((&worker, session)) =
            self.sessions.iter().find(|(_, s)| s.status.name == name)
        {
            status = session.status.clone();
            self.part_with(worker, Some(dismissal(name)), true);
        }
        status.set_state(WorkerState::Faulty);
        self.faulty.entry(name.into()).or_insert(status);
    }

    pub fn workers(&self) -> Vec<WorkerStatus> {
        let present = self.sessions.iter().map(|(&worker, session)| {
            let (state, tasks) = self.scheduler.activity(worker);
            WorkerStatus {
                state: state.into(),
                tasks_running: tasks as u64,
                ..session.status.clone()
            }
        });
        let mut all: Vec<_> = present.chain(self.faulty.values().cloned()).collect();
        all.sort_by(|a, b| a.name.cmp(&b.name));
        all
    }

    pub(super) fn tell(&self, worker: WorkerId, message: to_worker::Message) {
        if let Some(session) = self.sessions.get(&worker) {
            // If the connection has ended, its reader says so.
            let _ = session.outbox.send(Ok(ToWorker { message: Some(message) }));
        }
    }

    pub(super) fn send_assignment(
        &mut self,
        worker: WorkerId,
        task: TaskId,
        threads: usize,
        guest: bool,
    ) {
        let Some(run) = self.runs.get_mut(&task.run) else { return };
        let Some(mut order) = run.orders.get(&task.ticket).map(|o| o.order.clone()) else { return };
        for input in &mut order.inputs {
            input.holder =
                self.scheduler.holder(TaskId { ticket: input.ticket, ..task }).unwrap_or(STORE);
        }
        run.workers.insert(worker);
        let (task, threads) = (Some(name_of(task)), threads as u32);
        let (name, key, body, inputs) = (order.name, order.key, order.body, order.inputs);
        let assignment = Assignment { task, name, key, body, threads, guest, inputs };
        self.tell(worker, to_worker::Message::Assignment(assignment));
    }

    pub(super) fn send_cancellation(&self, worker: WorkerId, task: TaskId) {
        self.tell(worker, to_worker::Message::Cancel(name_of(task)));
    }

    /// Where the task's result goes, or its `pieces`, and the greatest length. `None` if they are
    /// no longer wanted.
    pub fn expected_result(&self, task: TaskId, pieces: bool) -> Option<(Blob, u64)> {
        let run = self.runs.get(&task.run)?;
        let (order, folder) = (&run.orders.get(&task.ticket)?.order, self.store.folder(run.job));
        let most =
            order.shared_bytes.saturating_add(order.own_bytes).saturating_add(RESULT_ALLOWANCE);
        match pieces {
            true => self.scheduler.holder(task).map(|_| (folder.pieces(&order.key), most)),
            false => self.scheduler.is_wanted(task).then(|| (folder.task(&order.key), most)),
        }
    }

    /// The first result for a task counts. A later one is dropped, as is one from a worker that
    /// is no longer present.
    pub fn accept_result(&mut self, header: DeliveryHeader, task: TaskId, result: BlobWriter) {
        let DeliveryHeader { instance: worker, micros, held_bytes, .. } = header;
        let (Some(session), Some(run)) =
            (self.sessions.get_mut(&worker), self.runs.get_mut(&task.run))
        else {
            return;
        };
        let ordered = run.orders.get_mut(&task.ticket).filter(|_| self.scheduler.is_wanted(task));
        let Some(ordered) = ordered else { return };
        let (id, name, order) = (run.job, &session.status.name, &ordered.order);
        let (is_new, trimmed) = (!std::mem::replace(&mut ordered.is_done, true), ordered.trimmed);
        let (kind, key, bytes, held) =
            (&order.name, hex(&order.key), result.length(), held_bytes > 0);
        if is_new {
            if let Err(error) = self.store.accept(id, &order.key, name, result) {
                return self.fail_run(task.run, &error);
            }
            let done = Done { ticket: task.ticket, micros, held, worker: Some(worker) };
            run.process.send(to_driver::Message::Done(done));
            let inputs = || Vec::from_iter(order.inputs.iter().map(|input| input.ticket));
            tracing::debug!(job = %id, worker = name, task = kind, key, ticket = task.ticket, inputs = ?inputs(), micros, bytes, held_bytes, "task done");
            self.board.change(id, |entry| {
                entry.status.tasks_done += 1;
                *entry.status.tasks_by_worker.entry(name.clone()).or_default() += 1;
            });
            session.status.tasks_done += 1;
        } else {
            tracing::debug!(job = %id, worker = name, task = kind, key, "pieces made again");
        }
        // A result that came without its pieces again would leave their readers waiting for ever.
        if held || !is_new {
            self.schedule(Event::Kept { worker, task });
        } else {
            run.orders.remove(&task.ticket);
            self.schedule(Event::Finished { worker, task });
        }
        if trimmed > 0 {
            self.trim(Trim { task: Some(name_of(task)), pieces: trimmed });
        }
        if is_new {
            self.note_progress(id);
        }
    }

    /// The store could not take a result. That fails the job, if it still wants the result.
    pub fn result_is_unwritable(&mut self, task: TaskId, pieces: bool, error: &Error) {
        if self.expected_result(task, pieces).is_some() {
            self.fail_run(task.run, error);
        }
    }
}
