//! The basis over a number field or with parameters: learn a trace at one place, recover the
//! coefficients from its replays at many, and check the result at a fresh one without the trace.

use super::rational::{ATTEMPTS, Seeds};
use super::repetition::RepeatedCheck;
use super::trace::BasisTrace;
use super::types::Basis;
use super::{modular, route};
use crate::f4::{BasisSupport, HeadStart, Settings};
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::Field;
use staircase_arithmetic::symbolic::{BlackBox, Fraction, Kind, Place, recover};
use staircase_arithmetic::with_large_field;
use staircase_polynomials::{Coefficients, Polynomial, System};
use staircase_runtime::task::{Needs, checkpoint};
use staircase_runtime::wire::{Encoder, Shared, wire};
use staircase_runtime::{Context, Error, Evidence, Result};

/// After so many failed attempts on a cluster, a worker may be to blame.
const ATTEMPTS_BEFORE_AUDIT: u64 = 2;

pub struct BasisReplay {
    system: Shared<System>,
    basis_trace: BasisTrace,
    /// That of one replay.
    needs: Needs,
}

wire!(struct BasisReplay { system, basis_trace, needs } if |replay| {
    replay.system.ring.field.is_symbolic() && replay.basis_trace.suits(&replay.system)
});

impl BlackBox for BasisReplay {
    const NAME: &str = "replay at places";

    fn inputs(&self) -> Vec<&Fraction> {
        self.system.polynomials.iter().flat_map(Polynomial::fractions).collect()
    }

    fn lengths(&self) -> Vec<usize> {
        self.basis_trace.lengths()
    }

    fn needs(&self) -> Needs {
        self.needs
    }

    fn outputs<F: Field>(
        &self,
        field: &F,
        mut inputs: &[F::Value],
        context: &Context,
    ) -> Result<Option<Vec<Vec<F::Value>>>> {
        let own = |f: &Polynomial| inputs.split_off(..f.monomials.len()).unwrap_or_default();
        let values = Vec::from_iter(self.system.polynomials.iter().map(own));
        self.basis_trace.replay_from((&self.system, &|f, term| values[f][term]), field, context)
    }
}

fn learn<F: Field>(
    image: &System,
    field: &F,
    settings: Settings,
    context: &Context,
) -> Result<(BasisSupport, BasisTrace)> {
    let ended = route::run(image, field, settings, Some(&mut HeadStart::none(context)), context)?;
    ended.finish(context).map(|(modular, basis_trace)| (modular.support, basis_trace))
}

/// A run at a fresh place, without the trace.
struct FreshRun {
    place: Place,
    image: System,
    settings: Settings,
    /// Modulo a prime that fits a word, it is a task, and goes on beside the replays.
    task: Option<RepeatedCheck>,
}

impl FreshRun {
    fn start(
        system: &System,
        support: &BasisSupport,
        settings: Settings,
        context: &Context,
    ) -> Result<Self> {
        let random = &mut Random::new(settings.seed.unwrap_or_default());
        let (place, image) = system.random_image(64, random, context.kernel())?;
        let task = matches!(image.ring.field.kind(), Kind::Word(_))
            .then(|| RepeatedCheck::of_images(vec![image.clone()], support, settings, context))
            .transpose()?;
        Ok(Self { place, image, settings, task })
    }

    /// Whether it gives the image of `candidate`.
    fn confirms(self, candidate: &System, context: &Context) -> Result<bool> {
        let Self { place, image, settings, task } = self;
        let Some(expected) = candidate.at(&place, context.kernel()) else { return Ok(false) };
        if let Some(task) = task {
            let System { monomials, polynomials, .. } = &expected;
            return task.agrees(&|_, own| own.of_basis(monomials, polynomials), context);
        }
        let found = modular::basis(&image, &place.galois, settings, None, context)?.polynomials;
        let are_equal = |(f, g): (&Polynomial, &Polynomial)| {
            f.coefficients == g.coefficients && found.terms(f).eq(expected.terms(g))
        };
        Ok(found.len() == expected.len()
            && found.polynomials.iter().zip(&expected.polynomials).all(are_equal))
    }
}

fn attempt(
    system: &Shared<System>,
    wanted: Settings,
    seeds: Seeds,
    context: &Context,
) -> Result<Option<Basis>> {
    context.phase("learning");
    context.stage("learning a trace at a random place");
    let settings = Settings { seed: Some(seeds.learning), ..wanted };
    let inputs = |out: &mut Encoder| out.put(&(system.clone(), settings));
    let (support, basis_trace) = checkpoint(context, "trace", &inputs, || {
        let (random, kernel) = (&mut Random::new(seeds.learning), context.kernel());
        let (place, image) = system.random_image(31, random, kernel)?;
        with_large_field!(&place.galois, kernel, |field| learn(&image, field, settings, context))
    })?;

    context.stage("replaying the trace");
    let fresh = Settings { seed: Some(seeds.check), ..wanted };
    let fresh_run = FreshRun::start(system, &support, fresh, context)?;
    let (shared, own) = basis_trace.bytes();
    let needs = Needs { shared: shared + system.bytes(), own, wide: false };
    let replay = BasisReplay { system: system.clone(), basis_trace, needs };
    let Some(tails) = recover(replay, &system.ring.field, seeds.replay, context)? else {
        return Ok(None);
    };
    let element = |(number, mut tail): (usize, Vec<Fraction>)| {
        tail.push(Fraction::one());
        tail.reverse();
        Polynomial { monomials: support.terms(number), coefficients: Coefficients::Symbolic(tail) }
    };
    let mut candidate = support.outline(system);
    candidate.polynomials.extend(tails.into_iter().enumerate().map(element));

    context.phase("checking");
    context.stage("checking the basis at a fresh place");
    let is_right = fresh_run.confirms(&candidate, context)?;
    Ok(is_right.then_some(Basis {
        polynomials: candidate,
        evidence: Evidence::Checked,
        partial: support.partial,
    }))
}

/// The first result that `attempt` gives, with the seeds of each attempt in turn.
pub fn first_lucky<T>(
    (what, seed): (&str, u64),
    context: &Context,
    attempt: impl Fn(Seeds, &Context) -> Result<Option<T>>,
) -> Result<T> {
    for number in 0..ATTEMPTS {
        let is_suspect = number >= ATTEMPTS_BEFORE_AUDIT && context.is_clustered();
        let context = &if is_suspect { context.auditing() } else { context.clone() };
        match attempt(Seeds::new(seed, number), context)? {
            Some(found) => return Ok(found),
            None => context.stage("a place was unlucky"),
        }
    }
    Err(Error::Failed(format!("no {what} passed its check in {ATTEMPTS} attempts")))
}

/// `wanted` has the seed, and says which part of the basis to find.
pub(super) fn basis(system: &Shared<System>, wanted: Settings, context: &Context) -> Result<Basis> {
    let seed = wanted.seed.unwrap_or_default();
    first_lucky(("basis", seed), context, |seeds, context| attempt(system, wanted, seeds, context))
}
