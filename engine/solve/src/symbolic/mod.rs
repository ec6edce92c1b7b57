//! The solutions over a number field or with parameters: their dimension, their number and their
//! RUR, but no points.
//!
//! A *place* maps the field to a finite one. One place teaches the counts and a trace, which
//! `replay` repeats at others until the RUR is recovered. A fresh place checks all of it, and
//! `certify` can prove it.

mod certify;
mod replay;

pub(super) use replay::SymbolicRur;

use super::components::Quotient;
use super::parametrization::Parametrization;
use super::separation::{Outcome, Separation, coefficient, linear_terms, search, with_form};
use super::{Solutions, SolveOptions};
use num_bigint::BigUint;
use replay::Counts;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::Field;
use staircase_arithmetic::symbolic::{Fraction, Ground, Place, Symbolic, recover};
use staircase_arithmetic::univariate::Polys;
use staircase_arithmetic::with_large_field;
use staircase_groebner::basis::{Seeds, first_lucky};
use staircase_groebner::f4::{HeadStart, Settings};
use staircase_groebner::quotient::combination;
use staircase_polynomials::{Coefficients, Power, System, Terms};
use staircase_runtime::task::checkpoint;
use staircase_runtime::wire::{Encoder, wire};
use staircase_runtime::{Context, Evidence, Result};

const INSEPARABLE: &str = "there is no parametrisation, as the solutions are inseparable over this \
                           field: they need p-th roots that it does not have";

/// What one place says.
struct Lesson {
    /// `None` if there is no solution.
    free: Option<Vec<usize>>,
    /// If the solutions are finite: the separating form's weights, and the way to the RUR.
    finite: Option<(Vec<i64>, SymbolicRur)>,
}

wire!(struct Lesson { free, finite });

/// `None` if the place seems unlucky.
fn learn<F: Field>(
    system: &System,
    (place, field): (&Place, &F),
    seed: u64,
    context: &Context,
) -> Result<Option<Lesson>> {
    let (kernel, mut head_start) = (context.kernel(), HeadStart::none(context));
    let mut quotient = |system: &System| {
        let Some(image) = system.at(place, kernel) else { return Ok(None) };
        Quotient::new(&image, field, Settings::random(seed), Some(&mut head_start), context)
            .map(Some)
    };
    let element = |form: &[i64]| {
        let weights: Vec<_> = form.iter().map(|&w| coefficient(&system.ring.field, w)).collect();
        let codes = place.codes(&Vec::from_iter(&weights), kernel).unwrap_or_default();
        combination::<F>(&Vec::from_iter(codes.iter().map(|code| field.element(code))))
    };
    let Separation { form, rur, generated } =
        match search(system, &mut quotient, &element, context)? {
            Outcome::Finite(separation) => *separation,
            Outcome::NotFinite(free) => return Ok(Some(Lesson { free, finite: None })),
            Outcome::Unlucky => return Ok(None),
        };
    let (system, f4_trace) = match generated {
        Some((system, algebra)) => {
            let trace = algebra.into_trace(&[system.ring.variables.len() - 1], context)?;
            (system, Some(trace))
        }
        None => (with_form(system, &form), None),
    };
    let counts = Counts::new(&Polys { field, kernel }, &rur).0;
    let rur = SymbolicRur { system, variables: form.len(), f4_trace, counts };
    Ok(Some(Lesson { free: Some(Vec::new()), finite: Some((form, rur)) }))
}

/// The codes of the RUR's coefficients in `image`, by a run of its own. `None` unless it has the
/// counts that were learned.
fn codes_in<F: Field>(
    (image, field): (&System, &F),
    rur: &SymbolicRur,
    seed: u64,
    context: &Context,
) -> Result<Option<Vec<BigUint>>> {
    let vectors = rur.by_a_run(image, field, seed, context)?;
    Ok(vectors.map(|vectors| vectors.concat().into_iter().map(|c| field.code(c)).collect()))
}

/// The free variables of a system over a finite field, and the dimension of its quotient if that
/// is finite.
fn measure(
    image: &System,
    place: &Place,
    settings: Settings,
    context: &Context,
) -> Result<(Option<Vec<usize>>, usize)> {
    with_large_field!(&place.galois, context.kernel(), |field| {
        Ok(match Quotient::new(image, field, settings, None, context)? {
            Quotient::Finite(algebra) => (Some(Vec::new()), algebra.staircase.len()),
            Quotient::NotZeroDimensional { free, .. } => (free, 0),
        })
    })
}

