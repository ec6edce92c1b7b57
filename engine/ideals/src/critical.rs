//! Finitely many points that meet each connected component of a real variety (Aubry, Rouillier and
//! Safey El Din, "Real solving for positive dimensional systems", 2002).
//!
//! Each component has a point that is nearest to a given one. It is a critical point of the distance,
//! or else the equations lose rank there. Those points have a lower dimension, and the component
//! holds a whole component of theirs. So the step is repeated on each of their primes.

use super::Found;
use super::computation::Computation;
use super::matrix::gradient;
use super::minors::{binomial, restricted};
use super::primes::{Branch, Prime};
use staircase_arithmetic::field::random::Random;
use staircase_groebner::BasisOptions;
use staircase_polynomials::{Order, System, Vector};
use staircase_runtime::{Context, Error, Result};

/// With more minors than this, only those are taken that border one which is not zero.
const MOST_MINORS: f64 = 200.0;
/// Nearly every centre has finitely many critical points.
const MOST_CENTRES: u64 = 16;

/// Gradients that are independent on a prime, and the columns of a minor that shows it.
#[derive(Default)]
struct Chart {
    rows: Vec<Vector>,
    columns: Vec<u32>,
    minor: Option<Vector>,
}

/// Distinct maximal ideals, whose real points meet each connected component of the real solutions
/// of `system`, once those are projected to the first `kept` variables. The field is Q.
pub fn critical_points(
    system: &System,
    kept: usize,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Vec<System>>> {
    let (system, count) = (&system.in_order(Order::Grevlex), system.ring.variables.len());
    Computation::run(options, context, |computation| {
        let (mut waiting, mut points) = (vec![system.clone()], Vec::new());
        let mut seen = std::collections::HashSet::new();
        while let Some(ideal) = waiting.pop() {
            for prime in computation.minimal_primes(Branch::whole(ideal, None))? {
                let point = match prime.free.is_empty() && kept < count {
                    true => computation
                        .eliminate(&prime.basis, &Vec::from_iter(kept as u32..count as u32))?,
                    false => prime.basis.clone(),
                };
                match seen.insert(staircase_text::to_text(&point)) {
                    true if prime.free.is_empty() => points.push(point),
                    true => waiting.extend(computation.critical_loci(&prime, system)?),
                    false => {}
                }
            }
        }
        Ok(points)
    })
}

impl Computation<'_> {
    /// The minors that `row` and one more column add to the chart's, with those columns.
    fn bordering(
        &self,
        basis: &System,
        chart: &Chart,
        row: &Vector,
    ) -> Result<Vec<(Vec<u32>, Vector)>> {
        let mut found = Vec::new();
        for column in 0..basis.ring.variables.len() as u32 {
            let Err(at) = chart.columns.binary_search(&column) else { continue };
            let columns = [&chart.columns[..at], &[column], &chart.columns[at..]].concat();
            let rows = chart.rows.iter().chain([row]).map(|row| restricted(row, &columns));
            let square =
                System::from_vectors(basis.ring.clone(), Some(columns.len() as u32), rows)?;
            found.extend(
                self.minors(&square, columns.len())?
                    .vectors()
                    .map(|minor| (columns.clone(), minor)),
            );
        }
        Ok(found)
    }

    /// As many gradients as the codimension, from the simplest of the basis and of the `equations`.
    fn chart(&self, Prime { basis, free }: &Prime, equations: &System) -> Result<Chart> {
        let (count, mut chart) = (basis.ring.variables.len(), Chart::default());
        let size = |f: &Vector| {
            let degrees = f
                .terms
                .iter()
                .map(|term| term.0.0.iter().map(|p| u64::from(p.exponent)).sum::<u64>());
            (degrees.max(), f.terms.len())
        };
        let mut candidates = Vec::from_iter(basis.vectors().chain(equations.vectors()));
        candidates.sort_by_cached_key(size);
        for row in candidates.iter().map(|f| gradient(f, count)) {
            if chart.rows.len() + free.len() == count {
                break;
            }
            let minors = self.bordering(basis, &chart, &row)?;
            let vanish =
                self.members(basis, &basis.with_vectors(minors.iter().map(|own| own.1.clone()))?)?;
            let others = minors.into_iter().zip(vanish).filter(|pair| !pair.1).map(|pair| pair.0);
            if let Some((columns, minor)) = others.min_by_key(|own| size(&own.1)) {
                chart.rows.push(row);
                (chart.columns, chart.minor) = (columns, Some(minor));
            }
        }
        Ok(chart)
    }

    /// Ideals of lower dimension that together meet each connected component.
    fn critical_loci(&self, prime: &Prime, equations: &System) -> Result<Vec<System>> {
        let (basis, chart) = (&prime.basis, self.chart(prime, equations)?);
        let (count, size) = (basis.ring.variables.len(), chart.rows.len() + 1);
        for number in 0..MOST_CENTRES {
            let mut random = Random::new(number);
            let offset = |at| {
                Vector::sum([
                    Vector::variable(at),
                    Vector::integer(-1 - random.below(4 << number) as i64),
                ])
            };
            let row = Vector::of((0..count).map(offset));
            let (locus, rest) =
                match chart.minor.clone().filter(|_| binomial(count, size) > MOST_MINORS) {
                    Some(minor) => {
                        let all = basis.joined(
                            self.bordering(basis, &chart, &row)?.into_iter().map(|own| own.1),
                        )?;
                        (self.saturate(&all, vec![minor.clone()])?, Some(basis.joined([minor])?))
                    }
                    None => {
                        let rows = chart.rows.iter().cloned().chain([row]);
                        let matrix =
                            System::from_vectors(basis.ring.clone(), Some(count as u32), rows)?;
                        (self.basis(&basis.joined(self.minors(&matrix, size)?.vectors())?)?, None)
                    }
                };
            if self.free_variables(&locus)?.is_none_or(|free| free.len() < prime.free.len()) {
                return Ok([locus].into_iter().chain(rest).collect());
            }
        }
        Err(Error::Failed(format!("none of {MOST_CENTRES} centres had few enough critical points")))
    }
}
