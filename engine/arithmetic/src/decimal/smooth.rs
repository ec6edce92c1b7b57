//! Cancels the small primes of a denominator, a word of them at a time.
//!
//! Many bases have denominators of hundreds of bits with no large prime factor, and each numerator
//! shares a different part of them. A gcd for each would take most of the job's time.

use crate::field::integer::from_limbs;
use num_bigint::BigUint;

/// Denominators are searched for primes up to this.
const LARGEST: usize = 1 << 13;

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
    powers: Vec<(Odd, u32)>,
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
            while prime.quotient(prime.residue(&rest)).is_some() {
                prime.divide_exactly(&mut rest);
                if words.last().is_none_or(|w| w.product.value.checked_mul(prime.value).is_none()) {
                    words.push(Word { product: Odd::ONE, powers: Vec::new() });
                }
                let Some(Word { product, powers }) = words.last_mut() else { continue };
                *product = product.times(prime);
                match powers.last_mut().filter(|power| power.0.value == prime.value) {
                    Some(power) => power.1 += 1,
                    None => powers.push((prime, 1)),
                }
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
        for Word { product, powers } in &self.words {
            let (mut residue, mut common) = (product.residue(numerator), Odd::ONE);
            for &(prime, exponent) in powers {
                for _ in 0..exponent {
                    let Some(quotient) = prime.quotient(residue) else { break };
                    (residue, common) = (quotient, common.times(prime));
                }
            }
            if common.value > 1 {
                common.divide_exactly(numerator);
            }
            multiply(left, product.value.wrapping_mul(common.inverse));
        }
    }
}
