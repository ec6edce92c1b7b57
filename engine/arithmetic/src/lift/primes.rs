//! The random primes of a job, in batches.

use crate::field::prime::is_prime;
use crate::field::random::Random;
use crate::kernel::BATCH;
use rustc_hash::FxHashSet;

/// The image of a vector at one batch: for each entry, its residue modulo each prime p, in
/// -p/2..=p/2.
pub type Residues = Vec<[i32; BATCH]>;

/// Whether these are distinct primes of 31 bits, as `Primes` draws them. Decoders check this.
pub fn are_distinct_31_bit_primes(primes: &[u64]) -> bool {
    are_distinct_31_bit_numbers(primes) && primes.iter().all(|&p| is_prime(p))
}

/// The same for odd numbers, which is far cheaper. It is enough for Chinese remaindering not to
/// panic.
pub(super) fn are_distinct_31_bit_numbers(numbers: &[u64]) -> bool {
    let mut seen = FxHashSet::default();
    numbers.iter().all(|&p| p >> 30 == 1 && p % 2 == 1 && seen.insert(p))
}

/// Endless batches of distinct random primes of 31 bits.
pub struct Primes {
    random: Random,
    used: FxHashSet<u64>,
}

impl Primes {
    pub fn new(seed: u64) -> Self {
        Self { random: Random::new(seed), used: FxHashSet::default() }
    }

    /// The next batch of primes that `admits`.
    pub(super) fn next_where(&mut self, admits: &dyn Fn(u64) -> bool) -> [u64; BATCH] {
        std::array::from_fn(|_| {
            loop {
                let prime = self.random.prime(31);
                if admits(prime) && self.used.insert(prime) {
                    break prime;
                }
            }
        })
    }
}

impl Iterator for Primes {
    type Item = [u64; BATCH];

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.next_where(&|_| true))
    }
}
