//! One round's reduction, and the shares that it splits into.
//!
//! A share reduces some rows, or random combinations of them, by the known pivots. No share
//! repeats another's work: each combination adds one to the rank until the rank is full.

use super::matrix::{Column, Matrix, Row, SparseRow};
use super::sweep::Workspace;
use super::thin::Accumulator;
use crate::field::random::Random;
use crate::kernel::Arithmetic;
use crate::task::Work;
use crate::{Context, Result};
use crossbeam::queue::SegQueue;
use std::ops::Range;
use std::sync::Arc;

/// The tail coefficients of every element, from the smallest monomial up.
pub(crate) type Values<F> = Arc<Vec<Arc<[<F as Arithmetic>::Value]>>>;

/// A matrix with its coefficients.
pub(crate) struct Reduction<F: Arithmetic> {
    pub(super) field: F,
    pub(super) matrix: Arc<Matrix>,
    values: Values<F>,
    workspaces: SegQueue<Workspace<F>>,
    accumulators: SegQueue<Accumulator<F>>,
}

impl<F: Arithmetic> Reduction<F> {
    pub fn new(field: &F, matrix: &Arc<Matrix>, values: &Values<F>) -> Arc<Self> {
        Arc::new(Self {
            field: field.clone(),
            matrix: matrix.clone(),
            values: values.clone(),
            workspaces: SegQueue::new(),
            accumulators: SegQueue::new(),
        })
    }

    #[inline]
    pub(super) fn values(&self, row: Row) -> &[F::Value] {
        &self.values[row.element as usize]
    }

    pub(super) fn take_accumulator(&self) -> Accumulator<F> {
        self.accumulators.pop().unwrap_or_else(|| Accumulator::new(self.matrix.pivots.len()))
    }

    pub(super) fn return_accumulator(&self, accumulator: Accumulator<F>) {
        self.accumulators.push(accumulator);
    }
}

/// What the lanes of a sweep hold.
#[derive(Clone, Copy, Debug)]
pub(super) enum Lanes {
    /// One source each, from this one on.
    Sources { first: usize },
    /// Random combinations of all the sources.
    Combinations { seed: u64 },
}

/// One sweep.
pub(super) struct SweepShare<F: Arithmetic> {
    pub reduction: Arc<Reduction<F>>,
    pub lanes: Lanes,
    pub floor: Column,
}

impl<F: Arithmetic> Work for SweepShare<F> {
    type Output = Vec<F::Value>;

    fn run(&self, context: &Context) -> Result<Self::Output> {
        let Self { reduction, lanes, floor } = self;
        let (field, count) = (&reduction.field, reduction.matrix.sources.len());
        let workspace = reduction.workspaces.pop();
        let mut workspace = workspace.unwrap_or_else(|| Workspace::new(&reduction.matrix));
        let reduced = match *lanes {
            Lanes::Sources { first } => {
                // A sweep subtracts, so -1 gives the source itself.
                let weigh = |source: usize, weights: &mut [F::Value]| {
                    weights.fill(F::Value::default());
                    weights[source - first] = field.neg(field.one());
                };
                let chosen = (first..count).take(F::ROWS).collect();
                reduction.sweep(chosen, weigh, *floor, &mut workspace, context)?
            }
            Lanes::Combinations { seed } => {
                let weigh = |source: usize, weights: &mut [F::Value]| {
                    let mut random = Random::new(Random::derive(seed, source as u64));
                    weights.fill_with(|| field.value(|p| random.below(p)));
                };
                let chosen = (0..count).collect();
                reduction.sweep(chosen, weigh, *floor, &mut workspace, context)?
            }
        };
        reduction.workspaces.push(workspace);
        Ok(reduced)
    }
}

/// A range of sources, on the thin path.
pub(super) struct ThinShare<F: Arithmetic> {
    pub reduction: Arc<Reduction<F>>,
    pub sources: Range<usize>,
}

impl<F: Arithmetic> Work for ThinShare<F> {
    type Output = Vec<SparseRow<F::Value>>;

    fn run(&self, context: &Context) -> Result<Self::Output> {
        let mut accumulator = self.reduction.take_accumulator();
        let mut rows = Vec::with_capacity(self.sources.len());
        for source in &self.reduction.matrix.sources[self.sources.clone()] {
            context.proceed()?;
            rows.extend(self.reduction.reduce_thin(source, &mut accumulator, usize::MAX));
        }
        self.reduction.return_accumulator(accumulator);
        Ok(rows)
    }
}
