//! The solutions of a system over a finite field.
//!
//! Over a small field there may be no separating element. Then the quotient is split along the
//! factors of a minimal polynomial, and each factor gets a RUR of its own.

use super::components::{Component, Quotient, Rur, Separator};
use super::conditions::Condition;
use super::parametrization::Parametrization;
use super::solutions::{Location, Solution, Solutions};
use super::{SolveOptions, substitution};
use num_bigint::BigUint;
use staircase_arithmetic::field::galois::Galois;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::{Arithmetic, Field};
use staircase_arithmetic::univariate::Polys;
use staircase_arithmetic::with_field;
use staircase_groebner::f4::{Element, Settings};
use staircase_groebner::quotient::{Algebra, NormalForm, combination};
use staircase_polynomials::{Coefficients, Power, System, Terms};
use staircase_runtime::{Context, Evidence, Result};
use std::cmp::Ordering;

/// The forms that are tried in a small field before the quotient is split.
const TRIES_BEFORE_SPLITTING: u64 = 3;
/// After so many tries with linear forms, arbitrary elements of the quotient are tried.
const LINEAR_TRIES: u64 = 24;

/// The next element to try as a separating one: the last variable, and then random ones. They do
/// not depend on the job's seed, so the output does not either.
fn candidate<F: Field>(
    algebra: &Algebra<F>,
    attempt: u64,
    random: &mut Random,
) -> Element<F::Value> {
    let (field, variables) = (&algebra.field, algebra.staircase.variables());
    let is_prime = field.galois().degree() == 1;
    // Words are enough in a large prime field, and they print shorter.
    let mut weight = |_| match is_prime {
        true => field.word(random.below(field.size().min(1 << 62))),
        false => field.random(random),
    };
    match attempt {
        0 => algebra.variable(variables - 1),
        1..LINEAR_TRIES => combination::<F>(&Vec::from_iter((0..variables).map(&mut weight))),
        _ => {
            let terms =
                algebra.staircase.monomials.iter().map(|m| (m.clone(), field.random(random)));
            terms.filter(|term| !F::is_zero(term.1)).collect()
        }
    }
}

fn terms<F: Field>(field: &F, terms: impl Iterator<Item = (Vec<Power>, F::Value)>) -> Terms {
    let (monomials, values): (_, Vec<_>) = terms.filter(|term| !F::is_zero(term.1)).unzip();
    (monomials, Coefficients::from_values(field, values))
}

fn parametrization<F: Field>(
    polys: &Polys<F>,
    form: &Element<F::Value>,
    whole: &Component<F>,
) -> Parametrization {
    let in_t = |f: &Vec<F::Value>| {
        terms(polys.field, f.iter().enumerate().rev().map(|(e, &c)| (Power::single(0, e), c)))
    };
    let first = [&whole.polynomial, &polys.derivative(&whole.polynomial)].map(in_t);
    Parametrization {
        form: terms(polys.field, form.iter().map(|(monomial, c)| (Power::all(monomial), *c))),
        polynomials: first.into_iter().chain(whole.numerators.iter().map(in_t)).collect(),
    }
}

fn satisfies<F: Field>(field: &F, condition: &Condition, point: &[F::Value]) -> bool {
    let (f, mut sum) = (condition.polynomial(), F::Sum::default());
    for (term, (powers, _)) in condition.system.terms(f).enumerate() {
        let factors =
            powers.iter().map(|x| field.power(point[x.variable as usize], x.exponent.into()));
        let monomial = factors.fold(field.one(), |a, b| field.mul(a, b));
        field.accumulate(&mut sum, f.value(term, field), monomial);
    }
    let is_zero = F::is_zero(field.reduce_sum(sum));
    condition.accepts(if is_zero { Ordering::Equal } else { Ordering::Greater })
}

/// The solution at a root of the RUR's polynomial.
fn point_at<F: Field>(field: &F, rur: &Rur<F>, root: F::Value) -> Vec<F::Value> {
    let (numerators, denominator) = (&rur.cyclic.numerators, &rur.cyclic.denominator);
    let powers =
        field.powers(root, numerators.iter().map(Vec::len).fold(denominator.len(), usize::max));
    let inverse = field.inv(field.dot(denominator, &powers)).unwrap_or_default();
    numerators.iter().map(|f| field.mul(field.dot(f, &powers), inverse)).collect()
}

/// A separating element and its RUR, for a part of the solutions.
type Part<F> = (Element<<F as Arithmetic>::Value>, Rur<F>);

