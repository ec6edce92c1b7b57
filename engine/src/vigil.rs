//! Keeps idle threads awake between parallel loops that follow each other closely.
//!
//! Waking a sleeping thread can take longer than the whole loop, above all in a virtual machine.

use std::cell::Cell;
use std::time::{Duration, Instant};

/// How long an idle thread looks for work before it sleeps.
const PATIENCE: Duration = Duration::from_millis(4);

thread_local! {
    /// This thread is in the middle of something, and must not stay for a vigil.
    static IS_ENGAGED: Cell<bool> = const { Cell::new(false) };
    static LAST_CALL: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Runs the pool's jobs until `is_done`, or until there has been none for a while.
pub(crate) fn help_until(is_done: impl Fn() -> bool) {
    let mut since = Instant::now();
    while !is_done() && since.elapsed() < PATIENCE {
        match rayon::yield_now() {
            Some(rayon::Yield::Executed) => since = Instant::now(),
            Some(rayon::Yield::Idle) => std::thread::yield_now(),
            None => return,
        }
    }
}

/// Runs code that hands out jobs and waits for them.
pub(crate) fn sharing<T>(code: impl FnOnce() -> T) -> T {
    let is_due = LAST_CALL.get().is_none_or(|last| last.elapsed() > PATIENCE / 4);
    if is_due && rayon::current_thread_index().is_some() && rayon::current_num_threads() > 1 {
        LAST_CALL.set(Some(Instant::now()));
        rayon::spawn(|| {
            if !IS_ENGAGED.replace(true) {
                help_until(|| false);
                IS_ENGAGED.set(false);
            }
        });
    }
    let before = IS_ENGAGED.replace(true);
    let result = code();
    IS_ENGAGED.set(before);
    result
}
