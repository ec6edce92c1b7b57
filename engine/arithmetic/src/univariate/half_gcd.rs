//! Euclid's algorithm and the resultant at high degree, by the half-gcd algorithm of Knuth and Schönhage (von zur Gathen
//! and Gerhard, "Modern Computer Algebra", 1999, chapter 11).
//!
//! The first quotients of Euclid's algorithm, up to a total degree k, depend on the top 2k + 1
//! coefficients alone. The degrees and leading coefficients of the quotients give those of the
//! remainders, and so the resultant.

use super::Polys;
use super::division::{divide, subtract_product, trim};
use crate::kernel::{Field, Kernel, Transform};
use staircase_runtime::{Context, Result};

/// The recursion ends in plain division steps once `reach` products take at most this many
/// nanoseconds.
const PLAIN_ROW_COST: f64 = 200.0;

/// Two consecutive remainders, or a column of the 2 by 2 matrix that maps them to two later ones.
type Column<F> = [Vec<<F as crate::kernel::Arithmetic>::Value>; 2];

/// The state of one run of the algorithm.
pub(super) struct HalfGcd<'a, F: Field> {
    field: &'a F,
    kernel: Kernel,
    /// Once it is cancelled, no more steps are taken.
    context: Option<&'a Context>,
    transform: Transform,
    /// The degree and the leading coefficient of each quotient so far.
    quotients: Vec<(usize, F::Value)>,
}

/// The degree from which the half-gcd algorithm is faster, for a single prime.
pub(super) fn half_gcd_degree<F: Field>() -> usize {
    (8000.0 * F::TRANSFORM_COST / F::PRODUCT_COST) as usize
}

impl<'a, F: Field> HalfGcd<'a, F> {
    /// For polynomials of up to `length` coefficients. `None` if the field has no transform.
    fn new(&Polys { field, kernel }: &Polys<'a, F>, length: usize) -> Option<Self> {
        let transform = field.transform(length.next_power_of_two(), kernel)?;
        Some(Self { field, kernel, context: None, transform, quotients: Vec::new() })
    }

    /// Whether it pays for a fall of the degree by `fall`.
    pub fn is_faster(polys: &Polys<F>, fall: usize) -> bool {
        fall >= half_gcd_degree::<F>() && polys.field.transform(2, polys.kernel).is_some()
    }

    pub fn if_faster(polys: &Polys<'a, F>, fall: usize, length: usize) -> Option<Self> {
        Self::is_faster(polys, fall).then(|| Self::new(polys, length))?
    }

    /// Takes about half of the steps that bring the later of `pair` down to `length` coefficients.
    pub fn skip(&mut self, pair: &mut Column<F>, cofactors: &mut Column<F>, length: usize) {
        if pair[1].len() > length {
            let matrix = self.steps(pair, (pair[0].len() / 2).min(pair[0].len() - 1 - length));
            self.advance(&matrix, pair);
            let count = cofactors[1].len() + matrix[1][1].len() - 1;
            self.apply(&matrix, std::slice::from_mut(cofactors), count);
        }
    }

    /// One step of Euclid's algorithm on `pair`. The same row operation is applied to `columns`.
    fn step(&mut self, pair: &mut Column<F>, columns: &mut [Column<F>]) {
        let (field, kernel, [a, b]) = (self.field, self.kernel, &mut *pair);
        // Only over a ring can this fail, and ending the sequence then shows a zero divisor.
        let Some(quotient) = divide(field, a, b, kernel) else { return b.clear() };
        self.quotients.extend(quotient.last().map(|&lead| (quotient.len() - 1, lead)));
        pair.swap(0, 1);
        for column in columns {
            let [earlier, later] = column;
            subtract_product(field, earlier, [&quotient, later], kernel);
            column.swap(0, 1);
        }
    }

