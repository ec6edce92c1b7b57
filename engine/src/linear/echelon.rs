//! A dense echelon form that grows by the blocks of rows that sweeps give.

use super::matrix::SparseRow;
use crate::kernel::Arithmetic;
use crate::{Context, Result, parallel};

/// Monic rows of one length, each zero at the others' leading columns and at those of every
/// earlier block.
struct Block<V> {
    leads: Vec<u32>,
    rows: Vec<Vec<V>>,
}

pub(super) struct Echelon<'a, F: Arithmetic> {
    field: &'a F,
    every_column: Vec<u32>,
    blocks: Vec<Block<F::Value>>,
    rank: usize,
}

impl<'a, F: Arithmetic> Echelon<'a, F> {
    pub fn new(field: &'a F, columns: usize) -> Self {
        Self { field, every_column: (0..columns as u32).collect(), blocks: Vec::new(), rank: 0 }
    }

    pub fn rank(&self) -> usize {
        self.rank
    }

    /// Reduces `ROWS` values for each column by `blocks`.
    fn reduce(&self, values: &mut [F::Value], blocks: &[Block<F::Value>]) {
        if blocks.is_empty() {
            return;
        }
        let field = self.field;
        let mut sums: Vec<_> = values.chunks_exact(F::ROWS).map(|v| field.pack(v)).collect();
        let mut factors = vec![F::Factors::default(); F::ROWS];
        let mut rows = Vec::new();
        for block in blocks {
            let mut end = 0;
            rows.clear();
            for (&lead, row) in block.leads.iter().zip(&block.rows) {
                let sum = sums.get(lead as usize);
                if sum.is_some_and(|sum| field.negate(sum, &mut factors[rows.len()])) {
                    rows.push(&row[..]);
                    end = end.max(lead as usize + 1);
                }
            }
            field.add_products(
                &mut sums,
                &self.every_column[..end],
                &factors[..rows.len()],
                &rows,
                0,
            );
        }
        field.unpack(&sums, values);
    }

    /// Adds `ROWS` rows, given by column, and says which were independent of those before them.
    /// `None` if the primes of a batch disagree.
    pub fn insert(&mut self, mut values: Vec<F::Value>) -> Option<Vec<usize>> {
        let (field, zero) = (self.field, F::Value::default());
        self.reduce(&mut values, &self.blocks);
        let length = values.iter().rposition(|&value| value != zero).map_or(0, |i| i / F::ROWS + 1);
        let mut rows = vec![vec![zero; length]; F::ROWS];
        for (start, columns) in
            (0..).step_by(64).zip(values[..length * F::ROWS].chunks(64 * F::ROWS))
        {
            for (lane, row) in rows.iter_mut().enumerate() {
                let column_values = columns.chunks_exact(F::ROWS).map(|column| column[lane]);
                row[start..].iter_mut().zip(column_values).for_each(|(to, from)| *to = from);
            }
        }
        let (mut independent, mut leads) = (Vec::new(), Vec::new());
        for lane in 0..F::ROWS {
            let Some(lead) = rows[lane].iter().rposition(|&value| value != zero) else { continue };
            let mut pivot = std::mem::take(&mut rows[lane]);
            let inverse = field.inv(pivot[lead])?;
            field.scale(&mut pivot[..=lead], inverse);
            for row in rows.iter_mut().filter(|row| !row.is_empty() && row[lead] != zero) {
                let factor = field.neg(row[lead]);
                field.add_multiple(row, factor, &pivot[..=lead]);
            }
            rows[lane] = pivot;
            independent.push(lane);
            leads.push(lead as u32);
        }
        if !independent.is_empty() {
            self.rank += leads.len();
            let rows = independent.iter().map(|&lane| std::mem::take(&mut rows[lane])).collect();
            self.blocks.push(Block { leads, rows });
        }
        Some(independent)
    }

    /// The rows of the reduced form.
    pub fn finish(self, context: &Context) -> Result<Vec<SparseRow<F::Value>>> {
        let reduce_block = |(index, block): (usize, &Block<F::Value>)| {
            context.proceed()?;
            let mut values = vec![F::Value::default(); block.rows[0].len() * F::ROWS];
            for (column, values) in values.chunks_exact_mut(F::ROWS).enumerate() {
                values.iter_mut().zip(&block.rows).for_each(|(value, row)| *value = row[column]);
            }
            self.reduce(&mut values, &self.blocks[index + 1..]);
            let row = |(lane, &lead): (usize, &u32)| {
                let columns = values.chunks_exact(F::ROWS).take(lead as usize + 1);
                SparseRow::from_dense(columns.map(|column| column[lane]))
            };
            Ok(block.leads.iter().enumerate().map(row).collect::<Vec<_>>())
        };
        let blocks: Result<Vec<_>> = match context.pool_for_tasks() {
            Some(_) => {
                parallel::map(self.blocks.iter().enumerate(), reduce_block).into_iter().collect()
            }
            None => self.blocks.iter().enumerate().map(reduce_block).collect(),
        };
        Ok(blocks?.into_iter().flatten().collect())
    }
}
