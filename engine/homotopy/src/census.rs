//! Hands out the paths, and counts their ends.
//!
//! Two paths cannot end at one simple solution, so if they seem to, one has jumped. Both are then followed
//! again with more care, as are those that failed.

use super::batch::{Batch, End, Proved, Verdict};
use super::problem::{Problem, Request, scales};
use super::start::Start;
use super::tracker::{CARES, Fate};
use staircase_polynomials::exponents::exponents;
use staircase_polytopes::{Cell, Int, Support, mixed_cells};
use staircase_runtime::task::{Pace, run_in_order};
use staircase_runtime::wire::Shared;
use staircase_runtime::{Context, Error, Result};
use std::cmp::Ordering;

const MOST_PATHS: i64 = 1 << 26;
/// A run has about so many tasks, while each has from the second to the third number of paths.
const TASKS: (usize, usize, usize) = (256, 64, 256);
/// From two to this, a scale may have put solutions out of reach.
const LARGE_SCALE: i32 = 12;

pub struct Point {
    pub is_real: bool,
    /// The real and imaginary part of each coordinate in decimal, with a space between parts.
    pub text: String,
}

#[derive(Clone, Debug, Default)]
pub struct Census {
    /// Bernstein's bound on the isolated solutions, and the number of paths.
    pub bound: usize,
    /// The solutions that are proved, and how many of them are real.
    pub distinct: usize,
    pub real: usize,
    /// Those of them that are not listed, as a condition could not be decided.
    pub undecided: usize,
    /// The other paths. Those at `poles` reached a point where a denominator may be zero.
    pub diverged: usize,
    pub singular: usize,
    pub poles: usize,
    pub failed: usize,
}

/// The start system, and its cells.
fn start(request: &Request, seed: u64, context: &Context) -> Result<(Start, Vec<Cell>)> {
    let (system, width) = (&request.system, request.system.len());
    let support = |f| {
        let point = |(powers, _)| exponents(powers, width).into_iter().map(i64::from).collect();
        let mut own: Support = system.terms(f).map(point).chain([vec![0; width]]).collect();
        own.sort_unstable();
        own.dedup();
        own
    };
    let found = mixed_cells(&Vec::from_iter(system.polynomials.iter().map(support)), context)?;
    let bound: Int = found.cells.iter().map(|cell| cell.volume.clone()).sum();
    if bound > MOST_PATHS.into() {
        return Err(Error::Limit(format!("the paths are {bound}, past the limit of {MOST_PATHS}")));
    }
    let degrees = Vec::from_iter(system.polynomials.iter().map(|f| system.degree_of(f) as i64));
    if bound.is_zero() || bound < degrees.iter().fold(Int::ONE, |all, &own| all * Int::from(own)) {
        return Ok((Start { supports: found.supports, lifts: found.lifts, seed }, found.cells));
    }
    let edge = |at: usize| {
        vec![vec![0; width], (0..width).map(|own| degrees[at] * i64::from(own == at)).collect()]
    };
    let start = Start { supports: (0..width).map(edge).collect(), lifts: Vec::new(), seed };
    Ok((start, vec![Cell { pairs: [0, 1].repeat(width), volume: bound }]))
}

/// The pairs of paths whose solutions are not proved to differ.
fn collisions(ends: &[End]) -> Vec<[usize; 2]> {
    // A projection on no special direction, with a bound on its error, sorts near solutions together.
    let interval = |(at, end): (usize, &'_ End)| {
        let End::Solution(own) = end else { return None };
        let (mut weight, mut middle, mut reach) = (0.5f64, 0.0, 0.0);
        for (x, radius) in own.centre.iter().zip(&own.radii) {
            for part in [x[0], x[2]] {
                weight = (weight * std::f64::consts::PI + std::f64::consts::E).fract();
                (middle, reach) = (middle + weight * part, reach + radius + 1e-12 * part.abs());
            }
        }
        Some((middle - reach, middle + reach, at))
    };
    let mut intervals = Vec::from_iter(ends.iter().enumerate().filter_map(interval));
    intervals.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let may_agree = |pair: &[usize; 2]| {
        let [End::Solution(a), End::Solution(b)] = pair.map(|at| &ends[at]) else { return false };
        let gaps = a
            .centre
            .iter()
            .zip(&b.centre)
            .map(|(x, y)| [0, 2].map(|at| ((x[at] - y[at]) + (x[at + 1] - y[at + 1])).abs()));
        gaps.zip(a.radii.iter().zip(&b.radii))
            .all(|(gap, (r, s))| gap[0].max(gap[1]) <= 2.0 * (r + s))
    };
    let pairs = intervals.iter().enumerate().flat_map(|(at, own)| {
        intervals[at + 1..]
            .iter()
            .take_while(|other| other.0 <= own.1)
            .map(|other| [own.2.min(other.2), own.2.max(other.2)])
    });
    pairs.filter(may_agree).collect()
}

