//! The multi-modular loop: computes images at one batch of primes after another, and recovers
//! each range of entries as soon as they determine it.
//!
//! The caller has run the computation and recorded its steps (a trace) at one prime, the learning
//! prime. A *replay* is a task that repeats that computation at a batch, or at one of its primes.

use super::forecast::{Forecast, holders};
use super::lattice::Lattice;
use super::layout::Layout;
use super::ranges::{Collected, Form, Image, Ranges};
use super::share::{Images, interleave};
use super::survey::Survey;
use super::{Fractions, Primes, Recovered, Replayed, Share};
use crate::kernel::{BATCH, Batch};
use staircase_runtime::task::{Handle, Start, Task, dispute, is_known, submit};
use staircase_runtime::{Context, Event, Result};
use std::collections::VecDeque;

/// Takes the parts of the next few vectors. It is first called with none, when the first replays
/// have their workers, so that it can start other tasks.
pub type Accept<'a> = &'a mut dyn FnMut(Vec<Vec<Recovered>>) -> Result<()>;

/// Makes replays of any type.
trait Replayer {
    fn bytes(&self, share: Share) -> usize;
    fn is_known(&self, share: Share, context: &Context) -> bool;
    fn submit(&self, share: Share, start: Start, context: &Context) -> Result<Handle<Replayed>>;
    fn dispute(&self, share: Share, context: &Context) -> Result<()>;
}

impl<T: Task<Output = Replayed>> Replayer for &dyn Fn(Share) -> T {
    fn bytes(&self, share: Share) -> usize {
        self(share).needs().own
    }

    fn is_known(&self, share: Share, context: &Context) -> bool {
        is_known(context, &self(share))
    }

    fn submit(&self, share: Share, start: Start, context: &Context) -> Result<Handle<Replayed>> {
        submit(context, start, self(share))
    }

    fn dispute(&self, share: Share, context: &Context) -> Result<()> {
        dispute(context, &self(share))
    }
}

/// The replays of one batch.
struct Started {
    shares: Vec<Share>,
    handles: VecDeque<Handle<Replayed>>,
    results: Vec<Replayed>,
}

struct Lifter<'a> {
    replayer: &'a dyn Replayer,
    context: &'a Context,
    start: Start,
    replay_bytes: usize,
    /// The batches to come, with their numbers from 1.
    primes: std::iter::Zip<std::ops::RangeFrom<usize>, Box<dyn Iterator<Item = [u64; BATCH]> + 'a>>,
    started: VecDeque<Started>,
    /// The shares of each batch that is in.
    taken: Vec<Vec<Share>>,
    /// `Survey::progress` after each of them.
    progress: Vec<f64>,
    rejected: usize,
    survey: Survey<'a>,
    ranges: Ranges<'a>,
}

