//! Upper bounds on the result's degrees, coefficients and number of terms.
//!
//! Coefficients are bounded as in Hadamard's inequality; Mahler, "An inequality for the
//! discriminant of a polynomial", 1964; and Sombra, "The height of the mixed sparse resultant",
//! 2004.

use super::formula::FormulaKind;
use super::formulation::{Formulation, Slot};
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use staircase_polynomials::Power;

/// Slopes are integer multiples of one over this. It is lcm(1, ..., 16), so fractions with small
/// denominators are exact.
const SLOPE_SCALE: i128 = 720_720;
/// Roughly the most operations that may go into tightening the degree bounds. Tighter bounds make a
/// smaller grid.
const EFFORT: usize = 1 << 27;

/// A count as text for a message, given its base-2 logarithm.
pub(super) fn count_in_words(bits: f64) -> String {
    match bits < 40.0 {
        true => format!("{:.0}", bits.exp2()),
        false => format!("about 10^{:.0}", bits * std::f64::consts::LOG10_2),
    }
}

/// At least the base-2 logarithm, and 0 for 0.
pub(super) fn log2(number: &BigUint) -> f64 {
    let shift = number.bits().saturating_sub(50);
    let top = (number >> shift).to_f64().unwrap_or(1.0) + f64::from(shift > 0);
    (top.max(1.0).log2() + shift as f64) * (1.0 + 1e-12)
}

impl Formulation {
    /// A bound on the result's degree, times `SLOPE_SCALE`, if each slot has the degree in
    /// `heights`.
    ///
    /// In every product of slots in the result, the places add up to `weights`.
    /// So subtracting a linear function of the place, with these `slopes`, from each height lowers
    /// the degree of every product by the same known amount. Any slopes give a bound, and good ones
    /// give a tight one.
    fn tilted_bound(&self, heights: &[u64], slopes: &[i128]) -> i128 {
        let mut heights = heights.iter();
        let owner = |slots: &[Slot]| {
            let tilted = slots.iter().zip(&mut heights).map(|(slot, &height)| {
                let tilt =
                    |power: &Power| slopes[power.variable as usize] * i128::from(power.exponent);
                SLOPE_SCALE * i128::from(height)
                    - self.places.powers(slot.place).iter().map(tilt).sum::<i128>()
            });
            i128::from(self.degrees[slots[0].owner]) * tilted.max().unwrap_or(0)
        };
        self.by_owner().map(owner).sum::<i128>()
            + self
                .weights
                .iter()
                .zip(slopes)
                .map(|(&own, slope)| i128::from(own) * slope)
                .sum::<i128>()
    }

    /// Slopes for a matrix: the largest degree in each column. With `rows_first`, the largest
    /// degree in each row is first subtracted from that row.
    fn column_slopes(&self, heights: &[u64], rows_first: bool) -> Vec<i128> {
        let (mut slopes, mut rest) = (vec![None; self.coordinates], heights);
        for slots in self.by_owner() {
            let own = rest.split_off(..slots.len()).unwrap_or_default();
            let share = own.iter().copied().max().filter(|_| rows_first).unwrap_or(0);
            for (slot, &height) in slots.iter().zip(own) {
                for power in self.places.powers(slot.place) {
                    let slope = &mut slopes[power.variable as usize];
                    *slope =
                        Some(SLOPE_SCALE * (i128::from(height) - i128::from(share))).max(*slope);
                }
            }
        }
        slopes.into_iter().map(Option::unwrap_or_default).collect()
    }

    /// Slopes by descent: in all coordinates at once, then in each. The bound is convex in them.
    fn searched_slopes(&self, heights: &[u64]) -> Vec<i128> {
        let mut slopes = vec![0; self.coordinates];
        let reach = SLOPE_SCALE * i128::from(heights.iter().copied().max().unwrap_or(0));
        let singles = (0..self.coordinates).map(|c| c..c + 1).filter(|_| self.coordinates > 1);
        for direction in std::iter::once(0..self.coordinates).chain(singles) {
            let moved = |amount: i128| {
                let mut moved = slopes.clone();
                moved[direction.clone()].iter_mut().for_each(|slope| *slope += amount);
                moved
            };
            let bound = |amount| self.tilted_bound(heights, &moved(amount));
            let (mut low, mut high) = (-reach, reach);
            while low < high {
                let middle = (low + high) >> 1;
                if bound(middle + 1) < bound(middle) { low = middle + 1 } else { high = middle }
            }
            if bound(low) < bound(0) {
                slopes = moved(low);
            }
        }
        slopes
    }

