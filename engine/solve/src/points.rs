//! From exact components to a sorted list of solutions, each in an enclosure that holds no other.

use super::SolveOptions;
use super::conditions::Condition;
use super::exact::ExactComponent;
use super::refinement::{Refinement, RefinementInput};
use super::solutions::{Location, Solution};
use num_bigint::BigInt;
use num_traits::Zero;
use staircase_arithmetic::numeric::{
    Ball, Fraction, Horner, isolate_all, isolate_real, remove_rational_roots,
};
use staircase_polynomials::System;
use staircase_runtime::task::{Pace, Task, run_in_order};
use staircase_runtime::wire::Shared;
use staircase_runtime::{Context, Error, Result};

/// The size of a refinement task, in products of machine words, roughly. Smaller tasks share out
/// better, and cost more to send.
const TASK_COST: usize = 1 << 26;
/// The fewest of those products that a worker gets for each byte that it fetches.
const PRODUCTS_PER_BYTE: usize = 80;
/// Two enclosures that still meet at so many bits hold the same point, which is a fault.
const MOST_BITS: u32 = 1 << 25;

/// The root of a component's polynomial that a solution comes from.
enum Root {
    /// A rational root, given by the exact coordinates of its solution.
    Rational(Vec<Fraction>),
    /// A ball that holds this root and no other. It stands for the conjugate too.
    Isolated(Ball),
}

/// A solution whose coordinates are being refined.
struct Approximation {
    component: usize,
    origin: Root,
    /// The accuracy that is wanted of `point`.
    bits: u32,
    /// Empty while it is still to be computed.
    point: Vec<Ball>,
}

impl Approximation {
    fn is_real(&self) -> bool {
        !matches!(&self.origin, Root::Isolated(region) if !region.im.is_zero())
    }

    /// Its point, and the conjugate if that is another.
    fn points(&self) -> impl Iterator<Item = Vec<Ball>> {
        let conjugate = (!self.is_real()).then(|| self.point.iter().map(Ball::conjugate).collect());
        std::iter::once(self.point.clone()).chain(conjugate)
    }
}

/// Computes each empty `point`: here for a rational root, and otherwise in tasks.
fn refine_missing(
    found: &mut [Approximation],
    inputs: &[Shared<RefinementInput>],
    context: &Context,
) -> Result<()> {
    let mut roots = Vec::new();
    for Approximation { component, origin, bits, point } in
        found.iter_mut().filter(|f| f.point.is_empty())
    {
        match origin {
            Root::Isolated(region) => roots.push((*component, (region.clone(), *bits), point)),
            Root::Rational(exact) => {
                *point = inputs[*component].accurate_point(*bits, true, |bits| {
                    Ok(exact.iter().map(|x| Ball::near(x, bits)).collect())
                })?;
            }
        }
    }
    let (mut tasks, mut cost) = (Vec::new(), 0usize);
    for roots in roots.chunk_by(|a, b| a.0 == b.0) {
        let component = &inputs[roots[0].0];
        let steps = Horner::new(&component.irrational).steps();
        let words = (3 * steps + roots[0].1.1 as usize) / 64 + 8;
        let each = (component.exact.numerators.len() + 8) * steps * words * words;
        cost = cost.saturating_add(each.saturating_mul(roots.len()));
        let size = TASK_COST.div_ceil(each);
        tasks.extend(roots.chunks(size).map(|roots| Refinement {
            component: component.clone(),
            roots: roots.iter().map(|root| root.1.clone()).collect(),
        }));
    }
    // Each worker has to fetch the whole RUR. That must be a small part of its work, and the link
    // must not take longer to serve them all than they take. Two tasks start for each thread.
    let ratio = cost / tasks.iter().map(|task| task.needs().shared).fold(1, usize::max);
    let context = &context.at_most((ratio / PRODUCTS_PER_BYTE).min(ratio.isqrt()).div_ceil(2));
    let (total, mut locations) = (roots.len(), roots.into_iter().map(|root| root.2));
    run_in_order(context, Pace::Certain, tasks, |points| {
        points.into_iter().zip(&mut locations).for_each(|(point, location)| *location = point);
        context.stage(format!("refining roots: {} of {total}", total - locations.len()));
        Ok(true)
    })
}