impl Lifter<'_> {
    fn wants_batches(&self) -> bool {
        !self.survey.is_done() || self.ranges.wanted() > self.taken.len()
    }

    fn start_batch(&mut self, forecast: &Forecast, has_spare_threads: bool) -> Result<()> {
        let Some((number, batch)) = self.primes.next() else { return Ok(()) };
        let for_lattice = Lattice::break_even_bytes(number) <= self.replay_bytes;
        let whole = Share { batch, lane: None, for_lattice };
        let lanes = (0..BATCH).map(|lane| Share { batch, lane: Some(lane), for_lattice });
        // A job that resumes cuts a batch as it did before, whatever its workers are now.
        let is_known = |share| self.replayer.is_known(share, self.context);
        let is_cut = (forecast.is_long() || self.context.splits_everything())
            && !is_known(whole)
            && (self.context.is_clustered() && forecast.cuts() || lanes.clone().any(is_known));
        let shares: Vec<Share> = if is_cut { lanes.collect() } else { vec![whole] };
        // Early ranges free memory, so they keep their turn. The last ones can wait, and then fill
        // the threads that the last replays leave idle.
        let rank = self.progress.last().is_some_and(|&share| share > 0.75).into();
        let start = Start { has_spare_threads, rank, ..self.start };
        let submit = |&share: &Share| self.replayer.submit(share, start, self.context);
        let handles = shares.iter().map(submit).collect::<Result<_>>()?;
        self.started.push_back(Started { shares, handles, results: Vec::new() });
        Ok(())
    }

    /// Starts as many batches as the forecast allows.
    fn start_batches(&mut self) -> Result<()> {
        let width = holders(self.replay_bytes, self.context).width();
        let progress = &self.progress.clone();
        let forecast = Forecast { progress, width, replay_bytes: self.replay_bytes };
        if !self.context.is_clustered() {
            let wave = forecast.wave();
            if wave == width || self.started.is_empty() {
                (self.started.len()..wave)
                    .try_for_each(|_| self.start_batch(&forecast, wave < width))?;
            }
            return Ok(());
        }
        let handles = self.started.iter().flat_map(|batch| &batch.handles);
        let mut unfinished = handles.filter(|handle| !handle.is_done()).count();
        // Stored results are taken first, as they may be enough.
        let is_in = |batch: &Started| batch.handles.iter().all(Handle::is_done);
        while forecast.has_room(self.started.len(), unfinished)
            && (unfinished > 0 || !self.started.front().is_some_and(is_in))
        {
            self.start_batch(&forecast, false)?;
            let new = self.started.back().into_iter().flat_map(|batch| &batch.handles);
            unfinished += new.filter(|handle| !handle.is_done()).count();
        }
        Ok(())
    }

    /// Takes the first batch if all its replays are done, and says whether they were.
    fn take_batch(&mut self) -> Result<bool> {
        let Some(first) = self.started.front_mut() else { return Ok(false) };
        while let Some(handle) = first.handles.front_mut() {
            let Some(replayed) = handle.poll()? else { return Ok(false) };
            first.results.push(replayed);
            first.handles.pop_front();
        }
        let Some(Started { shares, results, .. }) = self.started.pop_front() else {
            return Ok(false);
        };
        let Some(images) = results.into_iter().collect::<Option<Vec<Images>>>() else {
            self.context.stage("a batch of primes disagrees with the trace, and is left out");
            self.rejected += 1;
            return Ok(true);
        };
        let lists: Vec<&[i32]> = images.iter().map(|images| &images.projections[..]).collect();
        let (primes, projections) = (shares[0].batch, interleave(&lists).unwrap_or_default());
        self.survey.add(Batch::new(primes, self.context.kernel()), projections, self.context)?;
        self.ranges.add(Image { primes, pieces: images.into_iter().map(|i| i.pieces).collect() });
        self.taken.push(shares);
        self.progress.push(self.survey.progress());
        Ok(true)
    }

    /// Fails if a worker is to blame for the image at `batch`.
    fn dispute(&mut self, batch: usize) -> Result<()> {
        self.context.stage("a batch of primes contradicts the others");
        self.started.clear();
        self.taken[batch].iter().try_for_each(|&share| self.replayer.dispute(share, self.context))
    }

    fn run(&mut self, entries: usize, accept: Accept) -> Result<bool> {
        self.start_batches()?;
        accept(Vec::new())?;
        while self.taken.is_empty() || !self.ranges.is_done() {
            let seen = self.context.news();
            let mut has_moved = false;
            if self.wants_batches() {
                self.start_batches()?;
                has_moved = self.take_batch()?;
                if self.rejected >= 2 + self.taken.len() {
                    return Ok(false);
                } else if let Some(batch) = self.survey.contradicted {
                    return self.dispute(batch).map(|()| false);
                } else if !self.wants_batches() {
                    self.started.clear();
                }
            }
            if has_moved {
                self.ranges.order(&self.survey.found)?;
                let (primes, settled) = (BATCH * self.taken.len(), self.survey.settled());
                self.context.report(Event::lifting(primes, settled, entries));
            }
            match self.ranges.collect()? {
                Some(Collected::Vectors(vectors)) => accept(vectors)?,
                Some(Collected::Contradicted(batch)) => {
                    return self
                        .dispute(batch)
                        .and_then(|()| self.ranges.dispute_first())
                        .map(|()| false);
                }
                None if has_moved => {}
                None => self.pause(seen),
            }
        }
        Ok(true)
    }

    fn pause(&mut self, seen: u64) {
        match self.started.front_mut().and_then(|batch| batch.handles.front_mut()) {
            Some(replay) => replay.pause(seen),
            None => self.ranges.first_handle().into_iter().for_each(|range| range.pause(seen)),
        }
    }
}

#[inline(never)]
fn lift(
    lengths: &[usize],
    replayer: &dyn Replayer,
    (seed, form, admits): (u64, Form, &dyn Fn(u64) -> bool),
    context: &Context,
    accept: Accept,
) -> Result<bool> {
    context.phase("lifting");
    let (layout, first) = (Layout::new(lengths), Primes::new(seed).next().unwrap_or_default());
    let replay_bytes = replayer.bytes(Share { batch: first, lane: None, for_lattice: false });
    let mut primes = Primes::new(seed);
    let batches: Box<dyn Iterator<Item = _>> =
        Box::new(std::iter::repeat_with(move || primes.next_where(admits)));
    let mut lifter = Lifter {
        replayer,
        context,
        start: Start::now(&holders(replay_bytes, context)),
        replay_bytes,
        primes: (1..).zip(batches),
        started: VecDeque::new(),
        taken: Vec::new(),
        progress: Vec::new(),
        rejected: 0,
        survey: Survey::new(&layout),
        ranges: Ranges::new(&layout, form, context),
    };
    lifter.run(layout.entries, accept)
}

/// Recovers vectors of these lengths from the tasks that `replay` makes, at the primes of the seed.
///
/// `false` means that the caller should drop what it was given, and learn again at another prime:
/// either the batches that depart from the trace outnumber the others by two, or one batch
/// contradicts the rest.
pub fn lift_vectors<T: Task<Output = Replayed>>(
    lengths: &[usize],
    replay: &dyn Fn(Share) -> T,
    (seed, form): (u64, Form),
    context: &Context,
    accept: Accept,
) -> Result<bool> {
    lift(lengths, &replay, (seed, form, &|_| true), context, accept)
}

/// The same at the primes that `admits`, with each vector whole, from its end to its start.
pub fn lift_where<T: Task<Output = Replayed>>(
    lengths: &[usize],
    replay: &dyn Fn(Share) -> T,
    (seed, admits): (u64, &dyn Fn(u64) -> bool),
    context: &Context,
) -> Result<Option<Vec<Fractions>>> {
    let mut parts = Vec::new();
    let mut accept = |more| {
        parts.extend(more);
        Ok(())
    };
    let lifted = lift(lengths, &replay, (seed, Form::Numbers, admits), context, &mut accept)?;
    Ok(lifted.then(|| staircase_runtime::parallel::map(parts, Fractions::join)))
}
