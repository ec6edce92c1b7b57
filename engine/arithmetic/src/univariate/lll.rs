//! Lenstra, Lenstra and Lovász, "Factoring polynomials with rational coefficients" (1982), for rows
//! of small integers that are held in doubles.
//!
//! Rounding only chooses the steps, which are exact. So it can cost time, but never changes the
//! lattice.

use super::GoOn;
use staircase_runtime::{Error, Result};

/// Lovász's constant.
const DELTA: f64 = 0.97;
/// Entries and their multiples stay below this, so that no step is rounded.
const LARGEST: f64 = (1u64 << 51) as f64;
/// The steps for each row after which errors may have grown, so that a new pass begins.
const PASS_STEPS: usize = 40;
/// A reduction that takes so many passes is cycling on rounding errors.
const MOST_PASSES: usize = 10_000;

fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; 8];
    for (a, b) in a.chunks(8).zip(b.chunks(8)) {
        sums.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (a, b))| *sum += a * b);
    }
    sums.iter().sum()
}

fn subtract(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target -= factor * source);
}

/// A basis, with its Gram–Schmidt coefficients and squared lengths.
struct Orthogonalised<'a> {
    rows: &'a mut [Vec<f64>],
    mu: Vec<Vec<f64>>,
    norms: Vec<f64>,
    has_changed: bool,
}

impl<'a> Orthogonalised<'a> {
    fn new(rows: &'a mut [Vec<f64>]) -> Self {
        let (mut stars, mut mu, mut norms) = (Vec::<Vec<f64>>::new(), Vec::new(), Vec::new());
        for row in &*rows {
            let mut star = row.clone();
            let project = |(other, norm): (&Vec<f64>, &f64)| {
                let coefficient = dot(&star, other) / norm;
                subtract(&mut star, coefficient, other);
                coefficient
            };
            mu.push(stars.iter().zip(&norms).map(project).collect());
            norms.push(dot(&star, &star));
            stars.push(star);
        }
        Self { rows, mu, norms, has_changed: false }
    }

    /// Shortens row `k` by row `j`. `None` if an entry grows too large.
    fn size_reduce(&mut self, k: usize, j: usize) -> Option<()> {
        if self.mu[k][j].abs() <= 0.51 {
            return Some(());
        }
        let (quotient, [row, other]) =
            (self.mu[k][j].round(), self.rows.get_disjoint_mut([k, j]).ok()?);
        subtract(row, quotient, other);
        let [mu, lower] = self.mu.get_disjoint_mut([k, j]).ok()?;
        subtract(mu, quotient, lower);
        mu[j] -= quotient;
        self.has_changed = true;
        row.iter().fold(true, |fits, entry| fits & (entry.abs() < LARGEST)).then_some(())
    }

    fn swap(&mut self, k: usize) {
        let (old, [before, own]) = (self.mu[k][k - 1], [self.norms[k - 1], self.norms[k]]);
        let norm = own + old * old * before;
        let new = old * before / norm;
        (self.norms[k - 1], self.norms[k]) = (norm, before * own / norm);
        self.rows.swap(k - 1, k);
        self.mu.swap(k - 1, k);
        self.mu[k - 1].pop();
        self.mu[k].push(new);
        for mu in &mut self.mu[k + 1..] {
            let later = mu[k];
            mu[k] = mu[k - 1] - old * later;
            mu[k - 1] = later + new * mu[k];
        }
        self.has_changed = true;
    }

    /// Runs until the basis seems reduced, or errors may have grown. Says whether it changed.
    fn pass(mut self) -> Option<bool> {
        let (mut k, count) = (1, self.rows.len());
        for _ in 0..PASS_STEPS * count {
            if k >= count {
                break;
            }
            self.size_reduce(k, k - 1)?;
            if self.norms[k] < (DELTA - self.mu[k][k - 1].powi(2)) * self.norms[k - 1] {
                self.swap(k);
                k = 1.max(k - 1);
            } else {
                (0..k - 1).rev().try_for_each(|j| self.size_reduce(k, j))?;
                k += 1;
            }
        }
        Some(self.has_changed)
    }
}

/// Reduces independent rows.
pub fn reduce(rows: &mut [Vec<f64>], go_on: GoOn) -> Result<()> {
    let fits = rows.iter().flatten().all(|entry| entry.abs() < LARGEST);
    for _ in (0..MOST_PASSES).take_while(|_| fits) {
        go_on()?;
        match Orthogonalised::new(rows).pass() {
            Some(true) => {}
            Some(false) => return Ok(()),
            None => break,
        }
    }
    Err(Error::Limit("the polynomial has too many factors modulo primes".into()))
}

/// How many first rows span every lattice vector whose squared length is at most `bound`.
///
/// This is a proof. The Gram matrix has its diagonal lowered by more than all rounding errors, so
/// its Cholesky factor bounds lengths from below (Rump, "Verification of positive definiteness",
/// 2006).
pub(super) fn rows_needed(rows: &[Vec<f64>], bound: f64) -> usize {
    let (count, width) = (rows.len(), rows.first().map_or(0, Vec::len));
    let kept = 1.0 - (2 * count * (count + width + 8)) as f64 * f64::EPSILON;
    let (mut factor, mut needed) = (Vec::<Vec<f64>>::new(), 0);
    for row in rows {
        let mut own = Vec::new();
        for (other, lower) in rows.iter().zip(&factor) {
            own.push((dot(row, other) - dot(&own, lower)) / lower[own.len()]);
        }
        let square = kept * dot(row, row) - dot(&own, &own);
        if !square.is_finite() || square <= 0.0 {
            return count;
        } else if square <= 1.001 * bound {
            needed = own.len() + 1;
        }
        own.push(square.sqrt());
        factor.push(own);
    }
    needed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_relation_of_the_golden_ratio_is_the_one_short_row() {
        let ratio = (1.0 + 5f64.sqrt()) / 2.0;
        let row = |at: i32| {
            let unit = (0..3).map(|column| f64::from(u8::from(column == at)));
            Vec::from_iter(unit.chain([(1e8 * ratio.powi(at)).round()]))
        };
        let mut rows = [0, 1, 2].map(row);
        reduce(&mut rows, &|| Ok(())).unwrap();
        assert_eq!(Vec::from_iter(rows[0][..3].iter().map(|c| c * rows[0][2])), [-1.0, -1.0, 1.0]);
        assert_eq!([1.0, 10.0, 1e20].map(|bound| rows_needed(&rows, bound)), [0, 1, 3]);
    }
}
