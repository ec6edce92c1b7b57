//! Spin-waiting, which keeps idle threads awake between parallel loops that follow each other
//! closely.
//!
//! Waking a sleeping thread can take longer than the whole loop, above all in a virtual machine.

use std::cell::Cell;
use std::time::{Duration, Instant};

/// How long an idle thread looks for a job before it sleeps. docs/benchmarks.md says what it earns.
const SPIN_TIME: Duration = Duration::from_millis(1);

thread_local! {
    /// Set while this thread is inside `keeping_awake` or already spinning. If it picks up a spin
    /// job then, it skips it, since spinning would delay the code that it has to return to.
    static IS_BUSY: Cell<bool> = const { Cell::new(false) };
    /// When this thread last spawned a spin job.
    static LAST_SPAWN: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Runs the pool's jobs until `is_done`, or until there has been none for `SPIN_TIME`.
pub(crate) fn help_until(is_done: impl Fn() -> bool) {
    let mut since = Instant::now();
    while !is_done() && since.elapsed() < SPIN_TIME {
        match rayon::yield_now() {
            Some(rayon::Yield::Executed) => since = Instant::now(),
            Some(rayon::Yield::Idle) => std::thread::yield_now(),
            None => return,
        }
    }
}

/// Runs `code`, which spawns jobs and waits for them. It first spawns a spin job, unless it did so
/// very recently, so that an idle thread is awake to take them.
pub fn keeping_awake<T>(code: impl FnOnce() -> T) -> T {
    let is_due = LAST_SPAWN.get().is_none_or(|last| last.elapsed() > SPIN_TIME / 4);
    if is_due && rayon::current_thread_index().is_some() && rayon::current_num_threads() > 1 {
        LAST_SPAWN.set(Some(Instant::now()));
        rayon::spawn(|| {
            if !IS_BUSY.replace(true) {
                help_until(|| false);
                IS_BUSY.set(false);
            }
        });
    }
    let before = IS_BUSY.replace(true);
    let result = code();
    IS_BUSY.set(before);
    result
}
