//! Exact fractions, and their roundings to significant digits.

use super::ball::{Ball, shifted, size_of_number};
use crate::field::integer::gcd;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Pow, Zero};
use std::cmp::Ordering;
use std::fmt;

/// A fraction in lowest terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fraction {
    pub numerator: BigInt,
    pub denominator: BigUint,
}

impl Fraction {
    pub fn new(numerator: BigInt, denominator: BigUint) -> Self {
        let common = gcd(numerator.magnitude(), &denominator);
        Self { denominator: denominator / &common, numerator: numerator / BigInt::from(common) }
    }

    /// The real part of a ball's centre.
    pub fn centre_of(ball: &Ball) -> Self {
        let twos = ball
            .re
            .trailing_zeros()
            .map_or(-ball.exponent, |zeros| (zeros as i64).min(-ball.exponent));
        let denominator = BigUint::one() << (-ball.exponent - twos).unsigned_abs();
        Self { numerator: shifted(&ball.re, -twos), denominator }
    }
}

impl Ball {
    /// A fraction, to at most `bits` bits. `None` if its denominator is zero.
    pub fn near(x: &Fraction, bits: f64) -> Option<Self> {
        Self::from(x.numerator.clone()).div(&BigInt::from(x.denominator.clone()).into(), bits)
    }
}

impl fmt::Display for Fraction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.denominator.is_one() {
            true => write!(f, "{}", self.numerator),
            false => write!(f, "{}/{}", self.numerator, self.denominator),
        }
    }
}

/// d.ddd times 10^exponent. It sorts by value, among numbers with as many digits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decimal {
    sign: Ordering,
    exponent: i64,
    digits: String,
    /// Nothing was rounded off.
    is_exact: bool,
}

impl Decimal {
    /// Rounds to `count` significant digits, with ties away from zero.
    pub fn new(number: &Fraction, count: u32) -> Self {
        let (size, sign) = (number.numerator.magnitude(), number.numerator.cmp(&BigInt::ZERO));
        if size.is_zero() {
            return Self { sign, exponent: 0, digits: "0".into(), is_exact: true };
        }
        let bits = size_of_number(size) - size_of_number(&number.denominator);
        let mut exponent = (bits * std::f64::consts::LOG10_2 - 1e-3).floor() as i64;
        loop {
            let shift = i64::from(count) - 1 - exponent;
            let [up, down] =
                [shift, -shift].map(|by| Pow::pow(BigUint::from(10u8), by.max(0) as u64));
            let denominator = &number.denominator * down;
            let (quotient, rest) = (size * up).div_rem(&denominator);
            let digits = (quotient + u8::from(&rest * 2u8 >= denominator)).to_string();
            if digits.len() <= count as usize {
                return Self { sign, exponent, digits, is_exact: rest.is_zero() };
            }
            exponent += 1;
        }
    }

    /// Without the zeros at its end, if it is exact.
    pub fn shortened(mut self) -> Self {
        if self.is_exact {
            self.digits.truncate(self.digits.trim_end_matches('0').len().max(1));
        }
        self
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        let sizes = (self.exponent, &self.digits).cmp(&(other.exponent, &other.digits));
        self.sign.cmp(&other.sign).then(if self.sign.is_lt() { sizes.reverse() } else { sizes })
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (digits, length) = (&self.digits, self.digits.len() as i64);
        f.write_str(if self.sign.is_lt() { "-" } else { "" })?;
        match self.exponent {
            exponent @ -4..0 => write!(f, "0.{}{digits}", "0".repeat((-1 - exponent) as usize)),
            exponent if (0..length - 1).contains(&exponent) => {
                let (whole, part) = digits.split_at(exponent as usize + 1);
                write!(f, "{whole}.{part}")
            }
            exponent if exponent == length - 1 || self.is_exact && (0..20).contains(&exponent) => {
                write!(f, "{digits}{}", "0".repeat((exponent + 1 - length) as usize))
            }
            exponent if length == 1 => write!(f, "{digits}e{exponent}"),
            exponent => write!(f, "{}.{}e{exponent}", &digits[..1], &digits[1..]),
        }
    }
}
