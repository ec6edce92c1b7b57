//! Greatest common divisors and rational reconstruction, by Lehmer's algorithm ("Euclid's algorithm
//! for large numbers", 1938).
//!
//! Most quotients follow from the leading bits of two remainders. So many steps are collected in a
//! 2 by 2 matrix of words, which is then applied to the long numbers in one pass.

use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_traits::{One, Zero};

/// A quotient with more bits than this ends a run of Lehmer steps, so that `reconstruct` sees it.
const LARGE_QUOTIENT_BITS: u32 = 24;

/// The number with these 64-bit limbs, lowest first.
#[inline]
pub fn from_limbs(limbs: &[u64]) -> BigUint {
    if cfg!(target_endian = "little") {
        return BigUint::from_slice(bytemuck::cast_slice(limbs));
    }
    let halves: Vec<[u32; 2]> = limbs.iter().map(|&l| [l as u32, (l >> 32) as u32]).collect();
    BigUint::from_slice(halves.as_flattened())
}

/// An estimate of the memory that the numbers take, in bytes.
pub fn bytes_of(numbers: &[BigInt]) -> usize {
    numbers.iter().map(|number| 40 + number.bits() as usize / 8).sum()
}

fn trim(limbs: &mut Vec<u64>) {
    while limbs.pop_if(|limb| *limb == 0).is_some() {}
}

/// Two consecutive remainders, and for the extended algorithm the absolute values of their
/// cofactors.
struct Euclid {
    remainders: [Vec<u64>; 2],
    cofactors: Option<[Vec<u64>; 2]>,
    /// The sign of the second cofactor.
    negative: bool,
}

/// Runs Euclid's algorithm on the leading bits of two remainders, while Jebelean's condition shows
/// that the quotients are those of the whole numbers. Returns the absolute values of the matrix of
/// these steps, and their number.
fn leading_steps(mut a: u128, mut b: u128) -> ([[u64; 2]; 2], u32) {
    let (mut rows, mut steps) = ([[1u64, 0], [0, 1]], 0);
    while b >> 64 != 0 {
        // The top 53 bits give the quotient to within one, as it is below 2^24 if it is used.
        let shift = 75 - a.leading_zeros();
        let top = |number: u128| (number >> shift) as i64 as f64;
        let mut quotient = (top(a) / top(b)) as i64 as u64;
        if quotient >> LARGE_QUOTIENT_BITS != 0 {
            break;
        }
        let mut rest = a.wrapping_sub(u128::from(quotient) * b);
        if rest > a {
            (quotient, rest) = (quotient - 1, rest.wrapping_add(b));
        } else if rest >= b {
            (quotient, rest) = (quotient + 1, rest - b);
        }
        // With a below 2^127 and b from 2^64 up, the cofactors stay below 2^63.
        let next = [0, 1].map(|i| rows[0][i] + quotient * rows[1][i]);
        let error = u128::from(next[0].max(next[1]));
        if quotient >> LARGE_QUOTIENT_BITS != 0 || rest < error || b - rest < 2 * error {
            break;
        }
        (a, b, rows, steps) = (b, rest, [rows[1], next], steps + 1);
    }
    (rows, steps)
}

impl Euclid {
    fn is_done(&self) -> bool {
        self.remainders[1].is_empty()
    }

