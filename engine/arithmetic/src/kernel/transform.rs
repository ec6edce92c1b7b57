//! Number-theoretic transforms modulo eight fixed primes, one in each lane (Pollard, "The fast
//! Fourier transform in a finite field", 1971).
//!
//! A product of polynomials is computed over the integers, by the Chinese remainder theorem, and
//! then reduced. M, the product of the fixed primes, has 241 bits, so it exceeds any sum of 2^100
//! products of two words.
//!
//! Overflow: a lane lies in 0..p with p below 2^31, so a sum of two fits in 32 bits.

use super::Kernel;
use super::accelerate;
use crate::field::prime::{self, Divisor};
use std::array::from_fn;

/// Each is 1 modulo 2^24.
const PRIMES: PerPrime = [
    2_130_706_433,
    2_113_929_217,
    2_013_265_921,
    1_811_939_329,
    1_711_276_033,
    1_224_736_769,
    1_107_296_257,
    754_974_721,
];
/// A block of this length stays in the level 1 cache for all its passes.
const BLOCK: usize = 512;

/// A residue modulo each of `PRIMES`.
type PerPrime = [u32; 8];

#[inline(always)]
fn lanewise(lane: impl Fn(usize) -> u32) -> PerPrime {
    [lane(0), lane(1), lane(2), lane(3), lane(4), lane(5), lane(6), lane(7)]
}

#[inline(always)]
fn add(a: PerPrime, b: PerPrime) -> PerPrime {
    lanewise(|i| (a[i] + b[i]).min((a[i] + b[i]).wrapping_sub(PRIMES[i])))
}

#[inline(always)]
fn sub(a: PerPrime, b: PerPrime) -> PerPrime {
    lanewise(|i| a[i].wrapping_sub(b[i]).min(a[i].wrapping_sub(b[i]).wrapping_add(PRIMES[i])))
}

/// `a * b / 2^32`, for any `a`.
#[inline(always)]
fn mul(a: PerPrime, b: PerPrime) -> PerPrime {
    let high = |a: u32, b: u32| ((u64::from(a) * u64::from(b)) >> 32) as u32;
    // As p - 1 is a multiple of 2^24, the inverse of p modulo 2^32 is 2 - p.
    let multiple = lanewise(|i| a[i].wrapping_mul(b[i].wrapping_mul(2u32.wrapping_sub(PRIMES[i]))));
    sub(lanewise(|i| high(a[i], b[i])), lanewise(|i| high(multiple[i], PRIMES[i])))
}

/// `of(p)` for each prime, in Montgomery form (times 2^32).
fn constant(of: impl Fn(u64) -> u64) -> PerPrime {
    PRIMES.map(|p| prime::mul(of(p.into()), 1 << 32, p.into()) as u32)
}

/// A polynomial's values at roots of unity.
pub struct Spectrum(Vec<PerPrime>);

/// Products of polynomials modulo one prime, and modulo x^n - 1 for a power of two n.
pub struct Transform {
    kernel: Kernel,
    divisor: Divisor,
    /// Roots of unity in bit-reversed order, and their inverses.
    roots: [Vec<PerPrime>; 2],
    /// 2^32 and 2^64, in the form that `mul` takes.
    places: [PerPrime; 2],
    /// For each fixed prime q: 1/(M/q) modulo q.
    weights: PerPrime,
    /// M/q modulo the prime, and then -M.
    cofactors: ([u64; 8], u64),
}

impl Transform {
    pub const LONGEST: usize = 1 << 24;

    /// For any length up to `longest`, a power of two that is at most `LONGEST`.
    pub fn new(p: u64, longest: usize, kernel: Kernel) -> Self {
        let others = |q: u64, modulus: u64| {
            let others = PRIMES.iter().map(|&other| u64::from(other)).filter(|&other| other != q);
            others.fold(1, |product, other| prime::mul(product, other, modulus))
        };
        let primitive = |q: u64| {
            let non_square = (2..q).find(|&x| prime::pow(x, q / 2, q) != 1).unwrap_or(1);
            prime::pow(non_square, q >> 24, q)
        };
        let table = |generator: PerPrime| {
            let squares = std::iter::successors(Some(generator), |&root| Some(mul(root, root)));
            let mut steps: Vec<PerPrime> = squares.take(23).collect();
            let mut roots = vec![constant(|_| 1)];
            while roots.len() < longest / 2
                && let Some(step) = steps.pop()
            {
                let count = roots.len();
                roots.extend_from_within(..);
                accelerate(
                    kernel,
                    #[inline(always)]
                    || roots[count..].iter_mut().for_each(|root| *root = mul(*root, step)),
                );
            }
            roots
        };
        Self {
            kernel,
            divisor: Divisor::new(p),
            roots: [constant(primitive), constant(|q| prime::inv(primitive(q), q))].map(table),
            places: [constant(|_| 1), constant(|q| (1 << 32) % q)],
            weights: constant(|q| prime::inv(others(q, q), q)),
            cofactors: (PRIMES.map(|q| others(q.into(), p)), prime::neg(others(0, p), p)),
        }
    }

