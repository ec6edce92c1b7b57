//! Finds the span of the S-rows while reducing few of those that would reduce to zero.
//!
//! Random functionals that vanish on the reducers and on the rows found so far show which S-rows
//! lie outside their span. Those, or random combinations of them, are reduced until too many turn
//! out dependent, and then new functionals are drawn. The search ends when they vanish on every S-row.

use super::Reduction;
use super::checks::Test;
use super::span::{Expected, PartialSpan};
use super::tasks::Lanes;
use crate::linear::Method;
use crate::linear::weights::{WeightPair, passes_needed, random_weights};
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::task::Pace;
use staircase_runtime::{Context, Result};

/// A run that is replayed usually needs one in this many of the S-rows that it suspects.
const PART_REDUCED: usize = 4;
/// A round of so few blocks gains less from single rows than one wasted sweep costs.
const FEW_BLOCKS: usize = 3;
/// So many threads can all help with one sweep.
const FEW_THREADS: usize = 4;

/// A search misses a new row with probability at most `2^-bits`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Search {
    pub seed: u64,
    pub bits: u32,
    /// Prefer early S-rows, which need fewer reducers and so give a smaller trace, but more of
    /// which are dependent.
    pub in_order: bool,
}

/// The last test of a search, while the run goes on.
pub(in crate::f4) struct Confirmation<F: Arithmetic> {
    reduction: Reduction<F>,
    test: Test<F>,
    is_reduced: Vec<bool>,
}

impl<F: Arithmetic> Confirmation<F> {
    pub(super) fn new(reduction: Reduction<F>, test: Test<F>, is_reduced: Vec<bool>) -> Self {
        Self { reduction, test, is_reduced }
    }

    pub fn is_done(&self) -> bool {
        self.test.is_done()
    }

    /// Whether the span was complete. Its rows are right in either case.
    pub fn wait(mut self, context: &Context) -> Result<bool> {
        let is_complete =
            self.reduction.finish_test(self.test, &self.is_reduced, context)?.is_empty();
        // Otherwise the two workers that weighed the rows have not been seen to agree.
        if is_complete { Ok(true) } else { self.reduction.audit(context).map(|()| false) }
    }
}

/// The same S-rows in bit-reversed order, which separates neighbours: those are often dependent.
fn scattered(s_rows: &[u32]) -> Vec<u32> {
    let size = s_rows.len().next_power_of_two();
    let reversed = |index: usize| index.reverse_bits().checked_shr(size.leading_zeros() + 1);
    (0..size).filter_map(|index| s_rows.get(reversed(index).unwrap_or(0)).copied()).collect()
}

impl<F: Arithmetic> Reduction<F> {
    /// Random functionals that vanish on the span. All vanish on a row outside it with probability
    /// at most `2^-bits`.
    fn annihilators(
        &self,
        span: &PartialSpan<F>,
        bits: u32,
        random: &mut Random,
    ) -> impl Iterator<Item = Vec<WeightPair<F>>> {
        (0..passes_needed(self.field.size(), bits)).map(|_| {
            let mut free = random_weights(&self.field, self.shape.free_columns, random);
            span.echelon.annihilate(&mut free);
            free
        })
    }

    /// Some S-rows outside the span. An empty result is wrong with probability at most `2^-bits`.
    /// If the matrix is here, the `suspects` (the previous test's result, in increasing order) are
    /// tested first, and the others only if none of those is outside.
    fn rows_outside_span(
        &mut self,
        span: &PartialSpan<F>,
        suspects: &[u32],
        (bits, random): (u32, &mut Random),
        context: &Context,
    ) -> Result<Vec<u32>> {
        let functionals = self.annihilators(span, bits, random);
        let Some(input) = self.input.source.here().filter(|_| self.survey.is_none()) else {
            let test = self.start_test(Vec::from_iter(functionals), context)?;
            return self.finish_test(test, &span.is_reduced, context);
        };
        let mut lists = [Vec::new(), Vec::new()];
        let mut suspects = suspects.iter().peekable();
        for s_row in input.matrix.all_s_rows() {
            let is_suspect = suspects.next_if_eq(&&s_row).is_some();
            lists[usize::from(!is_suspect)]
                .extend((!span.is_reduced[s_row as usize]).then_some(s_row));
        }
        for free in functionals {
            let weights = input.column_weights(&free);
            for s_rows in &lists {
                let weighed = s_rows.iter().zip(input.weigh_s_rows(s_rows, &weights));
                let outside = weighed.filter(|(_, weight)| *weight != WeightPair::<F>::default());
                let outside: Vec<u32> = outside.map(|(&s_row, _)| s_row).collect();
                if !outside.is_empty() {
                    return Ok(outside);
                }
            }
        }
        Ok(Vec::new())
    }

    /// Reduces the S-rows that their terms of top degree show to be needed, if that is worth trying.
    fn reduce_by_top_degree(
        &self,
        in_order: bool,
        span: &mut PartialSpan<F>,
        context: &Context,
    ) -> Result<()> {
        // Sweeps over S-rows in scattered order meet few dependent ones, so there is little to
        // save.
        let (shape, choice) = (&self.shape, self.shape.choice);
        let wastes = in_order || choice.method != Method::Sweeps;
        let is_worthwhile = wastes && shape.has_lower_degrees && shape.s_rows > 8 * F::ROWS;
        let is_ours = self.survey.is_none();
        let Some(input) = self.input.source.here().filter(|_| is_worthwhile && is_ours) else {
            return Ok(());
        };
        let budget = (choice.row_cost / 32.0) as usize + 50;
        let independent = input.independent_in_top_degree(budget, context)?;
        if independent.len() < F::ROWS {
            return Ok(());
        }
        let kept = Vec::from_iter(independent.iter().map(|&s_row| s_row as usize));
        let mut part = Self::new(&input.matrix.pruned(&kept).into(), &input.values);
        part.reduce_every_row(context, &mut |lanes, reduced| {
            let s_rows = lanes.s_rows.iter().map(|&at| independent[at as usize]).collect();
            span.add(&Lanes { s_rows, seed: None }, reduced);
            Ok(true)
        })
    }

