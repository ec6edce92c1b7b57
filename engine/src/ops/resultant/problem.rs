//! What workers need to evaluate the result at a point.

use super::formula::Formula;
use super::grading::Reduction;
use super::statement::Statement;
use super::sums::{Builder, Sums};
use crate::field::integer::bytes_of;
use crate::interpolate::Scheme;
use crate::kernel::Field;
use crate::poly::Power;
use crate::wire::wire;
use num_bigint::BigInt;

/// The slots are polynomials in the last variable, whose coefficients change only when another
/// variable does.
pub(super) struct Problem {
    pub formula: Formula,
    pub coefficients: Vec<BigInt>,
    /// From `coefficients` and the other variables to those of `inner`.
    pub outer: Sums,
    /// From the last variable, if there is one, to the slots.
    pub inner: Sums,
}

wire!(struct Problem { formula, coefficients, outer, inner } if |problem| {
    let Problem { formula, coefficients, outer, inner } = problem;
    coefficients.len() == outer.terms()
        && outer.polynomials() == inner.terms()
        && formula.entries.iter().all(|entry| (entry.1 as usize) < inner.polynomials())
});

impl Problem {
    /// Takes the slots and the formula out of `statement`.
    pub fn new(statement: &mut Statement, reduction: &Reduction) -> Self {
        let others = reduction.kept.len().saturating_sub(1);
        let split = |monomial: u32| {
            let mut powers = reduction.reduce(statement.monomials.powers(monomial));
            let last = powers.pop_if(|power| power.variable as usize == others);
            (last.map(|power| Power { variable: 0, ..power }), powers)
        };
        let monomials: Vec<_> = (0..statement.monomials.len() as u32).map(split).collect();
        let last = |term: &(u32, BigInt)| monomials[term.0 as usize].0;
        let [mut outer, mut inner] = [others, reduction.kept.len() - others].map(Builder::new);
        let mut coefficients = Vec::new();
        for mut slot in std::mem::take(&mut statement.slots) {
            slot.terms.sort_by_key(last);
            for terms in slot.terms.chunk_by(|a, b| last(a) == last(b)) {
                terms.iter().for_each(|term| outer.add_term(&monomials[term.0 as usize].1));
                outer.end_polynomial();
                inner.add_term(last(&terms[0]).as_slice());
            }
            inner.end_polynomial();
            coefficients.extend(slot.terms.into_iter().map(|term| term.1));
        }
        let entries = std::mem::take(&mut statement.formula.entries);
        let formula = Formula { kind: statement.formula.kind, entries };
        Self { formula, coefficients, outer: outer.sums, inner: inner.sums }
    }

    pub fn variables(&self) -> usize {
        self.outer.variables + self.inner.variables
    }

    /// Whether points are evaluated side by side, in the lanes that the primes leave free.
    pub fn packs<F: Field>(&self, points: usize) -> bool {
        let lanes = F::Packed::LANES / F::LANES;
        lanes > 1 && points >= lanes && !self.formula.kind.is_large()
    }

    /// About the nanoseconds for one point, when `run_length` of them share the outer values.
    pub fn cost_per_point<F: Field>(&self, run_length: f64) -> f64 {
        let slots = self.outer.cost() / run_length + self.inner.cost() + 100.0;
        match self.packs::<F>(usize::MAX) {
            true => (slots + self.formula.kind.cost::<F::Packed>()) / F::Packed::LANES as f64,
            false => slots + self.formula.kind.cost::<F>(),
        }
    }

    /// About the nanoseconds for an image.
    pub fn cost<F: Field>(&self, scheme: &Scheme) -> f64 {
        let point = self.cost_per_point::<F>(scheme.run_length()) + scheme.cost_per_point::<F>();
        point * scheme.points() as f64 + (F::LANES * bytes_of(&self.coefficients)) as f64 / 3.0
    }

    /// About the memory that it takes, and that an evaluation takes.
    pub fn bytes(&self) -> (usize, usize) {
        let values = self.outer.size() + self.inner.size();
        let array = self.formula.kind.length() * if self.formula.kind.is_large() { 24 } else { 96 };
        (
            bytes_of(&self.coefficients) + 8 * (values + self.formula.entries.len()),
            32 * values + array,
        )
    }
}
