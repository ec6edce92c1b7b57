//! Evaluates the black box at consecutive points of a scheme.

use super::black_box::BlackBox;
use super::image_field::ImageField;
use crate::interpolate::Scheme;
use staircase_arithmetic::kernel::Field;
use staircase_runtime::{Context, Error, Result};
use std::ops::Range;

/// The values at the next `count` points. Their denominators are inverted together at the end.
fn values<F: ImageField>(
    black_box: &BlackBox,
    field: &F,
    count: usize,
    next_point: &mut dyn FnMut(&mut Vec<F::Value>),
    context: &Context,
) -> Result<Vec<F::Value>> {
    let BlackBox { formula, coefficients, outer, inner } = black_box;
    let coefficients = field.coefficients(coefficients);
    let [mut inner_coefficients, mut slots] =
        [outer, inner].map(|program| vec![F::Value::default(); program.polynomials()]);
    let [mut point, mut earlier, mut registers, mut numerators, mut denominators] =
        Default::default();
    for index in 0..count {
        context.check_cancelled()?;
        next_point(&mut point);
        let (others, last) = point.split_at(outer.variables);
        if index == 0 || others != earlier {
            outer.evaluate(field, others, &coefficients, &mut registers, &mut inner_coefficients);
            others.clone_into(&mut earlier);
        }
        inner.evaluate(field, last, &inner_coefficients, &mut registers, &mut slots);
        let [numerator, denominator] = formula.apply(field, &slots, context)?;
        numerators.push(numerator);
        denominators.push(denominator);
    }
    let no_inverse = || Error::Failed("internal error: a formula divided by zero".into());
    field.multiply_each(&mut numerators, &field.inverses(&denominators).ok_or_else(no_inverse)?);
    Ok(numerators)
}

/// The values at the points in `range`. With a single prime, several points may share the lanes.
pub(super) fn sample<F: ImageField>(
    black_box: &BlackBox,
    scheme: &Scheme,
    field: &F,
    range: Range<usize>,
    context: &Context,
) -> Result<Vec<F::Value>> {
    let (mut next_point, count) = (scheme.points_from(field, range.start)?, range.len());
    if !black_box.packs::<F>(count) || field.size() == 2 {
        return values(black_box, field, count, &mut next_point, context);
    }
    let (packed, lanes) = (field.packed(), F::Packed::LANES);
    let (mut points, mut left) = (vec![Vec::new(); lanes], count);
    // The last group repeats some points of the one before.
    let mut next_group =
        |group: &mut Vec<_>| {
            points.iter_mut().take(left).for_each(&mut next_point);
            left = left.saturating_sub(lanes);
            group.clear();
            group.extend((0..black_box.variables()).map(|variable| {
                F::Packed::from_lanes(|lane| F::in_lane(points[lane][variable], 0))
            }));
        };
    let groups = values(black_box, &packed, count.div_ceil(lanes), &mut next_group, context)?;
    Ok((0..count)
        .map(|i| F::from_lanes(|_| F::Packed::in_lane(groups[i / lanes], i % lanes)))
        .collect())
}
