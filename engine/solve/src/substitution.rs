//! Solves a system by substitution, where one variable gives the others in turn.
//!
//! The rounds of a cipher have this shape, and so has any system in one variable. The quotient is
//! then the polynomials in that variable modulo one of them, which fast products find in nearly
//! linear time. A grevlex basis would hide the shape, and take quadratic memory and cubic time.

use super::components::Rur;
use staircase_arithmetic::kernel::Field;
use staircase_arithmetic::univariate::{Poly, Polys};
use staircase_groebner::quotient::{Staircase, UnivariateRepresentation};
use staircase_polynomials::{Power, System};
use staircase_runtime::{Context, Result};
use std::collections::VecDeque;

/// Below this degree a basis is as fast, and it prefers the last variable as the separating form.
const LEAST_DEGREE: usize = 100;
/// The most bits that may be set in a monomial's exponents. Evaluation recurses once for each.
const DEEPEST: u32 = 256;

/// The use of one equation.
struct Step {
    equation: usize,
    /// The variable that it gives, and the term that is a multiple of that. Without these, all its
    /// variables are known, and it is a condition on the first.
    gives: Option<(usize, usize)>,
}

/// The variable that gives all the others, and the order in which to use the equations.
fn plan(system: &System) -> Option<(usize, Vec<Step>)> {
    let variables = system.ring.variables.len();
    if system.len() < variables {
        return None;
    }
    let (mut uses, mut counts) = (vec![Vec::new(); variables], vec![0; system.len()]);
    for (equation, f) in system.polynomials.iter().enumerate() {
        for (powers, _) in system.terms(f) {
            let bits: u32 = powers.iter().map(|power| power.exponent.count_ones()).sum();
            (bits <= DEEPEST).then_some(())?;
            for power in powers {
                let uses = &mut uses[power.variable as usize];
                if uses.last() != Some(&equation) {
                    uses.push(equation);
                    counts[equation] += 1;
                }
            }
        }
    }
    let from = |first: usize| {
        let (mut known, mut unknowns, mut steps) = (vec![false; variables], counts.clone(), vec![]);
        let mut used = vec![false; system.len()];
        let mut ready: VecDeque<usize> = (0..system.len()).filter(|&e| counts[e] <= 1).collect();
        let mut given = Some(first);
        loop {
            if let Some(variable) = given.take() {
                known[variable] = true;
                for &equation in &uses[variable] {
                    unknowns[equation] -= 1;
                    // A condition goes first, as it bounds all later degrees.
                    match unknowns[equation] {
                        0 => ready.push_front(equation),
                        1 => ready.push_back(equation),
                        _ => {}
                    }
                }
            }
            let Some(equation) = ready.pop_front() else { break };
            let terms = system.terms(&system.polynomials[equation]).map(|term| term.0).enumerate();
            let mut open = terms.filter(|term| term.1.iter().any(|x| !known[x.variable as usize]));
            let gives = match (open.next(), open.next()) {
                (None, _) => None,
                (Some((term, &[Power { variable, exponent: 1 }])), None) => {
                    Some((variable as usize, term))
                }
                _ => continue,
            };
            if !std::mem::replace(&mut used[equation], true) {
                steps.push(Step { equation, gives });
                given = gives.map(|gives| gives.0);
            }
        }
        (!known.contains(&false)).then_some((first, steps))
    };
    (0..variables).rev().find_map(from)
}

/// The variables as polynomials in the first.
struct Values<'a, F: Field> {
    polys: &'a Polys<'a, F>,
    /// For each variable that is known, its value and the repeated squares of that so far.
    squares: Vec<Vec<Poly<F>>>,
    /// The gcd of the conditions so far, which is zero at first.
    modulus: Poly<F>,
    context: &'a Context,
}

