//! Lazard, "Gröbner bases, Gaussian elimination and resolution of systems of algebraic equations"
//! (1983): standard bases under a local or mixed order, by homogenisation.

use super::types::Basis;
use staircase_polynomials::{Power, System, Vector};
use staircase_runtime::Result;

/// A minimal standard basis of `system`, from the Gröbner basis `found` of its homogenisation. The
/// tails are not reduced, as that need not terminate.
pub(super) fn standard_basis(system: &System, found: Basis) -> Result<Basis> {
    let mut all = found.polynomials.dehomogenised(&system.ring);
    let (positions, mut polynomials) = (all.positions(), std::mem::take(&mut all.polynomials));
    let divides = |a: u32, b: u32| {
        let list = &all.monomials;
        list.component(a) == list.component(b) && Power::divides(list.powers(a), list.powers(b))
    };
    // A divisor comes before its multiples.
    polynomials.sort_by_key(|f| all.monomials.degree(f.monomials[0]));
    let (mut leads, mut kept) = (Vec::new(), Vec::new());
    for f in polynomials {
        let lead = f.monomials[0];
        if !leads.iter().any(|&earlier| divides(earlier, lead)) {
            leads.push(lead);
            // A monomial times a unit generates what the monomial does.
            kept.push(match f.monomials.iter().all(|&m| divides(lead, m)) {
                true => Vector::monomial(
                    all.monomials.powers(lead).to_vec(),
                    all.monomials.component(lead),
                ),
                false => all.vector(&f),
            });
        }
    }
    let mut kept = Vec::from_iter(leads.into_iter().zip(kept));
    kept.sort_by_key(|(lead, _)| positions[*lead as usize]);
    let polynomials = system.with_vectors(kept.into_iter().map(|pair| pair.1))?;
    Ok(Basis { polynomials, ..found })
}
