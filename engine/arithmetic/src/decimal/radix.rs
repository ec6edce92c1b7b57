//! Decimal digits of many big numbers at once.
//!
//! A number is the sum of its binary digits times powers of two. With those powers tabulated in
//! base 10^8, sixteen conversions are one matrix product.
//!
//! Overflow: `MOST_DIGITS` products of 2^26 and 10^8 stay below 2^63.

use super::smooth::{Odd, small_primes};
use crate::kernel::digits::{COMBINATIONS, GROUP, combine_digits, digits};
use num_bigint::BigUint;
use num_integer::Integer;
use staircase_runtime::Kernel;
use staircase_runtime::wire::{Decoder, Encoder, Wire, require, wire};
use std::borrow::Cow;

const BITS: u32 = 26;
pub(super) const BASE: u64 = 100_000_000;
const MOST_DIGITS: usize = 1280;
/// A longer number is first split at 10^(`SPLIT` * 2^k), which has fewer bits than the table.
const SPLIT: usize = 10_000;

pub struct Radix {
    pub kernel: Kernel,
    /// No number may be longer.
    pub bits: u64,
    powers_of_two: Vec<Vec<[i32; 1]>>,
    splits: Vec<BigUint>,
    /// Those that denominators are searched for.
    pub(super) primes: Vec<Odd>,
}

/// A part of a number that fits the table.
struct Piece<'a> {
    owner: usize,
    value: Cow<'a, BigUint>,
    /// The groups to fill with leading zeros; 0 for the highest piece.
    width: usize,
}

impl Radix {
    /// The limit on `bits` for a radix that is sent to a worker.
    pub const MOST_SHARED_BITS: u64 = 1 << 24;

    /// Ready for numbers of up to `bits` bits.
    pub fn new(kernel: Kernel, bits: u64) -> Self {
        let count = (bits.div_ceil(BITS.into()) as usize).min(MOST_DIGITS);
        let mut powers_of_two = vec![vec![[1]]];
        while powers_of_two.len() < count {
            let (mut next, mut carry) = (powers_of_two[powers_of_two.len() - 1].clone(), 0);
            for [digit] in &mut next {
                carry += (*digit as u64) << BITS;
                (*digit, carry) = ((carry % BASE) as i32, carry / BASE);
            }
            next.extend((carry > 0).then_some([carry as i32]));
            powers_of_two.push(next);
        }
        for group in powers_of_two.chunks_mut(GROUP) {
            let length = group[group.len() - 1].len();
            group.iter_mut().for_each(|power| power.resize(length, [0]));
        }
        let mut splits: Vec<BigUint> = Vec::new();
        while 33 * (SPLIT << splits.len()) as u64 / 10 < bits {
            splits.push(
                splits.last().map_or_else(|| BigUint::from(10u8).pow(SPLIT as u32), |s| s * s),
            );
        }
        Self { kernel, bits, powers_of_two, splits, primes: small_primes() }
    }

