//! Proves that a point is near a simple solution (Krawczyk, "Newton-Algorithmen zur Bestimmung von
//! Nullstellen mit Fehlerschranken", 1969; Breiding, Rose and Timme, "Certifying zeros of polynomial
//! systems using interval arithmetic", 2023).
//!
//! Let Y be near the inverse of the Jacobian J at x, and δ the norm of Y F(x). If the norm q of 1 - Y J is at
//! most 1/2 within 64 δ of x, then z - Y F(z) contracts there. So F has exactly one zero there, which is
//! simple, and lies within 2 q δ of x - Y F(x).

use super::enclosure::{Disc, Enclosure};
use super::program::Program;
use num_bigint::BigInt;
use staircase_arithmetic::numeric::Ball;
use staircase_polynomials::Power;
use staircase_runtime::{Context, Result};

/// The base-2 logarithm of the weight of a smaller coordinate, in the norm. The first suits
/// coordinates that are zero, and the second those that are tiny, so failed tests take them in turn.
const FLOORS: [f64; 2] = [-6.0, -400.0];
/// The bits by which the arithmetic exceeds the accuracy that is wanted.
const GUARD_BITS: f64 = 64.0;
/// Each test in doubles gains about 40 bits, so more are quicker by doubling.
const MOST_QUICK_BITS: f64 = 400.0;
/// The tests that may fail before a point counts as singular. Each is still a step of Newton's.
const ATTEMPTS: usize = 4;
/// The tests that may pass before a point is given up, as a small part of it is still not accurate.
const REFINEMENTS: usize = 64;

/// Polynomials with exact coefficients.
pub struct Exact {
    program: Program,
    coefficients: Vec<Ball>,
    quick: Vec<Disc>,
}

impl Exact {
    pub fn new(width: usize, polynomials: Vec<Vec<(Vec<Power>, Ball)>>) -> Self {
        let coefficients = Vec::from_iter(polynomials.iter().flatten().map(|term| term.1.clone()));
        let supports =
            polynomials.into_iter().map(|terms| terms.into_iter().map(|term| term.0).collect());
        let quick = coefficients.iter().map(|own| Disc::of(own, 0)).collect();
        Self { program: Program::new(width, supports), coefficients, quick }
    }

    /// The derivatives of each polynomial in turn.
    pub fn jacobian(&self) -> Self {
        let (width, mut coefficients) = (self.program.width, self.coefficients.iter());
        let mut entries = vec![Vec::new(); width * self.program.polynomials.len()];
        for (row, terms) in entries.chunks_exact_mut(width).zip(&self.program.polynomials) {
            for (term, coefficient) in terms.iter().zip(&mut coefficients) {
                for &power in &term.powers {
                    let lower =
                        Power::merge(&term.powers, &[Power { exponent: 1, ..power }], |a, b| a - b);
                    row[power.variable as usize]
                        .push((lower, coefficient.mul(&BigInt::from(power.exponent).into())));
                }
            }
        }
        Self::new(width, entries)
    }

    /// `coefficients` are its own, in either kind.
    fn values_in<E: Enclosure>(&self, coefficients: &[E], point: &[E]) -> Vec<E> {
        let [zero, one] = [0, 1].map(|own| E::of(&BigInt::from(own).into(), 0));
        let (mut registers, mut rest) =
            (Vec::from_iter([one].into_iter().chain(point.iter().cloned())), coefficients.iter());
        for &[a, b] in &self.program.steps {
            registers.push(registers[a].mul(&registers[b]));
        }
        let value = |terms: &Vec<super::program::Term>| {
            let products =
                terms.iter().zip(&mut rest).map(|(term, own)| registers[term.register].mul(own));
            products.reduce(|sum, own| sum.add(&own)).unwrap_or_else(|| zero.clone())
        };
        self.program.polynomials.iter().map(value).collect()
    }

    pub fn values(&self, point: &[Ball]) -> Vec<Ball> {
        self.values_in(&self.coefficients, point)
    }

    pub fn quick_values(&self, point: &[Disc]) -> Vec<Disc> {
        self.values_in(&self.quick, point)
    }
}

/// An exact matrix near the inverse, by Gauss and Jordan's elimination in place.
fn near_inverse<E: Enclosure>(mut matrix: Vec<E>, size: usize, bits: f64) -> Option<Vec<E>> {
    let ([zero, one], mut pivots) =
        ([0, 1].map(|own| E::of(&BigInt::from(own).into(), 0)), Vec::new());
    for column in 0..size {
        let bound = |row: &usize| matrix[row * size + column].bound().to_bits();
        pivots.push((column..size).max_by_key(bound)?);
        (0..size).for_each(|at| matrix.swap(column * size + at, pivots[column] * size + at));
        let scale = std::mem::replace(&mut matrix[column * (size + 1)], one.clone())
            .near_reciprocal(bits)?;
        let pivot = Vec::from_iter(
            matrix[column * size..][..size].iter().map(|own| own.near(bits).mul(&scale).near(bits)),
        );
        for row in matrix.chunks_exact_mut(size) {
            let factor = std::mem::replace(&mut row[column], zero.clone()).near(bits);
            row.iter_mut()
                .zip(&pivot)
                .for_each(|(own, pivot)| *own = own.near(bits).sub(&factor.mul(pivot)).near(bits));
        }
        matrix[column * size..][..size].clone_from_slice(&pivot);
    }
    for (column, &pivot) in pivots.iter().enumerate().rev() {
        matrix.chunks_exact_mut(size).for_each(|row| row.swap(column, pivot));
    }
    Some(matrix)
}

