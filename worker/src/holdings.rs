//! The pieces of results that this worker keeps, until they are freed or go to the store.

use staircase_proto::shipments::Found;
use staircase_proto::{Bytes, Pieces, TaskName};
use staircase_runtime::wire::held::{checksum, table_of_pieces};
use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// The most results that are on their way to the store at once.
const MOST_UPLOADS: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// The coordinator may not know of it yet.
    New,
    Kept,
    /// On its way to the store.
    Leaving,
}

pub struct Holding {
    /// Those that are trimmed are empty.
    pieces: Vec<Bytes>,
    checksums: Vec<u64>,
    trimmed: usize,
    pub bytes: u64,
    /// When the work on it began.
    since: Instant,
    state: State,
}

impl Holding {
    pub fn new(pieces: Vec<Vec<u8>>, since: Instant) -> Self {
        let checksums = pieces.iter().map(|piece| checksum(piece)).collect();
        let bytes = pieces.iter().map(|piece| piece.len() as u64).sum();
        let pieces = pieces.into_iter().map(Bytes::from).collect();
        Self { pieces, checksums, trimmed: 0, bytes, since, state: State::New }
    }

    /// Flips a bit, as bad memory would.
    pub fn spoil(&mut self) {
        for piece in &mut self.pieces {
            *piece =
                piece.iter().rev().enumerate().map(|(at, b)| b ^ u8::from(at == 3)).rev().collect();
        }
    }
}

#[derive(Default)]
pub struct Holdings {
    all: Mutex<HashMap<TaskName, Holding>>,
    /// Set once a piece has changed in memory.
    is_unsound: AtomicBool,
}

impl Holdings {
    fn lock(&self) -> MutexGuard<'_, HashMap<TaskName, Holding>> {
        self.all.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_empty(&self) -> bool {
        self.lock().is_empty()
    }

    pub fn is_unsound(&self) -> bool {
        self.is_unsound.load(Ordering::Relaxed)
    }

    pub fn insert(&self, task: TaskName, holding: Holding) {
        self.lock().insert(task, holding);
    }

    pub fn remove(&self, task: TaskName) {
        self.lock().remove(&task);
    }

    /// Says whether the head of a new result has reached the coordinator.
    pub fn confirm(&self, task: TaskName, is_delivered: bool) {
        match is_delivered {
            true => self.lock().get_mut(&task).into_iter().for_each(|new| new.state = State::Kept),
            false => self.remove(task),
        }
    }

    pub fn remove_if_leaving(&self, task: TaskName) {
        self.lock().retain(|name, holding| *name != task || holding.state != State::Leaving);
    }

    pub fn end_run(&self, run: u64) {
        self.lock().retain(|task, _| task.run != run);
    }

    pub fn trim(&self, task: TaskName, count: usize) {
        if let Some(holding) = self.lock().get_mut(&task) {
            for piece in holding.pieces.iter_mut().take(count).skip(holding.trimmed) {
                holding.bytes -= std::mem::take(piece).len() as u64;
                holding.trimmed += 1;
            }
        }
    }

    pub fn find(&self, run: u64, wanted: &[Pieces]) -> Found {
        let all = self.lock();
        let find = |wanted: &Pieces| {
            let holding = all.get(&TaskName { run, ticket: wanted.ticket })?;
            let first = Some(wanted.first as usize).filter(|&first| first >= holding.trimmed)?;
            let pieces = holding.pieces.get(first..)?.get(..wanted.count as usize)?;
            let mut pairs = pieces.iter().zip(&holding.checksums[first..]);
            let is_sound = pairs.all(|(piece, &expected)| checksum(piece) == expected);
            self.is_unsound.fetch_or(!is_sound, Ordering::Relaxed);
            is_sound.then(|| pieces.to_vec())
        };
        wanted.iter().map(find).collect()
    }

    /// The oldest result and its bytes for the store, if it has been kept for `time` or all of them
    /// take more than `room`. It can still be read, until it is removed.
    pub fn next_to_store(&self, time: Duration, room: u64) -> Option<(TaskName, Vec<Bytes>)> {
        let mut all = self.lock();
        let leaving = all.values().filter(|holding| holding.state == State::Leaving).count();
        let kept = all.values().filter(|holding| holding.state == State::Kept);
        let is_full = kept.map(|holding| holding.bytes).sum::<u64>() > room;
        let kept = all.iter_mut().filter(|(_, holding)| holding.state == State::Kept);
        let (&task, oldest) = kept.min_by_key(|(_, holding)| holding.since)?;
        (leaving < MOST_UPLOADS && (is_full || oldest.since.elapsed() >= time)).then(|| {
            oldest.state = State::Leaving;
            (task, [vec![table_of_pieces(&oldest.pieces).into()], oldest.pieces.clone()].concat())
        })
    }
}
