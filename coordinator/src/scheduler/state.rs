//! What the scheduler knows, and the steps that keep its parts in agreement.

use super::{Command, Links, Place, Scheduler};
use staircase_runtime::task::Needs;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

/// One worker process, across reconnections.
pub type WorkerId = u64;
/// One life of the process that drives a job.
pub type RunId = u64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TaskId {
    pub run: RunId,
    pub ticket: u64,
}

/// After it was on this many workers that died, a task runs alone, so that others are not blamed.
const DEATHS_BEFORE_ISOLATION: usize = 2;

/// A worker is taken to have the parcels of so many of its latest kinds of task.
const PARCELS_REMEMBERED: usize = 8;

pub(super) struct Task {
    pub name: String,
    pub rank: u64,
    pub needs: Needs,
    /// The workers that hold it.
    pub copies: Vec<WorkerId>,
    /// The workers that died while they held it, with their names.
    pub deaths: Vec<(WorkerId, String)>,
    /// The workers that reported an error for it.
    pub failures: Vec<WorkerId>,
    pub links: Links,
    /// The tasks that wait for its pieces.
    pub waiters: BTreeSet<TaskId>,
    /// How often a worker could not get its inputs.
    pub misses: usize,
}

impl Task {
    pub fn new(name: String, rank: u64, needs: Needs, links: Links) -> Self {
        let (copies, deaths, failures, waiters, misses) = Default::default();
        Self { name, rank, needs, copies, deaths, failures, links, waiters, misses }
    }

    pub fn memory(&self) -> usize {
        self.needs.shared.saturating_add(self.needs.own)
    }

    pub fn is_suspect(&self) -> bool {
        self.deaths.len() >= DEATHS_BEFORE_ISOLATION
    }
}

/// A task on a worker.
pub(super) struct Held {
    pub since: Duration,
    pub threads: usize,
    pub needs: Needs,
    pub guest: bool,
    pub alone: bool,
    /// Tasks of its kind have been quick, and it brings no crew's parcels to the worker.
    pub short: bool,
    pub has_crew: bool,
    /// The other workers from which it fetches pieces.
    pub sources: BTreeSet<WorkerId>,
}

pub(super) struct Worker {
    pub name: String,
    pub threads: usize,
    pub memory: usize,
    pub heard: Duration,
    pub silent: bool,
    pub draining: bool,
    pub held: BTreeMap<TaskId, Held>,
    /// The threads of its tasks, apart from a guest.
    pub busy: usize,
    /// The results whose pieces it keeps.
    pub kept: BTreeSet<TaskId>,
    /// The latest `Links::parcels` of its tasks.
    pub parcels: VecDeque<u64>,
}

impl Worker {
    pub fn new(name: String, threads: usize, memory: usize, now: Duration) -> Self {
        let (silent, draining, held, busy, kept, parcels) = Default::default();
        Self {
            name,
            threads: threads.max(1),
            memory,
            heard: now,
            silent,
            draining,
            held,
            busy,
            kept,
            parcels,
        }
    }

    pub fn is_usable(&self) -> bool {
        !self.silent && !self.draining
    }
}

/// Sorts the most urgent task first.
pub(super) type Urgency = (Reverse<u64>, TaskId);

#[derive(Default)]
pub(super) struct Run {
    /// Tasks that no responsive worker holds, and whose inputs can be had.
    pub queue: BTreeSet<Urgency>,
    /// Tasks that are late. They get another copy when the queue is empty.
    pub overdue: BTreeSet<Urgency>,
    /// The threads of its tasks on all workers.
    pub threads: usize,
    /// The number of the last assignment that it got.
    pub served: u64,
    /// How long each kind of task has lately taken.
    pub typical: BTreeMap<String, Duration>,
    /// The workers that have been in its crews, by when they first were. A crew's parcels mostly
    /// add to the last crew's, so these need the least.
    pub roster: Vec<WorkerId>,
}

impl Scheduler {
    /// Queues a task that is wanted, or has it wait for its inputs.
    pub(super) fn enqueue(&mut self, id: TaskId) {
        if !self.is_wanted(id) || self.awaits_inputs(id) {
            self.dequeue(id);
        } else if let Some(task) = self.tasks.get(&id) {
            let run = self.runs.entry(id.run).or_default();
            run.overdue.remove(&(Reverse(task.rank), id));
            run.queue.insert((Reverse(task.rank), id));
        }
    }

    pub(super) fn dequeue(&mut self, id: TaskId) {
        if let Some((task, run)) = self.tasks.get(&id).zip(self.runs.get_mut(&id.run)) {
            run.queue.remove(&(Reverse(task.rank), id));
            run.overdue.remove(&(Reverse(task.rank), id));
        }
    }

    pub(super) fn assign(&mut self, worker: WorkerId, task: TaskId, held: Held) {
        self.dequeue(task);
        self.assignments += 1;
        let Held { threads, guest, has_crew, .. } = held;
        self.tasks.entry(task).and_modify(|task| task.copies.push(worker));
        let parcels = self.tasks.get(&task).map_or(0, |task| task.links.parcels);
        self.runs.entry(task.run).and_modify(|run| {
            (run.threads, run.served) = (run.threads + threads, self.assignments);
            if has_crew && !run.roster.contains(&worker) {
                run.roster.push(worker);
            }
        });
        self.workers.entry(worker).and_modify(|worker| {
            worker.busy += if guest { 0 } else { threads };
            worker.held.insert(task, held);
            if parcels != 0 && !worker.parcels.contains(&parcels) {
                worker.parcels.truncate(PARCELS_REMEMBERED - 1);
                worker.parcels.push_front(parcels);
            }
        });
        self.commands.push(Command::Assign { worker, task, threads, guest });
    }

    /// Takes one copy back, if the worker holds it.
    pub(super) fn unassign(&mut self, id: WorkerId, task: TaskId) -> Option<Held> {
        let worker = self.workers.get_mut(&id)?;
        let held = worker.held.remove(&task)?;
        worker.busy -= if held.guest { 0 } else { held.threads };
        self.tasks.entry(task).and_modify(|task| task.copies.retain(|&copy| copy != id));
        self.runs.entry(task.run).and_modify(|run| run.threads -= held.threads);
        Some(held)
    }

    pub(super) fn cancel_copies(&mut self, task: TaskId) {
        self.dequeue(task);
        for worker in self.tasks.get(&task).map(|task| task.copies.clone()).unwrap_or_default() {
            self.unassign(worker, task);
            self.commands.push(Command::Cancel { worker, task });
        }
    }

    /// Forgets a task, cancels its copies and frees its pieces.
    pub(super) fn remove(&mut self, task: TaskId) {
        self.settle(task, Place::Lost);
        let waiters = self.tasks.remove(&task).map(|task| task.waiters).unwrap_or_default();
        waiters.into_iter().for_each(|waiter| self.requeue_if_orphaned(waiter));
    }

    pub(super) fn end_run(&mut self, run: RunId) {
        let own = TaskId { run, ticket: 0 }..=TaskId { run, ticket: u64::MAX };
        let tasks: Vec<TaskId> = self.tasks.range(own).map(|(&id, _)| id).collect();
        // Later tasks go first, so that none is woken by the end of its input.
        tasks.into_iter().rev().for_each(|task| self.remove(task));
        self.runs.remove(&run);
    }
}
