//! Systems that are nearly a basis as they stand, such as triangular and banded ones. One matrix
//! would hold every product of their unreduced elements.

use super::buchberger::{self, Limits};
use rustc_hash::FxHashMap;
use staircase_polynomials::{System, Vector};
use staircase_runtime::{Context, Result};

/// F4 is quick with fewer generators, whatever their shape.
const LEAST_GENERATORS: usize = 12;
/// The most terms of a generator, on average.
const MOST_TERMS: usize = 32;
/// The products of terms that may be spent: so many, and so many more for each term of the input.
const BUDGET: (usize, usize) = (1 << 18, 256);

/// Whether the pairs of leading monomials that share a variable are fewer than the generators.
pub(super) fn suits(system: &System) -> bool {
    let terms = system.term_count();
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

pub(super) fn basis(system: &System, context: &Context) -> Result<Option<Vec<Vector>>> {
    let terms = system.term_count();
    let (budget, pairs) = (BUDGET.0 + BUDGET.1 * terms, 2 * system.len());
    buchberger::basis(system, Limits { budget, pairs, is_integral: false }, context)
}
