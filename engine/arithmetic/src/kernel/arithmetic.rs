//! What the linear algebra needs from a field.

use crate::field::galois::Galois;
use crate::field::random::Random;
use num_bigint::{BigInt, BigUint};
use staircase_runtime::wire::Wire;
use std::fmt::Debug;

/// Arithmetic in a finite field, or modulo each of a batch of primes at once.
///
/// Reduction modulo p is delayed while products are added up. The sparse path reduces one row at a
/// time, with a `Sum` for each column. A sweep reduces a block of `ROWS` rows in one pass over the
/// columns, with a `Sums` for each column.
pub trait Arithmetic: Wire + Clone + Send + Sync + 'static {
    /// A reduced coefficient. The default is zero.
    type Value: Wire + Copy + Default + PartialEq + Debug + Send + Sync + 'static;
    /// An unreduced sum of up to 2^31 products.
    type Sum: Copy + Default + Send;
    /// `ROWS` unreduced sums.
    type Sums: Copy + Default + Send + Sync;
    /// `ROWS` multipliers, in the form that `add_products` reads.
    type Factors: Copy + Default + Send + Sync;
    /// The rows in a block.
    const ROWS: usize;
    /// The time that a sweep spends on one matrix entry, as a multiple of the sparse path's.
    const SWEEP_COST: f64;
    /// The `Task::VARIANT` of a task that is generic over the field.
    const VARIANT: u8;

    /// The field, or that of the first prime of a batch.
    fn galois(&self) -> Galois;
    /// The number of elements, or 2^64 - 1 if there are more.
    fn size(&self) -> u64;
    fn word(&self, integer: u64) -> Self::Value;
    fn integer(&self, integer: &BigInt) -> Self::Value;
    /// The element with this code.
    fn element(&self, code: &BigUint) -> Self::Value;
    fn random(&self, random: &mut Random) -> Self::Value;
    /// Whether these are reduced values. Those from another machine may not be.
    fn are_reduced(&self, values: &[Self::Value]) -> bool;
    /// The dot product, as far as the shorter slice goes, which must be below 2^30 entries.
    fn dot(&self, a: &[Self::Value], b: &[Self::Value]) -> Self::Value;
    fn neg(&self, value: Self::Value) -> Self::Value;
    fn mul(&self, a: Self::Value, b: Self::Value) -> Self::Value;
    /// `None` if the value is zero modulo any of the primes.
    fn inv(&self, value: Self::Value) -> Option<Self::Value>;
    /// `sum += a * b`.
    fn accumulate(&self, sum: &mut Self::Sum, a: Self::Value, b: Self::Value);
    /// Reduces a sum modulo the primes.
    fn reduce_sum(&self, sum: Self::Sum) -> Self::Value;
    /// `target[i] += factor * source[i]`.
    fn add_multiple(&self, target: &mut [Self::Value], factor: Self::Value, source: &[Self::Value]);
    fn scale(&self, row: &mut [Self::Value], factor: Self::Value);
    /// `target[i] = f * target[i] + g * a[i] + h * b[i]`, as far as the target or `a` goes.
    fn combine(&self, target: &mut [Self::Value], fgh: [Self::Value; 3], ab: [&[Self::Value]; 2]) {
        let ([f, g, h], [a, b]) = (fgh, ab);
        for ((target, &a), &b) in target.iter_mut().zip(a).zip(b) {
            *target = self.dot(&[f, g, h], &[*target, a, b]);
        }
    }

    /// One column of a block, from its `ROWS` values.
    fn pack(&self, values: &[Self::Value]) -> Self::Sums;
    /// Reduces each column of a block, and writes its `ROWS` values.
    fn unpack(&self, sums: &[Self::Sums], values: &mut [Self::Value]);
    /// Adds each of `source` to its column of `target`, and leaves it zero.
    fn move_sums(&self, source: &mut [Self::Sums], target: &mut [Self::Sums]);
    /// Writes the multipliers that cancel this column with a monic reducer, which are the negatives
    /// of `sums`. Returns whether any is non-zero.
    fn negate(&self, sums: &Self::Sums, factors: &mut Self::Factors) -> bool;
    /// `sums[columns[i]] += factors[k] * rows[k][start + i]`, for every `i` and `k`.
    fn add_products(
        &self,
        sums: &mut [Self::Sums],
        columns: &[u32],
        factors: &[Self::Factors],
        rows: &[&[Self::Value]],
        start: usize,
    );

    /// `dot` with each of two interleaved vectors.
    fn dot_pairs(&self, values: &[Self::Value], pairs: &[[Self::Value; 2]]) -> [Self::Value; 2] {
        plain_dot_pairs(self, values, pairs)
    }

    /// The same, with `pairs[positions[i]]` for `values[i]`.
    #[inline(always)]
    fn gather_pairs(
        &self,
        positions: &[u32],
        values: &[Self::Value],
        pairs: &[[Self::Value; 2]],
    ) -> [Self::Value; 2] {
        plain_dot_pairs(self, values, positions.iter().map(|&at| &pairs[at as usize]))
    }

    /// Runs scalar code, compiled for the vector unit if values are vectors.
    #[inline(always)]
    fn accelerate<T>(&self, code: impl FnOnce() -> T) -> T {
        code()
    }

    fn one(&self) -> Self::Value {
        self.word(1)
    }
}

