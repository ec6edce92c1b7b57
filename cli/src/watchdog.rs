//! Ends the run on a signal or at a limit, whatever the other threads are doing.

use crate::ending;
use signal_hook::consts::{SIGINT, SIGTERM};
use staircase_engine::{Error, Event, Result};
use staircase_proto::system::{allow_huge_pages, resident_bytes};
use staircase_proto::words::show_bytes;
use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};
use std::{io, thread};

/// Memory can grow by gigabytes a second, so it is watched more closely than the clock.
const MEMORY_PERIOD: Duration = Duration::from_millis(3);
const IDLE_PERIOD: Duration = Duration::from_millis(25);
/// A run that grows by less never clears a huge page, unless it has a matrix of so many rows.
const SMALL_PAGES: u64 = 24 << 20;
const LARGE_ROUND: usize = 1000;

/// On the time since `started`, and on the memory of the whole process.
pub struct Limits {
    started: Instant,
    time_limit: Option<Duration>,
    memory_limit: Option<u64>,
}

pub struct Watchdog {
    limits: Limits,
    /// The last signal that came, or 0.
    signal: Arc<AtomicUsize>,
}

fn failed(why: io::Error) -> Error {
    Error::Failed(format!("cannot watch for signals and limits: {why}"))
}

/// Turns to huge pages as soon as a step shows that the run will be large.
pub fn observe(event: &Event) {
    if matches!(event, Event::Round { rows: LARGE_ROUND.., .. }) {
        allow_huge_pages(true);
    }
}

/// With this signal caught, passing `ulimit -f` is an ordinary write error.
pub fn survive_file_size_limit() -> Result<()> {
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default()).map_err(failed)?;
    Ok(())
}

/// The signals that end a run with a message. Of those that a terminal, a scheduler or a limit
/// may send, one that was ignored at the start, as under `nohup`, stays ignored.
fn stopping_signals() -> Vec<c_int> {
    let mut signals = vec![SIGINT, SIGTERM];
    #[cfg(unix)]
    if let Some(ignored) = ignored_signals() {
        use signal_hook::consts::{SIGALRM, SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, SIGXCPU};
        let others = [SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU];
        signals.extend(others.into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0));
    }
    signals
}

/// A bit for each signal, where the system tells.
#[cfg(unix)]
fn ignored_signals() -> Option<u128> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(mask.trim(), 16).ok()
}

impl Watchdog {
    /// The time counts from `delay` after now.
    pub fn start(
        time_limit: Option<Duration>,
        memory_limit: Option<u64>,
        delay: Duration,
    ) -> Result<()> {
        let started = Instant::now() + delay;
        let watchdog =
            Self { limits: Limits { started, time_limit, memory_limit }, signal: Arc::default() };
        for signal in stopping_signals() {
            signal_hook::flag::register_usize(signal, watchdog.signal.clone(), signal as usize)
                .map_err(failed)?;
        }
        watchdog.check()?;
        let grow = || {
            let (start, mut pause) = (resident_bytes(), Duration::from_millis(1));
            while resident_bytes() < start + SMALL_PAGES {
                thread::sleep(pause);
                pause = IDLE_PERIOD.min(pause + pause / 8);
            }
            allow_huge_pages(true);
        };
        thread::Builder::new().spawn(grow).map_err(failed)?;
        watchdog.spawn(ending::stop)
    }

    /// Calls `stop` once the process passes the limit.
    pub fn watch_memory(limit: u64, stop: fn(Error)) -> Result<()> {
        let watchdog = Self { limits: Limits::new(None, Some(limit)), signal: Arc::default() };
        watchdog.check()?;
        watchdog.spawn(stop)
    }

    /// Nothing waits for the thread, so it never delays an exit.
    fn spawn(self, stop: fn(Error)) -> Result<()> {
        let period = if self.limits.memory_limit.is_some() { MEMORY_PERIOD } else { IDLE_PERIOD };
        let watch = move || {
            loop {
                thread::sleep(period);
                match self.check() {
                    Ok(()) => {}
                    Err(_) if self.signal.load(Ordering::Relaxed) == SIGINT as usize => {
                        return ending::stop_for_ctrl_c();
                    }
                    Err(error) => return stop(error),
                }
            }
        };
        thread::Builder::new().spawn(watch).map(drop).map_err(failed)
    }

    fn check(&self) -> Result<()> {
        if self.signal.load(Ordering::Relaxed) != 0 {
            return Err(Error::Cancelled);
        }
        self.limits.check()
    }
}

impl Limits {
    pub(crate) fn new(time_limit: Option<Duration>, memory_limit: Option<u64>) -> Self {
        Self { started: Instant::now(), time_limit, memory_limit }
    }

    pub fn check(&self) -> Result<()> {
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
