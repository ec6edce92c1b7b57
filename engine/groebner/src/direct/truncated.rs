//! A standard basis of an isolated point, degree by degree (Greuel and Pfister, "A Singular
//! Introduction to Commutative Algebra", 2002, on the highest corner).
//!
//! Terms from some degree on are dropped, which makes a local degree order a well-order. Once the
//! leads cover a whole degree below that, Nakayama's lemma puts all higher terms in the ideal. So
//! nothing was lost, and the points away from the origin were never computed.

use super::elements::{Elements, Work};
use staircase_polynomials::ordered::{Ordered, Reducer};
use staircase_polynomials::{Order, Power, System, Vector};
use staircase_runtime::{Context, Result};
use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

enum Outcome {
    Basis(Vec<Vector>),
    /// Standard monomials reach the degree at which terms were dropped.
    TooShort,
    TooLong,
}

struct Run<'a> {
    system: &'a System,
    weights: Vec<u64>,
    reducer: Reducer<'a>,
    budget: usize,
    context: &'a Context,
}

fn degree(powers: &[Power], weights: &[u64]) -> u64 {
    powers
        .iter()
        .fold(0, |sum, p| sum.saturating_add(weights[p.variable as usize] * u64::from(p.exponent)))
}

impl Run<'_> {
    /// With the terms of degree `bound` and more dropped.
    fn below(&mut self, bound: u64) -> Result<Outcome> {
        let Self { system, weights, reducer, budget, context } = self;
        let (degree, has_dropped) = (|powers: &[Power]| degree(powers, weights), Cell::new(false));
        let keeps = |powers: &[Power]| {
            has_dropped.set(has_dropped.get() || degree(powers) >= bound);
            degree(powers) < bound
        };
        let (mut elements, mut waiting) = (Elements::default(), BTreeMap::<u64, Vec<Work>>::new());
        for mut f in reducer.all(system) {
            f.retain(|term| keeps(&term.powers));
            waiting.entry(0).or_default().push(Work::Polynomial(f));
        }
        // The monomials that may be standard, by degree.
        let (mut border, mut highest) = (BTreeMap::from([(0, BTreeSet::from([Vec::new()]))]), 0);
        while let Some((now, monomials)) = border.pop_first() {
            if now >= bound {
                return Ok(Outcome::TooShort);
            }
            while let Some(work) = waiting.first_entry().filter(|first| *first.key() <= now) {
                let (own, mut work) = work.remove_entry();
                work.sort_by_key(|work| {
                    if let Work::Polynomial(f) = work { f.terms().len() } else { usize::MAX }
                });
                for work in work {
                    let mut f = elements.polynomial(work, reducer, &keeps)?;
                    while let Some(lead) = f.lead().filter(|lead| degree(&lead.powers) == own)
                        && let Some(divisor) = elements.reducer(lead)
                    {
                        context.check_cancelled()?;
                        reducer.cancel(&mut f, divisor, &keeps)?;
                        if reducer.spent > *budget {
                            return Ok(Outcome::TooLong);
                        }
                    }
                    match f.lead().map(|lead| degree(&lead.powers)) {
                        None => {}
                        Some(0) => return Ok(Outcome::Basis(vec![Vector::one()])),
                        Some(later) if later > own => {
                            waiting.entry(later).or_default().push(Work::Polynomial(f))
                        }
                        Some(_) => {
                            for partner in elements.insert(reducer.monic(f)?) {
                                let pair = [partner, elements.all.len() - 1];
                                waiting
                                    .entry(degree(&elements.lcm(pair)))
                                    .or_default()
                                    .push(Work::Pair(pair));
                            }
                        }
                    }
                }
            }
            if waiting.is_empty() && !has_dropped.get() {
                highest = u64::MAX;
                break;
            }
            for monomial in monomials.iter().filter(|m| elements.divisors(m).next().is_none()) {
                // Each monomial is reached from one divisor alone.
                for variable in
                    monomial.last().map_or(0, |last| last.variable as usize)..weights.len()
                {
                    let next = Power::product(monomial, &Power::single(variable, 1));
                    border.entry(degree(&next)).or_default().insert(next);
                    reducer.spent += 1;
                }
                highest = now;
            }
            if reducer.spent > *budget {
                return Ok(Outcome::TooLong);
            }
        }
        let shortened = |(mut f, lead): (Ordered, Vec<Power>)| {
            f.retain(|term| term.powers == lead || degree(&term.powers) <= highest);
            f.into_vector()
        };
        Ok(Outcome::Basis(elements.all.into_iter().zip(elements.leads).map(shortened).collect()))
    }
}

/// The degree of each variable, if `system` may be an isolated point under a local degree order.
fn weights(system: &System) -> Option<Vec<u64>> {
    let count = system.ring.variables.len();
    match &system.ring.order {
        _ if system.rank.is_some() || system.len() < count => None,
        Order::LocalGrevlex | Order::LocalGrlex => Some(vec![1; count]),
        Order::LocalWeights(weights) => Some(weights.iter().map(|&weight| weight.into()).collect()),
        _ => None,
    }
}

/// A standard basis, if one is found while `budgets` lasts. That gives each larger budget, in products
/// of terms.
pub(crate) fn by_truncation(
    system: &System,
    budgets: &mut dyn FnMut() -> Result<Option<usize>>,
    context: &Context,
) -> Result<Option<System>> {
    let Some(weights) = weights(system) else { return Ok(None) };
    let mut bound = 3 * weights.iter().max().unwrap_or(&1);
    let mut run = Run { system, weights, reducer: Reducer::new(&system.ring), budget: 0, context };
    while let Some(budget) = budgets()? {
        (run.budget, run.reducer.spent) = (budget, 0);
        loop {
            match run.below(bound)? {
                Outcome::Basis(elements) => {
                    return Ok(Some(system.with_vectors(elements)?.sorted()));
                }
                Outcome::TooShort if bound <= Power::MAX_EXPONENT.into() => {
                    bound += bound.div_ceil(3)
                }
                _ => break,
            }
        }
    }
    Ok(None)
}
