//! One-thread workers and a coordinator, in virtual time.
//!
//! The operation and the scheduler are the real ones, and their real time passes on the clock.

use crate::coordinator::{Coordinator, LATENCY, network_cost};
use crate::library::{Library, Record};
use staircase_coordinator::internal::{Command, Event, Links, Scheduler, TaskId};
use staircase_engine::internal::{Key, TaskRequest};
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

const RUN: u64 = 1;
/// A call that delivers a result or fetches a parcel costs as much as so many messages.
const CALL: usize = 40;

#[derive(Default)]
struct Worker {
    /// When each parcel has arrived.
    parcels: HashMap<Key, f64>,
    /// Tasks whose inputs are there. The first is running.
    queue: VecDeque<u64>,
    /// When that began.
    since: f64,
    /// Seconds of sending, receiving and decoding, which the next task has to wait for.
    owed: f64,
}

enum Happening {
    /// The hub hears of something.
    Told(Event),
    Assigned {
        worker: usize,
        ticket: u64,
    },
    Ready {
        worker: usize,
        ticket: u64,
    },
    Computed {
        worker: usize,
        ticket: u64,
    },
    Done(u64),
}

/// A task that has been submitted.
struct Entry {
    time: Arc<OnceLock<Duration>>,
    record: Option<Arc<Record>>,
    worker: Option<usize>,
}

pub struct World {
    pub library: Library,
    pub coordinator: Coordinator,
    pub epoch: Instant,
    /// Seconds since the epoch.
    pub now: f64,
    /// The seconds for which the job's own thread was busy, and those that its loops were spared.
    pub driver: [f64; 2],
    /// The processor time of all the workers.
    pub work: f64,
    pub news: u64,
    /// Whether steps and tasks are printed.
    pub is_verbose: bool,
    pub done: HashMap<Key, u64>,
    scheduler: Scheduler,
    workers: Vec<Worker>,
    entries: Vec<Entry>,
    agenda: BTreeMap<(u64, usize), Happening>,
    planned: usize,
}

fn task(ticket: u64) -> TaskId {
    TaskId { run: RUN, ticket }
}

impl World {
    pub fn new(mut library: Library, coordinator: Coordinator, count: usize) -> Self {
        library.begin();
        let mut scheduler = Scheduler::new(Duration::MAX);
        for worker in 0..count as u64 {
            let joined =
                Event::Joined { worker, name: worker.to_string(), threads: 1, memory: 1 << 40 };
            scheduler.handle(Duration::ZERO, joined);
        }
        let (now, driver, work, news, done, entries, agenda, planned) = Default::default();
        let (epoch, workers) = (Instant::now(), (0..count).map(|_| Worker::default()).collect());
        Self {
            library,
            coordinator,
            epoch,
            now,
            driver,
            work,
            news,
            is_verbose: std::env::var_os("SCALE_STEPS").is_some(),
            done,
            scheduler,
            workers,
            entries,
            agenda,
            planned,
        }
    }

    pub fn width(&self) -> usize {
        self.workers.len()
    }

    pub fn worker_of(&self, ticket: u64) -> Option<u64> {
        self.entries[ticket as usize].worker.map(|worker| worker as u64)
    }

    fn plan(&mut self, time: f64, happening: Happening) {
        self.planned += 1;
        self.agenda.insert((time.to_bits(), self.planned), happening);
    }

    /// When the parcel, and those that it names, are on the worker.
    fn fetch_parcel(&mut self, worker: usize, name: &Key, time: f64) -> f64 {
        if let Some(&arrival) = self.workers[worker].parcels.get(name) {
            return arrival;
        }
        let parcel = self.library.parcels.known.borrow()[name].clone();
        let read = self.coordinator.costs.read;
        let own = self.coordinator.send(time + LATENCY, parcel.bytes, CALL, read);
        let all = parcel.nested.iter().map(|name| self.fetch_parcel(worker, name, time));
        let arrival = all.fold(own, f64::max);
        self.workers[worker].owed +=
            network_cost(parcel.bytes, CALL) + parcel.seconds + parcel.setting_up;
        self.workers[worker].parcels.insert(*name, arrival);
        arrival
    }

    /// When all that the task reads is on the worker.
    fn fetch(&mut self, worker: usize, ticket: u64, time: f64) -> f64 {
        let order = &self.library.orders[ticket as usize].0;
        let (parcels, body, mut sources) =
            (order.parcels.clone(), order.body.len(), BTreeMap::new());
        for input in &order.inputs {
            let holder = self.scheduler.holder(task(input.ticket)).expect("pieces on a worker");
            *sources.entry(holder as usize).or_default() += input.bytes;
        }
        sources.remove(&worker);
        let mut ready = self.coordinator.send(time, body, 1, 0.0);
        self.workers[worker].owed += network_cost(body, 1);
        let asked = ready;
        for (holder, bytes) in sources {
            // The question goes in and out, and then the answer.
            let relayed = self.coordinator.receive(asked + 2.0 * LATENCY, bytes, 2, 0.0);
            ready =
                ready.max(relayed).max(self.coordinator.send(asked + 3.0 * LATENCY, bytes, 2, 0.0));
            [holder, worker]
                .into_iter()
                .for_each(|end| self.workers[end].owed += network_cost(bytes, 2));
        }
        parcels.iter().map(|name| self.fetch_parcel(worker, name, asked)).fold(ready, f64::max)
    }

