//! A cheap test that a segment has enough primes: rational reconstruction succeeds on its
//! projection.

use super::reconstruction::{CHECK_PRIMES, MARGIN_BITS};
use crate::field::integer::is_reconstructible;
use crate::field::prime;
use crate::kernel::{BATCH, Batch, Words};
use num_bigint::BigUint;
use num_traits::One;

/// The bits by which a projection must be shorter than the modulus. A reconstruction task has to
/// succeed without its check primes.
pub(super) const MARGIN: u64 = MARGIN_BITS + 31 * CHECK_PRIMES as u64;

/// A segment's projection, as `value` modulo `modulus`, the product of the first `batches` batches.
pub(super) struct ReadinessTest {
    batches: usize,
    value: BigUint,
    modulus: BigUint,
}

impl ReadinessTest {
    pub fn new() -> Self {
        Self { batches: 0, value: BigUint::ZERO, modulus: BigUint::one() }
    }

    /// Takes in the batches that it has not seen, by Garner's incremental Chinese remaindering.
    pub fn extend(&mut self, fields: &[Batch], projection: impl Fn(usize) -> [i32; BATCH]) {
        for (batch, field) in fields.iter().enumerate().skip(self.batches) {
            let (primes, projection) = (field.primes(), projection(batch));
            // Two primes fit in a word, so they share each pass over the long numbers.
            for lane in (0..BATCH).step_by(2) {
                let pair = primes[lane] * primes[lane + 1];
                let [mut value, mut modulus] =
                    [&self.value, &self.modulus].map(|n| prime::reduce_unsigned(n, pair));
                let (mut digits, mut place) = (0, 1);
                for (lane, &p) in primes.iter().enumerate().skip(lane).take(2) {
                    let gap =
                        prime::add(field.residue(projection, lane), prime::neg(value % p, p), p);
                    let digit = prime::mul(gap, prime::inv(modulus % p, p), p);
                    value = prime::add(value, prime::mul(modulus, digit, pair), pair);
                    modulus = prime::mul(modulus, p, pair);
                    (digits, place) = (digits + digit * place, place * p);
                }
                self.value += &self.modulus * digits;
                self.modulus *= pair;
            }
        }
        self.batches = fields.len();
    }

    /// Whether the projection times `hint` is congruent to a small fraction. If `hint` shares a
    /// large factor with the denominator, that needs fewer primes.
    pub fn is_ready(&self, hint: &BigUint) -> bool {
        is_reconstructible(&(&self.value * hint), &self.modulus, MARGIN)
    }
}