/// One test at an exact point. It gives Newton's next point, and whether those balls hold the zero.
fn test<E: Enclosure>(
    system: &Exact,
    jacobian: impl Fn(&[E]) -> Vec<E>,
    point: &[Ball],
    [bits, floor]: [f64; 2],
) -> Option<(Vec<Ball>, bool)> {
    let (size, weights) =
        (point.len(), Vec::from_iter(point.iter().map(|x| x.size().max(floor).round())));
    let around = |radius: f64| {
        Vec::from_iter(
            point.iter().zip(&weights).map(|(x, weight)| x.clone().widened(radius + weight)),
        )
    };
    let in_kind = |balls: &[Ball], unit| Vec::from_iter(balls.iter().map(|own| E::of(own, unit)));
    let near = around(-bits);
    let (inverse, values) =
        (near_inverse(jacobian(&in_kind(&near, 0)), size, bits)?, system.values(&near));
    let unit = values.iter().map(Ball::upper).fold(-2.0 * bits, f64::max) as i64;
    let (values, rows) = (in_kind(&values, unit), || inverse.chunks_exact(size));
    let step = |row: &[E]| {
        row.iter().zip(&values).map(|(a, b)| a.mul(b)).reduce(|sum, own| sum.add(&own))?.ball(unit)
    };
    let steps: Vec<Ball> = rows().map(step).collect::<Option<_>>()?;
    let delta =
        steps.iter().zip(&weights).map(|(own, weight)| own.upper() - weight).fold(-bits, f64::max);
    (delta < -8.0).then_some(())?;

    let (slopes, [zero, one]) = (
        jacobian(&in_kind(&around(delta + 6.0), 0)),
        [0, 1].map(|own| E::of(&BigInt::from(own).into(), 0)),
    );
    let (scales, mut q) = (Vec::from_iter(weights.iter().map(|&own| libm::exp2(own))), 0.0f64);
    for (at, row) in rows().enumerate() {
        let mut rest = vec![zero.clone(); size];
        rest[at] = one.clone();
        for (factor, slopes) in row.iter().zip(slopes.chunks_exact(size)) {
            rest.iter_mut().zip(slopes).for_each(|(own, slope)| *own = own.sub(&factor.mul(slope)));
        }
        let sum = rest.iter().zip(&scales).map(|(own, scale)| own.bound() * scale).sum::<f64>()
            / scales[at];
        q = if sum.is_nan() { f64::INFINITY } else { q.max(sum * (1.0 + 1e-6)) };
    }
    // As q is a double, one test gains at most about 950 bits.
    let radius = delta + 1.001 + libm::log2(q.min(1.0));
    let moved = |((x, step), weight): ((&Ball, &Ball), &f64)| x.sub(step).widened(radius + weight);
    Some((point.iter().zip(&steps).zip(&weights).map(moved).collect(), q <= 0.5))
}

/// Balls around one simple zero near `point`, which are `good` enough. If all their imaginary parts may
/// be zero, the zero is real: its conjugate is then within 64 δ too.
pub fn enclose(
    [system, jacobian]: [&Exact; 2],
    mut point: Vec<Ball>,
    wanted: f64,
    is_good: impl Fn(&[Ball]) -> bool,
    context: &Context,
) -> Result<Option<Vec<Ball>>> {
    let (mut failures, mut known) = (0, 100.0f64);
    for round in 0..REFINEMENTS + wanted as usize / 512 {
        context.check_cancelled()?;
        let bits = (2.0 * known).min(wanted + 16.0 * round as f64)
            + GUARD_BITS * (1 + failures.min(3)) as f64;
        let floor = FLOORS[failures % 2];
        let tested = match failures == 0 && wanted <= MOST_QUICK_BITS {
            true => test(system, |at| jacobian.quick_values(at), &point, [bits, floor]),
            false => test(system, |at| jacobian.values(at), &point, [bits, floor]),
        };
        failures += usize::from(!tested.as_ref().is_some_and(|own| own.1));
        match tested {
            Some((balls, true)) if is_good(&balls) => return Ok(Some(balls)),
            _ if failures == ATTEMPTS => break,
            Some((balls, _)) => (point, known) = (balls.iter().map(Ball::centre).collect(), bits),
            None if failures > 2 => break,
            None => {}
        }
    }
    Ok(None)
}
