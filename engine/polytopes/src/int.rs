//! Integers that are machine words while they fit, and widen when they do not.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;
use staircase_runtime::Result;
use staircase_runtime::wire::{Decoder, Encoder, Wire};
use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

pub type Row = Vec<Int>;

pub fn row(entries: &[i64]) -> Row {
    entries.iter().map(|&entry| entry.into()).collect()
}

/// `/` rounds down.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Int(Width);

/// A number that fits a word is always `Small`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Width {
    Small(i64),
    Big(Box<BigInt>),
}

impl From<i64> for Int {
    #[inline(always)]
    fn from(number: i64) -> Self {
        Self(Width::Small(number))
    }
}

impl From<BigInt> for Int {
    fn from(number: BigInt) -> Self {
        Self(number.to_i64().map_or_else(|| Width::Big(number.into()), Width::Small))
    }
}

impl Int {
    pub const ZERO: Self = Self(Width::Small(0));
    pub const ONE: Self = Self(Width::Small(1));

    #[inline(always)]
    pub fn small(&self) -> Option<i64> {
        if let Width::Small(number) = self.0 { Some(number) } else { None }
    }

    pub fn big(&self) -> BigInt {
        match &self.0 {
            Width::Small(number) => (*number).into(),
            Width::Big(number) => (**number).clone(),
        }
    }

    pub fn approximately(&self) -> f64 {
        self.small().map_or_else(|| self.big().to_f64().unwrap_or(f64::NAN), |own| own as f64)
    }

    #[inline(always)]
    pub fn sign(&self) -> Ordering {
        self.cmp(&Self::ZERO)
    }

    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        self.small() == Some(0)
    }

    #[inline]
    pub fn abs(&self) -> Self {
        if self.sign().is_lt() { -self } else { self.clone() }
    }

    #[inline]
    pub fn gcd(&self, other: &Self) -> Self {
        let of_words = |a: i64, b: i64| a.unsigned_abs().gcd(&b.unsigned_abs()).try_into().ok();
        self.combine(other, of_words, |a, b| a.gcd(&b))
    }

    /// The remainder, with the sign of `modulus`.
    pub fn modulo(&self, modulus: &Self) -> Self {
        self - self / modulus * modulus
    }

    #[inline(always)]
    fn combine(
        &self,
        other: &Self,
        of_words: impl Fn(i64, i64) -> Option<i64>,
        of_any: fn(BigInt, BigInt) -> BigInt,
    ) -> Self {
        let quick = self.small().zip(other.small()).and_then(|(a, b)| of_words(a, b));
        quick.map_or_else(|| self.widened(other, of_any), Self::from)
    }

    #[cold]
    fn widened(&self, other: &Self, operation: fn(BigInt, BigInt) -> BigInt) -> Self {
        operation(self.big(), other.big()).into()
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, $of_words:expr, $of_any:expr) => {
        operator!($name, $method, $of_words, $of_any, Int, Int);
        operator!($name, $method, $of_words, $of_any, Int, &Int);
        operator!($name, $method, $of_words, $of_any, &Int, Int);
        operator!($name, $method, $of_words, $of_any, &Int, &Int);
    };
    ($name:ident, $method:ident, $of_words:expr, $of_any:expr, $left:ty, $right:ty) => {
        impl $name<$right> for $left {
            type Output = Int;

            #[inline(always)]
            fn $method(self, other: $right) -> Int {
                self.combine(&other, $of_words, $of_any)
            }
        }
    };
}
operator!(Add, add, i64::checked_add, BigInt::add);
operator!(Sub, sub, i64::checked_sub, BigInt::sub);
operator!(Mul, mul, i64::checked_mul, BigInt::mul);
operator!(Div, div, floor_of_words, |a, b| a.div_floor(&b));

#[inline(always)]
fn floor_of_words(a: i64, b: i64) -> Option<i64> {
    if b == 1 { Some(a) } else { (a > i64::MIN).then(|| Integer::div_floor(&a, &b)) }
}

impl Neg for &Int {
    type Output = Int;

    #[inline(always)]
    fn neg(self) -> Int {
        Int::ZERO - self
    }
}

impl std::iter::Sum for Int {
    #[inline]
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Self::add)
    }
}

impl Ord for Int {
    #[inline(always)]
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Width::Small(a), Width::Small(b)) => a.cmp(b),
            (Width::Big(a), Width::Big(b)) => a.cmp(b),
            (Width::Big(a), _) => (**a).cmp(&BigInt::ZERO),
            (_, Width::Big(b)) => BigInt::ZERO.cmp(b),
        }
    }
}

impl PartialOrd for Int {
    #[inline(always)]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Int {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Width::Small(number) => number.fmt(formatter),
            Width::Big(number) => number.fmt(formatter),
        }
    }
}

impl Wire for Int {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.big());
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        input.take::<BigInt>().map(Self::from)
    }
}
