//! Arithmetic on dense rows, for primes below 2^31. It is spelled out in vectors, as the compiler
//! turns loops over the lanes of a batch into gathers and shuffles.
//!
//! Overflow: three products of values stay below 2^62. A running sum takes four products below
//! 2^61 and a carried low half, and then its high half moves on.

use super::moduli::Moduli;
use super::octet::{Lanes, Octet};
use super::{Kernel, Vectorised};

const FOLD: usize = 4;

type Eight = [i32; 8];

/// A sum of products in each lane, in two halves.
#[derive(Clone, Copy)]
pub(super) struct Running<O> {
    high: O,
    low: O,
}

impl<O: Octet> Running<O> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { high: O::zero(), low: O::zero() }
    }

    #[inline(always)]
    pub fn add(&mut self, a: O, b: O) {
        self.low = self.low.add(a.mul(b));
    }

    #[inline(always)]
    pub fn fold(&mut self) {
        (self.high, self.low) = (self.high.add(self.low.high()), self.low.low());
    }

    /// The value modulo odd primes.
    #[inline(always)]
    pub fn finish(self, moduli: &Moduli) -> Eight {
        moduli.reduce(self.high.add(moduli.shift(self.low)), &moduli.undo[1]).narrow()
    }
}

/// `target[i] = f[0] target[i] + f[1] sources[0][i] + ...`, modulo odd primes.
pub(super) struct Combine<'a, const P: usize, const N: usize> {
    pub moduli: &'a Moduli,
    pub target: &'a mut [Eight],
    pub own: [i32; P],
    /// Each at least as long as the target.
    pub sources: [([i32; P], &'a [Eight]); N],
}

impl<const P: usize, const N: usize> Vectorised for Combine<'_, P, N> {
    type Output = ();

    #[inline(always)]
    fn run<O: Octet>(self) {
        let (moduli, count) = (&self.moduli.clone(), self.target.len());
        let undo = O::load(&moduli.undo[0]);
        let own = moduli.centre(moduli.shift(O::spread(&self.own).mul(undo)));
        let (mut factors, mut sources) = ([own; N], [&[][..]; N]);
        for k in 0..N {
            factors[k] = moduli.centre(moduli.shift(O::spread(&self.sources[k].0).mul(undo)));
            sources[k] = &self.sources[k].1[..count];
        }
        for (index, target) in self.target.iter_mut().enumerate() {
            let mut sum = own.mul(O::spread(target));
            for (factor, source) in factors.iter().zip(sources) {
                sum = sum.add(factor.mul(O::spread(&source[index])));
            }
            *target = moduli.centre(moduli.shift(sum)).narrow();
        }
    }
}

/// `target[i] *= factors[i]`, modulo odd primes.
pub(super) struct Each<'a>(pub &'a Moduli, pub &'a mut [Eight], pub &'a [Eight]);

impl Vectorised for Each<'_> {
    type Output = ();

    #[inline(always)]
    fn run<O: Octet>(self) {
        for (target, factor) in self.1.iter_mut().zip(self.2) {
            *target =
                self.0.reduce(O::spread(target).mul(O::spread(factor)), &self.0.undo[0]).narrow();
        }
    }
}

/// The sum of `a[i] * b[i]` in each lane, modulo odd primes.
pub(super) struct LaneDot<'a>(pub &'a Moduli, pub &'a [Eight], pub &'a [Eight]);

impl Vectorised for LaneDot<'_> {
    type Output = Eight;

    #[inline(always)]
    fn run<O: Octet>(self) -> Eight {
        let count = self.1.len().min(self.2.len());
        let ((a, a_rest), (b, b_rest)) =
            (self.1[..count].as_chunks::<FOLD>(), self.2[..count].as_chunks::<FOLD>());
        let mut sum = Running::<O>::new();
        for (a, b) in a.iter().zip(b) {
            for k in 0..FOLD {
                sum.add(O::spread(&a[k]), O::spread(&b[k]));
            }
            sum.fold();
        }
        for (a, b) in a_rest.iter().zip(b_rest) {
            sum.add(O::spread(a), O::spread(b));
        }
        sum.finish(self.0)
    }
}

/// The sum of `a[i] * b[positions[i]]` in each lane, modulo odd primes.
pub(super) struct Gather<'a>(pub &'a Moduli, pub &'a [Eight], pub &'a [Eight], pub &'a [u32]);

