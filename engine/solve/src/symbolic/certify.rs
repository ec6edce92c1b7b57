//! A proof of the counts and the RUR over a number field or with parameters, from proved bases.
//!
//! The system's basis gives the dimension and the degree. The RUR's polynomial is square-free, as
//! it was so at the place of the check, so the RUR is a radical ideal with a point for each root.
//! All those points are solutions if adding the system leaves as many. They are all the solutions
//! if they are as many as the degree, and otherwise by Rabinowitsch's trick.

use super::measure;
use crate::Solutions;
use staircase_arithmetic::field::random::Random;
use staircase_groebner::basis::{BasisOptions, groebner_basis};
use staircase_groebner::f4::Settings;
use staircase_polynomials::{Power, System, Vector};
use staircase_runtime::{Context, Error, Result};

/// Fails unless `claim` is true. It must have its parametrisation, if there is one.
pub(super) fn prove(
    system: &System,
    claim: &Solutions,
    seed: u64,
    context: &Context,
) -> Result<()> {
    let require = |holds: bool| holds.then_some(()).ok_or_else(crate::certify::failure);
    // A monic basis stays a basis, with the same leading monomials, at a place with no pole.
    let proved = |system: &System| {
        let basis = groebner_basis(system, &BasisOptions::new(seed, true), context)?.polynomials;
        let (place, image) = basis.random_image(31, &mut Random::new(seed), context.kernel())?;
        measure(&image, &place, Settings::default(), context)
    };
    let (free, degree) = proved(system)?;
    let found = Solutions::new(&system.ring, free, claim.evidence);
    require((&found.free_variables, degree) == (&claim.free_variables, claim.degree))?;
    let Some(parametrization) = claim.parametrizations.first() else {
        return claim.omission.map_or(Ok(()), |why| {
            Err(Error::Input(format!("--certify cannot prove the count of solutions: {why}")))
        });
    };

    context.stage("proving the parametrisation");
    let t = system.ring.variables.len();
    let (definition, equations) = parametrization.equations(&system.ring);
    let with_t = system.with_variable().joined([definition])?;
    require(proved(&with_t.joined(equations.clone())?)?.1 == claim.distinct)?;
    if claim.distinct < claim.degree {
        context.stage("proving that there are no other solutions");
        let [y, one] = [1, 0].map(|exponent| Vector::monomial(Power::single(t + 1, exponent), 0));
        for equation in equations {
            let inequation = Vector::sum([equation.product(&y), one.clone().negated()]);
            require(proved(&with_t.with_variable().joined([inequation])?)?.0.is_none())?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{SolveOptions, solve};

    #[test]
    fn the_proof_rejects_the_solutions_of_another_system() {
        let context = Context::new(1).unwrap();
        let read = |text: &str| staircase_text::parse(&format!("x,y\n0, a\n{text}")).unwrap();
        let options = SolveOptions { seed: 1, parametrization: true, ..Default::default() };
        for (text, claimed, holds) in [
            ("x-a*y, y^2-a", "x-a*y, y^2-a", true),
            ("x-a*y, y^2-a", "x+a*y, y^2-a", false),
            ("x-a, (y-a)^2", "x-a, (y-a)^2", true),
            ("x-a, (y-a)*(y-1)", "x-a, (y-a)^2", false),
            ("x-a, (y-a)^3", "x-a, (y-a)^2", false),
            ("x-a", "x-a, x", false),
        ] {
            let claim = solve(&read(claimed), &options, &context).unwrap();
            assert_eq!(prove(&read(text), &claim, 1, &context).is_ok(), holds, "{text}: {claimed}");
        }
    }
}
