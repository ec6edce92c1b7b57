//! Faults that a worker commits on purpose, so that tests can watch the cluster survive them.

use crate::runner::Computed;
use std::str::FromStr;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Read from `ACTION:TASK`, for every task of that name, or `ACTION:TASK:N`, for the Nth alone.
pub struct Fault {
    action: Action,
    task: String,
    only: Option<usize>,
    seen: AtomicUsize,
}

enum Action {
    /// Flips a bit of the result.
    Corrupt,
    /// Flips a bit in each piece that the worker keeps.
    Spoil,
    Crash,
    /// Never delivers the result, and keeps up its heartbeats.
    Stall,
}

impl FromStr for Fault {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const FORM: &str =
            "expected corrupt, spoil, crash or stall, then `:` and the name of a task";
        let mut parts = text.split(':');
        let action = match parts.next() {
            Some("corrupt") => Action::Corrupt,
            Some("spoil") => Action::Spoil,
            Some("crash") => Action::Crash,
            Some("stall") => Action::Stall,
            _ => return Err(FORM),
        };
        let task = parts.next().ok_or(FORM)?.into();
        let only = parts.next().map(str::parse).transpose().map_err(|_| FORM)?;
        Ok(Self { action, task, only, seen: AtomicUsize::new(0) })
    }
}

impl Fault {
    #[cfg(feature = "test-faults")]
    pub fn from_environment() -> staircase_runtime::Result<Option<Self>> {
        const NAME: &str = "STAIRCASE_TEST_FAULT";
        let fault = std::env::var(NAME).ok().map(|text| text.parse()).transpose();
        fault.map_err(|why| staircase_runtime::Error::Input(format!("{NAME}: {why}")))
    }

    /// A build for users commits no fault, whatever its environment holds.
    #[cfg(not(feature = "test-faults"))]
    pub fn from_environment() -> staircase_runtime::Result<Option<Self>> {
        Ok(None)
    }

    /// A test stops the coordinator once the Nth task has arrived. If that task was still running,
    /// its stall must not pass to the next coordinator's tasks.
    pub(crate) fn end_session(&self) {
        if let (Action::Stall, Some(only)) = (&self.action, self.only)
            && self.seen.load(Ordering::Relaxed) > 0
        {
            self.seen.fetch_max(only, Ordering::Relaxed);
        }
    }

    pub(crate) async fn commit(&self, task: &str, result: &mut Computed) {
        if task != self.task {
            return;
        }
        let number = self.seen.fetch_add(1, Ordering::Relaxed) + 1;
        match self.action {
            _ if self.only.is_some_and(|only| only != number) => {}
            Action::Corrupt => {
                result.head.iter_mut().rev().take(4).last().into_iter().for_each(|b| *b ^= 1)
            }
            Action::Spoil => result.holding.spoil(),
            Action::Crash => std::process::abort(),
            Action::Stall => std::future::pending().await,
        }
    }
}
