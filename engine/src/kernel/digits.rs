//! Integer combinations of fixed big numbers, sixteen at a time, as a matrix product.
//!
//! Overflow: a multiplier is below 2^30 in size and a digit below 2^24, so `MOST_TERMS` products
//! stay below 2^62.

use super::Kernel;
use super::octet::Lanes;
use super::tile::{Moduli, Products};
use std::array::from_fn;

pub(crate) const COMBINATIONS: usize = 16;
pub(crate) const DIGIT_BITS: u32 = 24;
pub(crate) const MOST_TERMS: usize = 256;

/// For each digit position, each combination's sum of `multipliers[k] * numbers[k][position]`.
/// There are at most `MOST_TERMS` numbers, of at least `length` digits each.
pub(crate) fn combine_digits(
    kernel: Kernel,
    multipliers: &[[i32; COMBINATIONS]],
    numbers: &[&[[i32; 1]]],
    length: usize,
) -> Vec<[i64; COMBINATIONS]> {
    let widen = |lanes: &[i32; 16]| from_fn(|half| Lanes(from_fn(|i| lanes[8 * half + i].into())));
    let factors: Vec<[Lanes; 2]> = multipliers.iter().map(widen).collect();
    let mut sums = vec![[Lanes::default(); 2]; length];
    kernel.dispatch(Products {
        moduli: &Moduli { prime: Lanes::default(), inverse: Lanes::default(), small: true },
        sums: &mut sums,
        columns: &(0..length as u32).collect::<Vec<_>>(),
        factors: &factors,
        rows: numbers,
        start: 0,
    });
    sums.iter().map(|halves| from_fn(|i| halves[i / 8].0[i % 8])).collect()
}
