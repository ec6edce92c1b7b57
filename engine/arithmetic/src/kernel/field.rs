//! What dense algorithms need from a field, beyond the arithmetic of row reduction.

use super::{Arithmetic, Kernel, Spectrum, Transform};
use num_bigint::BigUint;

/// A numerator and a denominator. Returning both saves an inversion.
pub type Ratio<F> = [<F as Arithmetic>::Value; 2];

/// A value in one lane.
pub type LaneValue<F> = <<F as Field>::Scalar as Arithmetic>::Value;

/// Gives the products of some fixed rows with a vector.
pub type RowProducts<'a, V> = Box<dyn Fn(&[V]) -> Vec<V> + 'a>;

/// A finite field, or a batch of prime fields with one in each lane.
///
/// An algorithm that branches on zero can run in all lanes at once while they take the same branch,
/// and must go lane by lane when they do not.
pub trait Field: Arithmetic {
    /// The field of a single lane.
    type Scalar: Field<Scalar = Self::Scalar>;
    /// The same primes, repeated to fill a vector.
    type Packed: Field<Scalar = Self::Scalar>;
    const LANES: usize;
    /// Whether it is a prime field below 2^64.
    const IS_WORD: bool = Self::VARIANT < 3;
    /// The time of a product in all lanes, within a long row, in nanoseconds.
    const PRODUCT_COST: f64;
    /// The time of a product by transforms, as a multiple of that modulo one short prime.
    const TRANSFORM_COST: f64 = Self::LANES as f64;

    fn lane(&self, lane: usize) -> Self::Scalar;
    /// This field with its primes repeated to fill a vector. They must be odd.
    fn packed(&self) -> Self::Packed;
    /// Whether it is non-zero in every lane.
    #[inline(always)]
    fn is_unit(value: Self::Value) -> bool {
        !Self::is_zero(value)
    }
    fn in_lane(value: Self::Value, lane: usize) -> LaneValue<Self>;
    fn from_lanes(value: impl Fn(usize) -> LaneValue<Self>) -> Self::Value;
    /// The code of the element, or of that in the first lane.
    fn code(&self, value: Self::Value) -> BigUint;
    /// The same, for a field of fewer than 2^64 elements.
    fn short_code(&self, value: Self::Value) -> u64 {
        self.code(value).iter_u64_digits().next().unwrap_or(0)
    }

    /// What multiplies polynomials of up to `longest` coefficients, a power of two. A batch has
    /// none, and nor has a field in which it would not pay.
    fn transform(&self, _longest: usize, _: Kernel) -> Option<Transform> {
        None
    }

    /// The spectra of a polynomial modulo x^`length` - 1.
    fn forward(&self, _: &Transform, _: &[Self::Value], _length: usize) -> Vec<Spectrum> {
        Vec::new()
    }

    /// The first `count` coefficients of a sum of products.
    fn backward(&self, _: &Transform, _: &[[&[Spectrum]; 2]], _count: usize) -> Vec<Self::Value> {
        Vec::new()
    }

    /// Whether it is zero in every lane.
    #[inline(always)]
    fn is_zero(value: Self::Value) -> bool {
        value == Self::Value::default()
    }

    /// `a * b + c * d`.
    #[inline(always)]
    fn cross(&self, [a, b]: [Self::Value; 2], [c, d]: [Self::Value; 2]) -> Self::Value {
        let mut sum = Self::Sum::default();
        self.accumulate(&mut sum, a, b);
        self.accumulate(&mut sum, c, d);
        self.reduce_sum(sum)
    }

    /// The sum of `a[i] * b[positions[i]]`.
    fn dot_at(&self, a: &[Self::Value], b: &[Self::Value], positions: &[u32]) -> Self::Value {
        let mut sum = Self::Sum::default();
        a.iter().zip(positions).for_each(|(&a, &at)| self.accumulate(&mut sum, a, b[at as usize]));
        self.reduce_sum(sum)
    }

    fn power(&self, base: Self::Value, exponent: u64) -> Self::Value {
        let Some(top) = exponent.checked_ilog2() else { return self.one() };
        let mut result = base;
        for bit in (0..top).rev() {
            result = self.mul(result, result);
            if exponent >> bit & 1 == 1 {
                result = self.mul(result, base);
            }
        }
        result
    }

    /// The first `count` powers, from 1.
    fn powers(&self, base: Self::Value, count: usize) -> Vec<Self::Value> {
        let mut powers = vec![self.one(); count];
        for index in 1..count {
            powers[index] = self.mul(powers[index - 1], base);
        }
        powers
    }

    /// `target[i] *= factors[i]`.
    fn multiply_each(&self, target: &mut [Self::Value], factors: &[Self::Value]) {
        for (target, &factor) in target.iter_mut().zip(factors) {
            *target = self.mul(*target, factor);
        }
    }

    /// Every inverse, from one inversion (Montgomery's trick). `None` unless all the values are
    /// units.
    fn inverses(&self, values: &[Self::Value]) -> Option<Vec<Self::Value>> {
        let (mut inverses, mut running) = (Vec::with_capacity(values.len()), self.one());
        for &value in values {
            inverses.push(running);
            running = self.mul(running, value);
        }
        running = self.inv(running)?;
        for (inverse, &value) in inverses.iter_mut().zip(values).rev() {
            *inverse = self.mul(*inverse, running);
            running = self.mul(running, value);
        }
        Some(inverses)
    }

    /// Prepares rows of one length for many products.
    fn row_products<'a>(&'a self, rows: Vec<&'a [Self::Value]>) -> RowProducts<'a, Self::Value> {
        Box::new(move |vector| rows.iter().map(|row| self.dot(row, vector)).collect())
    }
}

/// The items of `Field` for a type with one lane.
macro_rules! one_lane {
    () => {
        type Scalar = Self;
        const LANES: usize = 1;

        #[inline]
        fn lane(&self, _: usize) -> Self {
            self.clone()
        }

        #[inline(always)]
        fn in_lane(value: Self::Value, _: usize) -> Self::Value {
            value
        }

        #[inline(always)]
        fn from_lanes(value: impl Fn(usize) -> Self::Value) -> Self::Value {
            value(0)
        }
    };
}
pub(super) use one_lane;
