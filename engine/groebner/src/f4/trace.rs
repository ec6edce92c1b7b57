//! Traverso, "Gröbner trace algorithms" (1988).
//!
//! A trace records the matrices of one run, which other primes then replay with arithmetic alone.
//! It keeps only the S-rows that gave new elements. So a replay builds true members of the ideal,
//! but cannot notice a row that reduced to zero only at the learning prime.

use super::input::{InputCoefficient, InputMap};
use super::placement::Placement;
use super::reduction::{Expected, Reduction, Strategy};
use crate::linear::{BasisValues, Matrix, SparseRow, TailValues, spread};
use staircase_arithmetic::kernel::Arithmetic;
use staircase_polynomials::System;
use staircase_runtime::wire::{Shared, wire};
use staircase_runtime::{Context, Result, parallel};
use std::sync::Arc;

/// A round that gave new elements: its pruned matrix, and the supports of those elements.
#[derive(Clone)]
pub struct TraceRound {
    pub matrix: Arc<Matrix>,
    pub placement: Placement,
}

#[derive(Default)]
pub struct Trace {
    pub(super) input_map: InputMap,
    /// The rounds before `rounds`, if workers have had them during the learning.
    pub(super) opening: Option<Shared<Vec<TraceRound>>>,
    pub(super) rounds: Vec<TraceRound>,
    /// The number of further elements whose tail is a single monomial. They stand for the monomials
    /// whose normal forms were asked for.
    pub(super) monomial_tails: usize,
    /// The last matrix, whose remainders are the result of a replay.
    pub(super) tail_matrix: Arc<Matrix>,
    /// The support of each of those remainders at the learning prime.
    pub(super) tail_columns: Vec<Vec<u32>>,
}

wire!(struct TraceRound { matrix, placement });
wire!(struct Trace { input_map, opening, rounds, monomial_tails, tail_matrix, tail_columns } if |trace| {
    trace.monomial_tails <= 1 << 26
});

/// The values after `rounds`. `None` if a prime departs from them.
pub(super) fn replay_rounds<'a, F: Arithmetic>(
    rounds: impl IntoIterator<Item = &'a TraceRound>,
    mut values: BasisValues<F>,
    context: &Context,
) -> Result<Option<BasisValues<F>>> {
    for TraceRound { matrix, placement } in rounds {
        let reduction = Reduction::new(matrix, &values);
        let span = reduction.new_rows(Strategy::Deterministic, Expected::default(), context)?;
        let Some(tails) = span.and_then(|span| placement.spread(&span.rows)) else {
            return Ok(None);
        };
        values.extend(tails);
    }
    Ok(Some(values))
}

impl Trace {
    pub(super) fn opening_rounds(&self) -> &[TraceRound] {
        self.opening.as_ref().map_or(&[], |rounds| rounds)
    }

    fn all_rounds(&self) -> impl Iterator<Item = &TraceRound> {
        self.opening_rounds().iter().chain(&self.rounds)
    }

    /// Whether a replay on `system` finds every polynomial and element that the trace names.
    pub fn suits(&self, system: &System) -> bool {
        let terms: Vec<usize> = system.polynomials.iter().map(|f| f.monomials.len()).collect();
        self.suits_terms(&terms)
    }

    /// Like `suits`, for polynomials with these numbers of terms.
    pub fn suits_terms(&self, terms: &[usize]) -> bool {
        let mut lengths: Vec<u32> = self.input_map.0.iter().map(|entry| entry.len).collect();
        let suits = |matrix: &Matrix, lengths: &[u32]| {
            matrix.suits(|element| lengths.get(element).map(|&length| length as usize))
        };
        let rounds_fit = self.all_rounds().all(|TraceRound { matrix, placement }| {
            let fits = suits(matrix, &lengths);
            lengths.extend(placement.places.iter().map(|place| place.len));
            fits
        });
        lengths.resize(lengths.len() + self.monomial_tails, 1);
        self.input_map.suits(terms) && rounds_fit && suits(&self.tail_matrix, &lengths)
    }

    /// The number of coefficients that a replay gives for each element.
    pub fn lengths(&self) -> impl ExactSizeIterator<Item = usize> {
        self.tail_columns.iter().map(Vec::len)
    }

    /// The approximate size of the trace in memory, and the further memory of a replay in `F`.
    pub fn bytes<F: Arithmetic>(&self) -> (usize, usize) {
        let matrices = || self.all_rounds().map(|round| &round.matrix).chain([&self.tail_matrix]);
        let places = self.all_rounds().flat_map(|round| &round.placement.places);
        let coefficients: usize = places.map(|place| place.len as usize).sum();
        let results: usize = self.lengths().sum();
        let columns = matrices().map(|matrix| matrix.pivots.len()).max().unwrap_or(0);
        (
            matrices().map(|matrix| matrix.bytes()).sum::<usize>() + 4 * results,
            (coefficients + 2 * results) * size_of::<F::Value>()
                + 2 * columns * size_of::<F::Sums>(),
        )
    }

    /// The coefficients of each result, on the support that was learned. `None` if a prime gives
    /// other leading monomials, or a term outside the learned supports.
    #[inline(never)]
    pub fn replay<F: Arithmetic>(
        &self,
        system: &System,
        field: &F,
        context: &Context,
    ) -> Result<Option<Vec<Vec<F::Value>>>> {
        let input = |f: usize, term| system.polynomials[f].value(term, field);
        self.replay_from(&input, field, context)
    }

    /// Like `replay`, given the coefficients of the inputs.
    #[inline(never)]
    pub fn replay_from<F: Arithmetic>(
        &self,
        input: InputCoefficient<F>,
        field: &F,
        context: &Context,
    ) -> Result<Option<Vec<Vec<F::Value>>>> {
        let Some(inputs) = self.input_map.values_from(field, input) else { return Ok(None) };
        self.replay_last(self.all_rounds().collect(), field, inputs, context)
    }

    /// Replays `rounds`, which are the last, from the tails of the elements before them.
    pub(super) fn replay_last<F: Arithmetic>(
        &self,
        rounds: Vec<&TraceRound>,
        field: &F,
        earlier: Vec<TailValues<F::Value>>,
        context: &Context,
    ) -> Result<Option<Vec<Vec<F::Value>>>> {
        let values = replay_rounds(rounds, BasisValues::new(field, earlier), context)?;
        let Some(mut values) = values else { return Ok(None) };
        values.extend(TailValues::copies(&vec![vec![field.one()]; self.monomial_tails]));
        let tails = Reduction::new(&self.tail_matrix, &values).reduce_all(context)?;
        drop(values);
        let tails = tails.into_iter().zip(&self.tail_columns);
        let over_support = |(row, support): (SparseRow<F::Value>, &Vec<u32>)| {
            if row.columns == *support {
                return Some(row.values);
            }
            let mut dense = vec![F::Value::default(); support.len()];
            spread(&row.columns, &row.values, support, &mut dense).then_some(dense)
        };
        Ok(parallel::map(tails, over_support).into_iter().collect())
    }
}
