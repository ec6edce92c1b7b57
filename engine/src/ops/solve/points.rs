//! From exact components to a sorted list of solutions, each in an enclosure that holds no other.

use super::SolveOptions;
use super::conditions::Condition;
use super::exact::Exact;
use super::refinement::{Refinement, Target};
use super::solutions::{Place, Solution};
use crate::numeric::{Ball, Fraction, isolate_all, isolate_real, remove_rational_roots};
use crate::poly::System;
use crate::task::{Pace, run_in_order};
use crate::wire::Shared;
use crate::{Context, Error, Result};
use num_bigint::BigInt;
use num_traits::Zero;

/// The products of machine words in one task, roughly.
const TASK_COST: usize = 1 << 24;
/// Two enclosures that still meet at so many bits hold the same point, which is a fault.
const MOST_BITS: u32 = 1 << 25;

enum Source {
    Rational(Vec<Fraction>),
    Root(Ball),
}

struct Found {
    component: usize,
    source: Source,
    bits: u32,
    /// Empty while it is still to be computed.
    point: Vec<Ball>,
}

impl Found {
    fn is_real(&self) -> bool {
        !matches!(&self.source, Source::Root(region) if !region.im.is_zero())
    }

    /// Its point, and the conjugate if that is another.
    fn points(&self) -> impl Iterator<Item = Vec<Ball>> {
        let conjugate = (!self.is_real()).then(|| self.point.iter().map(Ball::conjugate).collect());
        std::iter::once(self.point.clone()).chain(conjugate)
    }
}

/// Computes the points that are missing.
fn fill(found: &mut [Found], targets: &[Shared<Target>], context: &Context) -> Result<()> {
    let mut roots = Vec::new();
    for Found { component, source, bits, point } in found.iter_mut().filter(|f| f.point.is_empty())
    {
        match source {
            Source::Root(region) => roots.push((*component, (region.clone(), *bits), point)),
            Source::Rational(exact) => {
                let near = |x: &Fraction, bits| {
                    Ball::from(x.numerator.clone())
                        .div(&BigInt::from(x.denominator.clone()).into(), bits)
                };
                *point = targets[*component].fine_point(*bits, true, |bits| {
                    Ok(exact.iter().map(|x| near(x, bits)).collect())
                })?;
            }
        }
    }
    let mut tasks = Vec::new();
    for roots in roots.chunk_by(|a, b| a.0 == b.0) {
        let component = &targets[roots[0].0];
        let (degree, words) = (
            component.irrational.len(),
            (3 * component.irrational.len() + roots[0].1.1 as usize) / 64 + 8,
        );
        let size =
            TASK_COST.div_ceil((component.exact.numerators.len() + 8) * degree * words * words);
        tasks.extend(roots.chunks(size).map(|roots| Refinement {
            component: component.clone(),
            roots: roots.iter().map(|root| root.1.clone()).collect(),
        }));
    }
    let (total, mut places) = (roots.len(), roots.into_iter().map(|root| root.2));
    run_in_order(context, Pace::Certain, tasks, |points| {
        points.into_iter().zip(&mut places).for_each(|(point, place)| *place = point);
        context.stage(format!("refining roots: {} of {total}", total - places.len()));
        Ok(true)
    })
}

/// Those whose enclosure may meet another. Only neighbours along one direction can.
fn crowded(found: &[Found]) -> Vec<usize> {
    let mut shadows = Vec::new();
    for (index, point) in
        found.iter().enumerate().flat_map(|(index, f)| f.points().map(move |p| (index, p)))
    {
        let weight = |k: u64| Ball { im: (k * k * k + 5).into(), ..BigInt::from(k * k + 1).into() };
        let shadow = (1..)
            .zip(&point)
            .fold(Ball::from(BigInt::ZERO), |sum, (k, x)| sum.add(&x.mul(&weight(7 * k))));
        let reach = if shadow.is_exact() {
            BigInt::ZERO.into()
        } else {
            Ball::dyadic(1.into(), shadow.radius as i64 + 2)
        };
        let centre = shadow.real_part().centre();
        shadows.push((centre.sub(&reach), centre.add(&reach), index, point));
    }
    let compare = |a: &Ball, b: &Ball| a.sub(b).re.cmp(&BigInt::ZERO);
    shadows.sort_by(|a, b| compare(&a.0, &b.0));
    let mut crowded = Vec::new();
    for (position, (_, end, index, point)) in shadows.iter().enumerate() {
        for (.., other, neighbour) in
            shadows[position + 1..].iter().take_while(|next| compare(&next.0, end).is_le())
        {
            if point.iter().zip(neighbour).all(|(a, b)| a.sub(b).lower().is_none()) {
                crowded.extend([*index, *other]);
            }
        }
    }
    crowded.sort_unstable();
    crowded.dedup();
    crowded
}

pub(super) fn find(
    system: &System,
    conditions: &[Condition],
    components: Vec<&Exact>,
    options: &SolveOptions,
    context: &Context,
) -> Result<Vec<Solution>> {
    let (system, real_alone) =
        (Shared::new(system.clone()), options.real || !conditions.is_empty());
    let bits = options.digits.max(Solution::SORTING_DIGITS) / 3 * 10 + 24;
    let (mut targets, mut found) = (Vec::new(), Vec::new());
    for (component, exact) in components.into_iter().enumerate() {
        let mut rest = exact.polynomial.clone();
        let rational = remove_rational_roots(&mut rest, context)?;
        let irrational = Shared::new(rest);
        let isolate = if real_alone { isolate_real } else { isolate_all };
        let regions =
            if irrational.len() > 1 { isolate(&irrational, context)? } else { Vec::new() };
        let sources = rational.iter().map(|root| Source::Rational(exact.point_at(root)));
        let sources = sources.chain(regions.into_iter().map(Source::Root));
        found.extend(sources.map(|source| Found { component, source, bits, point: Vec::new() }));
        let (conditions, exact) = (conditions.to_vec(), exact.clone());
        targets.push(Shared::new(Target { system: system.clone(), conditions, exact, irrational }));
    }
    let fault = || Error::Failed("internal error: the roots are not the solutions counted".into());
    while found.iter().any(|f| f.point.is_empty()) {
        fill(&mut found, &targets, context)?;
        for index in crowded(&found) {
            found[index].bits =
                Some(2 * found[index].bits).filter(|&bits| bits < MOST_BITS).ok_or_else(fault)?;
            found[index].point.clear();
        }
    }

    let mut solutions = Vec::new();
    for found in found
        .iter()
        .filter(|f| !f.is_real() || targets[f.component].satisfies(&f.point) == Some(true))
    {
        let (multiplicity, real) =
            (targets[found.component].exact.part.multiplicity, found.is_real());
        solutions.extend(found.points().map(|point| {
            let place = match &found.source {
                Source::Rational(exact) => Place::Rational(exact.clone()),
                Source::Root(_) => Place::Enclosed(point),
            };
            Solution { multiplicity, real, place, digits: options.digits }
        }));
    }
    if !real_alone && solutions.len() != targets.iter().map(|target| target.exact.part.degree).sum()
    {
        return Err(fault());
    }
    Ok(Solution::sorted(solutions))
}
