//! The one thread that owns the store, the scheduler and the jobs. Everything else sends it
//! closures, so its state needs no locks and its steps have one order.

mod deaths;
mod jobs;
mod pieces;
pub(crate) mod process;
mod runs;
mod workers;

pub use workers::Attendance;

use crate::board::Board;
use crate::scheduler::{Command, Event, RunId, Scheduler, WorkerId};
use crate::store::{JobId, Store};
use crossbeam::channel::{Receiver, Sender, unbounded};
use staircase_proto::{Width, WorkerStatus};
use staircase_runtime::{Error, Result};
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::{Duration, Instant};
use tokio::sync::oneshot;
use tonic::Status;

const TICK: Duration = Duration::from_millis(100);

#[derive(Clone)]
pub struct Settings {
    /// The threads of each job's driver.
    pub threads: usize,
    pub most_jobs: usize,
    pub most_workers: usize,
    pub smallest_round: usize,
    pub worker_timeout: Duration,
}

/// `None` stops the hub.
type Errand = Option<Box<dyn FnOnce(&mut Hub) + Send>>;

#[derive(Clone)]
pub struct Handle(Sender<Errand>);

impl Handle {
    pub fn post(&self, errand: impl FnOnce(&mut Hub) + Send + 'static) {
        // Only a hub that has stopped refuses it.
        let _ = self.0.send(Some(Box::new(errand)));
    }

    pub async fn call<T: Send + 'static>(
        &self,
        errand: impl FnOnce(&mut Hub) -> std::result::Result<T, Status> + Send + 'static,
    ) -> std::result::Result<T, Status> {
        let (sender, answer) = oneshot::channel();
        self.post(move |hub| drop(sender.send(errand(hub))));
        answer.await.unwrap_or_else(|_| Err(Status::unavailable("the coordinator is stopping")))
    }

    pub fn stop(&self) {
        let _ = self.0.send(None);
    }
}

pub struct Hub {
    settings: Settings,
    store: Store,
    board: Board,
    handle: Handle,
    errands: Receiver<Errand>,
    started: Instant,
    scheduler: Scheduler,
    /// The jobs that have not ended.
    jobs: BTreeMap<JobId, jobs::Unfinished>,
    /// Those of them that have no driver, oldest first.
    queue: VecDeque<JobId>,
    /// Jobs whose end the store could not record.
    unrecorded: BTreeSet<JobId>,
    runs: BTreeMap<RunId, runs::Run>,
    sessions: BTreeMap<WorkerId, workers::Session>,
    attendances: u64,
    /// Workers that returned a wrong result, by name.
    faulty: BTreeMap<String, WorkerStatus>,
    /// As the drivers were last told.
    width: Width,
}

impl Hub {
    pub fn new(store: Store, settings: Settings) -> Result<Self> {
        let (sender, errands) = unbounded();
        let mut hub = Self {
            scheduler: Scheduler::new(settings.worker_timeout),
            settings,
            store,
            board: Board::default(),
            handle: Handle(sender),
            errands,
            started: Instant::now(),
            jobs: BTreeMap::new(),
            queue: VecDeque::new(),
            unrecorded: BTreeSet::new(),
            runs: BTreeMap::new(),
            sessions: BTreeMap::new(),
            attendances: 0,
            faulty: BTreeMap::new(),
            width: Width::default(),
        };
        for (id, status) in hub.store.load()? {
            hub.board.post(id, status.clone());
            if !status.state().has_ended() {
                tracing::info!(job = %id, tasks_done = status.tasks_done, "resuming a job");
                hub.enqueue(id, &status);
            }
        }
        hub.count_deaths();
        Ok(hub)
    }

    pub fn handle(&self) -> Handle {
        self.handle.clone()
    }

    pub fn tasks_waiting(&self) -> usize {
        self.scheduler.waiting()
    }

    pub fn board(&self) -> Board {
        self.board.clone()
    }

    pub fn run(mut self) {
        let mut next_tick = Instant::now();
        loop {
            let first = self.errands.recv_deadline(next_tick).ok();
            // Heartbeats that arrived during a slow step count before the clock does.
            let waiting: Vec<_> = self.errands.try_iter().take(self.errands.len()).collect();
            let is_due = Instant::now() >= next_tick;
            let now = self.started.elapsed();
            for errand in first.into_iter().chain(waiting) {
                let Some(errand) = errand else { return self.stop() };
                errand(&mut self);
            }
            if is_due {
                next_tick = Instant::now() + TICK;
                self.schedule_at(now, Event::Tick);
                self.enforce_time_limits();
                self.review();
            }
        }
    }

    fn stop(mut self) {
        self.withdraw_stakes();
        if let Err(error) = self.record_endings() {
            tracing::error!(%error, "a job's end is not recorded, so a restart will resume it");
        }
    }

    fn schedule(&mut self, event: Event) {
        self.schedule_at(self.started.elapsed(), event);
    }

    fn schedule_at(&mut self, now: Duration, event: Event) {
        for command in self.scheduler.handle(now, event) {
            match command {
                Command::Assign { worker, task, threads, guest } => {
                    self.send_assignment(worker, task, threads, guest);
                }
                Command::Cancel { worker, task } => self.send_cancellation(worker, task),
                Command::Disconnect(worker) => self.disconnect_silent(worker),
                // Ending a job makes more commands, which must follow the rest of these.
                Command::Fail { run, error } => {
                    self.handle.post(move |hub| hub.fail_run(run, &error))
                }
            }
        }
    }
}

/// An error of the store or the input, for a peer.
pub fn refusal(error: Error) -> Status {
    match error {
        Error::Input(message) => Status::invalid_argument(message),
        Error::Limit(message) => Status::out_of_range(message),
        error => Status::resource_exhausted(error.to_string()),
    }
}
