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

type Act = dyn Fn() -> Option<String> + Send + Sync;

struct State {
    temporary: Option<TempPath>,
    delivered: bool,
}

static STATE: Mutex<State> = Mutex::new(State { temporary: None, delivered: false });
static ON_CTRL_C: Mutex<Option<Box<Act>>> = Mutex::new(None);
static ADVICE: Mutex<Option<String>> = Mutex::new(None);
static PROGRESS: OnceLock<ProgressBar> = OnceLock::new();

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Has `bar` cleared before the last message.
pub fn clear_at_end(bar: &ProgressBar) {
    PROGRESS.get_or_init(|| bar.clone());
}

/// Has `act` run after Ctrl-C, and after no other signal. It must be quick. What it says, if
/// anything, takes the place of the advice.
pub fn on_ctrl_c(act: impl Fn() -> Option<String> + Send + Sync + 'static) {
    *ON_CTRL_C.lock().unwrap_or_else(PoisonError::into_inner) = Some(Box::new(act));
}

/// Sets what is added to the last message, should the run end without its result.
pub fn advise(advice: Option<String>) {
    *ADVICE.lock().unwrap_or_else(PoisonError::into_inner) = advice;
}

fn advice() -> Option<String> {
    ADVICE.lock().unwrap_or_else(PoisonError::into_inner).clone()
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

/// Lets the run be stopped again, as another result follows the one that was delivered.
pub fn go_on() {
    state().delivered = false;
    advise(None);
}

/// Ends the process from the thread that runs the command.
pub fn fail(error: &Error) -> ! {
    discard_staged();
    report(error, advice());
    signal_hook::low_level::exit(status(error))
}

/// Ends the process from outside the work, unless the result is already out.
pub fn stop(error: Error) {
    stop_after(error, || None);
}

pub fn stop_for_ctrl_c() {
    stop_after(Error::Cancelled, || ON_CTRL_C.lock().ok()?.as_ref()?());
}

fn stop_after(error: Error, act: fn() -> Option<String>) {
    let mut state = state();
    if state.delivered {
        return;
    }
    state.temporary = None;
    let epilogue = act().or_else(advice);
    let (status, (done, reported)) = (status(&error), mpsc::channel());
    let messenger = thread::Builder::new().spawn(move || {
        report(&error, epilogue);
        done.send(())
    });
    if messenger.is_ok() {
        let _ = reported.recv_timeout(PATIENCE);
    }
    // Exit handlers are skipped, as other threads are still at work.
    signal_hook::low_level::exit(status)
}

fn report(error: &Error, epilogue: Option<String>) {
    if let Some(bar) = PROGRESS.get() {
        bar.finish_and_clear();
    }
    let message = match (error, epilogue) {
        (Error::Cancelled, None) => "interrupted\n".into(),
        (Error::Cancelled, Some(epilogue)) => format!("interrupted; {epilogue}\n"),
        (_, None) => format!("error: {error}\n"),
        (_, Some(epilogue)) => format!("error: {error}\n{epilogue}\n"),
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
