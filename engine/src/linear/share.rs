//! One round's reduction, and the shares that it splits into.
//!
//! A share reduces some rows, or random combinations of them, by the known pivots. No share
//! repeats another's work: each combination adds one to the rank until the rank is full.

use super::functional::Functional;
use super::matrix::{Column, Matrix, Row, SparseRow};
use super::sweep::Workspace;
use super::thin::Accumulator;
use super::values::Values;
use crate::field::random::Random;
use crate::kernel::Arithmetic;
use crate::task::{Needs, Verdict, Work};
use crate::wire::{Decoder, Encoder, Shared, Wire, require, wire};
use crate::{Context, Result};
use crossbeam::queue::SegQueue;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

type Functionals<F> = Arc<[Functional<<F as Arithmetic>::Value>]>;

/// A matrix with its coefficients.
pub(crate) struct Reduction<F: Arithmetic> {
    pub(super) field: F,
    pub(super) matrix: Arc<Matrix>,
    values: Values<F>,
    workspaces: SegQueue<Workspace<F>>,
    accumulators: SegQueue<Accumulator<F>>,
    /// Those of the floor that was last asked for.
    functionals: Mutex<Option<(Column, Functionals<F>)>>,
}

impl<F: Arithmetic> Reduction<F> {
    pub fn new(matrix: &Arc<Matrix>, values: &Values<F>) -> Shared<Self> {
        Shared::new(Self::assemble(matrix.clone(), values.clone()))
    }

    fn assemble(matrix: Arc<Matrix>, values: Values<F>) -> Self {
        Self {
            field: values.field.clone(),
            matrix,
            values,
            workspaces: SegQueue::new(),
            accumulators: SegQueue::new(),
            functionals: Mutex::new(None),
        }
    }

    #[inline]
    pub(super) fn values(&self, row: Row) -> &[F::Value] {
        &self.values.tails[row.element as usize]
    }

    pub(super) fn take_accumulator(&self) -> Accumulator<F> {
        self.accumulators.pop().unwrap_or_else(|| Accumulator::new(self.matrix.pivots.len()))
    }

    pub(super) fn return_accumulator(&self, accumulator: Accumulator<F>) {
        self.accumulators.push(accumulator);
    }

    fn functionals(&self, floor: Column, context: &Context) -> Functionals<F> {
        let mut last = self.functionals.lock().unwrap_or_else(PoisonError::into_inner);
        last.take_if(|last| last.0 != floor);
        let draw = || (floor, self.draw_functionals(floor, context.inspection_seed()).into());
        last.get_or_insert_with(draw).1.clone()
    }

    fn needs(&self, for_each_column: usize) -> Needs {
        let shared = self.matrix.bytes() + self.values.bytes();
        Needs { shared, own: for_each_column * self.matrix.pivots.len(), wide: false }
    }
}

impl<F: Arithmetic> Wire for Reduction<F> {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.matrix);
        out.put(&self.values);
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let (matrix, values): (Arc<Matrix>, Values<F>) = input.take()?;
        require(matrix.suits(|element| Some(values.tails.get(element)?.len())))?;
        Ok(Self::assemble(matrix, values))
    }
}

/// One sweep.
pub(crate) struct SweepShare<F: Arithmetic> {
    pub(super) reduction: Shared<Reduction<F>>,
    pub(super) sources: Range<usize>,
    /// The lanes hold random combinations of the sources if there is a seed, or else one each.
    pub(super) seed: Option<u64>,
    pub(super) floor: Column,
}

wire!([F: Arithmetic] struct SweepShare<F> { reduction, sources, seed, floor } if |share| {
    let matrix = &share.reduction.matrix;
    share.sources.end <= matrix.sources.len()
        && (share.seed.is_some() || share.sources.len() <= F::ROWS)
        && share.floor as usize <= matrix.pivots.len()
});

