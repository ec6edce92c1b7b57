//! An exact test of whether a given list is a Gröbner basis of a given ideal or module.
//!
//! Buchberger's criterion cannot show that the list lies in the ideal. So a proved basis of the
//! ideal is computed. The list must reduce to zero by it, and its leading monomials must divide
//! those of that basis.

use super::Found;
use super::computation::{Computation, in_one_module, leads_of};
use staircase_groebner::BasisOptions;
use staircase_groebner::f4::BuchbergerCheck;
use staircase_polynomials::{Monomial, Power, System, Vector};
use staircase_runtime::{Context, Result};
use staircase_text::to_text;

/// Whether a list is a Gröbner basis of an ideal or module.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is the reduced basis, up to the order and the scaling of its elements.
    Reduced,
    /// It is a Gröbner basis, or a standard basis, with more elements or terms than that.
    Unreduced,
    /// It is none, for this reason.
    Invalid(String),
}

/// Decides whether `b` is a Gröbner basis of `a`, in the order of `a`. The verdict is proved.
pub fn verify(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Verdict>> {
    let [a, b] = in_one_module(a, b)?;
    let mut options = options.clone();
    options.certify = true;
    Computation::run(&options, context, |computation| computation.verify(&a, &b.sorted()))
}

fn divides(a: &Monomial, b: &Monomial) -> bool {
    a.1 == b.1 && Power::divides(&a.0, &b.0)
}

impl Computation<'_> {
    /// The index of the first element of `list` that `basis` does not reduce to zero. Over Q it is
    /// found by bisection, as the exact check answers for a whole list.
    fn first_outside(&self, basis: &System, list: &System) -> Result<Option<usize>> {
        if basis.ring.order.is_local() {
            return Ok(self.members(basis, list)?.iter().position(|&is_member| !is_member));
        } else if !basis.ring.field.is_rational() {
            let forms = self.normal_forms(basis, list)?.polynomials;
            return Ok(forms.iter().position(|form| !form.monomials.is_empty()));
        }
        let are_members = |range: std::ops::Range<usize>| {
            let part = System {
                polynomials: list.polynomials[range].to_vec(),
                ..list.without_polynomials()
            };
            BuchbergerCheck::new(&part, basis, self.context)?
                .without_pairs()
                .holds_exactly(self.context)
        };
        let mut range = 0..list.len();
        if are_members(range.clone())? {
            return Ok(None);
        }
        while range.len() > 1 {
            let middle = range.start + range.len() / 2;
            range = if are_members(range.start..middle)? {
                middle..range.end
            } else {
                range.start..middle
            };
        }
        Ok(Some(range.start))
    }

    fn verify(&self, system: &System, claimed: &System) -> Result<Verdict> {
        let kind = if system.rank.is_some() { "module" } else { "ideal" };
        let basis = self.basis(system)?;
        if let Some(index) = self.first_outside(&basis, claimed)? {
            return Ok(Verdict::Invalid(format!("element {} is not in the {kind}", index + 1)));
        }
        let (wanted, leads) = (leads_of(&basis), leads_of(claimed));
        let Some(missing) = wanted.iter().find(|lead| !leads.iter().any(|own| divides(own, lead)))
        else {
            let supports = |list: &System| {
                let support =
                    |f: Vector| f.terms.into_iter().map(|term| term.0).collect::<Vec<_>>();
                let mut supports: Vec<_> =
                    list.vectors().map(support).filter(|s| !s.is_empty()).collect();
                supports.sort_unstable();
                supports
            };
            let is_reduced = supports(&basis) == supports(claimed);
            return Ok(if is_reduced { Verdict::Reduced } else { Verdict::Unreduced });
        };
        if let Some(index) = self.first_outside(&self.basis(claimed)?, system)? {
            let number = index + 1;
            return Ok(Verdict::Invalid(format!(
                "it generates a smaller {kind}, which lacks generator {number}"
            )));
        }
        let monomial = [Vector::monomial(missing.0.clone(), missing.1)];
        let text = to_text(&System::from_vectors(system.ring.clone(), system.rank, monomial)?);
        Ok(Verdict::Invalid(format!(
            "it generates the {kind}, but none of its leading monomials divides {}, which leads a member",
            text.lines().last().unwrap_or_default()
        )))
    }
}
