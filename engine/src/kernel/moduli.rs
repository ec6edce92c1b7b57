//! Montgomery's reduction, with an odd prime below 2^31 in each lane.

use super::octet::{Lanes, Octet};
use crate::field::prime;
use std::array::from_fn;

/// The constants of each lane's prime.
#[derive(Clone, Debug)]
pub(super) struct Moduli {
    pub prime: Lanes,
    /// 1/p modulo 2^32.
    pub inverse: Lanes,
    /// The largest and the least value.
    pub limits: [Lanes; 2],
    /// 2^32 modulo p.
    pub carry: Lanes,
    /// 2^64 and 2^96 modulo p, which undo two and three shifts.
    pub undo: [Lanes; 2],
}

impl Moduli {
    pub fn new(primes: [u64; 8]) -> Self {
        let lanes = |of: &dyn Fn(u64) -> i64| Lanes(from_fn(|lane| of(primes[lane])));
        let power = |bits| {
            lanes(&|p| {
                let power = prime::pow(2 % p, bits, p);
                power as i64 - if power > p / 2 { p as i64 } else { 0 }
            })
        };
        Self {
            prime: lanes(&|p| p as i64),
            inverse: lanes(&|p| i64::from((p as u32).wrapping_pow(u32::MAX >> 1))),
            limits: [1, -1].map(|sign| lanes(&|p| sign * (p / 2) as i64)),
            carry: power(32),
            undo: [64, 96].map(power),
        }
    }

    /// Those of the even lanes or of the odd ones, twice over.
    pub fn half(&self, first: usize) -> Self {
        let pick = |all: Lanes| Lanes(from_fn(|lane| all.0[(2 * lane + first) % 8]));
        Self {
            prime: pick(self.prime),
            inverse: pick(self.inverse),
            limits: self.limits.map(pick),
            carry: pick(self.carry),
            undo: self.undo.map(pick),
        }
    }

    /// The multiple of p that has the low half of `value`.
    #[inline(always)]
    pub fn multiple<O: Octet>(&self, value: O) -> O {
        value.mul_low(O::load(&self.inverse)).mul(O::load(&self.prime))
    }

    /// `value / 2^32` modulo p, at most `|value| / 2^32 + p/2` in size.
    #[inline(always)]
    pub fn shift<O: Octet>(&self, value: O) -> O {
        value.high().sub(self.multiple(value).high())
    }

    /// The representative in -p/2..p/2 of a value below 3p/2 in size.
    #[inline(always)]
    pub fn centre<O: Octet>(&self, value: O) -> O {
        let (prime, [above, below]) = (O::load(&self.prime), &self.limits);
        value.sub(value.exceeds(O::load(above), prime)).add(O::load(below).exceeds(value, prime))
    }

    /// `sum * constant / 2^64` modulo an odd p, in -p/2..p/2.
    #[inline(always)]
    pub fn reduce<O: Octet>(&self, sum: O, constant: &Lanes) -> O {
        self.centre(self.shift(self.shift(sum).mul(O::load(constant))))
    }
}
