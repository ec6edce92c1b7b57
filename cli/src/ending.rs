//! How the process ends: with a whole result, or with a message and no file.
//!
//! Any thread may end it, so one lock orders failing, creating the temporary file and renaming it.

use indicatif::ProgressBar;
use staircase_engine::Error;
use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError, mpsc};
use std::{fs::File, path::Path, thread, time::Duration};
use tempfile::{NamedTempFile, TempPath};

pub const STATUS_HELP: &str = "Exit status: 0 an answer, 1 a failure, 2 bad input or usage, \
                               3 a time, memory or size limit, 130 interrupted.";

/// How long a blocked standard error may delay a stop.
const PATIENCE: Duration = Duration::from_millis(500);

struct State {
    temporary: Option<TempPath>,
    delivered: bool,
}

static STATE: Mutex<State> = Mutex::new(State { temporary: None, delivered: false });
static LAST_ACT: OnceLock<Box<dyn Fn() -> String + Send + Sync>> = OnceLock::new();
static PROGRESS: OnceLock<ProgressBar> = OnceLock::new();

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Has `bar` cleared before the last message.
pub fn clear_at_end(bar: &ProgressBar) {
    PROGRESS.get_or_init(|| bar.clone());
}

/// Has `act` run after Ctrl-C, and what it says added to the message. It must be quick.
pub fn when_interrupted(act: impl Fn() -> String + Send + Sync + 'static) {
    LAST_ACT.get_or_init(|| Box::new(act));
}

/// Creates a file that is removed unless it is delivered.
pub fn stage(create: impl FnOnce() -> io::Result<NamedTempFile>) -> io::Result<File> {
    let mut state = state();
    let (file, path) = create()?.into_parts();
    state.temporary = Some(path);
    Ok(file)
}

pub fn discard_staged() {
    state().temporary = None;
}

/// Gives the staged file, if any, the name `target`. From then on the run cannot be stopped.
pub fn deliver(target: Option<&Path>) -> io::Result<()> {
    let mut state = state();
    if let Some((temporary, target)) = state.temporary.take().zip(target) {
        temporary.persist(target)?;
    }
    state.delivered = true;
    Ok(())
}

/// Ends the process from the thread that runs the command.
pub fn fail(error: &Error) -> ! {
    discard_staged();
    report(error, "");
    signal_hook::low_level::exit(status(error))
}

/// Ends the process from outside the work, unless the result is already out.
pub fn stop(error: Error) {
    let mut state = state();
    if state.delivered {
        return;
    }
    state.temporary = None;
    let epilogue = LAST_ACT.get().filter(|_| error == Error::Cancelled).map(|act| act());
    let (status, (done, reported)) = (status(&error), mpsc::channel());
    let messenger = thread::Builder::new().spawn(move || {
        report(&error, &epilogue.unwrap_or_default());
        done.send(())
    });
    if messenger.is_ok() {
        let _ = reported.recv_timeout(PATIENCE);
    }
    // Exit handlers are skipped, as other threads are still at work.
    signal_hook::low_level::exit(status)
}

fn report(error: &Error, epilogue: &str) {
    if let Some(bar) = PROGRESS.get() {
        bar.finish_and_clear();
    }
    let message = match error {
        Error::Cancelled => format!("interrupted{epilogue}\n"),
        _ => format!("error: {error}\n"),
    };
    let _ = io::stderr().write_all(message.as_bytes());
}

fn status(error: &Error) -> i32 {
    match error {
        Error::Input(_) => 2,
        Error::Limit(_) => 3,
        Error::Cancelled => 130,
        _ => 1,
    }
}
