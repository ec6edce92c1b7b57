//! The test of a rational basis modulo fresh primes, without the trace.
//!
//! The candidate is reduced here, from the very numbers or digits that make the result. A task does
//! not answer yes or no, since a faulty worker could say yes without doing the work. It returns a
//! fingerprint of what it computed, which is compared with one that is worked out here.

use super::criterion::CriterionCheck;
use super::modular::prime_dividing_no_numerator;
use super::repetition::RepeatedCheck;
use crate::f4::{BasisSupport, Settings};
use staircase_arithmetic::decimal::Reducer;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::{BATCH, Batch, Wide, WordField};
use staircase_arithmetic::lift::Recovered;
use staircase_polynomials::{Coefficients, Polynomial, System};
use staircase_runtime::wire::Shared;
use staircase_runtime::{Context, Result, parallel};

/// From this dimension of the quotient on, a run is nearly all arithmetic. One prime of 64 bits
/// then takes five times as long as one of 31 bits, which has the vector unit.
const LARGE_QUOTIENT: usize = 256;
/// So many primes of 31 bits give a better bound than one of 64.
const SHORT_PRIMES: usize = 6;

/// Distinct random primes of 31 bits that divide no numerator of `system`.
fn short_primes(system: &System, seed: u64) -> [u64; BATCH] {
    let (mut primes, mut random) = ([0; BATCH], Random::new(seed));
    for lane in 0..BATCH {
        let mut draws =
            std::iter::repeat_with(|| prime_dividing_no_numerator(31, random.next(), &[system]));
        primes[lane] = draws.find(|p| !primes.contains(p)).unwrap_or_default();
    }
    primes
}

/// The primes at which to repeat a run on `system`, whose quotient has this dimension or is 0.
pub fn check_primes(system: &System, quotient: usize, seed: u64) -> Vec<u64> {
    match quotient {
        LARGE_QUOTIENT.. => short_primes(system, seed)[..SHORT_PRIMES].to_vec(),
        _ => vec![prime_dividing_no_numerator(64, seed, &[system])],
    }
}

/// The tails of the candidate modulo the primes of the check.
pub(super) trait Image: Sync {
    /// `None` if a prime divides a denominator.
    fn add(&mut self, tails: &[Vec<Recovered>]) -> Option<()>;
    /// The coefficients of one tail, in decreasing order of its monomials.
    fn tail(&self, element: usize, lane: usize) -> Vec<u64>;

    fn element(&self, support: &BasisSupport, element: usize, lane: usize) -> Polynomial {
        let coefficients = Coefficients::Modular([vec![1], self.tail(element, lane)].concat());
        Polynomial { monomials: support.terms(element), coefficients }
    }
}

pub(super) struct Residues<F: WordField> {
    reducer: Reducer<F>,
    pub tails: Vec<Vec<F::Value>>,
}

impl<F: WordField> Residues<F> {
    fn new(field: F) -> Self {
        Self { reducer: Reducer::new(field), tails: Vec::new() }
    }
}

impl<F: WordField> Image for Residues<F> {
    fn add(&mut self, tails: &[Vec<Recovered>]) -> Option<()> {
        let parts = parallel::map(tails.iter().flatten(), |part| part.residues(&self.reducer));
        let mut parts = parts.into_iter();
        for tail in tails {
            let mut own: Vec<_> = parts.by_ref().take(tail.len()).collect::<Option<_>>()?;
            self.tails.push(if own.len() == 1 { own.remove(0) } else { own.concat() });
        }
        Some(())
    }

    fn tail(&self, element: usize, lane: usize) -> Vec<u64> {
        self.tails[element].iter().map(|&value| self.reducer.field.residue(value, lane)).collect()
    }
}

enum Method {
    Criterion(CriterionCheck, Box<Residues<Batch>>),
    Repeated(RepeatedCheck, Box<dyn Image>),
}

pub(super) struct FinalCheck<'a> {
    support: &'a BasisSupport,
    method: Method,
    has_failed: bool,
    context: &'a Context,
}

impl<'a> FinalCheck<'a> {
    /// Starts what needs no coefficients of the candidate. `repeated` says how to repeat the run,
    /// and the dimension of its quotient. It is given where Buchberger's criterion says nothing (of
    /// a part of a basis) or would be slow (after a change of order).
    pub fn start(
        system: &System,
        support: &'a Shared<BasisSupport>,
        repeated: Option<(Settings, usize)>,
        seed: u64,
        context: &'a Context,
    ) -> Result<Self> {
        let (batch, task_seed) = (short_primes(system, seed), Random::derive(seed, u64::MAX));
        let image = Box::new(Residues::new(Batch::new(batch, context.kernel())));
        let method = match repeated {
            None => {
                let check = CriterionCheck::start(system, support, batch, task_seed, context)?;
                Method::Criterion(check, image)
            }
            Some((settings, quotient)) => {
                let primes = check_primes(system, quotient, seed);
                let image: Box<dyn Image> = match primes[..] {
                    [p] => Box::new(Residues::new(Wide::<4>::new(p))),
                    _ => image,
                };
                let settings = Settings { seed: Some(task_seed), ..settings };
                let check = RepeatedCheck::start(system, support, &primes, settings, context)?;
                Method::Repeated(check, image)
            }
        };
        Ok(Self { support, method, has_failed: false, context })
    }

    /// Takes the next tails of the candidate, and says whether it can still pass.
    pub fn add(&mut self, tails: &[Vec<Recovered>]) -> bool {
        // No coefficient is zero at the learning prime, so a zero here was reconstructed from too
        // few primes.
        let has_zero = tails.iter().flatten().any(Recovered::has_zero);
        let image: &mut dyn Image = match &mut self.method {
            Method::Criterion(_, image) => &mut **image,
            Method::Repeated(_, image) => &mut **image,
        };
        self.has_failed = self.has_failed || has_zero || image.add(tails).is_none();
        !self.has_failed
    }

    /// Whether the candidate, which is now whole, is the basis modulo the primes.
    pub fn passes(self) -> Result<bool> {
        match self.method {
            _ if self.has_failed => Ok(false),
            Method::Criterion(check, image) => check.passes(*image, self.context),
            Method::Repeated(check, image) => check.passes(self.support, &*image, self.context),
        }
    }
}
