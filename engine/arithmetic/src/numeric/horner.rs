//! The value of an integer polynomial at a ball.

use super::ball::{Ball, LOG_ZERO, round_up, shifted, size_of_sum};
use num_bigint::BigInt;
use num_traits::Zero;

/// A term by repeated squaring takes as long as so many steps of Horner's rule, for each bit of its degree.
const SPARSE: usize = 6;

pub fn derivative(f: &[BigInt]) -> Vec<BigInt> {
    (0u32..).zip(f).skip(1).map(|(degree, coefficient)| coefficient * degree).collect()
}

/// An upper bound on the size of the largest term of `f`, at points up to this size.
pub(super) fn largest_term(f: &[BigInt], size: f64) -> f64 {
    let terms = f.iter().enumerate().filter(|(_, coefficient)| !coefficient.is_zero());
    round_up(
        terms.map(|(degree, c)| c.bits() as f64 + degree as f64 * size).fold(LOG_ZERO, f64::max),
    )
}

/// An upper bound on the size of the derivative of `f`, at points up to this size.
pub(super) fn derivative_bound(f: &[BigInt], size: f64) -> f64 {
    largest_term(f.get(1..).unwrap_or_default(), size) + 2.0 * (f.len() as f64).log2()
}

/// A ball that holds `f(x)`. Rounding adds an error of size about `error` to what the radius of `x`
/// causes.
///
/// Each step of Horner's rule keeps just the bits that this needs, allowing for the later products
/// by `x`.
pub fn value(f: &[BigInt], x: &Ball, error: f64) -> Ball {
    let (f, size) =
        (&f[..f.iter().rposition(|c| !c.is_zero()).map_or(0, |top| top + 1)], x.upper());
    if size == LOG_ZERO || f.len() <= 1 {
        return f.first().cloned().unwrap_or_default().into();
    }
    let slope = derivative_bound(f, size);
    let (spread, most_terms) = (slope + x.radius, f.len() / (SPARSE * f.len().ilog2() as usize));
    let present = || f.iter().zip(0..).filter(|term| !term.0.is_zero());
    if present().nth(most_terms).is_none() {
        // A radius makes the products round. It is the one that would cause the error allowed.
        let blurred =
            x.clone().widened((error.max(spread - 4.0).max(-1e9) - slope - 6.0).min(size - 64.0));
        return present().fold(BigInt::ZERO.into(), |sum: Ball, (c, e)| {
            sum.add(&blurred.power(e).mul(&c.clone().into()))
        });
    }
    let each = error.max(spread - 4.0).max(-1e9) - (f.len() as f64).log2() - 2.0;
    let (mut re, mut im, mut exponent) = (BigInt::ZERO, BigInt::ZERO, 0);
    for (degree, coefficient) in f.iter().enumerate().rev() {
        let unit = (each - degree as f64 * size).floor() as i64;
        if x.im.is_zero() {
            re *= &x.re;
        } else {
            (re, im) = (&re * &x.re - &im * &x.im, re * &x.im + im * &x.re);
        }
        for part in [&mut re, &mut im] {
            match exponent + x.exponent - unit {
                by @ 0.. => *part <<= by.unsigned_abs(),
                by => *part >>= by.unsigned_abs(),
            }
        }
        re += shifted(coefficient, -unit);
        exponent = unit;
    }
    Ball { re, im, exponent, radius: LOG_ZERO }
        .widened(size_of_sum(spread, each + (f.len() as f64).log2() + 2.0))
}

/// The value at an exact point, with the precision raised until `bits` bits are right or the error
/// is down to size `floor`. The first try allows an error of size `guess`. A value of exactly zero
/// is recognised.
pub(super) fn accurate_value(f: &[BigInt], x: &Ball, bits: f64, guess: f64, floor: f64) -> Ball {
    // The value is a multiple of 2^grain, so anything smaller is zero.
    let grain = (x.exponent.min(0) * f.len() as i64) as f64;
    let top = largest_term(f, x.upper().max(-1e9));
    let mut error = guess.min(top - bits - 8.0);
    loop {
        error = error.max(floor).max(grain - bits - 8.0);
        let found = value(f, x, error);
        if found.accuracy() >= bits || error <= floor {
            return found;
        } else if found.upper() < grain {
            return BigInt::ZERO.into();
        }
        error = found
            .lower()
            .map_or(error - (top - error).max(64.0), |size| (size - bits - 4.0).min(error - 4.0));
    }
}