    /// Takes all the steps that the leading bits determine. Returns `false` if there is none.
    fn lehmer_step(&mut self) -> bool {
        let [a, b] = &mut self.remainders;
        let length = a.len();
        let shift = a.last().map_or(0, |limb| limb.leading_zeros());
        let leading = |limbs: &[u64]| {
            let limb = |back: usize| {
                length.checked_sub(back).and_then(|i| limbs.get(i)).map_or(0, |&l| u128::from(l))
            };
            ((limb(1) << 64 | limb(2)) << shift | limb(3) << shift >> 64) >> 1
        };
        let (rows, steps) = leading_steps(leading(a), leading(b));
        if steps == 0 {
            return false;
        }
        b.resize(length, 0);
        let odd = steps % 2 == 1;
        let times = |factor: u64, limb: u64| (u128::from(factor) * u128::from(limb)) as i128;
        // An odd number of steps swaps the signs in the matrix.
        let (x, y, [[p, q], [r, s]]) = match odd {
            false => (a, b, rows),
            true => (b, a, rows.map(|[first, second]| [second, first])),
        };
        let mut carries = [0i128; 2];
        for (x, y) in x.iter_mut().zip(y) {
            carries[0] += times(p, *x) - times(q, *y);
            carries[1] += times(s, *y) - times(r, *x);
            (*x, *y) = (carries[0] as u64, carries[1] as u64);
            carries = carries.map(|carry| carry >> 64);
        }
        if odd {
            self.remainders.swap(0, 1);
        }
        self.remainders.iter_mut().for_each(trim);
        self.negative ^= odd;
        if let Some(cofactors) = &mut self.cofactors {
            let [x, y] = &mut *cofactors;
            y.push(0);
            x.resize(y.len(), 0);
            let mut carries = [0u128; 2];
            for (x, y) in x.iter_mut().zip(y) {
                let sums = [0, 1].map(|i| {
                    carries[i] + times(rows[i][0], *x) as u128 + times(rows[i][1], *y) as u128
                });
                (*x, *y, carries) = (sums[0] as u64, sums[1] as u64, sums.map(|sum| sum >> 64));
            }
            cofactors.iter_mut().for_each(trim);
        }
        true
    }

    /// Goes on until the next quotient has `margin` bits, and says whether there is one. The quotient
    /// by a remainder of zero counts as the size of the gcd.
    fn find_large_quotient(&mut self, margin: u64) -> bool {
        let bits = |limbs: &Vec<u64>| {
            limbs.last().map_or(0, |top| 64 * limbs.len() as u64 - u64::from(top.leading_zeros()))
        };
        while bits(&self.remainders[0]) < bits(&self.remainders[1]) + margin {
            if self.is_done() {
                return false;
            } else if !self.lehmer_step() {
                self.division_step();
            }
        }
        true
    }

    /// Takes one step by a full division.
    fn division_step(&mut self) {
        let [a, b] = self.remainders.each_ref().map(|limbs| from_limbs(limbs));
        let (quotient, rest) = a.div_rem(&b);
        self.remainders = [std::mem::take(&mut self.remainders[1]), rest.to_u64_digits()];
        if let Some([x, y]) = &mut self.cofactors {
            let next = (from_limbs(x) + quotient * from_limbs(y)).to_u64_digits();
            *x = std::mem::replace(y, next);
        }
        self.negative ^= true;
    }
}

pub fn gcd(a: &BigUint, b: &BigUint) -> BigUint {
    let remainders = [a.max(b).to_u64_digits(), a.min(b).to_u64_digits()];
    let mut euclid = Euclid { remainders, cofactors: None, negative: false };
    while !euclid.is_done() {
        if let [[a], [b]] = euclid.remainders.each_ref().map(Vec::as_slice) {
            return a.gcd(b).into();
        }
        if !euclid.lehmer_step() {
            euclid.division_step();
        }
    }
    from_limbs(&euclid.remainders[0])
}

/// Of positive numbers.
pub fn lcm(a: &BigUint, b: &BigUint) -> BigUint {
    if a.is_one() || a == b { b.clone() } else { b / gcd(a, b) * a }
}

/// The inverse of a `residue` below `modulus`, if they are coprime.
pub fn inverse(residue: &BigUint, modulus: &BigUint) -> Option<BigUint> {
    let remainders = [modulus.to_u64_digits(), residue.to_u64_digits()];
    let mut euclid = Euclid { remainders, cofactors: Some([vec![], vec![1]]), negative: false };
    while !euclid.is_done() {
        if !euclid.lehmer_step() {
            euclid.division_step();
        }
    }
    let size = from_limbs(&euclid.cofactors.filter(|_| euclid.remainders[0] == [1])?[0]);
    Some(if euclid.negative { size } else { modulus - size })
}

