//! A polynomial's Bernstein coefficients on an interval, in fixed point with a bound on the error.
//!
//! Halving the interval only averages neighbours, so errors add and are never magnified. Digits of
//! 31 bits lie in 64-bit words, so 31 levels of sums need no carry and run on the vector unit.

use super::ball::shifted;
use super::horner::Horner;
use crate::kernel::accelerate;
use crate::kernel::digits::digits;
use num_bigint::{BigInt, Sign};
use staircase_runtime::wire::{Decoder, Encoder, Wire, require};
use staircase_runtime::{Kernel, Result};
use std::cmp::Ordering;
use std::ops::Range;

const BITS: usize = 31;
const MASK: i64 = (1 << BITS) - 1;

#[derive(Clone)]
pub(super) struct Bernstein {
    /// Each digit of every coefficient, lowest first. There are two or more, and the last is signed.
    digits: Vec<Vec<i64>>,
    /// In units of the lowest digit.
    error: i64,
}

/// Between halvings every digit fits 32 bits.
impl Wire for Bernstein {
    fn encode(&self, out: &mut Encoder) {
        let narrow = |row: &Vec<i64>| Vec::from_iter(row.iter().map(|&digit| digit as i32));
        out.put(&(self.error, Vec::from_iter(self.digits.iter().map(narrow))));
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let (error, rows): (i64, Vec<Vec<i32>>) = input.take()?;
        let fits = |row: &Vec<i32>| !row.is_empty() && row.len() == rows[0].len();
        require((0..1 << 60).contains(&error) && rows.len() >= 2 && rows.iter().all(fits))?;
        let widen = |row: &Vec<i32>| row.iter().map(|&digit| digit.into()).collect();
        Ok(Self { digits: rows.iter().map(widen).collect(), error })
    }
}

/// What the signs say about the number of roots in the interval.
#[derive(PartialEq, Eq)]
pub(super) enum RootCount {
    None,
    One,
    /// So many sign changes, two or more: the interval must be halved.
    Undecided(usize),
    /// Some signs are lost in the error, and the others do not show two changes.
    Imprecise,
}

/// Divides these coefficients by 2^31, and carries.
#[inline(always)]
fn carry_down(digits: &mut [Vec<i64>], range: Range<usize>) {
    let mut carries: Vec<i64> = digits[0][range.clone()].iter().map(|low| low >> BITS).collect();
    for place in 1..digits.len() {
        let (lower, upper) = digits.split_at_mut(place);
        let pairs = lower[place - 1][range.clone()].iter_mut().zip(&upper[0][range.clone()]);
        for ((target, source), carry) in pairs.zip(&mut carries) {
            (*target, *carry) = ((source + *carry) & MASK, (source + *carry) >> BITS);
        }
    }
    digits.last_mut().into_iter().for_each(|top| top[range.clone()].copy_from_slice(&carries));
}

impl Bernstein {
    fn from_numbers(numbers: &[BigInt], error: i64) -> Self {
        let length = numbers.iter().map(BigInt::bits).max().unwrap_or(0) as usize / BITS + 2;
        let mut all = vec![vec![0; numbers.len()]; length];
        for (index, number) in numbers.iter().enumerate() {
            let (sign, mut carry) = (if number.sign() == Sign::Minus { -1 } else { 1 }, 0);
            for (row, digit) in all.iter_mut().zip(digits(number.iter_u64_digits(), BITS as u32)) {
                carry += sign * i64::from(digit);
                (row[index], carry) = (carry & MASK, carry >> BITS);
            }
            all[length - 1][index] += carry << BITS;
        }
        Self { digits: all, error }
    }

