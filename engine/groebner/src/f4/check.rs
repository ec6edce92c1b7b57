//! Tests of a finished basis, by Buchberger's criterion.
//!
//! They show that the inputs lie in the ideal of the basis, and never the converse: {1} passes.

use super::input::InputMap;
use super::pairs::Selection;
use super::remainders::{CheckMatrices, Images, Remainders};
use super::state::SymbolicState;
use crate::linear::{ExactMatrix, ExactTask, Matrix};
use staircase_polynomials::{Monomials, System};
use staircase_runtime::task::{Pace, run_in_order};
use staircase_runtime::wire::Shared;
use staircase_runtime::{Context, Result, parallel};
use std::sync::Arc;

/// The S-rows in one task of exact reduction.
const ROWS_PER_EXACT_TASK: usize = 4;

/// A candidate basis, with the S-pairs and the inputs that must reduce to zero by it.
pub struct BuchbergerCheck<'a> {
    state: SymbolicState,
    systems: [(&'a System, InputMap); 2],
    selections: Vec<(u64, Selection)>,
}

impl<'a> BuchbergerCheck<'a> {
    /// The claim that `inputs` and the S-pairs of `basis` reduce to zero.
    pub fn new(inputs: &'a System, basis: &'a System, context: &Context) -> Result<Self> {
        let (mut state, input_map) = SymbolicState::new(inputs)?;
        let systems = [(inputs, input_map), (basis, state.adopt(basis, context)?)];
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
        let (elements, built) = self.state.tails(self.state.basis.active.clone(), context)?;
        let minimal = elements.len() == self.systems[1].0.len();
        Ok(minimal && built.matrix.free_columns == built.matrix.pivots.len())
    }

    /// The sum of the fingerprints of all the remainders, which is 0 if the claim holds. `None` if
    /// a prime divides the leading coefficient of an input.
    pub fn remainders(mut self, images: &Images, context: &Context) -> Result<Option<u64>> {
        let [(inputs, of_inputs), (_, of_basis)] = &self.systems;
        let Some(mut sum) = Remainders::new(inputs, [of_inputs, of_basis], images, context) else {
            return Ok(None);
        };
        self.for_each_matrix(context, &mut |matrix, free| sum.add(&matrix, &free))?;
        Ok(Some(sum.total()))
    }

    /// The part of `remainders` that needs no coefficients.
    pub fn matrices(mut self, context: &Context) -> Result<CheckMatrices> {
        let mut matrices = Vec::new();
        self.for_each_matrix(context, &mut |matrix, free| matrices.push((matrix, free)))?;
        let [(_, of_inputs), (_, of_basis)] = self.systems;
        Ok(CheckMatrices { of_inputs, of_basis, matrices })
    }

    /// Gives `take` each matrix, and the monomials of its free columns.
    fn for_each_matrix(
        &mut self,
        context: &Context,
        take: &mut dyn FnMut(Arc<Matrix>, Monomials),
    ) -> Result<()> {
        let mut selections = self.selections.drain(..).map(|(_, selection)| selection);
        while let Some(mut selection) = selections.next() {
            // Where a matrix repeats the one before, one matrix serves all the degrees.
            while self.state.matrices_overlap()
                && let Some(Selection { pairs, inputs }) = selections.next()
            {
                selection.pairs.extend(pairs);
                selection.inputs.extend(inputs);
            }
            let built = self.state.round_matrix(&selection, context)?;
            take(built.matrix, self.state.basis.unpack(&built.free_keys));
        }
        Ok(())
    }

    /// Decides the claim over the rationals.
    pub fn holds_exactly(mut self, context: &Context) -> Result<bool> {
        let elements =
            self.systems.iter().flat_map(|(system, input_map)| input_map.integers(system));
        let elements = Shared::new(elements.collect::<Vec<_>>());
        let mut holds = true;
        for (_, selection) in &self.selections {
            let matrix = self.state.round_matrix(selection, context)?.matrix;
            let tasks = parallel::ranges(matrix.s_rows.len(), ROWS_PER_EXACT_TASK);
            let exact = Shared::new(ExactMatrix::new(matrix, elements.clone()));
            let tasks = tasks.map(|s_rows| ExactTask { exact: exact.clone(), s_rows });
            run_in_order(context, Pace::Certain, tasks, |vanishes| {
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