/// Real solutions first, and then by coordinates. The high doubles go first, so that two approximations
/// of one number count as equal.
fn compare(a: &Proved, b: &Proved) -> Ordering {
    let by = |parts: [usize; 2]| {
        let mut orders = a
            .centre
            .iter()
            .zip(&b.centre)
            .flat_map(|(x, y)| parts.map(|at| x[at].total_cmp(&y[at])));
        orders.find(|own| own.is_ne()).unwrap_or(Ordering::Equal)
    };
    b.is_real().cmp(&a.is_real()).then_with(|| by([0, 2])).then_with(|| by([1, 3]))
}

fn count(mut ends: Vec<End>) -> (Vec<Point>, Census) {
    for [_, later] in collisions(&ends) {
        ends[later] = End::Lost(Fate::Failed);
    }
    let (mut census, mut listed) = (Census { bound: ends.len(), ..Census::default() }, Vec::new());
    for end in ends {
        match end {
            End::Lost(Fate::Diverged) => census.diverged += 1,
            End::Lost(Fate::Singular) => census.singular += 1,
            End::Lost(_) => census.failed += 1,
            End::Solution(own) if own.verdict == Verdict::Pole => census.poles += 1,
            End::Solution(own) => {
                census.distinct += 1;
                census.real += usize::from(own.is_real());
                census.undecided += usize::from(own.verdict == Verdict::Undecided);
                listed.extend((own.verdict == Verdict::Listed).then_some(own));
            }
        }
    }
    listed.sort_unstable_by(compare);
    (
        listed.into_iter().map(|own| Point { is_real: own.is_real(), text: own.text }).collect(),
        census,
    )
}

fn follow(problem: Problem, cells: &[Cell], context: &Context) -> Result<(Vec<Point>, Census)> {
    let problem = Shared::new(problem);
    let numbers = |(at, cell): (usize, &Cell)| {
        (0..cell.volume.small().unwrap_or(0) as u64).map(move |own| (at, own))
    };
    let paths = Vec::from_iter(cells.iter().enumerate().flat_map(numbers));
    let (mut ends, mut open) = (
        Vec::from_iter(paths.iter().map(|_| End::Lost(Fate::Failed))),
        Vec::from_iter(0..paths.len()),
    );
    for care in 0..CARES {
        let batch = |some: &[usize]| {
            let of_cell = |own: &[usize]| {
                (cells[paths[own[0]].0].pairs.clone(), own.iter().map(|&at| paths[at].1).collect())
            };
            Batch {
                problem: problem.clone(),
                cells: some.chunk_by(|&a, &b| paths[a].0 == paths[b].0).map(of_cell).collect(),
                care,
            }
        };
        let (size, mut done) = ((open.len() / TASKS.0).clamp(TASKS.1, TASKS.2) >> care, 0);
        run_in_order(context, Pace::Certain, open.chunks(size).map(batch), |found| {
            for (&at, end) in open[done..].iter().zip(found) {
                (ends[at], done) = (end, done + 1);
            }
            context.stage(format!(
                "{done} of {} paths{}",
                open.len(),
                if care > 0 { " again, with more care" } else { "" }
            ));
            Ok(true)
        })?;
        open = collisions(&ends).into_flattened();
        open.extend((0..ends.len()).filter(|&at| matches!(ends[at], End::Lost(Fate::Failed))));
        open.sort_unstable();
        open.dedup();
    }
    Ok(count(ends))
}

/// The solutions that are to be listed, and how all the paths ended.
pub fn solve(request: Request, seed: u64, context: &Context) -> Result<(Vec<Point>, Census)> {
    context.phase("mixed cells");
    context.stage("finding the mixed cells");
    let ((start, cells), scales) = (start(&request, seed, context)?, scales(&request.system));
    context.phase("tracking");
    let run = |scales| {
        follow(Problem { request: request.clone(), start: start.clone(), scales }, &cells, context)
    };
    let scaled = run(scales.clone())?;
    if scaled.1.distinct + scaled.1.poles == scaled.1.bound
        || scales.iter().all(|own| own.abs() < LARGE_SCALE)
    {
        return Ok(scaled);
    }
    // One tiny coefficient can pull the scales far from the solutions.
    context.stage("following the paths again, without scaling the variables");
    let plain = run(vec![0; scales.len()])?;
    Ok(if plain.1.distinct > scaled.1.distinct { plain } else { scaled })
}
