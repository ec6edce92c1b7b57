//! The files of one job.

use super::blob::Blob;
use super::failed;
use staircase_proto::words::hex;
use staircase_runtime::{Error, Result};
use std::path::{Path, PathBuf};
use std::{fmt, fs, io};

/// Random, so that a client that meets another store cannot take another job's result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct JobId(u64);

impl JobId {
    pub fn draw() -> Result<Self> {
        Ok(Self(staircase_proto::system::random()? >> 16))
    }

    pub fn parse(text: &str) -> Option<Self> {
        u64::from_str_radix(text, 16).ok().map(Self).filter(|id| id.to_string() == text)
    }
}

impl fmt::Display for JobId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:012x}", self.0)
    }
}

#[derive(Clone, Debug)]
pub struct JobFolder {
    pub id: JobId,
    pub(super) path: PathBuf,
}

pub(super) const JOBS: &str = "jobs";

impl JobFolder {
    pub fn new(store: &Path, id: JobId) -> Self {
        Self { id, path: store.join(JOBS).join(id.to_string()) }
    }

    fn blob(&self, name: &str) -> Blob {
        Blob::new(self.path.join(name), &format!("{}/{name}", self.id))
    }

    pub fn input(&self, number: usize) -> Blob {
        self.blob(&format!("input-{number}"))
    }

    pub fn result(&self) -> Blob {
        self.blob("result").packed()
    }

    /// The JSON form of a result whose text does not hold it.
    pub fn json(&self) -> Blob {
        self.blob("json")
    }

    pub(super) fn work(&self) -> PathBuf {
        self.path.join("work")
    }

    /// The result of a task. It stays valid if another job takes over the work.
    pub fn task(&self, key: &[u8]) -> Blob {
        Blob::new(self.work().join(hex(key)), &hex(key))
    }

    /// The pieces of that result.
    pub fn pieces(&self, key: &[u8]) -> Blob {
        self.task(&staircase_runtime::wire::held::pieces_key(key))
    }

    pub fn has_work(&self) -> Result<bool> {
        super::has_entries(&self.work())
    }

    /// `None` if the task's result is missing, or was damaged and is now deleted.
    pub fn read_task(&self, key: &[u8]) -> Result<Option<Vec<u8>>> {
        let blob = self.task(key);
        match blob.read() {
            Ok(bytes) => Ok(Some(bytes)),
            Err(why) if why.kind() == io::ErrorKind::NotFound => Ok(None),
            Err(why) if why.kind() == io::ErrorKind::InvalidData => {
                blob.remove().map(|()| None).map_err(failed)
            }
            Err(why) => Err(super::unreadable(blob.path(), why)),
        }
    }

    /// The coordinator's deaths that count against the job, should it die now.
    pub fn deaths(&self) -> Result<u8> {
        let blob = self.blob("deaths");
        match blob.read() {
            Ok(bytes) => Ok(bytes.first().copied().unwrap_or(0)),
            // A power cut may damage it, and is no fault of the job.
            Err(why) if super::is_lost(&why) => Ok(0),
            Err(why) => Err(super::unreadable(blob.path(), why)),
        }
    }

    pub fn set_deaths(&self, deaths: u8) -> Result<()> {
        let blob = self.blob("deaths");
        let done =
            if deaths == 0 { blob.remove() } else { blob.write(|out| out.write_all(&[deaths])) };
        done.map_err(failed)
    }

    pub(super) fn parcels(&self) -> PathBuf {
        self.path.join("parcels")
    }

    pub fn parcel(&self, run: u64, key: &[u8]) -> Blob {
        self.blob(&format!("parcels/{run:016x}-{}", hex(key)))
    }

    pub fn read_inputs(&self, names: &[String]) -> Result<Vec<Vec<u8>>> {
        let read = |(number, name)| {
            self.input(number).read().map_err(|why| {
                Error::Failed(format!(
                    "cannot read the stored copy of {name}: {why}; submit it again"
                ))
            })
        };
        names.iter().enumerate().map(read).collect()
    }

    /// Deletes the parcels, and the files that a run left half written.
    pub(super) fn clear_run(&self) {
        super::discard(&self.parcels());
        let entries = [&self.path, &self.work()].map(fs::read_dir).into_iter().flatten().flatten();
        for entry in entries.flatten() {
            if entry.file_name().to_string_lossy().starts_with(".partial-") {
                super::discard(&entry.path());
            }
        }
    }

    pub fn prepare_for_run(&self) -> Result<()> {
        self.clear_run();
        [self.parcels(), self.work()].iter().try_for_each(fs::create_dir_all).map_err(failed)
    }
}
