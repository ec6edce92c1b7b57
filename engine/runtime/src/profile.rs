//! Where a job's time goes: its work, its span and the operation's own time, by phase.
//!
//! The span is read off a clock that never waits for a thread. It runs while the operation's own
//! code does. When the operation takes a result, the clock moves on to the time at which the task
//! would have ended, had it started as soon as its inputs were known.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Phase {
    pub name: &'static str,
    /// The tasks whose results were used, and their time.
    pub tasks: u64,
    pub task_time: Duration,
    /// The time of the operation's own code, which is the coordinator's on a cluster.
    pub own_time: Duration,
    /// The time that the phase would take with any number of threads for its tasks.
    pub span: Duration,
}

/// A reading of the span's clock.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moment(Duration);

struct Books {
    phases: Vec<Phase>,
    current: usize,
    clock: Duration,
    /// Since when the operation's own time is not booked. `None` while it waits.
    since: Option<Instant>,
}

impl Books {
    fn advance(&mut self, time: Duration) -> &mut Phase {
        self.clock += time;
        let phase = &mut self.phases[self.current];
        phase.span += time;
        phase
    }
}

pub(crate) struct Profile(Mutex<Books>);

impl Profile {
    pub fn new() -> Self {
        let phases = vec![Phase { name: "reading", ..Phase::default() }];
        let since = Some(Instant::now());
        Self(Mutex::new(Books { phases, current: 0, clock: Duration::ZERO, since }))
    }

    /// The books, with the operation's time up to now.
    fn open(&self) -> MutexGuard<'_, Books> {
        let mut books = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(since) = &mut books.since {
            let now = Instant::now();
            let time = now - std::mem::replace(since, now);
            books.advance(time).own_time += time;
        }
        books
    }

    pub fn enter(&self, name: &'static str) {
        let mut books = self.open();
        books.current = books.phases.iter().position(|p| p.name == name).unwrap_or_else(|| {
            books.phases.push(Phase { name, ..Phase::default() });
            books.phases.len() - 1
        });
    }

    pub fn moment(&self) -> Moment {
        Moment(self.open().clock)
    }

    pub fn note_task(&self, Moment(ready): Moment, time: Duration) {
        let mut books = self.open();
        let late = (ready + time).saturating_sub(books.clock);
        let phase = books.advance(late);
        (phase.tasks, phase.task_time) = (phase.tasks + 1, phase.task_time + time);
    }

    pub fn waiting(&self, wait: &mut dyn FnMut()) {
        let was_running = self.open().since.take().is_some();
        wait();
        self.open().since = was_running.then(Instant::now);
    }

    pub fn phases(&self) -> Vec<Phase> {
        self.open().phases.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tasks_side_by_side_count_once_in_the_span_and_a_chain_adds_up() {
        let (profile, hour) = (Profile::new(), Duration::from_secs(3600));
        profile.enter("wide");
        let ready = profile.moment();
        (1..=3).for_each(|hours| profile.note_task(ready, hours * hour));
        profile.enter("chain");
        (1..=3).for_each(|hours| profile.note_task(profile.moment(), hours * hour));
        let hours = |time: Duration| (time.as_secs_f64() / 3600.0).round() as u64;
        let row = |p: &Phase| (p.name, p.tasks, [p.task_time, p.own_time, p.span].map(hours));
        let rows: Vec<_> = profile.phases().iter().map(row).collect();
        assert_eq!(rows[1..], [("wide", 3, [6, 0, 3]), ("chain", 3, [6, 0, 6])]);
    }
}
