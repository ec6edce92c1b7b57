//! The solutions of a system over a prime field.
//!
//! Over a small field there may be no separating element. Then the quotient is split along the
//! factors of a minimal polynomial, and each factor gets a RUR of its own.

use super::SolveOptions;
use super::components::{Component, Quotient, Separator};
use super::conditions::Condition;
use super::solutions::{Location, Solution, Solutions};
use super::write::Parametrization;
use staircase_arithmetic::field::prime;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::{Field, Narrow, Wide};
use staircase_arithmetic::univariate::Polys;
use staircase_groebner::f4::{Element, Settings};
use staircase_groebner::quotient::{Algebra, NormalForm, linear_form};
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
    let bound = field.primes()[0].min(1 << 62);
    match attempt {
        0 => algebra.variable(variables - 1),
        1..LINEAR_TRIES => linear_form(
            field,
            &(0..variables).map(|_| random.below(bound) as i64).collect::<Vec<_>>(),
        ),
        _ => {
            let terms = algebra
                .staircase
                .monomials
                .iter()
                .map(|m| (m.clone(), field.value(|p| random.below(p))));
            terms.filter(|term| !F::is_zero(term.1)).collect()
        }
    }
}

fn terms<F: Field>(field: &F, terms: impl Iterator<Item = (Vec<Power>, F::Value)>) -> Terms {
    let terms =
        terms.filter(|term| !F::is_zero(term.1)).map(|(powers, c)| (powers, field.residue(c, 0)));
    let (monomials, residues) = terms.unzip();
    (monomials, Coefficients::Modular(residues))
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

fn satisfies(condition: &Condition, point: &[u64]) -> bool {
    let (f, p) = (condition.polynomial(), condition.system.ring.characteristic);
    let value = condition.system.terms(f).enumerate().fold(0, |sum, (term, (powers, _))| {
        let factors =
            powers.iter().map(|x| prime::pow(point[x.variable as usize], x.exponent.into(), p));
        prime::add(sum, factors.fold(f.residue(term, p), |a, b| prime::mul(a, b, p)), p)
    });
    condition.accepts(if value == 0 { Ordering::Equal } else { Ordering::Greater })
}

/// The solutions of a component that lie in the prime field.
fn points<F: Field>(
    polys: &Polys<F>,
    component: &Component<F>,
    context: &Context,
) -> Result<Vec<Vec<u64>>> {
    let (field, derivative) = (polys.field, polys.derivative(&component.polynomial));
    let point = |root| {
        let powers = field.powers(root, derivative.len().max(component.polynomial.len()));
        let inverse = field.inv(field.dot(&derivative, &powers)).unwrap_or_default();
        component
            .numerators
            .iter()
            .map(|f| field.residue(field.mul(field.dot(f, &powers), inverse), 0))
            .collect()
    };
    Ok(polys.roots(&component.polynomial, context)?.into_iter().map(point).collect())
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
    let evidence = |randomised| if randomised { Evidence::Checked } else { Evidence::Proved };
    context.phase("F4");
    let algebra = match Quotient::new(system, field, settings, None, context)? {
        Quotient::NotZeroDimensional { free, randomised } => {
            return Ok(Solutions::new(&system.ring, free, evidence(randomised)));
        }
        Quotient::Finite(algebra) => *algebra,
    };
    let polys = Polys { field, kernel: context.kernel() };
    let mut solutions = Solutions::new(&system.ring, Some(Vec::new()), Evidence::Proved);
    solutions.degree = algebra.staircase.len();
    context.phase("parametrising");
    context.stage(format!("parametrising {} solutions", solutions.degree));
    let (mut waiting, mut found, mut random, mut randomised) =
        (vec![algebra], Vec::new(), Random::new(0), false);
    while let Some(algebra) = waiting.pop() {
        let is_small = field.primes()[0] <= (algebra.staircase.len() as u64).pow(2);
        let (mut separator, mut has_repeats) = (Separator::new(algebra), false);
        for attempt in 0.. {
            let form = candidate(&separator.algebra, attempt, &mut random);
            let minimal = match separator.separate(&form, has_repeats && attempt > 1, context)? {
                Err(minimal) => minimal,
                Ok(rur) => {
                    if options.parametrization {
                        solutions.parametrizations.push(parametrization(
                            &polys,
                            &form,
                            &rur.whole(&polys),
                        ));
                    }
                    found.extend(rur.components(&polys, &[], &[]));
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

    solutions.evidence = evidence(randomised);
    solutions.distinct = found.iter().map(|component| component.profile.degree).sum();
    let mut all = Vec::new();
    for component in found.iter().filter(|_| options.points) {
        all.extend(
            points(&polys, component, context)?
                .into_iter()
                .map(|x| (x, component.profile.multiplicity)),
        );
    }
    all.retain(|(point, _)| conditions.iter().all(|condition| satisfies(condition, point)));
    all.sort_unstable();
    let solution = |(point, multiplicity)| Solution {
        multiplicity,
        real: true,
        location: Location::Modular(point),
        digits: 0,
    };
    solutions.points = all.into_iter().map(solution).collect();
    Ok(solutions)
}

pub(super) fn solve(
    system: &System,
    conditions: &[Condition],
    options: &SolveOptions,
    context: &Context,
) -> Result<Solutions> {
    match system.ring.characteristic {
        p if p < Narrow::LIMIT => {
            solve_in(system, &Narrow::new([p], context.kernel()), conditions, options, context)
        }
        p => solve_in(system, &Wide::<4>::new(p), conditions, options, context),
    }
}
