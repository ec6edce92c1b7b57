//! Coefficients modulo a large prime or in GF(p^k) while they are read. A value is its code.

use super::domain::{Domain, PrimeField};
use super::limits::{Budget, Limit, product_steps};
use crate::decimal::IntegerParser;
use num_bigint::BigUint;
use num_traits::{One, Zero};
use staircase_arithmetic::field::galois::Galois;
use staircase_arithmetic::kernel::{Field, Kernel};
use staircase_arithmetic::with_field;
use staircase_polynomials::Coefficients;

/// A field's arithmetic on codes. As an object, it spares a copy of the parser for each field.
trait Codes {
    fn negative(&self, a: &BigUint) -> BigUint;
    fn sum(&self, a: &BigUint, b: &BigUint) -> BigUint;
    fn product(&self, a: &BigUint, b: &BigUint) -> BigUint;
    fn raised(&self, a: &BigUint, exponent: u64) -> BigUint;
    fn reciprocal(&self, a: &BigUint) -> BigUint;
}

impl<F: Field> Codes for F {
    fn negative(&self, a: &BigUint) -> BigUint {
        self.code(self.neg(self.element(a)))
    }

    fn sum(&self, a: &BigUint, b: &BigUint) -> BigUint {
        let one = self.one();
        self.code(self.cross([self.element(a), one], [self.element(b), one]))
    }

    fn product(&self, a: &BigUint, b: &BigUint) -> BigUint {
        self.code(self.mul(self.element(a), self.element(b)))
    }

    fn raised(&self, a: &BigUint, exponent: u64) -> BigUint {
        self.code(self.power(self.element(a), exponent))
    }

    fn reciprocal(&self, a: &BigUint) -> BigUint {
        self.code(self.inv(self.element(a)).unwrap_or_default())
    }
}

pub(super) struct FiniteField {
    codes: Box<dyn Codes>,
    characteristic: BigUint,
    /// Of the order of the field.
    bits: f64,
    integers: IntegerParser,
}

impl FiniteField {
    pub fn new(galois: &Galois) -> Self {
        fn boxed<F: Field>(field: &F) -> Box<dyn Codes> {
            Box::new(field.clone())
        }
        Self {
            codes: with_field!(galois, Kernel::best(), |field| boxed(field)),
            characteristic: galois.characteristic.clone(),
            bits: galois.order().bits() as f64,
            integers: IntegerParser::default(),
        }
    }

    /// Pays for so many products, each with its conversions.
    fn price(&self, products: f64, budget: &mut Budget) -> Result<(), Limit> {
        budget.spend(products * (0.25 + 16.0 * product_steps(self.bits, self.bits)), 0.0)
    }
}

impl Domain for FiniteField {
    type Value = BigUint;

    fn one(&self) -> BigUint {
        BigUint::one()
    }

    fn symbol(&self, _: usize) -> Option<BigUint> {
        Some(self.characteristic.clone())
    }

    fn integer(&mut self, digits: &[u8]) -> Result<BigUint, Limit> {
        Ok(self.integers.parse_modulo(digits, &self.characteristic))
    }

    fn decimal(&mut self, digits: &[u8], shift: i64) -> Result<Option<BigUint>, Limit> {
        if let Ok(p) = u64::try_from(&self.characteristic) {
            return Ok(PrimeField(p).decimal(digits, shift)?.map(BigUint::from));
        }
        let (whole, ten) = (self.integer(digits)?, BigUint::from(10u8));
        let ten = if shift < 0 { self.codes.reciprocal(&ten) } else { ten };
        Ok(Some(self.codes.product(&whole, &self.codes.raised(&ten, shift.unsigned_abs()))))
    }

    fn is_zero(&self, value: &BigUint) -> bool {
        value.is_zero()
    }

    fn bits(&self, _: &BigUint) -> f64 {
        0.0
    }

    fn words(&self, _: &BigUint) -> f64 {
        self.bits / 64.0
    }

    fn grows(&self) -> bool {
        false
    }

    fn negate(&self, value: &mut BigUint) {
        *value = self.codes.negative(value);
    }

    fn add(&self, sum: &mut BigUint, value: BigUint, budget: &mut Budget) -> Result<(), Limit> {
        self.price(1.0, budget).map(|()| *sum = self.codes.sum(sum, &value))
    }

    fn multiply(&self, a: &BigUint, b: &BigUint, budget: &mut Budget) -> Result<BigUint, Limit> {
        self.price(1.0, budget).map(|()| self.codes.product(a, b))
    }

    fn power(&self, base: &BigUint, exponent: u32, budget: &mut Budget) -> Result<BigUint, Limit> {
        self.price(f64::from(exponent.max(1).ilog2()) / 2.0, budget)?;
        Ok(self.codes.raised(base, exponent.into()))
    }

    fn inverse(&self, value: &BigUint, budget: &mut Budget) -> Result<BigUint, Limit> {
        self.price(self.bits.min(256.0), budget).map(|()| self.codes.reciprocal(value))
    }

    fn finish(&self, mut values: Vec<BigUint>, _: &mut Budget) -> Result<Coefficients, Limit> {
        values.shrink_to_fit();
        Ok(Coefficients::Finite(values))
    }
}
