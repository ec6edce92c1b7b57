//! What is decided once about a matrix, and kept for every prime at which it is reduced.

use super::row::MatrixRow;
use staircase_arithmetic::kernel::Arithmetic;

/// About the time of one multiply-add in a sweep, on one core.
pub fn product_nanoseconds<F: Arithmetic>() -> f64 {
    4.0 * F::SWEEP_COST / F::ROWS as f64
}

/// How S-rows are reduced by the reducers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    /// The sparse path, with this many S-rows in each task.
    Sparse { block_rows: usize },
    #[default]
    Sweeps,
}

/// The cheaper method for a matrix, as `shape` estimates it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Choice {
    pub method: Method,
    /// The cost of reducing one S-row, in multiply-adds of the sparse path.
    pub row_cost: f64,
}

/// The slot that all strips with a single reducer use in turn.
pub(super) const ALONE: u32 = 0;

/// What a sweep does at one pivot column.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct PivotStep {
    /// The first of the slots in which the strip keeps its live reducers and their multipliers.
    pub slot: u32,
    /// The length of the strip's next shorter reducer. This step updates the strip's columns from
    /// that position on, and later steps update the rest.
    pub from: u32,
}

/// The step for each column, and the number of slots that a sweep needs.
#[derive(Debug)]
pub(super) struct SweepPlan {
    pub steps: Vec<PivotStep>,
    pub slots: usize,
}

impl SweepPlan {
    pub fn new(by_column: &[MatrixRow]) -> Self {
        let pivots = by_column.iter().zip(0..);
        let pivots = pivots.filter(|(row, _)| row.free_number().is_none() && row.len > 0);
        let mut pivots: Vec<(usize, u32)> =
            pivots.map(|(row, column)| (row.offset, column)).collect();
        pivots.sort_unstable();
        let mut plan = Self { steps: vec![PivotStep::default(); by_column.len()], slots: 1 };
        for strip in pivots.chunk_by(|a, b| a.0 == b.0) {
            let slot = if strip.len() == 1 { ALONE } else { plan.slots as u32 };
            plan.slots += if slot == ALONE { 0 } else { strip.len() };
            let mut from = 0;
            for &(_, column) in strip {
                plan.steps[column as usize] = PivotStep { slot, from };
                from = by_column[column as usize].len;
            }
        }
        plan
    }
}
