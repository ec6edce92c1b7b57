//! Matrices of any shape over a finite field, by rows.

use super::symbols::Table;
use staircase_arithmetic::kernel::{Arithmetic, Field};
use staircase_runtime::{Context, Result};

pub type Vector<F> = Vec<<F as Arithmetic>::Value>;
pub type Matrix<F> = Vec<Vector<F>>;

impl Table {
    pub fn values<F: Field>(&self, field: &F) -> Matrix<F> {
        let values = Vec::from_iter(self.codes.iter().map(|code| field.element(code)));
        self.rows.iter().map(|row| row.iter().map(|&at| values[at as usize]).collect()).collect()
    }
}

pub fn support<F: Field>(vector: &[F::Value]) -> impl Iterator<Item = usize> {
    (0..vector.len()).filter(|&at| !F::is_zero(vector[at]))
}

/// The sum of the `rows`, each times its factor.
pub fn combination<F: Field>(
    field: &F,
    factors: &[F::Value],
    rows: &[Vector<F>],
    width: usize,
) -> Vector<F> {
    let mut sum = vec![F::Value::default(); width];
    support::<F>(factors).for_each(|at| field.add_multiple(&mut sum, factors[at], &rows[at]));
    sum
}

/// A reduced echelon form. Its rows are in the order in which they came.
pub struct Echelon<F: Field> {
    pub rows: Matrix<F>,
    pub pivots: Vec<usize>,
}

impl<F: Field> Echelon<F> {
    pub fn new() -> Self {
        Self { rows: Vec::new(), pivots: Vec::new() }
    }

    pub fn insert(&mut self, field: &F, mut row: Vector<F>) {
        for (known, &pivot) in self.rows.iter().zip(&self.pivots) {
            if !F::is_zero(row[pivot]) {
                let factor = field.neg(row[pivot]);
                field.add_multiple(&mut row[pivot..], factor, &known[pivot..]);
            }
        }
        let Some((pivot, inverse)) =
            support::<F>(&row).next().and_then(|at| Some((at, field.inv(row[at])?)))
        else {
            return;
        };
        field.scale(&mut row, inverse);
        for known in self.rows.iter_mut().filter(|known| !F::is_zero(known[pivot])) {
            let factor = field.neg(known[pivot]);
            field.add_multiple(&mut known[pivot..], factor, &row[pivot..]);
        }
        self.rows.push(row);
        self.pivots.push(pivot);
    }

    /// With its pivots increasing.
    pub fn of(
        field: &F,
        rows: impl IntoIterator<Item = Vector<F>>,
        context: &Context,
    ) -> Result<Self> {
        let mut echelon = Self::new();
        for row in rows {
            context.check_cancelled()?;
            echelon.insert(field, row);
        }
        let mut pairs = Vec::from_iter(echelon.pivots.into_iter().zip(echelon.rows));
        pairs.sort_by_key(|pair| pair.0);
        let (pivots, rows) = pairs.into_iter().unzip();
        Ok(Self { rows, pivots })
    }

    pub fn free_columns(&self, width: usize) -> impl Iterator<Item = usize> {
        (0..width).filter(|column| self.pivots.binary_search(column).is_err())
    }

    /// A basis of the vectors that are orthogonal to its rows, with one for each free column.
    pub fn null_space(&self, field: &F, width: usize) -> Matrix<F> {
        let vector = |column: usize| {
            let mut own = vec![F::Value::default(); width];
            self.rows
                .iter()
                .zip(&self.pivots)
                .for_each(|(row, &pivot)| own[pivot] = field.neg(row[column]));
            own[column] = field.one();
            own
        };
        self.free_columns(width).map(vector).collect()
    }
}
