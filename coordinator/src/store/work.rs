//! A job's finished work, as the engine's journal.

use super::{JobFolder, failed, unreadable};
use staircase_runtime::task::{Contents, Journal};
use staircase_runtime::wire::Key;
use staircase_runtime::{Error, Result};
use std::sync::OnceLock;

/// The engine takes work that it cannot read for work that is still to do. So a failure to read
/// is noted here, and ends the job before it does everything again.
pub struct Work {
    folder: JobFolder,
    trouble: OnceLock<Error>,
    on_progress: fn(),
}

impl Work {
    pub fn new(folder: JobFolder, on_progress: fn()) -> Self {
        Self { folder, trouble: OnceLock::new(), on_progress }
    }

    /// The first cause of a computation's `error`.
    pub fn cause(&self, error: Error) -> Error {
        self.trouble.get().cloned().unwrap_or(error)
    }

    fn noting<T: Default>(&self, outcome: Result<T>) -> T {
        outcome.map_err(|error| self.trouble.get_or_init(|| error)).unwrap_or_default()
    }
}

impl Journal for Work {
    fn has(&self, key: &Key) -> bool {
        let blob = self.folder.task(key);
        let exists = blob.path().try_exists().map_err(|why| unreadable(blob.path(), why));
        // Reading it will fail, and no worker is asked for it meanwhile.
        self.noting(exists) || self.trouble.get().is_some()
    }

    fn recall(&self, key: &Key) -> Option<Vec<u8>> {
        self.noting(self.folder.read_task(key))
    }

    fn keep(&self, key: &Key, contents: Contents) -> Result<()> {
        let is_new = !self.has(key);
        if let Some(error) = self.trouble.get() {
            return Err(error.clone());
        }
        self.folder.task(key).write(contents).map_err(failed)?;
        if is_new {
            (self.on_progress)();
        }
        Ok(())
    }

    fn forget(&self, key: &Key) {
        // After a failure, the end of the job deletes it.
        drop(self.folder.task(key).remove());
    }
}
