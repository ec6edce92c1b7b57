//! Two kinds of complex ball: quick ones in doubles, and those of any precision.

use num_bigint::BigInt;
use num_traits::{Float, ToPrimitive};
use staircase_arithmetic::numeric::Ball;

/// The result of each operation holds every result for the numbers in its operands.
pub trait Enclosure: Clone {
    /// It holds `ball` over 2^`unit`.
    fn of(ball: &Ball, unit: i64) -> Self;
    /// The reverse. `None` if it is out of range.
    fn ball(&self, unit: i64) -> Option<Ball>;
    fn add(&self, other: &Self) -> Self;
    fn sub(&self, other: &Self) -> Self;
    fn mul(&self, other: &Self) -> Self;
    /// An upper bound on the absolute value, or not a number.
    fn bound(&self) -> f64;
    /// An exact number near it, with about so many bits.
    fn near(&self, bits: f64) -> Self;
    /// An exact number near its reciprocal.
    fn near_reciprocal(&self, bits: f64) -> Option<Self>;
}

/// The exact value of a finite double.
pub fn dyadic(number: f64) -> Ball {
    let (mantissa, exponent, sign) = number.integer_decode();
    Ball::dyadic(BigInt::from(mantissa) * sign, if mantissa == 0 { 0 } else { exponent.into() })
}

/// From two exact real balls.
pub fn complex(re: &Ball, im: &Ball) -> Ball {
    re.add(&Ball { re: BigInt::ZERO, im: im.re.clone(), ..*im })
}

/// `part` times 2^`exponent`, to within two units in the last place, or 2^-1000.
pub fn double(part: &BigInt, exponent: i64) -> f64 {
    let cut = part.bits().saturating_sub(64);
    libm::scalbn(
        (part >> cut).to_f64().unwrap_or(f64::NAN),
        (exponent + cut as i64).clamp(-4000, 4000) as i32,
    )
}

/// At least 2^`size`.
fn power_above(size: f64) -> f64 {
    libm::exp2(size) * (1.0 + 1e-9) + UNDERFLOW
}

/// This exceeds the relative error of the few roundings in any operation below.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// And this their error near zero.
const UNDERFLOW: f64 = 1e-290;

#[derive(Clone, Copy)]
pub struct Disc {
    re: f64,
    im: f64,
    radius: f64,
}

impl Disc {
    /// `size` bounds the numbers that were rounded on the way to the centre.
    #[inline(always)]
    fn rounded(re: f64, im: f64, radius: f64, size: f64) -> Self {
        Self { re, im, radius: (radius + ROUNDING * size) * (1.0 + 2.0 * ROUNDING) + UNDERFLOW }
    }

    /// It holds the numbers within `radius` of any that rounds to this one.
    pub fn around(re: f64, im: f64, radius: f64) -> Self {
        Self::rounded(re, im, radius, re.abs() + im.abs())
    }

    pub fn may_be_zero(&self) -> bool {
        self.size() <= 2.0 * self.radius || !self.bound().is_finite()
    }

    #[inline(always)]
    fn size(&self) -> f64 {
        self.re.abs() + self.im.abs()
    }
}

impl Enclosure for Disc {
    fn of(ball: &Ball, unit: i64) -> Self {
        let [re, im] = [&ball.re, &ball.im].map(|part| double(part, ball.exponent - unit));
        Self::around(re, im, power_above(ball.radius - unit as f64))
    }

    fn ball(&self, unit: i64) -> Option<Ball> {
        let centre =
            self.bound().is_finite().then(|| complex(&dyadic(self.re), &dyadic(self.im)))?;
        Some(
            Ball { exponent: centre.exponent + unit, ..centre }
                .widened(libm::log2(self.radius) + 1e-6 + unit as f64),
        )
    }

    #[inline(always)]
    fn add(&self, other: &Self) -> Self {
        let (re, im) = (self.re + other.re, self.im + other.im);
        Self::rounded(re, im, self.radius + other.radius, re.abs() + im.abs())
    }

    #[inline(always)]
    fn sub(&self, other: &Self) -> Self {
        self.add(&Self { re: -other.re, im: -other.im, ..*other })
    }

    #[inline(always)]
    fn mul(&self, other: &Self) -> Self {
        let (a, b) = (self, other);
        let radius = a.size() * b.radius + (b.size() + b.radius) * a.radius;
        Self::rounded(
            a.re * b.re - a.im * b.im,
            a.re * b.im + a.im * b.re,
            radius,
            a.size() * b.size(),
        )
    }

    #[inline(always)]
    fn bound(&self) -> f64 {
        (self.size() + self.radius) * (1.0 + ROUNDING)
    }

    #[inline(always)]
    fn near(&self, _: f64) -> Self {
        Self { radius: 0.0, ..*self }
    }

    fn near_reciprocal(&self, _: f64) -> Option<Self> {
        let scale = 1.0 / (self.re * self.re + self.im * self.im);
        scale.is_finite().then_some(Self { re: self.re * scale, im: -self.im * scale, radius: 0.0 })
    }
}

impl Enclosure for Ball {
    fn of(ball: &Ball, unit: i64) -> Self {
        Self { exponent: ball.exponent - unit, radius: ball.radius - unit as f64, ..ball.clone() }
    }

    fn ball(&self, unit: i64) -> Option<Ball> {
        Some(Self::of(self, -unit))
    }

    fn add(&self, other: &Self) -> Self {
        Ball::add(self, other)
    }

    fn sub(&self, other: &Self) -> Self {
        Ball::sub(self, other)
    }

    fn mul(&self, other: &Self) -> Self {
        Ball::mul(self, other)
    }

    fn bound(&self) -> f64 {
        power_above(self.upper())
    }

    fn near(&self, bits: f64) -> Self {
        let excess = self.re.bits().max(self.im.bits()) as i64 - bits as i64;
        self.rounded(self.exponent + excess.max(0)).centre()
    }

    fn near_reciprocal(&self, bits: f64) -> Option<Self> {
        Some(Self::from(BigInt::from(1)).div(&self.centre(), bits)?.centre())
    }
}
