//! Quotients of polynomials in the parameters, in lowest terms.

use super::{Degrees, Ground, Symbolic};
use crate::kernel::{Field, Kernel};
use crate::multivariate::Multivariate;
use crate::univariate::{Poly, Polys};
use crate::with_large_field;
use num_bigint::BigInt;
use staircase_runtime::{Error, Result};
use std::collections::BTreeMap;

/// The highest degree of a dense image.
const MOST_DEGREE: u32 = 1 << 22;

fn without_common_monomial(parts: [Symbolic; 2]) -> [Symbolic; 2] {
    let all = parts.iter().flat_map(Symbolic::terms).map(|term| term.0.clone());
    let least = |a: Degrees, b: Degrees| a.iter().zip(b).map(|(&a, b)| a.min(b)).collect();
    let Some(common) = all.reduce(least).filter(|own| own.iter().any(|&e| e > 0)) else {
        return parts;
    };
    parts.map(|f| {
        Symbolic::new(f.into_terms().map(|(mut degrees, c)| {
            degrees.iter_mut().zip(&common).for_each(|(own, less)| *own -= less);
            (degrees, c)
        }))
    })
}

/// The terms of a polynomial in one symbol, by their monomials in the others.
type Slices<'a> = BTreeMap<Degrees, Vec<(usize, &'a BigInt)>>;

fn slices(f: &Symbolic, symbol: usize, width: usize) -> Slices<'_> {
    let mut slices = Slices::new();
    for (degrees, c) in f.terms() {
        let mut others = degrees.clone();
        others.resize(width, 0);
        let exponent = std::mem::take(&mut others[symbol]) as usize;
        slices.entry(others).or_default().push((exponent, c));
    }
    slices
}

/// `cancel` over a prime field where one part has only `symbol`, by Euclid's algorithm.
fn by_euclid<F: Field>(field: &F, parts: [Slices; 2], symbol: usize) -> [Symbolic; 2] {
    let polys = Polys { field, kernel: Kernel::best() };
    let dense = |terms: &Vec<(usize, &BigInt)>| {
        let length = terms.iter().map(|term| term.0 + 1).max().unwrap_or(0);
        let mut f: Poly<F> = vec![F::Value::default(); length];
        terms.iter().for_each(|&(exponent, c)| f[exponent] = field.integer(c));
        f
    };
    let all = parts.iter().flat_map(Slices::values).map(dense);
    let common = all.reduce(|a, b| polys.gcd(&a, &b)).unwrap_or_default();
    parts.map(|slices| {
        let mut terms = Vec::new();
        for (mut degrees, slice) in slices {
            for (exponent, c) in (0..).zip(polys.quotient(&dense(&slice), &common)) {
                degrees[symbol] = exponent;
                terms.extend((!F::is_zero(c)).then(|| (degrees.clone(), field.code(c).into())));
            }
        }
        Symbolic::new(terms)
    })
}

/// The symbol of a polynomial that has just one.
fn only_symbol(f: &Symbolic) -> Option<usize> {
    let mut present = (0..f.width()).filter(|&symbol| f.degree(symbol) > 0);
    present.next().filter(|_| present.next().is_none())
}

/// Two coprime polynomials with the same quotient. Neither of `parts` is zero.
pub(super) fn cancel(ground: &Ground, parts: [Symbolic; 2]) -> Result<[Symbolic; 2]> {
    if parts[0] == parts[1] {
        return Ok([Symbolic::one(), Symbolic::one()]);
    }
    let parts = without_common_monomial(parts);
    if parts.iter().any(|f| f.terms().len() == 1) {
        return Ok(parts);
    } else if parts.iter().any(|f| f.total_degree() > MOST_DEGREE.into()) {
        let why = format!("a degree in the parameters is past the limit of {MOST_DEGREE}");
        return Err(Error::Limit(why));
    }
    // The points of a small prime lie in an extension, which one symbol does not need.
    if let Some(prime) = ground.prime_field().galois()
        && let Some(symbol) = parts.iter().find_map(only_symbol)
    {
        let width = parts[0].width().max(parts[1].width());
        let sliced = parts.each_ref().map(|f| slices(f, symbol, width));
        let length = |(f, own): (&Symbolic, &Slices)| own.len() * f.degree(symbol) as usize;
        if parts.iter().zip(&sliced).map(length).all(|own| own <= MOST_DEGREE as usize) {
            let kernel = Kernel::best();
            return Ok(with_large_field!(&prime, kernel, |field| by_euclid(field, sliced, symbol)));
        }
    }
    let (prime_field, variables) = (ground.prime_field(), ground.symbols().len());
    let ring = Multivariate { ground: &prime_field, variables, go_on: &|| Ok(()) };
    let [a, b] = parts.each_ref().map(|f| ground.normalised(f.clone()));
    let [_, a, b] = ring.gcd(&a, &b)?;
    let scales = [parts[0].lead() * b.lead(), parts[1].lead() * a.lead()];
    Ok([ground.residues(a.times(&scales[0])), ground.residues(b.times(&scales[1]))])
}

impl Ground {
    /// The gcd of two polynomials in the parameters, up to a number: it is `normalised`.
    pub fn gcd(&self, a: &Symbolic, b: &Symbolic) -> Result<Symbolic> {
        let [a, b] = [a, b].map(|f| self.residues(f.clone()));
        if a.is_zero() || b.is_zero() {
            return Ok(self.normalised(&a + &b));
        }
        let cofactor = self.fraction(a.clone(), b)?.numerator;
        Ok(self.normalised(self.fraction(a, cofactor)?.numerator))
    }
}
