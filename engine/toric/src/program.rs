//! Integer programs, by Gomory's group relaxation and its extensions (Hoşten and Thomas, "Gomory integer
//! programs", 2003).
//!
//! At first only the variables that are zero at the linear optimum must not be negative. A normal form
//! solves that problem. While it leaves another variable negative, that one is restricted too.

use super::projection::Projection;
use staircase_polynomials::Order;
use staircase_polytopes::lattice::{Equations, add_multiple};
use staircase_polytopes::{Int, Row, Simplex};
use staircase_runtime::{Context, Result};

#[derive(Debug, PartialEq, Eq)]
pub enum Optimum {
    At(Row),
    Infeasible,
    Unbounded,
}

/// The normal form of a point. Its coordinates may be of any size.
fn reduce(point: &mut Row, projection: &Projection, context: &Context) -> Result<()> {
    let times = |point: &Row, step: &Row| {
        let lead = (0..point.len())
            .filter(|&at| projection.setting.is_restricted[at] && step[at].sign().is_gt());
        lead.map(|at| &point[at] / &step[at]).min().filter(|times| times.sign().is_gt())
    };
    let mut has_moved = true;
    while std::mem::take(&mut has_moved) {
        context.check_cancelled()?;
        for step in &projection.generators {
            if let Some(times) = times(point, step) {
                add_multiple(point, &-&times, step);
                has_moved = true;
            }
        }
    }
    Ok(())
}

/// The least `cost` x with `matrix` x = `right`, over the integers that are not negative.
pub fn optimise(matrix: &[Row], right: &[Int], cost: &[Int], context: &Context) -> Result<Optimum> {
    let (width, equations) = (cost.len(), Equations::new(matrix, cost.len()));
    let (Some(mut point), Ok(mut linear)) =
        (equations.solution(right), Simplex::new(matrix, right, width))
    else {
        return Ok(Optimum::Infeasible);
    };
    // A rational ray has integer points, so with one the question is only whether there is a solution.
    let is_bounded = linear.minimise(cost);
    let cost = if is_bounded { cost.to_vec() } else { vec![Int::ZERO; width] };
    let pivots =
        Vec::from_iter((0..width).filter(|&column| !linear.basis().any(|own| own == column)));
    let mut projection =
        Projection::new(equations.kernel, &pivots, (&Order::Grevlex, width), context);
    for (step, &pivot) in projection.lattice.iter().zip(&pivots) {
        let times = &point[pivot] / &step[pivot];
        add_multiple(&mut point, &-&times, step);
    }
    loop {
        projection.complete(cost.clone())?;
        reduce(&mut point, &projection, context)?;
        let Some(column) =
            (0..width).filter(|&at| point[at].sign().is_lt()).min_by_key(|&at| &point[at])
        else {
            return Ok(if is_bounded { Optimum::At(point) } else { Optimum::Unbounded });
        };
        context.stage(format!(
            "restricting x{}: {} test vectors",
            column + 1,
            projection.generators.len()
        ));
        let ray = projection.ray(column);
        projection.lift(column, ray.clone())?;
        match ray {
            Some(ray) => {
                let times = &point[column] / &ray[column];
                add_multiple(&mut point, &-&times, &ray);
            }
            None => {
                // The basis takes no account of the new sign, as no lead has this coordinate.
                reduce(&mut point, &projection, context)?;
            }
        }
        if point[column].sign().is_lt() {
            return Ok(Optimum::Infeasible);
        }
    }
}
