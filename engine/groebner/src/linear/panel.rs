//! A *panel* is some consecutive columns of dense rows. Row operations act on each panel alone, so
//! panels are the unit in which an echelon form is shared out.

use super::tail_values::stride;
use super::weights::WeightPair;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::wire::{Wire, wire};
use std::ops::Range;

/// The most columns in a panel. A thousand such rows stay in the cache.
pub(super) const WIDTH: usize = 256;
/// The rows that are applied in one product.
const DEPTH: usize = 64;
/// The rows in one allocation. A panel that grew by moving would touch twice as many new pages.
const TILE: usize = 32;

static EVERY_COLUMN: [u32; WIDTH] = {
    let (mut columns, mut column) = ([0; WIDTH], 0);
    while column < WIDTH {
        columns[column] = column as u32;
        column += 1;
    }
    columns
};

#[derive(Clone, PartialEq)]
pub struct Panel<V> {
    pub(super) columns: Range<usize>,
    /// By row, each padded to its stride. All but the last are full.
    pub(super) tiles: Vec<Vec<V>>,
}

wire!([V: Wire] struct Panel<V> { columns, tiles } if |panel| {
    let is_tiled = |stride: usize| {
        let mut lengths = panel.tiles.iter().map(Vec::len);
        lengths.next_back().is_none_or(|last| last.is_multiple_of(stride) && last <= TILE * stride)
            && lengths.all(|length| length == TILE * stride)
    };
    (1..=WIDTH).contains(&panel.columns.len()) && is_tiled(stride::<V>(panel.columns.len()))
});

/// A row operation: each of the rows `outputs` becomes minus a combination of the rows `inputs`.
pub(super) struct Step<V> {
    pub inputs: Range<usize>,
    pub outputs: Range<usize>,
    /// `ROWS` for each input: one for each output, and then zeros.
    pub multipliers: Vec<V>,
}

wire!([V: Wire] struct Step<V> { inputs, outputs, multipliers });

/// Copies lane `lane` of a block, which is stored by column, to `row`.
#[inline(always)]
pub(super) fn copy_lane<F: Arithmetic>(block: &[F::Value], lane: usize, row: &mut [F::Value]) {
    row.iter_mut().zip(block.chunks_exact(F::ROWS)).for_each(|(to, from)| *to = from[lane]);
}

impl<V: Copy + Default + PartialEq> Panel<V> {
    pub(super) fn new(columns: Range<usize>) -> Self {
        Self { columns, tiles: Vec::new() }
    }

    fn stride(&self) -> usize {
        stride::<V>(self.columns.len())
    }

    pub(super) fn height(&self) -> usize {
        self.tiles.iter().map(Vec::len).sum::<usize>() / self.stride()
    }

    pub(super) fn is_reduced<F: Arithmetic<Value = V>>(&self, field: &F) -> bool {
        self.tiles.iter().all(|tile| field.are_reduced(tile))
    }

    #[inline]
    pub(super) fn row(&self, row: usize) -> &[V] {
        &self.tiles[row / TILE][row % TILE * self.stride()..][..self.columns.len()]
    }

    /// Adds a row of zeros.
    pub(super) fn push(&mut self) -> &mut [V] {
        let (stride, count) = (self.stride(), self.tiles.len());
        if self.tiles.last().is_none_or(|tile| tile.len() == TILE * stride) {
            self.tiles.push(Vec::with_capacity(if count == 0 { 0 } else { TILE * stride }));
        }
        let last = self.tiles.len() - 1;
        let (tile, width) = (&mut self.tiles[last], self.columns.len());
        let row = tile.len();
        tile.resize(row + stride, V::default());
        &mut tile[row..row + width]
    }

    /// Subtracts multiples of the rows from `first` on from a block, and gives it by column.
    pub(super) fn subtract_from<F: Arithmetic<Value = V>>(
        &self,
        field: &F,
        mut sums: Vec<F::Sums>,
        first: usize,
        multipliers: &[V],
    ) -> Vec<V> {
        let (mut factors, mut rows) = ([F::Factors::default(); DEPTH], Vec::with_capacity(DEPTH));
        let mut inputs = (first..).zip(multipliers.chunks_exact(F::ROWS)).peekable();
        while let Some((row, lanes)) = inputs.next() {
            let row = self.row(row);
            // Without a branch for each value, the test runs on the vector unit.
            let has_entry =
                |some: &[V]| some.iter().fold(false, |any, &v| any | (v != V::default()));
            let is_live = row.chunks(32).any(has_entry)
                && field.negate(&field.pack(lanes), &mut factors[rows.len()]);
            rows.extend(is_live.then_some(row));
            if rows.len() == DEPTH || inputs.peek().is_none() {
                let columns = &EVERY_COLUMN[..row.len()];
                field.add_products(&mut sums, columns, &factors[..rows.len()], &rows, 0);
                rows.clear();
            }
        }
        let mut block = vec![V::default(); sums.len() * F::ROWS];
        field.unpack(&sums, &mut block);
        block
    }

    pub(super) fn apply<F: Arithmetic<Value = V>>(&mut self, field: &F, step: &Step<V>) {
        let (stride, zeros) = (self.stride(), vec![F::Sums::default(); self.columns.len()]);
        let block = self.subtract_from(field, zeros, step.inputs.start, &step.multipliers);
        for (lane, row) in step.outputs.clone().enumerate() {
            copy_lane::<F>(&block, lane, &mut self.tiles[row / TILE][row % TILE * stride..]);
        }
    }

    /// The weights of the rows of `panels`, as a panel with a pair of columns for each list of
    /// `weights`. Those give the weight of every column from `first` on.
    pub(super) fn weighed<F: Arithmetic<Value = V>>(
        field: &F,
        panels: &[&Self],
        height: usize,
        (first, weights): (usize, &[Vec<WeightPair<F>>]),
    ) -> Self {
        let mut weighed = Self::new(0..2 * weights.len());
        let mut sums = vec![[F::Sum::default(); 2]; height * weights.len()];
        for panel in panels {
            for (row, sums) in sums.chunks_exact_mut(weights.len()).enumerate() {
                for (sums, weights) in sums.iter_mut().zip(weights) {
                    let own = &weights[panel.columns.start - first..];
                    let pair = field.dot_pairs(panel.row(row), own);
                    (0..2).for_each(|at| field.accumulate(&mut sums[at], pair[at], field.one()));
                }
            }
        }
        for sums in sums.chunks_exact(weights.len()) {
            let weights = weighed.push().iter_mut().zip(sums.as_flattened());
            weights.for_each(|(weight, &sum)| *weight = field.reduce_sum(sum));
        }
        weighed
    }
}
