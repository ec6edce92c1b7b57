//! Eight real or complex numbers side by side, as doubles or as sums of two.

use std::ops::{Add, Mul, Sub};

pub const LANES: usize = 8;
pub type Mask = [bool; LANES];

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Doubles(pub [f64; LANES]);

/// An unevaluated sum, with about 104 bits (Dekker, "A floating-point technique for extending the
/// available precision", 1971).
#[derive(Clone, Copy, Default)]
pub struct Twofold(Doubles, Doubles);

pub trait Real:
    Copy + Default + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    const IS_DOUBLE: bool;
    /// A correction below this is rounding, in all but ill-conditioned systems.
    const NOISE: f64;
    /// The size below which rounding in the others can swamp a coordinate.
    const FLOOR: f64;

    fn new(high: Doubles, low: Doubles) -> Self;
    fn parts(self) -> [Doubles; 2];
    fn times(self, factor: Doubles) -> Self;
    fn reciprocal(self) -> Self;
    /// `self` where the mask is set, and `other` elsewhere.
    fn or(self, mask: &Mask, other: Self) -> Self;
}

impl Doubles {
    #[inline(always)]
    pub fn each(entry: impl Fn(usize) -> f64) -> Self {
        let mut all = [0.0; LANES];
        for (lane, own) in all.iter_mut().enumerate() {
            *own = entry(lane);
        }
        Self(all)
    }

    #[inline(always)]
    pub fn all(value: f64) -> Self {
        Self([value; LANES])
    }

    /// It is not a number if `other` is not.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self::each(|l| if self.0[l] > other.0[l] { self.0[l] } else { other.0[l] })
    }

    /// e^-x, for x >= 0. Past 600 it stays as it is there.
    #[inline(always)]
    pub fn decay(self) -> Self {
        const ROUNDER: f64 = (3u64 << 51) as f64;
        let x = Self::each(|l| if self.0[l] < 600.0 { self.0[l] } else { 600.0 });
        let shifted = x * Self::all(std::f64::consts::LOG2_E) + Self::all(ROUNDER);
        let rest = (shifted - Self::all(ROUNDER)) * Self::all(std::f64::consts::LN_2) - x;
        let mut sum = Self::all(1.0);
        for k in (1..=11).rev() {
            sum = Self::all(1.0) + sum * (rest * Self::all(1.0 / f64::from(k)));
        }
        sum * Self::each(|l| f64::from_bits(1023u64.wrapping_sub(shifted.0[l].to_bits()) << 52))
    }

    #[inline(always)]
    fn halves(self) -> [Self; 2] {
        let spread = self * Self::all(134_217_729.0);
        let high = spread - (spread - self);
        [high, self - high]
    }
}

macro_rules! lanewise {
    ($($name:ident $method:ident),*) => {$(
        impl $name for Doubles {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::each(|l| self.0[l].$method(other.0[l]))
            }
        }
    )*};
}
lanewise!(Add add, Sub sub, Mul mul);

impl Real for Doubles {
    const IS_DOUBLE: bool = true;
    const NOISE: f64 = 1e-10;
    const FLOOR: f64 = 1e-2;

    #[inline(always)]
    fn new(high: Doubles, _: Doubles) -> Self {
        high
    }

    #[inline(always)]
    fn parts(self) -> [Doubles; 2] {
        [self, Self::default()]
    }

    #[inline(always)]
    fn times(self, factor: Doubles) -> Self {
        self * factor
    }

    #[inline(always)]
    fn reciprocal(self) -> Self {
        Self::each(|l| 1.0 / self.0[l])
    }

    #[inline(always)]
    fn or(self, mask: &Mask, other: Self) -> Self {
        Self::each(|l| if mask[l] { self.0[l] } else { other.0[l] })
    }
}

impl Twofold {
    #[inline(always)]
    fn normalised(high: Doubles, low: Doubles) -> Self {
        let sum = high + low;
        Self(sum, low - (sum - high))
    }

    /// The rounded product, and its error.
    #[inline(always)]
    fn product(a: Doubles, b: Doubles) -> [Doubles; 2] {
        let (rounded, [a, c], [b, d]) = (a * b, a.halves(), b.halves());
        [rounded, (a * b - rounded) + a * d + c * b + c * d]
    }
}

impl Add for Twofold {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let sum = self.0 + other.0;
        let taken = sum - self.0;
        Self::normalised(sum, (self.0 - (sum - taken)) + (other.0 - taken) + (self.1 + other.1))
    }
}

impl Sub for Twofold {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + Self(Doubles::default() - other.0, Doubles::default() - other.1)
    }
}

impl Mul for Twofold {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let [high, error] = Self::product(self.0, other.0);
        Self::normalised(high, error + (self.0 * other.1 + self.1 * other.0))
    }
}

impl Real for Twofold {
    const IS_DOUBLE: bool = false;
    const NOISE: f64 = 1e-19;
    const FLOOR: f64 = 1e-6;

    #[inline(always)]
    fn new(high: Doubles, low: Doubles) -> Self {
        Self(high, low)
    }

    #[inline(always)]
    fn parts(self) -> [Doubles; 2] {
        [self.0, self.1]
    }

    #[inline(always)]
    fn times(self, factor: Doubles) -> Self {
        let [high, error] = Self::product(self.0, factor);
        Self::normalised(high, error + self.1 * factor)
    }

    #[inline(always)]
    fn reciprocal(self) -> Self {
        let guess = self.0.reciprocal();
        let error = Self(Doubles::all(1.0), Doubles::default()) - self.times(guess);
        Self::normalised(guess, error.0 * guess)
    }

    #[inline(always)]
    fn or(self, mask: &Mask, other: Self) -> Self {
        Self(self.0.or(mask, other.0), self.1.or(mask, other.1))
    }
}

/// One complex number: the high and low double of its real part, and then of its imaginary part.
pub type Scalar = [f64; 4];

#[derive(Clone, Copy, Default)]
pub struct Complex<R>(pub R, pub R);

impl<R: Real> Complex<R> {
    #[inline(always)]
    pub fn all([a, b, c, d]: Scalar) -> Self {
        Self(R::new(Doubles::all(a), Doubles::all(b)), R::new(Doubles::all(c), Doubles::all(d)))
    }

    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Scalar {
        let ([a, b], [c, d]) = (self.0.parts(), self.1.parts());
        [a.0[lane], b.0[lane], c.0[lane], d.0[lane]]
    }

    #[inline(always)]
    pub fn times(self, factor: Doubles) -> Self {
        Self(self.0.times(factor), self.1.times(factor))
    }

    #[inline(always)]
    pub fn reciprocal(self) -> Self {
        let scale = (self.0 * self.0 + self.1 * self.1).reciprocal();
        Self(self.0 * scale, (R::default() - self.1) * scale)
    }

    /// The sum of the sizes of the two parts.
    #[inline(always)]
    pub fn size(self) -> Doubles {
        let (re, im) = (self.0.parts()[0], self.1.parts()[0]);
        Doubles::each(|l| re.0[l].abs() + im.0[l].abs())
    }

    #[inline(always)]
    pub fn or(self, mask: &Mask, other: Self) -> Self {
        Self(self.0.or(mask, other.0), self.1.or(mask, other.1))
    }
}

impl<R: Real> Add for Complex<R> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl<R: Real> Sub for Complex<R> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1)
    }
}

impl<R: Real> Mul for Complex<R> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(self.0 * other.0 - self.1 * other.1, self.0 * other.1 + self.1 * other.0)
    }
}
