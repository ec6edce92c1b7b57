//! The rows of an F4 matrix, before and after reduction.

use staircase_runtime::wire::{Wire, wire};

/// Columns are numbered from the smallest monomial up.
pub type Column = u32;
/// The number of a basis element or an input.
pub type ElementId = u32;

/// The tail of a monic row: its terms after the leading 1. Their columns increase, and are all
/// those of the row's strip (see `matrix`) that lie below the leading column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MatrixRow {
    /// Where the strip's columns start in `Matrix::column_lists`.
    pub offset: usize,
    /// The element whose coefficients the row borrows.
    pub element: ElementId,
    /// The number of terms in the tail.
    pub len: u32,
}

impl MatrixRow {
    const FREE: ElementId = ElementId::MAX;

    /// The placeholder for a column without a reducer. `number` counts the free columns below it.
    pub fn free(number: u32) -> Self {
        Self { offset: 0, element: Self::FREE, len: number }
    }

    /// The column's number among the free columns, if this is such a placeholder.
    pub fn free_number(&self) -> Option<u32> {
        (self.element == Self::FREE).then_some(self.len)
    }
}

/// How many of these increasing columns are below `end`. It is quickest if nearly all are.
#[inline]
pub(super) fn count_below(columns: &[Column], end: Column) -> usize {
    let mut near = 1;
    while near < columns.len() && columns[columns.len() - near] >= end {
        near *= 8;
    }
    let far = columns.len().saturating_sub(near);
    far + columns[far..].partition_point(|&column| column < end)
}

/// An S-row: half of an S-pair, or any other row that is to be reduced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SPolynomialRow {
    pub row: MatrixRow,
    /// The column of the leading 1, or `None` to reduce the tail alone.
    pub lead: Option<Column>,
}

/// A reduced row: increasing numbers of free columns, with non-zero values.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SparseRow<V> {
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

    /// Splits a dense block, stored by column with `lanes` values in each, into its rows.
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

wire!(struct MatrixRow { offset, element, len });
wire!(struct SPolynomialRow { row, lead });
wire!([V: Wire] struct SparseRow<V> { columns, values } if |row| {
    row.columns.len() == row.values.len() && row.columns.is_sorted_by(|a, b| a < b)
});
