//! The sums of a sweep, for primes below 2^31: sixteen residues to a cache line.
//!
//! A sweep is bound by the traffic of its sums, so they are stored reduced, in 0..p. Products are
//! gathered in 64-bit lanes and end in Montgomery's step, for which factors carry a 2^32.
//!
//! Overflow: a product is below p^2/4 < 2^60 in size, so a lane holds eight. A fold leaves at most
//! 2^30 p + 2^32, and six more fit beside that. The last step gives less than p from less than
//! 2^31 p, which holds for 2^33 / p products, and after a fold.

use super::Vectorised;
use super::moduli::Moduli;
use super::octet::{Lanes, Octet};
use super::tile::Target;
use std::array::from_fn;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
pub(crate) struct Sixteen(pub [i32; 16]);

/// The primes of sixteen residues.
#[derive(Clone, Debug)]
pub(super) struct Residues {
    pub primes: Sixteen,
    /// Those of the even positions, and of the odd ones.
    halves: [Moduli; 2],
    /// The products that need no fold.
    direct: usize,
    is_two: bool,
}

impl Residues {
    pub fn new(primes: &[u64], moduli: &Moduli) -> Self {
        let (mut halves, is_two) = ([0, 1].map(|first| moduli.half(first)), primes == [2]);
        // With this, the same step moves the last bit of a count to the high half.
        halves.iter_mut().filter(|_| is_two).for_each(|half| half.inverse = Lanes([1 << 31; 8]));
        Self {
            primes: Sixteen(from_fn(|position| primes[position % primes.len()] as i32)),
            halves,
            direct: primes.iter().map(|p| (1 << 33) / p).fold(1 << 20, u64::min) as usize,
            is_two,
        }
    }
}

impl Target for Residues {
    type Sums = Sixteen;

    #[inline(always)]
    fn direct(&self) -> usize {
        self.direct
    }

    #[inline(always)]
    fn fold<O: Octet>(&self, sum: O, half: usize) -> O {
        sum.odd().mul(O::load(&self.halves[half].carry)).add(sum.low())
    }

    #[inline(always)]
    fn add<O: Octet>(&self, [even, odd]: [O; 2], sums: &mut Sixteen) {
        let primes = O::pairs(&self.primes.0);
        let [first, second] = &self.halves;
        let added = even.sub(first.multiple(even)).join(odd.sub(second.multiple(odd)));
        let added = added.least_of_pairs(added.add_pairs(primes));
        let total = added.add_pairs(O::pairs(&sums.0));
        sums.0 = total.least_of_pairs(total.sub_pairs(primes)).store_pairs();
    }
}

/// Writes the factors that subtract these sums, and says whether any is not zero.
pub(super) struct Negate<'a, const H: usize>(
    pub &'a Residues,
    pub &'a [Sixteen; H],
    pub &'a mut [[Lanes; 2]; H],
);

impl<const H: usize> Vectorised for Negate<'_, H> {
    type Output = bool;

    #[inline(always)]
    fn run<O: Octet>(self) -> bool {
        let Self(residues, sums, factors) = self;
        let mut any = false;
        for (sums, factors) in sums.iter().zip(factors) {
            let sums = O::pairs(&sums.0);
            any |= !sums.is_zero();
            for (half, sums) in [sums, sums.odd()].into_iter().enumerate() {
                let moduli = &residues.halves[half];
                let scaled = moduli.centre(moduli.shift(sums.mul(O::load(&moduli.undo[0]))));
                factors[half] = if residues.is_two { sums } else { O::zero().sub(scaled) }.store();
            }
        }
        any
    }
}
