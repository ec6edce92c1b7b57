//! Coefficients while they are read, and the prime fields.

use super::limits::{Budget, Limit};
use crate::decimal;
use num_bigint::{BigInt, BigUint};
use staircase_arithmetic::field::prime;
use staircase_polynomials::Coefficients;

/// The arithmetic of a coefficient field. It takes from a budget what `bits` does not foretell.
pub(super) trait Domain {
    type Value: Clone;

    fn one(&self) -> Self::Value;
    /// The value of a parameter, or of the generator of an extension.
    fn symbol(&self, _index: usize) -> Option<Self::Value> {
        None
    }
    /// The numerator and the denominator, if this field is the rationals.
    fn rational(&self, _: &Self::Value) -> Option<(BigInt, BigUint)> {
        None
    }
    /// An integer with this value, if there is one and long products of them pay.
    fn whole(&self, _: &Self::Value) -> Option<BigInt> {
        None
    }
    /// The reverse of `whole`.
    fn of_whole(&self, _: BigInt) -> Option<Self::Value> {
        None
    }
    /// The value of ASCII digits.
    fn integer(&mut self, digits: &[u8]) -> Result<Self::Value, Limit>;
    /// The value of ASCII digits times 10^`shift`; `None` if its denominator is zero here.
    fn decimal(&mut self, digits: &[u8], shift: i64) -> Result<Option<Self::Value>, Limit>;
    /// Ends a run of `add`. No other use may be made of a sum before.
    fn settle(&self, _sum: &mut Self::Value) {}
    fn is_zero(&self, value: &Self::Value) -> bool;
    /// About log2 of the numerator times the denominator, and 0 where values cannot grow.
    fn bits(&self, value: &Self::Value) -> f64;
    /// The memory that a value takes.
    fn words(&self, value: &Self::Value) -> f64 {
        self.bits(value) / 64.0
    }
    /// Whether sums of values grow.
    fn grows(&self) -> bool;
    fn negate(&self, value: &mut Self::Value);
    fn add(
        &self,
        sum: &mut Self::Value,
        value: Self::Value,
        budget: &mut Budget,
    ) -> Result<(), Limit>;
    fn multiply(
        &self,
        a: &Self::Value,
        b: &Self::Value,
        budget: &mut Budget,
    ) -> Result<Self::Value, Limit>;
    fn power(
        &self,
        base: &Self::Value,
        exponent: u32,
        budget: &mut Budget,
    ) -> Result<Self::Value, Limit>;
    /// The inverse of a non-zero value.
    fn inverse(&self, value: &Self::Value, budget: &mut Budget) -> Result<Self::Value, Limit>;
    fn finish(&self, values: Vec<Self::Value>, budget: &mut Budget) -> Result<Coefficients, Limit>;
}

pub(super) struct PrimeField(pub u64);

impl Domain for PrimeField {
    type Value = u64;

    fn one(&self) -> u64 {
        1
    }

    fn whole(&self, value: &u64) -> Option<BigInt> {
        Some((*value).into())
    }

    fn of_whole(&self, integer: BigInt) -> Option<u64> {
        Some(prime::reduce(&integer, self.0))
    }

    fn integer(&mut self, digits: &[u8]) -> Result<u64, Limit> {
        Ok(decimal::parse_modulo(digits, self.0))
    }

    fn decimal(&mut self, digits: &[u8], shift: i64) -> Result<Option<u64>, Limit> {
        let p = self.0;
        if shift < 0 && 10 % p == 0 {
            // The denominator may cancel: 0.5 is 1/2, which exists modulo 5.
            let exact = super::rationals::Rationals::default().decimal(digits, shift)?;
            return Ok(exact.and_then(|fraction| fraction.modulo(p)));
        }
        let ten = if shift < 0 { prime::inv(10 % p, p) } else { 10 % p };
        Ok(Some(prime::mul(self.integer(digits)?, prime::pow(ten, shift.unsigned_abs(), p), p)))
    }

    fn is_zero(&self, value: &u64) -> bool {
        *value == 0
    }

    fn bits(&self, _: &u64) -> f64 {
        0.0
    }

    fn grows(&self) -> bool {
        false
    }

    fn negate(&self, value: &mut u64) {
        *value = prime::neg(*value, self.0);
    }

    fn add(&self, sum: &mut u64, value: u64, _: &mut Budget) -> Result<(), Limit> {
        *sum = prime::add(*sum, value, self.0);
        Ok(())
    }

    fn multiply(&self, a: &u64, b: &u64, _: &mut Budget) -> Result<u64, Limit> {
        Ok(prime::mul(*a, *b, self.0))
    }

    fn power(&self, base: &u64, exponent: u32, _: &mut Budget) -> Result<u64, Limit> {
        Ok(prime::pow(*base, exponent.into(), self.0))
    }

    fn inverse(&self, value: &u64, _: &mut Budget) -> Result<u64, Limit> {
        Ok(prime::inv(*value, self.0))
    }

    fn finish(&self, mut values: Vec<u64>, _: &mut Budget) -> Result<Coefficients, Limit> {
        values.shrink_to_fit();
        Ok(Coefficients::Modular(values))
    }
}
