//! Van Hoeij, "Factoring polynomials and the knapsack problem" (2002), fed gradually as in Hart, van
//! Hoeij and Novocin, "Practical polynomial factoring in polynomial time" (2011).
//!
//! For a true factor g, f g'/g has small coefficients, and it is the sum of the same for the local
//! factors of g. So the choice of those is a short vector of a lattice.

use super::{GoOn, lll};
use num_bigint::BigInt;
use staircase_runtime::Result;

/// The bits of a column that are fed at once. Doubles can take so many.
const FED_BITS: u64 = 20;
/// With so many more bits, a rounded quotient is as good as an exact one.
const GUARD_BITS: u64 = 32;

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

    /// The bits that a column starts with: those of the short vectors, and more.
    pub fn first_bits(&self) -> u64 {
        FED_BITS + 3 * u64::from(self.count.ilog2() + 1) / 2
    }

    /// Adds that the `residues` of a true factor have a sum below `modulus` / 2^`spare`. They become a
    /// column at the first bits that tell something, and that is then refined.
    pub fn impose(
        &mut self,
        residues: impl Iterator<Item = BigInt>,
        (modulus, spare): (&BigInt, u64),
        go_on: GoOn,
    ) -> Result<()> {
        let (first, count) = (self.first_bits(), self.count as i64);
        let quotients = Vec::from_iter(residues.map(|c| (c << (spare + GUARD_BITS)) / modulus));
        let (mut earlier, mut is_column) = (vec![0u64; self.count], false);
        for bits in (first..=spare).step_by(FED_BITS as usize) {
            let rounded = |c: &BigInt| ((c >> (spare + GUARD_BITS - bits - 1)) + 1u8) >> 1u8;
            let own = Vec::from_iter(
                quotients.iter().map(|c| rounded(c).iter_u64_digits().next().unwrap_or(0)),
            );
            // The sums are needed only modulo a power of 2, or are known to be short.
            let sum = |row: &[f64], column: &[u64]| {
                let products = row
                    .iter()
                    .zip(column)
                    .map(|(&weight, &c)| (weight as i64 / count).wrapping_mul(c as i64));
                products.fold(0, i64::wrapping_add)
            };
            let digits = Vec::from_iter(
                own.iter().zip(&earlier).map(|(own, old)| own.wrapping_sub(old << FED_BITS)),
            );
            let entry = |row: &Vec<f64>| match is_column {
                true => row[row.len() - 1] * (1 << FED_BITS) as f64 + sum(row, &digits) as f64,
                false => (sum(row, &own) << (64 - first) >> (64 - first)) as f64,
            };
            let entries = Vec::from_iter(self.rows.iter().map(entry));
            let is_news = entries.iter().any(|entry| entry * entry > 4.0 * self.bound);
            if is_column || is_news {
                let width = self.rows[0].len() - usize::from(is_column);
                self.rows
                    .iter_mut()
                    .zip(entries)
                    .for_each(|(row, entry)| drop(row.splice(width.., [entry])));
                if !std::mem::replace(&mut is_column, true) {
                    self.rows.insert(0, [vec![0.0; width], vec![(1u64 << first) as f64]].concat());
                    self.bound += (count as f64 / 2.0 + 2.0).powi(2);
                }
            }
            if is_news {
                lll::reduce(&mut self.rows, go_on)?;
                self.rows.truncate(lll::rows_needed(&self.rows, self.bound));
            }
            earlier = own;
        }
        Ok(())
    }

    /// Sets of local factors that no true factor separates, if they are few enough to be the true
    /// factors.
    pub fn partition(&self) -> Option<Vec<Vec<usize>>> {
        let found = classes(self.count, |a, b| self.rows.iter().all(|row| row[a] == row[b]));
        (found.len() <= self.rows.len()).then_some(found)
    }
}
