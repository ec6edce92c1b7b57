//! The encoding of a matrix, and the checks on a matrix that another machine has sent.

use super::matrix::Matrix;
use super::row::{MatrixRow, SPolynomialRow};
use rustc_hash::FxHashMap;
use staircase_runtime::Result;
use staircase_runtime::wire::{Decoder, Encoder, Wire, require};

/// Marks a column that is written in full.
const FAR: u8 = 0;

/// The columns of a strip increase by small steps, so most take one byte.
fn steps_of(columns: &[u32]) -> (Vec<u8>, Vec<u32>) {
    let before = std::iter::once(&0).chain(columns);
    let step =
        |(column, before): (&u32, &u32)| column.wrapping_sub(*before).try_into().unwrap_or(FAR);
    let steps: Vec<u8> = columns.iter().zip(before).map(step).collect();
    let far = columns
        .iter()
        .zip(&steps)
        .filter(|(_, step)| **step == FAR)
        .map(|(&column, _)| column)
        .collect();
    (steps, far)
}

fn columns_of((steps, far): (Vec<u8>, Vec<u32>)) -> Vec<u32> {
    let (mut far, mut column) = (far.into_iter(), 0u32);
    let next = |step: u8| {
        column =
            if step == FAR { far.next().unwrap_or(0) } else { column.wrapping_add(step.into()) };
        column
    };
    steps.into_iter().map(next).collect()
}

impl Wire for Matrix {
    fn encode(&self, out: &mut Encoder) {
        out.put(&steps_of(&self.column_lists));
        out.put(&self.pivots);
        out.put(&self.s_rows);
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let matrix = Self::new(columns_of(input.take()?), input.take()?, input.take()?);
        require(matrix.is_triangular()).map(|()| matrix)
    }
}

impl Matrix {
    /// Whether every row's columns increase and lie below its lead, the reducers of a strip are no
    /// shorter at larger leads, and the free columns are numbered in order.
    fn is_triangular(&self) -> bool {
        // How much of each strip is known to increase.
        let mut checked = FxHashMap::<usize, u32>::default();
        let mut fits = |row: MatrixRow, lead: usize, is_pivot: bool| {
            let strip =
                self.column_lists.get(row.offset..).and_then(|strip| strip.get(..row.len as usize));
            let Some(columns @ [.., last]) = strip else { return strip.is_some() };
            let known = checked.entry(row.offset).or_insert(1);
            let unknown = columns.get(*known as usize - 1..).unwrap_or_default();
            let grows = row.len >= *known;
            *known = row.len.max(*known);
            (grows || !is_pivot) && (*last as usize) < lead && unknown.is_sorted_by(|a, b| a < b)
        };
        let (width, mut free) = (self.pivots.len(), 0..);
        let pivots_fit =
            self.pivots.iter().enumerate().all(|(column, &row)| match row.free_number() {
                Some(number) => free.next() == Some(number),
                None => fits(row, column, true),
            });
        pivots_fit
            && self.s_rows.iter().all(|&SPolynomialRow { row, lead }| {
                let lead = lead.map(|lead| lead as usize);
                row.free_number().is_none()
                    && lead.is_none_or(|lead| lead < width)
                    && fits(row, lead.unwrap_or(width), false)
            })
    }

    /// Whether each row is as long as the tail that it borrows.
    pub fn suits(&self, tail_length: impl Fn(usize) -> Option<usize>) -> bool {
        let rows = self.pivots.iter().chain(self.s_rows.iter().map(|s_row| &s_row.row));
        let mut rows = rows.filter(|row| row.free_number().is_none());
        rows.all(|row| tail_length(row.element as usize) == Some(row.len as usize))
    }

    /// The approximate size in memory.
    pub fn bytes(&self) -> usize {
        4 * self.column_lists.len() + 24 * (self.pivots.len() + self.s_rows.len())
    }
}
