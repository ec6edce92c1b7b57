//! The basis over the rationals: learn a trace, replay it, lift, and check without the trace.

use super::Basis;
use super::modular::{self, harmless_prime};
use crate::f4::{self, Check, Settings, Shape, Trace};
use crate::field::prime;
use crate::field::random::Random;
use crate::kernel::{BATCH, Batch, Narrow, Wide};
use crate::lift::{Fractions, Lifter, Primes, Residues};
use crate::poly::{Coefficients, Polynomial, System};
use crate::task::{Pace, Work, run_all, run_in_order};
use crate::{Context, Error, Evidence, Result};
use std::sync::Arc;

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

struct Replay {
    system: Arc<System>,
    trace: Arc<Trace>,
    primes: [u64; BATCH],
}

impl Work for Replay {
    /// `None` if one of the primes and the learning prime disagree.
    type Output = Option<([u64; BATCH], Vec<Residues>)>;

    fn run(&self, context: &Context) -> Result<Self::Output> {
        let field = Batch::new(self.primes, context.kernel());
        Ok(self.trace.replay(&self.system, &field, context)?.map(|tails| (self.primes, tails)))
    }
}

/// The test of a candidate modulo a fresh prime of 64 bits.
struct FinalCheck {
    system: Arc<System>,
    candidate: Arc<System>,
    /// The degree limit, if the candidate is partial.
    max_degree: Option<u64>,
    seed: u64,
}

impl Work for FinalCheck {
    type Output = bool;

    fn run(&self, context: &Context) -> Result<bool> {
        let Self { system, candidate, max_degree, seed } = self;
        if max_degree.is_none() {
            let field = Wide::<1>::new(Random::new(*seed).prime(64));
            return Check::new(system, candidate, context)?.holds_modulo(&field, *seed, context);
        }
        // Buchberger's criterion says nothing of a partial basis, so the run is repeated.
        let p = harmless_prime(64, *seed, &[system, candidate]);
        let settings = Settings { seed: Some(*seed), max_degree: *max_degree };
        Ok(has_image(candidate, &modular::basis(system, p, settings, context)?.polynomials))
    }
}

fn has_image(rational: &System, image: &System) -> bool {
    let p = image.ring.characteristic;
    let agree = |(f, g): (&Polynomial, &Polynomial)| {
        let Coefficients::Modular(residues) = &g.coefficients else { return false };
        let scale = f.numerators().first().map_or(0, |lead| prime::reduce(lead, p));
        let found = f.numerators().iter().map(|numerator| prime::reduce(numerator, p));
        rational.terms(f).eq(image.terms(g))
            && found.eq(residues.iter().map(|&r| prime::mul(r, scale, p)))
    };
    rational.len() == image.len() && rational.polynomials.iter().zip(&image.polynomials).all(agree)
}

/// The coefficients at the tails of `shape`. `None` if the learning prime seems unlucky.
fn lift(
    system: &Arc<System>,
    shape: &Shape,
    trace: Trace,
    seed: u64,
    context: &Context,
) -> Result<Option<Vec<Fractions>>> {
    let mut lifter = Lifter::new(shape.tails.iter().map(Vec::len).collect());
    let trace = Arc::new(trace);
    let replays = Primes::new(seed).map(|primes| Replay {
        system: system.clone(),
        trace: trace.clone(),
        primes,
    });
    let mut refusals = 0;
    run_in_order(context, Pace::Waves, replays, |replayed| {
        if let Some((primes, tails)) = replayed {
            lifter.add(primes, tails, context)?;
            return Ok(!lifter.is_done());
        }
        context.stage("a batch of primes disagrees with the trace, and is left out");
        refusals += 1;
        Ok(refusals < 2 + lifter.batches())
    })?;
    Ok((lifter.batches() > 0 && lifter.is_done()).then(|| lifter.into_vectors()))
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
    system: &Arc<System>,
    seed: u64,
    max_degree: Option<u64>,
    context: &Context,
) -> Result<Basis> {
    for attempt in 0..ATTEMPTS {
        let seeds = Seeds::new(seed, attempt);
        let p = harmless_prime(31, seeds.learning, &[system]);
        context.stage(format!("learning a trace modulo {p}"));
        let settings = Settings { seed: Some(seeds.learning), max_degree };
        let (shape, trace) =
            f4::learn(system, &Narrow::new([p], context.kernel()), settings, context)?;

        context.stage("replaying the trace");
        let Some(vectors) = lift(system, &shape, trace, seeds.replay, context)? else {
            context.stage("the learning prime was unlucky");
            continue;
        };
        let partial = shape.partial;
        let candidate = Arc::new(assemble(system, shape, vectors));

        context.stage("checking the basis at a fresh prime");
        // No coefficient is zero at the learning prime, so a zero was recovered too early.
        let whole = candidate.polynomials.iter().all(|f| !f.numerators().contains(&0.into()));
        let check = FinalCheck {
            system: system.clone(),
            candidate: candidate.clone(),
            max_degree: max_degree.filter(|_| partial),
            seed: seeds.check,
        };
        if whole && run_all(context, Pace::Waves, [check])? == [true] {
            let polynomials = Arc::unwrap_or_clone(candidate);
            return Ok(Basis { polynomials, evidence: Evidence::Checked, partial });
        }
        context.stage("the check failed");
    }
    Err(Error::Failed(format!("no basis passed its check in {ATTEMPTS} attempts")))
}
