//! The record of a job's tasks: each is run once, for its real result and its real time.

use staircase_engine::internal::{CachedParcel, Key, Outcome, ParcelCache, TaskRequest, prepare};
use staircase_engine::{Context, Result};
use std::any::TypeId;
use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet};
use std::sync::{Arc, Weak};
use std::time::Instant;

/// These do the same work at any primes, and may never be needed. So after a few of one size, each
/// is run only if the job takes its result.
const REPLAYS: [&str; 3] = ["opening", "replay", "parametrisation"];
const SAMPLES: usize = 5;
/// The result of these does not depend on how their inputs were cut, which their key does.
const RANGES: [&str; 2] = ["reconstruction", "printing"];

#[derive(Clone)]
pub struct Parcel {
    pub bytes: usize,
    /// The seconds to decode it, and to build what its tasks share, on each worker.
    pub seconds: f64,
    pub setting_up: f64,
    /// The parcels that it names.
    pub nested: Vec<Key>,
}

#[derive(Default)]
pub struct Parcels {
    pub bytes: HashMap<Key, Vec<u8>>,
    pub known: RefCell<HashMap<Key, Parcel>>,
    decoded: RefCell<HashMap<(Key, TypeId), CachedParcel>>,
    /// The parcels that have been asked for, by the task or the parcel being decoded.
    asked: RefCell<Vec<Key>>,
    /// The seconds that all decoding has taken.
    decoding: Cell<f64>,
    /// Those that a task starts without.
    pub deferred: RefCell<HashSet<Key>>,
}

impl Parcels {
    pub fn remove(&mut self, name: &Key) {
        self.bytes.remove(name);
        self.decoded.get_mut().retain(|key, _| key.0 != *name);
    }

    /// All that a task with these parcels needs, in the order of fetching: before it starts, and
    /// before it ends.
    pub fn needed(&self, names: &[Key]) -> [Vec<Key>; 2] {
        let (mut needed, mut seen) = ([Vec::new(), Vec::new()], HashSet::new());
        let mut stack = Vec::from_iter(names.iter().rev().map(|&name| (name, false)));
        while let Some((name, is_late)) = stack.pop() {
            let is_late = is_late || self.deferred.borrow().contains(&name);
            if seen.insert(name) {
                needed[usize::from(is_late)].push(name);
                let known = self.known.borrow();
                stack.extend(known[&name].nested.iter().rev().map(|&nested| (nested, is_late)));
            }
        }
        needed
    }
}

impl ParcelCache for Parcels {
    fn defer(&self, name: &Key) -> Option<Weak<dyn ParcelCache + Send + Sync>> {
        self.deferred.borrow_mut().insert(*name);
        None
    }

    fn get(
        &self,
        name: &Key,
        kind: TypeId,
        decode: &dyn Fn(&[u8]) -> Result<CachedParcel>,
    ) -> Result<CachedParcel> {
        self.asked.borrow_mut().push(*name);
        if let Some(value) = self.decoded.borrow().get(&(*name, kind)) {
            return Ok(value.clone());
        }
        let (outer, bytes, started) = (self.asked.take(), &self.bytes[name], Instant::now());
        let (before, value) = (self.decoding.get(), decode(bytes)?);
        let total = before + started.elapsed().as_secs_f64();
        let (seconds, nested) = (total - self.decoding.replace(total), self.asked.replace(outer));
        let parcel = Parcel { bytes: bytes.len(), seconds, setting_up: 0.0, nested };
        self.known.borrow_mut().entry(*name).or_insert(parcel);
        self.decoded.borrow_mut().insert((*name, kind), value.clone());
        Ok(value)
    }
}

pub struct Record {
    pub seconds: f64,
    pub outcome: Outcome,
}

/// It lasts from one simulation to the next.
pub struct Library {
    worker: Context,
    pub parcels: Parcels,
    /// The tasks of this simulation by ticket, with the keys of their records.
    pub orders: Vec<(TaskRequest, Key)>,
    ranges: u64,
    records: HashMap<Key, Arc<Record>>,
    /// By the size of the body and of the trace.
    samples: HashMap<(usize, usize), Vec<Arc<Record>>>,
}

impl Library {
    pub fn new() -> Result<Self> {
        let (parcels, orders, ranges, records, samples) = Default::default();
        Ok(Self { worker: Context::new(1)?, parcels, orders, ranges, records, samples })
    }

    pub fn begin(&mut self) {
        (self.orders, self.ranges) = Default::default();
    }

    /// Gives its ticket.
    pub fn add(&mut self, order: TaskRequest) -> u64 {
        let mut key = order.key;
        if RANGES.contains(&order.name) && order.parcels.is_empty() {
            self.ranges += 1;
            key = [0; 32];
            key[..8].copy_from_slice(&self.ranges.to_le_bytes());
        }
        self.orders.push((order, key));
        self.orders.len() as u64 - 1
    }

    pub fn record(&mut self, ticket: u64) -> Arc<Record> {
        let (order, key) = &self.orders[ticket as usize];
        if let Some(record) = self.records.get(key) {
            return record.clone();
        }
        let inputs = order.inputs.clone();
        let sources: Vec<_> = inputs.iter().map(|input| self.record(input.ticket)).collect();
        let pieces = inputs.iter().zip(&sources).map(|(input, source)| {
            source.outcome.pieces[input.pieces.clone()].iter().map(Vec::as_slice).collect()
        });
        let ((order, key), worker) = (&self.orders[ticket as usize], &self.worker);
        let task =
            prepare(&order.body, &pieces.collect::<Vec<_>>(), &self.parcels, worker.kernel());
        let task = task.expect("a sound task");
        let run = || {
            let started = Instant::now();
            task.set_up(worker)?;
            let setting_up = started.elapsed().as_secs_f64();
            let outcome = task.run(worker)?;
            let seconds = started.elapsed().as_secs_f64() - setting_up;
            Result::Ok((setting_up, Arc::new(Record { seconds, outcome })))
        };
        // A thread of the job's pool would run the job's own work while it waited.
        let ran = std::thread::scope(|scope| scope.spawn(run).join());
        let (setting_up, record) = ran.expect("no panic").expect("a task that succeeds");
        if let Some(name) = order.parcels.first() {
            let mut known = self.parcels.known.borrow_mut();
            known
                .get_mut(name)
                .into_iter()
                .for_each(|p| p.setting_up = setting_up.max(p.setting_up));
        }
        if REPLAYS.contains(&order.name) {
            self.samples
                .entry((order.body.len(), order.needs.shared))
                .or_default()
                .push(record.clone());
        }
        self.records.entry(*key).or_insert(record).clone()
    }

    /// A record with the task's time and sizes.
    pub fn likeness(&mut self, ticket: u64) -> Arc<Record> {
        let (order, key) = &self.orders[ticket as usize];
        let samples = self.samples.get(&(order.body.len(), order.needs.shared));
        match samples.filter(|known| known.len() >= SAMPLES && REPLAYS.contains(&order.name)) {
            Some(known) if !self.records.contains_key(key) => {
                known[ticket as usize % known.len()].clone()
            }
            _ => self.record(ticket),
        }
    }
}
