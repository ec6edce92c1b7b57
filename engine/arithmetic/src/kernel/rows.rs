//! Arithmetic on dense rows, for primes below 2^31. It uses explicit vector operations, since the
//! compiler turns loops over the lanes of a batch into gathers and shuffles.
//!
//! Overflow: three products of values stay below 2^62. The low part of a `SplitSum` holds four
//! products below 2^61 on top of the 32 bits that the last fold left.

use super::dispatch;
use super::moduli::Moduli;
use super::simd::{I64x8, Simd};
use super::{Kernel, Vectorised};

/// The products that are added between two folds of a `SplitSum`.
const FOLD: usize = 4;

type I32x8 = [i32; 8];

/// A sum of products in each lane, as `high * 2^32 + low`.
#[derive(Clone, Copy)]
pub(super) struct SplitSum<V> {
    high: V,
    low: V,
}

impl<V: Simd> SplitSum<V> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { high: V::zero(), low: V::zero() }
    }

    #[inline(always)]
    pub fn add(&mut self, a: V, b: V) {
        self.low = self.low.add(a.mul(b));
    }

    /// Moves all but 32 bits of `low` into `high`, to make room for more products.
    #[inline(always)]
    pub fn fold(&mut self) {
        (self.high, self.low) = (self.high.add(self.low.high()), self.low.low());
    }

    /// The value modulo odd primes.
    #[inline(always)]
    pub fn finish(self, moduli: &Moduli) -> I32x8 {
        moduli.reduce(self.high.add(moduli.redc(self.low)), &moduli.r_powers[1]).narrow()
    }
}

/// `target[i] = own * target[i] + f * row[i] + ...` over each `(f, row)` of `sources`, modulo odd
/// primes.
pub(super) struct Combine<'a, const P: usize, const N: usize> {
    pub moduli: &'a Moduli,
    pub target: &'a mut [I32x8],
    pub own: [i32; P],
    /// Each at least as long as the target.
    pub sources: [([i32; P], &'a [I32x8]); N],
}

impl<const P: usize, const N: usize> Vectorised for Combine<'_, P, N> {
    type Output = ();

    #[inline(always)]
    fn run<V: Simd>(self) {
        let (moduli, count) = (&self.moduli.clone(), self.target.len());
        let r_powers = V::load(&moduli.r_powers[0]);
        let own = moduli.centre(moduli.redc(V::spread(&self.own).mul(r_powers)));
        let (mut factors, mut sources) = ([own; N], [&[][..]; N]);
        for k in 0..N {
            factors[k] = moduli.centre(moduli.redc(V::spread(&self.sources[k].0).mul(r_powers)));
            sources[k] = &self.sources[k].1[..count];
        }
        for (index, target) in self.target.iter_mut().enumerate() {
            let mut sum = own.mul(V::spread(target));
            for (factor, source) in factors.iter().zip(sources) {
                sum = sum.add(factor.mul(V::spread(&source[index])));
            }
            *target = moduli.centre(moduli.redc(sum)).narrow();
        }
    }
}

/// `target[i] *= factors[i]`, modulo odd primes.
pub(super) struct MultiplyEach<'a>(pub &'a Moduli, pub &'a mut [I32x8], pub &'a [I32x8]);

impl Vectorised for MultiplyEach<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Simd>(self) {
        for (target, factor) in self.1.iter_mut().zip(self.2) {
            *target = self
                .0
                .reduce(V::spread(target).mul(V::spread(factor)), &self.0.r_powers[0])
                .narrow();
        }
    }
}

/// The sum of `a[i] * b[i]` in each lane, modulo odd primes.
pub(super) struct LaneDot<'a>(pub &'a Moduli, pub &'a [I32x8], pub &'a [I32x8]);

impl Vectorised for LaneDot<'_> {
    type Output = I32x8;

    #[inline(always)]
    fn run<V: Simd>(self) -> I32x8 {
        let count = self.1.len().min(self.2.len());
        let ((a, a_rest), (b, b_rest)) =
            (self.1[..count].as_chunks::<FOLD>(), self.2[..count].as_chunks::<FOLD>());
        let mut sum = SplitSum::<V>::new();
        for (a, b) in a.iter().zip(b) {
            for k in 0..FOLD {
                sum.add(V::spread(&a[k]), V::spread(&b[k]));
            }
            sum.fold();
        }
        for (a, b) in a_rest.iter().zip(b_rest) {
            sum.add(V::spread(a), V::spread(b));
        }
        sum.finish(self.0)
    }
}

/// The sum of `a[i] * b[positions[i]]` in each lane, modulo odd primes.
pub(super) struct GatherDot<'a>(pub &'a Moduli, pub &'a [I32x8], pub &'a [I32x8], pub &'a [u32]);

impl Vectorised for GatherDot<'_> {
    type Output = I32x8;

    #[inline(always)]
    fn run<V: Simd>(self) -> I32x8 {
        let mut sum = SplitSum::<V>::new();
        for (a, &position) in self.1.iter().zip(self.3) {
            sum.add(V::spread(a), V::spread(&self.2[position as usize]));
            sum.fold();
        }
        sum.finish(self.0)
    }
}

