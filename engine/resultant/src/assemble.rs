//! From the interpolated coefficients to a polynomial in the user's ring.

use super::Resultant;
use super::candidate::{Candidate, Lifted};
use super::interpolator::Interpolator;
use crate::interpolate::Scheme;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};
use staircase_arithmetic::field::prime;
use staircase_arithmetic::symbolic::Kind;
use staircase_polynomials::packed::{Encoding, Layout};
use staircase_polynomials::{Coefficients, Monomials, Polynomial, Ring, System};
use staircase_runtime::{Error, Evidence, Result};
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

/// The terms of a result.
pub(super) struct Terms {
    monomials: Monomials,
    /// The numbers of the monomials, in decreasing order.
    order: Vec<u32>,
    /// Where the scheme has the coefficient of each, in the same order.
    pub positions: Vec<usize>,
}

impl Terms {
    /// Drops zero terms, and restores the parameters that were not interpolated. `None` if a term
    /// breaks the input's grading.
    pub fn new(
        interpolator: &Interpolator,
        scheme: &Scheme,
        is_zero: &dyn Fn(usize) -> bool,
    ) -> Result<Option<Self>> {
        let (mut monomials, mut positions, mut whole) = (Monomials::default(), Vec::new(), true);
        if let Some(support) = scheme.support() {
            support.each(&|position| !is_zero(position), &mut |position, powers| {
                let powers = interpolator.parameter_map.expand(powers);
                whole &= powers.is_some();
                monomials.push(powers.unwrap_or_default(), 0);
                positions.push(position);
            });
        }
        if !whole {
            return Ok(None);
        }
        let order = decreasing(&interpolator.ring, &monomials)?;
        let positions = order.iter().map(|&monomial| positions[monomial as usize]).collect();
        Ok(Some(Self { monomials, order, positions }))
    }

    fn with(self, ring: &Ring, coefficients: Coefficients) -> System {
        let polynomials = vec![Polynomial { monomials: self.order, coefficients }];
        System { ring: ring.clone(), rank: None, monomials: self.monomials, polynomials }
    }
}

/// The integer result over the denominator, in the user's field.
fn system(
    interpolator: &Interpolator,
    scheme: &Scheme,
    mut integers: Vec<BigInt>,
) -> Result<System> {
    let field = &interpolator.ring.field;
    if let Some(order) = field.galois().map(|galois| BigInt::from(galois.order())) {
        integers.iter_mut().for_each(|c| *c = c.mod_floor(&order));
    }
    let terms = Terms::new(interpolator, scheme, &|position| integers[position].is_zero())?;
    let broken = || Error::Failed("internal error: a term breaks the input's grading".into());
    let terms = terms.ok_or_else(broken)?;
    let numbers = terms.positions.iter().map(|&position| std::mem::take(&mut integers[position]));
    let coefficients = match field.kind() {
        Kind::Word(p) => Coefficients::Modular(numbers.map(|c| prime::reduce(&c, p)).collect()),
        Kind::Finite(_) => Coefficients::Finite(numbers.map(|c| c.into_parts().1).collect()),
        _ => Coefficients::in_lowest_terms(numbers.collect(), &interpolator.denominator),
    };
    Ok(terms.with(&interpolator.ring, coefficients))
}

pub(super) fn resultant(interpolator: &Interpolator, candidate: Candidate) -> Result<Resultant> {
    let evidence = if candidate.proved { Evidence::Proved } else { Evidence::Checked };
    let (polynomial, digits) = match candidate.lifted {
        Lifted::Integers(all) => (system(interpolator, &candidate.scheme, all)?, Vec::new()),
        Lifted::Digits(terms, digits) => {
            let (numerators, denominator) = (vec![BigInt::one(); terms.order.len()], One::one());
            let ones = Coefficients::Rational { numerators, denominator };
            (terms.with(&interpolator.ring, ones), digits)
        }
    };
    Ok(Resultant { polynomial, evidence, digits })
}