    /// A bound on the result's degree, in the grading that `degree_of` gives the parameters'
    /// monomials.
    pub fn degree_bound(&self, degree_of: &dyn Fn(&[Power]) -> u64) -> u64 {
        let of_term = |term: &(u32, _)| degree_of(self.monomials.powers(term.0));
        let height = |slot: &Slot| slot.terms.iter().map(of_term).max().unwrap_or(0);
        let heights: Vec<u64> = self.slots.iter().map(height).collect();
        let mut choices = vec![vec![0; self.coordinates]];
        let search = 64 * (self.parameters + 1) * self.slots.len() * self.coordinates.pow(2);
        if self.is_determinant && self.degrees.iter().all(|&degree| degree == 1) {
            choices
                .extend([true, false].map(|rows_first| self.column_slopes(&heights, rows_first)));
        } else if search <= EFFORT {
            choices.push(self.searched_slopes(&heights));
        }
        let least = choices.iter().map(|slopes| self.tilted_bound(&heights, slopes)).min();
        (least.unwrap_or(0) / SLOPE_SCALE).clamp(0, u64::MAX.into()) as u64
    }

    /// A bound on the result's degree in each parameter.
    pub fn degree_bounds(&self) -> Vec<u64> {
        let (mut bounds, mut terms) = (vec![0u64; self.parameters], 0);
        for slots in self.by_owner() {
            let mut highest = vec![0; self.parameters];
            for (monomial, _) in slots.iter().flat_map(|slot| &slot.terms) {
                terms += 1;
                for power in self.monomials.powers(*monomial) {
                    let highest = &mut highest[power.variable as usize];
                    *highest = u64::from(power.exponent).max(*highest);
                }
            }
            for (bound, highest) in bounds.iter_mut().zip(highest) {
                *bound = bound.saturating_add(highest.saturating_mul(self.degrees[slots[0].owner]));
            }
        }
        if self.parameters * terms <= EFFORT / 4 {
            for (variable, bound) in (0..).zip(&mut bounds).filter(|(_, bound)| **bound > 1) {
                *bound = self.degree_bound(&|powers| {
                    let own = powers.iter().find(|power| power.variable == variable);
                    own.map_or(0, |power| power.exponent.into())
                });
            }
        }
        bounds
    }

    /// A bound on the bits of the result's coefficients, with denominators cleared.
    ///
    /// No coefficient exceeds the result's largest absolute value on the unit torus, where a slot
    /// is at most its 1-norm. That value is bounded by Hadamard's inequality, by Mahler's for a
    /// discriminant, and by Sombra's for Macaulay's and the sparse resultant.
    pub fn coefficient_bits(&self) -> f64 {
        let kind = self.formula.kind;
        let is_euclidean =
            !matches!(kind, FormulaKind::DeterminantRatio { .. } | FormulaKind::Toric { .. })
                || self.is_determinant;
        let (mut rows, mut columns) =
            (vec![BigUint::ZERO; self.degrees.len()], vec![BigUint::ZERO; self.places.len()]);
        for slot in &self.slots {
            let size: BigUint = slot.terms.iter().map(|term| term.1.magnitude()).sum();
            let size = if is_euclidean { &size * &size } else { size };
            columns[slot.place as usize] += &size;
            rows[slot.owner] += size;
        }
        let by_rows = rows.iter().zip(&self.degrees).map(|(sum, &d)| d as f64 * log2(sum));
        let by_rows = by_rows.sum::<f64>() / if is_euclidean { 2.0 } else { 1.0 };
        let bits = match kind {
            FormulaKind::Discriminant(degree) => by_rows + degree as f64 * (degree as f64).log2(),
            FormulaKind::DeterminantRatio { size, .. } if is_euclidean && size == columns.len() => {
                by_rows.min(columns.iter().map(log2).sum::<f64>() / 2.0)
            }
            _ => by_rows,
        };
        bits * (1.0 + 1e-9) + 1.0
    }

    /// The base-2 logarithm of the number of products of terms that the result could have.
    pub fn term_bits(&self) -> f64 {
        let owner = |slots: &[Slot]| {
            let terms = slots.iter().map(|slot| slot.terms.len() as u64).sum::<u64>();
            let degree = self.degrees[slots[0].owner];
            let (few, many) = (degree.min(terms - 1), degree.max(terms - 1));
            let multisets: f64 = (1..=few).map(|i| (1.0 + many as f64 / i as f64).log2()).sum();
            // A determinant takes each column once (Bregman's bound).
            let count = slots.len() as f64;
            let distinct = (1..=slots.len()).map(|i| (i as f64 / count).log2() / count);
            multisets + if self.is_determinant { distinct.sum() } else { 0.0 }
        };
        self.by_owner().map(owner).sum()
    }
}
