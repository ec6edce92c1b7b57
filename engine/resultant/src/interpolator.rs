//! Drives the computation: chooses dense or sparse interpolation, and the user's field or lifting
//! from many primes, and checks the result at random points.

use super::assemble::Terms;
use super::black_box::BlackBox;
use super::bounds::{count_in_words, log2};
use super::candidate::{Candidate, Lifted};
use super::formulation::Formulation;
use super::grading::ParameterMap;
use super::image_field::ImageField;
use super::images::{Evaluation, ImageSpec, images};
use super::{Resultant, assemble, dixon, sparse};
use crate::interpolate::{Cycles, Grid, Scheme};
use num_bigint::{BigInt, BigUint};
use num_traits::One;
use staircase_arithmetic::field::galois::Galois;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::{BATCH, Batch, Field, Wide, WordField};
use staircase_arithmetic::lift::{IntegerLifter, Primes};
use staircase_arithmetic::univariate::MAX_DEGREE;
use staircase_arithmetic::with_field;
use staircase_polynomials::{Power, Ring};
use staircase_runtime::task::{Pace, run_all};
use staircase_runtime::wire::Shared;
use staircase_runtime::{Context, Error, Event, Result};

/// An attempt fails only by bad luck at a random prime, so more than this many mean a fault.
const ATTEMPTS: u64 = 8;
/// The limit on the bound for a coefficient's bits.
const MOST_BITS: f64 = (1u64 << 26) as f64;
/// These many nanoseconds are always spent to make a result `proved`.
const PROOF_COST: f64 = 5e7;
/// The search for a sparse support may cost about one over this of dense interpolation. That much
/// is lost when the result is dense.
const SEARCH_SHARE: f64 = 16.0;
/// If the grid is past the limits and the result could have more than 2^28 terms, the search gets
/// these nanoseconds before it gives up. The second number is that exponent.
const LAST_RESORT_SEARCH: (f64, f64) = (3e8, 28.0);

/// Exact arithmetic may take one over this of dense interpolation, and at most so many nanoseconds.
const DIRECT_SHARE: (f64, f64) = (4.0, 1e9);

/// The black box, and the bounds that its interpolation needs.
pub(super) struct Interpolator {
    pub ring: Ring,
    pub parameter_map: ParameterMap,
    /// What the integer result is divided by at the end.
    pub denominator: BigUint,
    pub black_box: Shared<BlackBox>,
    /// A bound on the result's degree in each variable of the black box.
    pub degrees: Vec<usize>,
    /// A bound on its total degree.
    total: usize,
    /// A bound on the bits of its coefficients.
    bits: u64,
    /// The base-2 logarithm of a bound on its number of terms.
    term_bits: f64,
    /// The dense scheme. `None` if it is past the limits.
    grid: Option<Shared<Scheme>>,
    certify: bool,
    /// Whether the result may be given as `Resultant::digits`.
    pub spells: bool,
}

impl Interpolator {
    pub fn new(mut formulation: Formulation, certify: bool, context: &Context) -> Result<Self> {
        let bounds = formulation.degree_bounds();
        let is_past = |&bound: &u64| bound > Power::MAX_EXPONENT.into();
        if let Some(variable) = bounds.iter().position(is_past) {
            return Err(Error::Limit(format!(
                "the result may have degree {} in {}, past the limit of {}",
                bounds[variable],
                formulation.ring.variables[variable],
                Power::MAX_EXPONENT,
            )));
        }
        let parameter_map = ParameterMap::new(&formulation, &bounds, context)?;
        let degrees: Vec<usize> = parameter_map.kept.iter().map(|kept| kept.degree).collect();
        let total = match degrees[..] {
            [] | [_] => degrees.iter().sum(),
            _ => formulation.degree_bound(&|powers| {
                parameter_map.compress(powers).iter().map(|power| u64::from(power.exponent)).sum()
            }) as usize,
        };
        let total = total.min(degrees.iter().sum());
        let scales = formulation.denominators.iter().zip(&formulation.degrees);
        let scale_bits: f64 =
            scales.clone().map(|(scale, &power)| log2(scale) * power as f64).sum();
        within_bit_limit(scale_bits)?;
        let interpolator = Self {
            denominator: scales.map(|(scale, &power)| num_traits::Pow::pow(scale, power)).product(),
            bits: formulation.coefficient_bits().ceil() as u64,
            term_bits: formulation.term_bits(),
            black_box: Shared::new(BlackBox::new(&mut formulation, &parameter_map)),
            grid: Grid::new(degrees.clone(), total).map(|grid| Shared::new(Scheme::Dense(grid))),
            ring: formulation.ring,
            parameter_map,
            degrees,
            total,
            certify,
            spells: false,
        };
        if !interpolator.is_over_extension() && interpolator.own_field(context).is_none() {
            within_bit_limit(interpolator.bits as f64)?;
        }
        Ok(interpolator)
    }

