//! Integers to and from decimal digits.

use num_bigint::BigUint;
use staircase_arithmetic::field::prime::Divisor;
use staircase_runtime::packed::{spell_eight, spell_groups};

/// This many digits always fit a word.
const WORD_DIGITS: usize = 19;
/// Up to this length the quadratic loop is as fast as splitting.
const LEAF_DIGITS: usize = 64 * WORD_DIGITS;

/// Appends the first `length` bytes. Copying all of a fixed size is faster than copying those.
#[inline(always)]
pub(super) fn append<const N: usize>(out: &mut Vec<u8>, bytes: &[u8; N], length: usize) {
    out.extend_from_slice(bytes);
    out.truncate(out.len() - N + length);
}

#[inline(always)]
pub(super) fn write_word(value: u64, out: &mut Vec<u8>) {
    const BASE: u64 = 100_000_000;
    if value >= BASE * BASE {
        return out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
    }
    let (first, rest) =
        if value < BASE { (value, None) } else { (value / BASE, Some(value % BASE)) };
    let digits = u64::from_le_bytes(spell_eight(first));
    let zeros = (digits & 0x0f0f_0f0f_0f0f_0f0f | 1 << 56).trailing_zeros() / 8;
    append(out, &(digits >> (8 * zeros)).to_le_bytes(), 8 - zeros as usize);
    rest.into_iter().for_each(|rest| out.extend_from_slice(&spell_eight(rest)));
}

/// Writes a number from its groups of eight digits, lowest first.
#[inline]
pub(super) fn write_groups(groups: &[u32], out: &mut Vec<u8>) {
    let Some((&top, rest)) = groups.split_last() else { return };
    write_word(top.into(), out);
    spell_groups(rest.iter().rev().copied(), out);
}

fn word(digits: &[u8]) -> u64 {
    digits.iter().fold(0, |high, digit| high * 10 + u64::from(digit - b'0'))
}

/// The value of eight ASCII digits, by joining neighbouring lanes of a word three times.
fn eight_digits(digits: [u8; 8]) -> u64 {
    let ones = u64::from_le_bytes(digits) & 0x0f0f_0f0f_0f0f_0f0f;
    let twos = (ones * 10 + (ones >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos * 100 + (twos >> 16)) & 0x0000_ffff_0000_ffff;
    (fours & 0xffff) * 10_000 + (fours >> 32)
}

/// The value of ASCII digits modulo `p`, in linear time.
pub(super) fn parse_modulo(digits: &[u8], p: u64) -> u64 {
    if digits.len() <= WORD_DIGITS {
        return word(digits) % p;
    }
    let (divisor, (head, groups)) = (Divisor::new(p), digits.as_rchunks::<16>());
    groups.iter().fold(word(head) % p, |high, group| {
        let halves = group.as_chunks::<8>().0;
        let low = eight_digits(halves[0]) * 10u64.pow(8) + eight_digits(halves[1]);
        let whole = u128::from(high) * 10u128.pow(16) + u128::from(low);
        divisor.remainder((whole >> 64) as u64, whole as u64)
    })
}

/// Reads long integers by halves, and keeps the powers of ten that join them.
#[derive(Default)]
pub(super) struct IntegerParser {
    /// Entry `k` is 10^(`LEAF_DIGITS` * 2^k).
    powers: Vec<BigUint>,
}

impl IntegerParser {
    /// The value of ASCII digits modulo `p`, in linear time.
    pub fn parse_modulo(&mut self, digits: &[u8], p: &BigUint) -> BigUint {
        let (head, leaves) = digits.as_rchunks::<LEAF_DIGITS>();
        let head = self.parse(head) % p;
        if leaves.is_empty() {
            return head;
        }
        let base = BigUint::from(10u32).pow(LEAF_DIGITS as u32) % p;
        leaves.iter().fold(head, |high, leaf| (high * &base + self.parse(leaf)) % p)
    }

    /// The value of ASCII digits.
    pub fn parse(&mut self, digits: &[u8]) -> BigUint {
        if digits.len() <= WORD_DIGITS {
            return word(digits).into();
        }
        if digits.len() <= LEAF_DIGITS {
            return digits.chunks(WORD_DIGITS).fold(BigUint::ZERO, |high, chunk| {
                high * 10u64.pow(chunk.len() as u32) + word(chunk)
            });
        }
        let level = ((digits.len() - 1) / LEAF_DIGITS).ilog2() as usize;
        while self.powers.len() <= level {
            self.powers.push(match self.powers.last() {
                Some(last) => last * last,
                None => BigUint::from(10u32).pow(LEAF_DIGITS as u32),
            });
        }
        let (high, low) = digits.split_at(digits.len() - (LEAF_DIGITS << level));
        let (high, low) = (self.parse(high), self.parse(low));
        high * &self.powers[level] + low
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_are_written_as_the_standard_library_does() {
        for value in (0..20).flat_map(|e| [0, 1, 2].map(|d| 10u64.pow(e) + d - 1)).chain([u64::MAX])
        {
            let mut text = b"x".to_vec();
            write_word(value, &mut text);
            assert_eq!(text, format!("x{value}").as_bytes());
        }
    }

    #[test]
    fn digits_agree_with_num_bigint_around_every_split() {
        let mut parser = IntegerParser::default();
        for length in [1, 19, 20, 38, 1216, 1217, 2432, 2433, 4865, 20_000] {
            let digits: Vec<u8> = (0..length).map(|i| b"9080070001"[i * i % 97 % 10]).collect();
            let value = BigUint::parse_bytes(&digits, 10).unwrap();
            assert_eq!(parser.parse(&digits), value);
            let large = BigUint::from(3u8).pow(200);
            assert_eq!(parser.parse_modulo(&digits, &large), &value % &large);
            for p in [2, 32003, u64::MAX - 58] {
                assert_eq!(BigUint::from(parse_modulo(&digits, p)), &value % p);
            }
        }
    }
}
