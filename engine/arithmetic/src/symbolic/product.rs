//! Long products over Z, by Kronecker's substitution. A monomial and the number of a limb of its
//! coefficient become one word, so a product of terms is an addition and a machine product.

use super::polynomial::trimmed;
use super::{Degrees, Symbolic};
use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};
use rustc_hash::FxHashMap;

/// With longer coefficients, the product of big integers is faster.
const MOST_LIMBS: u64 = 8;
/// The most sums that are held in an array.
const MOST_CELLS: u64 = 1 << 23;

/// Each limb that is not zero, with its key.
fn packed(f: &Symbolic, strides: &[u64], bits: u64) -> Vec<(u64, i64)> {
    let (mut limbs, mask) = (Vec::new(), (BigInt::from(1) << bits) - 1);
    for (degrees, c) in f.terms() {
        let key: u64 = degrees.iter().zip(strides).map(|(&e, stride)| u64::from(e) * stride).sum();
        for limb in 0..c.bits().div_ceil(bits) {
            let size = BigInt::to_i64(&(c.abs() >> (limb * bits) & &mask)).unwrap_or(0);
            limbs.extend(
                (size != 0).then(|| (key + limb, if c.is_negative() { -size } else { size })),
            );
        }
    }
    limbs
}

/// The sums that are not zero, by decreasing key.
fn convolution(a: &[(u64, i64)], b: &[(u64, i64)], cells: u64) -> Vec<(u64, i128)> {
    let product = |x: i64, y: i64| i128::from(x) * i128::from(y);
    if cells <= MOST_CELLS.min(4 * (a.len() * b.len()) as u64) {
        let mut sums = vec![0; cells as usize];
        for &(left, x) in a {
            let row = &mut sums[left as usize..];
            b.iter().for_each(|&(right, y)| row[right as usize] += product(x, y));
        }
        let all = sums.into_iter().enumerate().rev().filter(|sum| sum.1 != 0);
        return all.map(|(key, sum)| (key as u64, sum)).collect();
    }
    let mut sums = FxHashMap::<u64, i128>::default();
    for &(left, x) in a {
        b.iter().for_each(|&(right, y)| *sums.entry(left + right).or_default() += product(x, y));
    }
    let mut sums = Vec::from_iter(sums.into_iter().filter(|sum| sum.1 != 0));
    sums.sort_unstable_by_key(|sum| std::cmp::Reverse(sum.0));
    sums
}

/// The decreasing terms of the product, some of which may be zero. `None` if a key would not fit, or
/// the coefficients are long.
pub(super) fn by_words(a: &Symbolic, b: &Symbolic) -> Option<Vec<(Degrees, BigInt)>> {
    let summands = MOST_LIMBS * a.terms().len().min(b.terms().len()) as u64;
    let bits = u64::from(126 - summands.checked_ilog2()?) / 2;
    let limbs = |f: &Symbolic| f.terms().iter().map(|term| term.1.bits().div_ceil(bits)).max();
    let [left, right] = [a, b].map(|f| limbs(f).filter(|&limbs| limbs <= MOST_LIMBS));
    let (limbs, mut strides) = (left? + right? - 1, vec![0; a.width().max(b.width())]);
    let mut cells = limbs;
    for (symbol, stride) in strides.iter_mut().enumerate().rev() {
        let degree = a.degree(symbol).checked_add(b.degree(symbol))?;
        (*stride, cells) = (cells, cells.checked_mul(u64::from(degree) + 1)?);
    }
    let sums = convolution(&packed(a, &strides, bits), &packed(b, &strides, bits), cells);
    let term = |parts: &[(u64, i128)]| {
        let mut rest = parts[0].0;
        let digit = |stride: &u64| {
            let exponent = rest / stride;
            rest %= stride;
            exponent as u32
        };
        let shifted = parts.iter().map(|(key, sum)| BigInt::from(*sum) << (key % limbs * bits));
        (
            trimmed(strides.iter().map(digit).collect()),
            shifted.reduce(|a, b| a + b).unwrap_or_default(),
        )
    };
    Some(sums.chunk_by(|a, b| a.0 / limbs == b.0 / limbs).map(term).collect())
}