    /// Sweeps over random combinations of `queue`, which is expected to add so many `rows`, until
    /// one is dependent or the rank is `full`. Each block has its own part of the queue, and the
    /// expected blocks have it all. So a direction that only a few S-rows have is found too.
    fn sweep_parts(
        &mut self,
        (queue, rows): (&[u32], usize),
        seed: u64,
        (span, full): (&mut PartialSpan<F>, Option<usize>),
        context: &Context,
    ) -> Result<()> {
        let (rows, before) = (rows.min(queue.len()).max(F::ROWS), span.echelon.rank());
        let (_, context) = &self.schedule(Method::Sweeps, rows, context);
        // Single rows meet fewer reducers than combinations do. So they are tried first, unless a wave
        // of them on workers would be wasted. They have served if they give half of the rows.
        let tries_singles = rows > FEW_BLOCKS * F::ROWS && !context.is_clustered();
        for is_single in [true, false].into_iter().skip(usize::from(!tries_singles)) {
            let count = (rows - (span.echelon.rank() - before)).div_ceil(F::ROWS);
            let size = if is_single { F::ROWS } else { queue.len().div_ceil(count).max(F::ROWS) };
            let block = |number: usize| Lanes {
                s_rows: (number * size..).take(size).map(|at| queue[at % queue.len()]).collect(),
                seed: Some(Random::derive(seed, (2 * number + usize::from(is_single)) as u64)),
            };
            let blocks = (0..queue.len().div_ceil(F::ROWS)).map(block);
            // A few threads do better to help with the first sweep than to trust a rough forecast.
            let is_cautious =
                full.is_none() && !context.is_clustered() && context.width() <= FEW_THREADS;
            self.sweep(
                blocks,
                Pace::About(if is_cautious { 1 } else { count }),
                context,
                &mut |lanes, reduced| {
                    Ok(span.add(lanes, reduced) == 0 && Some(span.echelon.rank()) != full)
                },
            )?;
            if 2 * (span.echelon.rank() - before) >= rows {
                break;
            }
        }
        Ok(())
    }

    /// Adds all the new rows to `span`. Gives the last test, if that may run on and is likely to
    /// find nothing.
    pub(super) fn search(
        &mut self,
        Search { seed, bits, in_order }: Search,
        expected: Expected,
        span: &mut PartialSpan<F>,
        context: &Context,
    ) -> Result<Option<Test<F>>> {
        let (shape, mut random) = (self.shape, Random::new(seed));
        self.reduce_by_top_degree(in_order, span, context)?;
        let mut combines = !in_order && shape.choice.method == Method::Sweeps;
        let full = expected.rows.filter(|_| expected.is_exact);
        // A round with many S-rows nearly always adds rows, so it needs no first test.
        let mut skips_test =
            combines && shape.s_rows > 2 * F::ROWS && !full.is_some_and(|rows| self.are_few(rows));
        let is_met = |span: &PartialSpan<F>| Some(span.echelon.rank()) == full;
        // So many dependent rows cost as much as a test.
        let most_wasted = (shape.test_cost() / shape.choice.row_cost).ceil() as usize;
        let mut suspects = Vec::new();
        for test in 1u32.. {
            context.check_cancelled()?;
            if !span.is_reduced.contains(&false) || !span.agreed {
                self.cross_check(context)?;
                break;
            }
            // Later tests are stricter, so that their chances of error add up to at most `2^-bits`.
            let bits = bits + 2 * test.ilog2() + 1;
            if expected.may_defer && is_met(span) {
                let functionals = self.annihilators(span, bits, &mut random).collect();
                return self.start_test(functionals, context).map(Some);
            }
            suspects = match std::mem::take(&mut skips_test) {
                true => (0..shape.s_rows as u32).collect(),
                false => self.rows_outside_span(span, &suspects, (bits, &mut random), context)?,
            };
            if suspects.is_empty() {
                break;
            }
            let mut queue = if in_order { suspects.clone() } else { scattered(&suspects) };
            let rank = span.echelon.rank();
            if let Some(lacking @ 1..) = full.map(|full| full.saturating_sub(rank))
                && self.are_few(lacking)
            {
                queue.truncate(lacking);
            }
            if combines && queue.len() > F::ROWS {
                let lacking = expected.rows.map_or(queue.len(), |rows| rows.saturating_sub(rank));
                self.sweep_parts((&queue, lacking), random.next(), (span, full), context)?;
                // Only S-rows that are reduced as they are can show a test to be wrong.
                combines = span.echelon.rank() > rank;
                continue;
            }
            // A learning run stops after a small part of its queue, and fewer workers repay that.
            let likely = if in_order { queue.len().div_ceil(PART_REDUCED) } else { queue.len() };
            let (schedule, mut wasted) = (self.schedule(shape.choice.method, likely, context), 0);
            self.reduce(&queue, false, &schedule, &mut |lanes, reduced| {
                wasted += span.add(lanes, reduced);
                Ok(wasted < most_wasted && !is_met(span))
            })?;
        }
        Ok(None)
    }
}
