//! The task that turns isolated roots into coordinates.

use super::conditions::{Condition, value_at};
use super::exact::Exact;
use crate::field::integer::bytes_of;
use crate::numeric::{Ball, derivative, refine, value};
use crate::poly::System;
use crate::task::{Needs, Verdict, Work};
use crate::wire::{Shared, wire};
use crate::{Context, Error, Result};
use num_bigint::BigInt;
use num_traits::Zero;
use std::cmp::Ordering;

/// The bits beyond those asked for that a first try aims at.
const SPARE: f64 = 48.0;
/// A value that was to be non-zero and is below this was mistaken.
const MOST_BITS: f64 = 1e8;

/// A component, and what its points are to be tested against.
pub(super) struct Target {
    pub system: Shared<System>,
    pub conditions: Vec<Condition>,
    pub exact: Exact,
    /// Its polynomial without the rational roots.
    pub irrational: Shared<Vec<BigInt>>,
}

pub(crate) struct Refinement {
    pub(super) component: Shared<Target>,
    /// Each isolated root, and the bits that its coordinates are to have.
    pub(super) roots: Vec<(Ball, u32)>,
}

wire!(struct Target { system, conditions, exact, irrational } if |task| {
    let systems = task.conditions.iter().map(|condition| &condition.system).chain([&*task.system]);
    systems.into_iter().all(|system| system.ring.variables.len() == task.exact.numerators.len())
        && task.irrational.len() > 1
});
wire!(struct Refinement { component, roots } if |task| task.roots.iter().all(|root| !root.0.is_exact()));

impl Target {
    /// Whether the point satisfies every condition. `None` if it is too coarse to tell.
    pub fn satisfies(&self, point: &[Ball]) -> Option<bool> {
        let verdict = |(test, condition): (usize, &Condition)| match self
            .exact
            .part
            .vanishing
            .contains(&test)
        {
            true => Some(condition.accepts(Ordering::Equal)),
            false => value_at(&condition.system, condition.polynomial(), point)
                .sign()
                .map(|sign| condition.accepts(sign)),
        };
        (point.len()..)
            .zip(&self.conditions)
            .map(verdict)
            .try_fold(true, |all, one| Some(one? && all))
    }

    /// Whether each coordinate has `bits` bits, as has each of its parts that is plainly not zero.
    fn is_fine(&self, point: &[Ball], bits: u32, is_real: bool) -> bool {
        let has_bits = |x: &Ball| x.accuracy() >= f64::from(bits);
        let is_fine = |x: &Ball| {
            has_bits(x)
                && [x.real_part(), x.imaginary_part()]
                    .iter()
                    .all(|p| p.lower().is_none() || has_bits(p))
        };
        let looks_right = match is_real {
            true => point.iter().all(|x| x.im.is_zero()) && self.satisfies(point).is_some(),
            false => point.iter().any(|x| x.imaginary_part().lower().is_some()),
        };
        point.iter().all(is_fine) && looks_right
    }

    /// Calls `at` with more and more bits, until its point is fine.
    pub fn fine_point(
        &self,
        bits: u32,
        is_real: bool,
        mut at: impl FnMut(f64) -> Result<Option<Vec<Ball>>>,
    ) -> Result<Vec<Ball>> {
        let mut effort = f64::from(bits) + SPARE;
        while effort < MOST_BITS {
            let whole = |x: Ball| Ball { radius: x.radius.ceil(), ..x };
            let point = at(effort)?.map(|point| point.into_iter().map(whole).collect::<Vec<_>>());
            if let Some(point) = point.filter(|point| self.is_fine(point, bits, is_real)) {
                return Ok(point);
            }
            effort *= 2.0;
        }
        Err(Error::Limit(format!("a coordinate or a condition needs more than {MOST_BITS} bits")))
    }
}

impl Work for Refinement {
    type Output = Vec<Vec<Ball>>;
    const NAME: &str = "refinement";
    const SPOT_CHECKED: bool = true;

    fn run(&self, context: &Context) -> Result<Self::Output> {
        let Target { exact, irrational, .. } = &*self.component;
        let [slope, below] = [&**irrational, &exact.polynomial].map(|f| derivative(f));
        let point = |(region, bits): &(Ball, u32)| {
            let mut root = region.clone();
            self.component.fine_point(*bits, region.im.is_zero(), |effort| {
                root = refine([irrational, &slope], &root, effort, context)?;
                let below = value(&below, &root, -effort);
                let coordinate = |vector: &crate::lift::Fractions| {
                    let below = below.mul(&BigInt::from(vector.denominator.clone()).into());
                    value(&vector.numerators, &root, f64::NEG_INFINITY).div(&below, effort)
                };
                Ok(exact.numerators.iter().map(coordinate).collect())
            })
        };
        self.roots.iter().map(point).collect()
    }

    fn needs(&self) -> Needs {
        let Target { exact, system, .. } = &*self.component;
        let one = bytes_of(&exact.polynomial);
        Needs {
            shared: one * (exact.numerators.len() + 2) + system.bytes(),
            own: 4 * one + (1 << 20),
            wide: false,
        }
    }

    /// The points must solve the system, as far as their radii tell.
    fn inspect(&self, points: &Self::Output, _: &Context) -> Verdict {
        let Target { system, exact, .. } = &*self.component;
        let is_right = |(point, (region, bits)): (&Vec<Ball>, &(Ball, u32))| {
            let is_zero = |x: &Ball| x.size() == f64::NEG_INFINITY && x.is_exact();
            let mut coordinates = point.iter().enumerate();
            point.len() == exact.numerators.len()
                && coordinates.all(|(v, x)| {
                    is_zero(x) == exact.part.vanishing.contains(&v) && x.is_exact() == is_zero(x)
                })
                && self.component.is_fine(point, *bits, region.im.is_zero())
                && system.polynomials.iter().all(|f| value_at(system, f, point).lower().is_none())
        };
        Verdict::wrong_unless(
            points.len() == self.roots.len() && points.iter().zip(&self.roots).all(is_right),
        )
    }
}
