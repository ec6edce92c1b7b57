//! A hash table with linear probing that numbers packed monomials. Threads fill it without locks.
//!
//! The unsafe code relies on this: keys start as zeros, and change only through a `Filling`, which
//! borrows the table mutably. The key of a number is written only by the `Inserter` that reserved
//! that number, and only until a release-ordered swap puts the number in a slot.

use staircase_arithmetic::kernel::prefetch;
use staircase_runtime::{Error, Result, parallel};
use std::mem::MaybeUninit;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

/// The number of lookups that are prefetched together, so that their cache misses overlap.
const PREFETCHED: usize = 32;

pub struct MonomialTable {
    words: usize,
    /// Each has a hash in its high half and a number plus one in its low half, or is 0 if empty.
    /// The length is a power of two.
    slots: Box<[AtomicU64]>,
    keys: Box<[AtomicU64]>,
    /// How many numbers inserters have reserved.
    reserved: AtomicUsize,
}

/// A table while threads add to it.
pub struct Filling<'a>(&'a MonomialTable);

/// The numbers that one thread has reserved for new monomials. It has a cache line to itself.
#[derive(Default)]
#[repr(align(128))]
pub struct Inserter {
    unused_numbers: Range<usize>,
}

impl Inserter {
    /// Numbers are reserved this many at a time, so that threads seldom touch the shared counter.
    /// Each inserter can leave so many unused.
    pub const RESERVED: usize = 64;
}

#[inline(always)]
fn hash(key: &[u64]) -> u32 {
    let mixed = key.iter().fold(0x243f_6a88_85a3_08d3, |state: u64, word| {
        let product = u128::from(state ^ word) * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    });
    (mixed.wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32) as u32
}

impl MonomialTable {
    pub fn new(words: usize) -> Self {
        Self { words, slots: Box::default(), keys: Box::default(), reserved: AtomicUsize::new(0) }
    }

    /// A table in which the monomials in `keys`, which are distinct, are numbered in turn.
    pub fn of(words: usize, keys: &[u64]) -> Result<Self> {
        const SIZE: usize = 1 << 12;
        let (mut table, count) = (Self::new(words), keys.len() / words);
        table.reserve(count + Inserter::RESERVED)?;
        *table.reserved.get_mut() = count;
        let filling = table.filling();
        parallel::map(parallel::ranges(count, SIZE), |own| {
            let (keys, mut numbers) = (&keys[own.start * words..], vec![0; own.len()]);
            filling.intern(keys, &mut numbers, &mut Inserter { unused_numbers: own });
        });
        Ok(table)
    }

    /// One more than the largest number so far.
    #[inline]
    pub fn bound(&self) -> usize {
        self.reserved.load(Ordering::Relaxed)
    }

    /// Frees the slots. Only `key` and `bound` may be called afterwards.
    pub fn close(&mut self) {
        self.slots = Box::default();
    }

    /// Makes room for `count` more numbers, unused ones included.
    pub fn reserve(&mut self, count: usize) -> Result<()> {
        let needed = self.bound() + count;
        if needed * self.words <= self.keys.len() {
            return Ok(());
        }
        if needed > 1 << 30 {
            return Err(Error::Limit("a matrix has more than the limit of 2^30 columns".into()));
        }
        let size = (needed + needed / 2 + 2).next_power_of_two();
        let mut slots = Box::new_uninit_slice(size);
        parallel::fill(&mut slots, |_| MaybeUninit::new(AtomicU64::new(0)));
        // SAFETY: every slot was just written, and zero is a valid word of a key.
        let (slots, keys) = unsafe {
            let keys = Box::new_zeroed_slice(size / 4 * 3 * self.words + 2 * self.words);
            (slots.assume_init(), keys.assume_init())
        };
        let used = self.bound() * self.words;
        let mut old_keys = std::mem::replace(&mut self.keys, keys);
        let parts = self.keys.chunks_mut(1 << 15).zip(old_keys[..used].chunks_mut(1 << 15));
        parallel::map(parts, |(new, old)| {
            new.iter_mut().zip(old).for_each(|(new, old)| *new.get_mut() = *old.get_mut());
        });
        let old_slots = std::mem::replace(&mut self.slots, slots);
        parallel::map(old_slots.chunks(1 << 13), |old| {
            for entry in
                old.iter().map(|slot| slot.load(Ordering::Relaxed)).filter(|&entry| entry != 0)
            {
                let mut index = self.home((entry >> 32) as u32);
                while self.slots[index]
                    .compare_exchange(0, entry, Ordering::Relaxed, Ordering::Relaxed)
                    .is_err()
                {
                    index = (index + 1) & (size - 1);
                }
            }
        });
        Ok(())
    }

