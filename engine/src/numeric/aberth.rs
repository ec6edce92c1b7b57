//! Isolates all complex roots, by Aberth's iteration on a secular equation (Bini and Robol, 2014).
//!
//! With nodes b and weights w_i = f(b_i) / prod(b_i - b_j), a monic f is prod(x - b_j) times
//! 1 + sum(w_j / (x - b_j)). That form is well conditioned near the nodes, so the iteration runs
//! in doubles, and only the values at the nodes need long numbers. The nodes then move to its
//! roots. Once the discs of radius n |w_i| are apart, each holds one root (Gerschgorin).

use super::ball::{Ball, NOTHING, size_of_number};
use super::float::Float;
use super::horner::resolved_value;
use crate::field::integer::bytes_of;
use crate::task::{Needs, Verdict, Work, run_twice};
use crate::wire::{Shared, wire};
use crate::{Context, Error, Result, parallel};
use num_bigint::BigInt;

/// Sweeps of the iteration between two sets of nodes.
const SWEEPS: usize = 40;
const MOST_ROUNDS: usize = 100_000;
/// The steps of Horner's rule in one task.
const TASK_STEPS: usize = 1 << 16;

/// The task that gives a polynomial's values at exact points, to the precision of a double.
#[derive(Clone)]
pub(crate) struct Residuals {
    polynomial: Shared<Vec<BigInt>>,
    /// Each with the size that its value is expected to have.
    points: Vec<(Ball, i64)>,
}

wire!(struct Residuals { polynomial, points } if |task| task.points.iter().all(|(x, _)| x.is_exact()));

impl Work for Residuals {
    type Output = Vec<Ball>;
    const NAME: &str = "residuals";

    fn run(&self, context: &Context) -> Result<Vec<Ball>> {
        let value = |(x, size): &(Ball, i64)| {
            context.proceed()?;
            Ok(resolved_value(&self.polynomial, x, 56.0, *size as f64 - 160.0, NOTHING))
        };
        self.points.iter().map(value).collect()
    }

    fn needs(&self) -> Needs {
        Needs { shared: bytes_of(&self.polynomial), own: 1 << 20, wide: false }
    }

    fn inspect(&self, values: &Vec<Ball>, _: &Context) -> Verdict {
        Verdict::wrong_unless(values.len() == self.points.len())
    }
}

struct Node {
    exact: Ball,
    /// Two parts whose sum has about 100 bits of it.
    parts: [Float; 2],
    /// The monic polynomial's value, once it is known.
    value: Option<Float>,
    expected: i64,
}

impl Node {
    fn new(exact: Ball, expected: i64) -> Self {
        let cut = (exact.size() as i64).saturating_sub(50).max(exact.exponent);
        let head = exact.rounded(cut).centre();
        let parts = [Float::near(&head), Float::near(&exact.sub(&head))];
        Self { exact, parts, value: None, expected }
    }

    /// Its distance from each node.
    fn gaps(&self, nodes: &[Self]) -> Vec<Float> {
        let close = Float::polar(self.parts[0].size().max(-1e9) - 48.0, 0.0).order();
        let gap = |other: &Self| match (self.parts[0] - other.parts[0])
            + (self.parts[1] - other.parts[1])
        {
            gap if gap.order() > close => gap,
            _ => Float::near(&self.exact.sub(&other.exact)),
        };
        nodes.iter().map(gap).collect()
    }
}

/// Points on circles, whose radii and numbers are the slopes and widths of Newton's polygon.
fn first_nodes(f: &[BigInt]) -> Vec<Node> {
    let mut hull: Vec<(f64, f64)> = Vec::new();
    for (degree, coefficient) in f.iter().enumerate() {
        let point = (degree as f64, size_of_number(coefficient.magnitude()));
        let slope = |from: (f64, f64)| (point.1 - from.1) / (point.0 - from.0);
        if point.1 > NOTHING {
            while matches!(hull[..], [.., a, b] if slope(b) >= slope(a) - 1e-9) {
                hull.pop();
            }
            hull.push(point);
        }
    }
    let circle = |edge: &[(f64, f64)]| {
        let (start, count) = (edge[0].0, edge[1].0 - edge[0].0);
        let size = (edge[0].1 - edge[1].1) / count;
        // The turn keeps the points from being symmetric, or in line with another circle's.
        let angle = move |k: usize| std::f64::consts::TAU * k as f64 / count + 0.7 + 2.4 * start;
        (0..count as usize)
            .map(move |k| Node::new(Float::polar(size, angle(k)).to_ball(), i64::MAX))
    };
    hull.windows(2).flat_map(circle).collect()
}