    /// The result, from the first attempt that passes its check.
    pub fn run(&self, seed: u64, context: &Context) -> Result<Resultant> {
        for attempt in 0..ATTEMPTS {
            let seed = Random::derive(seed, attempt);
            if let Some(candidate) = self.attempt(seed, attempt > 0, context)? {
                return assemble::resultant(self, candidate);
            }
            context.stage("the check failed");
            if context.is_clustered() {
                self.attempt(seed, attempt > 0, &context.auditing())?;
            }
        }
        Err(Error::Failed(format!("no result passed its check in {ATTEMPTS} attempts")))
    }

    /// The nanoseconds that exact arithmetic may take before the interpolation starts.
    pub fn direct_budget(&self) -> f64 {
        let batches = if self.ring.field.is_rational() { self.batches() } else { 1.0 };
        let dense = self
            .grid
            .as_ref()
            .map_or(f64::INFINITY, |grid| batches * self.black_box.cost::<Batch>(grid));
        (dense / DIRECT_SHARE.0).min(DIRECT_SHARE.1)
    }

    /// Whether a field of this order has enough points for the grid.
    pub fn has_enough_points(&self, order: &BigUint) -> bool {
        (self.degrees.is_empty() || order >> 1 > BigUint::from(self.total as u64 + 1))
            && *order > self.black_box.formula.kind.least_order().into()
    }

    /// The nanoseconds of the grid in the user's field. `None` over Q, or if there is no grid.
    pub fn cost_in_own_field(&self, context: &Context) -> Option<f64> {
        fn cost<F: Field>(_: &F, black_box: &BlackBox, grid: &Scheme) -> f64 {
            black_box.cost::<F>(grid)
        }
        let (galois, grid) = (self.ring.field.galois()?, self.grid.as_ref()?);
        Some(with_field!(&galois, context.kernel(), |field| cost(field, &self.black_box, grid)))
    }

    /// The coefficients are then codes, which cannot be lifted.
    fn is_over_extension(&self) -> bool {
        self.ring.field.galois().is_some_and(|galois| galois.degree() > 1)
    }

    fn batches(&self) -> f64 {
        IntegerLifter::new(self.bits, 0).needed as f64
    }

    /// The user's field, if the grid is interpolated there. Otherwise the result is computed over
    /// the integers, and then reduced. That can be faster than a large prime.
    fn own_field(&self, context: &Context) -> Option<Galois> {
        let galois = self.ring.field.galois().filter(|own| self.has_enough_points(&own.order()))?;
        let is_large_prime = galois.degree() == 1 && galois.characteristic.bits() > 64;
        let lifting_is_faster = || {
            let lifting = self.batches() * self.black_box.cost::<Batch>(self.grid.as_ref()?);
            Some(self.bits as f64 <= MOST_BITS && lifting < self.cost_in_own_field(context)?)
        };
        (!is_large_prime || lifting_is_faster() != Some(true)).then_some(galois)
    }

    fn past_the_limits(&self) -> Error {
        let highest = self.degrees.last().copied().unwrap_or(0);
        let points = count_in_words(Grid::size_in_bits(&self.degrees, self.total));
        let size = match highest > MAX_DEGREE {
            true => format!("has degree {highest}, past the limit of {MAX_DEGREE}"),
            false => format!("has {points} points, past the limit of {}", Grid::MOST_POINTS),
        };
        let otherwise = match self.certify {
            true => "a proof needs the whole grid",
            false => "the result is not sparse enough to do without it",
        };
        Error::Limit(format!("the interpolation grid {size}, and {otherwise}"))
    }

