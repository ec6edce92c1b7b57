//! Montgomery, "Modular multiplication without trial division" (1985), for one coordinate: a residue
//! modulo an odd prime, or a binary polynomial modulo another.
//!
//! With n limbs, R is 2^(52(n+1)). The spare limb lets one reduction take a sum of many products.

use super::multiplier::{BITS, MASK, Ring};
use num_bigint::BigUint;
use num_traits::{One, Zero};

pub(super) struct Montgomery {
    /// The prime, or the code of the binary modulus.
    pub modulus: BigUint,
    pub is_binary: bool,
    limbs: Vec<u64>,
    /// Minus the inverse of the modulus, modulo 2^52.
    inverse: u64,
}

pub(super) fn split(number: &BigUint, target: &mut [u64]) {
    let (mut words, mut rest, mut bits) = (number.iter_u64_digits(), 0u128, 0);
    for limb in target {
        if bits < BITS {
            rest |= u128::from(words.next().unwrap_or(0)) << bits;
            bits += 64;
        }
        (*limb, rest, bits) = (rest as u64 & MASK, rest >> BITS, bits - BITS);
    }
}

pub(super) fn join(limbs: &[u64]) -> BigUint {
    let mut words = vec![0u32; limbs.len() * BITS / 32 + 3];
    for (at, &limb) in (0..).step_by(BITS).zip(limbs) {
        let shifted = u128::from(limb) << (at % 32);
        (0..3).for_each(|part| words[at / 32 + part] |= (shifted >> (32 * part)) as u32);
    }
    BigUint::new(words)
}

impl Montgomery {
    pub fn new(modulus: BigUint, is_binary: bool, count: usize) -> Self {
        let mut limbs = vec![0; count];
        split(&modulus, &mut limbs);
        // Bit by bit, the multiple that takes 1 to zero.
        let (mut inverse, mut sum) = (0, 1u64);
        for bit in 0..BITS {
            if sum >> bit & 1 == 1 {
                inverse |= 1 << bit;
                sum = if is_binary {
                    sum ^ limbs[0] << bit
                } else {
                    sum.wrapping_add(limbs[0] << bit)
                };
            }
        }
        Self { modulus, is_binary, limbs, inverse }
    }

    pub fn remainder(&self, mut number: BigUint) -> BigUint {
        if !self.is_binary {
            return if number < self.modulus { number } else { number % &self.modulus };
        }
        while let Some(shift) = number.bits().checked_sub(self.modulus.bits()) {
            number ^= &self.modulus << shift;
        }
        number
    }

    pub fn r_squared(&self) -> BigUint {
        self.remainder(BigUint::one() << (2 * BITS * (self.limbs.len() + 1)))
    }

    /// The inverse of a residue that is not in Montgomery's form.
    pub fn inverse_of(&self, residue: BigUint) -> Option<BigUint> {
        if !self.is_binary {
            return crate::field::integer::inverse(&residue, &self.modulus);
        }
        let (mut low, mut high) =
            ((residue, BigUint::one()), (self.modulus.clone(), BigUint::ZERO));
        while !low.0.is_zero() {
            while let Some(shift) = high.0.bits().checked_sub(low.0.bits()) {
                high = (high.0 ^ &low.0 << shift, high.1 ^ &low.1 << shift);
            }
            std::mem::swap(&mut low, &mut high);
        }
        high.0.is_one().then_some(high.1)
    }

    /// Divides the 2n + 1 limbs of `sum` by R, and spoils them. `value` has n limbs; where that is a
    /// constant, the loops unroll.
    #[inline(always)]
    pub fn reduce<R: Ring>(&self, sum: &mut [u64], value: &mut [u64]) {
        let (count, mut column) = (value.len(), 0);
        let (sum, limbs) = (&mut sum[..=2 * count], &self.limbs[..count]);
        // The multiples of the modulus take the places of the limbs that they clear.
        for at in 0..=count {
            column = R::sum(column, sum[at].into());
            for earlier in (at + 1).saturating_sub(count)..at {
                column = R::sum(column, R::product(sum[earlier], limbs[at - earlier]));
            }
            sum[at] = R::product(column as u64 & MASK, self.inverse) as u64 & MASK;
            column = R::sum(column, R::product(sum[at], limbs[0])) >> BITS;
        }
        for at in 0..count {
            column = R::sum(column, sum[count + 1 + at].into());
            for earlier in at + 2..=count {
                column = R::sum(column, R::product(sum[earlier], limbs[count + 1 + at - earlier]));
            }
            (value[at], column) = (column as u64 & MASK, column >> BITS);
        }
        while !R::IS_BINARY && (column > 0 || !self.is_reduced(value)) {
            let mut borrow = 0;
            for (limb, &own) in value.iter_mut().zip(limbs) {
                let whole = *limb as i64 - own as i64 + borrow;
                (*limb, borrow) = (whole as u64 & MASK, whole >> BITS);
            }
            column -= u128::from(borrow != 0);
        }
    }

    /// Whether limbs that are each in range make a reduced value.
    #[inline(always)]
    pub fn is_reduced(&self, value: &[u64]) -> bool {
        if self.is_binary {
            let bits = self.modulus.bits() as usize - 1;
            return value[bits / BITS] >> (bits % BITS) == 0;
        }
        value.iter().rev().lt(self.limbs.iter().rev())
    }

    #[inline]
    pub fn negate(&self, value: &mut [u64]) {
        if !self.is_binary && value.iter().any(|&limb| limb != 0) {
            let mut borrow = 0;
            for (limb, &own) in value.iter_mut().zip(&self.limbs) {
                let whole = own as i64 - *limb as i64 + borrow;
                (*limb, borrow) = (whole as u64 & MASK, whole >> BITS);
            }
        }
    }
}
