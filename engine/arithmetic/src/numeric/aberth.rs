//! Isolates all complex roots, by Aberth's iteration on a secular equation (Bini and Robol,
//! "Solving secular and polynomial equations: a multiprecision algorithm", 2014).
//!
//! With nodes b and weights w_i = f(b_i) / prod(b_i - b_j), a monic f is prod(x - b_j) times
//! 1 + sum(w_j / (x - b_j)). That form is well conditioned near the nodes, so the iteration runs
//! in doubles, and only the values at the nodes need long numbers. The nodes then move to its
//! roots. Once the discs of radius n |w_i| are apart, each holds one root (Gerschgorin).

use super::ball::{Ball, LOG_ZERO, size_of_number};
use super::float::{Float, PlainPoints};
use super::horner::{Horner, in_a_power};
use crate::field::integer::bytes_of;
use crate::kernel::accelerate;
use num_bigint::BigInt;
use staircase_runtime::task::{Inspection, Needs, Task, run_twice};
use staircase_runtime::wire::{Shared, wire};
use staircase_runtime::{Context, Error, Result, parallel};
use std::f64::consts::TAU;

/// The most Aberth iterations before the nodes move and the polynomial is evaluated again.
const ITERATIONS: usize = 40;
/// The most times that the nodes move before isolation fails.
const MOST_ROUNDS: usize = 100_000;
/// The steps of Horner's rule in one task.
const TASK_STEPS: usize = 1 << 16;

/// The task that gives a polynomial's values at exact points, to the precision of a double.
#[derive(Clone)]
pub struct Residuals {
    polynomial: Shared<Vec<BigInt>>,
    /// Each with the size that its value is expected to have.
    points: Vec<(Ball, i64)>,
}

wire!(struct Residuals { polynomial, points } if |task| task.points.iter().all(|(x, _)| x.is_exact()));

impl Task for Residuals {
    type Output = Vec<Ball>;
    const NAME: &str = "residuals";

    fn run(&self, context: &Context) -> Result<Vec<Ball>> {
        let f = Horner::new(&self.polynomial);
        let value = |(x, size): &(Ball, i64)| {
            context.check_cancelled()?;
            Ok(f.accurate_value(x, 56.0, *size as f64 - 160.0, LOG_ZERO))
        };
        self.points.iter().map(value).collect()
    }

    fn needs(&self) -> Needs {
        Needs { shared: bytes_of(&self.polynomial), own: 1 << 20, wide: false }
    }

    fn inspect(&self, values: &Vec<Ball>, _: &Context) -> Inspection {
        Inspection::wrong_unless(values.len() == self.points.len())
    }
}

/// An approximation b to one root.
struct Node {
    exact: Ball,
    /// A high and a low part, whose sum has about 100 bits of `exact`.
    parts: [Float; 2],
    /// The monic polynomial's value, once it is known.
    value: Option<Float>,
    /// The size of the last value, from which the next evaluation chooses its first precision.
    expected: i64,
}

impl Node {
    fn new(exact: Ball, expected: i64) -> Self {
        let cut = (exact.size() as i64).saturating_sub(50).max(exact.exponent);
        let head = exact.rounded(cut).centre();
        let parts = [Float::near(&head), Float::near(&exact.sub(&head))];
        Self { exact, parts, value: None, expected }
    }

    /// This node less each of `nodes`. Long numbers are used only where the doubles cancel.
    fn differences(&self, nodes: &[Self]) -> Vec<Float> {
        let close = Float::polar(self.parts[0].size().max(-1e9) - 48.0, 0.0).sort_key();
        let gap = |other: &Self| match (self.parts[0] - other.parts[0])
            + (self.parts[1] - other.parts[1])
        {
            gap if gap.sort_key() > close => gap,
            _ => Float::near(&self.exact.sub(&other.exact)),
        };
        nodes.iter().map(gap).collect()
    }
}

