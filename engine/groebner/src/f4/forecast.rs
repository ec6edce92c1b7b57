//! How many elements a round will add. That sizes its tasks, and no result depends on it.
//!
//! While a system behaves like a semi-regular sequence, its Hilbert series gives the number:
//! Bardet, Faugère and Salvy, "On the complexity of Gröbner basis computation of semi-regular
//! overdetermined algebraic equations" (2004). Otherwise the round before is the guide.

use super::reduction::Expected;
use crate::linear::Shape;

/// The degrees for which the series is computed.
const DEGREES: usize = 64;

pub(super) struct Forecast {
    /// The coefficients of the product of the 1 - t^d over (1 - t)^n, modulo 2^64. They serve only
    /// once they have been seen to be right. Empty after they have misled.
    series: Vec<i64>,
    /// The degree in which they were last right.
    right_in: Option<u64>,
    /// The elements that the last round added, and its pairs.
    last: Option<[usize; 2]>,
}

impl Forecast {
    pub fn new(variables: usize, degrees: impl Iterator<Item = u64>) -> Self {
        let mut series = vec![0i64; DEGREES];
        series[0] = 1;
        for degree in degrees.filter(|&degree| degree < DEGREES as u64).map(|d| d as usize) {
            for at in (degree..DEGREES).rev() {
                series[at] = series[at].wrapping_sub(series[at - degree]);
            }
        }
        for at in (0..variables).flat_map(|_| 1..DEGREES) {
            series[at] = series[at].wrapping_add(series[at - 1]);
        }
        Self { series, right_in: None, last: None }
    }

    /// The standard monomials of this degree that the matrix has beyond those of the series.
    fn by_series(&self, degree: u64, shape: &Shape) -> Option<usize> {
        let remaining = usize::try_from(*self.series.get(usize::try_from(degree).ok()?)?).ok()?;
        shape.top_free_columns.checked_sub(remaining)
    }

    /// From the number of pairs alone.
    pub fn roughly(&self, pairs: usize) -> Option<usize> {
        self.last.map(|[added, before]| added.saturating_mul(pairs).div_ceil(before.max(1)))
    }

    pub fn expected(&self, degree: u64, pairs: usize, shape: &Shape) -> Expected {
        let is_trusted = self.right_in.is_some_and(|last| degree.checked_sub(last) == Some(1));
        let exact = self.by_series(degree, shape).filter(|_| is_trusted);
        let rows = exact.or_else(|| self.roughly(pairs)).map(|rows| rows.min(shape.s_rows));
        Expected { rows, is_exact: exact.is_some(), may_defer: false }
    }

    pub fn note(&mut self, degree: u64, pairs: usize, shape: &Shape, added: usize) {
        self.right_in = (self.by_series(degree, shape) == Some(added)).then_some(degree);
        self.last = Some([added, pairs]);
    }

    /// A round that had the expected number of elements was not complete.
    pub fn distrust(&mut self) {
        self.series.clear();
    }
}
