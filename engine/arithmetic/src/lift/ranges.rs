//! Cuts the entries whose size is known into ranges, has a task recover each, and collects the
//! vectors in their order. What a task holds follows from the batches before it, never from timing.

use super::fractions::Recovered;
use super::layout::Layout;
use super::reconstruction::{CHECK_PRIMES, Reconstruction, Stretch, Verdict, primes_for};
use crate::kernel::BATCH;
use crate::kernel::digits::COMBINATIONS;
use staircase_runtime::task::{Handle, Start, dispute, submit};
use staircase_runtime::wire::Held;
use staircase_runtime::{Context, Result};
use std::collections::VecDeque;
use std::ops::Range;

/// The nanoseconds of a task. Each fetches from every worker that holds an image, so they grow to
/// a share of the work so far. They shrink again to that share of the work that is left, so that
/// the workers end together.
const TASK_COSTS: Range<f64> = 1.6e8..2e10;
const TASK_SHARE: f64 = 192.0;
/// The entries that settle last are cut into this many tasks, as nothing else is left to do. None
/// takes fewer nanoseconds than the second number.
const LAST_TASKS: (f64, f64) = (64.0, 5e7);
/// Longer numbers take more work for each byte. The coordinator can relay for one worker for every
/// so many batches, and more would only hold up the replays. The second number is the fewest.
const WORKERS: (usize, usize) = (4, 64);
/// A range that fails so many times is computed again here, in case a worker is at fault.
const FAILURES_BEFORE_DISPUTE: usize = 3;

/// In which form entries are recovered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Numbers,
    /// In lowest terms and in decimal. No entry may be zero.
    Digits,
}

impl Form {
    /// The nanoseconds for one entry, as measured.
    fn cost(self, stretch: &Stretch) -> f64 {
        let limbs = stretch.numerator.bits() as f64 / 64.0;
        let recovery = 300.0 + limbs * (120.0 + 0.7 * limbs);
        let limbs = limbs.max(stretch.denominator.bits() as f64 / 64.0);
        recovery + if self == Self::Digits { 600.0 + limbs * (300.0 + 3.5 * limbs) } else { 0.0 }
    }
}

/// The image at one batch, from one replay or from one for each prime.
pub(super) struct Image {
    pub primes: [u64; BATCH],
    pub pieces: Vec<Held<Vec<i32>>>,
}

struct Order {
    entries: Range<usize>,
    stretches: Vec<Stretch>,
    /// The first so many images are its input.
    batches: usize,
    /// The images that there were when its size was found.
    known_at: usize,
    failures: usize,
    /// `None` while there are too few images.
    handle: Option<Handle<Verdict>>,
}

/// What `Ranges::collect` came to.
pub(super) enum Collected {
    /// The parts of the next vectors, of which there may be none.
    Vectors(Vec<Vec<Recovered>>),
    Contradicted(usize),
}

pub(super) struct Ranges<'a> {
    layout: &'a Layout,
    form: Form,
    context: &'a Context,
    images: Vec<Image>,
    orders: VecDeque<Order>,
    /// The segments that have been ordered, and their nanoseconds.
    ordered: (usize, f64),
    /// The entries that are recovered, and the vectors that have been collected.
    recovered: usize,
    collected: usize,
    /// The recovered parts that no vector has taken yet.
    parts: VecDeque<Recovered>,
}

impl<'a> Ranges<'a> {
    pub fn new(layout: &'a Layout, form: Form, context: &'a Context) -> Self {
        let (images, orders, ordered, recovered, collected, parts) = Default::default();
        Self { layout, form, context, images, orders, ordered, recovered, collected, parts }
    }

    pub fn is_done(&self) -> bool {
        self.collected == self.layout.vectors.len()
    }

    pub fn add(&mut self, mut image: Image) {
        let finished = self.recovered / self.layout.piece;
        image.pieces.iter_mut().for_each(|pieces| pieces.free_before(finished));
        self.images.push(image);
    }

    /// The images that a range is waiting for, after it failed with fewer.
    pub fn wanted(&self) -> usize {
        self.orders.front().map_or(0, |order| order.batches)
    }

    pub fn first_handle(&mut self) -> Option<&mut Handle<Verdict>> {
        self.orders.front_mut()?.handle.as_mut()
    }

    fn task<const SPELLED: bool>(&self, order: &Order) -> Reconstruction<SPELLED> {
        let (pieces, images) =
            (self.layout.pieces_of(&order.entries), &self.images[..order.batches]);
        let inputs =
            |image: &Image| image.pieces.iter().map(|all| all.input(pieces.clone())).collect();
        Reconstruction {
            primes: images.iter().map(|image| image.primes).collect(),
            images: images.iter().map(inputs).collect(),
            skipped: order.entries.start - pieces.start * self.layout.piece,
            stretches: order.stretches.clone(),
        }
    }

