//! What F4 asks of a matrix: hands out the shares, and merges what they give.

use super::echelon::Echelon;
use super::matrix::{Column, SparseRow};
use super::method::{Method, Strategy};
use super::share::{Reduction, SweepShare, ThinShare};
use super::thin::ThinEchelon;
use crate::field::random::Random;
use crate::kernel::Arithmetic;
use crate::task::{Pace, remember, run_all, run_in_order};
use crate::wire::{Encoder, Shared};
use crate::{Context, Result, parallel};
use std::cmp::Reverse;

/// What the sources add to the span of the pivots.
pub(crate) struct Span<V> {
    /// The reduced echelon form, by decreasing leading column.
    pub rows: Vec<SparseRow<V>>,
    /// Sources that span the same. `None` if random combinations stood for them.
    pub independent: Option<Vec<usize>>,
}

impl<F: Arithmetic> Shared<Reduction<F>> {
    fn thin_shares(&self, size: usize) -> impl Iterator<Item = ThinShare<F>> {
        let ranges = parallel::ranges(self.matrix.sources.len(), size);
        ranges.map(move |sources| ThinShare { reduction: self.clone(), sources })
    }

    fn source_sweeps(&self, floor: Column) -> impl Iterator<Item = SweepShare<F>> {
        let ranges = parallel::ranges(self.matrix.sources.len(), F::ROWS);
        ranges.map(move |sources| SweepShare {
            reduction: self.clone(),
            sources,
            seed: None,
            floor,
        })
    }

    /// Each source reduced by the pivots.
    pub fn normal_forms(&self, context: &Context) -> Result<Vec<SparseRow<F::Value>>> {
        let (context, matrix) = (&self.enter(context), &self.matrix);
        if matrix.free_columns == matrix.pivots.len()
            && matrix.sources.iter().all(|s| s.lead.is_none())
        {
            let copy = |row| {
                let SparseRow { mut columns, values } =
                    SparseRow::from_dense(self.values(row).iter().copied());
                columns.iter_mut().for_each(|at| *at = matrix.columns(row)[*at as usize]);
                SparseRow { columns, values }
            };
            return Ok(parallel::tabulate(matrix.sources.len(), 32, |i| {
                copy(matrix.sources[i].row)
            }));
        }
        let (method, context) = &self.place(self.choose(Strategy::Exact, false), context);
        if let Method::Thin { share } = *method {
            return Ok(run_all(context, Pace::Certain, self.thin_shares(share))?
                .into_iter()
                .flatten()
                .collect());
        }
        let mut rows = Vec::new();
        run_in_order(context, Pace::Certain, self.source_sweeps(0), |values| {
            let columns = || values.chunks_exact(F::ROWS);
            rows.extend((0..F::ROWS).map(|lane| SparseRow::from_dense(columns().map(|c| c[lane]))));
            Ok(true)
        })?;
        rows.truncate(matrix.sources.len());
        Ok(rows)
    }

    /// `None` if the primes of a batch disagree, which one prime cannot.
    pub fn span(&self, strategy: Strategy, context: &Context) -> Result<Option<Span<F::Value>>> {
        let context = &self.enter(context);
        let inputs = |out: &mut Encoder| {
            out.put(self);
            strategy.encode(out);
        };
        let span = remember(context, "round", &inputs, || {
            let (method, context) = &self.place(self.choose(strategy, true), context);
            match *method {
                Method::Thin { share } => self.span_thin(share, context),
                Method::Sources => self.span_of_sources(context),
                Method::Combinations { seed, zeros } => self.span_at_random(seed, zeros, context),
            }
        })?;
        Ok(span.map(|mut span| {
            span.rows.sort_unstable_by_key(|row| Reverse(row.columns.last().copied()));
            span
        }))
    }

    fn span_thin(&self, share: usize, context: &Context) -> Result<Option<Span<F::Value>>> {
        let mut echelon = ThinEchelon::new(&self.field, self.matrix.free_columns);
        let mut verdicts = Vec::new();
        run_in_order(context, Pace::Certain, self.thin_shares(share), |rows| {
            for row in rows {
                context.proceed()?;
                verdicts.push(echelon.insert(row));
            }
            Ok(true)
        })?;
        if verdicts.contains(&None) {
            return Ok(None);
        }
        let independent = (0..verdicts.len()).filter(|&source| verdicts[source] == Some(true));
        Ok(Some(Span { rows: echelon.finish(context)?, independent: Some(independent.collect()) }))
    }

    /// Feeds the sources to `echelon` until it has rank `enough`, and says which it kept.
    fn gather_sources(
        &self,
        echelon: &mut Echelon<F>,
        floor: Column,
        enough: usize,
        context: &Context,
    ) -> Result<Option<Vec<usize>>> {
        let (mut kept, mut first, mut agreed) = (Vec::new(), 0, true);
        run_in_order(context, Pace::Tentative, self.source_sweeps(floor), |values| {
            let lanes = echelon.insert(values);
            agreed = lanes.is_some();
            kept.extend(lanes.into_iter().flatten().map(|lane| first + lane));
            first += F::ROWS;
            Ok(agreed && kept.len() < enough)
        })?;
        Ok(agreed.then_some(kept))
    }

    fn span_of_sources(&self, context: &Context) -> Result<Option<Span<F::Value>>> {
        let free = self.matrix.free_columns;
        let mut echelon = Echelon::new(&self.field, free);
        let Some(kept) = self.gather_sources(&mut echelon, 0, free, context)? else {
            return Ok(None);
        };
        Ok(Some(Span { rows: echelon.finish(context)?, independent: Some(kept) }))
    }

    fn span_at_random(
        &self,
        seed: u64,
        zeros: usize,
        context: &Context,
    ) -> Result<Option<Span<F::Value>>> {
        let mut echelon = Echelon::new(&self.field, self.matrix.free_columns);
        // No more can be needed, and each that a wide cluster starts sends the matrix to a worker.
        let most = self.matrix.sources.len().min(self.matrix.free_columns) + zeros;
        let sweeps = (0..=(most / F::ROWS) as u64).map(|number| SweepShare {
            reduction: self.clone(),
            sources: 0..self.matrix.sources.len(),
            seed: Some(Random::derive(seed, number)),
            floor: 0,
        });
        let (mut lanes, mut agreed) = (0, true);
        run_in_order(context, Pace::Tentative, sweeps, |values| {
            agreed = echelon.insert(values).is_some();
            lanes += F::ROWS;
            Ok(agreed && lanes < echelon.rank() + zeros)
        })?;
        let rows = echelon.finish(context)?;
        Ok(agreed.then_some(Span { rows, independent: None }))
    }

    /// Sources that span what `span` does. Columns below its last leading column play no part.
    pub fn independent_sources(
        &self,
        span: &Span<F::Value>,
        context: &Context,
    ) -> Result<Vec<usize>> {
        let lowest = span.rows.last().and_then(|row| row.columns.last().copied());
        let (None, Some(lowest)) = (&span.independent, lowest) else {
            return Ok(span.independent.clone().unwrap_or_default());
        };
        let floor = self.matrix.pivots.iter().position(|row| row.free_number() == Some(lowest));
        let mut echelon = Echelon::new(&self.field, self.matrix.free_columns - lowest as usize);
        let (floor, context) = (floor.unwrap_or(0) as Column, &self.enter(context));
        let (_, context) = &self.place(Method::Sources, context);
        Ok(self.gather_sources(&mut echelon, floor, span.rows.len(), context)?.unwrap_or_default())
    }
}
