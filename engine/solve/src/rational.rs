//! The solutions over the rationals: learn at one prime, lift the components, check them at a
//! fresh prime, and then find their roots.

use super::components::Quotient;
use super::conditions::Condition;
use super::exact::ExactComponent;
use super::separation::{Outcome, Separation, form, search};
use super::trace::{RurCheck, RurReplay, RurTrace};
use super::{Solutions, SolveOptions, certify, points};
use staircase_arithmetic::field::prime;
use staircase_arithmetic::kernel::Narrow;
use staircase_arithmetic::lift::{Form, Fractions, lift_vectors};
use staircase_arithmetic::univariate::Polys;
use staircase_groebner::basis::{ATTEMPTS, Seeds, check_primes, prime_dividing_no_numerator};
use staircase_groebner::f4::{HeadStart, Settings};
use staircase_groebner::quotient::linear_form;
use staircase_polynomials::System;
use staircase_runtime::task::{Start, checkpoint, dispute, submit};
use staircase_runtime::wire::{Encoder, Shared};
use staircase_runtime::{Context, Error, Evidence, Result, parallel};

/// The search for a separating form modulo the first prime.
struct RurLearner<'a> {
    system: &'a System,
    conditions: &'a [Condition],
    options: &'a SolveOptions,
    field: Narrow,
    settings: Settings,
    context: &'a Context,
}

impl RurLearner<'_> {
    /// Records the form and the profiles of its components.
    fn rur_trace(
        &self,
        Separation { form, rur, generated }: Separation<Narrow>,
    ) -> Result<RurTrace> {
        let (system, algebra) = generated.unzip();
        let system = system.unwrap_or_else(|| self.system.clone());
        let polys = Polys { field: &self.field, kernel: self.context.kernel() };
        let tests = if self.options.points { form.len() + self.conditions.len() } else { 0 };
        let mut components = rur.components(&polys, &Vec::from_iter(0..tests), self.conditions);
        let is_repeated = components.iter().any(|component| component.profile.multiplicity > 1);
        if components.len() > 1
            && (self.options.parametrization || self.options.certify && is_repeated)
        {
            components.push(rur.whole(&polys));
        }
        let last = [system.ring.variables.len() - 1];
        let f4_trace =
            algebra.map(|algebra| algebra.into_trace(&last, self.context)).transpose()?;
        let profiles = components.into_iter().map(|component| component.profile).collect();
        Ok(RurTrace { system, conditions: self.conditions.to_vec(), form, f4_trace, profiles })
    }

    /// The free variables, and the trace. `None` if the prime seems unlucky.
    fn learn(&self, head_start: &mut HeadStart) -> Result<Option<(Option<Vec<usize>>, RurTrace)>> {
        let Self { system, ref field, settings, context, .. } = *self;
        let mut quotient = |system: &System| {
            Quotient::new(system, field, settings, Some(head_start), context).map(Some)
        };
        Ok(match search(system, &mut quotient, &|form| linear_form(field, form), context)? {
            Outcome::Finite(separation) => Some((Some(Vec::new()), self.rur_trace(*separation)?)),
            Outcome::NotFinite(free) => {
                let (conditions, f4_trace, profiles) = Default::default();
                let (system, form) = (system.clone(), form(system.ring.variables.len(), 0));
                Some((free, RurTrace { system, conditions, form, f4_trace, profiles }))
            }
            Outcome::Unlucky => None,
        })
    }
}

/// The vectors modulo `p`, unless it divides a denominator.
pub(super) fn residues(vectors: &[Fractions], p: u64) -> Option<Vec<Vec<u64>>> {
    let reduce = |Fractions { numerators, denominator }: &Fractions| {
        let inverse =
            Some(prime::inv(prime::reduce_unsigned(denominator, p), p)).filter(|&i| i != 0)?;
        Some(numerators.iter().map(|n| prime::mul(prime::reduce(n, p), inverse, p)).collect())
    };
    vectors.iter().map(reduce).collect()
}

