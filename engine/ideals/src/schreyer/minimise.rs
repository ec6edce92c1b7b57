//! Cancels the constant entries of a graded complex. Each is a *pivot*: its row and its column leave
//! their steps, once the row has cleared that column from the others.

use super::frame::Frame;
use super::{Row, Term};
use staircase_polynomials::Ring;
use staircase_polynomials::ordered::{Reducer, Scalar};
use staircase_runtime::{Context, Result};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The products of terms that may be spent: so many, and so many more for each term of the rows so
/// far.
const BUDGET: (usize, usize) = (1 << 22, 1 << 10);
const NO_PIVOT: u32 = u32::MAX;

struct Elimination<'a, const W: usize> {
    frame: &'a Frame<W>,
    reducer: Reducer<'a>,
    /// For each column, the number of its pivot.
    numbers: Vec<u32>,
    /// What each pivot's column equals. It has no column of an earlier pivot.
    pivots: Vec<Row<W>>,
}

impl<const W: usize> Elimination<'_, W> {
    /// Clears the columns of the pivots from `row`. `columns` is the step that it lies in.
    fn reduce(&mut self, row: &mut Row<W>, step: usize) -> Result<()> {
        let Self { frame, reducer, numbers, pivots } = self;
        if row.iter().all(|term| numbers[term.column as usize] == NO_PIVOT) {
            return Ok(());
        }
        let place =
            |key, column: u32| (numbers[column as usize], Reverse((frame.flipped(key), column)));
        let terms = row.drain(..).map(|term| (place(term.key, term.column), term.value));
        let mut sum = BTreeMap::from_iter(terms);
        while let Some(((number, Reverse((key, column))), value)) = sum.pop_first() {
            let key = frame.flipped(key);
            let Some(pivot) = pivots.get(number as usize) else {
                row.push(Term { key, column, value });
                continue;
            };
            let multiplier = key.over(frame.steps[step][column as usize].key);
            reducer.spent += pivot.len();
            for own in pivot {
                let product = reducer.product(&value, &own.value)?;
                reducer.add_at(&mut sum, place(own.key.times(multiplier), own.column), product)?;
            }
        }
        Ok(())
    }

    fn add_pivot(&mut self, mut row: Row<W>, position: usize) -> Result<()> {
        let Term { column, value, .. } = row.remove(position);
        let one = Scalar::one(&self.reducer.ring.field);
        let factor = self.reducer.quotient(&one, &value)?.negated();
        for term in &mut row {
            term.value = self.reducer.product(&term.value, &factor)?;
        }
        self.numbers[column as usize] = self.pivots.len() as u32;
        self.pivots.push(row);
        Ok(())
    }
}

/// The generators of each step that are left, by increasing degree. Their rows in `maps` may still
/// have columns that are not. `None` once the budget is spent.
pub(super) fn minimise<const W: usize>(
    frame: &Frame<W>,
    maps: &mut [Vec<Row<W>>],
    ring: &Ring,
    context: &Context,
) -> Result<Option<Vec<Vec<u32>>>> {
    let mut kept =
        Vec::from_iter(frame.steps.iter().map(|own| Vec::from_iter(0..own.len() as u32)));
    let (mut reducer, mut budget) = (super::reducer(ring), BUDGET.0);
    // From the end, so that no row is reduced that a later map cancels.
    for (step, rows) in maps.iter_mut().enumerate().rev() {
        let (columns, own) = (&frame.steps[step], &frame.steps[step + 1]);
        let mut waiting = std::mem::take(&mut kept[step + 1]);
        // Short rows and rare columns make the pivots that add fewest terms.
        waiting.sort_by_key(|&at| (own[at as usize].degree, rows[at as usize].len()));
        let mut uses = vec![0; columns.len()];
        let terms = waiting.iter().flat_map(|&at| &rows[at as usize]);
        terms.for_each(|term| uses[term.column as usize] += 1);
        let numbers = vec![NO_PIVOT; columns.len()];
        let mut elimination = Elimination { frame, reducer, numbers, pivots: Vec::new() };
        for at in waiting {
            context.check_cancelled()?;
            let row = &mut rows[at as usize];
            budget += BUDGET.1 * row.len();
            elimination.reduce(row, step)?;
            if elimination.reducer.spent > budget {
                return Ok(None);
            }
            let terms = row.iter().enumerate();
            let constants = terms.filter(|(_, term)| term.key == columns[term.column as usize].key);
            let cost = |term: &Term<W>| (!term.value.is_sign(), uses[term.column as usize]);
            match constants.min_by_key(|(_, term)| cost(term)) {
                Some((position, _)) => elimination.add_pivot(std::mem::take(row), position)?,
                None => kept[step + 1].push(at),
            }
        }
        kept[step + 1].sort_by_key(|&at| (own[at as usize].degree, at));
        kept[step].retain(|&column| elimination.numbers[column as usize] == NO_PIVOT);
        reducer = elimination.reducer;
    }
    Ok(Some(kept))
}
