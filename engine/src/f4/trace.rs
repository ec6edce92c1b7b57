//! A record of one run that other primes replay with arithmetic alone.
//!
//! It keeps only the rows that gave new elements. So a replay builds true members of the ideal,
//! and cannot notice a row that vanished by bad luck while the trace was learned.

use super::input::Loading;
use super::placement::{Placement, spread};
use crate::kernel::Arithmetic;
use crate::linear::{Matrix, Reduction, Strategy};
use crate::poly::System;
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
    pub(super) tail_matrix: Arc<Matrix>,
    pub(super) tail_columns: Vec<Vec<u32>>,
}

impl Trace {
    /// The coefficients at the tails of the learned shape. `None` if a prime takes another path.
    pub fn replay<F: Arithmetic>(
        &self,
        system: &System,
        field: &F,
        context: &Context,
    ) -> Result<Option<Vec<Vec<F::Value>>>> {
        let Some(inputs) = self.loading.values(system, field) else { return Ok(None) };
        let mut values = Arc::new(inputs);
        for Step { matrix, placement } in &self.steps {
            let span = Reduction::new(field, matrix, &values).span(Strategy::Exact, context)?;
            let Some(tails) = span.and_then(|span| placement.spread(&span.rows)) else {
                return Ok(None);
            };
            Arc::make_mut(&mut values).extend(tails);
        }
        let tails = Reduction::new(field, &self.tail_matrix, &values).normal_forms(context)?;
        drop(values);
        let tails = tails.into_iter().zip(&self.tail_columns);
        Ok(parallel::map(tails, |(row, columns)| spread(&row.columns, &row.values, columns))
            .into_iter()
            .collect())
    }
}