    /// The coefficients of `f(x)`, or of `f(-x)` if `negative`, on the interval from 0 to
    /// 2^exponent. They keep `precision` bits below the largest term.
    ///
    /// Coefficient k is the sum of C(k,i) a_i / C(n,i). De Casteljau's rule on the a_i / C(n,i)
    /// gives those sums divided by 2^k, so `halves` does the additions.
    pub fn new(
        f: &[BigInt],
        negative: bool,
        exponent: i64,
        precision: usize,
        kernel: Kernel,
    ) -> Self {
        let degree = f.len() - 1;
        let unit =
            Horner::new(f).largest_term(exponent as f64) as i64 - (precision + degree) as i64;
        let mut binomial = BigInt::from(1);
        let scaled = |(i, coefficient): (usize, &BigInt)| {
            let scaled = shifted(coefficient, exponent * i as i64 - unit) / &binomial;
            binomial = &binomial * (degree - i) / (i + 1);
            if negative && i % 2 == 1 { -scaled } else { scaled }
        };
        let scaled: Vec<BigInt> = f.iter().enumerate().map(scaled).collect();
        let [mut sums, _] = Self::from_numbers(&scaled, 2).halves(kernel);
        let top = sums.digits.len() - 1;
        sums.digits.push(vec![0; degree + 1]);
        for k in 0..=degree {
            let (skipped, bits, sign) =
                ((degree - k) / BITS, (degree - k) % BITS, sums.digits[top][k] >> 63);
            for place in 0..=top {
                let digit = |at: usize| if at > top { sign } else { sums.digits[at][k] } & MASK;
                let pair = digit(place + skipped + 1) << BITS | digit(place + skipped);
                sums.digits[place][k] = pair >> bits & MASK;
            }
            sums.digits[top + 1][k] = sign;
        }
        Self { error: sums.error + 1, ..sums }.trimmed()
    }

    /// Its size when it is sent.
    pub fn bytes(&self) -> usize {
        4 * self.digits.len() * self.digits[0].len()
    }

    /// Drops top digits that hold only a sign.
    fn trimmed(mut self) -> Self {
        while self.digits.len() > 2
            && let Some(top) = self.digits.pop_if(|top| top.iter().all(|&d| d == 0 || d == -1))
        {
            let next = self.digits.last_mut().into_iter().flatten();
            next.zip(top).for_each(|(next, top)| *next += top << BITS);
        }
        self
    }

    /// Drops low digits, as long as every coefficient keeps about `bits` bits.
    pub fn shortened(mut self, bits: usize) -> Self {
        let top = self.digits.len() - 1;
        let length = |index: usize| {
            let sign = self.digits[top][index] >> 63;
            let is_sign = |place: usize| sign & if place == top { -1 } else { MASK };
            (0..=top).rfind(|&place| self.digits[place][index] != is_sign(place)).unwrap_or(0)
        };
        let shortest = (0..self.digits[0].len()).map(length).min().unwrap_or(0);
        let dropped = shortest.saturating_sub(1 + bits / BITS);
        if dropped > 0 {
            self.digits.drain(..dropped);
            self.error = (self.error >> BITS) + 2;
        }
        self
    }

    /// The coefficients on the lower and the upper half, by de Casteljau's rule.
    pub fn halves(mut self, kernel: Kernel) -> [Self; 2] {
        let count = self.digits[0].len();
        self.error += (count / BITS + 1) as i64;
        let mut lower = self.clone();
        accelerate(
            kernel,
            #[inline(always)]
            || {
                for done in (0..count - 1).step_by(BITS) {
                    let (active, levels) = (count - done, BITS.min(count - 1 - done));
                    for (row, edge) in self.digits.iter_mut().zip(&mut lower.digits) {
                        for level in 1..=levels {
                            let sums = &mut row[..=active - level];
                            for i in 0..sums.len() - 1 {
                                sums[i] += sums[i + 1];
                            }
                            edge[done + level] = row[0] << (BITS - level);
                        }
                        for level in 1..=levels {
                            row[active - 1 - level] <<= BITS - level;
                        }
                    }
                    carry_down(&mut self.digits, 0..active - 1);
                    carry_down(&mut lower.digits, done + 1..done + levels + 1);
                }
            },
        );
        [lower.trimmed(), self.trimmed()]
    }

    /// The sign of one coefficient, unless the error hides it.
    fn sign(&self, index: usize) -> Option<Ordering> {
        // The value saturates as soon as it is far past any error.
        let digits = self.digits.iter().rev().map(|row| row[index]);
        let mut value = 0i64;
        for digit in digits {
            value = (value << BITS) + digit;
            if value.abs() > 1 << BITS {
                break;
            }
        }
        (value.abs() > self.error && self.error < 1 << BITS).then(|| value.cmp(&0))
    }

    /// Descartes' rule: the number of sign changes bounds the number of roots, and has its parity.
    pub fn count(&self) -> RootCount {
        let signs: Vec<_> = (0..self.digits[0].len()).map(|index| self.sign(index)).collect();
        let known: Vec<Ordering> = signs.iter().flatten().copied().collect();
        match known.windows(2).filter(|pair| pair[0] != pair[1]).count() {
            changes @ 2.. => RootCount::Undecided(changes),
            _ if known.len() < signs.len() => RootCount::Imprecise,
            1 => RootCount::One,
            _ => RootCount::None,
        }
    }
}
