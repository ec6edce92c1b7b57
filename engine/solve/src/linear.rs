//! Large linear systems, whose solution is read off their basis. The quotient's tables would take a
//! field for every variable in each monomial.

use super::SolveOptions;
use super::solutions::{Location, Solution, Solutions};
use staircase_arithmetic::numeric::Fraction;
use staircase_groebner::basis::{BasisOptions, groebner_basis};
use staircase_polynomials::{Polynomial, System};
use staircase_runtime::{Context, Result};

/// With fewer, the general route is as quick.
const LEAST_VARIABLES: usize = 64;

pub(super) fn suits(system: &System, options: &SolveOptions) -> bool {
    let mut monomials = system.polynomials.iter().flat_map(|f| &f.monomials);
    system.ring.variables.len() >= LEAST_VARIABLES
        && !system.ring.field.is_symbolic()
        && !options.parametrization
        && options.conditions.is_empty()
        && monomials.all(|&m| system.monomials.degree(m) <= 1)
}

pub(super) fn solve(
    system: &System,
    options: &SolveOptions,
    context: &Context,
) -> Result<Solutions> {
    let found = groebner_basis(system, &BasisOptions::new(options.seed, options.certify), context)?;
    let (basis, field, count) =
        (&found.polynomials, &system.ring.field, system.ring.variables.len());
    let mut is_free = vec![true; count];
    basis
        .leads()
        .flatten()
        .flat_map(|lead| lead.0)
        .for_each(|power| is_free[power.variable as usize] = false);
    let free = (!basis.has_unit()).then(|| Vec::from_iter((0..count).filter(|&at| is_free[at])));
    let mut solutions = Solutions::new(&system.ring, free.clone(), found.evidence);
    if free.is_some_and(|free| free.is_empty()) {
        let value = |f: &Polynomial| match f.monomials.len() {
            1 => Ok(Default::default()),
            _ => {
                let constant = f.fraction(1, field);
                field.fraction(-constant.numerator, constant.denominator)
            }
        };
        let point = basis.polynomials.iter().rev().map(value).collect::<Result<Vec<_>>>()?;
        let location = match field.is_rational() {
            true => Location::Rational(
                point
                    .into_iter()
                    .map(|x| {
                        Fraction::new(
                            x.numerator.into_lead(),
                            x.denominator.into_lead().into_parts().1,
                        )
                    })
                    .collect(),
            ),
            false => Location::Finite(field.clone(), point),
        };
        (solutions.degree, solutions.distinct) = (1, 1);
        solutions.points.extend(options.points.then_some(Solution {
            multiplicity: 1,
            real: true,
            location,
            digits: options.digits,
            bits: Solution::bits_for(options.digits),
        }));
    }
    Ok(solutions)
}
