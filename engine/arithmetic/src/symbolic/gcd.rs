//! The multivariate gcd, over Z and over prime fields.
//!
//! A quotient of polynomials is a black box, and its sparse interpolation is in lowest terms. That
//! is confirmed by multiplying out.

use super::place::Evaluator;
use super::{BlackBox, Degrees, Fraction, Ground, Place, Symbolic, recover};
use crate::kernel::{Field, Kernel};
use crate::univariate::{Poly, Polys};
use crate::with_large_field;
use num_bigint::BigInt;
use staircase_runtime::task::Needs;
use staircase_runtime::wire::wire;
use staircase_runtime::{Context, Error, Result};
use std::collections::BTreeMap;

const ATTEMPTS: u64 = 12;
/// The highest degree of a dense image.
const MOST_DEGREE: u32 = 1 << 22;

struct Quotient(Fraction);

wire!(struct Quotient { 0 });

impl BlackBox for Quotient {
    const NAME: &str = "gcd";

    fn inputs(&self) -> Vec<&Fraction> {
        vec![&self.0]
    }

    fn lengths(&self) -> Vec<usize> {
        vec![1]
    }

    fn needs(&self) -> Needs {
        Needs::default()
    }

    fn outputs<F: Field>(
        &self,
        _: &F,
        inputs: &[F::Value],
        _: &Context,
    ) -> Result<Option<Vec<Vec<F::Value>>>> {
        Ok(Some(vec![inputs.to_vec()]))
    }
}

/// `f` with values for all symbols but one, unless its degree in that one drops.
fn along<F: Field>(field: &F, f: &Symbolic, symbol: usize, place: &Place) -> Option<Poly<F>> {
    let mut terms = vec![Vec::new(); f.degree(symbol) as usize + 1];
    f.terms()
        .iter()
        .for_each(|term| terms[*term.0.get(symbol).unwrap_or(&0) as usize].push(term.clone()));
    let slices: Vec<Fraction> = terms.into_iter().map(|own| Symbolic::new(own).into()).collect();
    let mut point: Vec<_> = place.point.iter().map(|code| field.element(code)).collect();
    point[symbol] = field.one();
    let image = Evaluator::new(field, &Vec::from_iter(&slices)).at(&point)?;
    (!F::is_zero(*image.last()?)).then_some(image)
}

/// True is a proof: a common factor would keep its degree in some symbol.
fn are_coprime<F: Field>(field: &F, [a, b]: &[Symbolic; 2], place: &Place) -> bool {
    let polys = Polys { field, kernel: Kernel::best() };
    (0..place.point.len()).filter(|&at| a.degree(at).min(b.degree(at)) > 0).all(|symbol| {
        let images = along(field, a, symbol, place).zip(along(field, b, symbol, place));
        images.is_some_and(|(a, b)| polys.gcd(&a, &b).len() == 1)
    })
}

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
    // A place of a small prime lies in a long extension, which one symbol does not need.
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
    let place = ground.fixed_place();
    if with_large_field!(&place.galois, Kernel::best(), |field| are_coprime(field, &parts, place)) {
        return Ok(parts);
    }
    let ([above, below], context) = (parts, Context::new(1)?.for_tasks());
    for seed in 0..ATTEMPTS {
        let quotient = Quotient(Fraction { numerator: above.clone(), denominator: below.clone() });
        let found =
            recover(quotient, ground, seed, &context)?.into_iter().flatten().flatten().next();
        if let Some(Fraction { numerator, denominator }) = found
            && ground.is_zero(&(&(&numerator * &below) - &(&denominator * &above)))
        {
            return Ok([numerator, denominator]);
        }
    }
    Err(Error::Failed(format!("no gcd passed its check in {ATTEMPTS} attempts")))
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
