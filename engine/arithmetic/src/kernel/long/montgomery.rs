//! Montgomery, "Modular multiplication without trial division" (1985), for one coordinate: a residue
//! modulo an odd prime, or a binary polynomial modulo another.
//!
//! With n digits, R is 2^(26(n+1)). The spare digit lets one reduction take a sum of many products.

use super::convolution::{BITS, MASK, add, multiply};
use crate::kernel::digits::digits;
use num_bigint::BigUint;
use num_traits::{One, Zero};

pub(super) struct Montgomery {
    /// The prime, or the code of the binary modulus.
    pub modulus: BigUint,
    pub is_binary: bool,
    digits: Vec<i64>,
    /// Minus the inverse of the modulus, modulo 2^26.
    inverse: i64,
}

pub(super) fn split(number: &BigUint, target: &mut [i32]) {
    let all = digits(number.iter_u64_digits(), BITS as u32);
    target.iter_mut().zip(all).for_each(|(to, digit)| *to = digit);
}

pub(super) fn join(digits: &[i32]) -> BigUint {
    let mut words = vec![0u32; digits.len() * BITS / 32 + 2];
    for (at, &digit) in (0..).step_by(BITS).zip(digits) {
        let shifted = (digit as u64) << (at % 32);
        words[at / 32] |= shifted as u32;
        words[at / 32 + 1] |= (shifted >> 32) as u32;
    }
    BigUint::new(words)
}

impl Montgomery {
    pub fn new(modulus: BigUint, is_binary: bool, count: usize) -> Self {
        let all = digits(modulus.iter_u64_digits(), BITS as u32).take(count);
        let digits: Vec<i64> = all.map(i64::from).collect();
        // Bit by bit, the multiple that takes 1 to zero.
        let (mut inverse, mut sum) = (0, 1);
        for bit in 0..BITS {
            if sum >> bit & 1 == 1 {
                inverse |= 1 << bit;
                sum = if is_binary { sum ^ digits[0] << bit } else { sum + (digits[0] << bit) };
            }
        }
        Self { modulus, is_binary, digits, inverse }
    }

    pub fn remainder(&self, mut number: BigUint) -> BigUint {
        if !self.is_binary {
            return number % &self.modulus;
        }
        while let Some(shift) = number.bits().checked_sub(self.modulus.bits()) {
            number ^= &self.modulus << shift;
        }
        number
    }

    pub fn r_squared(&self) -> BigUint {
        self.remainder(BigUint::one() << (2 * BITS * (self.digits.len() + 1)))
    }

    /// The inverse of a residue that is not in Montgomery's form.
    pub fn inverse_of(&self, residue: BigUint) -> Option<BigUint> {
        if !self.is_binary {
            return residue.modinv(&self.modulus);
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

    /// Divides the 2n digits of `sum` by R, and spoils them. Each must have room for n products.
    #[inline]
    pub fn reduce(&self, sum: &mut [i64], value: &mut [i32]) {
        match self.is_binary {
            true => self.reduce_as::<true>(sum, value),
            false => self.reduce_as::<false>(sum, value),
        }
    }

    #[inline(always)]
    fn reduce_as<const BINARY: bool>(&self, sum: &mut [i64], value: &mut [i32]) {
        let (add, multiply) = (add::<i64, BINARY>, multiply::<i64, BINARY>);
        let (count, mut carry) = (self.digits.len(), 0);
        for at in 0..=count {
            let low = add(sum[at], carry);
            let multiple = multiply(low & MASK, self.inverse) & MASK;
            carry = add(low, multiply(multiple, self.digits[0])) >> BITS;
            for (sum, &digit) in sum[at + 1..].iter_mut().zip(&self.digits[1..]) {
                *sum = add(*sum, multiply(multiple, digit));
            }
        }
        for (at, digit) in value.iter_mut().enumerate() {
            let whole = add(sum.get(count + 1 + at).copied().unwrap_or(0), carry);
            (*digit, carry) = ((whole & MASK) as i32, whole >> BITS);
        }
        while !BINARY && (carry > 0 || !self.is_reduced(value)) {
            let mut borrow = 0;
            for (digit, &own) in value.iter_mut().zip(&self.digits) {
                let whole = i64::from(*digit) - own + borrow;
                (*digit, borrow) = ((whole & MASK) as i32, whole >> BITS);
            }
            carry += borrow;
        }
    }

    /// Whether digits that are each in range make a reduced value.
    #[inline]
    pub fn is_reduced(&self, value: &[i32]) -> bool {
        if self.is_binary {
            let bits = self.modulus.bits() as usize - 1;
            return value[bits / BITS] >> (bits % BITS) == 0;
        }
        value.iter().rev().map(|&digit| i64::from(digit)).lt(self.digits.iter().rev().copied())
    }

    #[inline]
    pub fn negate(&self, value: &mut [i32]) {
        if !self.is_binary && value.iter().any(|&digit| digit != 0) {
            let mut borrow = 0;
            for (digit, &own) in value.iter_mut().zip(&self.digits) {
                let whole = own - i64::from(*digit) + borrow;
                (*digit, borrow) = ((whole & MASK) as i32, whole >> BITS);
            }
        }
    }
}
