//! A cheap sign that a vector has enough primes: its witness is a small fraction.

use super::slice::{HELD_OUT, Images, MARGIN, witness};
use crate::field::integer::reconstruct;
use crate::field::prime;
use crate::kernel::{Arithmetic, BATCH, Batch, Kernel};
use num_bigint::{BigInt, BigUint};
use num_traits::One;

/// One vector's witness, recombined by Garner's rule as the batches come.
pub(super) struct Probe {
    batches: usize,
    value: BigUint,
    modulus: BigUint,
}

impl Probe {
    pub fn new() -> Self {
        Self { batches: 0, value: BigUint::ZERO, modulus: BigUint::one() }
    }

    /// Takes in the batches that it has not seen.
    pub fn extend(&mut self, primes: &[[u64; BATCH]], images: &Images, kernel: Kernel) {
        for (&primes, residues) in primes.iter().zip(images).skip(self.batches) {
            let field = Batch::new(primes, kernel);
            let witness = witness(&field, residues);
            for lane in (0..BATCH).step_by(2) {
                let pair = primes[lane] * primes[lane + 1];
                let [mut value, mut modulus] =
                    [&self.value, &self.modulus].map(|n| prime::reduce_unsigned(n, pair));
                let (mut digits, mut place) = (0, 1);
                for (lane, &p) in primes.iter().enumerate().skip(lane).take(2) {
                    let gap = prime::add(field.residue(witness, lane), prime::neg(value % p, p), p);
                    let digit = prime::mul(gap, prime::inv(modulus % p, p), p);
                    value = prime::add(value, prime::mul(modulus, digit, pair), pair);
                    modulus = prime::mul(modulus, p, pair);
                    (digits, place) = (digits + digit * place, place * p);
                }
                self.value += &self.modulus * digits;
                self.modulus *= pair;
            }
        }
        self.batches = primes.len();
    }

    /// `hint` may share a large factor with the denominator.
    pub fn is_ready(&self, hint: &BigUint) -> bool {
        let margin = MARGIN + 31 * HELD_OUT as u64;
        let fits =
            |value: BigUint| reconstruct(&BigInt::from(value), &self.modulus, margin).is_some();
        fits(&self.value * hint) || !hint.is_one() && fits(self.value.clone())
    }
}
