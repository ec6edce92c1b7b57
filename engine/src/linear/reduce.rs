//! What F4 asks of a matrix: hands out the shares, and merges what they give.

use super::echelon::{Echelon, Reduced};
use super::matrix::SparseRow;
use super::method::{Approach, Method, Strategy};
use super::search::Gathering;
use super::share::{Lanes, Reduction, SweepShare, ThinShare};
use crate::field::random::Random;
use crate::kernel::Arithmetic;
use crate::task::{Pace, remember, run_in_order};
use crate::wire::{Encoder, Shared};
use crate::{Context, Result, parallel};
use std::cmp::Reverse;

/// What the sources add to the span of the pivots.
pub(crate) struct Span<V> {
    /// The reduced echelon form, by decreasing leading column.
    pub rows: Vec<SparseRow<V>>,
    /// Increasing sources that span the same.
    pub independent: Vec<usize>,
    /// A random test stood for some sources.
    pub randomised: bool,
}

/// Takes some sources with their reduced forms, and says whether more are wanted.
pub(super) type Accept<'a, V> = &'a mut dyn FnMut(&[u32], Reduced<V>) -> bool;

impl<F: Arithmetic> Shared<Reduction<F>> {
    /// Reduces `sources` by the pivots, in their order.
    pub(super) fn reduce(
        &self,
        sources: &[u32],
        method: Method,
        context: &Context,
        accept: Accept<F::Value>,
    ) -> Result<()> {
        let (method, context) = &self.place(method, sources.len(), context);
        let size = if let Method::Thin { share } = *method { share } else { F::ROWS };
        let (shares, mut taken) = (sources.chunks(size).map(Vec::from), sources.chunks(size));
        let mut accept = |reduced| Ok(accept(taken.next().unwrap_or_default(), reduced));
        if *method == Method::Sweeps {
            let sweep = |own| SweepShare { reduction: self.clone(), lanes: Lanes::Sources(own) };
            let mut block = |values| accept(Reduced::Block(values));
            return run_in_order(context, Pace::Tentative, shares.map(sweep), &mut block);
        }
        let shares = shares.map(|sources| ThinShare { reduction: self.clone(), sources });
        run_in_order(context, Pace::Tentative, shares, |rows| accept(Reduced::Rows(rows)))
    }

    /// Each source reduced by the pivots.
    pub fn normal_forms(&self, context: &Context) -> Result<Vec<SparseRow<F::Value>>> {
        let (context, matrix) = (&self.enter(context), &self.matrix);
        if matrix.free_columns == matrix.pivots.len()
            && matrix.sources.iter().all(|s| s.lead.is_none())
        {
            let copy = |row| SparseRow::without_zeros(matrix.columns(row), self.values(row));
            return Ok(parallel::tabulate(matrix.sources.len(), 32, |i| {
                copy(matrix.sources[i].row)
            }));
        }
        let (mut rows, method) = (Vec::new(), self.choose().method);
        self.reduce(&matrix.every_source(), method, context, &mut |sources, reduced| {
            rows.extend(reduced.into_rows(F::ROWS).into_iter().take(sources.len()));
            true
        })?;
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
            let choice = self.choose();
            match self.approach(strategy, choice) {
                Approach::Every => self.span_of_all(choice.method, context),
                Approach::Search(settings) => self.search(choice, settings, context),
                Approach::Combine { seed, zeros } => self.span_at_random(seed, zeros, context),
            }
        })?;
        Ok(span.map(|mut span| {
            span.rows.sort_unstable_by_key(|row| Reverse(row.columns.last().copied()));
            span
        }))
    }

    fn span_of_all(&self, method: Method, context: &Context) -> Result<Option<Span<F::Value>>> {
        let mut found = Gathering::new(self);
        self.reduce(&self.matrix.every_source(), method, context, &mut |sources, reduced| {
            found.add(sources, reduced);
            found.echelon.rank() < self.matrix.free_columns
        })?;
        found.finish(false, context)
    }

    /// Sweeps over random combinations of all the sources, until `zeros` of them are dependent.
    fn span_at_random(
        &self,
        seed: u64,
        zeros: usize,
        context: &Context,
    ) -> Result<Option<Span<F::Value>>> {
        let count = self.matrix.sources.len();
        let (_, context) = &self.place(Method::Sweeps, count, context);
        let mut echelon = Echelon::new(&self.field, self.matrix.free_columns);
        // No more can be needed, and each that a wide cluster starts sends the matrix to a worker.
        let most = count.min(self.matrix.free_columns) + zeros;
        let sweeps = (0..=(most / F::ROWS) as u64).map(|number| SweepShare {
            reduction: self.clone(),
            lanes: Lanes::Combinations(Random::derive(seed, number)),
        });
        let (mut lanes, mut agreed) = (0, true);
        run_in_order(context, Pace::Tentative, sweeps, |values| {
            agreed = echelon.insert(Reduced::Block(values)).is_some();
            lanes += F::ROWS;
            Ok(agreed && lanes < echelon.rank() + zeros)
        })?;
        let (rows, independent) = (echelon.finish(context)?, (0..count).collect());
        Ok(agreed.then_some(Span { rows, independent, randomised: true }))
    }
}