/// The numerator and denominator of a fraction that is `residue` modulo `modulus`, if together they
/// are about `margin` bits shorter than the modulus. `margin` must exceed 25.
///
/// They may differ in size: such a fraction shows as a large quotient in Euclid's algorithm
/// (Monagan, "Maximal quotient rational reconstruction", 2004). The first one large enough is
/// taken. A residue that is wrong modulo a factor q of the modulus gives qa/qb, even if a is 0.
pub fn reconstruct(residue: &BigInt, modulus: &BigUint, margin: u64) -> Option<(BigInt, BigUint)> {
    let size = residue.magnitude() % modulus;
    if size.is_zero() {
        return Some((BigInt::zero(), 1u8.into()));
    }
    let mut euclid = Euclid {
        remainders: [modulus.to_u64_digits(), size.to_u64_digits()],
        cofactors: Some([vec![], vec![1]]),
        negative: residue.sign() == Sign::Minus,
    };
    euclid.find_large_quotient(margin).then_some(())?;
    let sign = if euclid.negative { Sign::Minus } else { Sign::Plus };
    let numerator = BigInt::from_biguint(sign, from_limbs(&euclid.remainders[1]));
    Some((numerator, from_limbs(&euclid.cofactors?[1])))
}

/// Whether `reconstruct` would succeed, in half the time that it takes to fail.
pub fn is_reconstructible(residue: &BigUint, modulus: &BigUint, margin: u64) -> bool {
    let remainders = [modulus.to_u64_digits(), (residue % modulus).to_u64_digits()];
    let mut euclid = Euclid { remainders, cofactors: None, negative: false };
    euclid.is_done() || euclid.find_large_quotient(margin)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::random::Random;

    fn number(random: &mut Random, most_bits: u64) -> BigUint {
        let bits = 1 + random.below(most_bits);
        let limb = |random: &mut Random| {
            [0, u64::MAX, random.next(), random.next()][random.below(4) as usize]
        };
        let limbs: Vec<u64> = (0..bits.div_ceil(64)).map(|_| limb(random)).collect();
        (from_limbs(&limbs) >> (64 * limbs.len() as u64 - bits)) + 1u8
    }

    #[test]
    fn gcd_matches_the_binary_algorithm() {
        let mut random = Random::new(1);
        for _ in 0..2000 {
            let [a, b, common] = [900, 900, 300].map(|bits| number(&mut random, bits));
            let (a, b) = (a * &common, b * common);
            assert_eq!(gcd(&a, &b), a.gcd(&b));
            assert_eq!(gcd(&a, &BigUint::zero()), a);
        }
    }

    #[test]
    fn zero_with_a_wrong_residue_comes_back_over_that_prime() {
        let (q, rest) = (BigUint::from(2_147_483_647u32), (BigUint::from(1u8) << 521u32) - 1u8);
        for wrong in [1u32, 77, 2_000_000_011] {
            let (residue, modulus) = (&rest * wrong, &rest * &q);
            assert!(is_reconstructible(&residue, &modulus, 94));
            assert_eq!(reconstruct(&residue.into(), &modulus, 94), Some((0.into(), q.clone())));
        }
    }

    #[test]
    fn unbalanced_fractions_come_back_and_noise_does_not() {
        let modulus = (BigUint::from(1u8) << 1279u32) - 1u8;
        let mut random = Random::new(2);
        for round in 0..200 {
            let mut draw =
                |limbs| from_limbs(&(0..limbs).map(|_| random.next()).collect::<Vec<_>>()) + 1u8;
            let (a, b, noise) = (draw(round % 19), draw(18 - round % 19), draw(20));
            let (a, b) = (&a / a.gcd(&b), &b / a.gcd(&b));
            let sign = if round % 2 == 0 { Sign::Plus } else { Sign::Minus };
            let residue = BigInt::from_biguint(sign, &a * b.modinv(&modulus).unwrap() % &modulus);
            assert_eq!(
                reconstruct(&residue, &modulus, 40),
                Some((BigInt::from_biguint(sign, a), b))
            );
            assert_eq!(reconstruct(&noise.into(), &modulus, 40), None);
        }
    }
}