/// The indices of the solutions whose enclosures may meet another. Each is projected to an interval
/// by a fixed linear form, so that only those whose intervals overlap have to be compared.
fn overlapping(found: &[Approximation]) -> Vec<usize> {
    let mut projections = Vec::new();
    for (index, point) in
        found.iter().enumerate().flat_map(|(index, f)| f.points().map(move |p| (index, p)))
    {
        let weight = |k: u64| Ball { im: (k * k * k + 5).into(), ..BigInt::from(k * k + 1).into() };
        let projection = (1..)
            .zip(&point)
            .fold(Ball::from(BigInt::ZERO), |sum, (k, x)| sum.add(&x.mul(&weight(7 * k))));
        let reach = if projection.is_exact() {
            BigInt::ZERO.into()
        } else {
            Ball::dyadic(1.into(), projection.radius as i64 + 2)
        };
        let centre = projection.real_part().centre();
        projections.push((centre.sub(&reach), centre.add(&reach), index, point));
    }
    let compare = Ball::compare;
    projections.sort_by(|a, b| compare(&a.0, &b.0));
    let mut overlapping = Vec::new();
    for (position, (_, end, index, point)) in projections.iter().enumerate() {
        for (.., other, neighbour) in
            projections[position + 1..].iter().take_while(|next| compare(&next.0, end).is_le())
        {
            if point.iter().zip(neighbour).all(|(a, b)| a.sub(b).lower().is_none()) {
                overlapping.extend([*index, *other]);
            }
        }
    }
    overlapping.sort_unstable();
    overlapping.dedup();
    overlapping
}

/// The solutions that the options and the conditions ask for. Precision is doubled wherever two
/// enclosures meet.
pub(super) fn find(
    system: &System,
    conditions: &[Condition],
    components: Vec<&ExactComponent>,
    options: &SolveOptions,
    context: &Context,
) -> Result<Vec<Solution>> {
    let (system, real_alone) =
        (Shared::new(system.clone()), options.real || !conditions.is_empty());
    let bits = Solution::bits_for(options.digits);
    let (mut inputs, mut found) = (Vec::new(), Vec::new());
    for (component, exact) in components.into_iter().enumerate() {
        let mut rest = exact.polynomial.clone();
        let rational = remove_rational_roots(&mut rest, context)?;
        let irrational = Shared::new(rest);
        let isolate = if real_alone { isolate_real } else { isolate_all };
        let regions =
            if irrational.len() > 1 { isolate(&irrational, context)? } else { Vec::new() };
        let origins = rational.iter().map(|root| Root::Rational(exact.point_at(root)));
        let origins = origins.chain(regions.into_iter().map(Root::Isolated));
        found.extend(origins.map(|origin| Approximation {
            component,
            origin,
            bits,
            point: Vec::new(),
        }));
        let (conditions, exact) = (conditions.to_vec(), exact.clone());
        inputs.push(Shared::new(RefinementInput {
            system: system.clone(),
            conditions,
            exact,
            irrational,
        }));
    }
    let fault = || Error::Failed("internal error: the roots are not the solutions counted".into());
    while found.iter().any(|f| f.point.is_empty()) {
        refine_missing(&mut found, &inputs, context)?;
        for index in overlapping(&found) {
            found[index].bits =
                Some(2 * found[index].bits).filter(|&bits| bits < MOST_BITS).ok_or_else(fault)?;
            found[index].point.clear();
        }
    }

    let mut solutions = Vec::new();
    for found in found
        .iter()
        .filter(|f| !f.is_real() || inputs[f.component].satisfies(&f.point) == Some(true))
    {
        let (multiplicity, real) =
            (inputs[found.component].exact.profile.multiplicity, found.is_real());
        solutions.extend(found.points().map(|point| {
            let location = match &found.origin {
                Root::Rational(exact) => Location::Rational(exact.clone()),
                Root::Isolated(_) => Location::Enclosed(point),
            };
            Solution { multiplicity, real, location, digits: options.digits, bits: found.bits }
        }));
    }
    if !real_alone && solutions.len() != inputs.iter().map(|input| input.exact.profile.degree).sum()
    {
        return Err(fault());
    }
    Ok(Solution::sorted(solutions))
}
