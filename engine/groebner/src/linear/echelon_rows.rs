//! The rows of a finished echelon form, as they are read into a basis.

use super::panel::Panel;
use super::row::SparseRow;
use staircase_polynomials::packed::set_bits;
use staircase_runtime::parallel;
use std::cmp::Reverse;

/// Monic rows, by decreasing leading column.
pub enum EchelonRows<V> {
    Sparse(Vec<SparseRow<V>>),
    /// The lead of each row, and its number in the panels. A tail is zero where there is no panel.
    Dense {
        leads: Vec<(u32, usize)>,
        panels: Vec<Panel<V>>,
    },
}

/// The columns of a row.
#[derive(Default)]
pub struct Pattern {
    pub lead: u32,
    /// The tail as a set of bits: each word that is not zero, after its number.
    pub words: Vec<(u32, u64)>,
    pub len: usize,
}

impl Pattern {
    /// From at least one column. They increase.
    pub fn new(columns: &[u32]) -> Self {
        let Some((&lead, tail)) = columns.split_last() else { return Self::default() };
        let word =
            |run: &[u32]| (run[0] / 64, run.iter().fold(0, |bits, at| bits | 1 << (at % 64)));
        let words = tail.chunk_by(|a, b| a / 64 == b / 64).map(word).collect();
        Self { lead, words, len: tail.len() }
    }

    fn of_dense<V: Copy + Default + PartialEq>(tail: &[V]) -> Self {
        let bits = |values: &[V]| match non_zeros(values) {
            64 => u64::MAX,
            _ => values.iter().rev().fold(0, |bits, &v| bits << 1 | u64::from(v != V::default())),
        };
        let words = (0..).zip(tail.chunks(64).map(bits)).filter(|word| word.1 != 0);
        let words: Vec<(u32, u64)> = words.collect();
        let len = words.iter().map(|word| word.1.count_ones() as usize).sum();
        Self { lead: tail.len() as u32, words, len }
    }

    pub fn tail(&self) -> Vec<u32> {
        let mut columns = Vec::with_capacity(self.len);
        for &(number, bits) in &self.words {
            columns.extend(set_bits(&[bits]).map(|bit| 64 * number + bit as u32));
        }
        columns
    }
}

fn non_zeros<V: Copy + Default + PartialEq>(values: &[V]) -> u32 {
    values.iter().map(|&value| u32::from(value != V::default())).sum()
}

/// The values of a row of `panels` below its lead.
fn dense_tail<V: Copy + Default + PartialEq>(
    panels: &[Panel<V>],
    (lead, row): (u32, usize),
) -> Vec<V> {
    let mut tail = Vec::with_capacity(panels.last().map_or(0, |panel| panel.columns.end));
    for panel in panels.iter().take_while(|panel| panel.columns.start < lead as usize) {
        tail.resize(panel.columns.start, V::default());
        tail.extend_from_slice(panel.row(row));
    }
    tail.resize(lead as usize, V::default());
    tail
}

impl<V: Copy + Default + PartialEq + Send + Sync> EchelonRows<V> {
    pub(super) fn sparse(mut rows: Vec<SparseRow<V>>) -> Self {
        rows.sort_unstable_by_key(|row| Reverse(row.columns.last().copied()));
        Self::Sparse(rows)
    }

    pub(super) fn dense(leads: Vec<u32>, panels: Vec<Panel<V>>) -> Self {
        let mut leads: Vec<_> = leads.into_iter().zip(0..).collect();
        leads.sort_unstable_by_key(|&lead| Reverse(lead));
        Self::Dense { leads, panels }
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Sparse(rows) => rows.len(),
            Self::Dense { leads, .. } => leads.len(),
        }
    }

    pub fn patterns(&self) -> Vec<Pattern> {
        parallel::tabulate(self.count(), 32, |row| match self {
            Self::Sparse(rows) => Pattern::new(&rows[row].columns),
            Self::Dense { leads, panels } => Pattern::of_dense(&dense_tail(panels, leads[row])),
        })
    }

    /// Writes the tail of a row to the zeros `dense` over `support`, which lies below `lead`.
    /// False if the row has another lead, or a term outside the support.
    pub fn spread(&self, row: usize, lead: u32, support: &[u32], dense: &mut [V]) -> bool {
        match self {
            Self::Sparse(rows) => rows[row].columns.split_last().is_some_and(|(&own, columns)| {
                own == lead && spread(columns, &rows[row].values, support, dense)
            }),
            Self::Dense { leads, panels } => {
                let tail = dense_tail(panels, leads[row]);
                let value = |&column: &u32| tail.get(column as usize).copied().unwrap_or_default();
                dense.iter_mut().zip(support).for_each(|(slot, column)| *slot = value(column));
                leads[row].0 == lead && non_zeros(dense) == non_zeros(&tail)
            }
        }
    }
}

/// Writes `values` to the zero row `dense` over `support`. False if `support` lacks one of
/// `columns`.
pub fn spread<V: Copy + Default>(
    columns: &[u32],
    values: &[V],
    support: &[u32],
    dense: &mut [V],
) -> bool {
    if columns == support {
        dense.copy_from_slice(&values[..columns.len()]);
        return true;
    }
    let mut taken = 0;
    for (slot, column) in dense.iter_mut().zip(support) {
        let Some(next) = columns.get(taken) else { break };
        let here = next == column;
        *slot = [V::default(), values[taken]][usize::from(here)];
        taken += usize::from(here);
    }
    taken == columns.len()
}
