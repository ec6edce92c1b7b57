//! Van Hoeij, "Factoring polynomials and the knapsack problem" (2002), fed gradually as in Hart, van
//! Hoeij and Novocin, "Practical polynomial factoring in polynomial time" (2011).
//!
//! For a true factor g, f g'/g has small coefficients, and it is the sum of the same for the local
//! factors of g. So the choice of those is a short vector of a lattice.

use super::{GoOn, lll};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;
use staircase_runtime::Result;

/// The bits by which a column tells more than its noise. Doubles can take so many at once.
pub(super) const FED_BITS: u64 = 20;

/// A lattice that holds the choice of each true factor.
pub(super) struct Knapsack {
    /// Each starts with a weight for each local factor, times `count` to balance the noise.
    rows: Vec<Vec<f64>>,
    count: usize,
    /// On the squared length of a true factor's vector.
    bound: f64,
}

/// The numbers of the columns of each kind, given which are equal.
pub(crate) fn classes(count: usize, are_equal: impl Fn(usize, usize) -> bool) -> Vec<Vec<usize>> {
    let mut classes: Vec<Vec<usize>> = Vec::new();
    for column in 0..count {
        match classes.iter_mut().find(|class| are_equal(class[0], column)) {
            Some(class) => class.push(column),
            None => classes.push(vec![column]),
        }
    }
    classes
}

impl Knapsack {
    pub fn new(count: usize) -> Self {
        let row = |at| (0..count).map(|own| if own == at { count as f64 } else { 0.0 }).collect();
        Self { rows: (0..count).map(row).collect(), count, bound: (count as f64).powi(3) }
    }

    /// The bits of the modulus that a column takes.
    pub fn bits(&self) -> u64 {
        FED_BITS + 5 + 3 * u64::from(self.count.ilog2() + 1) / 2
    }

    /// Adds that the `residues` of a true factor have a sum below `modulus` / 2^`bits`. Says whether
    /// that is news.
    pub fn impose(
        &mut self,
        residues: impl Iterator<Item = BigInt>,
        modulus: &BigInt,
        go_on: GoOn,
    ) -> Result<bool> {
        let bits = self.bits();
        let scaled = |c: BigInt| ((c.mod_floor(modulus) << bits) + (modulus >> 1u8)) / modulus;
        let column = Vec::from_iter(residues.map(|c| scaled(c).to_i128().unwrap_or(0)));
        let entry = |row: &Vec<f64>| {
            let weights = row.iter().map(|&weight| i128::from(weight as i64 / self.count as i64));
            let sum: i128 = weights.zip(&column).map(|(weight, c)| weight * c).sum();
            (sum << (128 - bits) >> (128 - bits)) as f64
        };
        let entries = Vec::from_iter(self.rows.iter().map(entry));
        if entries.iter().all(|entry| entry * entry <= 16.0 * self.bound) {
            return Ok(false);
        }
        let mut wrap = vec![0.0; self.rows[0].len()];
        wrap.push((1u64 << bits) as f64);
        self.rows.iter_mut().zip(entries).for_each(|(row, entry)| row.push(entry));
        self.rows.insert(0, wrap);
        self.bound += (self.count as f64 / 2.0 + 1.0).powi(2);
        lll::reduce(&mut self.rows, go_on)?;
        self.rows.truncate(lll::rows_needed(&self.rows, self.bound));
        Ok(true)
    }

    /// Sets of local factors that no true factor separates, if they are few enough to be the true
    /// factors.
    pub fn partition(&self) -> Option<Vec<Vec<usize>>> {
        let found = classes(self.count, |a, b| self.rows.iter().all(|row| row[a] == row[b]));
        (found.len() <= self.rows.len()).then_some(found)
    }
}
