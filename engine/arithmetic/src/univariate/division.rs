//! Division with remainder.

use super::product;
use crate::kernel::{Field, Kernel};

/// Division uses Newton's iteration once a coefficient of the quotient would take this many
/// nanoseconds per prime by the schoolbook rule.
const NEWTON_COST: f64 = 4000.0;

/// Drops leading zero coefficients.
pub(super) fn trim<F: Field>(f: &mut Vec<F::Value>) {
    while f.pop_if(|top| F::is_zero(*top)).is_some() {}
}

/// `target -= source`.
pub(super) fn subtract<F: Field>(field: &F, target: &mut Vec<F::Value>, source: &[F::Value]) {
    target.resize(target.len().max(source.len()), F::Value::default());
    field.add_multiple(target, field.neg(field.one()), source);
    trim::<F>(target);
}

/// `target += factor * a * b`, where `a` is usually very short.
pub(super) fn add_product<F: Field>(
    field: &F,
    target: &mut Vec<F::Value>,
    (factor, [a, b]): (F::Value, [&[F::Value]; 2]),
    kernel: Kernel,
) {
    target.resize(target.len().max(a.len() + b.len()), F::Value::default());
    if a.len() > 16 {
        field.add_multiple(target, factor, &product(field, [a, b], usize::MAX, kernel));
    } else {
        for (shift, &own) in a.iter().enumerate() {
            field.add_multiple(&mut target[shift..], field.mul(factor, own), b);
        }
    }
    trim::<F>(target);
}

/// `target -= a * b`.
pub(super) fn subtract_product<F: Field>(
    field: &F,
    target: &mut Vec<F::Value>,
    factors: [&[F::Value]; 2],
    kernel: Kernel,
) {
    add_product(field, target, (field.neg(field.one()), factors), kernel);
}

/// The first `count` terms of the power series 1/f by Newton's iteration, given the `first`.
pub(super) fn reciprocal<F: Field>(
    field: &F,
    f: &[F::Value],
    first: F::Value,
    count: usize,
    kernel: Kernel,
) -> Vec<F::Value> {
    let mut inverse = vec![first];
    while inverse.len() < count {
        let (known, next) = (inverse.len(), count.min(2 * inverse.len()));
        let error = product(field, [f, &inverse], next, kernel);
        let error = error.get(known..).unwrap_or_default();
        let correction = product(field, [error, &inverse], next - known, kernel);
        inverse.extend(correction.into_iter().map(|term| field.neg(term)));
        inverse.resize(next, F::Value::default());
    }
    inverse
}

/// Leaves the trimmed remainder in `a`, and gives the quotient. `None` unless the last
/// coefficient of `b` is a unit.
pub(super) fn divide<F: Field>(
    field: &F,
    a: &mut Vec<F::Value>,
    b: &[F::Value],
    kernel: Kernel,
) -> Option<Vec<F::Value>> {
    let (&lead, tail) = b.split_last()?;
    let (inverse, count) = (field.inv(lead)?, a.len().saturating_sub(tail.len()));
    let mut quotient = vec![F::Value::default(); count];
    if count <= 8 {
        for shift in (0..count).rev() {
            quotient[shift] = field.mul(a[shift + tail.len()], inverse);
            field.add_multiple(&mut a[shift..], field.neg(quotient[shift]), tail);
        }
        a.truncate(tail.len());
        trim::<F>(a);
        return Some(quotient);
    }
    let top = |f: &[F::Value]| f.iter().rev().take(count).copied().collect::<Vec<_>>();
    if count.min(b.len()) as f64 * F::PRODUCT_COST >= NEWTON_COST * F::TRANSFORM_COST {
        let series = reciprocal(field, &top(b), inverse, count, kernel);
        quotient = top(&product(field, [&top(a), &series], count, kernel));
    } else {
        let reversed = top(tail);
        for shift in (0..count).rev() {
            let known = field.neg(field.dot(&quotient[shift + 1..], &reversed));
            quotient[shift] = field.cross([a[shift + tail.len()], inverse], [known, inverse]);
        }
    }
    a.truncate(tail.len());
    subtract(field, a, &product(field, [&quotient, b], tail.len(), kernel));
    Some(quotient)
}
