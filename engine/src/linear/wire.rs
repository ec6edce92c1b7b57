//! The bytes of a matrix, and what a matrix from another machine must satisfy.

use super::matrix::{Matrix, Row, Source, SparseRow};
use super::method::Strategy;
use super::reduce::Span;
use crate::Result;
use crate::wire::{Decoder, Encoder, Wire, require, wire};
use rustc_hash::FxHashMap;

wire!(struct Row { map, element, len });
wire!(struct Source { row, lead });
wire!([V: Wire] struct Span<V> { rows, independent, randomised });
wire!([V: Wire] struct SparseRow<V> { columns, values } if |row| {
    row.columns.len() == row.values.len() && row.columns.is_sorted_by(|a, b| a < b)
});

impl Strategy {
    pub(super) fn encode(self, out: &mut Encoder) {
        out.put(&match self {
            Self::Exact => None,
            Self::Random { seed, bits, replayed } => Some((seed, (bits, replayed))),
        });
    }
}

impl Wire for Matrix {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.maps);
        out.put(&self.pivots);
        out.put(&self.sources);
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let matrix = Self::new(input.take()?, input.take()?, input.take()?);
        require(matrix.is_triangular()).map(|()| matrix)
    }
}

impl Matrix {
    /// Whether every row's columns increase and lie below its lead, the pivots of a strip grow
    /// with their leads, and the free columns are numbered in turn.
    fn is_triangular(&self) -> bool {
        // How much of each strip is known to increase.
        let mut checked = FxHashMap::<usize, u32>::default();
        let mut fits = |row: Row, lead: usize, is_pivot: bool| {
            let strip = self.maps.get(row.map..).and_then(|strip| strip.get(..row.len as usize));
            let Some(columns @ [.., last]) = strip else { return strip.is_some() };
            let known = checked.entry(row.map).or_insert(1);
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
            && self.sources.iter().all(|&Source { row, lead }| {
                let lead = lead.map(|lead| lead as usize);
                row.free_number().is_none()
                    && lead.is_none_or(|lead| lead < width)
                    && fits(row, lead.unwrap_or(width), false)
            })
    }

    /// Whether each row is as long as the tail that it borrows.
    pub fn suits(&self, tail_length: impl Fn(usize) -> Option<usize>) -> bool {
        let rows = self.pivots.iter().chain(self.sources.iter().map(|source| &source.row));
        let mut rows = rows.filter(|row| row.free_number().is_none());
        rows.all(|row| tail_length(row.element as usize) == Some(row.len as usize))
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        4 * self.maps.len() + 24 * (self.pivots.len() + self.sources.len())
    }
}