/// Starting points on circles. Each edge of the Newton polygon gives a circle: its slope sets the
/// radius, and its width the number of points.
fn initial_nodes(f: &[BigInt]) -> Vec<Node> {
    let mut hull: Vec<(f64, f64)> = Vec::new();
    for (degree, coefficient) in f.iter().enumerate() {
        let point = (degree as f64, size_of_number(coefficient.magnitude()));
        let slope = |from: (f64, f64)| (point.1 - from.1) / (point.0 - from.0);
        if point.1 > LOG_ZERO {
            while matches!(hull[..], [.., a, b] if slope(b) >= slope(a) - 1e-9) {
                hull.pop();
            }
            hull.push(point);
        }
    }
    let circle = |edge: &[(f64, f64)]| {
        let (start, count) = (edge[0].0, edge[1].0 - edge[0].0);
        let size = (edge[0].1 - edge[1].1) / count;
        // The added angle keeps the points from being symmetric, or in line with another circle's.
        let added = 0.7 + 2.4 * start;
        let angle = move |k: usize| TAU * k as f64 / count + added;
        (0..count as usize)
            .map(move |k| Node::new(Float::polar(size, angle(k)).to_ball(), i64::MAX))
    };
    hull.windows(2).flat_map(circle).collect()
}

/// For f = g(x^k), the k-th roots of those of g. Any other starts on circles.
fn deflated_nodes(f: &[BigInt], context: &Context) -> Result<Vec<Node>> {
    let Some((k, g)) = in_a_power(f) else { return Ok(initial_nodes(f)) };
    let g = Shared::new(g);
    let Isolated { nodes, weights, .. } = separate(&g, initial_nodes(&g), context)?;
    let roots = nodes.iter().zip(weights).zip(1..).flat_map(|((node, weight), number)| {
        // Roots of g that doubles cannot tell apart must not give equal nodes.
        let (root, shift) = (node.parts[0] - weight, f64::from(number) * 1e-14);
        let angle = move |at: usize| (root.angle() + TAU * at as f64) / k as f64 + shift;
        (0..k).map(move |at| Float::polar(root.size().max(-1e9) / k as f64, angle(at)))
    });
    Ok(roots.map(|root| Node::new(root.to_ball(), i64::MAX)).collect())
}

/// Computes the monic polynomial's value at each node that has moved.
fn evaluate(polynomial: &Shared<Vec<BigInt>>, nodes: &mut [Node], context: &Context) -> Result<()> {
    let over_lead = Float::near(&polynomial[polynomial.len() - 1].clone().into()).inverse();
    let mut moved: Vec<&mut Node> = nodes.iter_mut().filter(|node| node.value.is_none()).collect();
    let tasks =
        moved.chunks(TASK_STEPS.div_ceil(Horner::new(polynomial).steps())).map(|nodes| Residuals {
            polynomial: polynomial.clone(),
            points: nodes.iter().map(|node| (node.exact.clone(), node.expected)).collect(),
        });
    let values = run_twice(context, tasks.collect())?;
    for (node, value) in moved.iter_mut().zip(values.into_iter().flatten()) {
        node.value = Some(Float::near(&value) * over_lead);
        node.expected = if value.is_exact() { i64::MAX } else { value.size() as i64 };
    }
    Ok(())
}

/// Aberth's correction to root `own`, which lies at its node plus its offset. `None` if the value
/// or the correction is within the rounding error, so that the iteration has converged.
fn correction(own: usize, nodes: &[Node], weights: &[Float], offsets: &[Float]) -> Option<Float> {
    let offset = offsets[own];
    let [mut sum, mut slope, mut poles, mut largest] =
        [Float::ONE, Float::ZERO, Float::ZERO, Float::ONE];
    for (other, gap) in
        nodes[own].differences(nodes).into_iter().enumerate().filter(|pair| pair.0 != own)
    {
        let (to_node, to_root) =
            ((gap + offset).inverse(), (gap + offset - offsets[other]).inverse());
        let term = weights[other] * to_node;
        (sum, slope, poles) = (sum + term, slope - term * to_node, poles + (to_node - to_root));
        largest = if term.sort_key() > largest.sort_key() { term } else { largest };
    }
    let value = offset * sum + weights[own];
    let noise = (offset * largest).size().max(weights[own].size()) - 46.0;
    let correction = value * (sum + offset * slope + value * poles).inverse();
    (value.size() > noise && correction.size() > offset.size() - 48.0).then_some(correction)
}

