//! Sparse polynomials over a finite field.

use crate::kernel::{Arithmetic, Field};
use crate::symbolic::Degrees;
use crate::univariate::{Poly, Polys};
use std::ops::Range;

/// Terms that decrease in lex order, each with an exponent for every variable.
pub(super) type Sparse<F> = Vec<(Degrees, <F as Arithmetic>::Value)>;

pub(super) fn degree<V>(f: &[(Degrees, V)], variable: usize) -> usize {
    f.iter().map(|term| term.0[variable]).max().unwrap_or(0) as usize
}

pub(super) fn sorted<V>(mut f: Vec<(Degrees, V)>) -> Vec<(Degrees, V)> {
    f.sort_unstable_by(|a, b| b.0.cmp(&a.0));
    f
}

pub(super) fn monic<F: Field>(field: &F, mut f: Sparse<F>) -> Sparse<F> {
    if let Some(inverse) = f.first().and_then(|lead| field.inv(lead.1)) {
        f.iter_mut().for_each(|term| term.1 = field.mul(term.1, inverse));
    }
    f
}

/// In the first variable.
pub(super) fn from_dense<F: Field>(f: &[F::Value]) -> Sparse<F> {
    let terms = f.iter().enumerate().rev().filter(|term| !F::is_zero(*term.1));
    terms.map(|(e, &c)| (Degrees::from_slice(&[e as u32]), c)).collect()
}

/// The value of each monomial's part in these `variables`.
pub(super) fn monomial_values<F: Field>(
    field: &F,
    f: &[(Degrees, F::Value)],
    point: &[F::Value],
    variables: Range<usize>,
) -> Vec<F::Value> {
    let mut values = vec![field.one(); f.len()];
    for variable in variables {
        let powers = field.powers(point[variable], degree(f, variable) + 1);
        for (value, term) in values.iter_mut().zip(f).filter(|pair| pair.1.0[variable] > 0) {
            *value = field.mul(*value, powers[term.0[variable] as usize]);
        }
    }
    values
}

/// The sum of the terms times their `weights`, as a polynomial in `variable` alone.
pub(super) fn gathered<F: Field>(
    polys: &Polys<F>,
    f: &Sparse<F>,
    weights: &[F::Value],
    variable: usize,
) -> Poly<F> {
    let mut sums = vec![F::Sum::default(); degree(f, variable) + 1];
    for ((degrees, c), &weight) in f.iter().zip(weights) {
        polys.field.accumulate(&mut sums[degrees[variable] as usize], *c, weight);
    }
    polys.trimmed(sums.into_iter().map(|sum| polys.field.reduce_sum(sum)).collect())
}

/// `f` with the values of `point` for all variables but the first.
pub(super) fn along_first<F: Field>(
    polys: &Polys<F>,
    f: &Sparse<F>,
    point: &[F::Value],
) -> Poly<F> {
    gathered(polys, f, &monomial_values(polys.field, f, point, 1..point.len()), 0)
}

pub(super) fn value<F: Field>(field: &F, f: &Sparse<F>, point: &[F::Value]) -> F::Value {
    let coefficients = Vec::from_iter(f.iter().map(|term| term.1));
    field.dot(&coefficients, &monomial_values(field, f, point, 0..point.len()))
}

/// `f` with the last value of `point` for its last variable.
pub(super) fn without_last<F: Field>(field: &F, f: &Sparse<F>, point: &[F::Value]) -> Sparse<F> {
    let last = point.len() - 1;
    let powers = field.powers(point[last], degree(f, last) + 1);
    let term = |same: &[(Degrees, F::Value)]| {
        let mut sum = F::Sum::default();
        same.iter().for_each(|(e, c)| field.accumulate(&mut sum, *c, powers[e[last] as usize]));
        (Degrees::from_slice(&same[0].0[..last]), field.reduce_sum(sum))
    };
    let terms = f.chunk_by(|a, b| a.0[..last] == b.0[..last]).map(term);
    terms.filter(|term| !F::is_zero(term.1)).collect()
}
