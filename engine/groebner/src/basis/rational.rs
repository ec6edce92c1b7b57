//! The multi-modular basis over the rationals: learn a trace at one prime, replay it at many, lift
//! the coefficients, and check the result without the trace.

use super::final_check::FinalCheck;
use super::modular::prime_dividing_no_numerator;
use super::replay::{Replay, ReplayInput};
use super::route;
use super::trace::OrderChange;
use super::types::{Basis, Printer};
use crate::f4::{BasisSupport, HeadStart, Settings};
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::Narrow;
use staircase_arithmetic::lift::{Form, Fractions, Recovered, lift_vectors};
use staircase_polynomials::{Coefficients, Polynomial, System};
use staircase_runtime::task::checkpoint;
use staircase_runtime::wire::{Encoder, Shared};
use staircase_runtime::{Context, Error, Evidence, Result, parallel};

/// An attempt fails only by bad luck at a random prime, so more than this many mean a fault.
pub const ATTEMPTS: u64 = 12;

/// The seeds of one attempt.
pub struct Seeds {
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

fn monic(monomials: Vec<u32>, tail: Vec<Recovered>) -> Polynomial {
    let Fractions { mut numerators, denominator } = Fractions::join(tail);
    numerators.insert(0, denominator.clone().into());
    Polynomial { monomials, coefficients: Coefficients::Rational { numerators, denominator } }
}

/// Adds the next elements to `candidate`: whole, or their leading terms if they are printed.
fn extend(
    candidate: &mut System,
    support: &BasisSupport,
    tails: Vec<Vec<Recovered>>,
    printer: Option<&mut (dyn Printer + '_)>,
) -> Result<()> {
    let elements = tails.into_iter().zip(candidate.len()..);
    let elements = elements.map(|(tail, number)| (support.terms(number), tail));
    let Some(printer) = printer else {
        candidate.polynomials.extend(parallel::map(elements, |(terms, tail)| monic(terms, tail)));
        return Ok(());
    };
    let digits = |part| if let Recovered::Digits(spelled) = part { Some(spelled) } else { None };
    let spelled =
        |(terms, tail): (_, Vec<_>)| (terms, tail.into_iter().filter_map(digits).collect());
    let elements: Vec<(Vec<u32>, _)> = elements.map(spelled).collect();
    candidate
        .polynomials
        .extend(elements.iter().map(|(terms, _)| monic(vec![terms[0]], Vec::new())));
    printer.print(&elements)
}

/// `wanted` has the seed, and says which part of the basis to find.
pub(super) fn basis(
    system: &Shared<System>,
    wanted: Settings,
    mut printer: Option<&mut (dyn Printer + '_)>,
    context: &Context,
) -> Result<Basis> {
    for attempt in 0..ATTEMPTS {
        let seeds = Seeds::new(wanted.seed.unwrap_or_default(), attempt);
        let p = prime_dividing_no_numerator(31, seeds.learning, &[system]);
        context.phase("learning");
        context.stage(format!("learning a trace modulo {p}"));
        let settings = Settings { seed: Some(seeds.learning), ..wanted };
        let inputs = |out: &mut Encoder| out.put(&(system.clone(), settings));
        let mut head_start = HeadStart::new(seeds.replay, context);
        let (support, mut basis_trace) = checkpoint(context, "trace", &inputs, || {
            let field = Narrow::new([p], context.kernel());
            let (modular, basis_trace) =
                route::run(system, &field, settings, Some(&mut head_start), context)?
                    .finish(context)?;
            Ok((modular.support, basis_trace))
        })?;

        context.stage("replaying the trace");
        let (partial, support) = (support.partial, Shared::new(support));
        let is_direct = matches!(basis_trace.order_change, OrderChange::None);
        let is_repeated = partial || wanted.eliminated > 0 || wanted.minimal || !is_direct;
        let repeated = is_repeated.then(|| (wanted, basis_trace.quotient_size()));
        let start_check = || FinalCheck::start(system, &support, repeated, seeds.check, context);
        let mut check = None;
        let mut candidate = support.outline(system);
        printer
            .as_mut()
            .map_or(Ok(()), |printer| printer.begin(&candidate, Evidence::Checked, partial))?;

        let (lengths, form) =
            (basis_trace.lengths(), if printer.is_some() { Form::Digits } else { Form::Numbers });
        head_start.join(system, &mut basis_trace.trace)?;
        let input = Shared::new(ReplayInput::new(system.clone(), basis_trace));
        let head_start = &head_start;
        let replay =
            move |share| Replay { input: input.clone(), opened: head_start.opened(&share), share };
        let lifted =
            lift_vectors(&lengths, &replay, (seeds.replay, form), context, &mut |tails| {
                let started = check.take().map_or_else(start_check, Ok)?;
                match check.insert(started).add(&tails) {
                    true => extend(&mut candidate, &support, tails, printer.as_deref_mut()),
                    false => Ok(()),
                }
            })?;
        drop(replay);
        if !lifted {
            head_start.dispute()?;
            context.stage("the learning prime was unlucky");
            continue;
        }

        context.phase("checking");
        context.stage("checking the basis at fresh primes");
        if check.map_or_else(start_check, Ok)?.passes()? {
            return Ok(Basis { polynomials: candidate, evidence: Evidence::Checked, partial });
        }
        context.stage("the check failed");
    }
    Err(Error::Failed(format!("no basis passed its check in {ATTEMPTS} attempts")))
}