    /// One level of butterflies on consecutive blocks of `size`, whose roots start at index
    /// `first`.
    fn pass<const INVERSE: bool>(&self, values: &mut [PerPrime], size: usize, first: usize) {
        let roots = &self.roots[usize::from(INVERSE)][first..];
        accelerate(
            self.kernel,
            #[inline(always)]
            || {
                for (block, &root) in values.chunks_exact_mut(size).zip(roots) {
                    let (low, high) = block.split_at_mut(size / 2);
                    for (a, b) in low.iter_mut().zip(high) {
                        (*a, *b) = if INVERSE {
                            (add(*a, *b), mul(sub(*a, *b), root))
                        } else {
                            let twiddled = mul(*b, root);
                            (add(*a, twiddled), sub(*a, twiddled))
                        };
                    }
                }
            },
        );
    }

    /// Every level of butterflies on block `number` of its level. It recurses to stay in the cache.
    fn passes<const INVERSE: bool>(&self, values: &mut [PerPrime], number: usize) {
        let length = values.len();
        if length <= BLOCK {
            for step in 0..length.ilog2() {
                let depth = if INVERSE { length.ilog2() - 1 - step } else { step };
                self.pass::<INVERSE>(values, length >> depth, number << depth);
            }
            return;
        }
        if !INVERSE {
            self.pass::<INVERSE>(values, length, number);
        }
        for (half, values) in values.chunks_mut(length / 2).enumerate() {
            self.passes::<INVERSE>(values, 2 * number + half);
        }
        if INVERSE {
            self.pass::<INVERSE>(values, length, number);
        }
    }

    /// The transform of a polynomial modulo x^`length` - 1.
    pub fn forward(&self, coefficients: &[u64], length: usize) -> Spectrum {
        let mut values = vec![[0; 8]; length];
        accelerate(
            self.kernel,
            #[inline(always)]
            || {
                for chunk in coefficients.chunks(length) {
                    for (value, &coefficient) in values.iter_mut().zip(chunk) {
                        *value = add(*value, mul([coefficient as u32; 8], self.places[0]));
                        if coefficient >> 32 != 0 {
                            let high = [(coefficient >> 32) as u32; 8];
                            *value = add(*value, mul(high, self.places[1]));
                        }
                    }
                }
            },
        );
        self.passes::<false>(&mut values, 0);
        Spectrum(values)
    }

    /// The first `count` coefficients of a sum of products, each as its residues y times their
    /// weights, and a multiple m. The coefficient is the sum of the y M/q, less m M.
    fn weighted(
        &self,
        products: &[[&Spectrum; 2]],
        count: usize,
    ) -> impl Iterator<Item = (PerPrime, u128)> + use<> {
        let length = products.first().map_or(1, |[a, _]| a.0.len());
        let mut values = vec![[0; 8]; length];
        accelerate(
            self.kernel,
            #[inline(always)]
            || {
                for [a, b] in products {
                    for ((value, &a), &b) in values.iter_mut().zip(&a.0).zip(&b.0) {
                        *value = add(*value, mul(a, b));
                    }
                }
            },
        );
        self.passes::<true>(&mut values, 0);
        let length_inverse = constant(|q| q - (q - 1) / length as u64);
        let weights = mul(mul(self.weights, length_inverse), self.places[1]);
        let reciprocals: [u64; 8] = from_fn(|i| (1 << 60) / u64::from(PRIMES[i]));
        accelerate(
            self.kernel,
            #[inline(always)]
            || values.iter_mut().take(count).for_each(|value| *value = mul(*value, weights)),
        );
        // The number is tiny beside M, so the sum of y/q is very close to an integer.
        values.into_iter().take(count).map(move |y| {
            let fractions: u64 = (0..8).map(|i| u64::from(y[i]) * reciprocals[i]).sum();
            (y, u128::from((fractions + (1 << 59)) >> 60))
        })
    }

    /// The first `count` coefficients of a sum of products.
    pub fn backward(&self, products: &[[&Spectrum; 2]], count: usize) -> Vec<u64> {
        let (cofactors, modulus) = self.cofactors;
        let recombine = |(y, multiple): (PerPrime, u128)| {
            let terms = (0..8).map(|i| u128::from(y[i]) * u128::from(cofactors[i]));
            let sum = terms.sum::<u128>() + multiple * u128::from(modulus);
            self.divisor.remainder((sum >> 64) as u64, sum as u64)
        };
        self.weighted(products, count).map(recombine).collect()
    }

    /// The same modulo 2^128, and not modulo the prime.
    pub(super) fn backward_exact(&self, products: &[[&Spectrum; 2]], count: usize) -> Vec<u128> {
        let others = |q: u32| {
            let others = PRIMES.iter().filter(|&&other| other != q);
            others.fold(1u128, |product, &other| product.wrapping_mul(other.into()))
        };
        let (cofactors, modulus) = (PRIMES.map(others), others(0).wrapping_neg());
        let recombine = |(y, multiple): (PerPrime, u128)| {
            let terms = (0..8).map(|i| cofactors[i].wrapping_mul(y[i].into()));
            terms.fold(modulus.wrapping_mul(multiple), u128::wrapping_add)
        };
        self.weighted(products, count).map(recombine).collect()
    }
}
