//! Decides which worker runs which task. It is a synchronous state machine: events come in with
//! the time, and commands go out.

mod faults;
mod lineage;
#[cfg(test)]
mod lineage_tests;
mod placement;
#[cfg(test)]
mod simulation;
mod state;
#[cfg(test)]
mod tests;

pub use lineage::{Links, Place};
pub use state::{RunId, TaskId, WorkerId};

use staircase_proto::WorkerState;
use staircase_runtime::Error;
use staircase_runtime::task::Needs;
use state::{Run, Task, Worker};
use std::collections::BTreeMap;
use std::time::Duration;

#[derive(Clone, Debug)]
pub enum Event {
    /// A worker that is still counted as present is lost first, without blame.
    Joined {
        worker: WorkerId,
        name: String,
        threads: usize,
        memory: usize,
    },
    Heard(WorkerId),
    Draining(WorkerId),
    /// Its tasks are suspected of killing it, unless it left `on_purpose`.
    Lost {
        worker: WorkerId,
        on_purpose: bool,
    },
    Submitted {
        task: TaskId,
        name: String,
        rank: u64,
        needs: Needs,
        links: Links,
    },
    /// Neither the task nor the pieces of its result are wanted any more.
    Withdrawn(TaskId),
    /// The result is stored.
    Finished {
        worker: WorkerId,
        task: TaskId,
    },
    /// The result is stored, but for its pieces, which the worker keeps.
    Kept {
        worker: WorkerId,
        task: TaskId,
    },
    /// The pieces are in the store too, and no longer on a worker.
    Stored(TaskId),
    /// The worker could not get the pieces of these inputs, by their tickets.
    Missing {
        worker: WorkerId,
        task: TaskId,
        inputs: Vec<u64>,
    },
    Failed {
        worker: WorkerId,
        task: TaskId,
        error: Error,
    },
    RunEnded(RunId),
    /// Time has passed.
    Tick,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    Assign {
        worker: WorkerId,
        task: TaskId,
        threads: usize,
        guest: bool,
    },
    /// It also frees the pieces of the result.
    Cancel {
        worker: WorkerId,
        task: TaskId,
    },
    /// The worker was silent for too long, and is no longer counted.
    Disconnect(WorkerId),
    /// The run's tasks are already dropped.
    Fail {
        run: RunId,
        error: Error,
    },
}

/// Why a run's next task cannot be placed, however long it waits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Obstacle {
    NoWorker,
    Memory { task: String, needed: usize, largest: usize },
}

pub struct Scheduler {
    /// How long a worker may be silent before it is lost.
    patience: Duration,
    now: Duration,
    workers: BTreeMap<WorkerId, Worker>,
    runs: BTreeMap<RunId, Run>,
    tasks: BTreeMap<TaskId, Task>,
    assignments: u64,
    commands: Vec<Command>,
}

impl Scheduler {
    pub fn new(patience: Duration) -> Self {
        Self {
            patience,
            now: Duration::ZERO,
            workers: BTreeMap::new(),
            runs: BTreeMap::new(),
            tasks: BTreeMap::new(),
            assignments: 0,
            commands: Vec::new(),
        }
    }

    /// Any event is valid at any time. One about an unknown worker or task does nothing.
    pub fn handle(&mut self, now: Duration, event: Event) -> Vec<Command> {
        self.now = self.now.max(now);
        match event {
            Event::Joined { worker, name, threads, memory } => {
                self.lose(worker, true);
                self.pardon(worker);
                self.workers.insert(worker, Worker::new(name, threads, memory, self.now));
            }
            Event::Heard(worker) => {
                let Some(worker) = self.workers.get_mut(&worker) else { return Vec::new() };
                worker.heard = self.now;
                if !std::mem::take(&mut worker.silent) {
                    return Vec::new();
                }
            }
            Event::Draining(worker) => {
                self.workers.entry(worker).and_modify(|worker| worker.draining = true);
            }
            Event::Lost { worker, on_purpose } => self.lose(worker, on_purpose),
            Event::Submitted { task, name, rank, needs, links } => {
                self.remove(task);
                self.tasks.insert(task, Task::new(name, rank, needs, links));
                self.enqueue(task);
            }
            Event::Withdrawn(task) => self.remove(task),
            Event::Finished { worker, task } => {
                self.note_time(worker, task);
                self.remove(task);
            }
            Event::Kept { worker, task } => self.keep(worker, task),
            Event::Stored(task) => self.settle(task, Place::Stored),
            Event::Missing { worker, task, inputs } => self.miss(worker, task, &inputs),
            Event::Failed { worker, task, error } => self.fail(worker, task, error),
            Event::RunEnded(run) => self.end_run(run),
            Event::Tick => self.find_laggards(),
        }
        self.dispatch();
        std::mem::take(&mut self.commands)
    }

    /// Takes back the copy that has finished.
    fn note_time(&mut self, worker: WorkerId, id: TaskId) {
        if let Some(held) = self.unassign(worker, id)
            && let Some((task, run)) = self.tasks.get(&id).zip(self.runs.get_mut(&id.run))
        {
            let taken = self.now - held.since;
            let typical = run.typical.entry(task.name.clone()).or_insert(taken);
            *typical = (*typical * 3 + taken) / 4;
        }
    }

    /// The threads that take tasks.
    pub fn width(&self) -> usize {
        self.workers.values().filter(|w| w.is_usable()).map(|worker| worker.threads).sum()
    }

    /// The threads of the largest worker.
    pub fn widest(&self) -> usize {
        self.workers.values().filter(|w| w.is_usable()).map(|w| w.threads).max().unwrap_or(0)
    }

    /// The tasks that no worker holds.
    pub fn waiting(&self) -> usize {
        self.runs.values().map(|run| run.queue.len()).sum()
    }

    /// The state of a worker, and the number of its tasks.
    pub fn activity(&self, worker: WorkerId) -> (WorkerState, usize) {
        let Some(worker) = self.workers.get(&worker) else { return (WorkerState::Unspecified, 0) };
        let state = match worker {
            Worker { silent: true, .. } => WorkerState::Silent,
            Worker { draining: true, .. } => WorkerState::Draining,
            _ => WorkerState::Ready,
        };
        (state, worker.held.len())
    }

    pub fn obstacle(&self, run: RunId) -> Option<Obstacle> {
        let task = self.tasks.get(&self.runs.get(&run)?.queue.first()?.1)?;
        let usable = self.workers.values().filter(|worker| worker.is_usable());
        let Some(largest) = usable.map(|worker| worker.memory).max() else {
            return Some(Obstacle::NoWorker);
        };
        let needed = task.memory();
        (needed > largest).then(|| Obstacle::Memory { task: task.name.clone(), needed, largest })
    }
}
