//! The task that refines isolated roots, and evaluates the RUR at them in ball arithmetic.

use super::conditions::{Condition, value_at};
use super::exact::ExactComponent;
use num_bigint::BigInt;
use num_traits::Zero;
use staircase_arithmetic::field::integer::bytes_of;
use staircase_arithmetic::numeric::{Ball, Horner, derivative, refine};
use staircase_polynomials::System;
use staircase_runtime::task::{Inspection, Needs, Task};
use staircase_runtime::wire::{Shared, wire};
use staircase_runtime::{Context, Error, Result, parallel};
use std::cmp::Ordering;

/// The guard bits of a first try. More make each try dearer, and a second try rarer.
pub(super) const GUARD_BITS: f64 = 48.0;
/// The limit on the working precision.
const MOST_BITS: f64 = 1e8;

/// A component, and what its points are to be tested against.
pub(super) struct RefinementInput {
    pub system: Shared<System>,
    pub conditions: Vec<Condition>,
    pub exact: ExactComponent,
    /// Its polynomial without the rational roots.
    pub irrational: Shared<Vec<BigInt>>,
}

pub(crate) struct Refinement {
    pub(super) component: Shared<RefinementInput>,
    /// Each isolated root, and the bits that its coordinates are to have.
    pub(super) roots: Vec<(Ball, u32)>,
}

wire!(struct RefinementInput { system, conditions, exact, irrational } if |task| {
    let systems = task.conditions.iter().map(|condition| &condition.system).chain([&*task.system]);
    systems.into_iter().all(|system| system.ring.variables.len() == task.exact.numerators.len())
        && task.irrational.len() > 1
});
wire!(struct Refinement { component, roots } if |task| task.roots.iter().all(|root| !root.0.is_exact()));

impl RefinementInput {
    /// Whether the point satisfies every condition. `None` if it is too coarse to tell.
    pub fn satisfies(&self, point: &[Ball]) -> Option<bool> {
        let holds = |(test, condition): (usize, &Condition)| match self
            .exact
            .profile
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
            .map(holds)
            .try_fold(true, |all, one| Some(one? && all))
    }

    /// Whether each coordinate has `bits` correct bits, as has each real or imaginary part whose
    /// ball excludes zero. A real point must also decide the conditions, and any other must be
    /// provably not real.
    fn is_accurate(&self, point: &[Ball], bits: u32, is_real: bool) -> bool {
        let has_bits = |x: &Ball| x.accuracy() >= f64::from(bits);
        let is_accurate = |x: &Ball| {
            has_bits(x)
                && [x.real_part(), x.imaginary_part()]
                    .iter()
                    .all(|p| p.lower().is_none() || has_bits(p))
        };
        let looks_right = match is_real {
            true => point.iter().all(|x| x.im.is_zero()) && self.satisfies(point).is_some(),
            false => point.iter().any(|x| x.imaginary_part().lower().is_some()),
        };
        point.iter().all(is_accurate) && looks_right
    }

    /// Calls `at` with a working precision that doubles until the point is accurate.
    pub fn accurate_point(
        &self,
        bits: u32,
        is_real: bool,
        mut at: impl FnMut(f64) -> Result<Option<Vec<Ball>>>,
    ) -> Result<Vec<Ball>> {
        let mut precision = f64::from(bits) + GUARD_BITS;
        while precision < MOST_BITS {
            let whole = |x: Ball| Ball { radius: x.radius.ceil(), ..x };
            let point =
                at(precision)?.map(|point| point.into_iter().map(whole).collect::<Vec<_>>());
            if let Some(point) = point.filter(|point| self.is_accurate(point, bits, is_real)) {
                return Ok(point);
            }
            precision *= 2.0;
        }
        Err(Error::Limit(format!("a coordinate or a condition needs more than {MOST_BITS} bits")))
    }
}

impl Task for Refinement {
    type Output = Vec<Vec<Ball>>;
    const NAME: &str = "refinement";
    const SPOT_CHECKED: bool = true;

    fn run(&self, context: &Context) -> Result<Self::Output> {
        let RefinementInput { exact, irrational, .. } = &*self.component;
        let [irrational_derivative, denominator] =
            [&**irrational, &exact.polynomial].map(|f| derivative(f));
        let [f, slope, denominator] =
            [&**irrational, &irrational_derivative, &denominator].map(|f| Horner::new(f));
        let numerators = Vec::from_iter(exact.numerators.iter().map(|own| {
            (Horner::new(&own.numerators), BigInt::from(own.denominator.clone()).into())
        }));
        let point = |(region, bits): &(Ball, u32)| {
            let mut root = region.clone();
            self.component.accurate_point(*bits, region.im.is_zero(), |precision| {
                root = refine([&f, &slope], &root, precision, context)?;
                let denominator = denominator.value(&root, -precision);
                let coordinate = |(above, below): &(Horner, Ball)| {
                    above.value(&root, f64::NEG_INFINITY).div(&denominator.mul(below), precision)
                };
                Ok(numerators.iter().map(coordinate).collect())
            })
        };
        self.roots.iter().map(point).collect()
    }

    fn needs(&self) -> Needs {
        let RefinementInput { exact, system, .. } = &*self.component;
        let one = bytes_of(&exact.polynomial);
        Needs {
            shared: one * (exact.numerators.len() + 2) + system.bytes(),
            own: 4 * one + (1 << 20),
            wide: false,
        }
    }

    /// The points must solve the system, as far as their radii tell.
    fn inspect(&self, points: &Self::Output, _: &Context) -> Inspection {
        let RefinementInput { system, exact, .. } = &*self.component;
        let is_right = |(point, (region, bits)): (&Vec<Ball>, &(Ball, u32))| {
            let is_zero = |x: &Ball| x.size() == f64::NEG_INFINITY && x.is_exact();
            let mut coordinates = point.iter().enumerate();
            point.len() == exact.numerators.len()
                && coordinates.all(|(v, x)| {
                    is_zero(x) == exact.profile.vanishing.contains(&v) && x.is_exact() == is_zero(x)
                })
                && self.component.is_accurate(point, *bits, region.im.is_zero())
                && system.polynomials.iter().all(|f| value_at(system, f, point).lower().is_none())
        };
        let verdicts = parallel::map(points.iter().zip(&self.roots), is_right);
        Inspection::wrong_unless(points.len() == self.roots.len() && !verdicts.contains(&false))
    }
}
