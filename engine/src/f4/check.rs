//! Tests of a finished basis, by Buchberger's criterion.
//!
//! They show that the inputs lie in the ideal of the basis, and never the converse: {1} passes.

use super::input::Loading;
use super::pairs::Selection;
use super::run::Settings;
use super::state::State;
use crate::kernel::Arithmetic;
use crate::linear::{ExactShare, Reduction};
use crate::poly::System;
use crate::task::run_in_order;
use crate::{Context, Result};
use rayon::prelude::*;
use std::sync::Arc;

/// The rows of one exact task.
const EXACT_SHARE: usize = 4;

/// A candidate basis with inputs waiting against it.
pub(crate) struct Check<'a> {
    state: State,
    systems: [(&'a System, Loading); 2],
    selections: Vec<(u64, Selection)>,
}

impl<'a> Check<'a> {
    /// The claim that `inputs` and the S-pairs of `basis` reduce to zero.
    pub fn new(inputs: &'a System, basis: &'a System, context: &Context) -> Result<Self> {
        let (mut state, loading) = State::new(inputs)?;
        let systems = [(inputs, loading), (basis, state.adopt(basis, context)?)];
        let selections = std::iter::from_fn(|| state.select(context)).collect();
        Ok(Self { state, systems, selections })
    }

    /// The claim about the inputs alone.
    pub fn without_pairs(mut self) -> Self {
        self.selections.iter_mut().for_each(|(_, selection)| selection.pairs.clear());
        self.selections.retain(|(_, selection)| !selection.inputs.is_empty());
        self
    }

    /// Whether no leading monomial of the basis divides another of its monomials.
    pub fn is_reduced(&mut self, context: &Context) -> Result<bool> {
        let (elements, built) = self.state.tails(context)?;
        let minimal = elements.len() == self.systems[1].0.len();
        Ok(minimal && built.matrix.free_columns == built.matrix.pivots.len())
    }

    /// Tests the claim modulo a prime. It fails if the prime annuls a leading coefficient.
    pub fn holds_modulo<F: Arithmetic>(mut self, field: &F, seed: u64, context: &Context) -> Result<bool> {
        let values = self.systems.iter().map(|(system, loading)| loading.values(system, field));
        let Some(values) = values.collect::<Option<Vec<_>>>() else { return Ok(false) };
        let values = Arc::new(values.concat());
        let settings = Settings { seed: Some(seed), max_degree: None };
        let selections = &self.selections;
        self.state.widening(|basis| {
            let rounds = selections.par_iter().enumerate().with_max_len(1);
            let verdicts = rounds.map(|(round, (_, selection))| {
                let built = super::symbolic::round_matrix(basis, selection, context)?;
                let reduction = Reduction::new(field, &built.matrix, &values);
                let span = reduction.span(settings.strategy(round as u64), context)?;
                Ok(span.is_some_and(|span| span.rows.is_empty()))
            });
            verdicts.try_reduce(|| true, |a, b| Ok(a && b))
        })
    }

    /// Decides the claim over the rationals.
    pub fn holds_exactly(mut self, context: &Context) -> Result<bool> {
        let elements = self.systems.iter().flat_map(|(system, loading)| loading.integers(system));
        let elements = Arc::new(elements.collect::<Vec<_>>());
        let mut holds = true;
        for (degree, selection) in &self.selections {
            let matrix = self.state.preprocess(*degree, selection, context)?.matrix;
            let count = matrix.sources.len();
            let shares = (0..count).step_by(EXACT_SHARE).map(|first| ExactShare {
                matrix: matrix.clone(),
                elements: elements.clone(),
                sources: first..count.min(first + EXACT_SHARE),
            });
            run_in_order(context, shares, |vanishes| {
                holds = vanishes;
                Ok(holds)
            })?;
            if !holds {
                break;
            }
        }
        Ok(holds)
    }
}
