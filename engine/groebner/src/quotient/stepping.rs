//! The steps of Wiedemann's method: linear forms times the matrix, again and again.

use super::multiplication::{MultiplicationMatrix, NormalForm};
use staircase_arithmetic::kernel::Field;
use staircase_runtime::wire::{Wire, wire};
use staircase_runtime::{Context, Result, parallel};

/// The dense rows that one thread takes at a time.
const CHUNK: usize = 256;

/// The values of some forms L at elements v times the powers of t. Each term, and each coordinate
/// of `forms`, has a value for each form.
pub struct Terms<V> {
    /// For each v, the terms L(v t^k).
    pub(super) sequences: Vec<Vec<V>>,
    /// The forms with which to go on.
    pub(super) forms: Vec<V>,
}

wire!([V: Wire] struct Terms<V> { sequences, forms });

impl<F: Field> MultiplicationMatrix<F> {
    /// `steps` terms for each of `rows`. `forms` has one form, or `F::ROWS` of them.
    pub(super) fn step(
        &self,
        rows: &[NormalForm<F::Value>],
        forms: Vec<F::Value>,
        steps: usize,
        context: &Context,
    ) -> Result<Terms<F::Value>> {
        match forms.len() == self.size() {
            true => self.step_one(rows, forms, steps, context),
            false => self.step_block(rows, forms, steps, context),
        }
    }

    fn step_one(
        &self,
        rows: &[NormalForm<F::Value>],
        mut form: Vec<F::Value>,
        steps: usize,
        context: &Context,
    ) -> Result<Terms<F::Value>> {
        let (field, (positions, dense)) = (&self.field, self.dense_rows());
        let (dense, mut copies, mut sparse) = (field.row_products(dense), Vec::new(), Vec::new());
        for (at, row) in self.rows.iter().enumerate() {
            match row {
                NormalForm::Standard(monomial) => copies.push((at, *monomial as usize)),
                NormalForm::Sparse(_) => sparse.push((at, row)),
                NormalForm::Dense(_) => {}
            }
        }
        let (mut next, mut sequences) = (form.clone(), vec![Vec::new(); rows.len()]);
        for _ in 0..steps {
            context.check_cancelled()?;
            sequences
                .iter_mut()
                .zip(rows)
                .for_each(|(terms, row)| terms.push(row.under(field, &form)));
            copies.iter().for_each(|&(to, from)| next[to] = form[from]);
            sparse.iter().for_each(|&(at, row)| next[at] = row.under(field, &form));
            positions.iter().zip(dense(&form)).for_each(|(&at, value)| next[at] = value);
            std::mem::swap(&mut form, &mut next);
        }
        Ok(Terms { sequences, forms: form })
    }

    /// The forms share each pass over the matrix, on the kernel that F4's sweeps use.
    fn step_block(
        &self,
        rows: &[NormalForm<F::Value>],
        mut forms: Vec<F::Value>,
        steps: usize,
        context: &Context,
    ) -> Result<Terms<F::Value>> {
        let (field, size, width) = (&self.field, self.size(), F::ROWS);
        // `rows` are appended to the matrix, so that the same product evaluates the forms at them.
        let all: Vec<&NormalForm<F::Value>> = self.rows.iter().chain(rows).collect();
        let dense = all.iter().enumerate().filter_map(|(at, row)| match row {
            NormalForm::Dense(values) => Some((at, values)),
            _ => None,
        });
        let dense: Vec<_> = dense.collect();
        let chunks = parallel::map(dense.chunks(CHUNK), |chunk| {
            let column = |at: usize| chunk.iter().map(move |row| field.neg(row.1[at]));
            (0..size).flat_map(column).collect::<Vec<F::Value>>()
        });
        forms.resize(all.len() * width, F::Value::default());
        let (mut next, mut factors) = (forms.clone(), vec![F::Factors::default(); size]);
        let mut sequences = vec![vec![F::Value::default(); steps * width]; rows.len()];
        for step in 0..steps {
            context.check_cancelled()?;
            for (factors, values) in factors.iter_mut().zip(forms.chunks_exact(width)) {
                field.negate(&field.pack(values), factors);
            }
            let products = parallel::map(&chunks, |chunk| {
                let count = chunk.len() / size;
                let (mut sums, mut values) =
                    (vec![F::Sums::default(); count], vec![F::Value::default(); count * width]);
                let (columns, rows): (Vec<u32>, Vec<_>) =
                    ((0..count as u32).collect(), chunk.chunks(count).collect());
                field.add_products(&mut sums, &columns, &factors, &rows, 0);
                field.unpack(&sums, &mut values);
                values
            });
            let mut products = products.iter().flat_map(|values| values.chunks(width));
            let at = |monomial: u32| &forms[monomial as usize * width..][..width];
            for (next, row) in next.chunks_exact_mut(width).zip(&all) {
                match row {
                    NormalForm::Standard(monomial) => next.copy_from_slice(at(*monomial)),
                    NormalForm::Dense(_) => next.copy_from_slice(products.next().unwrap_or(at(0))),
                    NormalForm::Sparse(terms) => {
                        next.fill(F::Value::default());
                        terms
                            .iter()
                            .for_each(|&(monomial, c)| field.add_multiple(next, c, at(monomial)));
                    }
                }
            }
            for (sequence, values) in sequences.iter_mut().zip(next[size * width..].chunks(width)) {
                sequence[step * width..][..width].copy_from_slice(values);
            }
            std::mem::swap(&mut forms, &mut next);
        }
        forms.truncate(size * width);
        Ok(Terms { sequences, forms })
    }
}
