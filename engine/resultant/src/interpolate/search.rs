//! Finds the support of a sparse polynomial, modulo one prime.
//!
//! A *round* evaluates one random cycle in every lane, from different starts. Lane 0 is the
//! reference. Each other lane multiplies the starts of one group of variables by powers of a
//! primitive root, as in a Kronecker substitution. If a term is alone in its bucket, the ratio of
//! that lane to the reference has the group's exponents as the digits of its discrete logarithm.
//! The term is then subtracted from its buckets in all rounds, which leaves others alone.

use super::Cycles;
use super::cycles::Cycle;
use rustc_hash::{FxHashMap, FxHashSet};
use staircase_arithmetic::field::prime;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::{Arithmetic, BATCH, Batch, Field, Kernel, Words};
use staircase_polynomials::{Monomials, Power};
use std::ops::Range;

/// The most baby steps in the table of discrete logarithms. Past it, a logarithm needs giant steps.
const LARGEST_TABLE: u64 = 1 << 18;
/// After so many rounds, the cycle is taken to be too short.
const MOST_ROUNDS: usize = 12;

pub(crate) enum SearchOutcome {
    Found(Monomials),
    NeedsRound,
    /// The cycle is too short. There may be about this many terms, or more.
    TooManyTerms(usize),
}

pub(crate) struct SupportSearch<'a> {
    degrees: &'a [usize],
    length: usize,
    pub field: Batch,
    random: Random,
    /// For each lane but the first, its variables and the number of their exponent vectors.
    groups: Vec<(Range<usize>, u64)>,
    /// For each batch of lanes, where each variable starts.
    starts: Vec<Vec<[u64; BATCH]>>,
    logarithms: FxHashMap<u32, u32>,
    /// The primitive root to the power of minus the size of the table.
    giant_step: u64,
    /// A cycle, and its buckets for each batch of lanes.
    rounds: Vec<(Cycle, Vec<[i32; BATCH]>)>,
    /// Each term, with its value in each batch of lanes.
    found: Vec<(Vec<Power>, Vec<[i32; BATCH]>)>,
}

/// Splits the variables into runs with at most `capacity` exponent vectors each, unless one
/// variable alone has more.
fn groups(degrees: &[usize], capacity: u64) -> Vec<(Range<usize>, u64)> {
    let mut groups: Vec<(Range<usize>, u64)> = Vec::new();
    for (variable, count) in degrees.iter().map(|&degree| degree as u64 + 1).enumerate() {
        match groups.last_mut().filter(|(_, size)| size * count <= capacity) {
            Some((range, size)) => (range.end, *size) = (variable + 1, *size * count),
            None => groups.push((variable..variable + 1, count)),
        }
    }
    groups
}

impl<'a> SupportSearch<'a> {
    /// With larger exponents, a sum of several terms would too often have a logarithm in range, and
    /// pass for one term.
    pub const MAX_DEGREE: usize = 1 << 24;

    /// The number of batches of lanes that a round takes.
    pub fn batches(degrees: &[usize]) -> usize {
        (groups(degrees, LARGEST_TABLE).len() + 1).div_ceil(BATCH)
    }

    pub fn new(degrees: &'a [usize], length: usize, p: u64, seed: u64, kernel: Kernel) -> Self {
        let (batches, mut random) = (Self::batches(degrees), Random::new(seed));
        let mut choices = (1..=LARGEST_TABLE.ilog2()).map(|bits| groups(degrees, 1 << bits));
        let groups = choices.find(|groups| groups.len() < batches * BATCH).unwrap_or_default();
        let generator = prime::generator(p);
        let plain: Vec<_> = degrees.iter().map(|_| [1 + random.below(p - 1); BATCH]).collect();
        let mut starts = vec![plain; batches];
        for (lane, (variables, _)) in (1..).zip(&groups) {
            let mut shift = generator;
            for variable in variables.clone() {
                let start = &mut starts[lane / BATCH][variable][lane % BATCH];
                *start = prime::mul(*start, shift, p);
                shift = prime::pow(shift, degrees[variable] as u64 + 1, p);
            }
        }
        let size = groups.iter().map(|group| group.1).fold(1, u64::max).min(LARGEST_TABLE);
        let powers = std::iter::successors(Some(1), |&x| Some(prime::mul(x, generator, p)));
        Self {
            degrees,
            length,
            field: Batch::new([p; BATCH], kernel),
            random,
            groups,
            starts,
            logarithms: powers.map(|x| x as u32).zip(0..size as u32).collect(),
            giant_step: prime::pow(generator, p - 1 - size, p),
            rounds: Vec::new(),
            found: Vec::new(),
        }
    }

