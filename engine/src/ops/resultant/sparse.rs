//! The search for a sparse result's terms, and the images that give their coefficients.

use super::images::{Job, images};
use super::plan::Plan;
use crate::field::random::Random;
use crate::interpolate::{Cycles, PrimesOfCycles, Progress, Scheme, Search};
use crate::kernel::{Batch, Kernel};
use crate::poly::Monomials;
use crate::wire::Shared;
use crate::{Context, Result};

const SHORTEST_CYCLE: usize = 29;
/// The nanoseconds that it takes to set a search up.
const SET_UP: f64 = 1e6;

/// The terms, but for bad luck. `None` if they are too many to find in `budget` nanoseconds.
pub(super) fn terms(
    plan: &Plan,
    mut budget: f64,
    seed: u64,
    context: &Context,
) -> Result<Option<Monomials>> {
    if budget < SET_UP || plan.degrees.iter().any(|&degree| degree > Search::MOST_DEGREE) {
        return Ok(None);
    }
    let (mut random, mut wanted) = (Random::new(seed), SHORTEST_CYCLE);
    while let Some((length, [p, ..])) = PrimesOfCycles::new(wanted, random.next()).next() {
        let mut search = Search::new(&plan.degrees, length, p, random.next(), context.kernel());
        let mut scheme = Scheme::Buckets(search.next_round());
        // Only a first round is spent in vain, as it shows whether the others will succeed.
        let cost = SET_UP + plan.problem.cost::<Batch>(&scheme);
        if cost > budget {
            break;
        }
        budget -= cost;
        context.stage(format!("sorting the terms into {length} buckets"));
        let estimate = loop {
            let job = Job { scheme: Shared::new(scheme), field: search.field.clone() };
            let mut buckets = Vec::new();
            images(&plan.problem, &mut std::iter::once(job), 1, context, &mut |_, image| {
                buckets = image;
                Ok(true)
            })?;
            match search.absorb(buckets) {
                Progress::Found(terms) => return Ok(Some(terms)),
                Progress::NeedsRound => scheme = Scheme::Buckets(search.next_round()),
                Progress::Crowded(estimate) => break estimate,
            }
        };
        if wanted == PrimesOfCycles::LONGEST {
            break;
        }
        wanted = (estimate * 2 / 3).clamp(2 * length, 5 * length).min(PrimesOfCycles::LONGEST);
    }
    Ok(None)
}

/// Batches of primes, each with cycles that tell the terms apart.
pub(super) fn jobs(
    terms: Monomials,
    variables: usize,
    seed: u64,
    kernel: Kernel,
) -> impl Iterator<Item = Job<Batch>> {
    // Three cycles are enough for up to 2.4 terms a bucket.
    let least = (SHORTEST_CYCLE + terms.len() * 4 / 9).min(PrimesOfCycles::LONGEST);
    let mut current: Option<(usize, Option<Shared<Scheme>>)> = None;
    PrimesOfCycles::new(least, seed).filter_map(move |(length, primes)| {
        let kept = current.take().filter(|(other, _)| *other == length);
        let (_, scheme) = current.insert(kept.unwrap_or_else(|| {
            let cycles = Cycles::separating(&terms, variables, length, seed);
            (length, cycles.map(|cycles| Shared::new(Scheme::Sparse(cycles, terms.clone()))))
        }));
        Some(Job { scheme: scheme.clone()?, field: Batch::new(primes, kernel) })
    })
}
