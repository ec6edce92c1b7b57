//! Normal forms modulo the basis of a finished run.

use super::reduction::Reduction;
use super::run::Run;
use super::trace::Trace;
use crate::linear::{SparseRow, TailValues};
use staircase_arithmetic::kernel::Arithmetic;
use staircase_polynomials::Exponents;
use staircase_runtime::{Context, Result};

/// A polynomial, as terms with distinct monomials.
pub type Element<V> = Vec<(Exponents, V)>;

pub struct NormalForms<V> {
    /// The monomial of each column.
    pub monomials: Vec<Exponents>,
    pub rows: Vec<SparseRow<V>>,
}

impl<F: Arithmetic> Run<F> {
    #[inline(never)]
    pub fn normal_forms(
        &mut self,
        polynomials: &[&Element<F::Value>],
        context: &Context,
    ) -> Result<NormalForms<F::Value>> {
        let (first, mut tails) = (self.state.basis.elements.len(), Vec::new());
        for terms in polynomials {
            let monomials: Vec<&[u32]> = terms.iter().map(|term| &term.0[..]).collect();
            let order = self.state.basis.append_tail(&monomials)?;
            tails.push(order.into_iter().map(|term| terms[term as usize].1).collect());
        }
        self.values.extend(TailValues::copies(&tails));
        let elements: Vec<_> = (first as u32..).take(polynomials.len()).collect();
        let built = self.state.tail_matrix(&elements, context)?;
        let rows = Reduction::new(&built.matrix, &self.values).reduce_all(context)?;
        self.trace.monomial_tails += polynomials.len();
        self.trace.tail_matrix = built.matrix;
        self.trace.tail_columns = rows.iter().map(|row| row.columns.clone()).collect();
        let layout = &self.state.basis.layout;
        let unpack = |key: &[u64]| {
            let mut monomial = vec![0; layout.encoding.coordinates()];
            layout.unpack(key, &mut monomial);
            monomial
        };
        Ok(NormalForms {
            monomials: built.free_keys.chunks(layout.words()).map(unpack).collect(),
            rows,
        })
    }

    /// The trace whose replay gives the last normal forms that were asked for. It is valid only if
    /// the run was learning, and every polynomial passed to `normal_forms` was a monomial.
    pub fn into_trace(self) -> Trace {
        self.trace
    }
}
