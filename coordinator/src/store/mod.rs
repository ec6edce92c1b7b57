//! Jobs and their finished work on disk: SQLite for the records, and blobs for the bytes.

mod blob;
mod database;
mod draft;
mod folder;
mod upload;
mod work;

pub use blob::{Blob, BlobWriter};
pub use draft::ResultDraft;
pub use folder::{JobFolder, JobId};
pub use upload::{Upload, Uploaded, identity};
pub use work::Work;

use database::Database;
use folder::JOBS;
use staircase_proto::{JobState, JobStatus, disk, system::random};
use staircase_runtime::{Error, Result};
use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};
use std::{io, thread};

/// Holds uploads and deleted jobs, and is emptied at each start.
const INCOMING: &str = "incoming";
/// A process that was just killed may hold the lock for a moment.
const LOCK_TRIES: usize = 20;

pub struct Store {
    root: PathBuf,
    database: Database,
    _lock: File,
}

pub fn failed(why: io::Error) -> Error {
    Error::Failed(match why.kind() {
        io::ErrorKind::StorageFull => "cannot write to the store: the disk is full".into(),
        _ => format!("cannot write to the store: {why}"),
    })
}

pub fn now_ms() -> u64 {
    SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_millis() as u64)
}

fn unreadable(path: &Path, why: io::Error) -> Error {
    Error::Failed(format!("cannot read {} in the store: {why}", path.display()))
}

/// Whether a blob is missing or damaged. After any other error it may still be sound.
pub fn is_lost(why: &io::Error) -> bool {
    matches!(why.kind(), io::ErrorKind::NotFound | io::ErrorKind::InvalidData)
}

fn has_entries(folder: &Path) -> Result<bool> {
    match fs::read_dir(folder).and_then(|mut entries| entries.next().transpose()) {
        Ok(first) => Ok(first.is_some()),
        Err(why) if why.kind() == io::ErrorKind::NotFound => Ok(false),
        Err(why) => Err(unreadable(folder, why)),
    }
}

/// Deletes a file or a folder, if it is there.
fn delete(path: &Path) -> io::Result<()> {
    match if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) } {
        Err(why) if why.kind() == io::ErrorKind::NotFound => Ok(()),
        outcome => outcome,
    }
}

/// Deletes what nothing needs. A failure only leaves it for the next start.
fn discard(path: &Path) {
    if let Err(why) = delete(path) {
        tracing::warn!(path = %path.display(), cause = %why, "cannot free space in the store");
    }
}

/// Makes the folder, for its owner alone, and keeps other processes out while the file is open.
pub fn lock(root: &Path) -> Result<File> {
    let name = root.display();
    let unusable = |why| Error::Input(format!("cannot use {name} as a state folder: {why}"));
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(root).map_err(unusable)?;
    // Windows locks no file that is open only for appending.
    let mut options = File::options();
    options.read(true).write(true).create(true).truncate(false);
    let file = options.open(root.join("lock")).map_err(unusable)?;
    for _ in 0..LOCK_TRIES {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::WouldBlock) => thread::sleep(Duration::from_millis(50)),
            Err(TryLockError::Error(why)) => return Err(unusable(why)),
        }
    }
    Err(Error::Failed(format!("{name} is locked: another coordinator or local run is using it")))
}

fn seed_of(status: &JobStatus) -> Option<u64> {
    status.job.as_ref()?.seed
}

