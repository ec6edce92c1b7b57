//! The store's records.

use super::JobId;
use prost::Message;
use rusqlite::{Connection, ErrorCode, OptionalExtension, params};
use staircase_proto::{Failure, JobState, JobStatus};
use staircase_runtime::{Error, Result};
use std::path::Path;
use twox_hash::XxHash3_64;

/// The version of these tables and of the folders. Each blob has its own.
const VERSION: u32 = 1;
/// "STRC", which marks the file as ours.
const APPLICATION: u32 = 0x5354_5243;

const SCHEMA: &str = "
    CREATE TABLE jobs (
        number INTEGER PRIMARY KEY,
        id TEXT NOT NULL UNIQUE,
        identity BLOB NOT NULL,
        status BLOB NOT NULL
    );
    CREATE INDEX jobs_by_identity ON jobs (identity);
    CREATE TABLE authors (
        job TEXT NOT NULL, key BLOB NOT NULL, worker TEXT NOT NULL, PRIMARY KEY (job, key)
    ) WITHOUT ROWID;
    CREATE TABLE credits (
        job TEXT NOT NULL, worker TEXT NOT NULL, tasks INTEGER NOT NULL, PRIMARY KEY (job, worker)
    ) WITHOUT ROWID;";

pub struct Database(Connection);

fn failed(why: rusqlite::Error) -> Error {
    Error::Failed(match why.sqlite_error_code() {
        Some(ErrorCode::DiskFull) => "cannot write to the store: the disk is full".into(),
        Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => {
            format!(
                "the store's database is damaged ({why}); restore store.db, or use a new folder"
            )
        }
        _ => format!("cannot use the store's database: {why}"),
    })
}

/// SQLite does not notice a changed byte in a value, so a status is followed by its checksum.
fn seal(status: &JobStatus) -> Vec<u8> {
    let mut bytes = status.encode_to_vec();
    bytes.extend(XxHash3_64::oneshot(&bytes).to_le_bytes());
    bytes
}

fn unseal(id: &str, sealed: &[u8]) -> JobStatus {
    let sound =
        sealed.split_last_chunk().filter(|(b, sum)| XxHash3_64::oneshot(b).to_le_bytes() == **sum);
    let status = sound.and_then(|(bytes, _)| JobStatus::decode(bytes).ok());
    status.filter(|status| status.id == id).unwrap_or_else(|| JobStatus {
        id: id.into(),
        state: JobState::Failed.into(),
        failure: Some(Failure::from(&Error::Failed("the job's record is damaged".into()))),
        ..JobStatus::default()
    })
}

impl Database {
    /// `expected` says that there are files which a database should describe.
    pub fn open(path: &Path, expected: bool) -> Result<Self> {
        let database = Self(Connection::open(path).map_err(failed)?);
        // An exclusive connection needs no shared memory, which network file systems lack.
        database.batch("PRAGMA locking_mode = EXCLUSIVE")?;
        let pragma = |name| database.0.pragma_query_value(None, name, |row| row.get::<_, u32>(0));
        let application = pragma("application_id").map_err(failed)?;
        let version = pragma("user_version").map_err(failed)?;
        let is_new = pragma("schema_version").map_err(failed)? == 0;
        let refusal = |why: &str| Err(Error::Failed(format!("{} {why}", path.display())));
        if is_new && expected {
            return refusal(
                "is missing or empty, but there are jobs beside it; restore it, or use a new folder",
            );
        } else if !is_new && application != APPLICATION {
            return refusal("is not a Staircase store");
        } else if !is_new && version != VERSION {
            return refusal(&format!(
                "has version {version}, and this release reads version {VERSION}"
            ));
        }
        // A large statement would need a temporary file, and only the store may be writable.
        database.batch("PRAGMA temp_store = MEMORY")?;
        database.batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL")?;
        if is_new {
            database.batch(&format!(
                "BEGIN; {SCHEMA} PRAGMA application_id = {APPLICATION};
                 PRAGMA user_version = {VERSION}; COMMIT"
            ))?;
            database.make_durable()?;
        }
        Ok(database)
    }

    fn batch(&self, statements: &str) -> Result<()> {
        self.0.execute_batch(statements).map_err(failed)
    }

    fn execute(&self, statement: &str, parameters: impl rusqlite::Params) -> Result<()> {
        let done = self.0.prepare_cached(statement).and_then(|mut s| s.execute(parameters));
        done.map(drop).map_err(failed)
    }

    /// Moves the log into the main file and syncs both, so that a torn log loses no job.
    fn make_durable(&self) -> Result<()> {
        self.batch("PRAGMA wal_checkpoint(TRUNCATE)")
    }