    /// Appends its parts, lowest first. The value is below the square of the split under `level`.
    fn split<'a>(&self, piece: Piece<'a>, level: usize, pieces: &mut Vec<Piece<'a>>) {
        let Some(level) = (0..level).rfind(|&level| *piece.value >= self.splits[level]) else {
            return pieces.push(piece);
        };
        let (Piece { owner, value, width }, low_width) = (piece, (SPLIT / 8) << level);
        let (high, low) = value.div_rem(&self.splits[level]);
        let high = Piece { owner, value: Cow::Owned(high), width: width.saturating_sub(low_width) };
        self.split(Piece { owner, value: Cow::Owned(low), width: low_width }, level, pieces);
        self.split(high, level, pieces);
    }

    pub fn convert<'a>(&self, numbers: impl Iterator<Item = Cow<'a, BigUint>>) -> Digits {
        let mut pieces = Vec::new();
        for (owner, value) in numbers.enumerate() {
            self.split(Piece { owner, value, width: 0 }, self.splits.len(), &mut pieces);
        }
        let count = pieces.last().map_or(0, |piece| piece.owner + 1);
        let (mut groups, mut ends) = (Vec::new(), vec![0; count + 1]);
        for pieces in pieces.chunks(COMBINATIONS) {
            let bits = pieces.iter().map(|piece| piece.value.bits()).fold(0, u64::max);
            let sums = if bits > 64 { self.sums(pieces, bits) } else { Vec::new() };
            for (lane, piece) in pieces.iter().enumerate() {
                let start = groups.len();
                match u64::try_from(&*piece.value) {
                    Ok(word) => {
                        groups.extend([1, BASE, BASE * BASE].map(|b| (word / b % BASE) as u32))
                    }
                    Err(_) => groups.extend(sums.iter().map(|sums| sums[lane] as u32)),
                }
                let length = groups[start..].iter().rposition(|&group| group != 0).unwrap_or(0) + 1;
                groups.resize(start + length.max(piece.width), 0);
                ends[piece.owner + 1] = groups.len();
            }
        }
        Digits { groups, ends }
    }

    /// The pieces in base 10^8, lowest digit first.
    fn sums(&self, pieces: &[Piece], bits: u64) -> Vec<[i64; COMBINATIONS]> {
        let count = bits.div_ceil(BITS.into()) as usize;
        let mut multipliers = vec![[0; COMBINATIONS]; count];
        for (lane, piece) in pieces.iter().enumerate() {
            let own = digits(piece.value.iter_u64_digits(), BITS);
            multipliers.iter_mut().zip(own).for_each(|(lanes, digit)| lanes[lane] = digit);
        }
        let mut sums = combine_digits(self.kernel, &multipliers, &self.powers_of_two[..count]);
        sums.push([0; COMBINATIONS]);
        let mut carries = [0; COMBINATIONS];
        for sums in &mut sums {
            for (sum, carry) in sums.iter_mut().zip(&mut carries) {
                let total = *sum as u64 + *carry;
                (*sum, *carry) = ((total % BASE) as i64, total / BASE);
            }
        }
        sums
    }
}

/// A worker makes its own tables.
impl Wire for Radix {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.bits);
    }

    fn decode(input: &mut Decoder) -> staircase_runtime::Result<Self> {
        let bits = input.take()?;
        require(bits <= Self::MOST_SHARED_BITS).map(|()| Self::new(input.kernel, bits))
    }
}

/// A list of numbers, each as groups of eight decimal digits, lowest first.
#[derive(Clone, Debug)]
pub struct Digits {
    groups: Vec<u32>,
    ends: Vec<usize>,
}

wire!(struct Digits { groups, ends } if |digits| {
    digits.ends.is_sorted_by(|a, b| a < b)
        && digits.ends.first() == Some(&0)
        && digits.ends.last() == Some(&digits.groups.len())
        && digits.groups.iter().fold(true, |all, &group| all & (u64::from(group) < BASE))
});

impl Digits {
    #[inline]
    pub fn count(&self) -> usize {
        self.ends.len() - 1
    }

    /// One number, which has at least one group.
    #[inline]
    pub fn get(&self, index: usize) -> &[u32] {
        &self.groups[self.ends[index]..self.ends[index + 1]]
    }

    /// Whether no number is zero or has a needless group.
    pub(super) fn are_positive(&self) -> bool {
        self.ends[1..].iter().all(|end| self.groups[end - 1] != 0)
    }

    /// About the length of their text.
    pub fn text_bytes(&self) -> usize {
        8 * self.groups.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_agree_with_num_bigint_around_every_split() {
        let power = |base: u8, exponent: usize| BigUint::from(base).pow(exponent as u32);
        let mut numbers = vec![BigUint::ZERO, power(7, 47_000), power(3, 500)];
        for digits in [1, 19, 20, 24, 250, SPLIT - 1, SPLIT, 2 * SPLIT, 3 * SPLIT + 1] {
            numbers.extend([power(10, digits) - 1u8, power(10, digits), power(10, digits) + 7u8]);
            numbers.push(power(2, digits * 3321 / 1000) - 1u8);
        }
        for kernel in Kernel::available() {
            let radix = Radix::new(kernel, numbers.iter().map(BigUint::bits).max().unwrap());
            let digits = radix.convert(numbers.iter().map(Cow::Borrowed));
            for (index, number) in numbers.iter().enumerate() {
                let text = number.to_string();
                let group = |digits| str::from_utf8(digits).unwrap().parse::<u32>().unwrap();
                let expected: Vec<u32> = text.as_bytes().rchunks(8).map(group).collect();
                assert!(digits.get(index) == expected, "number {index}");
            }
        }
    }
}
