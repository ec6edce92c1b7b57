//! Lets a simulation on one thread tell how long the loops of `parallel` would take on more.

use std::cell::Cell;
use std::time::{Duration, Instant};

/// What it costs to start and end a loop on several threads.
const FORK: Duration = Duration::from_micros(20);

thread_local! {
    static CORES: Cell<Option<usize>> = const { Cell::new(None) };
    static SPARED: Cell<Duration> = const { Cell::new(Duration::ZERO) };
}

/// From now on, this thread times its loops as if it had so many cores.
pub fn pretend(cores: usize) {
    CORES.set(Some(cores));
}

/// The time that those cores would have spared since the last call.
pub fn take_spared() -> Duration {
    SPARED.take()
}

pub(crate) fn cores() -> Option<usize> {
    CORES.get()
}

/// Runs and times the loop if this thread pretends, and says whether it did. Inner loops gain
/// nothing.
pub(crate) fn time_loop(count: usize, body: &dyn Fn(usize)) -> bool {
    let Some(cores) = CORES.take() else { return false };
    let mut busy = vec![Duration::ZERO; cores];
    for number in 0..count {
        let started = Instant::now();
        body(number);
        busy.iter_mut().min().into_iter().for_each(|first_free| *first_free += started.elapsed());
    }
    let longest = busy.iter().max().copied().unwrap_or_default();
    SPARED.set(SPARED.get() + busy.iter().sum::<Duration>().saturating_sub(longest + FORK));
    CORES.set(Some(cores));
    true
}
