//! Systems that are nearly a basis as they stand, such as triangular and banded ones. Each element
//! is reduced by smaller ones that are reduced already, where one matrix would hold every product of
//! the unreduced ones.

use super::elements::Elements;
use rustc_hash::FxHashMap;
use staircase_polynomials::ordered::{Ordered, Reducer};
use staircase_polynomials::{Power, System, Vector};
use staircase_runtime::{Context, Result};
use std::collections::VecDeque;

/// F4 is quick with fewer generators, whatever their shape.
const LEAST_GENERATORS: usize = 12;
/// The most terms of a generator, on average.
const MOST_TERMS: usize = 32;
/// The products of terms that may be spent: so many, and so many more for each term of the input.
const BUDGET: (usize, usize) = (1 << 18, 256);

/// Whether the pairs of leading monomials that share a variable are fewer than the generators.
pub(super) fn suits(system: &System) -> bool {
    let terms: usize = system.polynomials.iter().map(|f| f.monomials.len()).sum();
    if system.len() < LEAST_GENERATORS || terms > MOST_TERMS * system.len() {
        return false;
    }
    let (mut uses, mut pairs) = (FxHashMap::default(), 0);
    for f in &system.polynomials {
        let lead = system.terms(f).max_by_key(|&(powers, at)| system.ring.sort_key(powers, at));
        for power in lead.into_iter().flat_map(|lead| lead.0) {
            let count = uses.entry(power.variable).or_insert(0);
            (pairs, *count) = (pairs + *count, *count + 1);
        }
    }
    pairs < system.len()
}

struct Run<'a> {
    reducer: Reducer<'a>,
    budget: usize,
    context: &'a Context,
}

impl Run<'_> {
    /// The monic normal form. `None` once the budget is spent.
    fn reduced(&mut self, mut f: Ordered, elements: &Elements) -> Result<Option<Ordered>> {
        let mut remainder = Vec::new();
        while let Some(lead) = f.lead() {
            self.context.check_cancelled()?;
            if self.reducer.spent > self.budget
                || lead.powers.iter().any(|p| p.exponent > Power::MAX_EXPONENT)
            {
                return Ok(None);
            }
            match elements.reducer(lead) {
                Some(divisor) => drop(self.reducer.cancel(&mut f, divisor, &|_| true)?),
                None => remainder.extend(f.pop()),
            }
        }
        self.reducer.monic(self.reducer.ordered(remainder)).map(Some)
    }
}

pub(super) fn basis(system: &System, context: &Context) -> Result<Option<Vec<Vector>>> {
    let (reducer, ring) = (Reducer::new(&system.ring), &system.ring);
    let increasing = |mut all: Vec<Ordered>| {
        all.sort_by_cached_key(|f| f.lead().map(|lead| ring.sort_key(&lead.powers, 0)));
        all
    };
    let mut waiting = VecDeque::from(increasing(reducer.all(system)));
    let budget = BUDGET.0 + BUDGET.1 * waiting.iter().map(|f| f.terms().len()).sum::<usize>();
    let (mut run, mut elements, mut pairs) =
        (Run { reducer, budget, context }, Elements::default(), 0);
    while let Some(f) = waiting.pop_front() {
        let Some(f) = run.reduced(f, &elements)? else { return Ok(None) };
        match f.lead() {
            None => continue,
            Some(lead) if lead.powers.is_empty() => return Ok(Some(vec![Vector::one()])),
            Some(_) => {}
        }
        for partner in elements.insert(f) {
            pairs += 1;
            if pairs > 2 * system.len() {
                return Ok(None);
            }
            waiting.push_back(elements.s_polynomial(
                [partner, elements.all.len() - 1],
                &mut run.reducer,
                &|_| true,
            )?);
        }
    }
    let mut reduced = Elements::default();
    for f in increasing(elements.all) {
        if f.lead().is_some_and(|lead| reduced.reducer(lead).is_none()) {
            let Some(f) = run.reduced(f, &reduced)? else { return Ok(None) };
            reduced.insert(f);
        }
    }
    Ok(Some(reduced.all.into_iter().map(Ordered::into_vector).collect()))
}
