//! The echelon form of a round's remainders. It is stored sparsely until it fills up.

use super::dense_echelon::DenseEchelon;
use super::echelon_rows::EchelonRows;
use super::row::SparseRow;
use super::sparse_echelon::SparseEchelon;
use super::weights::WeightPair;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::{Context, Result};

/// The form becomes dense once more than one entry in this many is non-zero.
const DENSE_RATIO: usize = 6;

/// The remainders that one task returns.
pub enum Reduced<V> {
    Sparse(Vec<SparseRow<V>>),
    /// `ROWS` values for each free column.
    Dense(Vec<V>),
}

impl<V: Copy + Default + PartialEq> Reduced<V> {
    pub fn into_rows(self, lanes: usize) -> Vec<SparseRow<V>> {
        match self {
            Self::Sparse(rows) => rows,
            Self::Dense(values) => SparseRow::from_block(&values, lanes),
        }
    }
}

pub struct Echelon<'a, F: Arithmetic> {
    field: &'a F,
    columns: usize,
    functionals: &'a [Vec<WeightPair<F>>],
    form: Form<'a, F>,
}

enum Form<'a, F: Arithmetic> {
    Sparse(Box<SparseEchelon<'a, F>>),
    Dense(Box<DenseEchelon<'a, F>>),
}

impl<'a, F: Arithmetic> Echelon<'a, F> {
    /// With random `functionals` on the columns, a row on which they all vanish may be taken to be
    /// zero. That spares work.
    pub fn new(field: &'a F, columns: usize, functionals: &'a [Vec<WeightPair<F>>]) -> Self {
        Self {
            field,
            columns,
            functionals,
            form: Form::Sparse(SparseEchelon::new(field, columns).into()),
        }
    }

    /// Whether that has happened.
    pub fn is_randomised(&self) -> bool {
        matches!(&self.form, Form::Dense(dense) if dense.randomised)
    }

    pub fn rank(&self) -> usize {
        match &self.form {
            Form::Sparse(sparse) => sparse.rows().len(),
            Form::Dense(dense) => dense.rank(),
        }
    }

    /// Adds rows, and says which were independent of those before them. `None` if the primes of a
    /// batch disagree.
    pub fn insert(&mut self, reduced: Reduced<F::Value>) -> Option<Vec<usize>> {
        if let Form::Sparse(sparse) = &self.form {
            let is_dense = match &reduced {
                Reduced::Dense(values) if sparse.rows().is_empty() => {
                    DENSE_RATIO * values.iter().filter(|&&v| v != F::Value::default()).count()
                        > values.len()
                }
                _ => {
                    self.rank() >= F::ROWS
                        && DENSE_RATIO * sparse.entries > self.rank() * self.columns
                }
            };
            if is_dense {
                let mut dense = DenseEchelon::new(self.field, self.columns, self.functionals);
                dense.insert_rows(sparse.rows())?;
                self.form = Form::Dense(Box::new(dense));
            }
        }
        match (&mut self.form, reduced) {
            (Form::Dense(dense), Reduced::Dense(values)) => dense.insert(&values),
            (Form::Dense(dense), Reduced::Sparse(rows)) => dense.insert_rows(&rows),
            (Form::Sparse(sparse), reduced) => sparse.insert_rows(reduced.into_rows(F::ROWS)),
        }
    }

    /// Sets the weights at the leading columns so that the functionals vanish on every row.
    pub fn annihilate(&self, weights: &mut Vec<WeightPair<F>>) {
        match &self.form {
            Form::Sparse(sparse) => sparse.annihilate(weights),
            Form::Dense(dense) => dense.annihilate(weights),
        }
    }

    /// The rows of the reduced echelon form.
    pub fn finish(self, context: &Context) -> Result<EchelonRows<F::Value>> {
        match self.form {
            Form::Sparse(sparse) => sparse.finish(context).map(EchelonRows::sparse),
            Form::Dense(dense) => dense.finish(context),
        }
    }
}
