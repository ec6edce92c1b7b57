//! The columns of a block during a sweep, for primes below 2^31: sixteen residues to a cache line.
//!
//! A sweep is limited by the memory traffic of these sums, so they are stored reduced, in 0..p.
//! Products are added up in 64-bit lanes, and reduced by one Montgomery step. That divides by 2^32,
//! so the multipliers are stored times 2^32.
//!
//! Overflow: a product is below p^2/4 < 2^60 in absolute value, so a lane holds eight. A fold
//! leaves at most 2^30 p + 2^32, and six more fit beside that. The Montgomery step needs a sum
//! below 2^31 p to give a result below p. That holds for up to 2^33 / p products, and after a fold.

use super::Vectorised;
use super::moduli::Moduli;
use super::simd::{I64x8, Simd};
use super::tile::Accumulator;
use std::array::from_fn;

/// Sixteen residues, in one cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub struct I32x16(pub [i32; 16]);

/// The prime of each position in an `I32x16`, with its Montgomery constants.
#[derive(Clone, Debug)]
pub(super) struct SumModuli {
    pub primes: I32x16,
    /// How many reduced values are negative.
    negatives: I32x16,
    /// The constants of the even positions, and of the odd ones.
    halves: [Moduli; 2],
    /// How many products can be added with no fold.
    products_without_fold: usize,
    is_two: bool,
}

impl SumModuli {
    pub fn new(primes: &[u64], moduli: &Moduli) -> Self {
        let (mut halves, is_two) = ([0, 1].map(|first| moduli.half(first)), primes == [2]);
        // 2 has no inverse modulo 2^32. With this in its place, the Montgomery step moves a sum's
        // lowest bit to the high half, which is the residue.
        halves.iter_mut().filter(|_| is_two).for_each(|half| half.inverse = I64x8([1 << 31; 8]));
        Self {
            primes: I32x16(from_fn(|position| primes[position % primes.len()] as i32)),
            negatives: I32x16(from_fn(|at| (primes[at % primes.len()] as i32 - 1) / 2)),
            halves,
            products_without_fold: primes.iter().map(|p| (1 << 33) / p).fold(1 << 20, u64::min)
                as usize,
            is_two,
        }
    }
}

impl Accumulator for SumModuli {
    type Sums = I32x16;

    #[inline(always)]
    fn products_without_fold(&self) -> usize {
        self.products_without_fold
    }

    #[inline(always)]
    fn fold<V: Simd>(&self, sum: V, half: usize) -> V {
        sum.odd().mul(V::load(&self.halves[half].r)).add(sum.low())
    }

    #[inline(always)]
    fn add<V: Simd>(&self, [even, odd]: [V; 2], sums: &mut I32x16) {
        let primes = V::pairs(&self.primes.0);
        let [first, second] = &self.halves;
        let added = even.sub(first.multiple(even)).join(odd.sub(second.multiple(odd)));
        let added = added.least_of_pairs(added.add_pairs(primes));
        sums.0 = add_reduced(added, V::pairs(&sums.0), primes).store_pairs();
    }
}

/// The sums of sixteen residues in 0..p.
#[inline(always)]
fn add_reduced<V: Simd>(a: V, b: V, primes: V) -> V {
    let total = a.add_pairs(b);
    total.least_of_pairs(total.sub_pairs(primes))
}

/// `Arithmetic::unpack`: moves residues from 0..p to -p/2..=p/2.
pub(super) struct Unpack<'a>(pub &'a SumModuli, pub &'a [I32x16], pub &'a mut [[i32; 16]]);

impl Vectorised for Unpack<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Simd>(self) {
        let (primes, shift) = (V::pairs(&self.0.primes.0), V::pairs(&self.0.negatives.0));
        for (sums, values) in self.1.iter().zip(self.2) {
            *values = add_reduced(V::pairs(&sums.0), shift, primes).sub_pairs(shift).store_pairs();
        }
    }
}

/// `Arithmetic::move_sums`
pub(super) struct MoveSums<'a>(pub &'a SumModuli, pub &'a mut [I32x16], pub &'a mut [I32x16]);

impl Vectorised for MoveSums<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Simd>(self) {
        let primes = V::pairs(&self.0.primes.0);
        for (from, to) in self.1.iter_mut().zip(self.2) {
            let added = V::pairs(&std::mem::take(from).0);
            to.0 = add_reduced(added, V::pairs(&to.0), primes).store_pairs();
        }
    }
}

/// `Arithmetic::negate`: writes the multipliers that cancel these sums, times 2^32, and returns
/// whether any is non-zero.
pub(super) struct Negate<'a, const H: usize>(
    pub &'a SumModuli,
    pub &'a [I32x16; H],
    pub &'a mut [[I64x8; 2]; H],
);

impl<const H: usize> Vectorised for Negate<'_, H> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Simd>(self) -> bool {
        let Self(residues, sums, factors) = self;
        let mut any = false;
        for (sums, factors) in sums.iter().zip(factors) {
            let sums = V::pairs(&sums.0);
            any |= !sums.is_zero();
            for (half, sums) in [sums, sums.odd()].into_iter().enumerate() {
                let moduli = &residues.halves[half];
                let scaled = moduli.centre(moduli.redc(sums.mul(V::load(&moduli.r_powers[0]))));
                factors[half] = if residues.is_two { sums } else { V::zero().sub(scaled) }.store();
            }
        }
        any
    }
}
