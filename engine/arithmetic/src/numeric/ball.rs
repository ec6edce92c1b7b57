//! Ball arithmetic: a complex number with a bound on its error.
//!
//! A size is the base-2 logarithm of an absolute value. Radii and bounds are sizes.

use num_bigint::{BigInt, BigUint, Sign};
use num_traits::{ToPrimitive, Zero};
use staircase_runtime::Result;
use staircase_runtime::wire::{Decoder, Encoder, Wire, require};
use std::cmp::Ordering;

/// The size of zero, and so the radius of an exact number.
pub(super) const LOG_ZERO: f64 = f64::NEG_INFINITY;
/// The guard bits that a centre keeps below its radius.
const GUARD_BITS: i64 = 12;

/// The disc around (re + i im) 2^exponent. A real number has a zero `im`, and costs no more for it.
#[derive(Clone, Debug, PartialEq)]
pub struct Ball {
    pub re: BigInt,
    pub im: BigInt,
    pub exponent: i64,
    /// The base-2 logarithm of the disc's radius.
    pub radius: f64,
}

impl Wire for Ball {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.re);
        out.put(&self.im);
        out.put(&(self.exponent, self.radius.to_bits()));
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let ((re, im), (exponent, radius)): (_, (i64, u64)) = input.take()?;
        let radius = f64::from_bits(radius);
        let is_near = radius == LOG_ZERO || (radius - exponent as f64).abs() < 1e6;
        require(exponent.unsigned_abs() < 1 << 31 && is_near).map(|()| Self {
            re,
            im,
            exponent,
            radius,
        })
    }
}

/// Raises a size by more than the rounding error of a few operations, so that it is an upper bound.
pub(super) fn round_up(size: f64) -> f64 {
    if size == LOG_ZERO { size } else { size + 1e-9 + size.abs() * 1e-14 }
}

/// An upper bound on the size of a sum of two numbers of sizes `a` and `b`.
pub(super) fn size_of_sum(a: f64, b: f64) -> f64 {
    let (low, high) = (a.min(b), a.max(b));
    if low == LOG_ZERO { high } else { round_up(high + (1.0 + (low - high).exp2()).log2()) }
}

pub(super) fn size_of_number(number: &BigUint) -> f64 {
    let mut limbs = number.iter_u64_digits().rev();
    let top = limbs.by_ref().take(2).fold(0.0, |high, limb| high * 2f64.powi(64) + limb as f64);
    top.log2() + 64.0 * limbs.len() as f64
}

/// `number * 2^by`, rounded down.
pub(super) fn shifted(number: &BigInt, by: i64) -> BigInt {
    if by >= 0 { number << by.unsigned_abs() } else { number >> by.unsigned_abs() }
}

impl From<BigInt> for Ball {
    #[inline]
    fn from(re: BigInt) -> Self {
        Self::dyadic(re, 0)
    }
}

impl Ball {
    /// The exact real number `re * 2^exponent`.
    #[inline]
    pub fn dyadic(re: BigInt, exponent: i64) -> Self {
        Self { re, im: BigInt::ZERO, exponent, radius: LOG_ZERO }
    }

    #[inline]
    pub fn is_exact(&self) -> bool {
        self.radius == LOG_ZERO
    }

    /// The size of the centre, to within a rounding error.
    pub fn size(&self) -> f64 {
        let [re, im] = [&self.re, &self.im].map(|part| size_of_number(part.magnitude()));
        size_of_sum(2.0 * re, 2.0 * im) / 2.0 + self.exponent as f64
    }

    /// An upper bound on the size of every number in the ball.
    pub fn upper(&self) -> f64 {
        size_of_sum(round_up(self.size()), self.radius)
    }

    /// A lower bound on the size, unless zero is within twice the radius.
    pub fn lower(&self) -> Option<f64> {
        let size = self.size();
        (size > self.radius + 1.0)
            .then(|| -round_up(-size - (1.0 - (self.radius - size).exp2()).log2()) - 1e-8)
    }

    /// The bits of the centre that are right.
    pub fn accuracy(&self) -> f64 {
        if self.is_exact() { f64::INFINITY } else { self.size() - self.radius }
    }

    /// The sign of a real number, if it is certain.
    pub fn sign(&self) -> Option<Ordering> {
        self.lower().map(|_| self.re.cmp(&BigInt::ZERO))
    }

    /// Compares the real parts of the centres.
    pub fn compare(&self, other: &Self) -> Ordering {
        let order = |x: &Self| x.re.bits() as i64 + x.exponent;
        match (self.re.sign(), other.re.sign()) {
            (a, b) if a != b || a == Sign::NoSign => a.cmp(&b),
            (Sign::Plus, _) if order(self) != order(other) => order(self).cmp(&order(other)),
            _ if order(self) != order(other) => order(other).cmp(&order(self)),
            _ => match self.exponent - other.exponent {
                0 => self.re.cmp(&other.re),
                by @ 1.. => shifted(&self.re, by).cmp(&other.re),
                by => self.re.cmp(&shifted(&other.re, -by)),
            },
        }
    }

