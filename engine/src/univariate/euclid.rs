//! Sylvester's determinant by Euclid's algorithm, with no inversion in its usual steps.
//!
//! A polynomial's degree is its length less one, whatever its last coefficient, so the result is
//! right at points and primes where a leading coefficient vanishes.

use super::division::divide;
use super::half_gcd;
use crate::kernel::{Field, Ratio};
use crate::{Context, Result};

/// The degree from which the half-gcd is faster, in one lane.
fn half_gcd_degree<F: Field>() -> usize {
    (8000.0 * F::LANES as f64 / F::PRODUCT_COST) as usize
}

/// About the nanoseconds for polynomials of these degrees.
pub(crate) fn resultant_cost<F: Field>(degrees: [usize; 2]) -> f64 {
    let (low, high) = (degrees[0].min(degrees[1]), degrees[0].max(degrees[1]));
    high as f64 * (60.0 + F::PRODUCT_COST * low.min(half_gcd_degree::<F>()) as f64)
}

/// Neither is empty. The denominator is zero in a lane that must be done alone.
pub(crate) fn resultant<F: Field>(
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
    let (mut above, mut below, mut scale) = (one, one, one);
    while b.len() > 1 {
        context.proceed()?;
        let (n, m) = (a.len() - 1, b.len() - 1);
        let (top, lead) = (a[n], b[m]);
        if F::is_zero(lead) {
            above = field.mul(above, top);
            b.pop();
            below = field.mul(below, scale);
            continue;
        }
        if m >= half_gcd_degree::<F>() && F::LANES == 1 && !F::is_zero(top) {
            above = field.mul(above, half_gcd::resultant(field, a, b, context)?);
            below = field.mul(below, field.power(scale, m as u64));
            return Ok([if negative { field.neg(above) } else { above }, below]);
        }
        if n == m + 1 {
            let square = field.mul(lead, lead);
            let linear = field.neg(field.mul(lead, top));
            let constant = field.cross([top, b[m - 1]], [field.neg(lead), a[m]]);
            a[0] = field.cross([square, a[0]], [constant, b[0]]);
            field.combine(&mut a[1..m], [square, constant, linear], [&b[1..], &b]);
            (above, scale) = (field.mul(above, square), field.mul(scale, square));
        } else if n == m {
            field.combine(&mut a[..m], [lead, field.neg(top), zero], [&b, &b]);
            (above, scale) = (field.mul(above, lead), field.mul(scale, lead));
        } else if divide(field, &mut a, &b, context.kernel()).is_some() {
            above = field.mul(above, field.power(lead, (n - m + 1) as u64));
        } else {
            return Ok([zero, zero]);
        }
        negative ^= m * (n - m + 1) % 2 == 1;
        a.resize(m, zero);
        below = field.mul(below, scale);
        std::mem::swap(&mut a, &mut b);
    }
    above = field.mul(above, field.power(b[0], a.len() as u64 - 1));
    Ok([if negative { field.neg(above) } else { above }, below])
}

/// The degree is at least 1.
pub(crate) fn discriminant<F: Field>(
    field: &F,
    mut f: Vec<F::Value>,
    context: &Context,
) -> Result<Ratio<F>> {
    let (one, mut factor) = (field.one(), field.one());
    // With a root at infinity, it is the square of the next coefficient times the lower one.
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
    let [above, below] = resultant(field, f, derivative, context)?;
    let factor = if degree % 4 >= 2 { field.neg(factor) } else { factor };
    Ok([field.mul(above, factor), field.mul(below, lead)])
}
