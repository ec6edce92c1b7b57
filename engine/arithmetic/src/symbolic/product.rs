//! Long products over Z. A monomial is one number, by Kronecker's substitution, and a coefficient is
//! cut into limbs. So a product of terms is an addition and a few machine products.

use super::polynomial::trimmed;
use super::{Degrees, Symbolic};
use num_bigint::{BigInt, Sign};
use num_traits::Zero;
use rustc_hash::FxHashMap;

/// With longer coefficients, the product of big integers is faster.
const MOST_LIMBS: usize = 8;
/// The most sums that are held in an array.
const MOST_CELLS: u128 = 1 << 23;

/// Terms in any order. Their monomials are numbers that add when they multiply.
pub type PackedTerms = [(u128, BigInt)];

/// The same number of limbs for each coefficient, lowest first and with its sign.
fn limbs_of(f: &PackedTerms, count: usize, bits: u32) -> Vec<i64> {
    let mut limbs = Vec::with_capacity(f.len() * count);
    for (_, c) in f {
        let (mut words, mut pending, mut filled) = (c.iter_u64_digits(), 0u128, 0);
        for _ in 0..count {
            if filled < bits {
                pending |= u128::from(words.next().unwrap_or(0)) << filled;
                filled += 64;
            }
            let size = pending as i64 & ((1 << bits) - 1);
            limbs.push(if c.sign() == Sign::Minus { -size } else { size });
            (pending, filled) = (pending >> bits, filled - bits);
        }
    }
    limbs
}

/// The sums of the limbs of each monomial of a result.
struct Sums {
    cells: Vec<i128>,
    /// The cells of one monomial.
    width: usize,
    /// The monomial of the first cells, if every later one has its cells in turn.
    dense: Option<u128>,
    places: FxHashMap<u128, usize>,
}

impl Sums {
    /// `a` and `b` have each monomial, and its limbs.
    fn add(&mut self, (a, left): (&PackedTerms, &[i64]), (b, right): (&PackedTerms, &[i64])) {
        let (Self { cells, width, dense, places }, count) = (self, right.len() / b.len());
        let (lefts, product) = (left.chunks_exact(left.len() / a.len()), |x: i64, y: i64| {
            i128::from(x) * i128::from(y)
        });
        let Some(first) = *dense else {
            for ((key, _), xs) in a.iter().zip(lefts) {
                for ((other, _), ys) in b.iter().zip(right.chunks_exact(count)) {
                    let place = *places.entry(key + other).or_insert_with(|| {
                        cells.resize(cells.len() + *width, 0);
                        cells.len() - *width
                    });
                    for (at, &x) in (place..).zip(xs) {
                        cells[at..].iter_mut().zip(ys).for_each(|(sum, &y)| *sum += product(x, y));
                    }
                }
            }
            return;
        };
        let least = b.iter().map(|term| term.0).min().unwrap_or(0);
        let cell = |offset: u128| offset as usize * *width;
        let places = b.iter().flat_map(|term| (cell(term.0 - least)..).take(count));
        let right = Vec::from_iter(places.zip(right.iter().copied()).filter(|limb| limb.1 != 0));
        for ((key, _), xs) in a.iter().zip(lefts) {
            for (start, &x) in (cell(key + least - first)..).zip(xs).filter(|limb| *limb.1 != 0) {
                let row = &mut cells[start..];
                right.iter().for_each(|&(at, y)| row[at] += product(x, y));
            }
        }
    }

    fn terms(self, bits: u32) -> Vec<(u128, BigInt)> {
        let term = |(key, place): (u128, usize)| {
            let (top, rest) = self.cells[place..][..self.width].split_last()?;
            let sum = rest.iter().rev().fold(BigInt::from(*top), |high, &low| (high << bits) + low);
            (!sum.is_zero()).then_some((key, sum))
        };
        let Some(first) = self.dense else {
            return self
                .places
                .iter()
                .map(|(&key, &place)| (key, place))
                .filter_map(term)
                .collect();
        };
        let all = self.cells.chunks_exact(self.width).enumerate().rev();
        let present = all.filter(|(_, own)| own.iter().any(|&sum| sum != 0));
        present.filter_map(|(at, _)| term((first + at as u128, at * self.width))).collect()
    }
}