/// Arithmetic modulo primes below 2^64, with one in each *lane*.
pub trait Words: Arithmetic {
    fn primes(&self) -> &[u64];
    /// The value whose residue modulo each prime `p` is `residue(p)`, which is in 0..p.
    fn value(&self, residue: impl FnMut(u64) -> u64) -> Self::Value;
    /// The residue modulo `primes()[lane]`, in 0..p.
    fn residue(&self, value: Self::Value, lane: usize) -> u64;

    /// The value whose residue in each lane is `residue(lane, prime)`.
    #[inline]
    fn by_lane(&self, mut residue: impl FnMut(usize, u64) -> u64) -> Self::Value {
        let mut lanes = 0..;
        self.value(|p| residue(lanes.next().unwrap_or(0), p))
    }
}

/// The methods of `Arithmetic` that follow from `Words`.
macro_rules! by_words {
    () => {
        fn galois(&self) -> crate::field::galois::Galois {
            crate::field::galois::Galois::prime(self.primes()[0])
        }

        fn size(&self) -> u64 {
            self.primes()[0]
        }

        #[inline]
        fn word(&self, integer: u64) -> Self::Value {
            self.value(|p| if integer < p { integer } else { integer % p })
        }

        #[inline]
        fn integer(&self, integer: &num_bigint::BigInt) -> Self::Value {
            self.value(|p| prime::reduce(integer, p))
        }

        fn element(&self, code: &num_bigint::BigUint) -> Self::Value {
            self.value(|p| prime::reduce_unsigned(code, p))
        }

        #[inline]
        fn random(&self, random: &mut crate::field::random::Random) -> Self::Value {
            self.value(|p| random.below(p))
        }

        #[inline]
        fn one(&self) -> Self::Value {
            self.value(|_| 1)
        }
    };
}
pub(super) use by_words;

/// `dot_pairs` in scalar code.
#[inline(always)]
pub(super) fn plain_dot_pairs<'a, F: Arithmetic>(
    field: &F,
    values: &[F::Value],
    pairs: impl IntoIterator<Item = &'a [F::Value; 2]>,
) -> [F::Value; 2] {
    let mut sums = [F::Sum::default(); 2];
    for (&value, pair) in values.iter().zip(pairs) {
        (0..2).for_each(|lane| field.accumulate(&mut sums[lane], value, pair[lane]));
    }
    sums.map(|sum| field.reduce_sum(sum))
}
