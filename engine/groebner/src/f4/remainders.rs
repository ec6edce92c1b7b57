//! The arithmetic of Buchberger's criterion modulo primes below 2^31. No row is reduced: a
//! functional that vanishes on the reducers gives the fingerprint of each remainder.

use super::input::InputMap;
use crate::linear::{BasisValues, Matrix, ModularMatrix};
use staircase_arithmetic::kernel::{Narrow, Words};
use staircase_polynomials::{Fingerprint, Monomials, System};
use staircase_runtime::wire::{require, wire};
use staircase_runtime::{Context, Result, parallel};
use std::sync::Arc;

/// The coefficients of each element of a monic basis, after the first.
pub type Tails = Vec<Vec<u32>>;

/// A sum of fingerprints, over several primes.
pub(super) struct Remainders<'a> {
    primes: Vec<(&'a Fingerprint, Narrow, BasisValues<Narrow>)>,
    total: u64,
}

impl<'a> Remainders<'a> {
    /// `None` if a leading coefficient is zero, or the tails do not fit.
    pub fn new(
        inputs: &System,
        [of_inputs, of_basis]: [&InputMap; 2],
        images: &'a [(Fingerprint, &Tails)],
        context: &Context,
    ) -> Option<Self> {
        let at_prime = |(fingerprint, tails): &'a (Fingerprint, &Tails)| {
            let terms: Vec<usize> = tails.iter().map(|tail| tail.len() + 1).collect();
            let is_reduced = tails.iter().flatten().all(|&r| u64::from(r) < fingerprint.prime);
            (is_reduced && of_basis.suits(&terms)).then_some(())?;
            let field = Narrow::new([fingerprint.prime], context.kernel());
            let coefficient = |f: usize, term: usize| {
                field.value(|_| term.checked_sub(1).map_or(1, |at| tails[f][at].into()))
            };
            let values =
                [of_inputs.values(inputs, &field)?, of_basis.values_from(&field, &coefficient)?];
            Some((fingerprint, field.clone(), BasisValues::new(&field, values.concat())))
        };
        Some(Self {
            primes: parallel::map(images, at_prime).into_iter().collect::<Option<_>>()?,
            total: 0,
        })
    }

    pub fn add(&mut self, matrix: &Arc<Matrix>, free: &Monomials) {
        let at_prime =
            |(fingerprint, field, values): &(&Fingerprint, Narrow, BasisValues<Narrow>)| {
                let pair = |weight: [u64; 2]| weight.map(|residue| field.value(|_| residue));
                let free: Vec<_> = fingerprint.weights(free).into_iter().map(pair).collect();
                let weights =
                    ModularMatrix::new(matrix.clone(), values.clone()).s_row_weights(&free);
                let hash =
                    |pair: [[i32; 1]; 2]| Fingerprint::of_weight(pair.map(|w| field.residue(w, 0)));
                weights.into_iter().map(hash).fold(0, u64::wrapping_add)
            };
        let sums = parallel::map(&self.primes, at_prime).into_iter();
        self.total = sums.fold(self.total, u64::wrapping_add);
    }

    pub fn total(&self) -> u64 {
        self.total
    }
}

/// The matrices of a `BuchbergerCheck`, each with the monomials of its free columns.
pub struct CheckMatrices {
    pub(super) of_inputs: InputMap,
    pub(super) of_basis: InputMap,
    pub(super) matrices: Vec<(Arc<Matrix>, Monomials)>,
}

wire!(struct CheckMatrices { of_inputs, of_basis, matrices } if |check| {
    let lengths: Vec<_> = check.of_inputs.0.iter().chain(&check.of_basis.0).map(|e| e.len as usize).collect();
    check.matrices.iter().all(|(matrix, free)| {
        matrix.free_columns == free.len() && matrix.suits(|element| lengths.get(element).copied())
    })
});

impl CheckMatrices {
    pub fn bytes(&self) -> usize {
        let positions = self.of_basis.0.iter().map(|entry| 4 * entry.positions.len());
        positions
            .chain(self.matrices.iter().map(|(matrix, free)| matrix.bytes() + free.bytes()))
            .sum()
    }

    /// Like `BuchbergerCheck::remainders`.
    pub fn remainders(
        &self,
        inputs: &System,
        images: &[(Fingerprint, &Tails)],
        context: &Context,
    ) -> Result<Option<u64>> {
        let terms: Vec<usize> = inputs.polynomials.iter().map(|f| f.monomials.len()).collect();
        require(self.of_inputs.suits(&terms))?;
        let maps = [&self.of_inputs, &self.of_basis];
        let Some(mut sum) = Remainders::new(inputs, maps, images, context) else { return Ok(None) };
        for (matrix, free) in &self.matrices {
            context.check_cancelled()?;
            sum.add(matrix, free);
        }
        Ok(Some(sum.total()))
    }
}
