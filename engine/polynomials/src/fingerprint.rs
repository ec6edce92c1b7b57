//! Random hashes of polynomials modulo a prime, to compare bases without sending them.
//!
//! Each monomial gets a pair of random residues, its *weight*. The weight of a polynomial is the
//! sum of its coefficients times those. Two polynomials that differ modulo the prime have the same
//! weight with probability 1/p^2.

use super::{Monomials, Polynomial};
use staircase_arithmetic::field::prime;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::{BATCH, Words};
use staircase_runtime::parallel;

pub struct Fingerprint {
    pub prime: u64,
    pub seed: u64,
}

#[inline]
fn weight(mut random: Random, prime: u64) -> [u64; 2] {
    [(); 2].map(|()| random.below(prime))
}

impl Fingerprint {
    /// `draw` on a random source for each monomial. That depends on the exponents and the component
    /// but not on the index, so two systems agree on it.
    fn for_each<T: Send>(
        seed: u64,
        monomials: &Monomials,
        draw: impl Fn(Random) -> T + Sync,
    ) -> Vec<T> {
        parallel::tabulate(monomials.len(), 1 << 12, |number| {
            let powers = monomials.powers(number as u32).iter();
            let labels = powers.map(|x| u64::from(x.variable) << 32 | u64::from(x.exponent));
            let start = Random::derive(seed, monomials.component(number as u32).into());
            draw(Random::new(labels.fold(start, Random::derive)))
        })
    }

    /// The weight of each monomial.
    pub fn weights(&self, monomials: &Monomials) -> Vec<[u64; 2]> {
        Self::for_each(self.seed, monomials, |random| weight(random, self.prime))
    }

    /// The same at each prime of `field`.
    pub fn weights_in<F: Words>(field: &F, seed: u64, monomials: &Monomials) -> Vec<[F::Value; 2]> {
        Self::for_each(seed, monomials, |random| {
            let mut seconds = [0; BATCH];
            let first = field.by_lane(|lane, p| {
                let own;
                [own, seconds[lane]] = weight(random.clone(), p);
                own
            });
            [first, field.by_lane(|lane, _| seconds[lane])]
        })
    }

    /// A hash of a weight that is 0 for the zero polynomial. It is not linear, so the fingerprints
    /// of dependent polynomials do not cancel in a sum.
    #[inline]
    pub fn of_weight([a, b]: [u64; 2]) -> u64 {
        Random::derive(a, b).wrapping_sub(Random::derive(0, 0))
    }

    /// The weight of `factor` times the terms of `f` from index `first` on.
    fn weigh(&self, f: &Polynomial, first: usize, factor: u64, weights: &[[u64; 2]]) -> [u64; 2] {
        let p = self.prime;
        [0, 1].map(|lane| {
            let terms = f.monomials.iter().enumerate().skip(first);
            let products = terms
                .map(|(term, &m)| prime::mul(f.residue(term, p), weights[m as usize][lane], p));
            prime::mul(products.fold(0, |sum, product| prime::add(sum, product, p)), factor, p)
        })
    }

    /// The fingerprint of the polynomials of `basis` in their order, once they are monic.
    pub fn of_basis(&self, monomials: &Monomials, basis: &[Polynomial]) -> u64 {
        let (weights, p) = (self.weights(monomials), self.prime);
        let monic = |f: &Polynomial| self.weigh(f, 0, prime::inv(f.residue(0, p), p), &weights);
        let all = parallel::map(basis, monic).into_iter();
        all.map(Self::of_weight).fold(self.seed, Random::derive)
    }

    /// The fingerprint of the normal form of the leading monomial of `f`, an element of a reduced
    /// basis.
    pub fn of_reduced_lead(&self, monomials: &Monomials, f: &Polynomial) -> u64 {
        let factor = prime::neg(prime::inv(f.residue(0, self.prime), self.prime), self.prime);
        Self::of_weight(self.weigh(f, 1, factor, &self.weights(monomials)))
    }
}