impl<F: Field> Values<'_, F> {
    fn degree(&self, variable: u32) -> usize {
        self.squares[variable as usize][0].len().saturating_sub(1)
    }

    /// A bound on the degree of a monomial's value.
    fn bound(&self, powers: &[Power]) -> usize {
        let degrees =
            powers.iter().map(|x| self.degree(x.variable).saturating_mul(x.exponent as _));
        self.modulus.len().checked_sub(1).unwrap_or_else(|| degrees.fold(0, usize::saturating_add))
    }

    /// Minus the sum of the terms. They are halved by the highest bit of an exponent, so that the
    /// products are few and balanced.
    fn negated_sum(&mut self, mut terms: Vec<(Vec<Power>, F::Value)>) -> Result<Poly<F>> {
        let (polys, mut positive) = (self.polys, Vec::new());
        loop {
            self.context.check_cancelled()?;
            let powers = terms.iter().flat_map(|term| &term.0);
            let top = powers.max_by_key(|x| (self.degree(x.variable), x.variable, x.exponent));
            let Some(&Power { variable, exponent }) = top else { break };
            let bit = exponent.ilog2();
            let is_high = |x: &Power| x.variable == variable && x.exponent >> bit > 0;
            let mut high: Vec<_>;
            (high, terms) = terms.into_iter().partition(|term| term.0.iter().any(is_high));
            for (powers, _) in &mut high {
                powers.iter_mut().filter(|x| is_high(x)).for_each(|x| x.exponent -= 1 << bit);
                powers.retain(|x| x.exponent > 0);
            }
            let high = self.negated_sum(high)?;
            let squares = &mut self.squares[variable as usize];
            for last in squares.len() - 1..bit as usize {
                squares.push(polys.product_modulo(&squares[last], &squares[last], &self.modulus));
            }
            let product = polys.product_modulo(&high, &squares[bit as usize], &self.modulus);
            positive = polys.difference(positive, &product);
        }
        let constant = polys.difference(Vec::new(), &Vec::from_iter(terms.first().map(|t| t.1)));
        Ok(polys.difference(constant, &positive))
    }
}

/// The variable that generates the quotient, and its RUR, whose polynomial is 1 if there is no
/// solution. `None` if the system is better left to a basis.
pub(super) fn represent<F: Field>(
    system: &System,
    polys: &Polys<F>,
    context: &Context,
) -> Result<Option<(usize, Rur<F>)>> {
    let Some((first, steps)) = plan(system) else { return Ok(None) };
    context.stage(format!("substituting, from {}", system.ring.variables[first]));
    let (field, mut highest) = (polys.field, 0);
    let squares = vec![Vec::new(); system.ring.variables.len()];
    let mut values = Values { polys, squares, modulus: Vec::new(), context };
    values.squares[first].push(vec![F::Value::default(), field.one()]);
    for Step { equation, gives } in steps {
        let f = &system.polynomials[equation];
        let terms = system.terms(f).enumerate();
        let mut terms: Vec<_> = terms.map(|(at, t)| (t.0.to_vec(), f.value(at, field))).collect();
        let gives = gives.map(|(variable, term)| (variable, terms.swap_remove(term).1));
        highest = terms.iter().map(|term| values.bound(&term.0)).fold(highest, usize::max);
        if highest > Staircase::LARGEST {
            return Ok(None);
        }
        let mut value = values.negated_sum(terms)?;
        match gives {
            Some((variable, factor)) => {
                field.scale(&mut value, field.inv(factor).unwrap_or_default());
                values.squares[variable].push(value);
            }
            None => values.modulus = polys.gcd(&values.modulus, &value),
        }
    }
    let Values { squares, modulus, .. } = values;
    if highest < LEAST_DEGREE || modulus.is_empty() {
        return Ok(None);
    }
    let reduced = |mut squares: Vec<Poly<F>>| polys.remainder(squares.swap_remove(0), &modulus);
    let (numerators, denominator) = (squares.into_iter().map(reduced).collect(), vec![field.one()]);
    Ok(Some((first, UnivariateRepresentation { minimal: modulus, numerators, denominator }.into())))
}
