//! A real point on each connected component of the solutions that satisfy the conditions.
//!
//! Further variables turn the conditions into equations. One is the inverse of all that must not
//! vanish, so each strict condition has one sign on each component.

use super::conditions::Condition;
use super::write::field_name;
use super::{Solution, Solutions, SolveOptions, solve};
use staircase_groebner::BasisOptions;
use staircase_ideals::critical_points;
use staircase_polynomials::{Order, Power, System, Vector};
use staircase_runtime::{Context, Error, Result};
use std::cmp::Ordering;

/// A system whose real solutions project onto those where the weak conditions hold, and no strict
/// one is zero.
fn as_equations(system: &System, conditions: &[String]) -> Result<System> {
    let (mut wider, mut equations, mut nonzero) =
        (system.in_order(Order::Grevlex), Vec::new(), None);
    let mut fresh = |exponent: usize| {
        wider.ring.variables.push(String::new());
        Vector::monomial(Power::single(wider.ring.variables.len() - 1, exponent), 0)
    };
    for text in conditions {
        for condition in Condition::read(text, &system.ring)? {
            let f = Vector::sum(condition.system.vectors());
            match [Ordering::Less, Ordering::Equal, Ordering::Greater]
                .map(|sign| condition.accepts(sign))
            {
                [_, false, _] => nonzero = Some(f.product(&nonzero.unwrap_or_else(Vector::one))),
                [true, true, _] => equations.push(Vector::sum([f, fresh(2)])),
                [_, true, true] => equations.push(Vector::sum([f, fresh(2).negated()])),
                _ => equations.push(f),
            }
        }
    }
    equations.extend(nonzero.map(|f| Vector::sum([f.product(&fresh(1)), Vector::integer(-1)])));
    wider.joined(equations)
}

/// At least one real point on each connected component, so none only if there are none.
pub fn sample(system: &System, options: &SolveOptions, context: &Context) -> Result<Solutions> {
    let field = &system.ring.field;
    if !field.is_rational() {
        return Err(Error::Input(format!(
            "--sample finds real points, so it needs Q and not {}",
            field_name(field)
        )));
    }
    let options =
        &SolveOptions { real: true, points: true, parametrization: false, ..options.clone() };
    let mut solutions = solve(system, options, context)?;
    if solutions.are_infinite() {
        let (wider, count) =
            (as_equations(system, &options.conditions)?, system.ring.variables.len());
        let found = critical_points(
            &wider,
            count,
            &BasisOptions::new(options.seed, options.certify),
            context,
        )?;
        solutions.evidence = solutions.evidence.and(found.evidence);
        for maximal in found.value {
            let own = solve(&maximal, options, context)?;
            solutions.evidence = solutions.evidence.and(own.evidence);
            solutions.points.extend(own.points);
        }
        solutions.points = Solution::sorted(std::mem::take(&mut solutions.points));
    }
    solutions.points.iter_mut().for_each(|point| point.multiplicity = 1);
    Ok(Solutions { is_sample: true, ..solutions })
}
