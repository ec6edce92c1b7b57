//! Replays that start on a cluster while the trace is still being learned.
//!
//! The *opening* of a trace is its rounds up to the first in which the new elements become fewer.
//! They are much of a replay, while the later rounds, whose rows mostly reduce to zero, are much of
//! the learning. So workers replay the opening meanwhile, and hold its elements for the rest.

use super::run::Run;
use super::trace::{Trace, TraceRound, replay_rounds};
use crate::linear::{BasisValues, TailValues};
use staircase_arithmetic::field::prime::is_prime;
use staircase_arithmetic::kernel::{Arithmetic, Batch, Narrow};
use staircase_arithmetic::lift::{LONG_BYTES, Share, first_primes};
use staircase_polynomials::System;
use staircase_runtime::task::{Handle, Inspection, Needs, Start, Task, dispute, is_known, submit};
use staircase_runtime::wire::{Held, Input, Shared, wire};
use staircase_runtime::{Context, Result};
use std::collections::BTreeMap;

type Elements = Vec<TailValues<[i32; 1]>>;

/// The elements at the end of an opening, at one prime.
#[derive(Clone)]
pub struct Opened(Input<Elements>);

wire!(struct Opened { 0 });

/// The task that replays an opening at one prime.
#[derive(Clone)]
pub struct Opening {
    system: Shared<System>,
    /// It has no other rounds.
    trace: Shared<Trace>,
    prime: u64,
}

wire!(struct Opening { system, trace, prime } if |task| {
    task.prime >> 30 == 1 && is_prime(task.prime) && task.trace.suits(&task.system)
});

impl Task for Opening {
    /// No piece if the prime departs from the trace.
    type Output = Held<Elements>;
    const NAME: &str = "opening";
    const SPOT_CHECKED: bool = true;

    fn run(&self, context: &Context) -> Result<Self::Output> {
        let (field, trace) = (Narrow::new([self.prime], context.kernel()), &self.trace);
        let values = match trace.input_map.values(&self.system, &field) {
            Some(inputs) => {
                replay_rounds(trace.opening_rounds(), BasisValues::new(&field, inputs), context)?
            }
            None => None,
        };
        let pieces = Vec::from_iter(values.map(BasisValues::into_tails));
        let bytes = pieces.iter().flatten().map(|tail| size_of_val(&**tail)).sum();
        Ok(Held::new(pieces, bytes))
    }

    fn needs(&self) -> Needs {
        let (shared, own) = self.trace.bytes::<Narrow>();
        Needs { shared: shared + self.system.bytes(), own: 3 * own, wide: false }
    }

    /// Wrong elements give a wrong image, and are disputed with it.
    fn inspect(&self, elements: &Self::Output, _: &Context) -> Inspection {
        Inspection::surprising_unless(elements.count() == 1)
    }
}

impl Trace {
    /// The number of rounds in its opening, if that is over and is long enough to be worth a task.
    fn opening_length(&self, context: &Context) -> Option<usize> {
        let (mut most, mut bytes) = (0, 0);
        let is_last = |TraceRound { placement, .. }: &TraceRound| {
            let values: usize = placement.places.iter().map(|place| place.len as usize).sum();
            bytes += values * size_of::<<Batch as Arithmetic>::Value>();
            most = most.max(placement.places.len());
            4 * placement.places.len() <= 3 * most
                && (bytes >= LONG_BYTES || context.splits_everything())
        };
        Some(self.rounds.iter().position(is_last)? + 1)
    }

    /// Like `replay` at one prime, but after the opening if that is given.
    #[inline(never)]
    pub fn resume(
        &self,
        system: &System,
        opened: Option<&Opened>,
        field: &Narrow,
        context: &Context,
    ) -> Result<Option<Vec<Vec<[i32; 1]>>>> {
        let places = self.opening_rounds().iter().flat_map(|round| &round.placement.places);
        let lengths = self.input_map.0.iter().map(|input| input.len).chain(places.map(|p| p.len));
        let fits = |elements: &&std::sync::Arc<Elements>| {
            elements.iter().map(|tail| tail.len()).eq(lengths.map(|length| length as usize))
                && elements.iter().all(|tail| field.are_reduced(tail))
        };
        match opened.and_then(|opened| opened.0.pieces().first()).filter(fits) {
            Some(elements) => {
                self.replay_last(self.rounds.iter().collect(), field, elements.to_vec(), context)
            }
            None => self.replay(system, field, context),
        }
    }
}

