//! Rational coefficients while they are read. Nothing is cancelled until a polynomial is whole.

use super::domain::Domain;
use super::limits::{Budget, Limit, MAX_BITS, MAX_DIGITS};
use crate::decimal::IntegerParser;
use num_bigint::{BigInt, BigUint};
use num_traits::{One, Zero};
use rustc_hash::{FxHashMap, FxHashSet};
use staircase_arithmetic::decimal::gcd_with;
use staircase_arithmetic::field::prime;
use staircase_polynomials::Coefficients;
use std::rc::Rc;

#[derive(Clone)]
pub(super) struct Fraction {
    numerator: BigInt,
    /// `None` for 1. Shared, because the terms of a basis repeat a few long denominators.
    denominator: Option<Rc<BigUint>>,
}

impl Fraction {
    /// The image modulo `p`, if there is one.
    pub fn modulo(&self, p: u64) -> Option<u64> {
        let denominator = self.denominator();
        let common = gcd_with(self.numerator.magnitude(), &denominator);
        let below = prime::reduce_unsigned(&(denominator / &common), p);
        let above = prime::reduce(&(&self.numerator / BigInt::from(common)), p);
        (below != 0).then(|| prime::mul(above, prime::inv(below, p), p))
    }

    pub fn into_parts(self) -> (BigInt, BigUint) {
        let denominator = self.denominator();
        (self.numerator, denominator)
    }

    fn denominator(&self) -> BigUint {
        self.denominator.as_deref().map_or_else(BigUint::one, BigUint::clone)
    }
}

#[derive(Default)]
pub(super) struct Rationals {
    integers: IntegerParser,
}

impl Domain for Rationals {
    type Value = Fraction;

    fn one(&self) -> Fraction {
        Fraction { numerator: BigInt::one(), denominator: None }
    }

    fn rational(&self, value: &Fraction) -> Option<(BigInt, BigUint)> {
        Some(value.clone().into_parts())
    }

    fn whole(&self, value: &Fraction) -> Option<BigInt> {
        value.denominator.is_none().then(|| value.numerator.clone())
    }

    fn of_whole(&self, numerator: BigInt) -> Option<Fraction> {
        Some(Fraction { numerator, denominator: None })
    }

    fn integer(&mut self, digits: &[u8]) -> Result<Fraction, Limit> {
        if digits.len() > MAX_DIGITS {
            return Err(Limit::Constant);
        }
        Ok(Fraction { numerator: self.integers.parse(digits).into(), denominator: None })
    }

    fn decimal(&mut self, digits: &[u8], shift: i64) -> Result<Option<Fraction>, Limit> {
        if shift.unsigned_abs() + digits.len() as u64 > MAX_DIGITS as u64 {
            return Err(Limit::Constant);
        }
        let mut value = self.integer(digits)?;
        let scale = BigUint::from(10u32).pow(shift.unsigned_abs() as u32);
        if shift < 0 {
            value.denominator = Some(Rc::new(scale));
        } else {
            value.numerator *= BigInt::from(scale);
        }
        Ok(Some(value))
    }

    fn is_zero(&self, value: &Fraction) -> bool {
        value.numerator.is_zero()
    }

    fn bits(&self, value: &Fraction) -> f64 {
        let log = |n: &BigUint| if n.is_one() { 0 } else { n.bits() };
        (log(value.numerator.magnitude()) + value.denominator.as_deref().map_or(0, log)) as f64
    }

    fn grows(&self) -> bool {
        true
    }

    fn negate(&self, value: &mut Fraction) {
        value.numerator = -std::mem::take(&mut value.numerator);
    }

    fn add(&self, sum: &mut Fraction, value: Fraction, _: &mut Budget) -> Result<(), Limit> {
        if sum.denominator == value.denominator {
            sum.numerator += value.numerator;
            return Ok(());
        }
        let (left, right) = (sum.denominator(), value.denominator());
        let common = gcd_with(&left, &right);
        let (left_only, right_only) = (&left / &common, right / &common);
        sum.denominator = Some(Rc::new(left * &right_only));
        sum.numerator *= BigInt::from(right_only);
        sum.numerator += value.numerator * BigInt::from(left_only);
        Ok(())
    }

    fn multiply(&self, a: &Fraction, b: &Fraction, _: &mut Budget) -> Result<Fraction, Limit> {
        let denominator = match (&a.denominator, &b.denominator) {
            (Some(a), Some(b)) => Some(Rc::new(&**a * &**b)),
            (only, None) | (None, only) => only.clone(),
        };
        Ok(Fraction { numerator: &a.numerator * &b.numerator, denominator })
    }

    fn power(&self, base: &Fraction, exponent: u32, _: &mut Budget) -> Result<Fraction, Limit> {
        let denominator = base.denominator.as_deref().map(|d| Rc::new(d.pow(exponent)));
        Ok(Fraction { numerator: base.numerator.pow(exponent), denominator })
    }

    fn inverse(&self, value: &Fraction, _: &mut Budget) -> Result<Fraction, Limit> {
        Ok(Fraction {
            numerator: BigInt::from_biguint(value.numerator.sign(), value.denominator()),
            denominator: Some(Rc::new(value.numerator.magnitude().clone())),
        })
    }

    fn finish(&self, values: Vec<Fraction>, budget: &mut Budget) -> Result<Coefficients, Limit> {
        let (mut denominator, distinct) = common_denominator(&values, budget)?;
        let scale = |d: Rc<BigUint>| (d.clone(), BigInt::from(&denominator / &*d));
        let scales: FxHashMap<_, _> = distinct.into_iter().map(scale).collect();
        let whole = BigInt::from(denominator.clone());
        let mut numerators = Vec::with_capacity(values.len());
        numerators.extend(values.into_iter().map(|value| {
            let scale = value.denominator.map_or(&whole, |d| &scales[&d]);
            if scale.is_one() { value.numerator } else { value.numerator * scale }
        }));
        let content =
            numerators.iter().fold(denominator.clone(), |g, n| gcd_with(n.magnitude(), &g));
        if !content.is_one() {
            denominator /= &content;
            let content = BigInt::from(content);
            numerators.iter_mut().for_each(|numerator| *numerator /= &content);
        }
        Ok(Coefficients::Rational { numerators, denominator })
    }
}

/// The least common multiple of the denominators, and the distinct ones.
fn common_denominator(
    values: &[Fraction],
    budget: &mut Budget,
) -> Result<(BigUint, FxHashSet<Rc<BigUint>>), Limit> {
    let denominators = || values.iter().filter_map(|value| value.denominator.as_ref());
    let written_bits: f64 = denominators().map(|d| d.bits() as f64).sum();
    let added_words =
        |multiple: &BigUint| (multiple.bits() as f64 * values.len() as f64 - written_bits) / 64.0;
    let (mut multiple, mut distinct) = (BigUint::one(), FxHashSet::default());
    for denominator in denominators().filter(|&d| distinct.insert(d.clone())) {
        multiple *= &**denominator / gcd_with(&multiple, denominator);
        if multiple.bits() > MAX_BITS || !budget.affords(0.0, added_words(&multiple)) {
            return Err(Limit::Denominator);
        }
    }
    budget.spend(0.0, added_words(&multiple).max(0.0)).map_err(|_| Limit::Denominator)?;
    Ok((multiple, distinct))
}
