//! Ends the run on a signal or at a limit, whatever the other threads are doing.

use crate::{ending, options::RunOptions, units::show_bytes};
use signal_hook::consts::{SIGINT, SIGTERM};
use staircase_engine::{Error, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

/// Memory can grow by gigabytes a second, so it is watched more closely than the clock.
const MEMORY_PERIOD: Duration = Duration::from_millis(3);
const IDLE_PERIOD: Duration = Duration::from_millis(25);

pub struct Watchdog {
    started: Instant,
    time_limit: Option<Duration>,
    memory_limit: Option<u64>,
    interrupted: Arc<AtomicBool>,
}

impl Watchdog {
    /// Starts a thread that nothing waits for, so it never delays an exit.
    pub fn start(options: &RunOptions, started: Instant) -> Result<()> {
        let failed = |why| Error::Failed(format!("cannot watch for signals and limits: {why}"));
        let RunOptions { time_limit, memory_limit, .. } = *options;
        let watchdog = Self { started, time_limit, memory_limit, interrupted: Arc::default() };
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, watchdog.interrupted.clone()).map_err(failed)?;
        }
        // With this signal caught, passing `ulimit -f` is an ordinary write error.
        #[cfg(unix)]
        signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default())
            .map_err(failed)?;
        watchdog.check()?;
        thread::Builder::new().spawn(move || watchdog.watch()).map_err(failed)?;
        Ok(())
    }

    fn watch(&self) {
        loop {
            thread::sleep(if self.memory_limit.is_some() { MEMORY_PERIOD } else { IDLE_PERIOD });
            if let Err(error) = self.check() {
                return ending::stop(error);
            }
        }
    }

    fn check(&self) -> Result<()> {
        if self.interrupted.load(Ordering::Relaxed) {
            return Err(Error::Cancelled);
        }
        if let Some(limit) = self.time_limit.filter(|&limit| self.started.elapsed() >= limit) {
            let seconds = limit.as_secs_f64();
            return Err(Error::Limit(format!("stopped at the time limit of {seconds} s")));
        }
        let Some(limit) = self.memory_limit else { return Ok(()) };
        match memory_stats::memory_stats() {
            Some(usage) if usage.physical_mem as u64 <= limit => Ok(()),
            Some(_) => {
                Err(Error::Limit(format!("stopped at the memory limit of {}", show_bytes(limit))))
            }
            None => Err(Error::Failed("cannot measure memory for --memory-limit".into())),
        }
    }
}
