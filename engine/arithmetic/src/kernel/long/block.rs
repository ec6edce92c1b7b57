//! Sums for a block of eight rows, with one row in each lane of the vector unit.

use super::convolution::{Operands, Word, carry, convolve, with_tile};
use super::multiplier::{Each, Halves, Multiplier, Unit, with_ring};
use super::{Limbs, Multiword, Unreduced};
use crate::kernel::simd::{I64x8, Simd};
use crate::kernel::{Vectorised, dispatch, prefetch};

/// The multipliers of so many rows stay in the level 1 cache.
const DEPTH: usize = 32;
/// Sums and entries are asked for so many columns ahead.
const AHEAD: usize = 3;

type Row<'a, const N: usize> = &'a [Limbs<u64, N>];
type Target<'a, const S: usize> = (&'a mut [Unreduced<I64x8, S>], &'a [u32]);

/// The multipliers of some rows, and the entries of those at one position.
struct Column<'a, const N: usize>(&'a [Limbs<I64x8, N>], &'a [Row<'a, N>], usize);

impl<const N: usize> Operands<I64x8> for Column<'_, N> {
    #[inline(always)]
    fn count(&self) -> usize {
        self.0.len().min(self.1.len())
    }
    #[inline(always)]
    fn left(&self, product: usize) -> &[I64x8] {
        &self.0[product].0
    }
    #[inline(always)]
    fn right(&self, product: usize) -> &[u64] {
        let entry = &self.1[product][self.2];
        // The processor follows too few streams to fetch all the rows ahead by itself.
        let later = std::ptr::from_ref(entry).wrapping_add(AHEAD).cast::<u64>();
        prefetch(later);
        prefetch(later.wrapping_add(7));
        &entry.0
    }
}

struct Products<'a, const N: usize, const S: usize>(
    &'a Multiword<N, S>,
    Target<'a, S>,
    Column<'a, N>,
);

impl<const N: usize, const S: usize> Products<'_, N, S> {
    #[inline(always)]
    fn add<M: Multiplier<Stored = I64x8>, const W: usize>(self) {
        let Self(field, (sums, columns), Column(factors, rows, start)) = self;
        for (position, &column) in columns.iter().enumerate() {
            if let Some(later) = columns.get(position + AHEAD).and_then(|&at| sums.get(at as usize))
            {
                prefetch(&later.load);
                later.limbs.0[..2 * W].iter().for_each(|limb| prefetch(limb));
            }
            let (sum, operands) =
                (&mut sums[column as usize], Column(factors, rows, start + position));
            field.make_room(sum, operands.count());
            convolve::<M, W>((field.shape, field.shape.coordinates), &mut sum.limbs.0, &operands);
        }
    }
}

impl<const N: usize, const S: usize> Vectorised for Products<'_, N, S> {
    type Output = ();

    /// The sums of a larger tile would not fit in the registers.
    #[inline(always)]
    fn run<V: Simd>(self) {
        self.add::<Halves<V>, 1>();
    }
}

impl<const N: usize, const S: usize> Multiword<N, S> {
    pub(super) fn add_to_blocks(
        &self,
        (sums, columns): Target<S>,
        factors: &[Limbs<I64x8, N>],
        rows: &[Row<N>],
        start: usize,
    ) {
        let depth = DEPTH.min(self.capacity - 1);
        for (factors, rows) in factors.chunks(depth).zip(rows.chunks(depth)) {
            let products = Products(self, (sums, columns), Column(factors, rows, start));
            match self.unit {
                // SAFETY: `Unit::new` has detected the features.
                #[cfg(target_arch = "x86_64")]
                Unit::Fused => unsafe {
                    use super::multiplier::hardware::{Fused, with_fused};
                    with_fused(
                        #[inline(always)]
                        || with_tile!(self.shape.tile, |W| products.add::<Fused, W>()),
                    );
                },
                Unit::Halves => dispatch(self.kernel, products),
                unit => with_ring!(unit, |R| products.add::<Each<R>, 1>()),
            }
        }
    }

    /// Adds a dot product to the sum of one row. The limbs of each left operand fill the lanes.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(super) fn add_by_lanes<M: Multiplier<Stored = I64x8>>(
        &self,
        sum: &mut [u64],
        operands: &impl Operands<u64>,
    ) {
        let mut columns = [M::zero(); 8];
        for product in 0..operands.count() {
            let (a, b) = (&operands.left(product)[..8], &operands.right(product)[..8]);
            let left = M::load(&I64x8(std::array::from_fn(|lane| a[lane] as i64)));
            for (column, &limb) in columns.iter_mut().zip(b) {
                *column = M::multiply_add(*column, left, M::splat(limb));
            }
        }
        for (shift, column) in columns.into_iter().enumerate() {
            let mut parts = [I64x8::default(); 2];
            M::add_to(column, &mut parts);
            for (above, part) in parts.iter().enumerate() {
                let own = sum[shift + above..][..8].iter_mut();
                own.zip(part.0).for_each(|(limb, more)| *limb += more as u64);
            }
        }
    }

    pub(super) fn in_row(
        &self,
        sums: &Unreduced<I64x8, S>,
        lane: usize,
        scratch: &mut Unreduced<u64, S>,
    ) -> Limbs<u64, N> {
        let used = &sums.limbs.0[..self.shape.sum_length()];
        scratch.limbs.0.iter_mut().zip(used).for_each(|(to, from)| *to = from.0[lane] as u64);
        scratch.load = sums.load;
        self.reduce(scratch)
    }

    pub(super) fn move_blocks(
        &self,
        source: &mut [Unreduced<I64x8, S>],
        target: &mut [Unreduced<I64x8, S>],
    ) {
        let is_binary = self.constants.base.is_binary;
        for (from, to) in source.iter_mut().zip(target).filter(|pair| pair.0.load > 0) {
            if !is_binary {
                carry(self.shape, &mut from.limbs.0);
            }
            from.load = 0;
            self.make_room(to, 1);
            for (from, to) in
                from.limbs.0[..self.shape.sum_length()].iter_mut().zip(&mut to.limbs.0)
            {
                *to = to.zip(std::mem::take(from), |a, b| if is_binary { a ^ b } else { a + b });
            }
        }
    }
}
