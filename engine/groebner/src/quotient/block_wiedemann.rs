//! Coppersmith, "Solving homogeneous linear equations over GF(2) via block Wiedemann algorithm"
//! (1994).
//!
//! Wiedemann's sequences for a matrix that does not fit in the cache. Sixteen linear forms share
//! each pass over the matrix, on the kernel that F4's sweeps use. A sixteenth of the steps gives
//! their matrix recurrence, and that cheap recurrence gives the rest of the terms.

use super::multiplication::{MultiplicationMatrix, NormalForm, Probe};
use staircase_arithmetic::dense::Lu;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::Field;
use staircase_runtime::{Context, Result, parallel};

/// Measured: below 2 MB of dense rows, single vectors are faster.
const FEWEST_ENTRIES: usize = 1 << 19;
/// Further random elements, at which the recurrence is tested. Each misses with probability 1/p.
const WITNESSES: usize = 4;
/// On a cluster there is a block of forms for every so many dense rows, up to the second number.
/// The blocks run side by side, and the recurrence takes longer with each.
const ROWS_PER_BLOCK: (usize, usize) = (3000, 8);

/// A row of a matrix recurrence, as `width` coefficients for each step back.
struct Generator<V> {
    coefficients: Vec<V>,
    /// It holds from this term on.
    degree: usize,
    /// Its discrepancy at the next term, if that is known.
    error: Option<Vec<V>>,
}

/// The matrix Berlekamp–Massey algorithm. `columns` has each sequence of vectors, last term first.
fn generators<F: Field>(
    field: &F,
    columns: &[Vec<F::Value>],
    context: &Context,
) -> Result<Vec<Generator<F::Value>>> {
    let (width, zero) = (columns.len(), F::Value::default());
    let unit = |at: usize| (0..width).map(|i| if i == at { field.one() } else { zero }).collect();
    let plain = (0..width).map(|i| Generator { coefficients: unit(i), degree: 0, error: None });
    let empty =
        (0..width).map(|i| Generator { coefficients: vec![], degree: 1, error: Some(unit(i)) });
    let mut rows: Vec<Generator<F::Value>> = plain.chain(empty).collect();
    for start in (0..columns[0].len()).step_by(width).rev() {
        context.check_cancelled()?;
        rows.sort_by_key(|row| row.degree);
        let mut pivots: Vec<(usize, usize, F::Value)> = Vec::new();
        for index in 0..rows.len() {
            let (earlier, [row, ..]) = rows.split_at_mut(index) else { break };
            let against = |column: &Vec<F::Value>| field.dot(&row.coefficients, &column[start..]);
            let mut error =
                row.error.take().unwrap_or_else(|| columns.iter().map(against).collect());
            for &(pivot, column, inverse) in &pivots {
                let (pivot, factor) =
                    (&earlier[pivot], field.neg(field.mul(error[column], inverse)));
                row.coefficients.resize(row.coefficients.len().max(pivot.coefficients.len()), zero);
                field.add_multiple(&mut row.coefficients, factor, &pivot.coefficients);
                field.add_multiple(&mut error, factor, pivot.error.as_deref().unwrap_or_default());
            }
            let lead =
                error.iter().enumerate().find_map(|(at, &e)| Some((index, at, field.inv(e)?)));
            row.error = lead.map(|_| error);
            pivots.extend(lead);
        }
        for (pivot, ..) in pivots {
            rows[pivot].coefficients.splice(..0, vec![zero; width]);
            rows[pivot].degree += 1;
        }
    }
    rows.sort_by_key(|row| row.degree);
    rows.truncate(width);
    Ok(rows)
}

impl<F: Field> MultiplicationMatrix<F> {
    pub(super) fn prefers_blocks(&self) -> bool {
        let dense = self.dense_rows().0.len();
        F::ROWS >= 16
            && self.field.size() >> 14 > 0
            && dense >= 128
            && dense * self.size() >= FEWEST_ENTRIES
    }

    /// For each of `rows`, the values of `width` random forms at it times each power, last first.
    fn vector_sequences(
        &self,
        rows: Vec<NormalForm<F::Value>>,
        (steps, width): (usize, usize),
        random: &mut Random,
        context: &Context,
    ) -> Result<Vec<Vec<F::Value>>> {
        let (count, shape) = (rows.len(), (width / F::ROWS, F::ROWS));
        let chains = self.krylov(rows, steps, shape, random, context)?;
        let terms = |row: usize| {
            let at =
                |step| chains.iter().flat_map(move |all| &all[row][step * F::ROWS..][..F::ROWS]);
            (0..steps).rev().flat_map(at).copied().collect()
        };
        Ok((0..count).map(terms).collect())
    }

