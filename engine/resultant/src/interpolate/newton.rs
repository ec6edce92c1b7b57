//! Dense interpolation on a grid whose nodes along each axis are a geometric progression.
//!
//! Bostan and Schost, "Polynomial evaluation and interpolation on special sets of points", 2005.
//!
//! Values become coefficients in the Newton basis along each axis, and then in the monomial basis.
//! Both changes are triangular, so they work on lines that the total degree cuts short, and each is
//! one polynomial product.

use super::Grid;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::{Arithmetic, Field};
use staircase_arithmetic::univariate::product;
use staircase_runtime::{Context, Error, Kernel, Result, parallel};

/// Lines are gathered until they have so many points, and then shared among threads. This bounds
/// the memory of their copies.
const POSITIONS_AT_ONCE: usize = 1 << 16;

fn too_small() -> Error {
    Error::Failed("internal error: the field has too few points".into())
}

/// The nodes of one axis: distinct in each lane.
pub(super) fn nodes<F: Field>(field: &F, axis: usize, degree: usize) -> Result<Vec<F::Value>> {
    let lanes: Vec<_> = (0..F::LANES).map(|lane| field.lane(lane)).collect();
    if lanes.iter().any(|lane| lane.size() - 1 <= degree as u64) {
        return Err(too_small());
    }
    // A lane's nodes depend on its prime alone, so that it can be interpolated by itself.
    let draw = |lane: &F::Scalar, round: u64| {
        let mut random = Random::new(Random::derive(lane.size() ^ round << 32, axis as u64));
        lane.element(&(1 + random.below(lane.size() - 1)).into())
    };
    let mut rounds = vec![0; F::LANES];
    loop {
        let nodes = field.powers(F::from_lanes(|at| draw(&lanes[at], rounds[at])), degree + 1);
        let repeats = |&lane: &usize| {
            let one = lanes[lane].one();
            nodes[1..].iter().any(|&x| F::in_lane(x, lane) == one)
        };
        let Some(lane) = (0..F::LANES).find(repeats) else { return Ok(nodes) };
        rounds[lane] += 1;
    }
}

/// The tables of one axis, where u(i) = (g - 1)...(g^i - 1) and t(i) = g^(i(i-1)/2) for the ratio
/// g.
struct Axis<F: Field> {
    over_u: Vec<F::Value>,
    /// u/t.
    between: Vec<F::Value>,
    /// The series inverse of `over_u`: (-1)^i t/u.
    series: Vec<F::Value>,
}

impl<F: Field> Axis<F> {
    fn new(field: &F, nodes: &[F::Value]) -> Option<Self> {
        let (mut u, mut t) = (vec![field.one(); nodes.len()], vec![field.one(); nodes.len()]);
        let minus_one = field.neg(field.one());
        for i in 1..nodes.len() {
            u[i] = field.cross([u[i - 1], nodes[i]], [u[i - 1], minus_one]);
            t[i] = field.mul(t[i - 1], nodes[i - 1]);
        }
        let (over_u, mut between) = (field.inverses(&u)?, field.inverses(&t)?);
        field.multiply_each(&mut between, &u);
        let mut series = t;
        field.multiply_each(&mut series, &over_u);
        series.iter_mut().skip(1).step_by(2).for_each(|term| *term = field.neg(*term));
        Some(Self { over_u, between, series })
    }

    /// Gives Newton's coefficients, each times u.
    fn to_newton(&self, field: &F, mut line: Vec<F::Value>, kernel: Kernel) -> Vec<F::Value> {
        field.multiply_each(&mut line, &self.over_u);
        let mut line = product(field, [&line, &self.series], line.len(), kernel);
        field.multiply_each(&mut line, &self.between);
        line
    }

    fn to_powers(&self, field: &F, mut line: Vec<F::Value>, kernel: Kernel) -> Vec<F::Value> {
        line.reverse();
        let mut line = product(field, [&line, &self.series], line.len(), kernel);
        line.reverse();
        field.multiply_each(&mut line, &self.over_u);
        line
    }
}

/// Turns the values at the grid's nodes into coefficients.
pub(super) fn interpolate<F: Field>(
    field: &F,
    grid: &Grid,
    values: &mut [F::Value],
    context: &Context,
) -> Result<()> {
    let tables = |(axis, &degree): (usize, &usize)| {
        Axis::new(field, &nodes(field, axis, degree)?).ok_or_else(too_small)
    };
    let axes: Vec<Axis<F>> = grid.degrees.iter().enumerate().map(tables).collect::<Result<_>>()?;
    for change in [Axis::to_newton, Axis::to_powers] {
        for (number, axis) in axes.iter().enumerate() {
            let mut flush = |lines: &mut Vec<Vec<usize>>| {
                let changed = parallel::tabulate(lines.len(), 1 + lines.len() / 64, |line| {
                    let line = lines[line].iter().map(|&position| values[position]).collect();
                    context.check_cancelled().map(|()| change(axis, field, line, context.kernel()))
                });
                for (positions, line) in lines.drain(..).zip(changed.into_iter().flatten()) {
                    positions.into_iter().zip(line).for_each(|(at, value)| values[at] = value);
                }
            };
            let (mut lines, mut gathered) = (Vec::new(), 0);
            grid.each_line(number, |line| {
                gathered += line.len();
                lines.push(line);
                if gathered >= POSITIONS_AT_ONCE {
                    flush(&mut lines);
                    gathered = 0;
                }
            });
            flush(&mut lines);
            context.check_cancelled()?;
        }
    }
    Ok(())
}
