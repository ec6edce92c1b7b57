//! Between messages and the engine's types.

use crate::{Failure, FailureKind, Job, JobState, WorkerState, job::Operation};
use staircase_engine::Error;

impl From<&Error> for Failure {
    fn from(error: &Error) -> Self {
        let kind = match error {
            Error::Input(_) => FailureKind::Input,
            Error::Limit(_) => FailureKind::Limit,
            _ => FailureKind::Failed,
        };
        Self { kind: kind.into(), message: error.to_string() }
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure.kind() {
            FailureKind::Input => Self::Input(failure.message),
            FailureKind::Limit => Self::Limit(failure.message),
            _ => Self::Failed(failure.message),
        }
    }
}

impl Operation {
    /// The name of the command, and the number of files that it reads.
    pub fn signature(&self) -> (&'static str, usize) {
        match self {
            Self::Gb(_) => ("gb", 1),
            Self::Resultant(_) => ("resultant", 1),
            Self::Discriminant(_) => ("discriminant", 1),
            Self::Eliminate(_) => ("eliminate", 1),
            Self::Solve(_) => ("solve", 1),
            Self::Det(_) => ("det", 1),
        }
    }
}

impl Job {
    pub fn command(&self) -> &'static str {
        self.operation.as_ref().map_or("unknown", |operation| operation.signature().0)
    }
}

impl JobState {
    pub fn has_ended(self) -> bool {
        matches!(self, Self::Done | Self::Failed | Self::Cancelled)
    }

    pub fn word(self) -> String {
        self.as_str_name().trim_start_matches("JOB_STATE_").to_lowercase()
    }
}

impl WorkerState {
    pub fn word(self) -> String {
        self.as_str_name().trim_start_matches("WORKER_STATE_").to_lowercase()
    }
}
