//! Resultants, discriminants and determinants, by evaluation and interpolation.
//!
//! The variables that are not eliminated are the *parameters*. The result is a formula in *slots*:
//! the coefficients with respect to the eliminated variables, or the entries of the matrix. A slot
//! is a polynomial in the parameters. The formula is evaluated at points modulo primes,
//! interpolated, and lifted to the integers.
//!
//! `formulation` finds the slots and the `formula`, with `macaulay` for three polynomials or more,
//! and `canny_emiris` for a sparse resultant.
//! `bounds` bounds the result, and `grading` removes the parameters that homogeneity determines.
//! `black_box` compiles the slots into straight-line programs (`program`), which `sample`
//! evaluates. `interpolator` drives the rest: it chooses dense or `sparse` interpolation
//! (`interpolate`), has `images` share out the work, lifts a `candidate` and checks it.
//! `dixon` shortens the lifting
//! of an integer determinant, and `assemble` builds the polynomial. Sparse inputs first go to
//! `direct` and its `minors`, for a part of the time that all this would take.
//!
//! All that is over Q or a finite field (`image_field`). `symbols` takes number fields and rational
//! functions there, and `extension` chooses the way for GF(p^k).

mod assemble;
mod black_box;
mod bounds;
mod candidate;
mod canny_emiris;
mod direct;
mod dixon;
mod extension;
mod formula;
mod formulation;
mod grading;
mod image_field;
mod images;
mod interpolate;
mod interpolator;
mod macaulay;
mod minors;
mod program;
mod sample;
mod sparse;
mod symbols;

use direct::Direct;
use dixon::DixonLifting;
use formulation::{Formulate, Formulation};
use images::{Evaluation, Interpolation};
use interpolator::Interpolator;
use staircase_arithmetic::decimal::Spelled;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::{Batch, Huge, Long, Narrow, Tiny, Wide};
use staircase_arithmetic::symbolic;
use staircase_polynomials::System;
use staircase_runtime::Evidence;
use staircase_runtime::task::{Catalogue, Kind};
use staircase_runtime::{Context, Result};
use symbols::Flattened;

pub static TASKS: Catalogue = Catalogue {
    own: &[
        Kind::of::<Evaluation<Batch>>(),
        Kind::of::<Evaluation<Narrow>>(),
        Kind::of::<Evaluation<Wide<4>>>(),
        Kind::of::<Evaluation<Tiny>>(),
        Kind::of::<Evaluation<Long>>(),
        Kind::of::<Evaluation<Huge>>(),
        Kind::of::<Interpolation<Batch>>(),
        Kind::of::<Interpolation<Narrow>>(),
        Kind::of::<Interpolation<Wide<4>>>(),
        Kind::of::<Interpolation<Tiny>>(),
        Kind::of::<Interpolation<Long>>(),
        Kind::of::<Interpolation<Huge>>(),
        Kind::of::<DixonLifting>(),
    ],
    used: &[&staircase_arithmetic::TASKS],
};

/// How to compute a resultant, a discriminant or a determinant.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ResultantOptions {
    /// The seed of every random choice. The bound behind `Evidence::Checked` holds for a seed
    /// that is drawn at random, as the default is.
    pub seed: u64,
    /// End in `Evidence::Proved` or in an error.
    pub certify: bool,
    /// The result is only to be printed, so it may be given as `Resultant::digits`.
    #[doc(hidden)]
    pub spells: bool,
}

impl Default for ResultantOptions {
    fn default() -> Self {
        Self { seed: Random::fresh_seed(), certify: false, spells: false }
    }
}

/// A resultant, a discriminant or a determinant.
#[derive(Clone, Debug)]
pub struct Resultant {
    /// One polynomial in the variables that are left, or in the input's if none is.
    pub polynomial: System,
    pub evidence: Evidence,
    /// If there are any, these are the coefficients, and `polynomial` has 1 for each.
    pub digits: Vec<Spelled>,
}

/// The resultant of k + 1 polynomials, or of k forms, in the k `variables`.
pub fn resultant(
    system: &System,
    variables: &[u32],
    options: &ResultantOptions,
    context: &Context,
) -> Result<Resultant> {
    compute(system, &|system| Formulation::resultant(system, variables), options, context)
}

/// The sparse resultant of k + 1 polynomials in the k `variables`, up to its sign.
pub fn sparse_resultant(
    system: &System,
    variables: &[u32],
    options: &ResultantOptions,
    context: &Context,
) -> Result<Resultant> {
    compute(
        system,
        &|system| Formulation::sparse_resultant(system, variables, context),
        options,
        context,
    )
}

/// The discriminant of one polynomial with respect to the one of `variables`.
pub fn discriminant(
    system: &System,
    variables: &[u32],
    options: &ResultantOptions,
    context: &Context,
) -> Result<Resultant> {
    compute(system, &|system| Formulation::discriminant(system, variables), options, context)
}

/// The determinant of the square matrix whose rows are the vectors of `system`.
pub fn determinant(
    system: &System,
    options: &ResultantOptions,
    context: &Context,
) -> Result<Resultant> {
    compute(system, &Formulation::determinant, options, context)
}

fn compute(
    system: &System,
    formulate: Formulate,
    options: &ResultantOptions,
    context: &Context,
) -> Result<Resultant> {
    system.ring.require_global("this operation")?;
    context.install(|| match system.ring.field.kind() {
        symbolic::Kind::Finite(galois) if galois.degree() > 1 => {
            extension::compute(system, galois, formulate, options, context)
        }
        symbolic::Kind::Number | symbolic::Kind::Parametric => {
            Flattened::new(system, formulate, options, context)?.run(options.seed, context)
        }
        _ => {
            let formulation = formulate(system)?;
            let direct = Direct::new(&formulation, context);
            let mut interpolator = Interpolator::new(formulation, options.certify, context)?;
            if let Some((mut direct, problem)) = direct
                && let Some(terms) = direct.solve(problem, interpolator.direct_budget())
            {
                context.stage("route: exact arithmetic on the entries");
                let polynomial = direct.system(
                    terms,
                    &interpolator.denominator,
                    System::empty(interpolator.ring),
                );
                return Ok(Resultant {
                    polynomial,
                    evidence: Evidence::Proved,
                    digits: Vec::new(),
                });
            }
            interpolator.spells = options.spells;
            interpolator.run(options.seed, context)
        }
    })
}
