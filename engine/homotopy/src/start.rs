//! Start systems and their solutions (Huber and Sturmfels, "A polyhedral method for solving sparse
//! polynomial systems", 1995; Li and Wang, "The BKK root count in C^n", 1996).
//!
//! The coefficients have size 1 and random angles, so the solutions of a cell's binomials have size 1 too.
//! An angle is a fraction of a turn in 64 bits, which makes their integer combinations exact.

use super::numbers::Scalar;
use num_bigint::BigInt;
use staircase_arithmetic::field::random::Random;
use staircase_polytopes::lattice::{dot, hermite, inverse};
use staircase_polytopes::{Int, Row, Support};
use staircase_runtime::Result;
use staircase_runtime::wire::{malformed, wire};

/// A polyhedral path starts where the other terms are below e to the minus this.
const DECAY: f64 = 10.0;

#[derive(Clone)]
pub struct Start {
    pub supports: Vec<Support>,
    /// Empty if each support is an edge, as in the total-degree start.
    pub lifts: Vec<Vec<i64>>,
    pub seed: u64,
}

wire!(struct Start { supports, lifts, seed } if |start| {
    let fits = |point: &Vec<i64>| point.len() == start.supports.len() && point.iter().all(|&e| (0..1 << 31).contains(&e));
    start.supports.iter().flatten().all(fits)
        && (start.lifts.is_empty() || start.lifts.iter().map(Vec::len).eq(start.supports.iter().map(Vec::len)))
});

fn on_circle(turns: f64) -> Scalar {
    let (sine, cosine) = libm::sincos(std::f64::consts::TAU * turns);
    [cosine, 0.0, sine, 0.0]
}

fn turns(angle: u64) -> f64 {
    angle as f64 / 2.0 / (1u64 << 63) as f64
}

/// The binomial system of a mixed cell.
pub struct Binomials {
    /// Triangular, and each followed by the angle of its right side.
    rows: Vec<Vec<f64>>,
    /// For each term of the start system. The largest is 1.
    pub slacks: Vec<f64>,
    /// Where its paths begin.
    pub u: f64,
}

impl Start {
    fn angle(&self, support: usize, point: usize) -> u64 {
        Random::derive(self.seed, (support as u64) << 32 | point as u64)
    }

    pub fn coefficient(&self, support: usize, point: usize) -> Scalar {
        on_circle(turns(self.angle(support, point)))
    }

    pub fn binomials(&self, pairs: &[[u32; 2]]) -> Result<Binomials> {
        let (width, pairs) =
            (pairs.len(), Vec::from_iter(pairs.iter().map(|pair| pair.map(|at| at as usize))));
        let edge = |(own, &[a, b]): (&Support, &[usize; 2])| {
            own[b].iter().zip(&own[a]).map(|(b, a)| (b - a).into()).collect()
        };
        let mut rows: Vec<Row> = self.supports.iter().zip(&pairs).map(edge).collect();
        let (volume, adjugate) = inverse(&rows).ok_or_else(malformed)?;
        let gaps = Row::from_iter(
            self.lifts
                .iter()
                .zip(&pairs)
                .map(|(own, &[a, b])| Int::from(own[a]) - Int::from(own[b])),
        );
        let normal = Vec::from_iter(
            adjugate.iter().map(|own| dot(own, &gaps).approximately() / volume.approximately()),
        );
        let mut slacks = Vec::new();
        for ((support, lifts), pair) in self.supports.iter().zip(&self.lifts).zip(&pairs) {
            let value = |at: usize| {
                lifts[at] as f64
                    + support[at].iter().zip(&normal).map(|(&e, x)| e as f64 * x).sum::<f64>()
            };
            slacks.extend((0..support.len()).map(|at| {
                if pair.contains(&at) { 0.0 } else { (value(at) - value(pair[0])).max(1.0) }
            }));
        }
        let largest = slacks.iter().copied().fold(1.0, f64::max);
        slacks.iter_mut().for_each(|own| *own /= largest);
        let u = DECAY / slacks.iter().copied().filter(|&own| own > 0.0).fold(1.0, f64::min);

        for (at, (row, &[a, b])) in rows.iter_mut().zip(&pairs).enumerate() {
            row.push(
                (self.angle(at, a).wrapping_sub(self.angle(at, b)).wrapping_add(1 << 63) as i64)
                    .into(),
            );
        }
        hermite(&mut rows, 0..width);
        let whole = Int::from(BigInt::from(1) << 64u8);
        let doubles = |row: &Row| {
            let angle = row[width].modulo(&whole).approximately() / whole.approximately();
            row[..width].iter().map(Int::approximately).chain([angle]).collect()
        };
        Ok(Binomials { rows: rows.iter().map(doubles).collect(), slacks, u })
    }
}

impl Binomials {
    /// `number` is below the cell's volume.
    pub fn solution(&self, mut number: u64) -> Vec<Scalar> {
        let (width, mut angles) = (self.rows.len(), vec![0.0; self.rows.len()]);
        for (at, row) in self.rows.iter().enumerate().rev() {
            let (known, period) = (
                row.iter().zip(&angles).map(|(e, own)| e * own).sum::<f64>(),
                (row[at] as u64).max(1),
            );
            angles[at] = ((row[width] - known).fract() + (number % period) as f64) / row[at];
            number /= period;
        }
        angles.into_iter().map(on_circle).collect()
    }
}
