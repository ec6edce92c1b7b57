//! What the tasks of one run share, and what each makes of it.
//!
//! The variables and the equations are scaled by powers of two, so that the coefficients are as near to
//! 1 as least squares can bring them (Morgan, "Solving polynomial systems using continuation", 1987).

use super::enclosure::{double, dyadic};
use super::krawczyk::Exact;
use super::program::Program;
use super::start::Start;
use super::tracker::Homotopy;
use rustc_hash::FxHashMap;
use staircase_arithmetic::numeric::Ball;
use staircase_polynomials::{Polynomial, Power, System};
use staircase_runtime::wire::wire;

/// The rounds of coordinate descent that find the scales.
const SWEEPS: usize = 64;

#[derive(Clone)]
pub struct Condition {
    /// One polynomial.
    pub system: System,
    /// Whether it holds where that is negative, and where it is positive or not real.
    pub signs: [u8; 2],
    /// A point where it may vanish is then not counted as a solution.
    pub is_denominator: bool,
}

wire!(struct Condition { system, signs, is_denominator });

#[derive(Clone)]
pub struct Request {
    /// Over Q, with as many polynomials as variables.
    pub system: System,
    pub conditions: Vec<Condition>,
    /// Whether only real solutions are listed.
    pub real: bool,
    pub digits: u32,
    /// The accuracy that those take.
    pub bits: u32,
}

wire!(struct Request { system, conditions, real, digits, bits } if |own| {
    let fits = |other: &System| other.ring.field.is_rational() && other.ring.variables.len() == own.system.len();
    let is_one = |condition: &Condition| condition.system.len() == 1 && fits(&condition.system);
    fits(&own.system) && !own.system.is_empty() && own.conditions.iter().all(is_one) && own.digits > 0
});

pub struct Problem {
    pub request: Request,
    pub start: Start,
    /// A variable is its scaled one times two to this.
    pub scales: Vec<i32>,
}

wire!(struct Problem { request, start, scales } if |own| {
    [own.start.supports.len(), own.scales.len()] == [own.request.system.len(); 2]
});

pub fn scales(system: &System) -> Vec<i32> {
    let (mut scales, mut uses) = (vec![0.0; system.len()], vec![Vec::new(); system.len()]);
    let mut sizes = Vec::from_iter(
        system
            .polynomials
            .iter()
            .map(|f| Vec::from_iter(f.numerators().iter().map(|own| own.bits() as f64))),
    );
    for (number, f) in system.polynomials.iter().enumerate() {
        for (at, (powers, _)) in system.terms(f).enumerate() {
            powers.iter().for_each(|own| {
                uses[own.variable as usize].push((number, at, f64::from(own.exponent)))
            });
        }
    }
    for _ in 0..SWEEPS {
        for own in &mut sizes {
            let mean = own.iter().sum::<f64>() / own.len() as f64;
            own.iter_mut().for_each(|size| *size -= mean);
        }
        for (scale, uses) in scales.iter_mut().zip(&uses) {
            let slope = uses.iter().map(|&(f, at, e)| e * sizes[f][at]).sum::<f64>();
            let step = -slope / uses.iter().map(|own| own.2 * own.2).sum::<f64>().max(1.0);
            uses.iter().for_each(|&(f, at, e)| sizes[f][at] += e * step);
            *scale += step;
        }
    }
    scales.into_iter().map(|own| own.round() as i32).collect()
}

impl Problem {
    /// In the scaled variables, with its largest coefficient about 1.
    fn terms(&self, system: &System, f: &Polynomial) -> Vec<(Vec<Power>, Ball)> {
        let shift = |powers: &[Power]| {
            powers
                .iter()
                .map(|own| i64::from(own.exponent) * i64::from(self.scales[own.variable as usize]))
                .sum::<i64>()
        };
        let terms = || system.terms(f).map(|own| own.0).zip(f.numerators());
        let top = terms().map(|(powers, own)| shift(powers) + own.bits() as i64).max().unwrap_or(0);
        terms()
            .map(|(powers, own)| {
                (powers.to_vec(), Ball::dyadic(own.clone(), shift(powers) + 1 - top))
            })
            .collect()
    }

    pub fn exact<'a>(&self, systems: impl IntoIterator<Item = &'a System>) -> Exact {
        let polynomials =
            systems.into_iter().flat_map(|own| own.polynomials.iter().map(|f| self.terms(own, f)));
        Exact::new(self.scales.len(), polynomials.collect())
    }

    /// From the cells to the start system, or from that to the target.
    pub fn homotopy(&self, is_last: bool) -> Homotopy {
        let (system, mut supports, mut start, mut target) =
            (&self.request.system, Vec::new(), Vec::new(), Vec::new());
        for (number, (points, f)) in self.start.supports.iter().zip(&system.polynomials).enumerate()
        {
            let powers =
                |point: &Vec<i64>| Power::all(&Vec::from_iter(point.iter().map(|&e| e as u32)));
            let (mut support, first) = (Vec::from_iter(points.iter().map(powers)), start.len());
            start.extend((0..points.len()).map(|at| self.start.coefficient(number, at)));
            let places = FxHashMap::from_iter(support.iter().cloned().zip(first..));
            for (powers, own) in self.terms(system, f).into_iter().filter(|_| is_last) {
                let at = places.get(&powers).copied().unwrap_or_else(|| {
                    support.push(powers);
                    start.push([0.0; 4]);
                    start.len() - 1
                });
                let high = double(&own.re, own.exponent);
                let rest = own.sub(&dyadic(high));
                target.resize(start.len(), [0.0; 4]);
                target[at] = [high, double(&rest.re, rest.exponent), 0.0, 0.0];
            }
            supports.push(support);
        }
        target.resize(if is_last { start.len() } else { 0 }, [0.0; 4]);
        Homotopy { program: Program::new(self.scales.len(), supports), start, target }
    }
}
