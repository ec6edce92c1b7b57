//! The last steps of writing a file. NFS and quotas may accept every write, and report the loss
//! only when the file is synced or closed.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::path::Path;
use std::thread::{self, JoinHandle};

const BYTES_BETWEEN_SYNCS: usize = 8 << 20;

/// Dropping a file closes it too, but hides the error.
pub fn close(file: File) -> io::Result<()> {
    #[cfg(unix)]
    return close_err::Closable::close(file);
    #[cfg(not(unix))]
    Ok(drop(file))
}

/// Some file systems cannot sync, and say so with an error.
fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(why) if matches!(why.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => {
            Ok(())
        }
        outcome => outcome,
    }
}

/// Syncs a long file on another thread while it is written, so that the last wait is short.
#[derive(Default)]
pub struct WriteBehind {
    unsynced: usize,
    syncing: Option<JoinHandle<io::Result<()>>>,
}

impl WriteBehind {
    /// So many more bytes have been written to `file`.
    pub fn note(&mut self, file: &File, bytes: usize) -> io::Result<()> {
        self.unsynced += bytes;
        let is_idle = self.syncing.as_ref().is_none_or(JoinHandle::is_finished);
        if self.unsynced >= BYTES_BETWEEN_SYNCS && is_idle {
            self.unsynced = 0;
            self.wait()?;
            // Without a descriptor or a thread to spare, the last sync does it all.
            let copy = file.try_clone().ok().filter(|c| c.metadata().is_ok_and(|m| m.is_file()));
            self.syncing = copy.and_then(|c| thread::Builder::new().spawn(move || sync(&c)).ok());
        }
        Ok(())
    }

    /// It must precede the last sync, since the system reports a loss only once.
    pub fn wait(&mut self) -> io::Result<()> {
        let join =
            |sync: JoinHandle<_>| sync.join().unwrap_or_else(|_| Err(ErrorKind::Other.into()));
        self.syncing.take().map_or(Ok(()), join)
    }
}

/// After this, what was written outlives a power cut.
pub fn sync_and_close(file: File) -> io::Result<()> {
    if file.metadata()?.is_file() {
        sync(&file)?;
    }
    close(file)
}

/// After this, the name `path` outlives a power cut.
pub fn sync_name(path: &Path) -> io::Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    match File::open(folder.unwrap_or(Path::new("."))) {
        // Windows opens no folder in this way, and Unix none that may only be written.
        Err(why) if why.kind() == ErrorKind::PermissionDenied => Ok(()),
        folder => sync(&folder?),
    }
}
