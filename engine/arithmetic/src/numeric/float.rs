//! Complex numbers with the precision of a double and any exponent.

use super::ball::Ball;
use num_bigint::BigInt;
use std::ops::{Add, Mul, Sub};

/// Exponents move in steps of this many bits, so that they are usually equal.
const STEP: i64 = 200;
const UP: f64 = f64::from_bits((1023 + STEP as u64) << 52);
const DOWN: f64 = 1.0 / UP;

/// (re + i im) 2^(STEP scale). The squared size of re + i im is between `DOWN` and `UP`, or zero.
#[derive(Clone, Copy, Debug)]
pub(super) struct Float {
    re: f64,
    im: f64,
    scale: i64,
}

impl Float {
    pub const ZERO: Self = Self { re: 0.0, im: 0.0, scale: i64::MIN / 4 };
    pub const ONE: Self = Self { re: 1.0, im: 0.0, scale: 0 };

    #[inline(always)]
    fn norm(self) -> f64 {
        self.re * self.re + self.im * self.im
    }

    #[inline(always)]
    fn new(re: f64, im: f64, scale: i64) -> Self {
        let plain = Self { re, im, scale };
        if (DOWN..=UP).contains(&plain.norm()) { plain } else { plain.rescaled() }
    }

    #[cold]
    fn rescaled(self) -> Self {
        match self.norm() {
            norm if norm > UP && norm.is_finite() => {
                Self::new(self.re * DOWN, self.im * DOWN, self.scale + 1)
            }
            norm if norm > 0.0 && norm < DOWN => {
                Self::new(self.re * UP, self.im * UP, self.scale - 1)
            }
            _ => Self::ZERO,
        }
    }

    /// The number of this size, a base-2 logarithm, and this angle.
    pub fn polar(size: f64, angle: f64) -> Self {
        let scale = (size / STEP as f64).round();
        let length = (size - scale * STEP as f64).exp2();
        Self::new(length * angle.cos(), length * angle.sin(), scale as i64)
    }

    pub fn size(self) -> f64 {
        self.norm().log2() / 2.0 + STEP as f64 * self.scale as f64
    }

    pub fn angle(self) -> f64 {
        self.im.atan2(self.re)
    }

    /// A key that sorts by size, and is cheaper than `size`.
    #[inline(always)]
    pub fn sort_key(self) -> (i64, u64) {
        (self.scale, self.norm().to_bits())
    }

    /// The reciprocal, or zero for zero.
    #[inline(always)]
    pub fn inverse(self) -> Self {
        let factor = 1.0 / self.norm();
        Self::new(self.re * factor, -self.im * factor, -self.scale)
    }

    /// The centre of the ball, rounded.
    pub fn near(ball: &Ball) -> Self {
        if ball.size() == f64::NEG_INFINITY {
            return Self::ZERO;
        }
        let scale = (ball.size() / STEP as f64).round() as i64;
        let [re, im] = ball.approximately(STEP * scale);
        Self::new(re, im, scale)
    }

    /// An exact ball at this number, cut to 60 bits.
    pub fn to_ball(self) -> Ball {
        if self.norm() == 0.0 {
            return BigInt::ZERO.into();
        }
        let shift = (self.norm().log2() / 2.0) as i32 - 60;
        let [re, im] =
            [self.re, self.im].map(|part| BigInt::from((part * 2f64.powi(-shift)) as i64));
        Ball { im, ..Ball::dyadic(re, i64::from(shift) + STEP * self.scale) }
    }
}

/// Points of moderate size, as plain doubles for the vector unit.
pub(super) struct PlainPoints {
    re: Vec<f64>,
    im: Vec<f64>,
}

impl PlainPoints {
    const LANES: usize = 8;
    /// The gaps that a lane multiplies before it is scaled again. Each is from 2^-32 to 2^13.
    const RUN: usize = 14;

    /// `None` if they are few, or one is over 2^12 in size.
    pub fn new(points: impl Iterator<Item = Float>) -> Option<Self> {
        let plain = |x: Float| (x.scale == 0 && x.size() <= 12.0).then_some((x.re, x.im));
        let (re, im): (Vec<f64>, Vec<f64>) = points.map(plain).collect::<Option<_>>()?;
        (re.len() > Self::LANES * Self::RUN).then_some(Self { re, im })
    }

    /// The product of the gaps from one point to the others, and the size of the least. Each gap
    /// has 32 correct bits. `None` if one is too small for that.
    #[inline(always)]
    pub fn gaps(&self, own: usize) -> Option<(Float, f64)> {
        const LANES: usize = PlainPoints::LANES;
        let (x, y) = (self.re[own], self.im[own]);
        let (mut product, mut least) = (Float::ONE, [f64::INFINITY; LANES]);
        for others in [0..own, own + 1..self.re.len()] {
            let [re, im] =
                [&self.re, &self.im].map(|all| all[others.clone()].chunks(LANES * Self::RUN));
            for (re, im) in re.zip(im) {
                let (mut a, mut b) = ([1.0; LANES], [0.0; LANES]);
                let mut step = |lane: usize, re: f64, im: f64| {
                    let (c, d) = (x - re, y - im);
                    let norm = c * c + d * d;
                    least[lane] = if norm < least[lane] { norm } else { least[lane] };
                    (a[lane], b[lane]) = (a[lane] * c - b[lane] * d, a[lane] * d + b[lane] * c);
                };
                let ((re, last_re), (im, last_im)) =
                    (re.as_chunks::<LANES>(), im.as_chunks::<LANES>());
                for (re, im) in re.iter().zip(im) {
                    for lane in 0..LANES {
                        step(lane, re[lane], im[lane]);
                    }
                }
                (0..last_re.len()).for_each(|lane| step(lane, last_re[lane], last_im[lane]));
                let lanes: [_; LANES] = std::array::from_fn(|lane| Float::new(a[lane], b[lane], 0));
                let halves = lanes.as_chunks::<4>().0.iter().map(|&[a, b, c, d]| a * b * (c * d));
                product = halves.fold(product, Mul::mul);
            }
        }
        let nearest = least.into_iter().fold(f64::INFINITY, f64::min).log2() / 2.0;
        (nearest >= (x.hypot(y).log2() - 16.0).max(-32.0)).then_some((product, nearest))
    }
}

impl Add for Float {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        if self.scale == other.scale {
            return Self::new(self.re + other.re, self.im + other.im, self.scale);
        }
        let (large, small) = if self.scale > other.scale { (self, other) } else { (other, self) };
        match large.scale - small.scale {
            1 => Self::new(large.re + small.re * DOWN, large.im + small.im * DOWN, large.scale),
            _ => large,
        }
    }
}

impl Sub for Float {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + Self { re: -other.re, im: -other.im, ..other }
    }
}

impl Mul for Float {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let re = self.re * other.re - self.im * other.im;
        Self::new(re, self.re * other.im + self.im * other.re, self.scale + other.scale)
    }
}
