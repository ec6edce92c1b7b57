//! How many replays to start ahead of those that are in, and whether to cut them by primes.
//!
//! Nothing bounds the primes that a lifting needs, and a replay past them is wasted. No key and no
//! result depends on these choices.

use crate::kernel::BATCH;

/// A replay that needs this much memory takes a tenth of a second or more, and is worth cutting.
const LONG_BYTES: usize = 4 << 20;
/// A replay of one prime fills its lanes with rows, which takes a third longer for each prime.
/// So a batch is cut only if there are this many threads for each batch that may start.
const THREADS_TO_CUT: usize = 2;

pub(super) struct Forecast {
    /// The batches that are in, and `Survey::progress`.
    pub batches: usize,
    pub progress: f64,
    /// How many tasks can run at once.
    pub width: usize,
    pub replay_bytes: usize,
}

impl Forecast {
    pub fn is_long(&self) -> bool {
        self.replay_bytes >= LONG_BYTES
    }

    /// The further batches that are worth the risk. The sizes of the entries are taken to be spread
    /// evenly, so the share that has settled tells how far there is to go. The first few batches
    /// tell little.
    fn expected(&self) -> usize {
        let (batches, progress) = (self.batches, self.progress);
        let left = match progress > 0.0 {
            true => (batches as f64 * (1.0 / progress - 1.0)) as usize,
            false => batches / 2,
        };
        let most = if self.is_long() { batches * batches / 4 } else { 8 * batches };
        2 + (left.min(most) * 3 / 4).max(batches / 6)
    }

    /// Whether a cluster should take the next long batch one prime to a task.
    pub fn cuts(&self) -> bool {
        THREADS_TO_CUT * self.expected() <= self.width
    }

    /// Whether a cluster should start another batch, when so many are out with so many unfinished
    /// tasks. A second task for each thread hides the network's delay, unless they are long.
    pub fn has_room(&self, out: usize, unfinished: usize) -> bool {
        let most = match (self.is_long(), self.cuts()) {
            (false, _) => 2 * self.width,
            (true, false) => self.width + self.width / 4,
            (true, true) => self.width.max(BATCH) - BATCH / 2,
        };
        out < self.expected() && unfinished < most
    }

    /// The batches that run side by side on one machine. The first groups are small, as each replay
    /// can use several threads.
    pub fn wave(&self) -> usize {
        (self.batches * self.width / 12).clamp(1, self.width)
    }
}
