//! Gröbner bases and elimination ideals.

use crate::{BasisOptions, Context, Evidence, Result, System};
use staircase_groebner as groebner;

/// A reduced Gröbner basis.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Basis {
    /// Monic, by increasing leading monomial.
    pub polynomials: System,
    pub evidence: Evidence,
    /// Work was left at `max_degree`, so this may not be the whole basis.
    pub partial: bool,
}

pub(crate) fn public(groebner::Basis { polynomials, evidence, partial }: groebner::Basis) -> Basis {
    Basis { polynomials: System(polynomials), evidence, partial }
}

/// The reduced Gröbner basis of the ideal or module that `system` generates. Under a local order
/// it is a minimal standard basis, whose tails are not reduced.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, System, groebner_basis};
///
/// let system: System = "x^2 + y^2 = 4, x*y = 1".parse()?;
/// let basis = groebner_basis(&system, &BasisOptions::default(), &Context::new(1)?)?;
/// assert!(basis.polynomials.to_string().contains("y^3+x-4*y"));
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn groebner_basis(system: &System, options: &BasisOptions, context: &Context) -> Result<Basis> {
    groebner::basis::groebner_basis(&system.0, options, context).map(public)
}

/// The reduced basis of the members of the ideal or module in which `variables` do not occur.
/// It is in the other variables, ordered as they are in `system`, or in all if none is left.
///
/// ```
/// use staircase_engine::{BasisOptions, Context, System, eliminate};
///
/// let system: System = "x = t^2, y = t^3".parse()?;
/// let curve = eliminate(&system, &["t"], &BasisOptions::default(), &Context::new(1)?)?;
/// assert_eq!(curve.polynomials.to_string(), "x,y\n0\nx^3-y^2\n");
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn eliminate(
    system: &System,
    variables: &[&str],
    options: &BasisOptions,
    context: &Context,
) -> Result<Basis> {
    system.ring().require_global("elimination")?;
    let variables = staircase_text::find_variables(system.ring(), variables)?;
    groebner::eliminate::eliminate(&system.0, &variables, options, context).map(public)
}
