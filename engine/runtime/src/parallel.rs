//! Loops over the threads of the current rayon pool.
//!
//! Most go through one dynamic call, which keeps rayon's generic code out of the build.

use crate::{model, spin};
use rayon::iter::{
    IndexedParallelIterator, IntoParallelRefIterator, ParallelExtend, ParallelIterator,
};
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

/// Calls `first`, and meanwhile `body` on each item. Each thread has one of `states`, and that of
/// `first` joins the others when it is done.
pub fn beside<S: Send, I: Send>(
    first: impl FnOnce() + Send,
    states: &mut [S],
    items: impl Iterator<Item = I> + Send,
    body: impl Fn(&mut S, I) + Sync,
) {
    let Some((own, others)) = states.split_first_mut() else { return first() };
    if model::cores().is_some() {
        let own = Mutex::new(own);
        first();
        map(items, |item| body(&mut own.lock().unwrap_or_else(PoisonError::into_inner), item));
        return;
    }
    let items = Mutex::new(items.fuse());
    let take = || items.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work = |state: &mut S| std::iter::from_fn(take).for_each(|item| body(state, item));
    let lead = || {
        first();
        work(own);
    };
    if others.is_empty() {
        return lead();
    }
    both(lead, || map(others, work));
}

/// Calls `body` on each item. Each thread has one of `states`.
pub fn each<S: Send, I: Send>(
    states: &mut [S],
    items: impl Iterator<Item = I> + Send,
    body: impl Fn(&mut S, I) + Sync,
) {
    beside(|| {}, states, items, body);
}

/// `0..count` in ranges of `size`.
pub fn ranges(count: usize, size: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count).step_by(size).map(move |first| first..count.min(first + size))
}

/// The lengths of the runs of `weights` that each just reach `least`, but for the last.
pub fn runs(weights: impl Iterator<Item = usize>, least: usize) -> Vec<usize> {
    let (mut lengths, mut total) = (Vec::new(), least);
    for weight in weights {
        if total >= least {
            lengths.push(0);
            total = 0;
        }
        total += weight;
        lengths.last_mut().into_iter().for_each(|length| *length += 1);
    }
    lengths
}

/// `items` in such runs.
pub fn by_weight<T>(mut items: &[T], least: usize, weight: impl Fn(&T) -> usize) -> Vec<&[T]> {
    let lengths = runs(items.iter().map(weight), least);
    lengths.into_iter().filter_map(|length| items.split_off(..length)).collect()
}

/// The results of `body` on each number below `count`. A thread takes `size` numbers at a time.
pub fn tabulate<T: Send>(count: usize, size: usize, body: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let size = if cores() == 1 { count.max(1) } else { size };
    let mut parts =
        map(ranges(count, size), |range| range.map(&body).collect::<Vec<T>>()).into_iter();
    let mut all = parts.next().unwrap_or_default();
    all.reserve_exact(count - all.len());
    parts.for_each(|mut part| all.append(&mut part));
    all
}

/// Sets each slot to `value` of its position.
pub fn fill<T: Send>(slots: &mut [T], value: impl Fn(usize) -> T + Sync) {
    let size = items_in_page::<T>(slots.len() / 2).unwrap_or(1 << 12);
    map((0..).step_by(size).zip(slots.chunks_mut(size)), |(first, slots)| {
        (first..).zip(slots).for_each(|(position, slot)| *slot = value(position));
    });
}

/// How many items a thread writes at a time, if writing `count` is worth sharing. Most of that time
/// goes to clearing new pages, and a huge page is cleared by the first thread that touches it.
fn items_in_page<T>(count: usize) -> Option<usize> {
    let size = usize::div_ceil(2 << 20, size_of::<T>().max(1));
    (count >= size && threads() > 1).then_some(size)
}

/// `Vec::resize`, to a length that is no less.
pub fn grow<T: Copy + Send + Sync>(items: &mut Vec<T>, length: usize, value: T) {
    let added = length - items.len();
    let Some(size) = items_in_page::<T>(added) else { return items.resize(length, value) };
    let values = rayon::iter::repeat_n(value, added).with_min_len(size / 2).with_max_len(size);
    spin::keeping_awake(|| items.par_extend(values));
}

/// A copy of `items`, with this capacity.
pub fn copy<T: Copy + Send + Sync>(items: &[T], capacity: usize) -> Vec<T> {
    let mut copy = Vec::with_capacity(capacity);
    match items_in_page::<T>(items.len()) {
        None => copy.extend_from_slice(items),
        Some(size) => spin::keeping_awake(|| {
            copy.par_extend(items.par_iter().copied().with_min_len(size / 2).with_max_len(size));
        }),
    }
    copy
}

/// Sorts by `key`, with `sort` for the parts. Equal keys stay in one part. A list of over `least`
/// is cut at a sampled median, for two threads.
pub fn sort_in_parts<T: Send, K: Ord>(
    items: &mut [T],
    least: usize,
    key: &(impl Fn(&T) -> K + Sync),
    sort: &(dyn Fn(&mut [T]) + Sync),
) {
    if items.len() > least && threads() > 1 {
        let mut sample = Vec::from_iter(items.iter().step_by(items.len().div_ceil(63)).map(key));
        sample.sort_unstable();
        let (middle, mut below) = (&sample[sample.len() / 2], 0);
        for position in 0..items.len() {
            items.swap(below, position);
            below += usize::from(key(&items[below]) < *middle);
        }
        if below > 0 {
            let (low, high) = items.split_at_mut(below);
            let part = |part| sort_in_parts(part, least, key, sort);
            both(|| part(low), || part(high));
            return;
        }
    }
    sort(items);
}

/// `vec![value; count]`.
pub fn repeat<T: Copy + Send + Sync>(value: T, count: usize) -> Vec<T> {
    let mut items = Vec::new();
    grow(&mut items, count, value);
    items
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
