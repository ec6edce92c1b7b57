//! Buchberger's algorithm term by term, on a budget. Each element is reduced by smaller ones that are
//! reduced already.

use super::elements::{Elements, Work};
use staircase_polynomials::ordered::{Ordered, Reducer, Term};
use staircase_polynomials::{Power, System, Vector};
use staircase_runtime::{Context, Result};
use std::collections::BTreeMap;

#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// In products of terms.
    pub budget: usize,
    pub pairs: usize,
    /// Over Q, keep the elements primitive in place of monic, which spares nearly every gcd.
    pub is_integral: bool,
}

struct Run<'a> {
    reducer: Reducer<'a>,
    limits: Limits,
    context: &'a Context,
}

impl Run<'_> {
    fn normalised(&mut self, f: Ordered) -> Result<Ordered> {
        if self.limits.is_integral { Ok(self.reducer.primitive(f)) } else { self.reducer.monic(f) }
    }

    /// The normal form, up to a factor. `None` once the budget is spent.
    fn reduced(&mut self, mut f: Ordered, elements: &Elements) -> Result<Option<Ordered>> {
        let (mut remainder, reducer) = (Vec::new(), &mut self.reducer);
        while let Some(lead) = f.lead() {
            self.context.check_cancelled()?;
            if reducer.spent > self.limits.budget
                || lead.powers.iter().any(|p| p.exponent > Power::MAX_EXPONENT)
            {
                return Ok(None);
            }
            let Some(divisor) = elements.reducer(lead) else {
                remainder.extend(f.pop());
                continue;
            };
            if self.limits.is_integral
                && let Some((top, own)) = f.pop().zip(divisor.lead())
            {
                let [value, scale] = reducer.cancelled(&top.value, &own.value)?;
                reducer.scale(f.terms_mut().chain(&mut remainder), &scale)?;
                let powers = Power::merge(&top.powers, &own.powers, |a, b| a - b);
                let multiplier = Term { powers, component: 0, value: value.negated() };
                reducer.add_multiple(&mut f, (&multiplier, divisor.terms().skip(1)), &|_| true)?;
            } else {
                reducer.cancel(&mut f, divisor, &|_| true)?;
            }
        }
        self.normalised(self.reducer.ordered(remainder)).map(Some)
    }
}

/// The reduced basis, unless that passes the limits.
pub(super) fn basis(
    system: &System,
    limits: Limits,
    context: &Context,
) -> Result<Option<Vec<Vector>>> {
    let (ring, mut waiting) = (&system.ring, BTreeMap::new());
    let mut run = Run { reducer: Reducer::new(ring), limits, context };
    let key = |f: &Ordered| f.lead().map(|lead| ring.sort_key(&lead.powers, 0));
    for f in run.reducer.all(system) {
        let f = if limits.is_integral { run.reducer.primitive(f) } else { f };
        waiting.insert((key(&f), waiting.len()), Work::Polynomial(f));
    }
    let (mut elements, mut pairs) = (Elements::default(), 0);
    while let Some((_, work)) = waiting.pop_first() {
        let f = elements.polynomial(work, &mut run.reducer, &|_| true)?;
        let Some(f) = run.reduced(f, &elements)? else { return Ok(None) };
        match f.lead() {
            None => continue,
            Some(lead) if lead.powers.is_empty() => return Ok(Some(vec![Vector::one()])),
            Some(_) => {}
        }
        for partner in elements.insert(f) {
            pairs += 1;
            if pairs > limits.pairs {
                return Ok(None);
            }
            let pair = [partner, elements.all.len() - 1];
            let lcm = ring.sort_key(&elements.lcm(pair), 0);
            waiting.insert((Some(lcm), system.len() + pairs), Work::Pair(pair));
        }
    }
    let (mut reduced, mut all) = (Elements::default(), elements.all);
    all.sort_by_cached_key(key);
    for f in all {
        if f.lead().is_some_and(|lead| reduced.reducer(lead).is_none()) {
            let is_reduced = f.terms().all(|term| reduced.reducer(term).is_none());
            let found = if is_reduced { Some(f) } else { run.reduced(f, &reduced)? };
            let Some(f) = found else { return Ok(None) };
            reduced.insert(f);
        }
    }
    let monic = |f: Ordered| {
        let lead = Term::sum(f.lead().filter(|_| limits.is_integral).cloned()).terms.pop();
        let Vector { terms, denominator } = f.into_vector();
        Vector { terms, denominator: lead.map_or(denominator, |lead| lead.1) }
    };
    Ok(Some(reduced.all.into_iter().map(monic).collect()))
}
