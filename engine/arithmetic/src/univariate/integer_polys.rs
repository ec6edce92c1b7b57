//! Dense polynomials over Z, with the constant first.

use super::{Poly, Polys};
use crate::kernel::Field;
use crate::symbolic::Symbolic;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

pub(super) fn product(a: &[BigInt], b: &[BigInt]) -> Vec<BigInt> {
    let mut product = vec![BigInt::ZERO; (a.len() + b.len()).saturating_sub(1)];
    for (shift, a) in a.iter().enumerate().filter(|term| !term.1.is_zero()) {
        product[shift..].iter_mut().zip(b).for_each(|(sum, b)| *sum += a * b);
    }
    product
}

/// The quotient and the remainder, with `digit` giving each coefficient of the quotient from the
/// leading one of what is left.
fn divide(
    a: &[BigInt],
    b: &[BigInt],
    digit: impl Fn(&BigInt) -> Option<BigInt>,
) -> Option<[Vec<BigInt>; 2]> {
    let (mut rest, mut quotient) = (a.to_vec(), Vec::new());
    let tail = Vec::from_iter(b.split_last()?.1.iter().enumerate().filter(|t| !t.1.is_zero()));
    while let Some(shift) = rest.len().checked_sub(b.len()) {
        let next = digit(&rest.pop()?)?;
        if !next.is_zero() {
            tail.iter().for_each(|&(at, b)| rest[shift + at] -= &next * b);
        }
        quotient.push(next);
    }
    quotient.reverse();
    Some([quotient, rest])
}

pub(super) fn exact_quotient(a: &[BigInt], b: &[BigInt]) -> Option<Vec<BigInt>> {
    let lead = b.last()?;
    let [quotient, rest] = divide(a, b, |top| top.is_multiple_of(lead).then(|| top / lead))?;
    rest.iter().all(Zero::is_zero).then_some(quotient)
}

/// The remainder of `a` times a power of the leading coefficient of `b`, and that power.
pub fn pseudo_remainder(a: &[BigInt], b: &[BigInt]) -> (Vec<BigInt>, BigInt) {
    let lead = b.last().cloned().unwrap_or_default();
    let scale = lead.pow((a.len() + 1).saturating_sub(b.len()) as u32);
    let scaled = Vec::from_iter(a.iter().map(|c| c * &scale));
    let [_, rest] = divide(&scaled, b, |top| Some(top / &lead)).unwrap_or_default();
    (rest, scale)
}

pub(super) fn reduced(f: &[BigInt], modulus: &BigInt) -> Vec<BigInt> {
    f.iter().map(|c| c.mod_floor(modulus)).collect()
}

/// The quotient and the remainder by a monic `b`, modulo a number.
pub(super) fn divide_modulo(a: &[BigInt], b: &[BigInt], modulus: &BigInt) -> [Vec<BigInt>; 2] {
    let [quotient, rest] = divide(a, b, |top| Some(top.mod_floor(modulus))).unwrap_or_default();
    [quotient, reduced(&rest, modulus)]
}

/// Without its content, and with a positive leading coefficient.
pub(super) fn primitive_part(f: &[BigInt]) -> Vec<BigInt> {
    Symbolic::univariate(f.iter().cloned()).primitive().dense()
}

pub(super) fn image<F: Field>(polys: &Polys<F>, f: &[BigInt]) -> Poly<F> {
    polys.trimmed(f.iter().map(|c| polys.field.integer(c)).collect())
}