fn evaluate(polynomial: &Shared<Vec<BigInt>>, nodes: &mut [Node], context: &Context) -> Result<()> {
    let over_lead = Float::near(&polynomial[polynomial.len() - 1].clone().into()).inverse();
    let mut moved: Vec<&mut Node> = nodes.iter_mut().filter(|node| node.value.is_none()).collect();
    let tasks = moved.chunks(TASK_STEPS.div_ceil(polynomial.len())).map(|nodes| Residuals {
        polynomial: polynomial.clone(),
        points: nodes.iter().map(|node| (node.exact.clone(), node.expected)).collect(),
    });
    let values = run_twice(context, &tasks.collect::<Vec<_>>())?;
    for (node, value) in moved.iter_mut().zip(values.into_iter().flatten()) {
        node.value = Some(Float::near(&value) * over_lead);
        node.expected = if value.is_exact() { i64::MAX } else { value.size() as i64 };
    }
    Ok(())
}

/// Aberth's correction to root `own`, which lies at its node plus its offset. `None` if the
/// equation cannot tell it from a root.
fn correction(own: usize, nodes: &[Node], weights: &[Float], offsets: &[Float]) -> Option<Float> {
    let offset = offsets[own];
    let [mut sum, mut slope, mut poles, mut largest] =
        [Float::ONE, Float::ZERO, Float::ZERO, Float::ONE];
    for (other, gap) in nodes[own].gaps(nodes).into_iter().enumerate().filter(|pair| pair.0 != own)
    {
        let (to_node, to_root) =
            ((gap + offset).inverse(), (gap + offset - offsets[other]).inverse());
        let term = weights[other] * to_node;
        (sum, slope, poles) = (sum + term, slope - term * to_node, poles + (to_node - to_root));
        largest = if term.order() > largest.order() { term } else { largest };
    }
    let value = offset * sum + weights[own];
    let noise = (offset * largest).size().max(weights[own].size()) - 46.0;
    let correction = value * (sum + offset * slope + value * poles).inverse();
    (value.size() > noise && correction.size() > offset.size() - 48.0).then_some(correction)
}

/// For a square-free polynomial with no rational root: an interval around each real root, and a
/// disc around each root above the axis. Each is far from all other roots.
pub(crate) fn isolate_all(
    polynomial: &Shared<Vec<BigInt>>,
    context: &Context,
) -> Result<Vec<Ball>> {
    let mut nodes = first_nodes(polynomial);
    let (count, order) = (nodes.len(), (nodes.len() as f64).log2());
    let share = 1 + (1 << 14) / count.max(1);
    for round in 0..MOST_ROUNDS {
        evaluate(polynomial, &mut nodes, context)?;
        let measures = parallel::tabulate(count, share, |own| {
            let mut gaps = nodes[own].gaps(&nodes);
            gaps.swap_remove(own);
            let product = gaps.iter().fold(Float::ONE, |product, &gap| product * gap);
            let nearest = gaps.into_iter().min_by_key(|gap| gap.order()).unwrap_or(Float::ONE);
            (nodes[own].value.unwrap_or(Float::ZERO) * product.inverse(), nearest.size())
        });
        let (weights, nearest): (Vec<Float>, Vec<f64>) = measures.into_iter().unzip();
        let is_apart = |&own: &usize| weights[own].size() + 2.0 * order + 8.0 < nearest[own];
        let moving: Vec<usize> = (0..count).filter(|own| !is_apart(own)).collect();
        context.stage(format!("isolating complex roots: {} of {count}", count - moving.len()));
        if moving.is_empty() {
            // A disc that meets the axis would hold its root's conjugate too, so that root is real.
            let region = |(own, Node { exact, .. }): (usize, &Node)| {
                let radius = (nearest[own] - order - 4.0).floor();
                let is_real = exact.imaginary_part().size() <= weights[own].size() + order + 1.0;
                let centre = if is_real { exact.real_part() } else { exact.clone() };
                let centre = centre.rounded(centre.exponent.max(radius as i64 - 1000));
                (centre.im >= BigInt::ZERO).then_some(Ball { radius, ..centre })
            };
            return Ok(nodes.iter().enumerate().filter_map(region).collect());
        }

        let start =
            |own: usize| if is_apart(&own) { Float::ZERO - weights[own] } else { Float::ZERO };
        let (mut offsets, mut active): (Vec<Float>, _) =
            ((0..count).map(start).collect(), moving.clone());
        for _ in 0..SWEEPS {
            context.proceed()?;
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
            // A slight stir parts nodes that coincide, or that a symmetry would hold in place.
            let size = if offsets[own].size() > NOTHING {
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