    /// Like `MultiplicationMatrix::sequences`, by block Wiedemann. `None` if the recurrence was not
    /// found.
    pub(super) fn sequences_by_blocks(
        &self,
        probes: &[Probe<F::Value>],
        random: &mut Random,
        context: &Context,
    ) -> Result<Option<Vec<Vec<F::Value>>>> {
        let blocks = match self.dense_rows().0.len() / ROWS_PER_BLOCK.0 {
            _ if context.splits_everything() => 2,
            blocks if context.is_clustered() => blocks.clamp(1, ROWS_PER_BLOCK.1),
            _ => 1,
        };
        let (field, size, width) = (&self.field, self.size(), blocks * F::ROWS);
        let mut draw = |_| NormalForm::Dense((0..size).map(|_| field.random(random)).collect());
        let elements: Vec<_> = (0..width + WITNESSES).map(&mut draw).collect();
        let rows = elements.into_iter().chain(probes.iter().map(|probe| probe.0.clone())).collect();
        let steps = 2 * size.div_ceil(width) + 4;
        let known = self.vector_sequences(rows, (steps, width), random, context)?;
        let generators = generators(field, &known[..width], context)?;
        let reach = generators.iter().map(|row| row.degree).max().unwrap_or(0);
        let holds = |row: &Generator<F::Value>| {
            let witnesses = known[width..][..WITNESSES].iter();
            let start = (steps - 1 - row.degree) * width;
            witnesses
                .into_iter()
                .all(|terms| F::is_zero(field.dot(&row.coefficients, &terms[start..])))
        };
        if reach >= steps || !generators.iter().all(holds) {
            return Ok(None);
        }

        // Solved for the newest term, the recurrence is a matrix of `width` rows.
        let coefficient = |at: usize| -> Vec<F::Value> {
            generators
                .iter()
                .map(|row| row.coefficients.get(at).copied().unwrap_or_default())
                .collect()
        };
        let columns: Vec<_> = (0..width).map(coefficient).collect();
        let mut leading: Vec<_> =
            (0..width * width).map(|i| columns[i % width][i / width]).collect();
        let Some(lu) = Lu::new(field, &mut leading, width, context)? else { return Ok(None) };
        let columns: Vec<_> =
            (width..width * (reach + 1)).map(|at| lu.solve(coefficient(at))).collect();
        let row = |index: usize| columns.iter().map(|column| field.neg(column[index])).collect();
        let solved: Vec<Vec<F::Value>> = (0..width).map(row).collect();
        let extend = |(known, &(_, length)): (&Vec<F::Value>, &Probe<F::Value>)| {
            let products = field.row_products(solved.iter().map(Vec::as_slice).collect());
            let missing = length.saturating_sub(steps) * width;
            let mut terms = [&vec![F::Value::default(); missing][..], known].concat();
            for start in (0..missing).step_by(width).rev() {
                let newest = products(&terms[start + width..][..reach * width]);
                terms[start..][..width].copy_from_slice(&newest);
            }
            terms.chunks(width).rev().take(length).map(|vector| vector[0]).collect()
        };
        Ok(Some(parallel::map(known[width + WITNESSES..].iter().zip(probes), extend)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use staircase_arithmetic::kernel::{Arithmetic, Narrow};
    use staircase_arithmetic::univariate::Polys;
    use staircase_runtime::task::{Contents, Journal};
    use staircase_runtime::wire::Key;
    use std::sync::Arc;

    struct Forgetful;

    impl Journal for Forgetful {
        fn has(&self, _: &Key) -> bool {
            false
        }

        fn recall(&self, _: &Key) -> Option<Vec<u8>> {
            None
        }

        fn keep(&self, _: &Key, _: Contents) -> Result<()> {
            Ok(())
        }
    }

    #[test]
    fn the_forms_and_witnesses_of_a_parametrisation_follow_the_seed() {
        let (context, mut random, size) = (Context::new(1).unwrap(), Random::new(1), 730);
        let field = Narrow::new([65_521], context.kernel());
        let mut row = |_| NormalForm::Dense((0..size).map(|_| field.random(&mut random)).collect());
        let matrix =
            MultiplicationMatrix { rows: (0..size).map(&mut row).collect(), field: field.clone() };
        assert!(matrix.prefers_blocks());
        let [a, b, again] =
            [1, 2, 1].map(|seed| matrix.cyclic(&[], Some(seed), &context).unwrap().ok().unwrap());
        // The denominator is that of the random form, and the polynomial is the matrix's own.
        assert!(a.denominator != b.denominator && a.denominator == again.denominator);
        assert_eq!(a.minimal, b.minimal);
    }

    #[test]
    fn blocks_give_sequences_with_the_characteristic_recurrence() {
        let (plain, mut random) = (Context::new(2).unwrap(), Random::new(1));
        // With this, there are two blocks, and their steps are tasks.
        let stored = plain.clone().with_journal(Arc::new(Forgetful), None, 0, 0);
        for (p, size, context) in
            [(65_521, 40, plain.clone()), ((1 << 31) - 1, 333, plain), (65_521, 333, stored)]
        {
            let field = Narrow::new([p], context.kernel());
            let mut row = |at: usize| match at % 7 {
                0..3 if at + 1 < size => NormalForm::Standard(at as u32 + 1),
                3 => NormalForm::Sparse([(at as u32 + 1, [5]), (0, [-2])].into()),
                _ => NormalForm::Dense((0..size).map(|_| field.random(&mut random)).collect()),
            };
            let matrix = MultiplicationMatrix {
                field: field.clone(),
                rows: (0..size - 1).map(&mut row).chain([NormalForm::Standard(0)]).collect(),
            };
            let probes = [(&NormalForm::Standard(0), 2 * size), (&NormalForm::Standard(1), size)];
            let found =
                matrix.sequences_by_blocks(&probes, &mut random, &context).unwrap().unwrap();
            let recurrence =
                Polys { field: &field, kernel: context.kernel() }.recurrence(&found[0]);
            assert_eq!(recurrence, matrix.characteristic_polynomial(&context).unwrap());
            // The second monomial is the element itself.
            assert_eq!(found[1], found[0][1..=size]);
        }
    }
}
