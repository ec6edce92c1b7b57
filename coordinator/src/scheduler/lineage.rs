//! Tasks that read pieces of earlier results, and where those pieces are.
//!
//! Pieces that are lost are computed again, but only once a task needs them.

use super::state::{Task, TaskId, WorkerId};
use super::{Command, Scheduler};
use staircase_runtime::Error;
use std::collections::BTreeMap;

/// A job fails when workers have been unable to get one task's inputs so many times.
const MOST_MISSES: usize = 16;

/// Where the pieces of a result are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    On(WorkerId),
    Stored,
    Lost,
}

/// What ties a task to others.
#[derive(Clone, Debug, Default)]
pub struct Links {
    /// The ticket of each earlier task whose pieces it reads, and their bytes.
    pub inputs: Vec<(u64, usize)>,
    /// The same for tasks with the same parcels, or 0.
    pub parcels: u64,
    /// `None` while the task is to be run.
    pub place: Option<Place>,
    /// The worker whose result it checks. That runs it only if no other can.
    pub avoided: Option<WorkerId>,
    /// Once so many workers have its parcels, it waits for one of them.
    pub crew: Option<usize>,
}

impl Task {
    fn inputs(&self, id: TaskId) -> impl Iterator<Item = (TaskId, usize)> {
        self.links.inputs.iter().map(move |&(ticket, bytes)| (TaskId { ticket, ..id }, bytes))
    }
}

impl Scheduler {
    /// Whether a result of the task would be taken.
    pub fn is_wanted(&self, id: TaskId) -> bool {
        self.tasks.get(&id).is_some_and(|task| task.links.place.is_none())
    }

    pub fn holder(&self, id: TaskId) -> Option<WorkerId> {
        match self.tasks.get(&id)?.links.place? {
            Place::On(worker) => Some(worker),
            _ => None,
        }
    }

    pub fn is_assigned(&self, worker: WorkerId, id: TaskId) -> bool {
        self.tasks.get(&id).is_some_and(|task| task.copies.contains(&worker))
    }

    /// The bytes of the task's inputs on each worker.
    pub(super) fn input_bytes(&self, id: TaskId, task: &Task) -> BTreeMap<WorkerId, usize> {
        let mut all = BTreeMap::new();
        for (input, bytes) in task.inputs(id) {
            self.holder(input)
                .into_iter()
                .for_each(|worker| *all.entry(worker).or_default() += bytes);
        }
        all
    }

    pub(super) fn absent_inputs(&self, id: TaskId) -> Vec<TaskId> {
        let is_absent = |input: &TaskId| {
            self.tasks
                .get(input)
                .is_some_and(|task| matches!(task.links.place, None | Some(Place::Lost)))
        };
        let inputs = self.tasks.get(&id).into_iter().flat_map(|task| task.inputs(id));
        inputs.map(|(input, _)| input).filter(is_absent).collect()
    }

    /// Whether some inputs cannot be had yet. Those that are lost are queued again.
    pub(super) fn awaits_inputs(&mut self, id: TaskId) -> bool {
        let absent = self.absent_inputs(id);
        for (position, input) in absent.iter().enumerate() {
            let Some(task) = self.tasks.get_mut(input) else { continue };
            // The last is likely to be the last that is done.
            task.waiters.extend((position + 1 == absent.len()).then_some(id));
            if task.links.place.take().is_some() {
                self.enqueue(*input);
            }
        }
        !absent.is_empty()
    }

    pub(super) fn keep(&mut self, worker: WorkerId, id: TaskId) {
        if self.is_wanted(id) && self.workers.contains_key(&worker) {
            self.note_time(worker, id);
            self.settle(id, Place::On(worker));
        }
    }

    /// The task is no longer to be run, and its pieces are at `place` alone.
    pub(super) fn settle(&mut self, id: TaskId, place: Place) {
        self.cancel_copies(id);
        if let Some(worker) = self.holder(id)
            && let Some(holder) = self.workers.get_mut(&worker)
        {
            holder.kept.remove(&id);
            self.commands.push(Command::Cancel { worker, task: id });
        }
        let Some(task) = self.tasks.get_mut(&id) else { return };
        task.links.place = Some(place);
        task.deaths.clear();
        task.failures.clear();
        if let Place::On(worker) = place {
            self.workers.entry(worker).and_modify(|holder| _ = holder.kept.insert(id));
        }
        if place != Place::Lost {
            std::mem::take(&mut task.waiters)
                .into_iter()
                .for_each(|id| self.requeue_if_orphaned(id));
        }
    }

    /// Has the queued tasks wait whose inputs are now lost.
    fn review_queues(&mut self) {
        let queued = self.runs.values().flat_map(|run| run.queue.iter().chain(&run.overdue));
        let lacking = queued.map(|&(_, id)| id).filter(|&id| !self.absent_inputs(id).is_empty());
        for id in lacking.collect::<Vec<_>>() {
            self.dequeue(id);
            self.requeue_if_orphaned(id);
        }
    }

    /// The worker is gone or silent. Its pieces are lost, and it may never answer the tasks that
    /// asked for them.
    pub(super) fn forsake(&mut self, source: WorkerId, kept: Vec<TaskId>) {
        kept.into_iter().for_each(|id| self.settle(id, Place::Lost));
        let copies = self.workers.iter().flat_map(|(&worker, state)| {
            let readers = state.held.iter().filter(|(_, held)| held.sources.contains(&source));
            readers.map(move |(&task, _)| (worker, task))
        });
        for (worker, task) in copies.collect::<Vec<_>>() {
            self.unassign(worker, task);
            self.commands.push(Command::Cancel { worker, task });
            self.requeue_if_orphaned(task);
        }
        self.review_queues();
    }

    pub(super) fn miss(&mut self, worker: WorkerId, id: TaskId, inputs: &[u64]) {
        let Some((_, task)) = self.unassign(worker, id).zip(self.tasks.get_mut(&id)) else {
            return;
        };
        task.misses += 1;
        if task.misses >= MOST_MISSES {
            let why = format!("the inputs of a {} task were lost {MOST_MISSES} times", task.name);
            return self.give_up(id.run, Error::Failed(why));
        }
        let own =
            task.inputs(id).map(|(input, _)| input).filter(|input| inputs.contains(&input.ticket));
        for input in own.collect::<Vec<_>>() {
            if !self.is_wanted(input) {
                self.settle(input, Place::Lost);
            }
        }
        self.requeue_if_orphaned(id);
        self.review_queues();
    }
}
