//! What dense algorithms need from a field, beyond the arithmetic of row reduction.

use super::dispatch;
use super::packed_matrix::PackedMatrix;
use super::rows::{GatherDot, MultiplyEach};
use super::{Arithmetic, BATCH, Batch, Narrow, Wide};
use crate::field::prime::{self, Divisor};
use num_bigint::{BigInt, Sign};
use staircase_runtime::parallel;

/// A numerator and a denominator. Returning both saves an inversion.
pub type Ratio<F> = [<F as Arithmetic>::Value; 2];

/// Gives the products of some fixed rows with a vector.
pub type RowProducts<'a, V> = Box<dyn Fn(&[V]) -> Vec<V> + 'a>;

/// A prime field, or a batch of them with one prime in each *lane*.
///
/// An algorithm that branches on zero can run in all lanes at once while they take the same branch,
/// and must go lane by lane when they do not.
pub trait Field: Arithmetic {
    /// The field of a single lane.
    type Scalar: Field;
    /// The same primes, repeated to fill a vector.
    type Packed: Field;
    const LANES: usize;
    /// The `Task::VARIANT` of a task that is generic over the field.
    const VARIANT: u8;
    /// The time of a product in all lanes, within a long row, in nanoseconds.
    const PRODUCT_COST: f64;

    fn lane(&self, lane: usize) -> Self::Scalar;
    /// This field with its primes repeated to fill a vector. They must be odd.
    fn packed(&self) -> Self::Packed;
    /// Whether it is non-zero in every lane.
    fn is_unit(value: Self::Value) -> bool;

    /// The dot product of up to 32 numbers below 10^8 with `values`. It needs one `accumulate`
    /// before it is reduced.
    #[inline(always)]
    fn digit_sum(&self, digits: &[u32], values: &[Self::Value]) -> Self::Sum {
        let mut sum = Self::Sum::default();
        for (&digit, &value) in digits.iter().zip(values) {
            self.accumulate(&mut sum, self.value(|_| digit.into()), value);
        }
        sum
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

    /// The integers modulo the primes.
    fn reduce_all(&self, numbers: &[BigInt]) -> Vec<Self::Value> {
        let divisors: Vec<Divisor> = self.primes().iter().map(|&p| Divisor::new(p)).collect();
        let reduce = |number: &BigInt| {
            let mut divisors = divisors.iter();
            self.value(|p| {
                let size = divisors.next().map_or(0, |divisor| {
                    let limbs = number.iter_u64_digits().rev();
                    limbs.fold(0, |high, limb| divisor.remainder(high, limb))
                });
                if number.sign() == Sign::Minus { prime::neg(size, p) } else { size }
            })
        };
        let limbs = numbers.first().map_or(1, |number| 1 + number.bits() as usize / 64);
        parallel::tabulate(numbers.len(), (1usize << 14).div_ceil(limbs), |at| reduce(&numbers[at]))
    }

    /// The value whose residue in each lane is `residue(lane, prime)`.
    #[inline]
    fn by_lane(&self, mut residue: impl FnMut(usize, u64) -> u64) -> Self::Value {
        let mut lanes = 0..;
        self.value(|p| residue(lanes.next().unwrap_or(0), p))
    }
}

/// Each product is below 2^56.6, so the sum is below 2^61.6.
#[inline(always)]
fn plain_digit_sum<const P: usize>(digits: &[u32], values: &[[i32; P]]) -> [i64; P] {
    let mut sum = [0; P];
    for (&digit, value) in digits.iter().zip(values) {
        for lane in 0..P {
            sum[lane] += i64::from(digit as i32) * i64::from(value[lane]);
        }
    }
    sum
}

impl Field for Batch {
    type Scalar = Narrow;
    type Packed = Self;
    const LANES: usize = BATCH;
    const VARIANT: u8 = 0;
    const PRODUCT_COST: f64 = 3.0;

    #[inline]
    fn lane(&self, lane: usize) -> Narrow {
        Narrow::new([self.primes()[lane]], self.kernel())
    }

    fn packed(&self) -> Self {
        self.clone()
    }

    #[inline(always)]
    fn digit_sum(&self, digits: &[u32], values: &[[i32; BATCH]]) -> [i64; BATCH] {
        plain_digit_sum(digits, values)
    }

    #[inline]
    fn cross(&self, [a, b]: [[i32; BATCH]; 2], [c, d]: [[i32; BATCH]; 2]) -> [i32; BATCH] {
        self.dot(&[a, c], &[b, d])
    }

    #[inline]
    fn dot_at(&self, a: &[[i32; BATCH]], b: &[[i32; BATCH]], positions: &[u32]) -> [i32; BATCH] {
        dispatch(self.kernel(), GatherDot(&self.moduli, a, b, positions))
    }

    #[inline]
    fn multiply_each(&self, target: &mut [[i32; BATCH]], factors: &[[i32; BATCH]]) {
        dispatch(self.kernel(), MultiplyEach(&self.moduli, target, factors));
    }

    #[inline(always)]
    fn is_unit(value: [i32; BATCH]) -> bool {
        value.iter().fold(true, |all, &lane| all & (lane != 0))
    }
}

impl Field for Narrow {
    type Scalar = Self;
    type Packed = Batch;
    const LANES: usize = 1;
    const VARIANT: u8 = 1;
    const PRODUCT_COST: f64 = 0.25;

    #[inline]
    fn lane(&self, _: usize) -> Self {
        self.clone()
    }

    fn packed(&self) -> Batch {
        Batch::new([self.primes()[0]; BATCH], self.kernel())
    }

    #[inline(always)]
    fn digit_sum(&self, digits: &[u32], values: &[[i32; 1]]) -> [i64; 1] {
        plain_digit_sum(digits, values)
    }

    fn row_products<'a>(&'a self, rows: Vec<&'a [[i32; 1]]>) -> RowProducts<'a, [i32; 1]> {
        if self.primes() == [2] {
            return Box::new(move |vector| rows.iter().map(|row| self.dot(row, vector)).collect());
        }
        let matrix = PackedMatrix::new(&rows);
        Box::new(move |vector| {
            let mut products = matrix.times(vector, self);
            products.truncate(rows.len());
            products
        })
    }

    #[inline(always)]
    fn is_unit(value: [i32; 1]) -> bool {
        value != [0]
    }
}

impl Field for Wide<4> {
    type Scalar = Self;
    type Packed = Self;
    const LANES: usize = 1;
    const VARIANT: u8 = 2;
    const PRODUCT_COST: f64 = 3.0;

    #[inline]
    fn lane(&self, _: usize) -> Self {
        self.clone()
    }

    fn packed(&self) -> Self {
        self.clone()
    }

    #[inline(always)]
    fn is_unit(value: u64) -> bool {
        value != 0
    }
}
