//! Evaluation at roots of unity, which hashes the terms of a polynomial into buckets.
//!
//! With w of prime order N, a *cycle* is the N points x_j = start_j w^(k step_j), for k below N.
//! The term with exponents e falls in *bucket* e.step modulo N, and a bucket holds the sum of its
//! terms at the start. The values on the cycle are the discrete Fourier transform of the buckets.

use rustc_hash::FxHashSet;
use staircase_arithmetic::field::prime::is_prime;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::{Arithmetic, BATCH, Field, Kernel};
use staircase_arithmetic::univariate::{MAX_DEGREE, product};
use staircase_polynomials::Power;
use staircase_runtime::wire::wire;
use staircase_runtime::{Error, Result};

#[derive(Clone, Debug)]
pub(crate) struct Cycle {
    pub steps: Vec<u32>,
    /// A code for each variable, in each lane.
    pub starts: Vec<[u64; BATCH]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Cycles {
    /// An odd prime, or 1 for single points.
    pub length: usize,
    pub cycles: Vec<Cycle>,
}

wire!(struct Cycle { steps, starts } if |cycle| cycle.steps.len() == cycle.starts.len());
wire!(struct Cycles { length, cycles } if |all| all.length % 2 == 1 && all.length <= MAX_DEGREE);

impl Cycle {
    /// A cycle with random steps that starts at 1 in every variable.
    pub fn random(variables: usize, length: usize, random: &mut Random) -> Self {
        let steps = (0..variables).map(|_| random.below(length as u64) as u32).collect();
        Self { steps, starts: vec![[1; BATCH]; variables] }
    }

    pub fn bucket(&self, powers: &[Power], length: usize) -> usize {
        let term = |power: &Power| {
            u128::from(power.exponent) * u128::from(self.steps[power.variable as usize])
        };
        (powers.iter().map(term).sum::<u128>() % length as u128) as usize
    }

    pub fn start<F: Field>(&self, field: &F) -> Vec<F::Value> {
        let lanes: Vec<_> = (0..F::LANES).map(|lane| field.lane(lane)).collect();
        let element = |lane: &F::Scalar, code: u64| lane.element(&(code % lane.size()).into());
        let value = |start: &[u64; BATCH]| F::from_lanes(|at| element(&lanes[at], start[at]));
        self.starts.iter().map(value).collect()
    }
}

impl Cycles {
    /// `count` random points whose codes are below `size`.
    pub fn points(variables: usize, count: usize, size: u64, random: &mut Random) -> Self {
        let point = |_| Cycle {
            steps: vec![0; variables],
            starts: (0..variables).map(|_| [random.below(size); BATCH]).collect(),
        };
        Self { length: 1, cycles: (0..count).map(point).collect() }
    }

    /// An element of order `length`. Only primes below 2^64 have cycles of more than one point.
    pub fn root<F: Field>(&self, field: &F) -> Result<F::Value> {
        let length = self.length as u64;
        let lanes: Vec<_> = (0..F::LANES).map(|lane| field.lane(lane)).collect();
        if length == 1 {
            return Ok(field.one());
        } else if lanes.iter().any(|lane| (lane.size() - 1) % length != 0) {
            return Err(Error::Failed(
                "internal error: a prime has no cycle of this length".into(),
            ));
        }
        Ok(F::from_lanes(|lane| {
            let (lane, p) = (&lanes[lane], lanes[lane].size());
            let mut roots = (2..p.min(1000)).map(|x| lane.power(lane.word(x), (p - 1) / length));
            roots.find(|&root| root != lane.one()).unwrap_or(lane.one())
        }))
    }

    /// Turns each cycle's values into its buckets, by an inverse Fourier transform. Bluestein's
    /// algorithm makes that one product: with t(i) = w^(i(i-1)/2), w^(-kb) is t(b-k) / (t(b)
    /// t(k+1)).
    pub fn fill_buckets<F: Field>(
        &self,
        field: &F,
        values: &mut [F::Value],
        kernel: Kernel,
    ) -> Result<()> {
        let (length, one) = (self.length, field.one());
        let powers = field.powers(self.root(field)?, length);
        let exponent = |i: usize| i * i.saturating_sub(1) / 2 % length;
        let chirp: Vec<F::Value> = (0..length).map(|i| powers[exponent(i)]).collect();
        let inverse: Vec<F::Value> =
            (0..=length).map(|i| powers[(length - exponent(i)) % length]).collect();
        let shrink = field.inv(field.word(length as u64)).unwrap_or_default();
        for values in values.chunks_exact_mut(length) {
            field.multiply_each(values, &inverse[1..]);
            let whole = product(field, [values, &chirp], usize::MAX, kernel);
            values.copy_from_slice(&whole[..length]);
            field.add_multiple(values, one, &whole[length..]);
            field.multiply_each(values, &inverse);
            field.scale(values, shrink);
        }
        Ok(())
    }
}

/// Batches of distinct primes of 31 bits that are 1 modulo a cycle length, with that length. When a
/// length has no more primes, the next prime length takes over.
pub(crate) struct PrimesOfCycles {
    length: usize,
    random: Random,
    /// The multiples of the length that are still to be tried.
    untried: std::ops::Range<u64>,
    used: FxHashSet<u64>,
}

impl PrimesOfCycles {
    /// Longer cycles have too few primes.
    pub const LONGEST: usize = 1 << 21;

    pub fn new(least_length: usize, seed: u64) -> Self {
        let (length, used) = (least_length.max(3) - 1, FxHashSet::default());
        Self { length, random: Random::new(seed), untried: 0..0, used }
    }
}

impl Iterator for PrimesOfCycles {
    type Item = (usize, [u64; BATCH]);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let (length, used) = (self.length as u64, &mut self.used);
            let (first, count) = ((1 << 29) / length + 1, (1 << 29) / length - 1);
            let candidates = self.untried.by_ref().map(|k| 2 * length * (first + k % count) + 1);
            let fresh = candidates.filter(|&p| is_prime(p) && used.insert(p));
            if let Ok(primes) = fresh.take(BATCH).collect::<Vec<u64>>().try_into() {
                return Some((self.length, primes));
            }
            self.length = (self.length + 1..=MAX_DEGREE).find(|&n| is_prime(n as u64))?;
            let count = (1 << 29) / self.length as u64 - 1;
            let start = self.random.below(count);
            self.untried = start..start + count;
        }
    }
}
