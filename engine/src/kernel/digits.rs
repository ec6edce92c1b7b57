//! Integer combinations of fixed big numbers, sixteen at a time, as a matrix product.

use super::Kernel;
use super::octet::{Lanes, Octet};
use super::tile::{Products, Target};
use std::array::from_fn;

pub(crate) const COMBINATIONS: usize = 16;
/// Numbers are taken this many at a time, and those of one group have one length.
pub(crate) const GROUP: usize = 32;

/// The digits of a number in base `2^bits`, lowest first and without end.
pub(crate) fn digits(limbs: impl IntoIterator<Item = u64>, bits: u32) -> impl Iterator<Item = i32> {
    let (mut limbs, mut pending, mut filled) = (limbs.into_iter(), 0u128, 0);
    std::iter::repeat_with(move || {
        if filled < bits {
            pending |= u128::from(limbs.next().unwrap_or(0)) << filled;
            filled += 64;
        }
        let digit = pending as i32 & i32::MAX >> (31 - bits);
        (pending, filled) = (pending >> bits, filled - bits);
        digit
    })
}

/// Sums over the integers, which the caller's bounds keep from overflowing.
struct Whole;

impl Target for Whole {
    type Sums = [Lanes; 2];

    #[inline(always)]
    fn direct(&self) -> usize {
        usize::MAX
    }

    #[inline(always)]
    fn fold<O: Octet>(&self, sum: O, _: usize) -> O {
        sum
    }

    #[inline(always)]
    fn add<O: Octet>(&self, [first, second]: [O; 2], sums: &mut [Lanes; 2]) {
        *sums = [O::load(&sums[0]).add(first).store(), O::load(&sums[1]).add(second).store()];
    }
}

/// For each digit position, each combination's sum of `multipliers[k] * numbers[k][position]`.
/// The caller's bounds keep these sums below 2^63.
pub(crate) fn combine_digits(
    kernel: Kernel,
    multipliers: &[[i32; COMBINATIONS]],
    numbers: &[Vec<[i32; 1]>],
) -> Vec<[i64; COMBINATIONS]> {
    let widen = |lanes: &[i32; 16]| from_fn(|half| Lanes(from_fn(|i| lanes[8 * half + i].into())));
    let length = numbers.iter().map(Vec::len).max().unwrap_or(0);
    let columns: Vec<u32> = (0..length as u32).collect();
    let mut sums = vec![[[Lanes::default(); 2]]; length];
    for (multipliers, numbers) in multipliers.chunks(GROUP).zip(numbers.chunks(GROUP)) {
        kernel.dispatch(Products {
            target: &Whole,
            sums: &mut sums,
            columns: &columns[..numbers[0].len()],
            factors: &multipliers.iter().map(|lanes| [widen(lanes)]).collect::<Vec<_>>(),
            rows: &numbers.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            start: 0,
        });
    }
    sums.iter().map(|[halves]| from_fn(|i| halves[i / 8].0[i % 8])).collect()
}
