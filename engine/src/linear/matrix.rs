//! The shape of an F4 matrix, which serves every prime.
//!
//! A row is a monic basis element times a monomial, and borrows the element's coefficients.
//! Elements that share a support also share one list of columns for each multiplier. The rows
//! on one such list are a *strip*: a dense block, whatever the sparsity around it.

use super::method::Choice;
use super::sweep::Plan;
use crate::kernel::prefetch;
use std::sync::OnceLock;

/// Columns are numbered from the smallest monomial up.
pub(crate) type Column = u32;
/// The number of a basis element or an input.
pub(crate) type ElementId = u32;

/// The terms of a row after its leading 1. Their columns increase, and are all those of the
/// strip that lie below the leading column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Row {
    /// Where the strip's columns start in `Matrix::maps`.
    pub map: usize,
    pub element: ElementId,
    pub len: u32,
}

impl Row {
    const FREE: ElementId = ElementId::MAX;

    /// Stands for no row, at the free column with this number among the free columns.
    pub fn free(number: u32) -> Self {
        Self { map: 0, element: Self::FREE, len: number }
    }

    pub fn free_number(&self) -> Option<u32> {
        (self.element == Self::FREE).then_some(self.len)
    }
}

/// A row to be reduced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Source {
    pub row: Row,
    /// `None` to reduce the tail alone.
    pub lead: Option<Column>,
}

#[derive(Debug, Default)]
pub(crate) struct Matrix {
    pub maps: Vec<Column>,
    /// For each column, the row that leads there, or `Row::free`.
    pub pivots: Vec<Row>,
    pub free_columns: usize,
    pub sources: Vec<Source>,
    /// The first column of the top degree, if the order is graded; else 0.
    pub top: Column,
    entries: usize,
    pivot_entries: usize,
    plan: OnceLock<Plan>,
    pub(super) choice: OnceLock<Choice>,
}

/// A reduced row: increasing numbers of free columns, with non-zero values.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct SparseRow<V> {
    pub columns: Vec<u32>,
    pub values: Vec<V>,
}

impl<V: Copy + Default + PartialEq> SparseRow<V> {
    pub fn without_zeros(columns: &[u32], values: &[V]) -> Self {
        let mut row = Self { columns: columns.to_vec(), values: values.to_vec() };
        row.drop_zeros();
        row
    }

    fn drop_zeros(&mut self) {
        let Some(first) = self.values.iter().position(|&v| v == V::default()) else { return };
        let mut count = first;
        for position in first..self.values.len() {
            let value = self.values[position];
            (self.columns[count], self.values[count]) = (self.columns[position], value);
            count += usize::from(value != V::default());
        }
        self.columns.truncate(count);
        self.values.truncate(count);
        self.columns.shrink_to_fit();
        self.values.shrink_to_fit();
    }

    /// The rows of a block with `lanes` values for each column.
    pub fn from_block(values: &[V], lanes: usize) -> Vec<Self> {
        let used = (0..).zip(values.chunks_exact(lanes));
        let used = used.filter(|(_, values)| values.iter().any(|&value| value != V::default()));
        let columns: Vec<u32> = used.map(|(column, _)| column).collect();
        let row = |lane: usize| {
            let values = columns.iter().map(|&at| values[at as usize * lanes + lane]).collect();
            let mut row = Self { columns: columns.clone(), values };
            row.drop_zeros();
            row
        };
        (0..lanes).map(row).collect()
    }
}

impl Matrix {
    pub fn new(maps: Vec<Column>, pivots: Vec<Row>, sources: Vec<Source>) -> Self {
        let (mut free_columns, mut pivot_entries) = (0, 0);
        for row in &pivots {
            let free = row.free_number().is_some();
            free_columns += usize::from(free);
            pivot_entries += usize::from(!free) * (row.len as usize + 1);
        }
        let entries = sources.iter().fold(pivot_entries, |sum, s| sum + s.row.len as usize + 1);
        Self { maps, pivots, free_columns, sources, entries, pivot_entries, ..Self::default() }
    }

    pub(super) fn every_source(&self) -> Vec<u32> {
        (0..self.sources.len() as u32).collect()
    }

    pub(super) fn pivot_entries(&self) -> usize {
        self.pivot_entries
    }

    pub fn columns(&self, row: Row) -> &[Column] {
        &self.maps[row.map..][..row.len as usize]
    }

    /// Asks for the start of a pivot's columns, which lie in no useful order.
    #[inline(always)]
    pub(super) fn prefetch_pivot(&self, column: usize) {
        if let Some(row) = self.pivots.get(column) {
            let start = self.maps.as_ptr().wrapping_add(row.map);
            [0, 16].into_iter().for_each(|offset| prefetch(start.wrapping_add(offset)));
        }
    }

    pub fn row_count(&self) -> usize {
        self.pivots.len() - self.free_columns + self.sources.len()
    }

    pub fn entry_count(&self) -> usize {
        self.entries
    }

    /// One more than the largest column of a source.
    pub fn reach(&self, source: &Source) -> usize {
        let top = source.lead.or_else(|| self.columns(source.row).last().copied());
        top.map_or(0, |column| column as usize + 1)
    }

    pub(super) fn plan(&self) -> &Plan {
        self.plan.get_or_init(|| Plan::new(self))
    }
}
