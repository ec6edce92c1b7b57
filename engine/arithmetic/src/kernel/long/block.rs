//! Sums for a block of eight rows, with one row in each lane of the vector unit.

use super::convolution::{Eight, Lane, Operands, add, carry};
use super::{Digits, Multiword, Unreduced};
use crate::kernel::simd::{I64x8, Simd};
use crate::kernel::{Vectorised, dispatch};

/// The multipliers of so many rows stay in the level 1 cache.
const DEPTH: usize = 24;

type Row<'a, const N: usize> = &'a [Digits<i32, N>];
type Target<'a, const S: usize> = (&'a mut [Unreduced<I64x8, S>], &'a [u32]);

/// The multipliers of some rows, and the entries of those at one position.
struct Column<'a, const N: usize>(&'a [Digits<I64x8, N>], &'a [Row<'a, N>], usize);

impl<V: Simd, const N: usize> Operands<Eight<V>> for Column<'_, N> {
    #[inline(always)]
    fn count(&self) -> usize {
        self.0.len().min(self.1.len())
    }
    #[inline(always)]
    fn left(&self, product: usize, digit: usize) -> Eight<V> {
        Eight::get(&self.0[product].0[digit])
    }
    #[inline(always)]
    fn right(&self, product: usize) -> &[i32] {
        &self.1[product][self.2].0
    }
}

struct Products<'a, const N: usize, const S: usize>(
    &'a Multiword<N, S>,
    Target<'a, S>,
    Column<'a, N>,
);

impl<const N: usize, const S: usize> Vectorised for Products<'_, N, S> {
    type Output = ();

    #[inline(always)]
    fn run<V: Simd>(self) {
        let Self(field, (sums, columns), Column(factors, rows, start)) = self;
        for (position, &column) in (start..).zip(columns) {
            field.add_to::<Eight<V>>(&mut sums[column as usize], &Column(factors, rows, position));
        }
    }
}

impl<const N: usize, const S: usize> Multiword<N, S> {
    pub(super) fn add_to_blocks(
        &self,
        (sums, columns): Target<S>,
        factors: &[Digits<I64x8, N>],
        rows: &[Row<N>],
        start: usize,
    ) {
        let depth = DEPTH.min(self.capacity - 1);
        for (factors, rows) in factors.chunks(depth).zip(rows.chunks(depth)) {
            dispatch(self.kernel, Products(self, (sums, columns), Column(factors, rows, start)));
        }
    }

    fn lane_of(&self, sums: &Unreduced<I64x8, S>, lane: usize) -> Unreduced<i64, S> {
        let mut sum = Unreduced { load: sums.load, ..Default::default() };
        let used = &sums.digits.0[..self.sum_length()];
        sum.digits.0.iter_mut().zip(used).for_each(|(to, from)| *to = from.0[lane]);
        sum
    }

    pub(super) fn in_row(&self, sums: &Unreduced<I64x8, S>, lane: usize) -> Digits<i32, N> {
        if sums.load == 0 { Digits::default() } else { self.reduce(&mut self.lane_of(sums, lane)) }
    }

    pub(super) fn move_blocks(
        &self,
        source: &mut [Unreduced<I64x8, S>],
        target: &mut [Unreduced<I64x8, S>],
    ) {
        type Plain = Eight<crate::kernel::simd::Portable>;
        let is_binary = self.constants.base.is_binary;
        let add = if is_binary { add::<Plain, true> } else { add::<Plain, false> };
        for (from, to) in source.iter_mut().zip(target).filter(|pair| pair.0.load > 0) {
            if from.load + to.load > self.capacity && !is_binary {
                for sums in [&mut *from, &mut *to] {
                    carry::<Plain>(self.shape, &mut sums.digits.0);
                    sums.load = 1;
                }
            }
            to.load += std::mem::take(&mut from.load);
            for (from, to) in from.digits.0[..self.sum_length()].iter_mut().zip(&mut to.digits.0) {
                *to = add(Lane::get(to), Lane::get(&std::mem::take(from))).put();
            }
        }
    }
}