    /// The nanoseconds that the search for a sparse result may take. `own_field` has those of the
    /// grid, if that needs no lifting.
    fn search_budget(&self, own_field: Option<f64>) -> f64 {
        let is_past = self.bits as f64 > MOST_BITS;
        if self.certify || self.degrees.is_empty() || is_past || self.is_over_extension() {
            return 0.0;
        }
        match (own_field, &self.grid) {
            (Some(cost), _) => cost / (SEARCH_SHARE * self.batches().sqrt()),
            (None, None) if self.term_bits > LAST_RESORT_SEARCH.1 => LAST_RESORT_SEARCH.0,
            (None, None) => f64::INFINITY,
            (None, Some(grid)) => {
                self.black_box.cost::<Batch>(grid) * self.batches().min(4.0) / SEARCH_SHARE
            }
        }
    }

    /// Whether the sparse method beats another that takes `cost` nanoseconds.
    pub fn is_sparse(&self, cost: f64, seed: u64, context: &Context) -> Result<bool> {
        Ok(sparse::terms(self, self.search_budget(Some(cost)), seed, context)?.is_some())
    }

    /// `None` if the result failed its check. With `all_primes`, lifting does not stop early but
    /// takes every prime that the coefficient bound asks for.
    fn attempt(&self, seed: u64, all_primes: bool, context: &Context) -> Result<Option<Candidate>> {
        context.phase("interpolating");
        let [search, primes, check] = [0, 1, 2].map(|part| Random::derive(seed, part));
        let own_field = self.own_field(context);
        let budget = self.search_budget(own_field.as_ref().and(self.cost_in_own_field(context)));
        let candidate = if let Some(terms) = sparse::terms(self, budget, search, context)? {
            context.stage(format!("sparse interpolation of {} terms", terms.len()));
            let mut specs = sparse::specs(terms, self.degrees.len(), primes, context.kernel());
            let lifted = self.lift(&mut specs, &1u8.into(), all_primes, context)?;
            lifted.map(|candidate| Candidate { proved: false, ..candidate })
        } else {
            let grid = self.grid.as_ref().ok_or_else(|| self.past_the_limits())?;
            context.stage(format!("dense interpolation on a grid of size {}", grid.points()));
            if let Some(galois) = own_field {
                return with_field!(&galois, context.kernel(), |field| {
                    self.interpolate_in_own_field(field.clone(), grid, check, context)
                });
            }
            let divisor = dixon::divisor(&self.black_box, self.bits, search, context)?;
            let spec = |primes| ImageSpec {
                scheme: grid.clone(),
                field: Batch::new(primes, context.kernel()),
            };
            self.lift(&mut Primes::new(primes).map(spec), &divisor, all_primes, context)?
        };
        let Some(candidate) = candidate else { return Ok(None) };
        if !candidate.needs_check(context) {
            return Ok(Some(candidate));
        }
        context.phase("checking");
        // One prime misses a wrong result with probability below 2^-40 up to these sizes.
        let primes = 1 + usize::from(self.bits.max(self.total as u64) > 1 << 20);
        let mut random = Random::new(check);
        for _ in 0..primes {
            let field = Wide::<4>::new(random.prime(64));
            let Some(values) = candidate.residues(&field, &self.denominator) else {
                return Ok(None);
            };
            if !self.passes((&candidate.scheme, &values), field, 1, random.next(), context)? {
                return Ok(None);
            }
        }
        Ok(Some(candidate))
    }

    /// Dense interpolation in the user's own field.
    fn interpolate_in_own_field<F: ImageField>(
        &self,
        field: F,
        grid: &Shared<Scheme>,
        seed: u64,
        context: &Context,
    ) -> Result<Option<Candidate>> {
        let mut values = Vec::new();
        let mut spec = std::iter::once(ImageSpec { scheme: grid.clone(), field: field.clone() });
        images(&self.black_box, &mut spec, 1, context, &mut |_, image| {
            values = image;
            Ok(true)
        })?;
        let lifted =
            Lifted::Integers(values.iter().map(|&value| field.code(value).into()).collect());
        let candidate = Candidate { scheme: grid.clone(), lifted, proved: true };
        if !candidate.needs_check(context) {
            return Ok(Some(candidate));
        }
        context.phase("checking");
        let bits_a_point = (field.size() as f64 / self.total as f64).log2();
        let points = (41.0 / bits_a_point).ceil().max(1.0) as usize;
        Ok(self.passes((grid, &values), field, points, seed, context)?.then_some(candidate))
    }

