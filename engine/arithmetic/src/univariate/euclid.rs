//! Resultants and discriminants by Euclid's algorithm. The usual steps are pseudo-divisions, which
//! need no inversion.
//!
//! A polynomial's degree is its length less one, even if its last coefficient is zero. The result
//! is the determinant of the Sylvester matrix for those degrees, so it is right at points and
//! primes where a leading coefficient vanishes.

use super::division::divide;
use super::half_gcd::{self, half_gcd_degree};
use crate::kernel::{Field, Ratio};
use staircase_runtime::{Context, Result};

/// The estimated time of `resultant` for these degrees, in nanoseconds.
pub fn resultant_cost<F: Field>(degrees: [usize; 2]) -> f64 {
    let (low, high) = (degrees[0].min(degrees[1]), degrees[0].max(degrees[1]));
    high as f64 * (60.0 + F::PRODUCT_COST * low.min(half_gcd_degree::<F>()) as f64)
}

/// The resultant of two non-empty polynomials, as a fraction. Where the denominator is zero modulo
/// a prime of a batch, the caller must compute again with that prime alone.
pub fn resultant<F: Field>(
    field: &F,
    mut a: Vec<F::Value>,
    mut b: Vec<F::Value>,
    context: &Context,
) -> Result<Ratio<F>> {
    let mut negative = false;
    if a.len() < b.len() {
        negative = (a.len() - 1) * (b.len() - 1) % 2 == 1;
        std::mem::swap(&mut a, &mut b);
    }
    let (zero, one) = (F::Value::default(), field.one());
    // Scaling `a` by s scales the resultant by s^deg b, so `scale` joins the denominator each
    // time that the smaller degree falls.
    let (mut numerator, mut denominator, mut scale) = (one, one, one);
    while b.len() > 1 {
        context.check_cancelled()?;
        let (n, m) = (a.len() - 1, b.len() - 1);
        let (top, lead) = (a[n], b[m]);
        if F::is_zero(lead) {
            numerator = field.mul(numerator, top);
            b.pop();
            denominator = field.mul(denominator, scale);
            continue;
        }
        if m >= half_gcd_degree::<F>() && F::LANES == 1 && !F::is_zero(top) {
            numerator = field.mul(numerator, half_gcd::resultant(field, a, b, context)?);
            denominator = field.mul(denominator, field.power(scale, m as u64));
            return Ok([if negative { field.neg(numerator) } else { numerator }, denominator]);
        }
        if n == m + 1 {
            let square = field.mul(lead, lead);
            let linear = field.neg(field.mul(lead, top));
            let constant = field.cross([top, b[m - 1]], [field.neg(lead), a[m]]);
            a[0] = field.cross([square, a[0]], [constant, b[0]]);
            field.combine(&mut a[1..m], [square, constant, linear], [&b[1..], &b]);
            (numerator, scale) = (field.mul(numerator, square), field.mul(scale, square));
        } else if n == m {
            field.combine(&mut a[..m], [lead, field.neg(top), zero], [&b, &b]);
            (numerator, scale) = (field.mul(numerator, lead), field.mul(scale, lead));
        } else if divide(field, &mut a, &b, context.kernel()).is_some() {
            numerator = field.mul(numerator, field.power(lead, (n - m + 1) as u64));
        } else {
            return Ok([zero, zero]);
        }
        negative ^= m * (n - m + 1) % 2 == 1;
        a.resize(m, zero);
        denominator = field.mul(denominator, scale);
        std::mem::swap(&mut a, &mut b);
    }
    numerator = field.mul(numerator, field.power(b[0], a.len() as u64 - 1));
    Ok([if negative { field.neg(numerator) } else { numerator }, denominator])
}

/// The discriminant of a polynomial of degree at least 1, as a fraction like that of `resultant`.
pub fn discriminant<F: Field>(
    field: &F,
    mut f: Vec<F::Value>,
    context: &Context,
) -> Result<Ratio<F>> {
    let (one, mut factor) = (field.one(), field.one());
    // If the leading coefficient is zero, the discriminant is the square of the next coefficient
    // times the discriminant for one degree less.
    while f.len() > 2 && f.pop_if(|top| F::is_zero(*top)).is_some() {
        factor = field.mul(factor, field.mul(f[f.len() - 1], f[f.len() - 1]));
    }
    let degree = f.len() - 1;
    if degree == 1 {
        return Ok([factor, one]);
    }
    let (lead, mut derivative) = (f[degree], f[1..].to_vec());
    let mut exponent = F::Value::default();
    for coefficient in &mut derivative {
        exponent = field.cross([exponent, one], [one, one]);
        *coefficient = field.mul(*coefficient, exponent);
    }
    let [numerator, denominator] = resultant(field, f, derivative, context)?;
    let factor = if degree % 4 >= 2 { field.neg(factor) } else { factor };
    Ok([field.mul(numerator, factor), field.mul(denominator, lead)])
}