/// The same with two vectors at once, whose entries the function gives by number.
pub(super) struct LanePairDot<'a, G>(pub &'a Moduli, pub &'a [I32x8], pub G);

impl<'a, G: Fn(usize) -> &'a [I32x8]> Vectorised for LanePairDot<'a, G> {
    type Output = [I32x8; 2];

    #[inline(always)]
    fn run<V: Simd>(self) -> Self::Output {
        let (mut first, mut second) = (SplitSum::<V>::new(), SplitSum::<V>::new());
        for (values, start) in self.1.chunks(FOLD).zip((0..).step_by(FOLD)) {
            first.fold();
            second.fold();
            for (value, at) in values.iter().zip(start..) {
                let (value, pair) = (V::spread(value), self.2(at));
                first.add(value, V::spread(&pair[0]));
                second.add(value, V::spread(&pair[1]));
            }
        }
        [first.finish(self.0), second.finish(self.0)]
    }
}

struct Dot<'a>(&'a [i32], &'a [i32]);

impl Vectorised for Dot<'_> {
    type Output = [i64; 2];

    #[inline(always)]
    fn run<V: Simd>(self) -> [i64; 2] {
        let count = self.0.len().min(self.1.len());
        let ((a, a_rest), (b, b_rest)) =
            (self.0[..count].as_chunks::<16>(), self.1[..count].as_chunks::<16>());
        let ((a, a_odd), (b, b_odd)) = (a.as_chunks::<2>(), b.as_chunks::<2>());
        let mut sum = SplitSum::<V>::new();
        for (a, b) in a.iter().zip(b) {
            for k in 0..2 {
                let (a, b) = (V::pairs(&a[k]), V::pairs(&b[k]));
                sum.add(a, b);
                sum.add(a.high(), b.high());
            }
            sum.fold();
        }
        if let ([a], [b]) = (a_odd, b_odd) {
            sum.add(V::pairs(a), V::pairs(b));
            sum.add(V::pairs(a).high(), V::pairs(b).high());
        }
        let ((a, a_rest), (b, b_rest)) = (a_rest.as_chunks::<8>(), b_rest.as_chunks::<8>());
        if let ([a], [b]) = (a, b) {
            sum.add(V::spread(a), V::spread(b));
        }
        sum.fold();
        let [I64x8(high), I64x8(low)] = [sum.high.store(), sum.low.store()];
        let (mut high, mut low): (i64, i64) = (high.iter().sum(), low.iter().sum());
        for (&a, &b) in a_rest.iter().zip(b_rest) {
            let product = i64::from(a) * i64::from(b);
            (high, low) = (high + (product >> 32), low + (product & 0xffff_ffff));
        }
        [high, low]
    }
}

/// The dot product as `[high, low]`, which stands for `high * 2^32 + low`. There must be fewer than
/// 2^30 products, each below 2^61.
#[inline]
pub(super) fn split_dot(kernel: Kernel, a: &[i32], b: &[i32]) -> [i64; 2] {
    dispatch(kernel, Dot(a, b))
}

/// The dot product over the integers, within the limits of `split_dot`.
#[inline]
pub fn exact_dot(kernel: Kernel, a: &[[i32; 1]], b: &[[i32; 1]]) -> i128 {
    let [high, low] = split_dot(kernel, a.as_flattened(), b.as_flattened());
    (i128::from(high) << 32) + i128::from(low)
}

/// The products of a vector with two interleaved ones, each as a high and a low half.
pub(super) struct PairDot<'a>(pub &'a [i32], pub &'a [i32]);

impl Vectorised for PairDot<'_> {
    type Output = [[i64; 2]; 2];

    #[inline(always)]
    fn run<V: Simd>(self) -> Self::Output {
        let count = self.0.len().min(self.1.len() / 2);
        let (values, last_values) = self.0[..count].as_chunks::<8>();
        let (pairs, last_pairs) = self.1[..2 * count].as_chunks::<16>();
        let mut sums = [SplitSum::<V>::new(); 2];
        // The values are below 2^30 in size, so there is room for twice `FOLD` products.
        for (values, pairs) in values.chunks(2 * FOLD).zip(pairs.chunks(2 * FOLD)) {
            for (values, pairs) in values.iter().zip(pairs) {
                let (values, pairs) = (V::spread(values), V::pairs(pairs));
                sums[0].add(values, pairs);
                sums[1].add(values, pairs.high());
            }
            sums[0].fold();
            sums[1].fold();
        }
        let mut halves = [[0; 2]; 2];
        for (lane, SplitSum { high, low }) in sums.into_iter().enumerate() {
            let rest = last_values.iter().zip(last_pairs.chunks_exact(2));
            let rest: i64 = rest.map(|(&a, b)| i64::from(a) * i64::from(b[lane])).sum();
            let low = low.store().0.iter().sum::<i64>() + rest;
            halves[lane] = [high.store().0.iter().sum::<i64>() + (low >> 32), low & 0xffff_ffff];
        }
        halves
    }
}
