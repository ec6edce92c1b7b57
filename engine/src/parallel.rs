//! Loops over the threads of the current rayon pool.
//!
//! They all go through one dynamic call, which keeps rayon's generic code out of the build.

use crate::vigil;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

pub(crate) fn threads() -> usize {
    rayon::current_num_threads()
}

fn run_copies(copies: usize, work: &(dyn Fn() + Sync)) {
    if copies <= 1 {
        return work();
    }
    both(|| run_copies(copies / 2, work), || run_copies(copies - copies / 2, work));
}

/// Calls `work` on each number below `count`, lowest first.
fn each_number(count: usize, work: &(dyn Fn(usize) + Sync)) {
    let next = AtomicUsize::new(0);
    let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&number| number < count);
    run_copies(count.min(threads()), &|| std::iter::from_fn(take).for_each(work));
}

/// `work` on each item, in their order. An item should be worth a few microseconds or more.
pub(crate) fn map<I: Send, T: Send>(
    items: impl IntoIterator<Item = I>,
    work: impl Fn(I) -> T + Sync,
) -> Vec<T> {
    let slots: Vec<_> = items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
    each_number(slots.len(), &|number| {
        let mut slot = slots[number].lock().unwrap_or_else(PoisonError::into_inner);
        slot.1 = slot.0.take().map(&work);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().ok()?.1).collect()
}

/// `0..count` in ranges of `size`.
pub(crate) fn ranges(count: usize, size: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count).step_by(size).map(move |first| first..count.min(first + size))
}

/// `work` on each number below `count`, with `size` of them to a thread at a time.
pub(crate) fn tabulate<T: Send>(
    count: usize,
    size: usize,
    work: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let size = if threads() == 1 { count.max(1) } else { size };
    let mut parts =
        map(ranges(count, size), |range| range.map(&work).collect::<Vec<T>>()).into_iter();
    let mut all = parts.next().unwrap_or_default();
    all.reserve_exact(count - all.len());
    parts.for_each(|mut part| all.append(&mut part));
    all
}

/// Sets each slot to `value` of its position.
pub(crate) fn fill<T: Send>(slots: &mut [T], value: impl Fn(usize) -> T + Sync) {
    const SIZE: usize = 1 << 12;
    map((0..).step_by(SIZE).zip(slots.chunks_mut(SIZE)), |(first, slots)| {
        (first..).zip(slots).for_each(|(position, slot)| *slot = value(position));
    });
}

/// Both results, computed side by side if a thread is free.
pub(crate) fn both<A: Send, B: Send>(
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if threads() == 1 {
        return (first(), second());
    }
    let is_done = AtomicBool::new(false);
    let first = || (first(), vigil::help_until(|| is_done.load(Ordering::Relaxed))).0;
    let second = || (second(), is_done.store(true, Ordering::Relaxed)).0;
    vigil::sharing(|| rayon::join(first, second))
}
