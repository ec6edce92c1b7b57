//! Jobs and their finished work on disk: SQLite for the records, and blobs for the bytes.

mod blob;
mod database;
mod folder;
mod upload;

pub use blob::{Blob, BlobWriter};
pub use folder::{JobFolder, JobId};
pub use upload::{Upload, Uploaded, identity};

use database::Database;
use folder::JOBS;
use staircase_engine::{Error, Result};
use staircase_proto::{JobState, JobStatus, system::random};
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

/// Deletes what nothing needs. A failure only leaves it for the next start.
fn discard(path: &Path) {
    let _ = fs::remove_dir_all(path).or_else(|_| fs::remove_file(path));
}

/// Makes the folder, for its owner alone, and keeps other processes out while the file is open.
pub fn lock(root: &Path) -> Result<File> {
    let name = root.display();
    let unusable = |why| Error::Input(format!("cannot use {name} as a state folder: {why}"));
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(root).map_err(unusable)?;
    let file =
        File::options().create(true).append(true).open(root.join("lock")).map_err(unusable)?;
    for _ in 0..LOCK_TRIES {
        match file.try_lock() {
            Ok(()) => return Ok(file),
            Err(TryLockError::WouldBlock) => thread::sleep(Duration::from_millis(50)),
            Err(TryLockError::Error(why)) => return Err(unusable(why)),
        }
    }
    Err(Error::Failed(format!("{name} is locked: another coordinator or local run is using it")))
}

impl Store {
    pub fn open(root: &Path) -> Result<Self> {
        let lock = lock(root)?;
        let is_used =
            |name| fs::read_dir(root.join(name)).is_ok_and(|mut all| all.next().is_some());
        let database = Database::open(&root.join("store.db"), is_used(JOBS) || is_used(INCOMING))?;
        discard(&root.join(INCOMING));
        for folder in [JOBS, INCOMING] {
            fs::create_dir_all(root.join(folder)).map_err(failed)?;
        }
        Ok(Self { root: root.to_owned(), database, _lock: lock })
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn folder(&self, id: JobId) -> JobFolder {
        JobFolder::new(&self.root, id)
    }

    /// Every job, oldest first. It also finishes the clean-up that a crash broke off.
    pub fn load(&self) -> Result<Vec<(JobId, JobStatus)>> {
        let jobs = self.database.jobs(None)?;
        for (id, status) in jobs.iter().filter(|(_, status)| status.state().has_ended()) {
            self.tidy(*id, status.state());
        }
        Ok(jobs)
    }

    /// The latest job that asks this question.
    pub fn find(&self, identity: &[u8; 32]) -> Result<Option<(JobId, JobStatus)>> {
        Ok(self.database.jobs(Some(identity))?.pop())
    }

    /// Makes the job durable. It takes over the seed and the work of the same job that failed.
    pub fn add(&mut self, upload: Uploaded) -> Result<(JobId, JobStatus)> {
        let Uploaded { mut job, identity, folder: incoming } = upload;
        let (id, folder) = (incoming.0.id, self.folder(incoming.0.id));
        let failure =
            self.database.jobs(Some(&identity))?.into_iter().rfind(|(earlier, status)| {
                status.state() == JobState::Failed && self.folder(*earlier).work().exists()
            });
        let inherited = failure.as_ref().and_then(|(_, status)| status.job.as_ref()?.seed);
        job.seed = Some(job.seed.or(inherited).map_or_else(random, Ok)?);
        let status = JobStatus {
            id: id.to_string(),
            state: JobState::Queued.into(),
            job: Some(job),
            submitted_ms: now_ms(),
            ..JobStatus::default()
        };
        fs::rename(&incoming.0.path, &folder.path).map_err(failed)?;
        let synced = blob::sync_folder(&self.root.join(JOBS)).map_err(failed);
        let added = synced.and_then(|()| self.database.insert(id, &identity, &status));
        added.inspect_err(|_| discard(&folder.path))?;
        if let Some((earlier, _)) = failure
            && self.database.move_authors(earlier, id).is_ok()
        {
            // Without the work, the job only starts from the beginning.
            let _ = fs::rename(self.folder(earlier).work(), folder.work());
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
        if state != JobState::Failed && folder.work().exists() {
            discard(&folder.work());
            let _ = self.database.remove_authors(id);
        }
    }

    /// The files go first, so that this works on a full disk.
    pub fn forget(&mut self, id: JobId) -> Result<()> {
        discard(&self.folder(id).path);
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
        keys.iter().for_each(|key| folder.task(key).remove());
        Ok((author, keys.len()))
    }
}
