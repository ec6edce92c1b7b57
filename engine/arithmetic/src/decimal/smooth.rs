//! Cancels the small primes of a denominator, a word of them at a time.
//!
//! Many bases have denominators of hundreds of bits with no large prime factor, and each numerator
//! shares a different part of them. A gcd for each would take most of the job's time.

use crate::field::integer::from_limbs;
use num_bigint::BigUint;
use std::hint::select_unpredictable;

/// Denominators are searched for primes up to this.
const LARGEST: usize = 1 << 13;
/// The words whose residues one pass finds.
const TOGETHER: usize = 4;

/// An odd word, with what divides by it exactly.
#[derive(Clone, Copy)]
pub(super) struct Odd {
    value: u64,
    /// Modulo 2^64.
    inverse: u64,
}

impl Odd {
    const ONE: Self = Self { value: 1, inverse: 1 };

    fn new(value: u64) -> Self {
        let newton = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(value.wrapping_mul(x)));
        Self { value, inverse: (0..5).fold(value, newton) }
    }

    fn times(self, other: Self) -> Self {
        Self { value: self.value * other.value, inverse: self.inverse.wrapping_mul(other.inverse) }
    }

    /// One limb of Hensel's division, from the low end: the quotient's limb, and the next carry.
    #[inline(always)]
    fn step(self, limb: u64, carry: u64) -> (u64, u64) {
        let (difference, borrow) = limb.overflowing_sub(carry);
        let quotient = difference.wrapping_mul(self.inverse);
        let high = (u128::from(quotient) * u128::from(self.value)) >> 64;
        (quotient, high as u64 + u64::from(borrow))
    }

    /// A word that has the same common factors with this one as the number has.
    #[inline(always)]
    fn residue(self, limbs: &[u64]) -> u64 {
        limbs.iter().fold(0, |carry, &limb| self.step(limb, carry).1)
    }

    /// The quotient, if the division is exact.
    #[inline(always)]
    fn quotient(self, word: u64) -> Option<u64> {
        let (quotient, carry) = self.step(word, 0);
        (carry == 0).then_some(quotient)
    }

    fn divide_exactly(self, limbs: &mut Vec<u64>) {
        if self.value == 1 {
            return;
        }
        let mut carry = 0;
        limbs.iter_mut().for_each(|limb| (*limb, carry) = self.step(*limb, carry));
        limbs.pop_if(|limb| *limb == 0);
    }
}

pub(super) fn small_primes() -> Vec<Odd> {
    let mut is_composite = vec![false; LARGEST];
    let mut primes = Vec::new();
    for p in (3..LARGEST).step_by(2) {
        if !is_composite[p] {
            primes.push(Odd::new(p as u64));
            (p * p..LARGEST).step_by(p).for_each(|multiple| is_composite[multiple] = true);
        }
    }
    primes
}

fn multiply(limbs: &mut Vec<u64>, word: u64) {
    let mut carry = 0;
    for limb in limbs.iter_mut() {
        let product = u128::from(*limb) * u128::from(word) + carry;
        (*limb, carry) = (product as u64, product >> 64);
    }
    limbs.extend((carry > 0).then_some(carry as u64));
}

/// A product of powers of small primes that fits a word.
struct Word {
    product: Odd,
    /// For each prime, decreasing powers of it. Taking each that still divides a number gives
    /// that prime's part of the common factor, in few steps and without a branch.
    powers: Vec<Vec<Odd>>,
}

/// The powers 1, 2, 4, ... of `prime` and one more, whose product has this `exponent`.
fn doubling_powers(prime: Odd, mut exponent: u32) -> Vec<Odd> {
    let (mut powers, mut step) = (Vec::new(), 1);
    while exponent > 0 {
        powers.push((0..step.min(exponent)).fold(Odd::ONE, |power, _| power.times(prime)));
        (exponent, step) = (exponent.saturating_sub(step), 2 * step);
    }
    powers.sort_by_key(|power| std::cmp::Reverse(power.value));
    powers
}

