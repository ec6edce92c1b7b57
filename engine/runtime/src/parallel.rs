//! Loops over the threads of the current rayon pool.
//!
//! They all go through one dynamic call, which keeps rayon's generic code out of the build.

use crate::{model, spin};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

/// The number of threads in the current pool.
#[inline]
pub fn threads() -> usize {
    rayon::current_num_threads()
}

/// The same, or the cores that a simulation pretends to have.
pub fn cores() -> usize {
    model::cores().unwrap_or_else(threads)
}

/// Calls `body` `copies` times, in parallel as far as threads are free.
fn run_copies(copies: usize, body: &(dyn Fn() + Sync)) {
    if copies <= 1 {
        return body();
    }
    both(|| run_copies(copies / 2, body), || run_copies(copies - copies / 2, body));
}

/// Calls `body` on each number below `count`. A free thread takes the lowest number that is left.
fn for_each_index(count: usize, body: &(dyn Fn(usize) + Sync)) {
    if count > 1 && model::time_loop(count, body) {
        return;
    }
    let next = AtomicUsize::new(0);
    let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&number| number < count);
    run_copies(count.min(threads()), &|| std::iter::from_fn(take).for_each(body));
}

/// The results of `body` on each item, in the items' order. Each item costs a lock, so it should
/// take a few microseconds or more.
pub fn map<I: Send, T: Send>(
    items: impl IntoIterator<Item = I>,
    body: impl Fn(I) -> T + Sync,
) -> Vec<T> {
    let slots: Vec<_> = items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
    for_each_index(slots.len(), &|number| {
        let mut slot = slots[number].lock().unwrap_or_else(PoisonError::into_inner);
        slot.1 = slot.0.take().map(&body);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().ok()?.1).collect()
}

/// `0..count` in ranges of `size`.
pub fn ranges(count: usize, size: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count).step_by(size).map(move |first| first..count.min(first + size))
}

/// The results of `body` on each number below `count`. A thread takes `size` numbers at a time.
pub fn tabulate<T: Send>(count: usize, size: usize, body: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let size = if threads() == 1 { count.max(1) } else { size };
    let mut parts =
        map(ranges(count, size), |range| range.map(&body).collect::<Vec<T>>()).into_iter();
    let mut all = parts.next().unwrap_or_default();
    all.reserve_exact(count - all.len());
    parts.for_each(|mut part| all.append(&mut part));
    all
}

/// Sets each slot to `value` of its position.
pub fn fill<T: Send>(slots: &mut [T], value: impl Fn(usize) -> T + Sync) {
    const SIZE: usize = 1 << 12;
    map((0..).step_by(SIZE).zip(slots.chunks_mut(SIZE)), |(first, slots)| {
        (first..).zip(slots).for_each(|(position, slot)| *slot = value(position));
    });
}

/// Both results, computed side by side if a thread is free.
pub fn both<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if threads() == 1 {
        return (first(), second());
    }
    let is_done = AtomicBool::new(false);
    // The thread that finishes `first` spin-waits for `second`, as rayon would put it to sleep.
    let first = || (first(), spin::help_until(|| is_done.load(Ordering::Relaxed))).0;
    let second = || (second(), is_done.store(true, Ordering::Relaxed)).0;
    spin::keeping_awake(|| rayon::join(first, second))
}