    pub fn next_round(&mut self) -> Cycles {
        let cycle = Cycle::random(self.degrees.len(), self.length, &mut self.random);
        let from = |starts: &Vec<_>| Cycle { steps: cycle.steps.clone(), starts: starts.clone() };
        let cycles = self.starts.iter().map(from).collect();
        self.rounds.push((cycle, Vec::new()));
        Cycles { length: self.length, cycles }
    }

    /// The discrete logarithm, if it is below `bound`, by baby steps and giant steps.
    fn logarithm(&self, mut value: u64, bound: u64) -> Option<u64> {
        for base in (0..bound).step_by(self.logarithms.len()) {
            if let Some(&rest) = self.logarithms.get(&(value as u32)) {
                return Some(base + u64::from(rest)).filter(|&logarithm| logarithm < bound);
            }
            value = prime::mul(value, self.giant_step, self.field.primes()[0]);
        }
        None
    }

    /// The term in a bucket, if it holds just one.
    fn read(&self, round: usize, bucket: usize) -> Option<Vec<Power>> {
        let ((cycle, buckets), p) = (&self.rounds[round], self.field.primes()[0]);
        let lane = |lane: usize| {
            self.field.residue(buckets[lane / BATCH * self.length + bucket], lane % BATCH)
        };
        let inverse = Some(prime::inv(lane(0), p)).filter(|&inverse| inverse != 0)?;
        let mut powers = Vec::new();
        for (number, (variables, size)) in (1..).zip(&self.groups) {
            let mut digits = self.logarithm(prime::mul(lane(number), inverse, p), *size)? as u32;
            for variable in variables.clone() {
                let base = self.degrees[variable] as u32 + 1;
                let power = Power { variable: variable as u32, exponent: digits % base };
                powers.extend((power.exponent > 0).then_some(power));
                digits /= base;
            }
        }
        (cycle.bucket(&powers, self.length) == bucket).then_some(powers)
    }

    /// Takes a term out of a round, and gives its bucket.
    fn remove(&mut self, term: usize, round: usize) -> usize {
        let ((powers, values), (cycle, buckets)) = (&self.found[term], &mut self.rounds[round]);
        let (bucket, one) = (cycle.bucket(powers, self.length), self.field.one());
        for (sum, &value) in buckets[bucket..].iter_mut().step_by(self.length).zip(values) {
            *sum = self.field.cross([*sum, one], [self.field.neg(value), one]);
        }
        bucket
    }

    /// Takes the buckets of the latest round, and peels as many terms as it can.
    pub fn absorb(&mut self, buckets: Vec<[i32; BATCH]>) -> SearchOutcome {
        let (length, last) = (self.length, self.rounds.len() - 1);
        let empty =
            |buckets: &[_]| buckets[..length].iter().filter(|b| Batch::is_zero(**b)).count();
        // With n terms to a bucket on average, a fraction e^-n of the buckets is empty.
        let load = (length as f64 / (empty(&buckets) as f64 + 0.5)).ln();
        if last == 0 && load > 2.8f64.min((length as f64).ln() - 1.0) {
            return SearchOutcome::TooManyTerms((load * length as f64) as usize);
        }
        self.rounds[last].1 = buckets;
        for term in 0..self.found.len() {
            self.remove(term, last);
        }
        let mut waiting: Vec<_> = (0..length).map(|bucket| (last, bucket)).collect();
        while let Some((round, bucket)) = waiting.pop()
            && self.found.len() <= self.rounds.len() * length
        {
            let Some(powers) = self.read(round, bucket) else { continue };
            let values = self.rounds[round].1[bucket..].iter().step_by(length).copied().collect();
            self.found.push((powers, values));
            waiting.extend((0..=last).map(|r| (r, self.remove(self.found.len() - 1, r))));
        }
        if self.rounds.iter().all(|(_, buckets)| empty(buckets) == length) {
            // A sum that passed for one term comes back negated, and gets the coefficient zero.
            let (mut terms, mut seen) = (Monomials::default(), FxHashSet::default());
            for (powers, _) in self.found.iter().filter(|(powers, _)| seen.insert(powers)) {
                terms.push(powers.iter().copied(), 0);
            }
            SearchOutcome::Found(terms)
        } else if self.rounds.len() < MOST_ROUNDS {
            SearchOutcome::NeedsRound
        } else {
            SearchOutcome::TooManyTerms(2 * length)
        }
    }
}
