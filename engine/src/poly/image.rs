//! A rational system modulo a prime.

use super::{Coefficients, Polynomial, Ring, System};
use crate::field::prime;
use crate::parallel;

impl System {
    /// The numerators modulo `p`. `None` if that loses a term.
    pub(crate) fn image(&self, p: u64) -> Option<Self> {
        let reduce = |index: usize| {
            let polynomial = &self.polynomials[index];
            let residues: Vec<u64> =
                polynomial.numerators().iter().map(|n| prime::reduce(n, p)).collect();
            (!residues.contains(&0)).then(|| Polynomial {
                monomials: polynomial.monomials.clone(),
                coefficients: Coefficients::Modular(residues),
            })
        };
        let polynomials = parallel::tabulate(self.len(), 8, reduce).into_iter();
        Some(Self {
            ring: Ring { characteristic: p, ..self.ring.clone() },
            rank: self.rank,
            monomials: self.monomials.clone(),
            polynomials: polynomials.collect::<Option<_>>()?,
        })
    }
}
