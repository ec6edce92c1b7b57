//! The status of every job, which clients read without waiting for the hub.

use crate::history::History;
use crate::store::JobId;
use dashmap::DashMap;
use staircase_proto::JobStatus;
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use tokio::sync::watch;

const KEPT_STEPS: usize = 256;

pub struct Entry {
    number: u64,
    pub status: JobStatus,
    steps: VecDeque<String>,
    steps_taken: usize,
    history: History,
}

impl Entry {
    pub fn take_step(&mut self, step: String) {
        self.steps.drain(..(self.steps.len() + 1).saturating_sub(KEPT_STEPS));
        self.steps.push_back(step.clone());
        (self.status.step, self.steps_taken) = (step, self.steps_taken + 1);
    }

    /// The status with the steps after the first `seen`, which then counts them too.
    pub fn news(&self, seen: &mut usize) -> JobStatus {
        let unseen = self.steps_taken - std::mem::replace(seen, self.steps_taken);
        let new_steps = self.steps.iter().skip(self.steps.len().saturating_sub(unseen));
        JobStatus { new_steps: new_steps.cloned().collect(), ..self.status.clone() }
    }
}

#[derive(Clone, Default)]
pub struct Board {
    entries: Arc<DashMap<JobId, watch::Sender<Entry>>>,
    posted: Arc<AtomicU64>,
}

impl Board {
    pub fn post(&self, id: JobId, status: JobStatus) {
        let number = self.posted.fetch_add(1, Ordering::Relaxed);
        let entry = Entry {
            number,
            status,
            steps: VecDeque::new(),
            steps_taken: 0,
            history: History::default(),
        };
        self.entries.insert(id, watch::Sender::new(entry));
    }

    pub fn remove(&self, id: JobId) {
        self.entries.remove(&id);
    }

    pub fn change(&self, id: JobId, change: impl FnOnce(&mut Entry)) {
        if let Some(entry) = self.entries.get(&id) {
            entry.send_modify(change);
        }
    }

    /// Changes what the status page plots, which wakes no client.
    pub fn record(&self, id: JobId, change: impl FnOnce(&mut History)) {
        if let Some(entry) = self.entries.get(&id) {
            entry.send_if_modified(|entry| {
                change(&mut entry.history);
                false
            });
        }
    }

    pub fn history(&self, id: JobId) -> Option<History> {
        Some(self.entries.get(&id)?.borrow().history.clone())
    }

    /// Says why a job is waiting, or with an empty text that it is not.
    pub fn set_waiting(&self, id: JobId, reason: &str) {
        if self.entries.get(&id).is_some_and(|entry| entry.borrow().status.waiting != reason) {
            self.change(id, |entry| entry.status.waiting = reason.into());
        }
    }

    pub fn status(&self, id: JobId) -> Option<JobStatus> {
        Some(self.entries.get(&id)?.borrow().status.clone())
    }

    pub fn watch(&self, id: JobId) -> Option<watch::Receiver<Entry>> {
        Some(self.entries.get(&id)?.subscribe())
    }

    /// Oldest first.
    pub fn all(&self) -> Vec<JobStatus> {
        let copy = |entry: &Entry| (entry.number, entry.status.clone());
        let mut all: Vec<_> = self.entries.iter().map(|entry| copy(&entry.borrow())).collect();
        all.sort_by_key(|&(number, _)| number);
        all.into_iter().map(|(_, status)| status).collect()
    }
}
