//! The coefficients of one element's tail. Neighbouring elements share one allocation, a slab.

use staircase_runtime::parallel;
use staircase_runtime::wire::{Decoder, Encoder, Wire};
use std::ops::{Deref, Range};
use std::sync::Arc;

/// The bytes in a cache line.
const LINE: usize = 64;
/// The tails in one slab, which one thread fills.
const SLAB_ROWS: usize = 64;

/// The distance from a row of `len` values to the next. A kernel reads the same position of many
/// rows at once, and an odd number of cache lines between long rows keeps those reads in different
/// cache sets.
pub(super) fn stride<V>(len: usize) -> usize {
    let lines = (len * size_of::<V>()).div_ceil(LINE);
    if lines < 8 { len } else { (lines | 1) * LINE / size_of::<V>() }
}

#[derive(Clone, Debug)]
pub struct TailValues<V> {
    slab: Arc<[V]>,
    range: Range<usize>,
}

impl<V: Copy + Default + Send + Sync> TailValues<V> {
    fn in_one_slab(lengths: &[usize], fill: impl Fn(usize, &mut [V]) -> bool) -> Option<Vec<Self>> {
        let total = lengths.iter().map(|&len| stride::<V>(len)).sum();
        let mut slab: Arc<[V]> = std::iter::repeat_n(V::default(), total).collect();
        let range = |end: &mut usize, &len: &usize| {
            let start = std::mem::replace(end, *end + stride::<V>(len));
            Some(start..start + len)
        };
        let (values, ranges) = (Arc::get_mut(&mut slab)?, lengths.iter().scan(0, range));
        let fits = ranges.clone().enumerate().all(|(row, range)| fill(row, &mut values[range]));
        fits.then(|| ranges.map(|range| Self { slab: slab.clone(), range }).collect())
    }

    /// Rows of zeros with these lengths, which `fill` then writes. `None` if it fails on one.
    pub fn filled(
        lengths: &[usize],
        fill: impl Fn(usize, &mut [V]) -> bool + Sync,
    ) -> Option<Vec<Self>> {
        let slabs = parallel::map(parallel::ranges(lengths.len(), SLAB_ROWS), |rows| {
            Self::in_one_slab(&lengths[rows.clone()], |row, values| fill(rows.start + row, values))
        });
        Some(slabs.into_iter().collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// Copies of `rows`.
    pub fn copies(rows: &[Vec<V>]) -> Vec<Self> {
        let lengths: Vec<usize> = rows.iter().map(Vec::len).collect();
        let copy = |index: usize, row: &mut [V]| {
            row.copy_from_slice(&rows[index]);
            true
        };
        Self::filled(&lengths, copy).unwrap_or_default()
    }
}

impl<V> Deref for TailValues<V> {
    type Target = [V];

    #[inline(always)]
    fn deref(&self) -> &[V] {
        &self.slab[self.range.clone()]
    }
}

impl<V: Wire + Copy + Default + Send + Sync> Wire for TailValues<V> {
    fn encode(&self, out: &mut Encoder) {
        out.put_slice(self);
    }

    fn decode(input: &mut Decoder) -> staircase_runtime::Result<Self> {
        let slab: Arc<[V]> = input.take()?;
        Ok(Self { range: 0..slab.len(), slab })
    }

    fn decode_all(count: usize, input: &mut Decoder) -> staircase_runtime::Result<Vec<Self>> {
        let mut tails = Vec::new();
        for rows in parallel::ranges(count, SLAB_ROWS) {
            tails.extend(Self::copies(&Vec::decode_all(rows.len(), input)?));
        }
        Ok(tails)
    }
}
