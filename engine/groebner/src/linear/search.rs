//! Finds the span of the S-rows while reducing few of those that would reduce to zero.
//!
//! Random functionals that vanish on the reducers and on the rows found so far show which S-rows
//! lie outside their span. Those are reduced until too many turn out dependent, and then new
//! functionals are drawn. The search ends when they vanish on every S-row.

use super::plan::{Choice, Method};
use super::reduce::Reduction;
use super::span::{NewRows, PartialSpan};
use super::sparse_echelon::SparseEchelon;
use super::weights::{WeightPair, passes_needed, random_weights};
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::{Context, Result, parallel};

/// The S-rows whose terms of top degree are reduced between two checks of the budget.
const ROWS_PER_CHECK: usize = 128;
/// A run that is replayed usually needs one in this many of the S-rows that it suspects.
const PART_REDUCED: usize = 4;

/// The same S-rows in bit-reversed order, which separates neighbours: those are often dependent.
fn scattered(s_rows: &[u32]) -> Vec<u32> {
    let size = s_rows.len().next_power_of_two();
    let reversed = |index: usize| index.reverse_bits().checked_shr(size.leading_zeros() + 1);
    (0..size).filter_map(|index| s_rows.get(reversed(index).unwrap_or(0)).copied()).collect()
}

impl<F: Arithmetic> Reduction<F> {
    /// The earliest S-rows whose remainders are independent in the top degree. It stops early if
    /// that costs more than about `budget` for each row. Unless there is a degree fall, these rows
    /// are all that the round needs.
    fn independent_in_top_degree(&self, budget: usize, context: &Context) -> Result<Vec<u32>> {
        let matrix = &self.input.matrix;
        let mut echelon = SparseEchelon::new(&self.input.field, matrix.free_columns);
        let (mut independent, mut work) = (Vec::new(), 0);
        let reduce = |s_rows: &[u32]| {
            let mut accumulator = self.input.take_accumulator();
            let most = 4 * budget * s_rows.len();
            let top = |&s_row: &u32| {
                self.input.reduce_sparse(s_row, matrix.top_degree_start, &mut accumulator, most)
            };
            let rows: Vec<_> = s_rows.iter().map(top).collect::<Option<_>>()?;
            Some((self.input.return_accumulator(accumulator), rows))
        };
        let all_s_rows = matrix.all_s_rows();
        // Each group adds to the allowance. The first is small, so that giving up costs little.
        let (first, rest) = all_s_rows.split_at(all_s_rows.len().min(8));
        let mut allowed = ROWS_PER_CHECK * budget;
        for group in std::iter::once(first).chain(rest.chunks(ROWS_PER_CHECK)) {
            context.check_cancelled()?;
            allowed += group.len() * budget;
            for (s_rows, part) in group.chunks(16).zip(parallel::map(group.chunks(16), reduce)) {
                let Some((spent, rows)) = part else { return Ok(independent) };
                work += spent;
                for (&s_row, row) in s_rows.iter().zip(rows) {
                    independent.extend((echelon.insert(row) == Some(true)).then_some(s_row));
                }
            }
            if work + echelon.work() > allowed {
                break;
            }
        }
        Ok(independent)
    }

    /// Some S-rows outside the span in `found`. The `suspects` (the previous test's result, in
    /// increasing order) are tested first, and the others only if none of those is outside. An
    /// empty result is wrong with probability at most `2^-bits`.
    fn rows_outside_span(
        &self,
        found: &PartialSpan<F>,
        suspects: &[u32],
        bits: u32,
        random: &mut Random,
    ) -> Vec<u32> {
        let mut lists = [Vec::new(), Vec::new()];
        let mut suspects = suspects.iter().peekable();
        for s_row in self.input.matrix.all_s_rows() {
            let is_suspect = suspects.next_if_eq(&&s_row).is_some();
            lists[usize::from(!is_suspect)]
                .extend((!found.is_reduced[s_row as usize]).then_some(s_row));
        }
        for _ in 0..passes_needed(self.input.field.primes()[0], bits) {
            let mut free =
                random_weights(&self.input.field, self.input.matrix.free_columns, random);
            found.echelon.annihilate(&mut free);
            let weights = self.input.column_weights(&free);
            for s_rows in &lists {
                let weighed = s_rows.iter().zip(self.input.weigh_s_rows(s_rows, &weights));
                let outside = weighed.filter(|(_, weight)| *weight != WeightPair::<F>::default());
                let outside: Vec<u32> = outside.map(|(&s_row, _)| s_row).collect();
                if !outside.is_empty() {
                    return outside;
                }
            }
        }
        Vec::new()
    }

    /// The new rows, all of them except with probability `2^-bits`. `in_order`, which is the
    /// strategy's `replayed`, prefers early S-rows, which need fewer reducers and so give a smaller
    /// trace, but more of which are dependent.
    pub(super) fn search(
        &self,
        choice: Choice,
        (seed, bits, in_order): (u64, u32, bool),
        context: &Context,
    ) -> Result<Option<NewRows<F::Value>>> {
        let (mut found, mut random) = (PartialSpan::new(&self.input), Random::new(seed));
        if let Some(budget) = self.input.budget_for_top(choice, in_order) {
            let independent = self.independent_in_top_degree(budget, context)?;
            if independent.len() >= F::ROWS {
                let part = self.pruned(&independent);
                let (all, mut rest) = (part.input.matrix.all_s_rows(), &independent[..]);
                part.reduce(&all, part.input.choose().method, context, &mut |s_rows, reduced| {
                    found.add(rest.split_off(..s_rows.len()).unwrap_or_default(), reduced);
                    true
                })?;
            }
        }
        let (mut suspects, most_wasted) = (Vec::new(), self.input.rows_worth_a_test(choice));
        let skips_first_test = !in_order
            && choice.method == Method::Sweeps
            && self.input.matrix.s_rows.len() > 2 * F::ROWS;
        for test in 1u32.. {
            context.check_cancelled()?;
            if !found.is_reduced.contains(&false) || !found.agreed {
                break;
            }
            // Later tests are stricter, so that their chances of error add up to at most `2^-bits`.
            suspects = match test {
                // A round with many S-rows nearly always adds rows, so it needs no first test.
                1 if skips_first_test => self.input.matrix.all_s_rows(),
                _ => self.rows_outside_span(
                    &found,
                    &suspects,
                    bits + 2 * test.ilog2() + 1,
                    &mut random,
                ),
            };
            if suspects.is_empty() {
                break;
            }
            let queue = if in_order { suspects.clone() } else { scattered(&suspects) };
            // A learning run stops after a small part of its queue, and fewer workers repay that.
            let expected = queue.len().div_ceil(PART_REDUCED);
            let (_, narrowed) = self.input.schedule(choice.method, expected, context);
            let (context, mut wasted) = (if in_order { &*narrowed } else { context }, 0);
            self.reduce(&queue, choice.method, context, &mut |s_rows, reduced| {
                wasted += found.add(s_rows, reduced);
                wasted < most_wasted
            })?;
        }
        let randomised = found.is_reduced.contains(&false);
        found.finish(randomised, context)
    }
}