/// The openings of one attempt at lifting.
pub struct HeadStart<'a> {
    /// That of the replays' primes, if they are to have openings.
    seed: Option<u64>,
    context: &'a Context,
    started: Vec<(Opening, Handle<Held<Elements>>)>,
    finished: BTreeMap<u64, (Opening, Opened)>,
}

impl<'a> HeadStart<'a> {
    pub fn new(seed: u64, context: &'a Context) -> Self {
        Self { seed: Some(seed), ..Self::none(context) }
    }

    /// For a trace that is learned with no openings.
    pub fn none(context: &'a Context) -> Self {
        Self { seed: None, context, started: Vec::new(), finished: BTreeMap::new() }
    }

    /// The tasks at these primes, if `trace` has an opening.
    fn tasks(&self, system: &System, trace: &Trace, primes: Vec<u64>) -> Vec<Opening> {
        let Some(length) = trace.opening_length(self.context) else { return Vec::new() };
        let (input_map, rounds) = (trace.input_map.clone(), trace.rounds[..length].to_vec());
        let trace = Trace { input_map, opening: Some(Shared::new(rounds)), ..Trace::default() };
        let (system, trace) = (Shared::new(system.clone()), Shared::new(trace));
        let task = |prime| Opening { system: system.clone(), trace: trace.clone(), prime };
        primes.into_iter().map(task).collect()
    }

    fn start(&mut self, tasks: Vec<Opening>) -> Result<()> {
        let start = |task: Opening| {
            Ok((task.clone(), submit(self.context, Start::now(self.context), task)?))
        };
        self.started = tasks.into_iter().map(start).collect::<Result<_>>()?;
        Ok(())
    }

    /// Takes a learning run on `system` to its end. The openings of any earlier run are dropped.
    pub fn learn<F: Arithmetic>(&mut self, run: &mut Run<F>, system: &System) -> Result<()> {
        let context = self.context;
        let Some(seed) = self.seed.filter(|_| context.is_clustered()) else {
            return run.advance(usize::MAX, context).map(drop);
        };
        let is_open = |trace: &Trace| trace.opening_length(context).is_some();
        self.started.clear();
        if !run.advance_until(usize::MAX, &is_open, context)? {
            let [primes, _] = first_primes(seed, context);
            self.start(self.tasks(system, &run.trace, primes))?;
            run.advance(usize::MAX, context)?;
        }
        Ok(())
    }

    /// Takes the trace that was learned or recalled, and waits for its openings.
    pub fn join(&mut self, system: &System, trace: &mut Trace) -> Result<()> {
        let context = self.context;
        let length = trace.opening_length(context).filter(|_| context.is_clustered());
        let Some((length, seed)) = length.zip(self.seed) else {
            return Ok(());
        };
        if self.started.is_empty() {
            // A job that resumes must ask for the same replays as before.
            let mut tasks = self.tasks(system, trace, first_primes(seed, context).concat());
            tasks.retain(|task| is_known(context, task));
            self.start(tasks)?;
        }
        // As a parcel of its own, it is not sent again to the workers that have it.
        trace.opening = Some(Shared::new(trace.rounds.drain(..length).collect()));
        for (task, handle) in self.started.drain(..) {
            let elements = handle.wait()?;
            let opened = Opened(elements.input(0..elements.count()));
            self.finished.insert(task.prime, (task, opened));
        }
        Ok(())
    }

    pub fn opened(&self, share: &Share) -> Option<Opened> {
        let [prime] = share.primes() else { return None };
        self.finished.get(prime).map(|(_, opened)| opened.clone())
    }

    /// Fails if a worker is to blame for an opening.
    pub fn dispute(&self) -> Result<()> {
        self.finished.values().try_for_each(|(task, _)| dispute(self.context, task))
    }
}
