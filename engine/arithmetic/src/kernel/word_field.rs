//! `Field` modulo primes below 2^64, and what lifting needs besides.

use super::dispatch;
use super::field::{RowProducts, one_lane};
use super::packed_matrix::PackedMatrix;
use super::rows::{GatherDot, MultiplyEach};
use super::{Arithmetic, BATCH, Batch, Field, Kernel, Narrow, Spectrum, Transform, Wide, Words};
use crate::field::prime::{self, Divisor};
use num_bigint::{BigInt, BigUint, Sign};
use staircase_runtime::parallel;

pub trait WordField:
    Field<Scalar = <Self as WordField>::One, Packed = <Self as WordField>::Many> + Words
{
    /// `Scalar` and `Packed` again, as a bound on those would be circular.
    type One: WordField<One = Self::One>;
    type Many: WordField<One = Self::One>;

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

impl WordField for Batch {
    type One = Narrow;
    type Many = Self;

    #[inline(always)]
    fn digit_sum(&self, digits: &[u32], values: &[[i32; BATCH]]) -> [i64; BATCH] {
        plain_digit_sum(digits, values)
    }
}

impl WordField for Narrow {
    type One = Self;
    type Many = Batch;

    #[inline(always)]
    fn digit_sum(&self, digits: &[u32], values: &[[i32; 1]]) -> [i64; 1] {
        plain_digit_sum(digits, values)
    }
}

impl WordField for Wide<4> {
    type One = Self;
    type Many = Self;
}

/// The items of `Field` that follow from `Words`, for one prime.
macro_rules! one_prime {
    () => {
        fn code(&self, value: Self::Value) -> BigUint {
            self.residue(value, 0).into()
        }

        #[inline]
        fn short_code(&self, value: Self::Value) -> u64 {
            self.residue(value, 0)
        }

        fn transform(&self, longest: usize, kernel: Kernel) -> Option<Transform> {
            (longest <= Transform::LONGEST).then(|| Transform::new(self.size(), longest, kernel))
        }

        fn forward(&self, by: &Transform, f: &[Self::Value], length: usize) -> Vec<Spectrum> {
            let residues: Vec<u64> = f.iter().map(|&value| self.residue(value, 0)).collect();
            vec![by.forward(&residues, length)]
        }

        fn backward(
            &self,
            by: &Transform,
            products: &[[&[Spectrum]; 2]],
            count: usize,
        ) -> Vec<Self::Value> {
            let products: Vec<_> = products.iter().map(|[a, b]| [&a[0], &b[0]]).collect();
            by.backward(&products, count).into_iter().map(|r| self.value(|_| r)).collect()
        }
    };
}

impl Field for Batch {
    type Scalar = Narrow;
    type Packed = Self;
    const LANES: usize = BATCH;
    const PRODUCT_COST: f64 = 3.0;

    #[inline]
    fn lane(&self, lane: usize) -> Narrow {
        Narrow::new([self.primes()[lane]], self.kernel())
    }

    fn packed(&self) -> Self {
        self.clone()
    }

    #[inline(always)]
    fn in_lane(value: [i32; BATCH], lane: usize) -> [i32; 1] {
        [value[lane]]
    }

    #[inline(always)]
    fn from_lanes(value: impl Fn(usize) -> [i32; 1]) -> [i32; BATCH] {
        std::array::from_fn(|lane| value(lane)[0])
    }

    fn code(&self, value: [i32; BATCH]) -> BigUint {
        self.residue(value, 0).into()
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
    one_lane!();
    one_prime!();
    type Packed = Batch;
    const PRODUCT_COST: f64 = 0.25;

    fn packed(&self) -> Batch {
        Batch::new([self.primes()[0]; BATCH], self.kernel())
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
}

impl Field for Wide<4> {
    one_lane!();
    one_prime!();
    type Packed = Self;
    const PRODUCT_COST: f64 = 3.0;

    fn packed(&self) -> Self {
        self.clone()
    }
}