    pub fn real_part(&self) -> Self {
        Self { re: self.re.clone(), im: BigInt::ZERO, ..*self }
    }

    pub fn imaginary_part(&self) -> Self {
        Self { re: self.im.clone(), im: BigInt::ZERO, ..*self }
    }

    pub fn conjugate(&self) -> Self {
        Self { re: self.re.clone(), im: -&self.im, ..*self }
    }

    pub fn centre(&self) -> Self {
        Self { radius: LOG_ZERO, ..self.clone() }
    }

    /// Rounds the centre to a multiple of 2^exponent, and adds the rounding error to the radius.
    pub fn rounded(&self, exponent: i64) -> Self {
        let by = self.exponent - exponent;
        let radius =
            if by < 0 { size_of_sum(self.radius, exponent as f64 + 0.5) } else { self.radius };
        Self { re: shifted(&self.re, by), im: shifted(&self.im, by), exponent, radius }
    }

    /// Adds an error of size `radius`, and drops the bits of the centre that are far below the
    /// error.
    pub fn widened(mut self, radius: f64) -> Self {
        self.radius = size_of_sum(self.radius, radius);
        match (self.radius as i64).saturating_sub(GUARD_BITS) {
            exponent if exponent > self.exponent => self.rounded(exponent),
            _ => self,
        }
    }

    pub fn add(&self, other: &Self) -> Self {
        let useful = (self.radius.max(other.radius) as i64).saturating_sub(GUARD_BITS);
        let exponent = self.exponent.min(other.exponent).max(useful);
        let (a, b) = (self.rounded(exponent), other.rounded(exponent));
        Self { re: a.re + b.re, im: a.im + b.im, exponent, radius: size_of_sum(a.radius, b.radius) }
    }

    pub fn sub(&self, other: &Self) -> Self {
        self.add(&Self { re: -&other.re, im: -&other.im, ..*other })
    }

    /// The exact product of the centres.
    pub(super) fn centres_product(&self, other: &Self) -> Self {
        let (a, b) = (self, other);
        let (re, im) = match b.im.is_zero() {
            true => (&a.re * &b.re, &a.im * &b.re),
            false if std::ptr::eq(a, b) => {
                ((&a.re + &a.im) * (&a.re - &a.im), (&a.re * &a.im) << 1u8)
            }
            false => (&a.re * &b.re - &a.im * &b.im, &a.re * &b.im + &a.im * &b.re),
        };
        Self { re, im, exponent: a.exponent + b.exponent, radius: LOG_ZERO }
    }

    pub fn mul(&self, other: &Self) -> Self {
        let radius = size_of_sum(
            round_up(self.upper() + other.radius),
            round_up(other.upper() + self.radius),
        );
        self.centres_product(other).widened(radius)
    }

    pub fn power(&self, exponent: u32) -> Self {
        match exponent {
            0 => BigInt::from(1).into(),
            1 => self.clone(),
            _ if exponent % 2 == 1 => self.power(exponent - 1).mul(self),
            _ => self.mul(self).power(exponent / 2),
        }
    }

    /// The quotient, to at most `bits` bits. `None` if the divisor may be zero.
    pub fn div(&self, other: &Self, bits: f64) -> Option<Self> {
        let lower = other.lower()?;
        let size = self.upper() - lower;
        if size == LOG_ZERO {
            return Some(BigInt::ZERO.into());
        }
        let radius =
            size_of_sum(round_up(self.radius - lower), round_up(size + other.radius - lower));
        let exponent = (radius.max(size - bits) as i64) - GUARD_BITS;
        let (dividend, divisor) = match other.im.is_zero() {
            true => (self.centre(), other.centre()),
            false => (
                self.centre().mul(&other.conjugate().centre()),
                other.centre().mul(&other.conjugate().centre()),
            ),
        };
        let by = dividend.exponent - divisor.exponent - exponent;
        let [re, im] = [&dividend.re, &dividend.im].map(|part| shifted(part, by) / &divisor.re);
        Some(Self { re, im, exponent, radius: size_of_sum(radius, exponent as f64 + 2.0) })
    }

    /// Whether it certainly lies within `other`.
    pub fn is_within(&self, other: &Self) -> bool {
        self.sub(&other.centre()).upper() < other.radius
    }

    /// The real and imaginary parts of the centre over 2^`unit`, which is about their size.
    pub(super) fn approximately(&self, unit: i64) -> [f64; 2] {
        let cut = (self.size() as i64).saturating_sub(self.exponent).saturating_sub(64).max(0);
        let scale = ((self.exponent + cut - unit) as f64).exp2();
        [&self.re, &self.im].map(|part| (part >> cut).to_f64().unwrap_or(0.0) * scale)
    }
}