/// The q-th root of an element of GF(p)(t, ...), where q is a power of p. Only powers of the
/// parameters change, as each element of GF(p) is its own root.
fn root(fraction: Fraction, q: u32) -> Option<Fraction> {
    let root = |f: Symbolic| f.with_exponents(|_, e| e.is_multiple_of(q).then_some(e / q));
    Some(Fraction {
        numerator: root(fraction.numerator)?,
        denominator: root(fraction.denominator)?,
    })
}

/// The RUR, from the outputs of `SymbolicRur`. `None` if its coefficients are not in the field.
fn parametrization(
    ground: &Ground,
    form: &[i64],
    vectors: Vec<Vec<Fraction>>,
    twist: u32,
) -> Result<Option<Parametrization>> {
    let roots = |vector: Vec<Fraction>| vector.into_iter().map(|c| root(c, twist)).collect();
    let Some(mut vectors) = vectors.into_iter().map(roots).collect::<Option<Vec<Vec<_>>>>() else {
        return Ok(None);
    };
    vectors[0].push(Fraction::one());
    let term = |(exponent, c): (usize, &Fraction)| {
        let factor = Symbolic::from(num_bigint::BigInt::from(exponent));
        ground.fraction(&c.numerator * &factor, c.denominator.clone())
    };
    let derivative = vectors[0].iter().enumerate().skip(1).map(term).collect::<Result<_>>()?;
    vectors.insert(1, derivative);
    let in_t = |f: Vec<Fraction>| -> Terms {
        let present = f.into_iter().enumerate().rev().filter(|(_, c)| !c.is_zero());
        let (monomials, fractions) = present.map(|(e, c)| (Power::single(0, e), c)).unzip();
        (monomials, Coefficients::from_fractions(ground, fractions))
    };
    let polynomials = vectors.into_iter().map(in_t).collect();
    Ok(Some(Parametrization { form: linear_terms(ground, form), polynomials }))
}

/// The solutions, if a fresh place agrees with the lesson and with what is recovered from it. They
/// have the RUR if it `is_wanted` and exists.
fn recover_and_confirm(
    system: &System,
    Lesson { free, finite }: Lesson,
    is_wanted: bool,
    seeds: &Seeds,
    context: &Context,
) -> Result<Option<Solutions>> {
    let (kernel, ground) = (context.kernel(), &system.ring.field);
    let mut solutions = Solutions::new(&system.ring, free.clone(), Evidence::Checked);
    let mut random = Random::new(seeds.check);
    context.phase("checking");
    let Some((form, rur)) = finite else {
        let (place, image) = system.random_image(64, &mut random, kernel)?;
        let found = measure(&image, &place, Settings::random(seeds.check), context)?;
        return Ok((found.0 == free).then_some(solutions));
    };
    // This comes first, since a wrong count would waste the recovery.
    let (place, image) = rur.system.random_image(64, &mut random, kernel)?;
    let expected = with_large_field!(&place.galois, kernel, |field| {
        codes_in((&image, field), &rur, seeds.check, context)?
    });
    let Counts { degree, distinct, twist } = rur.counts;
    (solutions.degree, solutions.distinct) = (degree, distinct);
    if expected.is_none() || !is_wanted {
        return Ok(expected.map(|_| solutions));
    }
    context.phase("parametrising");
    let Some(vectors) = recover(rur, ground, seeds.replay, context)? else { return Ok(None) };
    if place.codes(&Vec::from_iter(vectors.iter().flatten()), kernel) != expected {
        return Ok(None);
    }
    solutions.parametrizations.extend(parametrization(ground, &form, vectors, twist)?);
    solutions.omission = solutions.parametrizations.is_empty().then_some(INSEPARABLE);
    Ok(Some(solutions))
}

pub(super) fn solve(
    system: &System,
    options: &SolveOptions,
    context: &Context,
) -> Result<Solutions> {
    let (kernel, is_wanted) = (context.kernel(), options.parametrization || options.certify);
    let mut solutions = first_lucky(("result", options.seed), context, |seeds, context| {
        context.phase("learning");
        let inputs = |out: &mut Encoder| {
            out.put(system);
            out.put(&seeds.learning);
        };
        let lesson = checkpoint(context, "rur at a place", &inputs, || {
            let (place, _) = system.random_image(31, &mut Random::new(seeds.learning), kernel)?;
            with_large_field!(&place.galois, kernel, |field| {
                learn(system, (&place, field), seeds.learning, context)
            })
        })?;
        let found = lesson.map(|it| recover_and_confirm(system, it, is_wanted, &seeds, context));
        Ok(found.transpose()?.flatten())
    })?;
    if options.certify {
        context.phase("proving");
        certify::prove(system, &solutions, options.seed, context)?;
        solutions.evidence = Evidence::Proved;
    }
    if !options.parametrization {
        (solutions.parametrizations, solutions.omission) = Default::default();
    }
    Ok(solutions)
}
