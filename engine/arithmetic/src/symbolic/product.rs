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
    if count == 1 {
        return f.iter().map(|(_, c)| c.try_into().unwrap_or(0)).collect();
    }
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

struct Factor<'a> {
    terms: &'a PackedTerms,
    /// `count` for each term.
    limbs: Vec<i64>,
    count: usize,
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
    fn add(&mut self, a: Factor, b: Factor) {
        let (a, b) = if a.count <= b.count { (a, b) } else { (b, a) };
        match (a.count, b.count) {
            (1, 1) => self.add_with::<1, 1>(a, b),
            (1, 2) => self.add_with::<1, 2>(a, b),
            (2, 2) => self.add_with::<2, 2>(a, b),
            (2, 3) => self.add_with::<2, 3>(a, b),
            (3, 3) => self.add_with::<3, 3>(a, b),
            (3, 4) => self.add_with::<3, 4>(a, b),
            (4, 4) => self.add_with::<4, 4>(a, b),
            _ => self.add_with::<0, 0>(a, b),
        }
    }

    /// `A` and `B` are the counts of limbs, which unrolls their loops, or 0 for any.
    fn add_with<const A: usize, const B: usize>(&mut self, a: Factor, b: Factor) {
        let Self { cells, width, dense, places } = self;
        let (left, right) = if A == 0 { (a.count, b.count) } else { (A, B) };
        let add = |cells: &mut [i128], xs: &[i64], ys: &[i64]| {
            let (cells, xs, ys) = (&mut cells[..left + right - 1], &xs[..left], &ys[..right]);
            for (at, &x) in xs.iter().enumerate() {
                for (sum, &y) in cells[at..].iter_mut().zip(ys) {
                    *sum += i128::from(x) * i128::from(y);
                }
            }
        };
        let (lefts, rights) = (a.limbs.chunks_exact(left), || b.limbs.chunks_exact(right));
        let Some(first) = *dense else {
            for ((key, _), xs) in a.terms.iter().zip(lefts) {
                for ((other, _), ys) in b.terms.iter().zip(rights()) {
                    let place = *places.entry(key + other).or_insert_with(|| {
                        cells.extend(std::iter::repeat_n(0, *width));
                        cells.len() - *width
                    });
                    add(&mut cells[place..], xs, ys);
                }
            }
            return;
        };
        let least = b.terms.iter().map(|term| term.0).min().unwrap_or(0);
        let offsets = Vec::from_iter(b.terms.iter().map(|term| (term.0 - least) as usize * *width));
        for ((key, _), xs) in a.terms.iter().zip(lefts) {
            let row = &mut cells[(key + least - first) as usize * *width..];
            for (&offset, ys) in offsets.iter().zip(rights()) {
                add(&mut row[offset..], xs, ys);
            }
        }
    }

    fn terms(self, bits: u32) -> Vec<(u128, BigInt)> {
        let term = |(key, place): (u128, usize)| {
            let (top, rest) = self.cells[place..][..self.width].split_last()?;
            let top = i64::try_from(*top).map_or_else(|_| BigInt::from(*top), BigInt::from);
            let sum = rest.iter().rev().fold(top, |high, &low| (high << bits) + low);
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
    let (dense, mut places) = (is_dense.then_some(first), FxHashMap::default());
    places.reserve(if is_dense { 0 } else { terms / 2 });
    let mut sums =
        Sums { cells: vec![0; if is_dense { cells as usize } else { 0 }], width, dense, places };
    let factor = |terms, count| Factor { terms, limbs: limbs_of(terms, count, bits), count };
    for (&[a, b], [left, right]) in pairs.into_iter().zip(counts) {
        sums.add(factor(a, left), factor(b, right));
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
