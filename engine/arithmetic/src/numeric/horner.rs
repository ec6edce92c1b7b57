//! The value of an integer polynomial at a ball, by Horner's rule from one non-zero term to the next.

use super::ball::{Ball, LOG_ZERO, round_up, shifted, size_of_sum};
use crate::field::squaring::power;
use num_bigint::BigInt;
use num_traits::Zero;

pub fn derivative(f: &[BigInt]) -> Vec<BigInt> {
    (0u32..).zip(f).skip(1).map(|(degree, coefficient)| coefficient * degree).collect()
}

/// The largest k over 1 with f = g(x^k), and that g.
pub(super) fn in_a_power(f: &[BigInt]) -> Option<(usize, Vec<BigInt>)> {
    let k = (0..f.len()).filter(|&degree| !f[degree].is_zero()).fold(0, num_integer::gcd);
    (k > 1).then(|| (k, f.iter().step_by(k).cloned().collect()))
}

/// The degrees and coefficients of the non-zero terms of a polynomial, from the highest.
pub struct Horner<'a>(Vec<(u32, &'a BigInt)>);

/// Rounds a centre down to a multiple of 2^`unit`.
fn round(x: &mut Ball, unit: i64) {
    for part in [&mut x.re, &mut x.im] {
        match x.exponent - unit {
            by @ 0.. => *part <<= by.unsigned_abs(),
            by => *part >>= by.unsigned_abs(),
        }
    }
    x.exponent = unit;
}

/// A power of the centre, with a relative error below 2^-`bits`.
fn rounded_power(x: &Ball, exponent: u32, bits: f64) -> Ball {
    // Each rounding is off by under 2^(2 - kept), and all together count for twice the exponent.
    let kept = (bits.max(8.0) + f64::from(exponent).log2()) as u64 + 6;
    power(BigInt::from(1).into(), x, exponent.into(), |a, b| {
        let mut product = a.centres_product(b);
        let excess = product.re.bits().max(product.im.bits()).saturating_sub(kept);
        let unit = product.exponent + excess as i64;
        round(&mut product, unit);
        product
    })
}

impl<'a> Horner<'a> {
    pub fn new(f: &'a [BigInt]) -> Self {
        Self((0..f.len() as u32).zip(f).rev().filter(|term| !term.1.is_zero()).collect())
    }

    /// About the products that a value takes.
    pub fn steps(&self) -> usize {
        self.0.len() + 2 * self.degree().max(1).ilog2() as usize
    }

    fn degree(&self) -> u32 {
        self.0.first().map_or(0, |term| term.0)
    }

    /// An upper bound on the size of the largest term over x^`lowest`, of those that this divides, at
    /// points up to this size.
    fn largest_from(&self, lowest: u32, size: f64) -> f64 {
        let terms = self.0.iter().take_while(|term| term.0 >= lowest);
        let sizes = terms.map(|&(degree, c)| c.bits() as f64 + f64::from(degree - lowest) * size);
        round_up(sizes.fold(LOG_ZERO, f64::max))
    }

    /// An upper bound on the size of the largest term, at points up to this size.
    pub(super) fn largest_term(&self, size: f64) -> f64 {
        self.largest_from(0, size)
    }

    /// The same for the derivative as a whole.
    pub(super) fn derivative_bound(&self, size: f64) -> f64 {
        self.largest_from(1, size) + 2.0 * f64::from(self.degree() + 1).log2()
    }

    /// A ball that holds the value. Rounding adds an error of size about `error` to what the radius
    /// of `x` causes.
    ///
    /// Each step keeps just the bits that this needs, allowing for the later products by `x`.
    pub fn value(&self, x: &Ball, error: f64) -> Ball {
        let size = x.upper();
        if size == LOG_ZERO || self.degree() == 0 {
            let constant = self.0.last().filter(|term| term.0 == 0);
            return constant.map(|term| term.1.clone()).unwrap_or_default().into();
        }
        let (spread, count) = (self.derivative_bound(size) + x.radius, self.0.len() + 1);
        let (log_count, mut last) = ((count as f64).log2(), None::<(u32, Ball)>);
        let each = error.max(spread - 4.0).max(-1e9) - log_count - 3.0;
        let (mut sum, mut above) = (Ball::from(BigInt::ZERO), self.degree());
        for (degree, coefficient) in self.0.iter().copied().chain([(0, &BigInt::ZERO)]) {
            match above - degree {
                0 if coefficient.is_zero() => break,
                0 => {}
                1 => sum = sum.centres_product(x),
                gap => {
                    // All the terms so far share the error of this power.
                    let bits = || self.largest_term(size) + log_count + 2.0 - each;
                    let known = last.take().filter(|last| last.0 == gap);
                    let known = known.unwrap_or_else(|| (gap, rounded_power(x, gap, bits())));
                    sum = sum.centres_product(&last.insert(known).1);
                }
            }
            let unit = (each - f64::from(degree) * size).floor() as i64;
            round(&mut sum, unit);
            sum.re += shifted(coefficient, -unit);
            above = degree;
        }
        sum.widened(size_of_sum(spread, each + log_count + 3.0))
    }

    /// The value at an exact point, with the precision raised until `bits` bits are right or the
    /// error is down to size `floor`. The first try allows an error of size `guess`. A value of
    /// exactly zero is recognised.
    pub(super) fn accurate_value(&self, x: &Ball, bits: f64, guess: f64, floor: f64) -> Ball {
        // The value is a multiple of 2^grain, so anything smaller is zero.
        let grain = (x.exponent.min(0) * i64::from(self.degree() + 1)) as f64;
        let top = self.largest_term(x.upper().max(-1e9));
        let mut error = guess.min(top - bits - 8.0);
        loop {
            error = error.max(floor).max(grain - bits - 8.0);
            let found = self.value(x, error);
            if found.accuracy() >= bits || error <= floor {
                return found;
            } else if found.upper() < grain {
                return BigInt::ZERO.into();
            }
            let blind = error - (top - error).max(64.0);
            error = found.lower().map_or(blind, |size| (size - bits - 4.0).min(error - 4.0));
        }
    }
}
