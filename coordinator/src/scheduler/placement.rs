//! Gives out waiting tasks. The run that holds the fewest threads always chooses first, and a
//! task goes where most of its data already is, unless it would have to wait there.

use super::Scheduler;
use super::state::{Held, Run, RunId, Task, TaskId, Worker, WorkerId};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

/// Waiting behind a task that usually takes less than this does no harm.
pub(super) const SHORT: Duration = Duration::from_secs(1);
/// How many of a run's tasks are tried, as the first may be barred from every free worker.
const LOOKAHEAD: usize = 4;

/// A way onto a worker, best first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lane {
    /// A thread is idle.
    Free,
    /// It waits behind short tasks, and its inputs arrive meanwhile.
    Ahead,
    /// One more thread beside long tasks, for a run that has none anywhere.
    Guest,
}

impl Worker {
    fn lane(&self, now: Duration) -> Option<Lane> {
        let is_old = |held: &Held| now - held.since >= SHORT;
        let held = || self.held.values();
        if !self.is_usable() || held().any(|held| held.alone) {
            None
        } else if self.busy < self.threads {
            Some(Lane::Free)
        } else if held().all(|held| held.short && !is_old(held)) {
            (self.busy < 2 * self.threads).then_some(Lane::Ahead)
        } else {
            (held().any(is_old) && !held().any(|held| held.guest)).then_some(Lane::Guest)
        }
    }

    /// Tasks of one run share their inputs.
    fn has_room_for(&self, id: TaskId, task: &Task) -> bool {
        let (mut shared, mut own) = (BTreeMap::from([(id.run, task.needs.shared)]), task.needs.own);
        for (other, held) in &self.held {
            let inputs = shared.entry(other.run).or_default();
            *inputs = held.needs.shared.max(*inputs);
            own = own.saturating_add(held.needs.own);
        }
        let fits = shared.into_values().fold(own, usize::saturating_add) <= self.memory;
        fits && (!task.is_suspect() || self.held.is_empty())
    }

    /// A task that takes a part of the memory also gets that part of the threads.
    fn threads_for(&self, task: &Task, lane: Lane) -> usize {
        let available = match lane {
            Lane::Free => self.threads - self.busy,
            Lane::Ahead => 2 * self.threads - self.busy,
            Lane::Guest => 1,
        };
        let side_by_side = match task.needs.wide || task.is_suspect() {
            true => 1,
            false => self.memory.saturating_sub(task.needs.shared) / task.needs.own.max(1),
        };
        (self.threads / side_by_side.max(1)).clamp(1, available)
    }
}

impl Scheduler {
    pub(super) fn dispatch(&mut self) {
        while let Some((worker, task, held)) = self.next_assignment() {
            self.assign(worker, task, held);
        }
    }

    /// The workers that the task waits for: those that have its parcels, and then those of the
    /// run's roster. `None` if they are too few for its crew. One that is late, or busy with other
    /// things, is not waited for.
    fn crew(
        &self,
        id: TaskId,
        task: &Task,
        run: &Run,
        may_try: impl Fn(&WorkerId) -> bool,
    ) -> Option<BTreeSet<WorkerId>> {
        let size = task.links.crew.filter(|&size| size < self.workers.len())?.max(1);
        let is_timely =
            |held: &TaskId| held.run == id.run && !run.overdue.iter().any(|(_, late)| late == held);
        let is_able = |(number, worker): &(&WorkerId, &Worker)| {
            worker.is_usable()
                && worker.memory >= task.memory()
                && may_try(number)
                && worker.held.keys().all(is_timely)
        };
        let members = self.workers.iter().filter(|one| one.1.parcels.contains(&task.links.parcels));
        let mut crew = BTreeSet::from_iter(members.filter(is_able).map(|(&number, _)| number));
        let veterans = run.roster.iter().filter_map(|number| self.workers.get_key_value(number));
        let mut veterans = veterans
            .filter(is_able)
            .filter(|(_, worker)| worker.held.values().all(|held| held.has_crew));
        while crew.len() < size {
            crew.insert(*veterans.next()?.0);
        }
        Some(crew)
    }