/// The lifted vectors, if fresh computations at fresh primes agree with them.
fn lift_and_confirm(
    rur_trace: &Shared<RurTrace>,
    free: &Option<Vec<usize>>,
    seeds: &Seeds,
    head_start: &HeadStart,
    context: &Context,
) -> Result<Option<Vec<Fractions>>> {
    let primes = check_primes(&rur_trace.system, rur_trace.size(), seeds.check);
    let check = |prime| RurCheck { rur_trace: rur_trace.clone(), prime, seed: seeds.check };
    // Without vectors, a worker's answer could only be checked by computing it again here.
    let is_bare = rur_trace.profiles.is_empty();
    let executor = if is_bare { context.with_own_threads() } else { context.clone() };
    // The checks do not read the lifted vectors, so they run beside the lifting.
    let start = |&prime: &u64| submit(&executor, Start::now(context), check(prime));
    let start_checks = || primes.iter().map(start).collect::<Result<Vec<_>>>();
    let (mut checks, mut parts) = (None, Vec::new());
    let replay = |share| RurReplay {
        rur_trace: rur_trace.clone(),
        opened: head_start.opened(&share),
        share,
    };
    let (lengths, how) = (rur_trace.lengths(), (seeds.replay, Form::Numbers));
    let mut accept = |more| {
        checks = Some(checks.take().map_or_else(start_checks, Ok)?);
        parts.extend(more);
        Ok(())
    };
    if !is_bare && !lift_vectors(&lengths, &replay, how, context, &mut accept)? {
        head_start.dispute()?;
        context.stage("the learning prime was unlucky");
        return Ok(None);
    }
    let mut vectors = parallel::map(parts, Fractions::join);
    vectors.iter_mut().for_each(|vector| vector.numerators.reverse());
    context.phase("checking");
    let expected = parallel::map(&primes, |&p| residues(&vectors, p).filter(|_| !is_bare));
    let checks = checks.map_or_else(start_checks, Ok)?;
    for ((&prime, handle), expected) in primes.iter().zip(checks).zip(expected) {
        if handle.wait()? != (free.clone(), expected) {
            context.stage("the check at a fresh prime failed");
            return dispute(&executor, &check(prime)).map(|()| None);
        }
    }
    Ok(Some(vectors))
}

pub(super) fn solve(
    system: &System,
    conditions: &[Condition],
    options: &SolveOptions,
    context: &Context,
) -> Result<Solutions> {
    for attempt in 0..ATTEMPTS {
        let seeds = Seeds::new(options.seed, attempt);
        let p = prime_dividing_no_numerator(31, seeds.learning, &[system]);
        context.phase("learning");
        context.stage(format!("learning modulo {p}"));
        let (field, settings) =
            (Narrow::new([p], context.kernel()), Settings::random(seeds.learning));
        let learner = RurLearner { system, conditions, options, field, settings, context };
        let inputs = |out: &mut Encoder| {
            out.put(system);
            out.put_slice(conditions);
            out.put(&(settings, vec![options.points, options.parametrization, options.certify]));
        };
        let mut head_start = HeadStart::new(seeds.replay, context);
        let Some((free, mut rur_trace)) =
            checkpoint(context, "rur trace", &inputs, || learner.learn(&mut head_start))?
        else {
            continue;
        };
        match &mut rur_trace.f4_trace {
            Some((trace, _)) => head_start.join(&rur_trace.system, trace)?,
            None => head_start = HeadStart::new(seeds.replay, context),
        }
        let rur_trace = Shared::new(rur_trace);
        let Some(vectors) = lift_and_confirm(&rur_trace, &free, &seeds, &head_start, context)?
        else {
            continue;
        };

        context.phase("roots");
        let exact = ExactComponent::all(&rur_trace, &vectors);
        let mut solutions = Solutions::new(&system.ring, free.clone(), Evidence::Checked);
        if options.certify {
            context.phase("proving");
            certify::prove(system, &rur_trace, (&free, &vectors, &exact), options.seed, context)?;
            solutions.evidence = Evidence::Proved;
            context.phase("roots");
        }
        let proper = || exact.iter().filter(|component| component.profile.multiplicity > 0);
        solutions.degree = proper()
            .map(|component| component.profile.degree * component.profile.multiplicity)
            .sum();
        solutions.distinct = proper().map(|component| component.profile.degree).sum();
        let whole = exact.last().filter(|_| options.parametrization);
        solutions
            .parametrizations
            .extend(whole.map(|whole| whole.parametrization(&rur_trace.form)));
        if options.points {
            // Nothing cheap proves a worker's count of real roots, so a proof finds them here.
            let executor =
                if options.certify { context.with_own_threads() } else { context.clone() };
            solutions.points =
                points::find(system, conditions, proper().collect(), options, &executor)?;
        }
        return Ok(solutions);
    }
    Err(Error::Failed(format!("no result passed its check in {ATTEMPTS} attempts")))
}
