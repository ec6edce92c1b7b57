//! Where a result goes. A regular file is replaced whole or not at all.

use crate::{ending, input::is_standard, reporter::Reporter};
use staircase_engine::{Error, Result};
use staircase_proto::disk;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

const BUFFER_BYTES: usize = 64 << 10;
/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

pub struct Destination {
    name: String,
    kind: Kind,
}

enum Kind {
    Standard,
    /// A device, a pipe or an inherited descriptor, which cannot be replaced.
    Stream(File),
    /// A regular file, after every symbolic link. It need not exist yet.
    File(PathBuf),
}

impl Destination {
    /// Fails now if the result could not be written later.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|path| !is_standard(path)) else {
            return Ok(Self { name: "standard output".into(), kind: Kind::Standard });
        };
        let name = path.display().to_string();
        let kind =
            probe(path).map_err(|why| Error::Input(format!("cannot write {name}: {why}")))?;
        Ok(Self { name, kind })
    }

    /// Writes the result, and then the summary.
    pub fn conclude(
        &self,
        reporter: &Reporter,
        summary: &str,
        result: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        // Whatever reads a stream may be printing to the same terminal.
        if !matches!(self.kind, Kind::File(_)) {
            reporter.end_progress();
        }
        let whole = self.write(result)?;
        reporter.end_progress();
        if whole {
            reporter.summarise(summary);
        }
        Ok(())
    }

    /// Returns false if the reader of standard output left early, as `head` does. An
    /// `Error` that `result` wraps in its `io::Error` is passed on as it is.
    pub fn write(&self, result: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<bool> {
        let buffered = |out: &mut dyn Write| {
            let mut out = BufWriter::with_capacity(BUFFER_BYTES, out);
            result(&mut out).and_then(|()| out.flush())
        };
        let outcome = match &self.kind {
            Kind::Standard => match standard_output(buffered) {
                Err(why) if why.kind() == ErrorKind::BrokenPipe => return Ok(false),
                outcome => outcome.and_then(|()| ending::deliver(None)),
            },
            Kind::Stream(file) => (file.try_clone())
                .and_then(|file| fill(file, buffered))
                .and_then(|()| ending::deliver(None)),
            Kind::File(target) => stage_beside(target)
                .and_then(|file| fill(file, buffered))
                .and_then(|()| ending::deliver(Some(target)))
                .and_then(|()| disk::sync_name(target)),
        };
        let unwritable = |why| Error::Failed(format!("cannot write {}: {why}", self.name));
        outcome.map_err(|why| why.downcast().unwrap_or_else(unwritable))?;
        Ok(true)
    }
}

/// A file that goes to the disk while it is written.
struct Filling(File, disk::WriteBehind);

impl Write for Filling {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.0.write(bytes)?;
        self.1.note(&self.0, written).map(|()| written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

fn fill(file: File, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut filling = Filling(file, disk::WriteBehind::default());
    let written = write(&mut filling);
    written.and(filling.1.wait())?;
    disk::sync_and_close(filling.0)
}

/// It may be redirected to a file, so a copy of its descriptor is synced and closed.
#[cfg(unix)]
fn standard_output(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    use std::os::fd::AsFd;
    fill(io::stdout().as_fd().try_clone_to_owned()?.into(), write)
}

#[cfg(not(unix))]
fn standard_output(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    write(&mut io::stdout().lock())
}

fn probe(path: &Path) -> io::Result<Kind> {
    let existing = match File::options().append(true).open(path) {
        Err(why) if why.kind() == ErrorKind::NotFound => None,
        opened => Some(opened?),
    };
    let mut links: Vec<_> = std::iter::successors(Some(path.to_owned()), |link| {
        Some(link.parent()?.join(fs::read_link(link).ok()?))
    })
    .take(MAX_LINKS + 1)
    .collect();
    let is_descriptor = links.iter().any(|l| l.starts_with("/dev/fd") || l.starts_with("/proc"));
    if let Some(file) = existing
        && (is_descriptor || !file.metadata()?.is_file())
    {
        return Ok(Kind::Stream(file));
    }
    let target = links.pop().unwrap_or_default();
    if target.file_name().is_none() || target.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(io::Error::other("not the name of a file"));
    }
    // The trial file goes at once, so that even a killed computation leaves nothing behind.
    stage_beside(&target)?;
    ending::discard_staged();
    Ok(Kind::File(target))
}

/// A temporary file that can be renamed to `target`, with the permissions that `target` has.
fn stage_beside(target: &Path) -> io::Result<File> {
    let folder = target.parent().unwrap_or(Path::new("."));
    let create = |path: &Path| File::create_new(path);
    let file = ending::stage(|| {
        tempfile::Builder::new().prefix(".staircase-").suffix(".tmp").make_in(folder, create)
    })?;
    if let Ok(existing) = fs::metadata(target) {
        // Some file systems have no permissions to set.
        let _ = file.set_permissions(existing.permissions());
    }
    Ok(file)
}
