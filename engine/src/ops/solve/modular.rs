//! The solutions modulo a prime.
//!
//! A small field may have no element that separates them. Then the quotient is split along the
//! factors of a minimal polynomial, and each piece gets a parametrisation of its own.

use super::SolveOptions;
use super::components::{Component, Quotient, Separator};
use super::conditions::Condition;
use super::solutions::{Place, Solution, Solutions};
use super::write::Parametrization;
use crate::f4::{Element, Settings};
use crate::field::prime;
use crate::field::random::Random;
use crate::kernel::{Field, Narrow, Wide};
use crate::poly::{Coefficients, Power, System, Terms};
use crate::quotient::{Algebra, Row, linear_form};
use crate::univariate::Polys;
use crate::{Context, Evidence, Result};
use std::cmp::Ordering;

/// The forms that are tried in a small field before the quotient is split.
const TRIES_BEFORE_SPLITTING: u64 = 3;
/// After so many linear forms, any element will do.
const LINEAR_TRIES: u64 = 24;

/// The last variable, and then random elements. They do not depend on the job's seed.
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

fn points<F: Field>(
    polys: &Polys<F>,
    component: &Component<F>,
    context: &Context,
) -> Result<Vec<Vec<u64>>> {
    let (field, slope) = (polys.field, polys.derivative(&component.polynomial));
    let point = |root| {
        let powers = field.powers(root, slope.len().max(component.polynomial.len()));
        let inverse = field.inv(field.dot(&slope, &powers)).unwrap_or_default();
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
    let algebra = match Quotient::new(system, field, settings, false, context)? {
        Quotient::Other { free, randomised } => {
            return Ok(Solutions::new(&system.ring, free, evidence(randomised)));
        }
        Quotient::Finite(algebra) => *algebra,
    };
    let polys = Polys { field, kernel: context.kernel() };
    let mut solutions = Solutions::new(&system.ring, Some(Vec::new()), Evidence::Proved);
    solutions.degree = algebra.staircase.len();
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
                Ok(piece) => {
                    if options.parametrization {
                        solutions.parametrizations.push(parametrization(
                            &polys,
                            &form,
                            &piece.whole(&polys),
                        ));
                    }
                    found.extend(piece.components(&polys, &[], &[]));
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
                    let element = matrix.evaluate(&factor, &Row::Standard(0), context)?;
                    waiting.push(separator.algebra.over(&element, context)?);
                }
                break;
            }
        }
        randomised |= separator.is_randomised();
    }

    solutions.evidence = evidence(randomised);
    solutions.distinct = found.iter().map(|component| component.part.degree).sum();
    let mut all = Vec::new();
    for component in found.iter().filter(|_| options.points) {
        all.extend(
            points(&polys, component, context)?
                .into_iter()
                .map(|x| (x, component.part.multiplicity)),
        );
    }
    all.retain(|(point, _)| conditions.iter().all(|condition| satisfies(condition, point)));
    all.sort_unstable();
    let solution = |(point, multiplicity)| Solution {
        multiplicity,
        real: true,
        place: Place::Modular(point),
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
