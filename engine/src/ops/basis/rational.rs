//! The basis over the rationals: learn a trace, replay it, lift, and check without the trace.

use super::Basis;
use super::final_check::FinalCheck;
use super::modular::harmless_prime;
use super::replay::{Replay, Traced};
use crate::f4::{self, Settings, Shape, Trace};
use crate::field::random::Random;
use crate::kernel::Narrow;
use crate::lift::{Fractions, Lifter, Primes};
use crate::poly::{Coefficients, Polynomial, System};
use crate::task::{Pace, dispute, remember, run_all, run_in_order};
use crate::wire::{Encoder, Shared};
use crate::{Context, Error, Evidence, Result};

/// An attempt fails only by bad luck at a random prime, so more than this many mean a fault.
const ATTEMPTS: u64 = 12;

/// The seeds of one attempt.
pub(super) struct Seeds {
    pub learning: u64,
    pub replay: u64,
    pub check: u64,
}

impl Seeds {
    pub fn new(seed: u64, attempt: u64) -> Self {
        let [learning, replay, check] =
            [0, 1, 2].map(|part| Random::derive(seed, 3 * attempt + part));
        Self { learning, replay, check }
    }
}

/// The coefficients that the trace gives. `None` if the learning prime seems unlucky.
fn lift(
    system: &Shared<System>,
    trace: Trace,
    seed: u64,
    context: &Context,
) -> Result<Option<Vec<Fractions>>> {
    let mut lifter = Lifter::new(trace.lengths().collect());
    let traced = Shared::new(Traced { system: system.clone(), trace });
    let replay = |primes| Replay { traced: traced.clone(), primes };
    let (mut batches, mut refusals, mut consistent) = (Primes::new(seed), 0, true);
    run_in_order(context, Pace::Waves, Primes::new(seed).map(replay), |replayed| {
        let (Some(primes), Some(tails)) = (batches.next(), replayed) else {
            context.stage("a batch of primes disagrees with the trace, and is left out");
            refusals += 1;
            return Ok(refusals < 2 + lifter.batches());
        };
        lifter.add(primes, tails, context)?;
        if let Some(primes) = lifter.contradicted_batch(context) {
            context.stage("a batch of primes contradicts the others");
            dispute(context, &replay(primes))?;
            consistent = false;
        }
        Ok(consistent && !lifter.is_done())
    })?;
    Ok((consistent && lifter.batches() > 0 && lifter.is_done()).then(|| lifter.into_vectors()))
}

fn assemble(system: &System, shape: Shape, vectors: Vec<Fractions>) -> System {
    let polynomial = |((lead, mut monomials), fractions): ((u32, Vec<u32>), Fractions)| {
        let Fractions { mut numerators, denominator } = fractions;
        monomials.push(lead);
        monomials.reverse();
        numerators.push(denominator.clone().into());
        numerators.reverse();
        Polynomial { monomials, coefficients: Coefficients::Rational { numerators, denominator } }
    };
    let polynomials =
        shape.leads.into_iter().zip(shape.tails).zip(vectors).map(polynomial).collect();
    System { ring: system.ring.clone(), rank: system.rank, monomials: shape.monomials, polynomials }
}

pub(super) fn basis(
    system: &Shared<System>,
    seed: u64,
    max_degree: Option<u64>,
    context: &Context,
) -> Result<Basis> {
    for attempt in 0..ATTEMPTS {
        let seeds = Seeds::new(seed, attempt);
        let p = harmless_prime(31, seeds.learning, &[system]);
        context.stage(format!("learning a trace modulo {p}"));
        let settings = Settings { seed: Some(seeds.learning), max_degree };
        let inputs = |out: &mut Encoder| out.put(&(system.clone(), settings));
        let (shape, trace) = remember(context, "trace", &inputs, || {
            f4::learn(system, &Narrow::new([p], context.kernel()), settings, context)
        })?;

        context.stage("replaying the trace");
        let Some(vectors) = lift(system, trace, seeds.replay, context)? else {
            context.stage("the learning prime was unlucky");
            continue;
        };
        let partial = shape.partial;
        let candidate = assemble(system, shape, vectors);

        context.stage("checking the basis at a fresh prime");
        // No coefficient is zero at the learning prime, so a zero was recovered too early.
        let whole = candidate.polynomials.iter().all(|f| !f.numerators().contains(&0.into()));
        let limit = max_degree.filter(|_| partial);
        let check = whole.then(|| FinalCheck::new(system, &candidate, limit, seeds.check));
        if run_all(context, Pace::Waves, check)? == [true] {
            return Ok(Basis { polynomials: candidate, evidence: Evidence::Checked, partial });
        }
        context.stage("the check failed");
    }
    Err(Error::Failed(format!("no basis passed its check in {ATTEMPTS} attempts")))
}
