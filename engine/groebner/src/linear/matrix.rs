//! An F4 matrix without its coefficients, so that it serves every prime.
//!
//! A row is a monic basis element times a monomial, and borrows the element's coefficients.
//! Elements whose tails are prefixes of one increasing list of monomials share one list of columns
//! for each monomial that multiplies them. The rows on one such list are a *strip*. Each takes a
//! prefix of the list, so a strip is dense however sparse the matrix is.

use super::plan::{Choice, SweepPlan};
use super::row::{Column, MatrixRow, SPolynomialRow};
use staircase_arithmetic::kernel::prefetch;
use std::sync::OnceLock;

#[derive(Debug, Default)]
pub struct Matrix {
    /// The columns of every strip, one list after another.
    pub column_lists: Vec<Column>,
    /// For each column, its reducer, or `MatrixRow::free`.
    pub pivots: Vec<MatrixRow>,
    pub free_columns: usize,
    pub s_rows: Vec<SPolynomialRow>,
    /// The first column of the top degree, if the order is graded; else 0. It only guides the
    /// search, and is neither encoded nor kept by pruning.
    pub top_degree_start: Column,
    /// The number of entries in all the rows, and in the reducers alone.
    entries: usize,
    pivot_entries: usize,
    plan: OnceLock<SweepPlan>,
    pub(super) choice: OnceLock<Choice>,
}

impl Matrix {
    pub fn new(
        column_lists: Vec<Column>,
        pivots: Vec<MatrixRow>,
        s_rows: Vec<SPolynomialRow>,
    ) -> Self {
        let (mut free_columns, mut pivot_entries) = (0, 0);
        for row in &pivots {
            let free = row.free_number().is_some();
            free_columns += usize::from(free);
            pivot_entries += usize::from(!free) * (row.len as usize + 1);
        }
        let entries = s_rows.iter().fold(pivot_entries, |sum, s| sum + s.row.len as usize + 1);
        Self {
            column_lists,
            pivots,
            free_columns,
            s_rows,
            entries,
            pivot_entries,
            ..Self::default()
        }
    }

    pub fn all_s_rows(&self) -> Vec<u32> {
        (0..self.s_rows.len() as u32).collect()
    }

    pub(super) fn pivot_entries(&self) -> usize {
        self.pivot_entries
    }

    pub fn columns(&self, row: MatrixRow) -> &[Column] {
        &self.column_lists[row.offset..][..row.len as usize]
    }

    /// Prefetches the start of a reducer's columns, since the lists are not in column order.
    #[inline(always)]
    pub(super) fn prefetch_pivot(&self, column: usize) {
        if let Some(row) = self.pivots.get(column) {
            let start = self.column_lists.as_ptr().wrapping_add(row.offset);
            [0, 16].into_iter().for_each(|offset| prefetch(start.wrapping_add(offset)));
        }
    }

    pub fn entry_count(&self) -> usize {
        self.entries
    }

    /// One more than the largest column of an S-row.
    pub fn reach(&self, s_row: &SPolynomialRow) -> usize {
        let top = s_row.lead.or_else(|| self.columns(s_row.row).last().copied());
        top.map_or(0, |column| column as usize + 1)
    }

    pub(super) fn plan(&self) -> &SweepPlan {
        self.plan.get_or_init(|| SweepPlan::new(&self.pivots))
    }
}
