//! How long the worker has had nothing to do, across its connections.

use std::time::{Duration, Instant};

pub struct Idleness {
    limit: Option<Duration>,
    since: Instant,
}

impl Idleness {
    pub fn new(limit: Option<Duration>) -> Self {
        Self { limit, since: Instant::now() }
    }

    pub fn reset(&mut self) {
        self.since = Instant::now();
    }

    /// Whether it is time to end, which it logs.
    pub fn is_over(&self) -> bool {
        let is_over = self.limit.is_some_and(|limit| self.since.elapsed() >= limit);
        if is_over {
            tracing::info!("idle for too long");
        }
        is_over
    }
}