/// The parts of a quotient, and whether they rest on a random test.
fn parts<F: Field>(
    algebra: Algebra<F>,
    polys: &Polys<F>,
    context: &Context,
) -> Result<(Vec<Part<F>>, bool)> {
    context.phase("parametrising");
    context.stage(format!("parametrising {} solutions", algebra.staircase.len()));
    let (mut waiting, mut found, mut random, mut randomised) =
        (vec![algebra], Vec::new(), Random::new(0), false);
    while let Some(algebra) = waiting.pop() {
        let is_small = polys.field.size() <= (algebra.staircase.len() as u64).pow(2);
        let (mut separator, mut has_repeats) = (Separator::new(algebra), false);
        for attempt in 0.. {
            let form = candidate(&separator.algebra, attempt, &mut random);
            let minimal = match separator.separate(&form, has_repeats && attempt > 1, context)? {
                Err(minimal) => minimal,
                Ok(rur) => {
                    found.push((form, rur));
                    break;
                }
            };
            has_repeats |= polys.square_free_part(&minimal).len() < minimal.len();
            let may_split = is_small && attempt + 1 >= TRIES_BEFORE_SPLITTING;
            if let Some(factors) =
                may_split.then(|| polys.split(&minimal, context)).transpose()?.flatten()
            {
                let matrix = separator.algebra.multiplication(&form, context)?;
                for factor in factors {
                    let element = matrix.evaluate(&factor, &NormalForm::Standard(0), context)?;
                    waiting.push(separator.algebra.modulo(&element, context)?);
                }
                break;
            }
        }
        randomised |= separator.is_randomised();
    }
    Ok((found, randomised))
}

fn solve_in<F: Field>(
    system: &System,
    field: &F,
    conditions: &[Condition],
    options: &SolveOptions,
    context: &Context,
) -> Result<Solutions> {
    let settings =
        Settings { seed: (!options.certify).then_some(options.seed), ..Settings::default() };
    let (ring, polys) = (&system.ring, Polys { field, kernel: context.kernel() });
    let bare = |free, randomised| {
        Solutions::new(ring, free, if randomised { Evidence::Checked } else { Evidence::Proved })
    };
    // Below 2^64 the form of a parametrisation is settled, and a substitution would choose another.
    let may_substitute = !(F::IS_WORD && options.parametrization);
    let substituted = may_substitute.then(|| substitution::represent(system, &polys, context));
    let (parts, randomised) = match substituted.transpose()?.flatten() {
        Some((_, rur)) if rur.characteristic.len() == 1 => return Ok(bare(None, false)),
        Some((variable, rur)) => {
            let monomial = (0..ring.variables.len()).map(|v| u32::from(v == variable)).collect();
            (vec![(vec![(monomial, field.one())], rur)], false)
        }
        None => {
            context.phase("F4");
            match Quotient::new(system, field, settings, None, context)? {
                Quotient::NotZeroDimensional { free, randomised } => {
                    return Ok(bare(free, randomised));
                }
                Quotient::Finite(algebra) => parts(*algebra, &polys, context)?,
            }
        }
    };

    context.phase("roots");
    let mut solutions = bare(Some(Vec::new()), randomised);
    let mut points: Vec<(Vec<BigUint>, usize)> = Vec::new();
    for (form, rur) in &parts {
        if options.parametrization {
            solutions.parametrizations.push(parametrization(&polys, form, &rur.whole(&polys)));
        }
        solutions.degree += rur.characteristic.len() - 1;
        for (multiplicity, f) in polys.by_multiplicity(&rur.characteristic) {
            solutions.distinct += f.len() - 1;
            if options.points {
                context
                    .stage(format!("finding the roots of a polynomial of degree {}", f.len() - 1));
            }
            let roots = options.points.then(|| polys.roots(&f, &|| context.check_cancelled()));
            for root in roots.transpose()?.unwrap_or_default() {
                context.check_cancelled()?;
                let point = point_at(field, rur, root);
                if conditions.iter().all(|condition| satisfies(field, condition, &point)) {
                    points.push((point.into_iter().map(|x| field.code(x)).collect(), multiplicity));
                }
            }
        }
    }
    points.sort_unstable();
    let element = |code: &BigUint| ring.field.element(code);
    let solution = |(point, multiplicity): (Vec<BigUint>, usize)| Solution {
        multiplicity,
        real: true,
        location: Location::Finite(ring.field.clone(), point.iter().map(element).collect()),
        digits: 0,
        bits: 0,
    };
    solutions.points = points.into_iter().map(solution).collect();
    Ok(solutions)
}

pub(super) fn solve(
    system: &System,
    galois: &Galois,
    conditions: &[Condition],
    options: &SolveOptions,
    context: &Context,
) -> Result<Solutions> {
    with_field!(galois, context.kernel(), |field| solve_in(
        system, field, conditions, options, context
    ))
}