    fn start_next(&mut self, worker: usize, time: f64) {
        let Worker { queue, since, owed, .. } = &mut self.workers[worker];
        if let Some(&ticket) = queue.front() {
            let seconds = self.entries[ticket as usize].record.as_ref().map_or(0.0, |r| r.seconds);
            let end = time + std::mem::take(owed) + seconds;
            *since = time;
            if self.is_verbose {
                let name = self.library.orders[ticket as usize].0.name;
                eprintln!(
                    "[{time:9.3} s]   worker {worker}: {name} {ticket}, from {:.3} to {end:.3}",
                    end - seconds
                );
            }
            self.plan(end, Happening::Computed { worker, ticket });
        }
    }

    /// Takes the task off the worker, and says whether it was running.
    fn stop(&mut self, worker: usize, ticket: u64, time: f64) -> bool {
        let Worker { queue, since, .. } = &mut self.workers[worker];
        let was_running = queue.front() == Some(&ticket);
        queue.retain(|&held| held != ticket);
        if was_running {
            self.work += (time - *since).max(0.0);
            self.start_next(worker, time);
        }
        was_running
    }

    fn tell_hub(&mut self, time: f64, event: Event) {
        let done = match event {
            Event::Finished { task, .. } | Event::Kept { task, .. } => Some(task.ticket),
            _ => None,
        };
        let done = done.filter(|&ticket| self.scheduler.is_wanted(task(ticket)));
        let (started, commands) =
            (Instant::now(), self.scheduler.handle(Duration::from_secs_f64(time), event));
        let recording = done.map_or(0.0, |_| self.coordinator.costs.record);
        let time = self.coordinator.hub.serve(time, started.elapsed().as_secs_f64() + recording);
        done.into_iter().for_each(|ticket| self.plan(time, Happening::Done(ticket)));
        for command in commands {
            match command {
                Command::Assign { worker, task: TaskId { ticket, .. }, .. } => {
                    let (worker, record) = (worker as usize, Some(self.library.likeness(ticket)));
                    let entry = &mut self.entries[ticket as usize];
                    (entry.record, entry.worker) = (record, Some(worker));
                    self.plan(time, Happening::Assigned { worker, ticket });
                }
                Command::Cancel { worker, task } => {
                    self.entries[task.ticket as usize].worker = None;
                    self.stop(worker as usize, task.ticket, time + LATENCY);
                }
                Command::Disconnect(_) | Command::Fail { .. } => unreachable!("no worker fails"),
            }
        }
    }

    /// Lets the next thing happen, if it is due by `until`. Gives its time.
    fn step(&mut self, until: f64) -> Option<f64> {
        let first =
            self.agenda.first_entry().filter(|first| f64::from_bits(first.key().0) <= until)?;
        let ((time, _), happening) = first.remove_entry();
        let time = f64::from_bits(time);
        match happening {
            Happening::Told(event) => self.tell_hub(time, event),
            Happening::Assigned { ticket, .. } | Happening::Ready { ticket, .. }
                if self.entries[ticket as usize].worker.is_none() => {}
            Happening::Assigned { worker, ticket } => {
                let ready = self.fetch(worker, ticket, time);
                self.plan(ready, Happening::Ready { worker, ticket });
            }
            Happening::Ready { worker, ticket } => {
                self.workers[worker].queue.push_back(ticket);
                if self.workers[worker].queue.len() == 1 {
                    self.start_next(worker, time);
                }
            }
            Happening::Computed { worker, ticket } => {
                let record = self.entries[ticket as usize].record.clone()?;
                let (bytes, write) = (record.outcome.head.len(), self.coordinator.costs.write);
                if self.stop(worker, ticket, time) {
                    self.workers[worker].owed += network_cost(bytes, CALL);
                    let (worker, task) = (worker as u64, task(ticket));
                    let event = match record.outcome.pieces.is_empty() {
                        true => Event::Finished { worker, task },
                        false => Event::Kept { worker, task },
                    };
                    let stored = self.coordinator.receive(time, bytes, CALL, write);
                    self.plan(stored, Happening::Told(event));
                }
            }
            Happening::Done(ticket) => {
                let Entry { time, record, .. } = &self.entries[ticket as usize];
                let _ = time.set(Duration::from_secs_f64(record.as_ref()?.seconds));
                self.done.insert(self.library.orders[ticket as usize].0.key, ticket);
                self.news += 1;
            }
        }
        Some(time)
    }

    /// The job's own thread has worked for so many seconds.
    pub fn pass(&mut self, seconds: f64) {
        (self.now, self.driver[0]) = (self.now + seconds, self.driver[0] + seconds);
        while self.step(self.now).is_some() {}
    }

    pub fn await_change(&mut self, seen: u64) {
        while self.news == seen {
            self.now = self.now.max(self.step(f64::INFINITY).expect("a task in progress"));
        }
    }

    /// Gives the ticket, and the place for the task's time.
    pub fn submit(&mut self, order: TaskRequest) -> (u64, Arc<OnceLock<Duration>>) {
        let (name, TaskRequest { rank, needs, avoided, crew, .. }) = (order.name.into(), &order);
        let (rank, needs, avoided, crew) = (*rank, *needs, *avoided, *crew);
        let inputs = order.inputs.iter().map(|input| (input.ticket, input.bytes)).collect();
        let words = order.parcels.as_flattened().as_chunks().0.iter();
        let parcels = words.fold(0, |all, &word| all ^ u64::from_le_bytes(word));
        let (ticket, time) = (self.library.add(order), Arc::new(OnceLock::new()));
        self.entries.push(Entry { time: Arc::clone(&time), record: None, worker: None });
        let links = Links { inputs, parcels, place: None, avoided, crew };
        self.tell_hub(self.now, Event::Submitted { task: task(ticket), name, rank, needs, links });
        (ticket, time)
    }

    pub fn withdraw(&mut self, ticket: u64) {
        self.tell_hub(self.now, Event::Withdrawn(task(ticket)));
    }
}
