//! How many replays to start ahead of those that are in, and whether to cut them by primes.
//!
//! Nothing bounds the primes that a lifting needs, and a replay past them is wasted. No key and no
//! result depends on these choices.

use super::Primes;
use crate::kernel::BATCH;
use staircase_runtime::Context;

/// A replay that needs this much memory takes a tenth of a second or more, and is worth cutting.
pub const LONG_BYTES: usize = 4 << 20;
/// A replay of one prime fills its lanes with rows, which can take a third longer for each prime.
/// So batches stay whole if they surely fill one thread in this many.
const THREADS_TO_CUT: usize = 2;
/// Long replays start at one prime for each thread, as the threads have nothing else to do. But each
/// worker needs the trace, so they start at no more batches than this.
const MOST_FIRST_BATCHES: usize = 8;
/// A cut batch is eight tasks, and eight inputs of each range. So a job cuts at most one for every
/// so many bytes that a replay needs.
const BYTES_PER_CUT: usize = 256 << 10;
/// Each range fetches from every worker that has done a replay. So there is at most one such worker
/// for every so many bytes that a replay needs, or else the second number of them.
const HOLDERS: (usize, usize) = (128 << 10, 64);

/// The context for replays.
pub(super) fn holders(replay_bytes: usize, context: &Context) -> Context {
    context.with_crew((replay_bytes / HOLDERS.0).max(HOLDERS.1))
}

pub(super) struct Forecast<'a> {
    /// `Survey::progress` after each batch that is in.
    pub progress: &'a [f64],
    /// How many tasks can run at once.
    pub width: usize,
    pub replay_bytes: usize,
}

impl Forecast<'_> {
    pub fn is_long(&self) -> bool {
        self.replay_bytes >= LONG_BYTES
    }

    /// The batches that are still needed, if the sizes of the entries have been spread evenly so
    /// far. Those that settled at once say nothing of the rest.
    fn left(&self) -> Option<usize> {
        let (batches, first) = (self.progress.len(), self.progress.first()?);
        let [halfway, now] = [(batches - 1) / 2, batches - 1].map(|at| self.progress[at] - first);
        (halfway > 0.0 && now < 8.0 * halfway)
            .then(|| ((1.0 - first - now) / now * batches as f64) as usize)
    }

    /// The further batches that are worth the risk. The first few batches tell little.
    fn expected(&self) -> usize {
        let batches = self.progress.len();
        let (least, most, guess) = match self.is_long() {
            true => {
                ((self.width / BATCH).min(MOST_FIRST_BATCHES), batches * batches / 4, batches / 2)
            }
            false => (0, 8 * batches, 2 * batches),
        };
        // The last entries may be far longer than the others, so a standstill counts as well.
        let still = self.progress.iter().rev().take_while(|&p| Some(p) == self.progress.last());
        let floor = (still.count() / 2).max(batches / 32);
        least.max(2 + (self.left().unwrap_or(guess).min(most) * 3 / 4).max(floor))
    }

    /// Whether a cluster should take the next long batch one prime to a task.
    pub fn cuts(&self) -> bool {
        match self.left() {
            _ if self.progress.len() > self.replay_bytes.max(LONG_BYTES) / BYTES_PER_CUT => false,
            Some(_) => THREADS_TO_CUT * self.expected() <= self.width,
            None => self.expected() < self.width,
        }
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
        (self.progress.len() * self.width / 12).clamp(1, self.width)
    }
}

/// The primes at which long replays will start, one to a task, and then those at which they might
/// have started on another cluster.
pub fn first_primes(seed: u64, context: &Context) -> [Vec<u64>; 2] {
    let forecast = Forecast { progress: &[], width: context.width(), replay_bytes: LONG_BYTES };
    let mut primes: Vec<u64> = Primes::new(seed).take(MOST_FIRST_BATCHES).flatten().collect();
    let count = if forecast.cuts() { forecast.width.min(BATCH * forecast.expected()) } else { 0 };
    let others = primes.split_off(count);
    [primes, others]
}
