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
    /// False for each row that is zero here, as many are in a graded system.
    is_live: Vec<bool>,
}

wire!([V: Wire] struct Panel<V> { columns, tiles, is_live } if |panel| {
    let is_tiled = |stride: usize| {
        let mut lengths = panel.tiles.iter().map(Vec::len);
        lengths.next_back().is_none_or(|last| last.is_multiple_of(stride) && last <= TILE * stride)
            && lengths.all(|length| length == TILE * stride)
    };
    (1..=WIDTH).contains(&panel.columns.len()) && is_tiled(stride::<V>(panel.columns.len()))
        && panel.tiles.iter().map(Vec::len).sum::<usize>() / stride::<V>(panel.columns.len()) == panel.is_live.len()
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
        Self { columns, tiles: Vec::new(), is_live: Vec::new() }
    }

    fn stride(&self) -> usize {
        stride::<V>(self.columns.len())
    }

    pub(super) fn height(&self) -> usize {
        self.is_live.len()
    }

    pub(super) fn is_reduced<F: Arithmetic<Value = V>>(&self, field: &F) -> bool {
        self.tiles.iter().all(|tile| field.are_reduced(tile))
    }

    #[inline]
    pub(super) fn row(&self, row: usize) -> &[V] {
        &self.tiles[row / TILE][row % TILE * self.stride()..][..self.columns.len()]
    }

    fn write(&mut self, row: usize, write: impl FnOnce(&mut [V])) {
        let start = row % TILE * self.stride();
        let values = &mut self.tiles[row / TILE][start..][..self.columns.len()];
        write(values);
        // Without a branch for each value, the test runs on the vector unit.
        let has_entry = |some: &[V]| some.iter().fold(false, |any, &v| any | (v != V::default()));
        self.is_live[row] = values.chunks(32).any(has_entry);
    }

    /// Adds a row of zeros, which `write` then fills.
    pub(super) fn push(&mut self, write: impl FnOnce(&mut [V])) {
        let (stride, count) = (self.stride(), self.tiles.len());
        if self.tiles.last().is_none_or(|tile| tile.len() == TILE * stride) {
            self.tiles.push(Vec::with_capacity(if count == 0 { 0 } else { TILE * stride }));
        }
        let last = self.tiles.len() - 1;
        let (tile, row) = (&mut self.tiles[last], self.is_live.len());
        tile.resize(tile.len() + stride, V::default());
        self.is_live.push(false);
        self.write(row, write);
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
            let is_live =
                self.is_live[row] && field.negate(&field.pack(lanes), &mut factors[rows.len()]);
            rows.extend(is_live.then(|| self.row(row)));
            if rows.len() == DEPTH || inputs.peek().is_none() {
                let columns = &EVERY_COLUMN[..self.columns.len()];
                field.add_products(&mut sums, columns, &factors[..rows.len()], &rows, 0);
                rows.clear();
            }
        }
        let mut block = vec![V::default(); sums.len() * F::ROWS];
        field.unpack(&sums, &mut block);
        block
    }

    pub(super) fn apply<F: Arithmetic<Value = V>>(&mut self, field: &F, step: &Step<V>) {
        let zeros = vec![F::Sums::default(); self.columns.len()];
        let block = self.subtract_from(field, zeros, step.inputs.start, &step.multipliers);
        for (lane, row) in step.outputs.clone().enumerate() {
            self.write(row, |values| copy_lane::<F>(&block, lane, values));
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
            weighed.push(|row| {
                let weights = row.iter_mut().zip(sums.as_flattened());
                weights.for_each(|(weight, &sum)| *weight = field.reduce_sum(sum));
            });
        }
        weighed
    }
}
