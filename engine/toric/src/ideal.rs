//! The toric ideal of a matrix.

use super::projection::{Projection, unit_pivots_first};
use staircase_arithmetic::symbolic::Ground;
use staircase_groebner::{Basis, BasisOptions, basis::groebner_basis};
use staircase_polynomials::ordered::Scalar;
use staircase_polynomials::{Order, Power, Ring, System, Terms};
use staircase_polytopes::lattice::{Equations, negated};
use staircase_polytopes::{Int, Row};
use staircase_runtime::{Context, Error, Evidence, Result};

fn binomial(vector: &Row, field: &Ground) -> Result<Terms> {
    let monomial = |vector: &Row| {
        let exponent =
            |own: &Int| own.max(&Int::ZERO).small().and_then(|own| i32::try_from(own).ok());
        let exponents: Option<Vec<u32>> =
            vector.iter().map(|own| Some(exponent(own)? as u32)).collect();
        let past =
            || Error::Limit(format!("an exponent is past the limit of {}", Power::MAX_EXPONENT));
        exponents.map(|own| Power::all(&own)).ok_or_else(past)
    };
    let one = Scalar::one(field);
    Ok((
        vec![monomial(vector)?, monomial(&negated(vector))?],
        Scalar::coefficients(vec![one.clone(), one.negated()], field),
    ))
}

/// The reduced basis of the kernel of the monomial map, with a variable of `ring` for each column.
pub fn toric_ideal(
    matrix: &[Row],
    ring: &Ring,
    options: &BasisOptions,
    context: &Context,
) -> Result<Basis> {
    let width = ring.variables.len();
    let order = if ring.order.is_local() { &Order::Grevlex } else { &ring.order };
    let mut lattice = Equations::new(matrix, width).kernel;
    let pivots = unit_pivots_first(&mut lattice, width);
    let mut projection = Projection::new(lattice, &pivots, (order, width), context);
    let mut free = Vec::from_iter((0..width).filter(|column| !pivots.contains(column)));
    let mut may_have_ray = vec![true; width];
    while !free.is_empty() {
        // A coordinate that has a bound keeps it, as the conditions only grow.
        let mut with_ray = |(at, &column): (usize, &usize)| {
            let ray = may_have_ray[column].then(|| projection.ray(column)).flatten();
            may_have_ray[column] = ray.is_some();
            Some((at, Some(ray?)))
        };
        // The last variable goes last, as that lift is a grevlex basis of a homogeneous ideal.
        let changed = |&at: &usize| {
            let count =
                projection.generators.iter().filter(|own| own[free[at]].sign().is_gt()).count();
            (free[at] + 1 == width, count)
        };
        let cheapest = || ((0..free.len()).min_by_key(changed).unwrap_or(0), None);
        let (at, ray) = free.iter().enumerate().find_map(&mut with_ray).unwrap_or_else(cheapest);
        context.stage(format!(
            "lifting x{}: {} generators, {} coordinates left",
            free[at] + 1,
            projection.generators.len(),
            free.len()
        ));
        projection.lift(free.remove(at), ray)?;
    }
    projection.complete(vec![Int::ZERO; width])?;
    let mut binomials: Vec<Terms> = projection
        .generators
        .iter()
        .map(|own| binomial(own, &ring.field))
        .collect::<Result<_>>()?;
    binomials.sort_by_cached_key(|own| ring.sort_key(&own.0[0], 0));
    let polynomials = System::empty(ring.clone()).with(binomials);
    if ring.order.is_local() && !polynomials.is_empty() {
        return groebner_basis(&polynomials, options, context);
    }
    Ok(Basis { polynomials, evidence: Evidence::Proved, partial: false })
}
