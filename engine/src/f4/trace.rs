//! A record of one run that other primes replay with arithmetic alone.
//!
//! It keeps only the rows that gave new elements. So a replay builds true members of the ideal,
//! and cannot notice a row that vanished by bad luck while the trace was learned.

use super::input::{Coefficient, Loading};
use super::placement::{Placement, spread};
use crate::kernel::Arithmetic;
use crate::linear::{Matrix, Reduction, SparseRow, Strategy, Tail, Values};
use crate::poly::System;
use crate::wire::wire;
use crate::{Context, Result, parallel};
use std::sync::Arc;

#[derive(Debug)]
pub(crate) struct Step {
    pub matrix: Arc<Matrix>,
    pub placement: Placement,
}

#[derive(Debug, Default)]
pub(crate) struct Trace {
    pub(super) loading: Loading,
    pub(super) steps: Vec<Step>,
    /// After the steps come so many elements whose tail is one monomial.
    pub(super) monomials: usize,
    pub(super) tail_matrix: Arc<Matrix>,
    pub(super) tail_columns: Vec<Vec<u32>>,
}

wire!(struct Step { matrix, placement });
wire!(struct Trace { loading, steps, monomials, tail_matrix, tail_columns } if |trace| {
    trace.monomials <= 1 << 26
});

impl Trace {
    /// Whether a replay on `system` finds every polynomial and element that the trace names.
    pub fn suits(&self, system: &System) -> bool {
        let terms: Vec<usize> = system.polynomials.iter().map(|f| f.numerators().len()).collect();
        self.suits_terms(&terms)
    }

    /// The same, for polynomials with these numbers of terms.
    pub fn suits_terms(&self, terms: &[usize]) -> bool {
        let all: usize = terms.iter().sum();
        let mut lengths: Vec<u32> = self.loading.0.iter().map(|entry| entry.len).collect();
        let suits = |matrix: &Matrix, lengths: &[u32]| {
            matrix.suits(|element| lengths.get(element).map(|&length| length as usize))
        };
        let loads = self.loading.0.iter().all(|entry| {
            terms.get(entry.polynomial as usize) == Some(&entry.positions.len())
                && (entry.len as usize) < all
        });
        let steps_fit = self.steps.iter().all(|Step { matrix, placement }| {
            let fits = suits(matrix, &lengths);
            lengths.extend(placement.places.iter().map(|place| place.len));
            fits
        });
        lengths.resize(lengths.len() + self.monomials, 1);
        loads && steps_fit && suits(&self.tail_matrix, &lengths)
    }

    /// The number of coefficients that a replay gives for each element.
    pub fn lengths(&self) -> impl ExactSizeIterator<Item = usize> {
        self.tail_columns.iter().map(Vec::len)
    }

    /// About the memory that it takes, and that which a replay in `F` adds.
    pub fn bytes<F: Arithmetic>(&self) -> (usize, usize) {
        let matrices = || self.steps.iter().map(|step| &step.matrix).chain([&self.tail_matrix]);
        let places = self.steps.iter().flat_map(|step| &step.placement.places);
        let coefficients: usize = places.map(|place| place.len as usize).sum();
        let results: usize = self.lengths().sum();
        let columns = matrices().map(|matrix| matrix.pivots.len()).max().unwrap_or(0);
        (
            matrices().map(|matrix| matrix.bytes()).sum::<usize>() + 4 * results,
            (coefficients + 2 * results) * size_of::<F::Value>()
                + 2 * columns * size_of::<F::Sums>(),
        )
    }

    /// The coefficients at the tails of the learned shape. `None` if a prime takes another path.
    pub fn replay<F: Arithmetic>(
        &self,
        system: &System,
        field: &F,
        context: &Context,
    ) -> Result<Option<Vec<Vec<F::Value>>>> {
        let input = |f: usize, term| field.value(|p| system.polynomials[f].residue(term, p));
        self.replay_from(&input, field, context)
    }

    /// The same, given the coefficients of the inputs.
    pub fn replay_from<F: Arithmetic>(
        &self,
        input: Coefficient<F>,
        field: &F,
        context: &Context,
    ) -> Result<Option<Vec<Vec<F::Value>>>> {
        let Some(inputs) = self.loading.values_from(field, input) else { return Ok(None) };
        let mut values = Values::new(field, inputs);
        for Step { matrix, placement } in &self.steps {
            let span = Reduction::new(matrix, &values).span(Strategy::Exact, context)?;
            let Some(tails) = span.and_then(|span| placement.spread(&span.rows)) else {
                return Ok(None);
            };
            values.extend(tails);
        }
        values.extend(Tail::copies(&vec![vec![field.one()]; self.monomials]));
        let tails = Reduction::new(&self.tail_matrix, &values).normal_forms(context)?;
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