    fn next_assignment(&self) -> Option<(WorkerId, TaskId, Held)> {
        let is_waiting =
            |(_, run): &(&RunId, &Run)| !run.queue.is_empty() || !run.overdue.is_empty();
        let mut runs: Vec<_> = self.runs.iter().filter(is_waiting).map(|(_, run)| run).collect();
        runs.first()?;
        runs.sort_by_key(|run| (run.threads, run.served));
        let open = self.workers.iter().filter_map(|(&id, w)| Some((w.lane(self.now)?, id, w)));
        let mut open: Vec<_> = open.collect();
        let load = |worker: &Worker| worker.busy * 1024 / worker.threads;
        open.sort_by_key(|&(lane, _, worker)| (lane as u8, load(worker)));
        open.first()?;

        let mut reserved = Vec::new();
        for run in runs {
            let is_copy = run.queue.is_empty();
            let waiting = if is_copy { &run.overdue } else { &run.queue };
            for (position, &(_, id)) in waiting.iter().take(LOOKAHEAD).enumerate() {
                let Some(task) = self.tasks.get(&id) else { continue };
                let is_choosy = !task.failures.is_empty() && self.has_untried_worker(id);
                let avoided = task
                    .links
                    .avoided
                    .filter(|&avoided| self.untried_workers(task).any(|worker| worker != avoided));
                let may_try = |worker: &WorkerId| {
                    !(task.copies.contains(worker) || is_choosy && task.failures.contains(worker))
                        && Some(*worker) != avoided
                };
                let crew = self.crew(id, task, run, may_try).filter(|_| !is_copy);
                let offers = open.iter().filter(|(lane, worker, _)| {
                    may_try(worker)
                        && crew.as_ref().is_none_or(|crew| crew.contains(worker))
                        && match lane {
                            Lane::Guest => run.threads == 0,
                            _ => !reserved.contains(worker),
                        }
                });
                let is_offered = offers.clone().next().is_some();
                let mut inputs =
                    if is_offered { self.input_bytes(id, task) } else { BTreeMap::new() };
                let at_hand = |id: &WorkerId, worker: &Worker| {
                    let has_parcels = worker.parcels.contains(&task.links.parcels);
                    inputs
                        .get(id)
                        .unwrap_or(&0)
                        .saturating_add(usize::from(has_parcels) * task.needs.shared)
                };
                let mut offers: Vec<_> = offers.collect();
                offers.sort_by_cached_key(|(lane, id, worker)| {
                    (*lane as u8, Reverse(at_hand(id, worker)))
                });
                if let Some(&(lane, id_of_worker, worker)) =
                    offers.into_iter().find(|o| o.2.has_room_for(id, task))
                {
                    inputs.remove(&id_of_worker);
                    let has_crew = task.links.crew.is_some();
                    let parcels = &task.links.parcels;
                    let lacks_parcels = *parcels != 0 && !worker.parcels.contains(parcels);
                    let is_quick = run.typical.get(&task.name).is_some_and(|&usual| usual < SHORT);
                    let held = Held {
                        since: self.now,
                        threads: worker.threads_for(task, lane),
                        needs: task.needs,
                        guest: lane == Lane::Guest,
                        alone: task.is_suspect(),
                        short: is_quick && !(has_crew && lacks_parcels),
                        has_crew,
                        sources: inputs.into_keys().collect(),
                    };
                    return Some((id_of_worker, id, held));
                }
                // Smaller tasks must not keep filling the room that this one is waiting for.
                if is_offered && position == 0 && !is_copy {
                    let able = self.workers.iter().filter(|(id, worker)| {
                        worker.is_usable() && worker.memory >= task.memory() && may_try(id)
                    });
                    reserved.extend(
                        able.min_by_key(|(_, worker)| worker.held.len()).map(|(&id, _)| id),
                    );
                }
            }
        }
        None
    }
}
