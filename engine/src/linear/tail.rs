//! The coefficients of one row, in a slab that it shares with the rows of its round.

use crate::parallel;
use crate::wire::{Decoder, Encoder, Wire};
use std::ops::{Deref, Range};
use std::sync::Arc;

const LINE: usize = 64;

/// The room for a row. A kernel reads the same position of many rows at once, and an odd number of
/// cache lines between them keeps those reads out of each other's cache set.
pub(super) fn stride<V>(len: usize) -> usize {
    let lines = (len * size_of::<V>()).div_ceil(LINE);
    if lines < 8 { len } else { (lines | 1) * LINE / size_of::<V>() }
}

#[derive(Clone, Debug)]
pub(crate) struct Tail<V> {
    slab: Arc<[V]>,
    range: Range<usize>,
}

impl<V: Copy + Default + Send + Sync> Tail<V> {
    /// Rows of zeros with these lengths, which `fill` then writes. `None` if it fails on one.
    pub fn in_one_slab(
        lengths: &[usize],
        fill: impl Fn(usize, &mut [V]) -> bool + Sync,
    ) -> Option<Vec<Self>> {
        let total = lengths.iter().map(|&len| stride::<V>(len)).sum();
        let mut slab: Arc<[V]> = std::iter::repeat_n(V::default(), total).collect();
        let (mut rest, mut rows) = (Arc::get_mut(&mut slab)?, Vec::with_capacity(lengths.len()));
        for (index, &len) in lengths.iter().enumerate() {
            rows.push((index, &mut rest.split_off_mut(..stride::<V>(len))?[..len]));
        }
        let fill_all = |rows: &mut [(usize, &mut [V])]| rows.iter_mut().all(|(i, r)| fill(*i, r));
        parallel::map(rows.chunks_mut(32), fill_all).into_iter().all(|fits| fits).then_some(())?;
        let tail = |end: &mut usize, &len: &usize| {
            let start = std::mem::replace(end, *end + stride::<V>(len));
            Some(Self { slab: slab.clone(), range: start..start + len })
        };
        Some(lengths.iter().scan(0, tail).collect())
    }

    /// Copies of `rows`.
    pub fn copies(rows: &[Vec<V>]) -> Vec<Self> {
        let lengths: Vec<usize> = rows.iter().map(Vec::len).collect();
        let copy = |index: usize, row: &mut [V]| {
            row.copy_from_slice(&rows[index]);
            true
        };
        Self::in_one_slab(&lengths, copy).unwrap_or_default()
    }
}

impl<V> Deref for Tail<V> {
    type Target = [V];

    #[inline(always)]
    fn deref(&self) -> &[V] {
        &self.slab[self.range.clone()]
    }
}

impl<V: Wire + Copy + Default + Send + Sync> Wire for Tail<V> {
    fn encode(&self, out: &mut Encoder) {
        out.put_slice(self);
    }

    fn decode(input: &mut Decoder) -> crate::Result<Self> {
        let slab: Arc<[V]> = input.take()?;
        Ok(Self { range: 0..slab.len(), slab })
    }

    fn decode_all(count: usize, input: &mut Decoder) -> crate::Result<Vec<Self>> {
        Ok(Self::copies(&Vec::decode_all(count, input)?))
    }
}
