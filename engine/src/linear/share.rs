//! One round's reduction, and the shares that it splits into.
//!
//! A share reduces some rows, or random combinations of them, by the known pivots.

use super::functional::{Functional, Pair};
use super::matrix::{Matrix, Row, SparseRow};
use super::sweep::Workspace;
use super::thin::Accumulator;
use super::values::Values;
use crate::field::random::Random;
use crate::kernel::Arithmetic;
use crate::task::{Needs, Verdict, Work};
use crate::wire::{Decoder, Encoder, Shared, Wire, require, wire};
use crate::{Context, Result};
use crossbeam::queue::SegQueue;
use std::sync::{Arc, OnceLock};

/// A matrix with its coefficients.
pub(crate) struct Reduction<F: Arithmetic> {
    pub(super) field: F,
    pub(super) matrix: Arc<Matrix>,
    pub(super) values: Values<F>,
    workspaces: SegQueue<Workspace<F>>,
    accumulators: SegQueue<Accumulator<F>>,
    functionals: OnceLock<Vec<Functional<F>>>,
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
            functionals: OnceLock::new(),
        }
    }

    /// These sources alone, with the pivots that they need.
    pub(super) fn part(&self, sources: &[u32]) -> Shared<Self> {
        let sources: Vec<usize> = sources.iter().map(|&source| source as usize).collect();
        Self::new(&Arc::new(self.matrix.pruned(&sources)), &self.values)
    }

    #[inline]
    pub(super) fn values(&self, row: Row) -> &[F::Value] {
        &self.values.tails[row.element as usize]
    }

    pub(super) fn take_accumulator(&self) -> Accumulator<F> {
        self.accumulators.pop().unwrap_or_else(|| Accumulator::new(self.matrix.pivots.len()))
    }

    /// Gives the work that it has done.
    pub(super) fn return_accumulator(&self, mut accumulator: Accumulator<F>) -> usize {
        let work = std::mem::take(&mut accumulator.work);
        self.accumulators.push(accumulator);
        work
    }

    fn functionals(&self, context: &Context) -> &[Functional<F>] {
        if self.functionals.get().is_none() {
            // Not under the lock, as a thread that waits for its helpers may run another task.
            let _ = self.functionals.set(self.draw_functionals(context.inspection_seed()));
        }
        self.functionals.get().map_or(&[], Vec::as_slice)
    }

    fn has_sources(&self, sources: &[u32]) -> bool {
        sources.iter().all(|&source| (source as usize) < self.matrix.sources.len())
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

/// What a sweep reduces.
pub(super) enum Lanes {
    /// One in each lane.
    Sources(Vec<u32>),
    /// Random combinations of all the sources, from this seed.
    Combinations(u64),
}

impl Wire for Lanes {
    fn encode(&self, out: &mut Encoder) {
        out.put(&matches!(self, Self::Sources(_)));
        match self {
            Self::Sources(sources) => out.put(sources),
            Self::Combinations(seed) => out.put(seed),
        }
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        match input.take()? {
            true => input.take().map(Self::Sources),
            false => input.take().map(Self::Combinations),
        }
    }
}

/// One sweep.
pub(crate) struct SweepShare<F: Arithmetic> {
    pub(super) reduction: Shared<Reduction<F>>,
    pub(super) lanes: Lanes,
}

wire!([F: Arithmetic] struct SweepShare<F> { reduction, lanes } if |share| match &share.lanes {
    Lanes::Sources(sources) => sources.len() <= F::ROWS && share.reduction.has_sources(sources),
    Lanes::Combinations(_) => true,
});

impl<F: Arithmetic> SweepShare<F> {
    fn sources(&self) -> Vec<u32> {
        match &self.lanes {
            Lanes::Sources(sources) => sources.clone(),
            Lanes::Combinations(_) => self.reduction.matrix.every_source(),
        }
    }

    /// Writes the multiplier of `source` in each lane. A sweep subtracts, so -1 gives the source.
    fn weigh(&self, source: u32, weights: &mut [F::Value]) {
        let field = &self.reduction.field;
        match &self.lanes {
            Lanes::Combinations(seed) => {
                let mut random = Random::new(Random::derive(*seed, source.into()));
                weights.fill_with(|| field.value(|p| random.below(p)));
            }
            Lanes::Sources(sources) => {
                weights.fill(F::Value::default());
                let own = weights.iter_mut().zip(sources).filter(|lane| *lane.1 == source);
                own.for_each(|(weight, _)| *weight = field.neg(field.one()));
            }
        }
    }
}

impl<F: Arithmetic> Work for SweepShare<F> {
    type Output = Vec<F::Value>;
    const NAME: &str = "sweep";
    const VARIANT: u8 = size_of::<F::Value>() as u8;

    fn run(&self, context: &Context) -> Result<Self::Output> {
        let reduction = &self.reduction;
        let workspace = reduction.workspaces.pop();
        let mut workspace = workspace.unwrap_or_else(|| Workspace::new(&reduction.matrix));
        let weigh = |source, weights: &mut _| self.weigh(source, weights);
        let reduced = reduction.sweep(self.sources(), weigh, &mut workspace, context)?;
        reduction.workspaces.push(workspace);
        Ok(reduced)
    }

    fn needs(&self) -> Needs {
        self.reduction.needs(size_of::<F::Sums>() + size_of::<F::Factors>() + 20)
    }

    fn inspect(&self, reduced: &Self::Output, context: &Context) -> Verdict {
        let field = &self.reduction.field;
        let functionals = self.reduction.functionals(context);
        if reduced.len() != self.reduction.matrix.free_columns * F::ROWS || !field.holds(reduced) {
            return Verdict::Wrong;
        }
        let mut sums = vec![F::Sum::default(); 2 * F::ROWS * functionals.len()];
        let mut add = |lanes: &[F::Value], weight: &dyn Fn(&Functional<F>) -> Pair<F>| {
            for (sums, weight) in
                sums.chunks_exact_mut(F::ROWS).zip(functionals.iter().flat_map(weight))
            {
                sums.iter_mut().zip(lanes).for_each(|(sum, &v)| field.accumulate(sum, weight, v));
            }
        };
        for (column, lanes) in reduced.chunks_exact(F::ROWS).enumerate() {
            add(lanes, &|functional| functional.free[column]);
        }
        let mut lanes = vec![F::Value::default(); F::ROWS];
        for source in self.sources() {
            self.weigh(source, &mut lanes);
            add(&lanes, &|functional| functional.sources[source as usize]);
        }
        Verdict::wrong_unless(sums.into_iter().all(|sum| field.settle(sum) == F::Value::default()))
    }
}

/// Some sources, on the thin path.
pub(crate) struct ThinShare<F: Arithmetic> {
    pub(super) reduction: Shared<Reduction<F>>,
    pub(super) sources: Vec<u32>,
}

wire!([F: Arithmetic] struct ThinShare<F> { reduction, sources } if |share| {
    share.reduction.has_sources(&share.sources)
});

impl<F: Arithmetic> Work for ThinShare<F> {
    type Output = Vec<SparseRow<F::Value>>;
    const NAME: &str = "row reduction";
    const VARIANT: u8 = size_of::<F::Value>() as u8;

    fn run(&self, context: &Context) -> Result<Self::Output> {
        let mut accumulator = self.reduction.take_accumulator();
        let mut rows = Vec::with_capacity(self.sources.len());
        for &source in &self.sources {
            context.proceed()?;
            rows.extend(self.reduction.reduce_thin(source, 0, &mut accumulator, usize::MAX));
        }
        self.reduction.values.count_products(self.reduction.return_accumulator(accumulator));
        Ok(rows)
    }

    fn needs(&self) -> Needs {
        self.reduction.needs(size_of::<F::Sum>() + 8)
    }

    fn inspect(&self, rows: &Self::Output, context: &Context) -> Verdict {
        let Reduction { field, matrix, .. } = &*self.reduction;
        let functionals = self.reduction.functionals(context);
        let is_right = |(row, &source): (&SparseRow<F::Value>, &u32)| {
            row.columns.last().is_none_or(|&last| (last as usize) < matrix.free_columns)
                && field.holds(&row.values)
                && !row.values.contains(&F::Value::default())
                && functionals.iter().all(|f| f.weigh(field, row) == f.sources[source as usize])
        };
        let counted = rows.len() == self.sources.len();
        Verdict::wrong_unless(counted && rows.iter().zip(&self.sources).all(is_right))
    }
}
