//! One connection to the coordinator. Its tasks, parcels and pieces end with it.

use crate::delivery::{Courier, Outcome};
use crate::exchange::Exchange;
use crate::holdings::Holdings;
use crate::idleness::Idleness;
use crate::parcels::Parcels;
use crate::runner::Runner;
use staircase_proto::access::Access;
use staircase_proto::dial::{self, Trouble};
use staircase_proto::words::show_bytes;
use staircase_proto::workers_client::WorkersClient;
use staircase_proto::{
    Assignment, Empty, FromWorker, HEARTBEAT, Heartbeat, Hello, TaskFailure, TaskName, ToWorker,
    Trim, from_worker, system, to_worker,
};
use staircase_runtime::Error;
use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::mpsc::{self, Receiver, UnboundedSender};
use tokio::task::{AbortHandle, JoinSet};
use tokio::time::{Instant, MissedTickBehavior, interval, sleep_until, timeout};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::Streaming;

/// Freed memory takes a while to leave the resident size.
const MEMORY_GRACE: Duration = Duration::from_secs(3);
/// Pieces go to the store once they take one part in this many of the worker's memory.
const HOLDING_SHARE: u64 = 4;

pub enum Ending {
    Left,
    Broken(Trouble),
}

pub struct Session {
    courier: Courier,
    memory: u64,
    hold: Duration,
    outbox: UnboundedSender<FromWorker>,
    inbox: Streaming<ToWorker>,
    parcels: HashMap<u64, Arc<Parcels>>,
    /// The tasks, and without a name the uploads and the exchange.
    running: JoinSet<(Option<TaskName>, Outcome)>,
    tasks: HashMap<TaskName, AbortHandle>,
    next_memory_check: Instant,
    /// Memory is short, so no pieces are kept.
    is_cramped: bool,
}

impl Session {
    pub async fn open(
        access: &Access,
        hello: &Hello,
        runner: Arc<Runner>,
        hold: Duration,
    ) -> Result<Self, Trouble> {
        let (control, bulk) = tokio::try_join!(dial::connect(access), dial::connect(access))?;
        let (bulk, instance, mut running) =
            (WorkersClient::new(bulk), hello.instance, JoinSet::new());
        let (exchange, shipments) = Exchange::open(bulk.clone(), instance).await?;
        let listener = exchange.clone();
        running.spawn(async move { (None, Outcome::Broken(listener.listen(shipments).await)) });
        let (outbox, messages) = mpsc::unbounded_channel();
        let _ =
            outbox.send(FromWorker { message: Some(from_worker::Message::Hello(hello.clone())) });
        let inbox =
            WorkersClient::new(control).attend(UnboundedReceiverStream::new(messages)).await?;
        Ok(Self {
            courier: Courier { instance, bulk, exchange, runner },
            memory: hello.memory_bytes,
            hold,
            outbox,
            inbox: inbox.into_inner(),
            parcels: HashMap::new(),
            running,
            tasks: HashMap::new(),
            next_memory_check: Instant::now(),
            is_cramped: false,
        })
    }

    fn holdings(&self) -> &Holdings {
        &self.courier.exchange.holdings
    }

    fn is_busy(&self) -> bool {
        !self.tasks.is_empty() || !self.holdings().is_empty()
    }

    fn send(&self, message: from_worker::Message) {
        // If the connection has ended, the inbox says so.
        let _ = self.outbox.send(FromWorker { message: Some(message) });
    }

    /// A first signal drains the worker for up to `drain`, and a second ends it at once.
    pub async fn run(
        mut self,
        termination: &mut Receiver<()>,
        drain: Duration,
        idleness: &mut Idleness,
    ) -> Ending {
        let mut beats = interval(HEARTBEAT);
        beats.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let mut deadline: Option<Instant> = None;
        while deadline.is_none() || self.is_busy() {
            let was_busy = self.is_busy();
            if !was_busy && idleness.is_over() {
                break;
            }
            let step = tokio::select! {
                message = self.inbox.message() => match message {
                    Ok(Some(ToWorker { message })) => {
                        message.into_iter().for_each(|message| self.obey(message, deadline.is_some()));
                        Ok(())
                    }
                    Ok(None) => Err(Trouble::Lost("the coordinator ended the session".into())),
                    Err(status) => Err(status.into()),
                },
                Some(ended) = self.running.join_next() => match ended {
                    Ok((_, Outcome::Broken(trouble))) => Err(trouble),
                    Ok((task, outcome)) => {
                        task.into_iter().zip([outcome]).for_each(|(task, end)| self.conclude(task, end));
                        Ok(())
                    }
                    Err(_cancelled) => Ok(()),
                },
                _ = beats.tick() => {
                    self.beat();
                    Ok(())
                }
                _ = termination.recv() => {
                    if deadline.is_some() {
                        break;
                    }
                    tracing::info!(tasks = self.tasks.len(), "draining");
                    self.send(from_worker::Message::Draining(Empty {}));
                    deadline = Some(Instant::now() + drain.min(Duration::from_secs(1 << 30)));
                    Ok(())
                }
                () = sleep_until(deadline.unwrap_or_else(Instant::now)), if deadline.is_some() => break,
            };
            if was_busy {
                idleness.reset();
            }
            match step {
                Err(_) if deadline.is_some() => return Ending::Left,
                Err(trouble) => return Ending::Broken(trouble),
                Ok(()) => self.store_pieces(deadline.is_some()),
            }
        }
        self.running.abort_all();
        self.send(from_worker::Message::Leaving(Empty {}));
        let farewell = async { while let Ok(Some(_)) = self.inbox.message().await {} };
        let _ = timeout(Duration::from_secs(2), farewell).await;
        tracing::info!("left");
        Ending::Left
    }

