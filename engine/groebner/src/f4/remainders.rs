//! The arithmetic of Buchberger's criterion modulo primes below 2^31. No row is reduced: a
//! functional that vanishes on the reducers gives the fingerprint of each remainder.

use super::input::InputMap;
use crate::linear::{BasisValues, Matrix, ModularMatrix};
use staircase_arithmetic::kernel::{BATCH, Batch, Narrow, Words};
use staircase_arithmetic::lift::are_distinct_31_bit_primes;
use staircase_polynomials::{Fingerprint, Monomials, System};
use staircase_runtime::wire::{require, wire};
use staircase_runtime::{Context, Result, parallel};
use std::sync::Arc;

/// A monic basis modulo some primes.
pub struct Images {
    pub primes: Vec<u64>,
    /// That of the fingerprints.
    pub seed: u64,
    /// The coefficients of each element after the first. Each has a reduced value for each prime.
    pub tails: Vec<Vec<i32>>,
}

wire!(struct Images { primes, seed, tails } if |images| {
    (1..=BATCH).contains(&images.primes.len()) && are_distinct_31_bit_primes(&images.primes)
});

/// Gives the sum of the fingerprints of a matrix's remainders, from the monomials of its free
/// columns.
type Weigher = Box<dyn Fn(&Arc<Matrix>, &Monomials) -> u64 + Send + Sync>;

/// `None` if a leading coefficient is zero, or the tails do not fit. `field` has the primes from
/// number `first` on.
fn weigher<F: Words<Value = [i32; P]>, const P: usize>(
    (field, first): (F, usize),
    inputs: &System,
    [of_inputs, of_basis]: [&InputMap; 2],
    Images { primes, seed, tails }: &Images,
) -> Option<Weigher> {
    let (count, one, seed) = (primes.len(), field.one(), *seed);
    let terms = Vec::from_iter(tails.iter().map(|tail| tail.len() / count + 1));
    let own = |at: &[i32]| -> [i32; P] { std::array::from_fn(|lane| at[first + lane]) };
    let is_reduced = |tail: &Vec<i32>| match count == P {
        true => field.are_reduced(tail.as_chunks().0),
        false => field.are_reduced(&Vec::from_iter(tail.chunks_exact(count).map(own))),
    };
    (of_basis.suits(&terms) && tails.iter().all(is_reduced)).then_some(())?;
    let coefficient =
        |f: usize, term: usize| term.checked_sub(1).map_or(one, |at| own(&tails[f][at * count..]));
    let values = [of_inputs.values(inputs, &field)?, of_basis.values_from(&field, &coefficient)?];
    let values = BasisValues::new(&field, values.concat());
    Some(Box::new(move |matrix, free| {
        let free = Fingerprint::weights_in(&field, seed, free);
        let weights = ModularMatrix::new(matrix.clone(), values.clone()).s_row_weights(&free);
        let hash =
            |pair: [_; 2], lane| Fingerprint::of_weight(pair.map(|w| field.residue(w, lane)));
        let hashes = weights.into_iter().flat_map(|pair| (0..P).map(move |lane| hash(pair, lane)));
        hashes.fold(0, u64::wrapping_add)
    }))
}

/// A sum of fingerprints, over several primes.
pub(super) struct Remainders {
    weighers: Vec<Weigher>,
    total: u64,
}

impl Remainders {
    /// `None` if a leading coefficient is zero, or the tails do not fit.
    pub fn new(
        inputs: &System,
        maps: [&InputMap; 2],
        images: &Images,
        context: &Context,
    ) -> Option<Self> {
        let kernel = context.kernel();
        let weighers = match images.primes[..].try_into() {
            Ok(batch) => vec![weigher((Batch::new(batch, kernel), 0), inputs, maps, images)],
            Err(_) => parallel::map(images.primes.iter().enumerate(), |(lane, &p)| {
                weigher((Narrow::new([p], kernel), lane), inputs, maps, images)
            }),
        };
        Some(Self { weighers: weighers.into_iter().collect::<Option<_>>()?, total: 0 })
    }

    pub fn add(&mut self, matrix: &Arc<Matrix>, free: &Monomials) {
        let sums = parallel::map(&self.weighers, |weigh| weigh(matrix, free)).into_iter();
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
        images: &Images,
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