    fn start(&self, order: &mut Order) -> Result<()> {
        if order.handle.is_none() && order.batches <= self.images.len() {
            let workers = (order.batches / WORKERS.0).max(WORKERS.1);
            let start = Start::now(&self.context.with_crew(workers));
            order.handle = Some(match self.form {
                Form::Numbers => submit(self.context, start, self.task::<false>(order))?,
                Form::Digits => submit(self.context, start, self.task::<true>(order))?,
            });
        }
        Ok(())
    }

    fn push(&mut self, first: usize, stretches: Vec<Stretch>) -> Result<usize> {
        let end = first + stretches.iter().map(|stretch| stretch.length).sum::<usize>();
        let Some(bits) = stretches.iter().map(|s| s.numerator.bits()).max() else { return Ok(end) };
        let known_at = self.images.len();
        let batches = (primes_for(bits) + CHECK_PRIMES).div_ceil(BATCH).min(known_at);
        let mut order =
            Order { entries: first..end, stretches, batches, known_at, failures: 0, handle: None };
        self.start(&mut order)?;
        self.orders.push_back(order);
        Ok(end)
    }

    /// Orders the segments of `found` that are new.
    pub fn order(&mut self, found: &[Stretch]) -> Result<()> {
        let (new, form) = (&found[self.ordered.0..], self.form);
        let Some(segment) = self.layout.segments.get(self.ordered.0) else { return Ok(()) };
        let cost: f64 = new.iter().map(|stretch| stretch.length as f64 * form.cost(stretch)).sum();
        self.ordered = (found.len(), self.ordered.1 + cost);
        let most = match found.len() == self.layout.segments.len() {
            true => (cost / LAST_TASKS.0).max(LAST_TASKS.1),
            false => TASK_COSTS.end,
        };
        let (mut first, mut stretches, mut filled) = (segment.entries.start, Vec::new(), 0.0);
        let mut later = self.layout.entries - first;
        for stretch in new {
            let (mut left, each) = (stretch.length, form.cost(stretch));
            let share = self.ordered.1.min(later as f64 * each) / TASK_SHARE;
            let size = share.max(TASK_COSTS.start).min(most);
            // Each part of a stretch costs a set-up of its own.
            let parts = (left as f64 * each / size).round().max(1.0) as usize;
            let length = left.div_ceil(parts).next_multiple_of(COMBINATIONS);
            while left > 0 {
                let length = length.min(left);
                stretches.push(Stretch { length, ..stretch.clone() });
                (left, later, filled) =
                    (left - length, later - length, filled + length as f64 * each);
                if filled >= 0.7 * size {
                    (first, filled) = (self.push(first, std::mem::take(&mut stretches))?, 0.0);
                }
            }
        }
        self.push(first, stretches).map(drop)
    }

    /// Takes the result of the first range if it has come, and the vectors that are then whole.
    pub fn collect(&mut self) -> Result<Option<Collected>> {
        let mut has_moved = false;
        if let Some(mut order) = self.orders.pop_front() {
            self.start(&mut order)?;
            let verdict = order.handle.as_mut().map(Handle::poll).transpose()?.flatten();
            has_moved = verdict.is_some();
            match verdict {
                Some(Verdict::Recovered(parts, _)) => self.take(&order, parts),
                Some(Verdict::Contradicted(batch)) => {
                    self.orders.push_front(order);
                    return Ok(Some(Collected::Contradicted(batch)));
                }
                Some(Verdict::TooFewPrimes) => {
                    order.failures += 1;
                    if order.failures == FAILURES_BEFORE_DISPUTE {
                        self.dispute(&order)?;
                    }
                    order.batches = order.known_at.max(order.batches + 1 + order.batches / 8);
                    self.orders.push_front(Order { handle: None, ..order });
                }
                None => self.orders.push_front(order),
            }
        }
        let mut vectors = Vec::new();
        for entries in
            self.layout.vectors[self.collected..].iter().take_while(|v| v.end <= self.recovered)
        {
            let mut left = entries.len();
            let next =
                || (left > 0).then(|| self.parts.pop_front())?.inspect(|p| left -= p.count());
            vectors.push(std::iter::from_fn(next).collect());
        }
        self.collected += vectors.len();
        Ok((has_moved || !vectors.is_empty()).then_some(Collected::Vectors(vectors)))
    }

    /// The result is stored, so the pieces before it will never be needed again.
    fn take(&mut self, order: &Order, parts: Vec<Recovered>) {
        self.parts.extend(parts);
        self.recovered = order.entries.end;
        let finished = self.recovered / self.layout.piece;
        let all = self.images.iter_mut().flat_map(|image| &mut image.pieces);
        all.for_each(|pieces| pieces.free_before(finished));
    }

    fn dispute(&self, order: &Order) -> Result<()> {
        match self.form {
            Form::Numbers => dispute(self.context, &self.task::<false>(order)),
            Form::Digits => dispute(self.context, &self.task::<true>(order)),
        }
    }

    /// Fails if a worker is to blame for the first range's verdict.
    pub fn dispute_first(&self) -> Result<()> {
        self.orders.front().map_or(Ok(()), |order| self.dispute(order))
    }
}