/// The product of the gaps from one node to the others, and the size of the least.
fn gaps(own: usize, nodes: &[Node]) -> (Float, f64) {
    let mut differences = nodes[own].differences(nodes);
    differences.swap_remove(own);
    let product = differences.iter().fold(Float::ONE, |product, &gap| product * gap);
    let nearest = differences.into_iter().min_by_key(|gap| gap.sort_key()).unwrap_or(Float::ONE);
    (product, nearest.size())
}

/// Nodes whose discs are apart, with their weights and the size of the gap to the nearest other.
struct Isolated {
    nodes: Vec<Node>,
    weights: Vec<Float>,
    nearest: Vec<f64>,
}

/// For a square-free polynomial with no rational root: an interval around each real root, and a
/// disc around each root above the axis. Each is far from all other roots.
pub fn isolate_all(polynomial: &Shared<Vec<BigInt>>, context: &Context) -> Result<Vec<Ball>> {
    let Isolated { nodes, weights, nearest } =
        separate(polynomial, deflated_nodes(polynomial, context)?, context)?;
    let log_count = (nodes.len() as f64).log2();
    // A disc that meets the axis would hold its root's conjugate too, so that root is real.
    let region = |(own, Node { exact, .. }): (usize, &Node)| {
        let radius = (nearest[own] - log_count - 4.0).floor();
        let is_real = exact.imaginary_part().size() <= weights[own].size() + log_count + 1.0;
        let centre = if is_real { exact.real_part() } else { exact.clone() };
        let centre = centre.rounded(centre.exponent.max(radius as i64 - 1000));
        (centre.im >= BigInt::ZERO).then_some(Ball { radius, ..centre })
    };
    Ok(nodes.iter().enumerate().filter_map(region).collect())
}

/// Moves the nodes until each has a root to itself.
fn separate(
    polynomial: &Shared<Vec<BigInt>>,
    mut nodes: Vec<Node>,
    context: &Context,
) -> Result<Isolated> {
    let (count, log_count) = (nodes.len(), (nodes.len() as f64).log2());
    let share = 1 + (1 << 14) / count.max(1);
    for round in 0..MOST_ROUNDS {
        evaluate(polynomial, &mut nodes, context)?;
        let plain = PlainPoints::new(nodes.iter().map(|node| node.parts[0]));
        let measures = parallel::tabulate(count, share, |own| {
            let quick = plain.as_ref().and_then(|plain| {
                accelerate(
                    context.kernel(),
                    #[inline(always)]
                    || plain.gaps(own),
                )
            });
            let (product, nearest) = quick.unwrap_or_else(|| gaps(own, &nodes));
            (nodes[own].value.unwrap_or(Float::ZERO) * product.inverse(), nearest)
        });
        let (weights, nearest): (Vec<Float>, Vec<f64>) = measures.into_iter().unzip();
        let is_apart = |&own: &usize| weights[own].size() + 2.0 * log_count + 8.0 < nearest[own];
        let moving: Vec<usize> = (0..count).filter(|own| !is_apart(own)).collect();
        context.stage(format!("isolating complex roots: {} of {count}", count - moving.len()));
        if moving.is_empty() {
            return Ok(Isolated { nodes, weights, nearest });
        }

        let start =
            |own: usize| if is_apart(&own) { Float::ZERO - weights[own] } else { Float::ZERO };
        let (mut offsets, mut active): (Vec<Float>, _) =
            ((0..count).map(start).collect(), moving.clone());
        for _ in 0..ITERATIONS {
            context.check_cancelled()?;
            let corrections = parallel::tabulate(active.len(), share, |index| {
                correction(active[index], &nodes, &weights, &offsets)
            });
            let mut corrections = corrections.into_iter();
            active.retain(|&own| {
                corrections
                    .next()
                    .flatten()
                    .inspect(|&by| offsets[own] = offsets[own] - by)
                    .is_some()
            });
        }
        for own in moving {
            let Node { exact, expected, .. } = &nodes[own];
            // A small perturbation separates nodes that coincide, or that a symmetry would hold in
            // place.
            let size = if offsets[own].size() > LOG_ZERO {
                offsets[own].size()
            } else {
                exact.exponent as f64 + 50.0
            };
            let offset = offsets[own] + Float::polar(size - 44.0, (own + round) as f64);
            nodes[own] = Node::new(exact.add(&offset.to_ball()), *expected);
        }
    }
    Err(Error::Failed("the complex roots did not come apart; --real finds the real ones".into()))
}