    /// All jobs, or those of one identity, oldest first.
    pub fn jobs(&self, identity: Option<&[u8]>) -> Result<Vec<(JobId, JobStatus)>> {
        let read = || {
            let mut jobs = self.0.prepare_cached(match identity {
                Some(_) => "SELECT id, status FROM jobs WHERE identity = ? ORDER BY number",
                None => "SELECT id, status FROM jobs WHERE ? IS NULL ORDER BY number",
            })?;
            let mut credits =
                self.0.prepare_cached("SELECT worker, tasks FROM credits WHERE job = ?")?;
            let mut found = Vec::new();
            for row in jobs.query_map([identity], |row| <(String, Vec<u8>)>::try_from(row))? {
                let (id, sealed) = row?;
                let mut status = unseal(&id, &sealed);
                let credits = credits.query_map([&id], |row| <(String, i64)>::try_from(row))?;
                let credits = credits.map(|row| row.map(|(worker, tasks)| (worker, tasks as u64)));
                status.tasks_by_worker = credits.collect::<rusqlite::Result<_>>()?;
                status.tasks_done =
                    status.tasks_by_worker.values().fold(0, |a, &b| a.saturating_add(b));
                match JobId::parse(&id) {
                    Some(id) => found.push((id, status)),
                    None => tracing::error!(id, "a job's id is damaged, so it is passed over"),
                }
            }
            Ok(found)
        };
        read().map_err(failed)
    }

    pub fn identity(&self, id: JobId) -> Result<Vec<u8>> {
        let query = "SELECT identity FROM jobs WHERE id = ?";
        self.0.query_row(query, [id.to_string()], |row| row.get(0)).map_err(failed)
    }

    pub fn insert(&self, id: JobId, identity: &[u8; 32], status: &JobStatus) -> Result<()> {
        let statement = "INSERT INTO jobs (id, identity, status) VALUES (?, ?, ?)";
        self.execute(statement, params![id.to_string(), identity, seal(status)])?;
        self.make_durable().inspect_err(|_| drop(self.remove(id)))
    }

    pub fn update(&self, id: JobId, status: &JobStatus) -> Result<()> {
        let sealed = seal(&JobStatus { tasks_by_worker: Default::default(), ..status.clone() });
        self.execute("UPDATE jobs SET status = ? WHERE id = ?", params![sealed, id.to_string()])?;
        self.make_durable()
    }

    pub fn remove(&self, id: JobId) -> Result<()> {
        let transaction = self.0.unchecked_transaction().map_err(failed)?;
        self.execute("DELETE FROM jobs WHERE id = ?", [id.to_string()])?;
        self.execute("DELETE FROM credits WHERE job = ?", [id.to_string()])?;
        self.remove_authors(id)?;
        transaction.commit().map_err(failed)?;
        self.make_durable()
    }

    pub fn remove_authors(&self, id: JobId) -> Result<()> {
        self.execute("DELETE FROM authors WHERE job = ?", [id.to_string()])
    }

    pub fn copy_authors(&self, from: JobId, to: JobId) -> Result<()> {
        let copy = "INSERT OR IGNORE INTO authors SELECT ?, key, worker FROM authors WHERE job = ?";
        self.execute(copy, [to.to_string(), from.to_string()])
    }

    pub fn credit(&self, id: JobId, key: &[u8], worker: &str) -> Result<()> {
        let (transaction, id) = (self.0.unchecked_transaction().map_err(failed)?, id.to_string());
        self.execute("INSERT OR REPLACE INTO authors VALUES (?, ?, ?)", params![id, key, worker])?;
        let count =
            "INSERT INTO credits VALUES (?, ?, 1) ON CONFLICT DO UPDATE SET tasks = tasks + 1";
        self.execute(count, params![id, worker])?;
        transaction.commit().map_err(failed)
    }

    pub fn author(&self, id: JobId, key: &[u8]) -> Result<Option<String>> {
        let query = "SELECT worker FROM authors WHERE job = ? AND key = ?";
        let found = self.0.query_row(query, params![id.to_string(), key], |row| row.get(0));
        found.optional().map_err(failed)
    }

    pub fn keys_by(&self, id: JobId, worker: &str) -> Result<Vec<Vec<u8>>> {
        let read = || {
            let mut query =
                self.0.prepare("SELECT key FROM authors WHERE job = ? AND worker = ?")?;
            query.query_map(params![id.to_string(), worker], |row| row.get(0))?.collect()
        };
        let keys: rusqlite::Result<_> = read();
        keys.map_err(failed)
    }
}