    /// Replaces each of `columns` by `matrix` times it, which has at most `count` coefficients.
    fn apply(&self, matrix: &[Column<F>; 2], columns: &mut [Column<F>], count: usize) {
        let (field, length) = (self.field, count.next_power_of_two());
        let forward = |f: &Vec<F::Value>| field.forward(&self.transform, f, length);
        let [left, right] = matrix.each_ref().map(|column| column.each_ref().map(forward));
        for column in columns {
            let [first, second] = column.each_ref().map(forward);
            for (row, entry) in column.iter_mut().enumerate() {
                let products = [[&left[row][..], &first], [&right[row], &second]];
                *entry = field.backward(&self.transform, &products, count);
                trim::<F>(entry);
            }
        }
    }

    /// Takes the steps whose quotients have degrees that add up to at most `reach`, and gives
    /// their matrix.
    fn steps(&mut self, pair: &Column<F>, reach: usize) -> [Column<F>; 2] {
        let one = || vec![self.field.one()];
        let mut matrix = [[one(), vec![]], [vec![], one()]];
        let dropped = pair[0].len().saturating_sub(2 * reach + 1);
        let mut pair = pair.each_ref().map(|f| f.get(dropped..).unwrap_or_default().to_vec());
        let start = pair[0].len();
        let may_step = |[_, b]: &Column<F>| !b.is_empty() && start - b.len() <= reach;
        if self.context.is_some_and(|context| context.check_cancelled().is_err()) {
            return matrix;
        } else if reach as f64 * F::PRODUCT_COST <= PLAIN_ROW_COST * F::TRANSFORM_COST {
            while may_step(&pair) {
                self.step(&mut pair, &mut matrix);
            }
        } else if may_step(&pair) {
            matrix = self.steps(&pair, reach / 2);
            self.advance(&matrix, &mut pair);
            if may_step(&pair) {
                self.step(&mut pair, &mut matrix);
                let rest = self.steps(&pair, reach - (start - pair[0].len()));
                let count = matrix[1][1].len() + rest[1][1].len() - 1;
                self.apply(&rest, &mut matrix, count);
            }
        }
        matrix
    }

    /// Replaces `pair` by the later remainders that `matrix` maps it to.
    fn advance(&self, matrix: &[Column<F>; 2], pair: &mut Column<F>) {
        let count = pair[0].len() + 1 - matrix[1][1].len();
        self.apply(matrix, std::slice::from_mut(pair), count);
    }
}

/// The field has one lane, both leading coefficients are non-zero, and `a` is no shorter.
pub(super) fn resultant<F: Field>(
    field: &F,
    a: Vec<F::Value>,
    b: Vec<F::Value>,
    context: &Context,
) -> Result<F::Value> {
    let (mut degree, mut lead) = (a.len() - 1, a[a.len() - 1]);
    let too_long = || staircase_runtime::Error::Limit("a degree is too high for transforms".into());
    let half_gcd = HalfGcd::new(&Polys { field, kernel: context.kernel() }, b.len());
    let (mut half_gcd, mut pair) =
        (HalfGcd { context: Some(context), ..half_gcd.ok_or_else(too_long)? }, [a, b]);
    while !pair[1].is_empty() {
        half_gcd.step(&mut pair, &mut []);
        let matrix = half_gcd.steps(&pair, pair[0].len() / 2);
        context.check_cancelled()?;
        half_gcd.advance(&matrix, &mut pair);
    }
    if pair[0].len() > 1 {
        return Ok(F::Value::default());
    }
    let (drops, leads): (Vec<usize>, Vec<F::Value>) = half_gcd.quotients.into_iter().unzip();
    let mut result = field.one();
    for (index, inverse) in field.inverses(&leads).unwrap_or_default().into_iter().enumerate() {
        let (next, fall) = (degree - drops[index], drops.get(index + 1).unwrap_or(&0));
        lead = field.mul(lead, inverse);
        result = field.mul(result, field.power(lead, (drops[index] + fall) as u64));
        if degree & next & 1 == 1 {
            result = field.neg(result);
        }
        degree = next;
    }
    Ok(result)
}
