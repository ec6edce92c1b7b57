//! Polynomials over Z in the symbols of a field.

use crate::field::integer::gcd;
use crate::field::squaring::power;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use staircase_runtime::Result;
use staircase_runtime::wire::{Decoder, Encoder, Wire, require};
use std::ops::{Add, AddAssign, Mul, Neg, Sub};

/// With so many terms in each factor, packing them pays.
const LONG_FACTOR: usize = 6;

/// The exponent of each symbol, with no trailing zero. So they compare in lex order.
pub type Degrees = SmallVec<[u32; 4]>;
type Terms = SmallVec<[(Degrees, BigInt); 1]>;

/// Its terms decrease, and none is zero. Exponents saturate, and `Ground::fraction` refuses those.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Symbolic(Terms);

pub(super) fn trimmed(mut degrees: Degrees) -> Degrees {
    degrees.truncate(degrees.iter().rposition(|&e| e > 0).map_or(0, |last| last + 1));
    degrees
}

fn product(a: &Degrees, b: &Degrees) -> Degrees {
    let (mut long, short) = if a.len() < b.len() { (b.clone(), a) } else { (a.clone(), b) };
    long.iter_mut().zip(short).for_each(|(sum, &more)| *sum = sum.saturating_add(more));
    long
}

impl From<BigInt> for Symbolic {
    #[inline]
    fn from(integer: BigInt) -> Self {
        Self(Terms::from_iter((!integer.is_zero()).then(|| (Degrees::new(), integer))))
    }
}

impl Symbolic {
    /// The terms may come in any order, repeat, and be zero.
    pub fn new(terms: impl IntoIterator<Item = (Degrees, BigInt)>) -> Self {
        Self::collected(terms.into_iter().map(|(degrees, c)| (trimmed(degrees), c)).collect())
    }

    fn collected(mut terms: Terms) -> Self {
        terms.sort_by(|a, b| b.0.cmp(&a.0));
        terms.dedup_by(|next, kept| {
            let is_same = next.0 == kept.0;
            if is_same {
                kept.1 += std::mem::take(&mut next.1);
            }
            is_same
        });
        terms.retain(|term| !term.1.is_zero());
        Self(terms)
    }

    /// The polynomial in the first symbol with these coefficients, the constant first.
    pub fn univariate(coefficients: impl IntoIterator<Item = BigInt>) -> Self {
        Self::new((0..).zip(coefficients).map(|(e, c)| (Degrees::from_slice(&[e]), c)))
    }

    /// The reverse of `univariate`.
    pub fn dense(&self) -> Vec<BigInt> {
        let mut dense = vec![BigInt::ZERO; self.degree(0) as usize + 1];
        self.0.iter().for_each(|(e, c)| dense[*e.first().unwrap_or(&0) as usize] += c);
        dense
    }

    #[inline]
    pub fn one() -> Self {
        BigInt::one().into()
    }

    pub fn symbol(number: usize) -> Self {
        Self::new([((0..=number).map(|at| u32::from(at == number)).collect(), BigInt::one())])
    }

    #[inline]
    pub fn terms(&self) -> &[(Degrees, BigInt)] {
        &self.0
    }

    pub fn into_terms(self) -> impl Iterator<Item = (Degrees, BigInt)> {
        self.0.into_iter()
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(&self.0[..], [(degrees, c)] if degrees.is_empty() && c.is_one())
    }

    /// The number of symbols up to the last that occurs.
    pub fn width(&self) -> usize {
        self.0.iter().map(|term| term.0.len()).max().unwrap_or(0)
    }

    #[inline]
    pub fn as_integer(&self) -> Option<BigInt> {
        match &self.0[..] {
            [] => Some(BigInt::ZERO),
            [(degrees, c)] if degrees.is_empty() => Some(c.clone()),
            _ => None,
        }
    }

    pub fn lead(&self) -> BigInt {
        self.0.first().map(|term| term.1.clone()).unwrap_or_default()
    }

    #[inline]
    pub fn into_lead(self) -> BigInt {
        self.into_terms().next().map(|term| term.1).unwrap_or_default()
    }

    pub fn degree(&self, symbol: usize) -> u32 {
        self.0.iter().filter_map(|term| term.0.get(symbol).copied()).max().unwrap_or(0)
    }

    pub fn total_degree(&self) -> u64 {
        self.0.iter().map(|term| term.0.iter().map(|&e| u64::from(e)).sum()).max().unwrap_or(0)
    }

    /// The gcd of `start` and the coefficients.
    pub fn content(&self, start: BigUint) -> BigUint {
        let shrink = |common: BigUint, (_, c): &(Degrees, BigInt)| match common.is_one() {
            true => common,
            false => gcd(c.magnitude(), &common),
        };
        self.0.iter().fold(start, shrink)
    }

    /// Divides by the gcd of `start` and the coefficients, and gives that too.
    pub(super) fn without_content(mut self, start: &BigUint) -> (Self, BigUint) {
        let mut common = BigInt::from(start.clone());
        // That is mostly it, so that a coefficient takes one division and no gcd.
        for at in 0..self.0.len() {
            if common.is_one() {
                break;
            }
            let (mut quotient, rest) = self.0[at].1.div_rem(&common);
            if !rest.is_zero() {
                let smaller = BigInt::from(gcd(rest.magnitude(), common.magnitude()));
                let lost = common / &smaller;
                self.0[..at].iter_mut().for_each(|(_, earlier)| *earlier *= &lost);
                (quotient, common) = (quotient * lost + rest / &smaller, smaller);
            }
            self.0[at].1 = quotient;
        }
        (self, common.into_parts().1)
    }

