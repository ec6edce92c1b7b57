//! The lattice points of a Minkowski sum that has been moved a little, and the cell of each in a mixed
//! subdivision (Canny and Emiris, "A subdivision-based algorithm for the sparse resultant", 2000).
//!
//! Each support is lifted far less than the one before. For such a subdivision the resultant is a
//! quotient of two determinants (D'Andrea, Jeronimo and Sombra, "The Canny–Emiris conjecture for the
//! sparse resultant", 2023).

use super::ehrhart::is_negative;
use super::hull::with_last;
use super::lattice::{dot, unit};
use super::{Int, Polytope, Row, Simplex};
use num_bigint::BigInt;
use staircase_arithmetic::field::random::Random;
use staircase_runtime::{Context, Error, Result};

/// The bits of a lift within its own scale. Two cells tie with a chance of about 2^-64 or less.
const LIFT_BITS: u64 = 128;
/// The lattice points of projections that may be passed for each of those that are allowed.
const PASSED: usize = 1 << 12;

pub struct Content {
    pub point: Row,
    /// The last support of which the cell has only one point, and that point's number.
    pub support: usize,
    pub vertex: usize,
    /// Whether it has an edge of each other support.
    pub is_mixed: bool,
}

/// The points that lie within the sum once they are moved by (ε, ε^2, ...). `None` past `most`.
fn inner_points(supports: &[Vec<Row>], most: usize, context: &Context) -> Result<Option<Vec<Row>>> {
    let mut points = vec![Row::new()];
    for count in 1..supports.len() {
        let cut = |set: &Vec<Row>| set.iter().map(|point| point[..count].to_vec()).collect();
        let shadow = Polytope::sum(&Vec::from_iter(supports.iter().map(cut)), context)?;
        let (allowed, mut longer) =
            (if count + 1 == supports.len() { most } else { PASSED * most }, Vec::new());
        for point in &points {
            context.check_cancelled()?;
            let (mut lows, mut highs) = (Vec::new(), Vec::new());
            for facet in shadow.facets.iter().filter(|facet| !facet[count - 1].is_zero()) {
                let is_strict = is_negative(facet, &[]);
                let room = dot(facet, point) + &facet[count] - Int::from(i64::from(is_strict));
                let (slope, steps) = (&facet[count - 1], room / facet[count - 1].abs());
                if slope.sign().is_gt() { lows.push(-&steps) } else { highs.push(steps) }
            }
            let Some((mut next, last)) = lows.into_iter().max().zip(highs.into_iter().min()) else {
                continue;
            };
            while next <= last {
                if longer.len() == allowed {
                    return Ok(None);
                }
                longer.push(with_last(point, next.clone()));
                next = next + Int::ONE;
            }
        }
        points = longer;
    }
    Ok(Some(points))
}

/// For n + 1 supports that span n dimensions. `None` if the points are more than `most`.
pub fn row_contents(
    supports: &[Vec<Row>],
    most: usize,
    context: &Context,
) -> Result<Option<Vec<Content>>> {
    let fault = || Error::Failed("internal error: a point lies in no cell".into());
    let Some(points) = inner_points(supports, most, context)? else { return Ok(None) };
    let (count, mut random) = (supports.len(), Random::new(0));
    // One scale exceeds the next by more than any minor of the columns below.
    let longest = supports.iter().flatten().map(|p| p.iter().map(Int::abs).sum::<Int>()).max();
    let gap = 2 * count as u64 * (longest.unwrap_or(Int::ZERO) + Int::ONE).big().bits() + 16;
    let power = |bits: u64| Int::from(BigInt::from(1) << bits);
    let (mut columns, mut lifts, mut owners) = (Vec::new(), Vec::new(), Vec::new());
    for (support, set) in supports.iter().enumerate() {
        for (vertex, point) in set.iter().enumerate() {
            let lift = BigInt::from(u128::from(random.next()) << 64 | u128::from(random.next()));
            lifts.push(
                Int::from(lift) * power((count - 1 - support) as u64 * (gap + 2 * LIFT_BITS)),
            );
            columns.push([point.clone(), unit(count, support)].concat());
            owners.push((support, vertex));
        }
    }
    let (matrix, whole) =
        (super::lattice::transposed(&columns, 2 * count - 1), power(gap * count as u64));
    let target = |point: &Row| {
        let moved = |(at, own): (usize, &Int)| own * &whole + power(gap * (count - 1 - at) as u64);
        Row::from_iter(point.iter().enumerate().map(moved).chain(vec![whole.clone(); count]))
    };
    let first = target(points.first().ok_or_else(fault)?);
    let mut program = Simplex::new(&matrix, &first, columns.len()).map_err(|_| fault())?;
    program.minimise(&lifts);
    let content = |point: Row| {
        context.check_cancelled()?;
        program.change_right_side(&target(&point)).then_some(()).ok_or_else(fault)?;
        let mut parts = vec![Vec::new(); count];
        program.basis().for_each(|column| parts[owners[column].0].push(owners[column].1));
        let support = parts.iter().rposition(|part| part.len() == 1).ok_or_else(fault)?;
        let is_mixed = parts.iter().filter(|part| part.len() == 1).count() == 1;
        Ok(Content { point, support, vertex: parts[support][0], is_mixed })
    };
    points.into_iter().map(content).collect::<Result<_>>().map(Some)
}
