//! The search for a small linear form that separates the solutions, in the image of a system over
//! an infinite field.

use super::components::{Quotient, Rur, Separator};
use num_bigint::{BigInt, BigUint};
use num_traits::Zero;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::Field;
use staircase_arithmetic::symbolic::{Degrees, Fraction, Ground, Symbolic};
use staircase_arithmetic::univariate::Polys;
use staircase_groebner::f4::Element;
use staircase_groebner::quotient::Algebra;
use staircase_polynomials::{Coefficients, Power, System, Terms};
use staircase_runtime::{Context, Result};

/// The size of a quotient over the degree of a form, from which no generator is expected.
const SHORTFALL: usize = 8;

/// The weights of the next linear form to try as a separating one: the last variable, and then
/// random forms with growing weights. Small ones keep the RUR short. They do not depend on the
/// job's seed, so the output does not either.
pub(super) fn form(variables: usize, attempt: u64) -> Vec<i64> {
    let (mut random, bound) = (Random::new(attempt), 1i64 << attempt.min(28));
    let weight = |variable| match (attempt, variable) {
        (0, _) => i64::from(variable + 1 == variables),
        (_, 0) => 1,
        _ => random.below(2 * bound as u64 + 1) as i64 - bound,
    };
    (0..variables).map(weight).collect()
}

/// The coefficient that a weight stands for, which is zero only for the weight 0. Modulo p the
/// integers are too few, so its digits in base p become a polynomial in the first parameter.
pub(super) fn coefficient(ground: &Ground, weight: i64) -> Fraction {
    let p = ground.characteristic();
    if p.is_zero() {
        return Symbolic::from(BigInt::from(weight)).into();
    }
    let (mut rest, mut terms) = (BigUint::from(weight.unsigned_abs()), Vec::new());
    while !rest.is_zero() {
        let digit = if weight < 0 { (p - &rest % p) % p } else { &rest % p };
        let exponent = terms.len() as u32;
        terms.push((Degrees::from_iter((exponent > 0).then_some(exponent)), digit.into()));
        rest /= p;
    }
    Symbolic::new(terms).into()
}

/// The sum of the weights times the variables.
pub(super) fn linear_terms(ground: &Ground, weights: &[i64]) -> Terms {
    let present = weights.iter().enumerate().filter(|(_, weight)| **weight != 0);
    let (monomials, fractions) =
        present.map(|(v, &w)| (Power::single(v, 1), coefficient(ground, w))).unzip();
    (monomials, Coefficients::from_fractions(ground, fractions))
}

/// The system with a new last variable that equals the form.
pub(super) fn with_form(system: &System, form: &[i64]) -> System {
    system.with_variable().with([linear_terms(&system.ring.field, &[form, &[-1]].concat())])
}

/// A separating form, and its RUR.
pub(super) struct Separation<F: Field> {
    pub form: Vec<i64>,
    /// It has the user's variables alone.
    pub rur: Rur<F>,
    /// If the form generates the quotient: a system whose last variable is the form, and the
    /// quotient by its image.
    pub generated: Option<(System, Algebra<F>)>,
}

pub(super) enum Outcome<F: Field> {
    Finite(Box<Separation<F>>),
    /// As in `Quotient::NotZeroDimensional`.
    NotFinite(Option<Vec<usize>>),
    Unlucky,
}

/// `quotient` gives the quotient by the image of a system, unless it has no image, and `element`
/// gives the image of a form.
pub(super) fn search<F: Field>(
    user: &System,
    quotient: &mut dyn FnMut(&System) -> Result<Option<Quotient<F>>>,
    element: &dyn Fn(&[i64]) -> Element<F::Value>,
    context: &Context,
) -> Result<Outcome<F>> {
    let (variables, mut first) = (user.ring.variables.len(), None);
    let found = |form, mut rur: Rur<F>, generated| {
        rur.cyclic.numerators.truncate(variables);
        Ok(Outcome::Finite(Box::new(Separation { form, rur, generated })))
    };
    for attempt in 0..64 {
        let form = form(variables, attempt);
        let system = if attempt == 0 { user.clone() } else { with_form(user, &form) };
        let algebra = match quotient(&system)? {
            Some(Quotient::Finite(algebra)) => *algebra,
            Some(Quotient::NotZeroDimensional { free, .. }) if attempt == 0 => {
                return Ok(Outcome::NotFinite(free));
            }
            _ => break,
        };
        let (size, last) =
            (algebra.staircase.len(), algebra.variable(system.ring.variables.len() - 1));
        context.stage(format!("{size} solutions; trying the form {form:?} to separate them"));
        let mut separator = Separator::new(algebra);
        let minimal = match separator.separate(&last, false, context)? {
            Ok(rur) => return found(form, rur, Some((system, separator.algebra))),
            Err(minimal) => minimal,
        };
        let plain = first.get_or_insert(separator);
        let polys = Polys { field: &plain.algebra.field, kernel: context.kernel() };
        // With multiple solutions, it may be that no element generates the quotient. So once
        // enough forms have failed, one that merely separates the solutions is sought.
        // A minimal polynomial far below the size says so sooner.
        if (1 << attempt.min(28) >= size.min(64)
            || SHORTFALL * minimal.len() <= size && attempt > 0)
            && polys.square_free_part(&minimal).len() < minimal.len()
        {
            for form in (0..64).map(|attempt| self::form(variables, attempt)) {
                if let Ok(rur) = plain.separate(&element(&form), true, context)? {
                    return found(form, rur, None);
                }
            }
            break;
        }
    }
    Ok(Outcome::Unlucky)
}