impl Vectorised for Gather<'_> {
    type Output = Eight;

    #[inline(always)]
    fn run<O: Octet>(self) -> Eight {
        let mut sum = Running::<O>::new();
        for (a, &position) in self.1.iter().zip(self.3) {
            sum.add(O::spread(a), O::spread(&self.2[position as usize]));
            sum.fold();
        }
        sum.finish(self.0)
    }
}

struct Dot<'a>(&'a [i32], &'a [i32]);

impl Vectorised for Dot<'_> {
    type Output = [i64; 2];

    #[inline(always)]
    fn run<O: Octet>(self) -> [i64; 2] {
        let count = self.0.len().min(self.1.len());
        let ((a, a_rest), (b, b_rest)) =
            (self.0[..count].as_chunks::<16>(), self.1[..count].as_chunks::<16>());
        let ((a, a_odd), (b, b_odd)) = (a.as_chunks::<2>(), b.as_chunks::<2>());
        let mut sum = Running::<O>::new();
        for (a, b) in a.iter().zip(b) {
            for k in 0..2 {
                let (a, b) = (O::pairs(&a[k]), O::pairs(&b[k]));
                sum.add(a, b);
                sum.add(a.high(), b.high());
            }
            sum.fold();
        }
        if let ([a], [b]) = (a_odd, b_odd) {
            sum.add(O::pairs(a), O::pairs(b));
            sum.add(O::pairs(a).high(), O::pairs(b).high());
        }
        let ((a, a_rest), (b, b_rest)) = (a_rest.as_chunks::<8>(), b_rest.as_chunks::<8>());
        if let ([a], [b]) = (a, b) {
            sum.add(O::spread(a), O::spread(b));
        }
        sum.fold();
        let [Lanes(high), Lanes(low)] = [sum.high.store(), sum.low.store()];
        let (mut high, mut low): (i64, i64) = (high.iter().sum(), low.iter().sum());
        for (&a, &b) in a_rest.iter().zip(b_rest) {
            let product = i64::from(a) * i64::from(b);
            (high, low) = (high + (product >> 32), low + (product & 0xffff_ffff));
        }
        [high, low]
    }
}

/// The sums of the high and of the low halves of fewer than 2^30 products below 2^61.
pub(super) fn halves_of_dot(kernel: Kernel, a: &[i32], b: &[i32]) -> [i64; 2] {
    kernel.dispatch(Dot(a, b))
}

/// The same sum, as an integer.
pub(crate) fn exact_dot(kernel: Kernel, a: &[[i32; 1]], b: &[[i32; 1]]) -> i128 {
    let [high, low] = halves_of_dot(kernel, a.as_flattened(), b.as_flattened());
    (i128::from(high) << 32) + i128::from(low)
}

/// The products of a vector with two interleaved ones, each as a high and a low half.
pub(super) struct PairDot<'a>(pub &'a [i32], pub &'a [i32]);

impl Vectorised for PairDot<'_> {
    type Output = [[i64; 2]; 2];

    #[inline(always)]
    fn run<O: Octet>(self) -> Self::Output {
        let count = self.0.len().min(self.1.len() / 2);
        let (values, last_values) = self.0[..count].as_chunks::<8>();
        let (pairs, last_pairs) = self.1[..2 * count].as_chunks::<16>();
        let mut sums = [Running::<O>::new(); 2];
        // The values are below 2^30 in size, so there is room for twice `FOLD` products.
        for (values, pairs) in values.chunks(2 * FOLD).zip(pairs.chunks(2 * FOLD)) {
            for (values, pairs) in values.iter().zip(pairs) {
                let (values, pairs) = (O::spread(values), O::pairs(pairs));
                sums[0].add(values, pairs);
                sums[1].add(values, pairs.high());
            }
            sums[0].fold();
            sums[1].fold();
        }
        let mut halves = [[0; 2]; 2];
        for (lane, Running { high, low }) in sums.into_iter().enumerate() {
            let rest = last_values.iter().zip(last_pairs.chunks_exact(2));
            let rest: i64 = rest.map(|(&a, b)| i64::from(a) * i64::from(b[lane])).sum();
            let low = low.store().0.iter().sum::<i64>() + rest;
            halves[lane] = [high.store().0.iter().sum::<i64>() + (low >> 32), low & 0xffff_ffff];
        }
        halves
    }
}