/// The sum of the products of the pairs. No sum of two monomials may pass 2^128.
pub fn sum_of_products(pairs: &[[&PackedTerms; 2]]) -> Vec<(u128, BigInt)> {
    let pairs = Vec::from_iter(pairs.iter().filter(|[a, b]| !a.is_empty() && !b.is_empty()));
    if let [[[(key, c)], long] | [long, [(key, c)]]] = &pairs[..] {
        return long.iter().map(|(own, other)| (key + own, c * other)).collect();
    }
    let summands: usize = pairs.iter().map(|[a, b]| a.len().min(b.len())).sum();
    let bits = (126 - (MOST_LIMBS * summands + 1).ilog2()) / 2;
    let count = |f: &PackedTerms| {
        f.iter().map(|term| term.1.bits()).fold(1, u64::max).div_ceil(bits.into()) as usize
    };
    let counts = Vec::from_iter(pairs.iter().map(|pair| pair.map(count)));
    let products: usize = pairs.iter().map(|[a, b]| a.len() * b.len()).sum();
    let terms: usize = pairs.iter().map(|[a, b]| a.len() + b.len()).sum();
    let most = if products < 4 * terms { 1 } else { MOST_LIMBS };
    if counts.as_flattened().iter().any(|&count| count > most) {
        let mut sums = FxHashMap::<u128, BigInt>::default();
        for [a, b] in pairs {
            for (left, x) in *a {
                b.iter().for_each(|(right, y)| *sums.entry(left + right).or_default() += x * y);
            }
        }
        return sums.into_iter().filter(|sum| !sum.1.is_zero()).collect();
    }
    let keys = |f: &PackedTerms| {
        f.iter().fold([u128::MAX, 0], |[least, most], term| [least.min(term.0), most.max(term.0)])
    };
    let (mut first, mut last) = (u128::MAX, 0);
    for [[a, b], [c, d]] in pairs.iter().map(|pair| pair.map(keys)) {
        (first, last) = (first.min(a + c), last.max(b + d));
    }
    let width = counts.iter().map(|[a, b]| a + b - 1).fold(1, usize::max);
    let cells = last.saturating_sub(first).saturating_add(1).saturating_mul(width as u128);
    let is_dense = cells <= MOST_CELLS.min(4 * (products * width) as u128);
    let (dense, places) = (is_dense.then_some(first), FxHashMap::default());
    let mut sums =
        Sums { cells: vec![0; if is_dense { cells as usize } else { 0 }], width, dense, places };
    for (&[a, b], [left, right]) in pairs.into_iter().zip(counts) {
        let (a, b) = ((a, &limbs_of(a, left, bits)[..]), (b, &limbs_of(b, right, bits)[..]));
        if a.0.len() < b.0.len() { sums.add(a, b) } else { sums.add(b, a) }
    }
    sums.terms(bits)
}

/// The decreasing terms of the product. `None` if a monomial would not fit a number.
pub(super) fn by_numbers(a: &Symbolic, b: &Symbolic) -> Option<Vec<(Degrees, BigInt)>> {
    let (mut strides, mut cells) = (vec![0; a.width().max(b.width())], 1u64);
    for (symbol, stride) in strides.iter_mut().enumerate().rev() {
        let degree = a.degree(symbol).checked_add(b.degree(symbol))?;
        (*stride, cells) = (cells, cells.checked_mul(u64::from(degree) + 1)?);
    }
    let packed = |(degrees, c): &(Degrees, BigInt)| {
        let key: u64 = degrees.iter().zip(&strides).map(|(&e, stride)| u64::from(e) * stride).sum();
        (key.into(), c.clone())
    };
    let [a, b] = [a, b].map(|f| Vec::from_iter(f.terms().iter().map(packed)));
    let mut terms = sum_of_products(&[[&a, &b]]);
    terms.sort_unstable_by_key(|term| std::cmp::Reverse(term.0));
    let term = |(key, c): (u128, BigInt)| {
        let mut rest = key as u64;
        let digit = |stride: &u64| {
            let exponent = rest / stride;
            rest %= stride;
            exponent as u32
        };
        (trimmed(strides.iter().map(digit).collect()), c)
    };
    Some(terms.into_iter().map(term).collect())
}