/// The part of a denominator that has only small primes.
pub(super) struct Smooth {
    twos: u64,
    words: Vec<Word>,
}

impl Smooth {
    /// Also gives the rest of the denominator, which is odd.
    pub fn split(denominator: &BigUint, primes: &[Odd]) -> (Self, BigUint) {
        let twos = denominator.trailing_zeros().unwrap_or(0);
        let (mut rest, mut words) = ((denominator >> twos).to_u64_digits(), Vec::<Word>::new());
        for &prime in primes {
            if rest == [1] {
                break;
            }
            let mut exponent = 0;
            while prime.quotient(prime.residue(&rest)).is_some() {
                prime.divide_exactly(&mut rest);
                exponent += 1;
            }
            while exponent > 0 {
                if words.last().is_none_or(|w| w.product.value.checked_mul(prime.value).is_none()) {
                    words.push(Word { product: Odd::ONE, powers: Vec::new() });
                }
                let Some(Word { product, powers }) = words.last_mut() else { break };
                let own = exponent.min((u64::MAX / product.value).ilog(prime.value));
                let parts = doubling_powers(prime, own);
                *product = parts.iter().fold(*product, |product, &part| product.times(part));
                powers.push(parts);
                exponent -= own;
            }
        }
        (Self { twos, words }, from_limbs(&rest))
    }

    /// Divides `numerator` by its common factor with this part, and writes the rest of
    /// this part to `left`.
    pub fn cancel(&self, numerator: &mut Vec<u64>, left: &mut Vec<u64>) {
        let zeros = numerator.iter().position(|&limb| limb != 0).unwrap_or(0);
        let own = 64 * zeros as u64 + numerator.get(zeros).map_or(0, |l| l.trailing_zeros().into());
        let (gone, kept) = (own.min(self.twos), self.twos - own.min(self.twos));
        numerator.drain(..gone as usize / 64);
        let mut above = 0;
        for limb in numerator.iter_mut().rev() {
            (*limb, above) =
                (((above << 64 | u128::from(*limb)) >> (gone % 64)) as u64, (*limb).into());
        }
        numerator.pop_if(|limb| *limb == 0);
        left.clear();
        left.resize(kept as usize / 64, 0);
        left.push(1 << (kept % 64));
        // A prime may fill several words. It goes on to the next only if all of it has cancelled.
        let (mut last_prime, mut goes_on) = (0, false);
        // Each limb of a residue waits for the one before, so several words go side by side.
        for words in self.words.chunks(TOGETHER) {
            let products: [Odd; TOGETHER] =
                std::array::from_fn(|at| words.get(at).map_or(Odd::ONE, |word| word.product));
            let (mut residues, mut waiting) = ([0; TOGETHER], Odd::ONE);
            for &limb in &*numerator {
                for (residue, product) in residues.iter_mut().zip(products) {
                    *residue = product.step(limb, *residue).1;
                }
            }
            for (Word { product, powers }, mut residue) in words.iter().zip(residues) {
                let prime_of = |parts: &[Odd]| parts[parts.len() - 1].value;
                let repeats = prime_of(&powers[0]) == last_prime;
                if repeats && goes_on {
                    std::mem::replace(&mut waiting, Odd::ONE).divide_exactly(numerator);
                    residue = product.residue(numerator);
                }
                let mut common = Odd::ONE;
                for parts in &powers[usize::from(repeats && !goes_on)..] {
                    let mut rest = residue;
                    (last_prime, goes_on) = (prime_of(parts), true);
                    for &part in parts {
                        let (quotient, carry) = part.step(rest, 0);
                        rest = select_unpredictable(carry == 0, quotient, rest);
                        common = common.times(select_unpredictable(carry == 0, part, Odd::ONE));
                        goes_on &= carry == 0;
                    }
                }
                if waiting.value.checked_mul(common.value).is_none() {
                    std::mem::replace(&mut waiting, Odd::ONE).divide_exactly(numerator);
                }
                waiting = waiting.times(common);
                multiply(left, product.value.wrapping_mul(common.inverse));
            }
            waiting.divide_exactly(numerator);
        }
    }
}