impl Store {
    pub fn open(root: &Path) -> Result<Self> {
        let lock = lock(root)?;
        let is_used = has_entries(&root.join(JOBS))? || has_entries(&root.join(INCOMING))?;
        let database = Database::open(&root.join("store.db"), is_used)?;
        discard(&root.join(INCOMING));
        for folder in [JOBS, INCOMING] {
            fs::create_dir_all(root.join(folder)).map_err(failed)?;
        }
        if !is_used {
            [root, &root.join(JOBS)].into_iter().try_for_each(disk::sync_name).map_err(failed)?;
        }
        Ok(Self { root: root.to_owned(), database, _lock: lock })
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn folder(&self, id: JobId) -> JobFolder {
        JobFolder::new(&self.root, id)
    }

    /// Every job, oldest first. It also finishes what a crash broke off.
    pub fn load(&self) -> Result<Vec<(JobId, JobStatus)>> {
        let jobs = self.database.jobs(None)?;
        for (id, status) in &jobs {
            if status.state().has_ended() {
                self.tidy(*id, status.state());
            } else if !self.folder(*id).has_work()?
                && let Some((earlier, seed)) =
                    self.failed_with_work(&self.database.identity(*id)?)?
                && seed == seed_of(status)
            {
                self.take_over(earlier, *id)?;
            }
        }
        self.discard_unrecorded(&jobs.iter().map(|(id, _)| *id).collect())?;
        Ok(jobs)
    }

    /// Deletes the inputs of submissions that died before they were recorded. Work and results
    /// stay, as the database may have been restored from an older copy.
    fn discard_unrecorded(&self, recorded: &BTreeSet<JobId>) -> Result<()> {
        let jobs = self.root.join(JOBS);
        let unreadable = |why| unreadable(&jobs, why);
        for entry in fs::read_dir(&jobs).map_err(unreadable)? {
            let id = JobId::parse(&entry.map_err(unreadable)?.file_name().to_string_lossy());
            if let Some(folder) = id.filter(|id| !recorded.contains(id)).map(|id| self.folder(id))
                && folder.has_work() == Ok(false)
                && folder.result().path().try_exists().is_ok_and(|exists| !exists)
            {
                discard(&folder.path);
            }
        }
        Ok(())
    }

    /// The latest job that asks this question.
    pub fn find(&self, identity: &[u8; 32]) -> Result<Option<(JobId, JobStatus)>> {
        Ok(self.database.jobs(Some(identity))?.pop())
    }

    /// The latest job that asks the same question, and has neither failed nor been cancelled.
    pub fn find_reusable(&self, upload: &Uploaded) -> Result<Option<JobId>> {
        let mut jobs = self.database.jobs(Some(&upload.identity))?;
        jobs.retain(|(_, status)| {
            !matches!(status.state(), JobState::Failed | JobState::Cancelled)
        });
        Ok(jobs.pop().map(|(id, _)| id))
    }

    /// The latest job that asked this question and left work when it failed, with its seed.
    fn failed_with_work(&self, identity: &[u8]) -> Result<Option<(JobId, Option<u64>)>> {
        for (id, status) in self.database.jobs(Some(identity))?.into_iter().rev() {
            if status.state() == JobState::Failed && self.folder(id).has_work()? {
                return Ok(Some((id, seed_of(&status))));
            }
        }
        Ok(None)
    }

    /// After an error the work is still with `earlier`.
    fn take_over(&self, earlier: JobId, id: JobId) -> Result<()> {
        self.database.copy_authors(earlier, id)?;
        let work = self.folder(id).work();
        delete(&work)
            .and_then(|()| fs::rename(self.folder(earlier).work(), work))
            .map_err(failed)?;
        self.tidy(earlier, JobState::Failed);
        Ok(())
    }

    /// Makes the job durable. It takes over the seed and the work of the same job that failed,
    /// and is refused if it cannot.
    pub fn add(&mut self, upload: Uploaded) -> Result<(JobId, JobStatus)> {
        let Uploaded { mut job, identity, folder: incoming } = upload;
        let (id, folder) = (incoming.0.id, self.folder(incoming.0.id));
        let failure = self.failed_with_work(&identity)?;
        let inherited = failure.and_then(|(_, seed)| seed);
        job.seed = Some(job.seed.or(inherited).map_or_else(random, Ok)?);
        let status = JobStatus {
            id: id.to_string(),
            state: JobState::Queued.into(),
            job: Some(job),
            submitted_ms: now_ms(),
            ..JobStatus::default()
        };
        fs::rename(&incoming.0.path, &folder.path).map_err(failed)?;
        let synced = disk::sync_name(&folder.path).map_err(failed);
        let added = synced.and_then(|()| self.database.insert(id, &identity, &status));
        added.inspect_err(|_| discard(&folder.path))?;
        if let Some((earlier, _)) = failure
            && let Err(error) = self.take_over(earlier, id)
        {
            self.forget(id)?;
            return Err(Error::Failed(format!(
                "cannot take over the work of job {earlier}: {error}"
            )));
        }
        Ok((id, status))
    }

    /// Records the status durably. A job that has ended loses what it no longer needs.
    pub fn update(&mut self, id: JobId, status: &JobStatus) -> Result<()> {
        if status.state().has_ended() {
            // On a full disk this makes room for the record.
            discard(&self.folder(id).parcels());
        }
        self.database.update(id, status)?;
        if status.state().has_ended() {
            self.tidy(id, status.state());
        }
        Ok(())
    }

    /// A job that failed keeps its work, for the same job to take over.
    fn tidy(&self, id: JobId, state: JobState) {
        let folder = self.folder(id);
        folder.clear_run();
        if state != JobState::Failed {
            discard(&folder.work());
        }
        let tidied = folder.set_deaths(0).and_then(|()| match folder.has_work()? {
            true => Ok(()),
            false => self.database.remove_authors(id),
        });
        if let Err(error) = tidied {
            tracing::warn!(job = %id, cause = %error, "cannot free space in the store");
        }
    }

    /// The files go first, so that this works on a full disk.
    pub fn forget(&mut self, id: JobId) -> Result<()> {
        delete(&self.folder(id).path).map_err(failed)?;
        self.database.remove(id)
    }

    /// Stores a task's result, and who computed it.
    pub fn accept(
        &mut self,
        id: JobId,
        key: &[u8],
        worker: &str,
        result: BlobWriter,
    ) -> Result<()> {
        self.database.credit(id, key, worker)?;
        result.commit().map_err(failed)
    }

    /// Deletes the result under `key` and all others from its worker. Gives that worker's name,
    /// and the number of results.
    pub fn disown(&mut self, id: JobId, key: &[u8]) -> Result<(Option<String>, usize)> {
        let (folder, author) = (self.folder(id), self.database.author(id, key)?);
        let mut keys = vec![key.to_vec()];
        if let Some(author) = &author {
            keys = self.database.keys_by(id, author)?;
        }
        keys.iter().try_for_each(|key| folder.task(key).remove()).map_err(failed)?;
        Ok((author, keys.len()))
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    #[test]
    fn the_lock_is_open_for_reading_as_windows_demands() {
        let folder = tempfile::tempdir().unwrap();
        assert_eq!(super::lock(folder.path()).unwrap().read(&mut [0]).unwrap(), 0);
    }
}
