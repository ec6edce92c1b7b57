//! The result's values at a run of points.

use super::problem::Problem;
use crate::interpolate::Scheme;
use crate::kernel::{Arithmetic, Field};
use crate::{Context, Error, Result};
use std::ops::Range;

fn values<F: Field>(
    problem: &Problem,
    field: &F,
    count: usize,
    next_point: &mut dyn FnMut(&mut Vec<F::Value>),
    context: &Context,
) -> Result<Vec<F::Value>> {
    let Problem { formula, coefficients, outer, inner } = problem;
    let coefficients = field.reduce_all(coefficients);
    let [mut between, mut slots] =
        [outer, inner].map(|sums| vec![F::Value::default(); sums.polynomials()]);
    let [mut point, mut earlier, mut registers, mut above, mut below] = Default::default();
    for index in 0..count {
        context.proceed()?;
        next_point(&mut point);
        let (others, last) = point.split_at(outer.variables);
        if index == 0 || others != earlier {
            outer.evaluate(field, others, &coefficients, &mut registers, &mut between);
            others.clone_into(&mut earlier);
        }
        inner.evaluate(field, last, &between, &mut registers, &mut slots);
        let [numerator, denominator] = formula.apply(field, &slots, context)?;
        above.push(numerator);
        below.push(denominator);
    }
    let no_inverse = || Error::Failed("internal error: a formula divided by zero".into());
    field.multiply_each(&mut above, &field.inverses(&below).ok_or_else(no_inverse)?);
    Ok(above)
}

pub(super) fn sample<F: Field>(
    problem: &Problem,
    scheme: &Scheme,
    field: &F,
    range: Range<usize>,
    context: &Context,
) -> Result<Vec<F::Value>> {
    let (mut next_point, count) = (scheme.points_from(field, range.start)?, range.len());
    if !problem.packs::<F>(count) || field.primes().contains(&2) {
        return values(problem, field, count, &mut next_point, context);
    }
    let (packed, lanes) = (field.packed(), F::Packed::LANES);
    let (mut points, mut left) = (vec![Vec::new(); lanes], count);
    // The last group repeats some points of the one before.
    let mut next_group = |group: &mut Vec<_>| {
        points.iter_mut().take(left).for_each(&mut next_point);
        left = left.saturating_sub(lanes);
        group.clear();
        group
            .extend((0..problem.variables()).map(|variable| {
                packed.by_lane(|lane, _| field.residue(points[lane][variable], 0))
            }));
    };
    let groups = values(problem, &packed, count.div_ceil(lanes), &mut next_group, context)?;
    Ok((0..count).map(|i| field.value(|_| packed.residue(groups[i / lanes], i % lanes))).collect())
}
