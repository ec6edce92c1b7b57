//! From the interpolated coefficients to a polynomial in the user's ring.

use super::interpolator::{Candidate, Interpolator};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;
use staircase_arithmetic::field::prime;
use staircase_arithmetic::symbolic::Kind;
use staircase_polynomials::packed::{Encoding, Layout};
use staircase_polynomials::{Coefficients, Monomials, Polynomial, Ring, System};
use staircase_runtime::{Error, Result};
use std::sync::Arc;

/// The indices of the monomials, in decreasing order of the ring.
fn decreasing(ring: &Ring, monomials: &Monomials) -> Result<Vec<u32>> {
    let mut layout = Layout::new(Arc::new(Encoding::new(ring, None)?));
    let keys = loop {
        match layout.pack_all(monomials) {
            Ok(keys) => break keys,
            Err(_) => layout = layout.widened()?,
        }
    };
    let (mut numbers, words) = (Vec::from_iter(0..monomials.len() as u32), layout.words());
    layout.sort(&mut numbers, &|monomial| &keys[monomial as usize * words..][..words]);
    numbers.reverse();
    Ok(numbers)
}

/// Drops zero terms, restores the parameters that were not interpolated, and divides by the
/// denominator.
pub(super) fn system(interpolator: &Interpolator, candidate: Candidate) -> Result<System> {
    let (Candidate { scheme, mut coefficients, .. }, field) = (candidate, &interpolator.ring.field);
    if let Some(order) = field.galois().map(|galois| BigInt::from(galois.order())) {
        coefficients.iter_mut().for_each(|c| *c = c.mod_floor(&order));
    }
    let (mut monomials, mut positions, mut whole) = (Monomials::default(), Vec::new(), true);
    if let Some(support) = scheme.support() {
        support.each(&|position| !coefficients[position].is_zero(), &mut |position, powers| {
            let powers = interpolator.parameter_map.expand(powers);
            whole &= powers.is_some();
            monomials.push(powers.unwrap_or_default(), 0);
            positions.push(position);
        });
    }
    if !whole {
        return Err(Error::Failed("internal error: a term breaks the input's grading".into()));
    }
    let order = decreasing(&interpolator.ring, &monomials)?;
    let numbers = order.iter().map(|&m| std::mem::take(&mut coefficients[positions[m as usize]]));
    let coefficients = match field.kind() {
        Kind::Word(p) => Coefficients::Modular(numbers.map(|c| prime::reduce(&c, p)).collect()),
        Kind::Finite(_) => Coefficients::Finite(numbers.map(|c| c.into_parts().1).collect()),
        _ => Coefficients::in_lowest_terms(numbers.collect(), &interpolator.denominator),
    };
    let polynomials = vec![Polynomial { monomials: order, coefficients }];
    Ok(System { ring: interpolator.ring.clone(), rank: None, monomials, polynomials })
}
