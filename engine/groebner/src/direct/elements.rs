//! A growing basis, indexed by the variables of its leading monomials. Its cost does not grow with
//! the number of variables in the ring.

use rustc_hash::FxHashMap;
use staircase_polynomials::Power;
use staircase_polynomials::ordered::{Ordered, Reducer, Scalar, Term};
use staircase_runtime::Result;
use std::collections::BTreeSet;

/// What waits to be reduced.
pub(super) enum Work {
    Polynomial(Ordered),
    Pair([usize; 2]),
}

#[derive(Default)]
pub(super) struct Elements {
    pub all: Vec<Ordered>,
    pub leads: Vec<Vec<Power>>,
    /// Those whose lead has each variable.
    by_variable: FxHashMap<u32, Vec<usize>>,
}

impl Elements {
    /// Adds an element whose lead is not 1, and gives the earlier ones whose leads share a variable
    /// with it.
    pub fn insert(&mut self, f: Ordered) -> BTreeSet<usize> {
        let (lead, mut partners) =
            (f.lead().map(|lead| lead.powers.clone()).unwrap_or_default(), BTreeSet::new());
        for power in &lead {
            let known = self.by_variable.entry(power.variable).or_default();
            partners.extend(&*known);
            known.push(self.all.len());
        }
        self.all.push(f);
        self.leads.push(lead);
        partners
    }

    pub fn divisors<'a>(&'a self, powers: &'a [Power]) -> impl Iterator<Item = usize> + 'a {
        powers.iter().flat_map(move |power| {
            let known = self.by_variable.get(&power.variable).into_iter().flatten().copied();
            known.filter(move |&at| {
                self.leads[at][0].variable == power.variable
                    && Power::divides(&self.leads[at], powers)
            })
        })
    }

    /// The shortest element that can cancel this term.
    pub fn reducer(&self, term: &Term) -> Option<&Ordered> {
        self.divisors(&term.powers).map(|at| &self.all[at]).min_by_key(|f| f.terms().len())
    }

    pub fn lcm(&self, [a, b]: [usize; 2]) -> Vec<Power> {
        Power::merge(&self.leads[a], &self.leads[b], u32::max)
    }

    /// That of a pair is its S-polynomial, or zero if the chain criterion rules the pair out.
    pub fn polynomial(
        &self,
        work: Work,
        reducer: &mut Reducer,
        keeps: &dyn Fn(&[Power]) -> bool,
    ) -> Result<Ordered> {
        let pair = match work {
            Work::Polynomial(f) => return Ok(f),
            Work::Pair(pair) => pair,
        };
        let (lcm, mut sum) = (self.lcm(pair), Ordered::default());
        if self.divisors(&lcm).any(|third| pair.iter().all(|&own| self.lcm([own, third]) != lcm)) {
            return Ok(sum);
        }
        let [Some(a), Some(b)] = pair.map(|own| self.all[own].lead()) else { return Ok(sum) };
        let [first, second] = match a.value == b.value {
            true => [(); 2].map(|()| Scalar::one(&reducer.ring.field)),
            false => reducer.cancelled(&b.value, &a.value)?,
        };
        for (own, value) in pair.into_iter().zip([first, second.negated()]) {
            let mut terms = self.all[own].terms();
            let Some(lead) = terms.next() else { continue };
            let multiplier = Term {
                powers: Power::merge(&lcm, &lead.powers, |a, b| a - b),
                component: 0,
                value,
            };
            reducer.add_multiple(&mut sum, (&multiplier, terms), keeps)?;
        }
        Ok(sum)
    }
}
