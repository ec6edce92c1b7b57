//! The lattice points of a large half-open simplex (Barvinok, "A polynomial time algorithm for counting
//! integral points in polyhedra when the dimension is fixed", 1994).
//!
//! By Brion's theorem they are those of the cones at its vertices, and each cone is a signed sum of
//! unimodular ones. The sums are taken modulo a prime above the volume, which bounds the h*-vector.

use super::ehrhart::is_negative;
use super::lattice::{
    combination, difference, dot, inverse, is_zero, negated, shortened, transposed,
};
use super::{Int, Row};
use num_bigint::BigUint;
use staircase_arithmetic::field::primality::is_probable_prime;
use staircase_arithmetic::field::{integer, random::Random};
use staircase_runtime::{Context, Error, Result};

fn fault() -> Error {
    Error::Failed("internal error: the cones of a simplex do not add up".into())
}

/// A short combination of `rows` modulo `index`, that is not zero. Its entries are at most half the
/// index, so any choice makes progress.
fn short_vector(rows: &[Row], index: &Int) -> Option<Row> {
    let half = index / Int::from(2);
    let centred = |row: &Row| Row::from_iter(row.iter().map(|e| (e + &half).modulo(index) - &half));
    let rows = shortened(rows.to_vec());
    let length = |row: &Row| row.iter().map(Int::abs).sum::<Int>();
    rows.iter().map(centred).filter(|row| !is_zero(row)).min_by_key(length)
}

struct Residues(Int);

impl Residues {
    fn product(&self, a: &Int, b: &Int) -> Int {
        (a * b).modulo(&self.0)
    }

    fn quotient(&self, a: &Int, b: &Int) -> Result<Int> {
        let inverse =
            integer::inverse(b.modulo(&self.0).big().magnitude(), self.0.big().magnitude());
        Ok(self.product(a, &num_bigint::BigInt::from(inverse.ok_or_else(fault)?).into()))
    }

    /// The first coefficients of `series` at `factor` times its variable.
    fn stretched(&self, series: &[Int], factor: &Int) -> Row {
        let mut power = Int::ONE;
        let next = |own: &Int| {
            let term = self.product(own, &power);
            power = self.product(&power, factor);
            term
        };
        series.iter().map(next).collect()
    }

    /// The coefficient of degree `degree` in a product of two series.
    fn convolution(&self, a: &[Int], b: &[Int], degree: usize) -> Int {
        a.iter().zip(b[..=degree].iter().rev()).map(|(a, b)| a * b).sum::<Int>().modulo(&self.0)
    }
}

/// The h*-vector of the simplex with these homogeneous vertices, as seen from the point `inner`.
pub(super) fn h_star(
    vertices: &[Row],
    volume: &Int,
    inner: &[Int],
    context: &Context,
) -> Result<Row> {
    let (dimension, mut prime) = (vertices.len() - 1, (volume.big().magnitude() << 64u8) + 1u8);
    while !is_probable_prime(&prime) {
        prime += BigUint::from(2u8);
    }
    let (field, mut random) = (Residues(num_bigint::BigInt::from(prime).into()), Random::new(0));
    let form = Row::from_iter((0..dimension).map(|_| (random.next() as i64).into()));
    // The series of e^z, and of z / (e^z - 1).
    let (mut exponential, mut todd) = (vec![Int::ONE], vec![Int::ONE]);
    for degree in 1..=dimension + 1 {
        exponential.push(field.quotient(&exponential[degree - 1], &(degree as i64).into())?);
    }
    for degree in 1..=dimension {
        todd.push(-&field.convolution(&todd, &exponential[1..], degree));
    }

    let mut polynomial = vec![Int::ZERO; dimension + 1];
    for apex in vertices {
        let others = vertices.iter().filter(|other| *other != apex);
        let edges = Vec::from_iter(others.map(|other| difference(&other[..dimension], apex)));
        let towards =
            Row::from_iter((0..dimension).map(|at| &inner[at] - &inner[dimension] * &apex[at]));
        let (mut cones, mut total) = (vec![(edges, Int::ONE)], vec![Int::ZERO; dimension + 1]);
        while let Some((rays, sign)) = cones.pop() {
            context.check_cancelled()?;
            let (index, columns) = inverse(&rays).ok_or_else(fault)?;
            if index > Int::ONE {
                let short = short_vector(&columns, &index).ok_or_else(fault)?;
                let short =
                    if short.iter().all(|e| e.sign().is_le()) { negated(&short) } else { short };
                let ray = Row::from_iter(
                    combination(&short, &rays, dimension).iter().map(|e| e / &index),
                );
                for (at, factor) in short.iter().enumerate().filter(|own| !own.1.is_zero()) {
                    let mut changed = rays.clone();
                    changed[at].clone_from(&ray);
                    cones.push((changed, &sign * Int::from(factor.sign() as i64)));
                }
                continue;
            }
            let (mut series, mut below) = (super::lattice::unit(dimension + 1, 0), sign);
            for (ray, facet) in rays.iter().zip(transposed(&columns, dimension)) {
                let slope = dot(ray, &form);
                below = field.product(&below, &-&slope);
                let own = field
                    .stretched(&todd, &if is_negative(&facet, &towards) { -&slope } else { slope });
                series = (0..=dimension)
                    .map(|degree| field.convolution(&series, &own, degree))
                    .collect();
            }
            super::lattice::add_multiple(&mut total, &field.quotient(&Int::ONE, &below)?, &series);
        }
        let shift = field.stretched(&exponential, &dot(apex, &form));
        for (degree, own) in polynomial.iter_mut().enumerate() {
            *own = &*own + field.product(&shift[degree], &total[dimension - degree]);
        }
    }
    // The h*-vector is the series of the values, times (1 - z)^(d + 1).
    let value = |t: usize| field.stretched(&polynomial, &(t as i64).into()).into_iter().sum();
    let mut counts: Row = (0..=dimension).map(value).collect();
    for at in (0..=dimension).flat_map(|_| (1..=dimension).rev()) {
        counts[at] = &counts[at] - &counts[at - 1];
    }
    let counts = Row::from_iter(counts.iter().map(|count| count.modulo(&field.0)));
    (counts.iter().cloned().sum::<Int>() == *volume).then_some(counts).ok_or_else(fault)
}
