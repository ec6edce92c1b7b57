//! Integers to and from decimal digits.

use crate::field::prime;
use num_bigint::BigUint;

/// This many digits always fit a word.
const WORD_DIGITS: usize = 19;
/// Up to this length the quadratic loop is as fast as splitting.
const LEAF_DIGITS: usize = 64 * WORD_DIGITS;

pub(super) fn write_word(value: u64, out: &mut Vec<u8>) {
    out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}

fn word(digits: &[u8]) -> u64 {
    digits.iter().fold(0, |high, digit| high * 10 + u64::from(digit - b'0'))
}

/// The value of ASCII digits modulo `p`, in linear time.
pub(super) fn parse_modulo(digits: &[u8], p: u64) -> u64 {
    if digits.len() <= WORD_DIGITS {
        return word(digits) % p;
    }
    digits.chunks(WORD_DIGITS).fold(0, |high, chunk| {
        prime::add(prime::mul(high, 10u64.pow(chunk.len() as u32), p), word(chunk) % p, p)
    })
}

/// Reads long integers by halves, and keeps the powers of ten that join them.
#[derive(Default)]
pub(super) struct IntegerParser {
    /// Entry `k` is 10^(`LEAF_DIGITS` * 2^k).
    powers: Vec<BigUint>,
}

impl IntegerParser {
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
    fn digits_agree_with_num_bigint_around_every_split() {
        let mut parser = IntegerParser::default();
        for length in [1, 19, 20, 38, 1216, 1217, 2432, 2433, 4865, 20_000] {
            let digits: Vec<u8> = (0..length).map(|i| b"9080070001"[i * i % 97 % 10]).collect();
            let value = BigUint::parse_bytes(&digits, 10).unwrap();
            assert_eq!(parser.parse(&digits), value);
            for p in [2, 32003, u64::MAX - 58] {
                assert_eq!(BigUint::from(parse_modulo(&digits, p)), &value % p);
            }
        }
    }
}
