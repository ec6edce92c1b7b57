//! The hub's side of the pieces that workers keep, and later hand to the store.

use super::Hub;
use crate::scheduler::{Event, Place, RunId, TaskId, WorkerId};
use crate::store::{Blob, BlobWriter, JobFolder, failed};
use staircase_proto::{MissingInputs, Pieces, Trim, to_worker};
use std::io;

/// Where the pieces of a result from an earlier run are.
pub(super) fn stored_place(folder: &JobFolder, key: &[u8]) -> Place {
    if folder.pieces(key).path().exists() { Place::Stored } else { Place::Lost }
}

impl Hub {
    pub(super) fn trim(&mut self, trim: Trim) {
        let Some(task) = trim.task.map(TaskId::from) else { return };
        if let Some(ordered) =
            self.runs.get_mut(&task.run).and_then(|r| r.orders.get_mut(&task.ticket))
        {
            ordered.trimmed = trim.pieces;
        }
        if let Some(holder) = self.scheduler.holder(task) {
            self.tell(holder, to_worker::Message::Trim(trim));
        }
    }

    /// The stored pieces of each result, if its task is still known.
    pub fn stored_pieces(&self, run: RunId, wanted: &[Pieces]) -> Vec<Option<Blob>> {
        let blob = |wanted: &Pieces| {
            let run = self.runs.get(&run)?;
            Some(self.store.folder(run.job).pieces(&run.orders.get(&wanted.ticket)?.order.key))
        };
        wanted.iter().map(blob).collect()
    }

    pub fn accept_pieces(&mut self, worker: WorkerId, task: TaskId, pieces: BlobWriter) {
        let Some(run) = self.runs.get(&task.run) else { return };
        if self.scheduler.holder(task) != Some(worker) {
            return;
        } else if let Err(why) = pieces.commit() {
            return self.fail_run(task.run, &failed(why));
        }
        let job = run.job;
        tracing::debug!(%job, ticket = task.ticket, "pieces stored");
        self.schedule(Event::Stored(task));
        self.note_progress(job);
    }

    /// The inputs are computed again. If that does not help, their stored checksums are what is
    /// wrong, and the job goes on without those results.
    pub(super) fn hear_of_missing(&mut self, worker: WorkerId, missing: MissingInputs) {
        let task =
            missing.task.map(TaskId::from).filter(|&task| self.scheduler.is_assigned(worker, task));
        let Some((task, run)) = task.and_then(|task| Some((task, self.runs.get_mut(&task.run)?)))
        else {
            return;
        };
        let Some(ordered) = run.orders.get_mut(&task.ticket) else { return };
        let is_hopeless = missing.damaged && std::mem::replace(&mut ordered.has_met_damage, true);
        let mut inputs: Vec<u64> = ordered.order.inputs.iter().map(|input| input.ticket).collect();
        inputs.retain(|ticket| missing.tickets.contains(ticket));
        tracing::warn!(job = %run.job, inputs = inputs.len(), missing.damaged, "a task's inputs are lost");
        let folder = self.store.folder(run.job);
        let mut keys =
            inputs.iter().filter_map(|ticket| run.orders.get(ticket)).map(|o| &o.order.key);
        let removed: io::Result<()> = keys.try_for_each(|key| {
            folder.pieces(key).remove()?;
            if is_hopeless { folder.task(key).remove() } else { Ok(()) }
        });
        match removed {
            Err(why) => self.fail_run(task.run, &failed(why)),
            Ok(()) if is_hopeless => {
                self.restart(task.run, "a task's inputs keep arriving damaged", false)
            }
            Ok(()) => self.schedule(Event::Missing { worker, task, inputs }),
        }
    }
}
