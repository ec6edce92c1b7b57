//! One-thread workers and a coordinator, in virtual time.
//!
//! The operation and the scheduler are the real ones, and their real time passes on the clock.

use crate::coordinator::{Coordinator, LATENCY, network_cost};
use crate::library::{Library, Parcel, Record};
use staircase_coordinator::internal::{Command, Event, Links, Scheduler, TaskId};
use staircase_engine::internal::{Key, TaskRequest};
use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

const RUN: u64 = 1;
/// A call that delivers a result or fetches a parcel costs as much as so many messages.
const CALL: usize = 40;

#[derive(Default)]
struct Worker {
    parcels: HashSet<Key>,
    /// Those that it is to fetch, one after another. The first is under way.
    fetching: VecDeque<Key>,
    /// Tasks that lack only parcels.
    waiting: Vec<u64>,
    /// Tasks that can start. The first is running.
    queue: VecDeque<u64>,
    /// When that began, and when it has only to wait for its parcels.
    since: f64,
    until: f64,
    /// Seconds of sending, receiving and setting up, which the next task has to wait for.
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
    /// The first parcel that the worker is fetching is there.
    Fetched(usize),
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
    /// See `Parcels::needed`.
    parcels: [Vec<Key>; 2],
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

    /// Asks for the worker's next parcel. Taking it in delays the task that is running.
    fn fetch_parcel(&mut self, number: usize, time: f64) {
        let worker = &mut self.workers[number];
        let Some(name) = worker.fetching.front() else { return };
        let Parcel { bytes, seconds, .. } = self.library.parcels.known.borrow()[name];
        let (read, receiving) = (self.coordinator.costs.read, network_cost(bytes, CALL));
        let arrival = self.coordinator.send(time + LATENCY, bytes, CALL, read);
        if !worker.queue.is_empty() && worker.until > time {
            worker.until += receiving + seconds;
        } else {
            self.work += receiving + seconds;
        }
        self.plan(arrival.max(time + receiving) + seconds, Happening::Fetched(number));
    }

    /// Whether the task can start (`stage` 0), or end (1).
    fn has_parcels(&self, worker: usize, ticket: u64, stage: usize) -> bool {
        let needed = &self.entries[ticket as usize].parcels[stage];
        needed.iter().all(|name| self.workers[worker].parcels.contains(name))
    }

    /// Queues the tasks that have their parcels now.
    fn admit(&mut self, worker: usize, time: f64) {
        for ticket in std::mem::take(&mut self.workers[worker].waiting) {
            if !self.has_parcels(worker, ticket, 0) {
                self.workers[worker].waiting.push(ticket);
                continue;
            }
            self.workers[worker].queue.push_back(ticket);
            if self.workers[worker].queue.len() == 1 {
                self.start_next(worker, time);
            }
        }
    }

    /// When the task and its pieces are on the worker.
    fn fetch(&mut self, worker: usize, ticket: u64, time: f64) -> f64 {
        let order = &self.library.orders[ticket as usize].0;
        let (body, mut sources) = (order.body.len(), BTreeMap::new());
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
        ready
    }

    fn start_next(&mut self, worker: usize, time: f64) {
        let Worker { queue, since, until, owed, .. } = &mut self.workers[worker];
        if let Some(&ticket) = queue.front() {
            let seconds = self.entries[ticket as usize].record.as_ref().map_or(0.0, |r| r.seconds);
            let end = time + std::mem::take(owed) + seconds;
            (*since, *until) = (time, end);
            self.plan(end, Happening::Computed { worker, ticket });
        }
    }

    /// Takes the task off the worker, and says whether it was running.
    fn stop(&mut self, worker: usize, ticket: u64, time: f64) -> bool {
        let Worker { queue, waiting, since, until, .. } = &mut self.workers[worker];
        let was_running = queue.front() == Some(&ticket);
        queue.retain(|&held| held != ticket);
        waiting.retain(|&held| held != ticket);
        if was_running {
            self.work += (time.min(*until) - *since).max(0.0);
            if self.is_verbose {
                let name = self.library.orders[ticket as usize].0.name;
                eprintln!("[{time:9.3} s]   worker {worker}: {name} {ticket}, from {since:.3}");
            }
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
                    let Library { parcels, orders, .. } = &self.library;
                    entry.parcels = parcels.needed(&orders[ticket as usize].0.parcels);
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
                let Worker { parcels, fetching, waiting, .. } = &mut self.workers[worker];
                let (was_idle, needed) =
                    (fetching.is_empty(), &self.entries[ticket as usize].parcels);
                for name in needed.iter().flatten().filter(|&name| !parcels.contains(name)) {
                    if !fetching.contains(name) {
                        fetching.push_back(*name);
                    }
                }
                waiting.push(ticket);
                if was_idle {
                    self.fetch_parcel(worker, time);
                }
                self.admit(worker, time);
            }
            Happening::Fetched(worker) => {
                let Worker { parcels, fetching, queue, until, owed, .. } =
                    &mut self.workers[worker];
                let name = fetching.pop_front()?;
                parcels.insert(name);
                *owed += self.library.parcels.known.borrow()[&name].setting_up;
                if let Some(&ticket) = queue.front().filter(|_| *until <= time) {
                    self.plan(time, Happening::Computed { worker, ticket });
                }
                self.fetch_parcel(worker, time);
                self.admit(worker, time);
            }
            Happening::Computed { worker, ticket }
                if self.workers[worker].queue.front() != Some(&ticket) => {}
            Happening::Computed { worker, ticket } if self.workers[worker].until > time => {
                self.plan(self.workers[worker].until, Happening::Computed { worker, ticket });
            }
            Happening::Computed { worker, ticket } if !self.has_parcels(worker, ticket, 1) => {}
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
        let (record, worker, needed) = Default::default();
        self.entries.push(Entry { time: Arc::clone(&time), record, worker, parcels: needed });
        let links = Links { inputs, parcels, place: None, avoided, crew };
        self.tell_hub(self.now, Event::Submitted { task: task(ticket), name, rank, needs, links });
        (ticket, time)
    }

    pub fn withdraw(&mut self, ticket: u64) {
        self.tell_hub(self.now, Event::Withdrawn(task(ticket)));
    }
}
