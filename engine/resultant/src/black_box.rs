//! The black box of the interpolation: all that a worker needs to evaluate the result at a point.

use super::formula::Formula;
use super::formulation::Formulation;
use super::grading::ParameterMap;
use super::program::{Program, ProgramBuilder};
use crate::interpolate::Scheme;
use num_bigint::BigInt;
use staircase_arithmetic::field::integer::bytes_of;
use staircase_arithmetic::kernel::{Batch, Field};
use staircase_polynomials::Power;
use staircase_runtime::wire::wire;

/// The formula, and its slots as polynomials in the last variable. Consecutive points of a grid
/// mostly differ in that variable alone, and then only `inner` has to run again.
pub(super) struct BlackBox {
    pub formula: Formula,
    pub coefficients: Vec<BigInt>,
    /// From `coefficients` and the other variables to the coefficients of `inner`.
    pub outer: Program,
    /// From the last variable, if there is one, to the slots.
    pub inner: Program,
}

wire!(struct BlackBox { formula, coefficients, outer, inner } if |black_box| {
    let BlackBox { formula, coefficients, outer, inner } = black_box;
    coefficients.len() == outer.terms()
        && outer.polynomials() == inner.terms()
        && formula.entries.iter().all(|entry| (entry.1 as usize) < inner.polynomials())
});

impl BlackBox {
    /// Moves the slots and the formula out of `formulation`.
    pub fn new(formulation: &mut Formulation, parameter_map: &ParameterMap) -> Self {
        let others = parameter_map.kept.len().saturating_sub(1);
        let split = |monomial: u32| {
            let mut powers = parameter_map.compress(formulation.monomials.powers(monomial));
            let last = powers.pop_if(|power| power.variable as usize == others);
            (last.map(|power| Power { variable: 0, ..power }), powers)
        };
        let monomials: Vec<_> = (0..formulation.monomials.len() as u32).map(split).collect();
        let last = |term: &(u32, BigInt)| monomials[term.0 as usize].0;
        let [mut outer, mut inner] =
            [others, parameter_map.kept.len() - others].map(ProgramBuilder::new);
        let mut coefficients = Vec::new();
        for mut slot in std::mem::take(&mut formulation.slots) {
            slot.terms.sort_by_key(last);
            for terms in slot.terms.chunk_by(|a, b| last(a) == last(b)) {
                terms.iter().for_each(|term| outer.add_term(&monomials[term.0 as usize].1));
                outer.end_polynomial();
                inner.add_term(last(&terms[0]).as_slice());
            }
            inner.end_polynomial();
            coefficients.extend(slot.terms.into_iter().map(|term| term.1));
        }
        let entries = std::mem::take(&mut formulation.formula.entries);
        let formula = Formula { kind: formulation.formula.kind, entries };
        Self { formula, coefficients, outer: outer.program, inner: inner.program }
    }

    pub fn variables(&self) -> usize {
        self.outer.variables + self.inner.variables
    }

    /// Whether points are evaluated side by side, in the lanes that the primes leave free.
    pub fn packs<F: Field>(&self, points: usize) -> bool {
        let lanes = F::Packed::LANES / F::LANES;
        lanes > 1 && points >= lanes && !self.formula.kind.is_large()
    }

    /// The estimated nanoseconds for one point, when `run_length` points share the values of
    /// `outer`.
    pub fn cost_per_point<F: Field>(&self, run_length: f64) -> f64 {
        // The costs of a program are those for words.
        let slowdown = (F::PRODUCT_COST / Batch::PRODUCT_COST).max(1.0);
        let slots = slowdown * (self.outer.cost() / run_length + self.inner.cost()) + 100.0;
        match self.packs::<F>(usize::MAX) {
            true => (slots + self.formula.kind.cost::<F::Packed>()) / F::Packed::LANES as f64,
            false => slots + self.formula.kind.cost::<F>(),
        }
    }

    /// The estimated nanoseconds for an image.
    pub fn cost<F: Field>(&self, scheme: &Scheme) -> f64 {
        let point = self.cost_per_point::<F>(scheme.run_length()) + scheme.cost_per_point::<F>();
        point * scheme.points() as f64 + (F::LANES * bytes_of(&self.coefficients)) as f64 / 3.0
    }

    /// Estimates of the memory of the black box itself, and of one evaluation.
    pub fn bytes<F: Field>(&self) -> (usize, usize) {
        let values = self.outer.size() + self.inner.size();
        let array = self.formula.kind.length() * if self.formula.kind.is_large() { 24 } else { 96 };
        (
            bytes_of(&self.coefficients) + 8 * (values + self.formula.entries.len()),
            (32 * values + array) * size_of::<F::Value>().div_ceil(32),
        )
    }
}
