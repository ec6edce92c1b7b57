//! A job's life: queued, running, and ended.

use super::deaths::Deaths;
use super::{Hub, refusal};
use crate::scheduler::{Obstacle, RunId};
use crate::store::{JobId, Uploaded, now_ms};
use staircase_proto::words::show_bytes;
use staircase_proto::{Job, JobState, JobStatus, Success};
use staircase_runtime::Error;
use tonic::Status;

const NO_WORKER: &str = "waiting for a worker: none is connected";

pub struct Unfinished {
    pub job: Job,
    deadline_ms: Option<u64>,
    pub run: Option<RunId>,
    /// How often its driver was started again for a wrong result or a damaged parcel.
    pub restarts: usize,
    /// How often its driver has died since the job last stored new work.
    pub crashes: usize,
    pub deaths: Deaths,
}

pub enum Ending {
    Done(Success),
    Failed(Error),
    Cancelled,
}

impl Hub {
    fn known(&self, id: JobId) -> Result<JobStatus, Status> {
        self.board.status(id).ok_or_else(|| Status::not_found(format!("there is no job {id}")))
    }

    pub fn submit(&mut self, upload: Uploaded, reuse: bool) -> Result<JobStatus, Status> {
        // The store must know that a job has failed, or its work is not taken over.
        self.record_endings().map_err(refusal)?;
        if reuse && let Some(id) = self.store.find_reusable(&upload).map_err(refusal)? {
            return self.known(id);
        }
        let (id, status) = self.store.add(upload).map_err(refusal)?;
        tracing::info!(job = %id, command = status.job.as_ref().map(Job::command), "job submitted");
        self.board.post(id, status.clone());
        self.enqueue(id, &status);
        self.review();
        self.known(id)
    }

    pub(super) fn enqueue(&mut self, id: JobId, status: &JobStatus) {
        let job = status.job.clone().unwrap_or_default();
        // A result that was once done in time is computed again with no deadline.
        let limit = job.time_limit_seconds.filter(|_| status.summary.is_empty());
        let deadline_ms =
            limit.map(|limit| status.submitted_ms.saturating_add((limit * 1e3) as u64));
        self.jobs.insert(
            id,
            Unfinished {
                job,
                deadline_ms,
                run: None,
                restarts: 0,
                crashes: 0,
                deaths: Deaths::default(),
            },
        );
        self.queue.push_back(id);
        self.board.change(id, |entry| entry.status.set_state(JobState::Queued));
    }

    pub fn cancel(&mut self, id: JobId) -> Result<JobStatus, Status> {
        self.end(id, Ending::Cancelled);
        if self.unrecorded.contains(&id) {
            self.record_endings().map_err(refusal)?;
        }
        match self.known(id)? {
            status if status.state() == JobState::Cancelled => Ok(status),
            status => Err(Status::failed_precondition(format!(
                "job {id} has already ended: it is {}",
                status.state().word()
            ))),
        }
    }

    pub fn forget(&mut self, id: JobId) -> Result<JobStatus, Status> {
        let status = self.known(id)?;
        if !status.state().has_ended() {
            return Err(Status::failed_precondition(format!(
                "job {id} has not ended; cancel it first"
            )));
        }
        self.store.forget(id).map_err(refusal)?;
        self.board.remove(id);
        tracing::info!(job = %id, "job forgotten");
        Ok(status)
    }

    /// Queues a job again whose stored result is damaged. Its seed gives the same bytes.
    pub fn recompute(&mut self, id: JobId) -> Result<(), Status> {
        let mut status = self.known(id)?;
        if status.state() == JobState::Done {
            tracing::warn!(job = %id, "the stored result is damaged, and is computed again");
            (status.state, status.ended_ms) = (JobState::Queued.into(), 0);
            self.store.update(id, &status).map_err(refusal)?;
            self.board.change(id, |entry| entry.status.ended_ms = 0);
            self.enqueue(id, &status);
            self.review();
        }
        Ok(())
    }

    pub(super) fn end(&mut self, id: JobId, ending: Ending) {
        let Some(unfinished) = self.jobs.remove(&id) else { return };
        self.queue.retain(|&queued| queued != id);
        unfinished.run.into_iter().for_each(|run| self.stop_run(run));
        let Some(mut status) = self.board.status(id) else { return };
        (status.ended_ms, status.step, status.waiting) = (now_ms(), String::new(), String::new());
        match ending {
            Ending::Done(Success { summary, result_bytes, json_opening, json_bytes }) => {
                tracing::info!(job = %id, summary, "job done");
                status.set_state(JobState::Done);
                (status.summary, status.result_bytes) = (summary, result_bytes);
                (status.json_opening, status.json_bytes) = (json_opening, json_bytes);
            }
            Ending::Failed(error) => {
                tracing::warn!(job = %id, cause = error.to_string(), "job failed");
                status.set_state(JobState::Failed);
                status.failure = Some((&error).into());
            }
            Ending::Cancelled => {
                tracing::info!(job = %id, "job cancelled");
                status.set_state(JobState::Cancelled);
            }
        }
        if let Err(error) = self.store.update(id, &status) {
            tracing::error!(job = %id, %error, "its end is not recorded, so a restart will resume it");
            status.warnings.push(format!("the job's end could not be recorded: {error}"));
            self.unrecorded.insert(id);
        }
        self.board.change(id, |entry| entry.status = status);
    }

    /// Tries again to record the ends that the store refused.
    pub(super) fn record_endings(&mut self) -> Result<(), Error> {
        while let Some(&id) = self.unrecorded.first() {
            if let Some(status) = self.board.status(id) {
                self.store.update(id, &status)?;
            }
            self.unrecorded.remove(&id);
        }
        Ok(())
    }

    pub(super) fn enforce_time_limits(&mut self) {
        let now = now_ms();
        let is_late = |job: &Unfinished| job.deadline_ms.is_some_and(|deadline| now >= deadline);
        while let Some((&id, late)) = self.jobs.iter().find(|(_, job)| is_late(job)) {
            let seconds = late.job.time_limit_seconds.unwrap_or_default();
            let error = Error::Limit(format!("stopped at the time limit of {seconds} s"));
            self.end(id, Ending::Failed(error));
        }
    }

    /// Starts the jobs that can start, and says what the others are waiting for.
    pub(super) fn review(&mut self) {
        self.announce_width();
        while self.width.all > 0
            && self.runs.len() < self.settings.most_jobs
            && self.suspect().is_none()
            && let Some(id) = self.queue.pop_front()
        {
            if let Err(error) = self.start_run(id) {
                self.end(id, Ending::Failed(error));
            }
        }
        self.review_stakes();
        let queued = match (self.width.all, self.suspect()) {
            (0, _) => NO_WORKER.into(),
            (_, Some(id)) => format!(
                "waiting its turn: job {id} may have killed the coordinator, and runs alone"
            ),
            _ => format!("waiting its turn: the coordinator runs {} jobs at once", self.runs.len()),
        };
        self.queue.iter().for_each(|&id| self.board.set_waiting(id, &queued));
        for (&run, state) in &self.runs {
            let reason = match self.scheduler.obstacle(run) {
                None => String::new(),
                Some(Obstacle::NoWorker) => NO_WORKER.into(),
                Some(Obstacle::Memory { task, needed, largest }) => format!(
                    "waiting for a larger worker: a {task} task needs {}, and the largest has {}",
                    show_bytes(needed as u64),
                    show_bytes(largest as u64),
                ),
            };
            self.board.set_waiting(state.job, &reason);
        }
    }
}
