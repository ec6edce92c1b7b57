//! Buchberger's algorithm term by term, on a budget. Each element is reduced by smaller ones that are
//! reduced already.

use super::elements::{Elements, Work};
use staircase_polynomials::ordered::{Ordered, Reducer, Scalar, Term};
use staircase_polynomials::{Power, Ring, System, Vector};
use staircase_runtime::{Context, Error, Result};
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

    /// The normal form, up to a factor if `is_integral`. `None` once the budget is spent.
    fn remainder(&mut self, mut f: Ordered, elements: &Elements) -> Result<Option<Ordered>> {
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
        Ok(Some(self.reducer.ordered(remainder)))
    }

    fn reduced(&mut self, f: Ordered, elements: &Elements) -> Result<Option<Ordered>> {
        self.remainder(f, elements)?.map(|f| self.normalised(f)).transpose()
    }

    fn key(&self, f: &Ordered) -> Option<Vec<i64>> {
        f.lead().map(|lead| self.reducer.ring.sort_key(&lead.powers, 0))
    }

    fn basis(&mut self, generators: Vec<Ordered>) -> Result<Option<Vec<Ordered>>> {
        let (ring, count, mut waiting) = (self.reducer.ring, generators.len(), BTreeMap::new());
        for f in generators {
            let f = if self.limits.is_integral { self.reducer.primitive(f) } else { f };
            waiting.insert((self.key(&f), waiting.len()), Work::Polynomial(f));
        }
        let (mut elements, mut pairs) = (Elements::default(), 0);
        while let Some((_, work)) = waiting.pop_first() {
            let f = elements.polynomial(work, &mut self.reducer, &|_| true)?;
            let Some(f) = self.reduced(f, &elements)? else { return Ok(None) };
            match f.lead() {
                None => continue,
                Some(lead) if lead.powers.is_empty() => {
                    let one = Term { value: Scalar::one(&ring.field), ..lead.clone() };
                    return Ok(Some(vec![self.reducer.ordered([one])]));
                }
                Some(_) => {}
            }
            for partner in elements.insert(f) {
                pairs += 1;
                if pairs > self.limits.pairs {
                    return Ok(None);
                }
                let pair = [partner, elements.all.len() - 1];
                let lcm = ring.sort_key(&elements.lcm(pair), 0);
                waiting.insert((Some(lcm), count + pairs), Work::Pair(pair));
            }
        }
        self.interreduced(elements.all)
    }

    fn interreduced(&mut self, mut basis: Vec<Ordered>) -> Result<Option<Vec<Ordered>>> {
        let mut reduced = Elements::default();
        basis.sort_by_cached_key(|f| self.key(f));
        for f in basis {
            if f.lead().is_some_and(|lead| reduced.reducer(lead).is_none()) {
                let is_reduced = f.terms().all(|term| reduced.reducer(term).is_none());
                let found = if is_reduced { Some(f) } else { self.reduced(f, &reduced)? };
                let Some(f) = found else { return Ok(None) };
                reduced.insert(f);
            }
        }
        Ok(Some(reduced.all))
    }
}

/// The same steps with no budget, for a caller that has very many small bases to find.
pub struct Buchberger<'a>(Run<'a>);

fn within_limit<T>(found: Option<T>) -> Result<T> {
    let most = Power::MAX_EXPONENT;
    found.ok_or_else(|| Error::Limit(format!("an exponent grew past the limit of {most}")))
}

impl<'a> Buchberger<'a> {
    pub fn new(ring: &'a Ring, context: &'a Context) -> Self {
        let limits = Limits { budget: usize::MAX, pairs: usize::MAX, is_integral: false };
        Self(Run { reducer: Reducer::new(ring), limits, context })
    }

    /// The reduced basis.
    pub fn basis(&mut self, generators: Vec<Ordered>) -> Result<Vec<Ordered>> {
        within_limit(self.0.basis(generators)?)
    }

    /// The reduced basis, from a monic basis.
    pub fn interreduced(&mut self, basis: Vec<Ordered>) -> Result<Vec<Ordered>> {
        within_limit(self.0.interreduced(basis)?)
    }

    /// Normal forms, modulo a basis that has no constant.
    pub fn remainders(&mut self, basis: Vec<Ordered>, all: Vec<Ordered>) -> Result<Vec<Ordered>> {
        let mut elements = Elements::default();
        basis.into_iter().for_each(|f| drop(elements.insert(f)));
        all.into_iter().map(|f| within_limit(self.0.remainder(f, &elements)?)).collect()
    }
}

/// The reduced basis, unless that passes the limits.
pub(super) fn basis(
    system: &System,
    limits: Limits,
    context: &Context,
) -> Result<Option<Vec<Vector>>> {
    let mut run = Run { reducer: Reducer::new(&system.ring), limits, context };
    let monic = |f: Ordered| {
        let lead = Term::sum(f.lead().filter(|_| limits.is_integral).cloned()).terms.pop();
        let Vector { terms, denominator } = f.into_vector();
        Vector { terms, denominator: lead.map_or(denominator, |lead| lead.1) }
    };
    Ok(run.basis(run.reducer.all(system))?.map(|all| all.into_iter().map(monic).collect()))
}
