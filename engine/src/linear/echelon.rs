//! The echelon form of the reduced rows of a round. It is sparse until it fills up.

use super::dense_echelon::DenseEchelon;
use super::functional::Pair;
use super::matrix::SparseRow;
use super::thin::ThinEchelon;
use crate::kernel::Arithmetic;
use crate::{Context, Result};

/// A form is dense once one entry in so many is not zero.
const DENSE: usize = 6;

/// What a share gives.
pub(super) enum Reduced<V> {
    Rows(Vec<SparseRow<V>>),
    /// `ROWS` values for each free column.
    Block(Vec<V>),
}

impl<V: Copy + Default + PartialEq> Reduced<V> {
    pub fn into_rows(self, lanes: usize) -> Vec<SparseRow<V>> {
        match self {
            Self::Rows(rows) => rows,
            Self::Block(values) => SparseRow::from_block(&values, lanes),
        }
    }
}

pub(super) struct Echelon<'a, F: Arithmetic> {
    field: &'a F,
    columns: usize,
    form: Form<'a, F>,
}

enum Form<'a, F: Arithmetic> {
    Sparse(ThinEchelon<'a, F>),
    Dense(DenseEchelon<'a, F>),
}

impl<'a, F: Arithmetic> Echelon<'a, F> {
    pub fn new(field: &'a F, columns: usize) -> Self {
        Self { field, columns, form: Form::Sparse(ThinEchelon::new(field, columns)) }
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
                Reduced::Block(values) if sparse.rows().is_empty() => {
                    DENSE * values.iter().filter(|&&v| v != F::Value::default()).count()
                        > values.len()
                }
                _ => self.rank() >= F::ROWS && DENSE * sparse.entries > self.rank() * self.columns,
            };
            if is_dense {
                let mut dense = DenseEchelon::new(self.field, self.columns);
                dense.insert_rows(sparse.rows())?;
                self.form = Form::Dense(dense);
            }
        }
        match (&mut self.form, reduced) {
            (Form::Dense(dense), Reduced::Block(values)) => dense.insert(values),
            (Form::Dense(dense), Reduced::Rows(rows)) => dense.insert_rows(&rows),
            (Form::Sparse(sparse), reduced) => {
                let mut independent = Vec::new();
                for (index, row) in reduced.into_rows(F::ROWS).into_iter().enumerate() {
                    independent.extend(sparse.insert(row)?.then_some(index));
                }
                Some(independent)
            }
        }
    }

    /// Changes the weights at the leading columns, so that every row weighs nothing.
    pub fn balance(&self, weights: &mut [Pair<F>]) {
        match &self.form {
            Form::Sparse(sparse) => sparse.balance(weights),
            Form::Dense(dense) => dense.balance(weights),
        }
    }

    /// The rows of the reduced form.
    pub fn finish(self, context: &Context) -> Result<Vec<SparseRow<F::Value>>> {
        match self.form {
            Form::Sparse(sparse) => sparse.finish(context),
            Form::Dense(dense) => dense.finish(context),
        }
    }
}