    /// Applies `change` to each coefficient.
    pub fn map(mut self, change: impl Fn(BigInt) -> BigInt) -> Self {
        self.0.retain(|term| {
            term.1 = change(std::mem::take(&mut term.1));
            !term.1.is_zero()
        });
        self
    }

    /// Applies `change` to each symbol's number and exponent, and takes 0 to stay 0. `None` if it gives
    /// none.
    pub fn with_exponents(&self, change: impl Fn(usize, u32) -> Option<u32>) -> Option<Self> {
        let term = |(degrees, c): &(Degrees, BigInt)| {
            let changed = degrees.iter().enumerate().map(|(symbol, &e)| change(symbol, e));
            Some((trimmed(changed.collect::<Option<_>>()?), c.clone()))
        };
        self.0.iter().map(term).collect::<Option<_>>().map(Self::collected)
    }

    /// Divides by a divisor of every coefficient.
    pub fn over(self, divisor: &BigInt) -> Self {
        if divisor.is_one() { self } else { self.map(|c| c / divisor) }
    }

    pub fn times(self, factor: &BigInt) -> Self {
        if factor.is_one() { self } else { self.map(|c| c * factor) }
    }

    /// Without its content, and with a positive leading coefficient.
    pub fn primitive(self) -> Self {
        let content = BigInt::from_biguint(self.lead().sign(), self.content(BigUint::ZERO));
        self.over(&content)
    }

    pub fn pow(&self, exponent: u32) -> Self {
        power(Self::one(), self, exponent.into(), |a, b| a * b)
    }

    pub fn derivative(&self, symbol: usize) -> Self {
        Self::new(self.0.iter().filter_map(|(degrees, c)| {
            let (mut lower, &exponent) = (degrees.clone(), degrees.get(symbol)?);
            lower[symbol] = exponent.checked_sub(1)?;
            Some((lower, c * exponent))
        }))
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        self.0.iter().map(|term| 64 + term.1.bits() as usize / 8).sum()
    }

    /// As the reader takes it.
    pub fn text(&self, names: &[String]) -> String {
        let term = |(degrees, c): &(Degrees, BigInt)| {
            let powers = degrees.iter().zip(names).filter(|power| *power.0 > 0);
            let powers = powers.map(|(&e, x)| if e > 1 { format!("{x}^{e}") } else { x.clone() });
            let size = (degrees.is_empty() || !c.abs().is_one()).then(|| c.abs().to_string());
            let sign = if c.is_negative() { "-" } else { "+" };
            sign.to_owned() + &Vec::from_iter(size.into_iter().chain(powers)).join("*")
        };
        let text: String = self.0.iter().map(term).collect();
        if text.is_empty() { "0".into() } else { text.trim_start_matches('+').into() }
    }
}

impl Add for &Symbolic {
    type Output = Symbolic;

    fn add(self, other: Self) -> Symbolic {
        Symbolic::collected(self.0.iter().chain(&other.0).cloned().collect())
    }
}

impl AddAssign for Symbolic {
    fn add_assign(&mut self, other: Self) {
        self.0.extend(other.0);
        *self = Self::collected(std::mem::take(&mut self.0));
    }
}

impl Sub for &Symbolic {
    type Output = Symbolic;

    fn sub(self, other: Self) -> Symbolic {
        self.add(&other.clone().neg())
    }
}

impl Neg for Symbolic {
    type Output = Self;

    fn neg(self) -> Self {
        self.map(|c| -c)
    }
}

impl Mul for &Symbolic {
    type Output = Symbolic;

    fn mul(self, other: Self) -> Symbolic {
        if let ([(degrees, c)], long) | (long, [(degrees, c)]) = (&self.0[..], &other.0[..]) {
            return Symbolic(long.iter().map(|(e, own)| (product(e, degrees), own * c)).collect());
        }
        if self.0.len().min(other.0.len()) >= LONG_FACTOR
            && let Some(terms) = super::product::by_numbers(self, other)
        {
            return Symbolic(terms.into());
        }
        let mut sums = FxHashMap::<Degrees, BigInt>::default();
        for (left, a) in &self.0 {
            other.0.iter().for_each(|(e, b)| *sums.entry(product(left, e)).or_default() += a * b);
        }
        Symbolic::collected(sums.into_iter().collect())
    }
}

impl Wire for Symbolic {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.0.len());
        for (degrees, c) in &self.0 {
            out.put_slice(degrees);
            out.put(c);
        }
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let terms: Vec<(Vec<u32>, BigInt)> = input.take()?;
        require(terms.is_sorted_by(|a, b| a.0 > b.0))?;
        require(terms.iter().all(|(degrees, c)| degrees.last() != Some(&0) && !c.is_zero()))?;
        Ok(Self(terms.into_iter().map(|(degrees, c)| (Degrees::from_slice(&degrees), c)).collect()))
    }
}
