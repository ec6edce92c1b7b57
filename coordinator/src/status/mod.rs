//! The state of the cluster, for people and for Prometheus.

pub mod metrics;
pub mod page;
mod plot;

use crate::board::Board;
use staircase_proto::{JobStatus, WorkerStatus};

pub struct Snapshot {
    /// Oldest first.
    pub jobs: Vec<JobStatus>,
    pub workers: Vec<WorkerStatus>,
    pub tasks_waiting: usize,
    pub board: Board,
}