    /// Lifts the result divided by `divisor`, a known factor, and multiplies that back. Only a
    /// constant result has a divisor other than 1. `None` if the primes ran out.
    fn lift(
        &self,
        specs: &mut dyn Iterator<Item = ImageSpec<Batch>>,
        divisor: &BigUint,
        all_primes: bool,
        context: &Context,
    ) -> Result<Option<Candidate>> {
        let divisor = [BigInt::from(divisor.clone())];
        let inverse = |field: &Batch| field.inverses(&field.reduce_all(&divisor));
        let mut specs = specs.filter(|spec| inverse(&spec.field).is_some()).peekable();
        let Some(ImageSpec { scheme, .. }) = specs.peek().cloned() else { return Ok(None) };
        let cheap = (PROOF_COST / self.black_box.cost::<Batch>(&scheme)) as usize;
        // The divisor has spared many batches, so a few are well spent on a proof.
        let spared = divisor[0].bits() as usize / 4000;
        let spare = if self.certify || all_primes { usize::MAX } else { cheap + spared };
        let mut lifter =
            IntegerLifter::new((self.bits + 1).saturating_sub(divisor[0].bits()), spare);
        let (most, mut enough) = (lifter.needed, false);
        images(
            &self.black_box,
            &mut specs,
            most,
            context,
            &mut |ImageSpec { field, .. }, mut image| {
                field.multiply_each(&mut image, &inverse(&field).unwrap_or_default());
                enough = lifter.add(field, image, context);
                context.report(Event::primes(BATCH * lifter.batches(), BATCH * most));
                Ok(!enough)
            },
        )?;
        context.phase("recombining");
        let proved = lifter.is_proved();
        if !enough {
            return Ok(None);
        }
        let may_spell = self.spells && self.ring.field.is_rational() && divisor[0].is_one();
        if may_spell && lifter.is_worth_spelling(&self.denominator, context) {
            let terms = Terms::new(self, &scheme, &|position| lifter.is_zero(position))?;
            if let Some(terms) = terms.filter(|terms| !terms.positions.is_empty()) {
                let digits = lifter.spell(&terms.positions, &self.denominator, context)?;
                return Ok(Some(Candidate {
                    scheme,
                    lifted: Lifted::Digits(terms, digits),
                    proved,
                }));
            }
        }
        let mut integers = lifter.finish(context)?;
        integers.iter_mut().take(1).for_each(|only| *only *= &divisor[0]);
        Ok(Some(Candidate { scheme, lifted: Lifted::Integers(integers), proved }))
    }

    /// Whether the polynomial with these coefficients has the formula's values at random points.
    fn passes<F: ImageField>(
        &self,
        (scheme, coefficients): (&Scheme, &[F::Value]),
        field: F,
        count: usize,
        seed: u64,
        context: &Context,
    ) -> Result<bool> {
        context.stage("checking the result at random points");
        let Some(support) = scheme.support() else { return Ok(false) };
        let mut random = Random::new(seed);
        let points = Cycles::points(self.degrees.len(), count, field.size(), &mut random);
        let claim = |point: &_| support.value_at(&field, coefficients, point);
        let claimed: Vec<_> =
            points.cycles.iter().map(|cycle| claim(&cycle.start(&field))).collect();
        let spec = ImageSpec { scheme: Shared::new(Scheme::Buckets(points)), field };
        let task = Evaluation { black_box: self.black_box.clone(), spec, range: 0..count };
        // A worker that gave zeros for every image would give zeros here too.
        Ok(run_all(&context.with_own_threads(), Pace::Certain, [task])? == [claimed])
    }
}

fn within_bit_limit(bits: f64) -> Result<()> {
    if bits <= MOST_BITS {
        return Ok(());
    }
    let bits = count_in_words(bits.log2());
    Err(Error::Limit(format!("a coefficient may have {bits} bits, past the limit of {MOST_BITS}")))
}
