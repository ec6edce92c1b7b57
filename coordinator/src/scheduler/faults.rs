//! What follows when a worker dies, goes silent, lags or reports an error.

use super::state::{RunId, Task, TaskId, WorkerId};
use super::{Command, Scheduler};
use staircase_proto::HEARTBEAT;
use staircase_proto::words::show_bytes;
use staircase_runtime::Error;
use std::cmp::Reverse;
use std::time::Duration;

/// A job fails once one of its tasks has been on this many workers that died.
pub(super) const MOST_DEATHS: usize = 4;
/// A job fails after this many errors for one task if every worker has tried it, and after the
/// second number in any case.
const MOST_FAILURES: [usize; 2] = [3, 8];
/// After so long without a heartbeat, a worker's tasks are reissued.
pub(super) const SILENCE: Duration = HEARTBEAT.saturating_mul(6);
/// A task is late after this many times the usual for its kind, and never before `LATE_AT_LEAST`.
const LATE_FACTOR: u32 = 4;
const LATE_AT_LEAST: Duration = Duration::from_secs(2);
/// The same for a kind that has never finished.
const LATE_IF_UNKNOWN: Duration = Duration::from_secs(15);
/// The copies of one task on responsive workers.
const MOST_COPIES: usize = 3;

impl Scheduler {
    /// The one path by which a worker goes.
    pub(super) fn lose(&mut self, id: WorkerId, on_purpose: bool) {
        let Some(worker) = self.workers.get(&id) else { return };
        let (name, tasks) = (worker.name.clone(), Vec::from_iter(worker.held.keys().copied()));
        for &task in &tasks {
            self.unassign(id, task);
        }
        let kept = self.workers.remove(&id).into_iter().flat_map(|worker| worker.kept);
        self.forsake(id, kept.collect());
        for task_id in tasks {
            let Some(task) = self.tasks.get_mut(&task_id) else { continue };
            task.deaths.extend((!on_purpose).then(|| (id, name.clone())));
            if task.deaths.len() < MOST_DEATHS {
                self.requeue_if_orphaned(task_id);
                continue;
            }
            let names: Vec<&str> = task.deaths.iter().map(|(_, name)| &name[..]).collect();
            let error = Error::Failed(format!(
                "{MOST_DEATHS} workers died or froze while they ran the same {} task ({}); it was \
                 expected to need {} of memory, and their logs may say more",
                task.name,
                names.join(", "),
                show_bytes(task.memory() as u64),
            ));
            self.give_up(task_id.run, error);
        }
    }

    /// A worker that comes back did not die.
    pub(super) fn pardon(&mut self, worker: WorkerId) {
        self.tasks.values_mut().for_each(|task| task.deaths.retain(|death| death.0 != worker));
    }

    pub(super) fn fail(&mut self, worker: WorkerId, id: TaskId, error: Error) {
        let Some((_, task)) = self.unassign(worker, id).zip(self.tasks.get_mut(&id)) else {
            return;
        };
        task.failures.push(worker);
        let (count, kind) = (task.failures.len(), task.name.clone());
        if count < MOST_FAILURES[usize::from(self.has_untried_worker(id))] {
            return self.requeue_if_orphaned(id);
        }
        let name = self.workers.get(&worker).map_or("", |worker| &worker.name);
        let message = format!("a {kind} task failed {count} times, last on worker {name}: {error}");
        let error = if matches!(error, Error::Limit(_)) { Error::Limit } else { Error::Failed };
        self.give_up(id.run, error(message));
    }

    /// The workers that could take the task, and have not failed at it.
    pub(super) fn untried_workers(&self, task: &Task) -> impl Iterator<Item = WorkerId> {
        let able = self.workers.iter().filter(|(_, w)| w.is_usable() && w.memory >= task.memory());
        able.map(|(&id, _)| id).filter(|id| !task.failures.contains(id))
    }

    pub(super) fn has_untried_worker(&self, id: TaskId) -> bool {
        self.tasks.get(&id).is_some_and(|task| self.untried_workers(task).next().is_some())
    }

    pub(super) fn give_up(&mut self, run: RunId, error: Error) {
        self.end_run(run);
        self.commands.push(Command::Fail { run, error });
    }

    /// When each copy on a responsive worker was assigned.
    fn live_copies(&self, id: TaskId) -> impl Iterator<Item = Duration> {
        let copies = self.tasks.get(&id).into_iter().flat_map(|task| &task.copies);
        let workers = copies.filter_map(|copy| self.workers.get(copy));
        workers.filter(|worker| !worker.silent).filter_map(move |w| Some(w.held.get(&id)?.since))
    }

    pub(super) fn requeue_if_orphaned(&mut self, id: TaskId) {
        if self.live_copies(id).next().is_none() {
            self.enqueue(id);
        }
    }

    pub(super) fn find_laggards(&mut self) {
        let (mut silenced, mut lost, mut held) = (Vec::new(), Vec::new(), Vec::new());
        for (&id, worker) in &mut self.workers {
            let was_silent =
                std::mem::replace(&mut worker.silent, self.now - worker.heard >= SILENCE);
            if worker.silent && !(was_silent && worker.kept.is_empty()) {
                silenced.push((id, Vec::from_iter(worker.kept.iter().copied())));
            }
            lost.extend((self.now - worker.heard >= self.patience).then_some(id));
            held.extend(worker.held.keys());
        }
        silenced.into_iter().for_each(|(worker, kept)| self.forsake(worker, kept));
        for worker in lost {
            self.lose(worker, false);
            self.commands.push(Command::Disconnect(worker));
        }
        for id in held {
            let (copies, newest) = (self.live_copies(id).count(), self.live_copies(id).max());
            let Some(newest) = newest else {
                self.enqueue(id);
                continue;
            };
            let has_inputs = self.absent_inputs(id).is_empty();
            let Some((task, run)) = self.tasks.get(&id).zip(self.runs.get_mut(&id.run)) else {
                continue;
            };
            let usual = run.typical.get(&task.name);
            let allowed = usual.map_or(LATE_IF_UNKNOWN, |&t| (t * LATE_FACTOR).max(LATE_AT_LEAST));
            // A silent worker may have come back since the task was queued again.
            run.queue.remove(&(Reverse(task.rank), id));
            // Each copy that is also late says that the task itself is long.
            if has_inputs
                && copies < MOST_COPIES
                && self.now - newest >= allowed * (copies as u32).pow(4)
            {
                run.overdue.insert((Reverse(task.rank), id));
            }
        }
    }
}
