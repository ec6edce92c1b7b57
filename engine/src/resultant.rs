//! Resultants, discriminants and determinants.

use crate::{Context, Evidence, Result, ResultantOptions, System};
use staircase_arithmetic::decimal::Spelled;
use staircase_text::find_variables;

/// A resultant, a discriminant or a determinant.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Resultant {
    /// One polynomial in the variables that are left, or in the input's if none is.
    pub polynomial: System,
    pub evidence: Evidence,
    pub(crate) digits: Vec<Spelled>,
}

impl Resultant {
    /// The number of terms, which is 0 if the result is identically zero.
    pub fn terms(&self) -> usize {
        self.polynomial.terms().map(|terms| terms.len()).sum()
    }
}

fn public(found: staircase_resultant::Resultant) -> Resultant {
    Resultant {
        polynomial: System(found.polynomial),
        evidence: found.evidence,
        digits: found.digits,
    }
}

/// The resultant of k + 1 polynomials, or of k forms, in the k `variables`.
///
/// ```
/// use staircase_engine::{Context, ResultantOptions, System, resultant};
///
/// let system: System = "x*y = 1, x^2 + y^2 = 4".parse()?;
/// let found = resultant(&system, &["x"], &ResultantOptions::default(), &Context::new(1)?)?;
/// assert_eq!(found.polynomial.to_string(), "y\n0\ny^4-4*y^2+1\n");
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn resultant(
    system: &System,
    variables: &[&str],
    options: &ResultantOptions,
    context: &Context,
) -> Result<Resultant> {
    let variables = find_variables(system.ring(), variables)?;
    staircase_resultant::resultant(&system.0, &variables, options, context).map(public)
}

/// The sparse resultant of k + 1 polynomials in the k `variables`, up to its sign.
pub fn sparse_resultant(
    system: &System,
    variables: &[u32],
    options: &ResultantOptions,
    context: &Context,
) -> Result<Resultant> {
    staircase_resultant::sparse_resultant(&system.0, variables, options, context).map(public)
}

/// The discriminant of one polynomial with respect to `variable`.
pub fn discriminant(
    system: &System,
    variable: &str,
    options: &ResultantOptions,
    context: &Context,
) -> Result<Resultant> {
    let variables = find_variables(system.ring(), &[variable])?;
    staircase_resultant::discriminant(&system.0, &variables, options, context).map(public)
}

/// The determinant of the square matrix whose rows are the vectors of `system`.
pub fn determinant(
    system: &System,
    options: &ResultantOptions,
    context: &Context,
) -> Result<Resultant> {
    staircase_resultant::determinant(&system.0, options, context).map(public)
}