impl<F: Arithmetic> SweepShare<F> {
    /// Writes the multiplier of `source` in each lane. A sweep subtracts, so -1 gives the source.
    fn weigh(&self, source: usize, weights: &mut [F::Value]) {
        let field = &self.reduction.field;
        if let Some(seed) = self.seed {
            let mut random = Random::new(Random::derive(seed, source as u64));
            weights.fill_with(|| field.value(|p| random.below(p)));
        } else {
            weights.fill(F::Value::default());
            weights[source - self.sources.start] = field.neg(field.one());
        }
    }
}

impl<F: Arithmetic> Work for SweepShare<F> {
    type Output = Vec<F::Value>;
    const NAME: &str = "sweep";
    const VARIANT: u8 = size_of::<F::Value>() as u8;

    fn run(&self, context: &Context) -> Result<Self::Output> {
        let Self { reduction, sources, floor, .. } = self;
        let workspace = reduction.workspaces.pop();
        let mut workspace = workspace.unwrap_or_else(|| Workspace::new(&reduction.matrix));
        let weigh = |source, weights: &mut _| self.weigh(source, weights);
        let reduced =
            reduction.sweep(sources.clone().collect(), weigh, *floor, &mut workspace, context)?;
        reduction.workspaces.push(workspace);
        Ok(reduced)
    }

    fn needs(&self) -> Needs {
        self.reduction.needs(size_of::<F::Sums>() + size_of::<F::Factors>() + 20)
    }

    fn inspect(&self, reduced: &Self::Output, context: &Context) -> Verdict {
        let field = &self.reduction.field;
        let functionals = self.reduction.functionals(self.floor, context);
        if reduced.len() != functionals[0].free.len() * F::ROWS || !field.holds(reduced) {
            return Verdict::Wrong;
        }
        let mut sums = vec![F::Sum::default(); F::ROWS * functionals.len()];
        let mut add = |lanes: &[F::Value], weight: &dyn Fn(&Functional<F::Value>) -> F::Value| {
            for (sums, weight) in sums.chunks_exact_mut(F::ROWS).zip(functionals.iter().map(weight))
            {
                sums.iter_mut().zip(lanes).for_each(|(sum, &v)| field.accumulate(sum, weight, v));
            }
        };
        for (column, lanes) in reduced.chunks_exact(F::ROWS).enumerate() {
            add(lanes, &|functional| functional.free[column]);
        }
        let mut lanes = vec![F::Value::default(); F::ROWS];
        for source in self.sources.clone() {
            self.weigh(source, &mut lanes);
            add(&lanes, &|functional| functional.sources[source]);
        }
        Verdict::wrong_unless(sums.into_iter().all(|sum| field.settle(sum) == F::Value::default()))
    }
}

/// A range of sources, on the thin path.
pub(crate) struct ThinShare<F: Arithmetic> {
    pub(super) reduction: Shared<Reduction<F>>,
    pub(super) sources: Range<usize>,
}

wire!([F: Arithmetic] struct ThinShare<F> { reduction, sources } if |share| {
    share.sources.end <= share.reduction.matrix.sources.len()
});

impl<F: Arithmetic> Work for ThinShare<F> {
    type Output = Vec<SparseRow<F::Value>>;
    const NAME: &str = "row reduction";
    const VARIANT: u8 = size_of::<F::Value>() as u8;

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

    fn needs(&self) -> Needs {
        self.reduction.needs(size_of::<F::Sum>() + 8)
    }

    fn inspect(&self, rows: &Self::Output, context: &Context) -> Verdict {
        let Reduction { field, matrix, .. } = &*self.reduction;
        let functionals = self.reduction.functionals(0, context);
        let is_right = |(row, source): (&SparseRow<F::Value>, usize)| {
            row.columns.last().is_none_or(|&last| (last as usize) < matrix.free_columns)
                && field.holds(&row.values)
                && !row.values.contains(&F::Value::default())
                && functionals.iter().all(|f| f.weigh(field, row) == f.sources[source])
        };
        let counted = rows.len() == self.sources.len();
        Verdict::wrong_unless(counted && rows.iter().zip(self.sources.clone()).all(is_right))
    }
}