    fn obey(&mut self, message: to_worker::Message, is_draining: bool) {
        match message {
            // What was sent before the coordinator knew is reissued when this worker leaves.
            to_worker::Message::Assignment(_) if is_draining => {}
            to_worker::Message::Assignment(assignment) => self.start(assignment),
            to_worker::Message::Cancel(task) => {
                self.tasks.remove(&task).iter().for_each(AbortHandle::abort);
                self.holdings().remove(task);
            }
            to_worker::Message::Trim(Trim { task, pieces }) => {
                task.into_iter().for_each(|task| self.holdings().trim(task, pieces as usize));
            }
            to_worker::Message::Release(parcel) => {
                self.parcels
                    .get(&parcel.run)
                    .into_iter()
                    .for_each(|parcels| parcels.release(&parcel.key));
            }
            to_worker::Message::RunEnded(run) => {
                self.holdings().end_run(run);
                discard(self.parcels.remove(&run));
            }
            to_worker::Message::Welcome(_) => {}
        }
    }

    fn start(&mut self, assignment: Assignment) {
        let Some(task) = assignment.task else { return };
        tracing::debug!(task = assignment.name, threads = assignment.threads, "task received");
        let parcels = self.parcels.entry(task.run);
        let parcels = parcels.or_insert_with(|| Parcels::new(task.run, self.courier.bulk.clone()));
        let outcome = self.courier.clone().perform(task, assignment, parcels.clone());
        let handle = self.running.spawn(async move { (Some(task), outcome.await) });
        self.tasks.insert(task, handle).iter().for_each(AbortHandle::abort);
    }

    fn conclude(&mut self, task: TaskName, outcome: Outcome) {
        let Some(handle) = self.tasks.remove(&task) else { return };
        handle.abort();
        self.report_bad_memory();
        match outcome {
            Outcome::Failed(error) => {
                tracing::warn!(cause = error.to_string(), "task failed");
                let failure = TaskFailure { task: Some(task), failure: Some((&error).into()) };
                self.send(from_worker::Message::Failure(failure));
            }
            Outcome::Missing(missing) => self.send(from_worker::Message::Missing(missing)),
            Outcome::Delivered | Outcome::Broken(_) => {}
        }
    }

    /// The coordinator answers by sending this worker away.
    fn report_bad_memory(&self) {
        if self.holdings().is_unsound() {
            self.send(from_worker::Message::Unsound(Empty {}));
        }
    }

    /// Starts to hand over the pieces that are due.
    fn store_pieces(&mut self, is_draining: bool) {
        let room = if is_draining || self.is_cramped { 0 } else { self.memory / HOLDING_SHARE };
        while let Some((task, pieces)) = self.holdings().next_to_store(self.hold, room) {
            let outcome = self.courier.clone().store(task, pieces);
            self.running.spawn(async move { (None, outcome.await) });
        }
    }

    /// Past its memory, the worker first gives up its pieces and the parcels of idle jobs, and
    /// then its tasks.
    fn beat(&mut self) {
        let resident_bytes = system::resident_bytes();
        self.send(from_worker::Message::Heartbeat(Heartbeat { resident_bytes }));
        system::choose_page_size();
        self.report_bad_memory();
        self.courier.exchange.tidy();
        let was_cramped = std::mem::replace(&mut self.is_cramped, resident_bytes > self.memory);
        if !self.is_cramped || Instant::now() < self.next_memory_check {
            return;
        }
        self.next_memory_check = Instant::now() + MEMORY_GRACE;
        let is_idle =
            |&run: &u64, _: &mut Arc<Parcels>| self.tasks.keys().all(|task| task.run != run);
        let idle: Vec<_> = self.parcels.extract_if(is_idle).collect();
        if !idle.is_empty() || !was_cramped && !self.holdings().is_empty() {
            return discard(idle);
        }
        let why = format!("the worker passed its memory limit of {}", show_bytes(self.memory));
        for task in Vec::from_iter(self.tasks.keys().copied()) {
            self.conclude(task, Outcome::Failed(Error::Limit(why.clone())));
        }
    }
}

/// Frees what may be gigabytes, without delaying a heartbeat.
fn discard(garbage: impl Send + 'static) {
    tokio::task::spawn_blocking(move || drop(garbage));
}