    /// The slot where probing starts.
    #[inline(always)]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    /// The monomial of a number that `intern` has given. Any other number gives no useful words.
    #[inline(always)]
    pub fn key(&self, number: u32) -> &[u64] {
        self.key_of_length(number, self.words)
    }

    /// The same, for a caller that has the length as a constant.
    #[inline(always)]
    pub fn key_of_length(&self, number: u32, words: usize) -> &[u64] {
        let cells = &self.keys[number as usize * words..][..words];
        // SAFETY: every word is initialised. While a `Filling` lives, only `find_or_add` can call
        // this, for a number that it loaded from a slot, whose key is never written again.
        unsafe { std::slice::from_raw_parts(cells.as_ptr().cast(), words) }
    }

    #[inline(always)]
    fn prefetch(&self, number: u32) {
        prefetch(self.keys.as_ptr().wrapping_add((number as usize).wrapping_mul(self.words)));
    }

    /// Opens the table for insertions, within the room that `reserve` has made.
    #[inline]
    pub fn filling(&mut self) -> Filling<'_> {
        Filling(self)
    }

    #[inline(always)]
    fn intern_words(
        &self,
        words: usize,
        keys: &[u64],
        numbers: &mut [u32],
        inserter: &mut Inserter,
    ) {
        for (keys, numbers) in keys.chunks(PREFETCHED * words).zip(numbers.chunks_mut(PREFETCHED)) {
            for (key, hashed) in keys.chunks_exact(words).zip(&mut *numbers) {
                *hashed = hash(key);
                prefetch(self.slots.as_ptr().wrapping_add(self.home(*hashed)));
            }
            for &hashed in &*numbers {
                let number = self.slots[self.home(hashed)].load(Ordering::Relaxed) as u32;
                self.prefetch(number.saturating_sub(1));
            }
            for (key, number) in keys.chunks_exact(words).zip(numbers) {
                *number = self.find_or_add(key, *number, inserter);
            }
        }
    }

    #[inline(always)]
    fn find_or_add(&self, key: &[u64], hash: u32, inserter: &mut Inserter) -> u32 {
        let mut index = self.home(hash);
        loop {
            let slot = &self.slots[index];
            let entry = slot.load(Ordering::Acquire);
            if entry == 0 {
                if inserter.unused_numbers.is_empty() {
                    let first = self.reserved.fetch_add(Inserter::RESERVED, Ordering::Relaxed);
                    inserter.unused_numbers = first..first + Inserter::RESERVED;
                }
                let number = inserter.unused_numbers.start;
                for (cell, &word) in self.keys[number * key.len()..][..key.len()].iter().zip(key) {
                    cell.store(word, Ordering::Relaxed);
                }
                let entry = u64::from(hash) << 32 | (number as u64 + 1);
                if slot.compare_exchange(0, entry, Ordering::Release, Ordering::Relaxed).is_ok() {
                    inserter.unused_numbers.start += 1;
                    return number as u32;
                }
                continue;
            }
            if (entry >> 32) as u32 == hash {
                let number = entry as u32 - 1;
                let stored = self.key_of_length(number, key.len());
                if stored.iter().zip(key).fold(0, |differ, (a, b)| differ | (a ^ b)) == 0 {
                    return number;
                }
            }
            index = (index + 1) & (self.slots.len() - 1);
        }
    }
}

impl Filling<'_> {
    /// One word of the monomial of a number that `intern` has given.
    #[inline(always)]
    pub fn word(&self, number: u32, word: usize) -> u64 {
        self.0.keys[number as usize * self.0.words + word].load(Ordering::Relaxed)
    }

    /// Writes the number of each monomial in `keys`, adding those that are new. `inserter` must not
    /// be used with another table.
    pub fn intern(&self, keys: &[u64], numbers: &mut [u32], inserter: &mut Inserter) {
        // A constant length unrolls the hash and the comparison.
        match self.0.words {
            1 => self.0.intern_words(1, keys, numbers, inserter),
            2 => self.0.intern_words(2, keys, numbers, inserter),
            3 => self.0.intern_words(3, keys, numbers, inserter),
            4 => self.0.intern_words(4, keys, numbers, inserter),
            words => self.0.intern_words(words, keys, numbers, inserter),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_that_was_never_given_has_a_key_of_zeros() {
        for round in 0..8 {
            // The allocator is likely to hand this memory to the table.
            drop(std::hint::black_box(vec![u64::MAX; 2 * (96 + 2) + round]));
            let (mut table, mut numbers) = (MonomialTable::new(2), [9; 2]);
            table.reserve(2 + Inserter::RESERVED).unwrap();
            table.filling().intern(&[5, 6, 7, 8], &mut numbers, &mut Inserter::default());
            assert_eq!(numbers.map(|number| table.key(number)), [[5, 6], [7, 8]]);
            assert!((2..table.bound() as u32).all(|unused| table.key(unused) == [0, 0]));
        }
    }
}
