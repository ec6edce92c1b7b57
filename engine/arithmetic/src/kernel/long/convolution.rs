//! Sums of products of long numbers, limb by limb and with no carries.

use super::multiplier::{BITS, MASK, Multiplier};
use crate::kernel::simd::I64x8;

/// The coordinates of a value, and the limbs in each.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub coordinates: usize,
    /// A multiple of `tile`.
    pub limbs: usize,
    /// The side of a square of products whose sums stay in registers. It is from 1 to 5.
    pub tile: usize,
}

impl Shape {
    /// The limbs of one coordinate of a sum. The last takes only carries.
    #[inline(always)]
    pub fn stride(self) -> usize {
        2 * self.limbs + 1
    }

    /// The limbs of a value that are in use.
    #[inline(always)]
    pub fn length(self) -> usize {
        self.coordinates * self.limbs
    }

    /// The same for a sum.
    #[inline(always)]
    pub fn sum_length(self) -> usize {
        (2 * self.coordinates - 1) * self.stride()
    }
}

/// The limbs of the operands of a sum of products.
pub(super) trait Operands<T> {
    fn count(&self) -> usize;
    fn left(&self, product: usize) -> &[T];
    fn right(&self, product: usize) -> &[u64];
}

/// Adds the products of `W` limbs from each of `starts` on.
#[inline(always)]
fn add_tile<M: Multiplier, const W: usize>(
    sums: &mut [M::Stored],
    operands: &impl Operands<M::Stored>,
    starts: [usize; 2],
) {
    let mut tile = [[M::zero(); W]; 2];
    for product in 0..operands.count() {
        let (stored, right) =
            (&operands.left(product)[starts[0]..][..W], &operands.right(product)[starts[1]..][..W]);
        let mut left = [M::splat(0); W];
        for x in 0..W {
            left[x] = M::load(&stored[x]);
        }
        for y in 0..W {
            let limb = M::splat(right[y]);
            for x in 0..W {
                let sum = &mut tile[(x + y) / W][(x + y) % W];
                *sum = M::multiply_add(*sum, left[x], limb);
            }
        }
    }
    let own = &mut sums[..2 * W];
    for at in 0..2 * W - 1 {
        if let Some(places) = own[at..].first_chunk_mut() {
            M::add_to(tile[at / W][at % W], places);
        }
    }
}

/// Adds the products to `sums`. The left operands have `used` coordinates. `W` divides the limbs.
#[inline(always)]
pub(super) fn convolve<M: Multiplier, const W: usize>(
    (shape, used): (Shape, usize),
    sums: &mut [M::Stored],
    operands: &impl Operands<M::Stored>,
) {
    if shape.length() == W {
        return add_tile::<M, W>(sums, operands, [0, 0]);
    }
    for c in 0..used {
        for d in 0..shape.coordinates {
            let own = &mut sums[shape.stride() * (c + d)..];
            for i in 0..shape.limbs / W {
                for j in 0..shape.limbs / W {
                    let starts = [c * shape.limbs + i * W, d * shape.limbs + j * W];
                    add_tile::<M, W>(&mut own[(i + j) * W..], operands, starts);
                }
            }
        }
    }
}

/// Whether each coordinate is at most half a limb, so that no product has a high word.
#[inline(always)]
pub(super) fn are_short((shape, used): (Shape, usize), operands: &impl Operands<u64>) -> bool {
    let is_short = |limbs: &[u64]| limbs.iter().fold(0, |any, limb| any | limb) >> (BITS / 2) == 0;
    shape.limbs == 1
        && shape.coordinates > 1
        && (0..operands.count()).all(|product| {
            is_short(&operands.left(product)[..used])
                && is_short(&operands.right(product)[..shape.coordinates])
        })
}

/// `convolve` for operands that `are_short`, with at most `N` coordinates.
#[inline(always)]
pub(super) fn convolve_short<const N: usize>(
    (shape, used): (Shape, usize),
    sums: &mut [u64],
    operands: &impl Operands<u64>,
) {
    let mut room = [[0u64; N]; 2];
    let dense = &mut room.as_flattened_mut()[..used + shape.coordinates - 1];
    for product in 0..operands.count() {
        let right = &operands.right(product)[..shape.coordinates];
        for (c, &x) in operands.left(product)[..used].iter().enumerate() {
            for (sum, &y) in dense[c..].iter_mut().zip(right) {
                *sum = sum.wrapping_add(u64::from(x as u32).wrapping_mul(u64::from(y as u32)));
            }
        }
    }
    sums.iter_mut().step_by(shape.stride()).zip(dense).for_each(|(sum, more)| *sum += *more);
}

/// Evaluates an expression with a number from 1 to 5 as a constant.
macro_rules! with_tile {
    ($tile:expr, |$name:ident| $body:expr) => {
        with_tile!($tile, |$name| $body, 1 2 3 4)
    };
    ($tile:expr, |$name:ident| $body:expr, $($size:literal)*) => {
        match $tile {
            $($size => {
                const $name: usize = $size;
                $body
            })*
            _ => {
                const $name: usize = 5;
                $body
            }
        }
    };
}
pub(super) use with_tile;

/// A limb of one sum, or of eight.
pub(super) trait Word: Copy + Default {
    fn zip(self, other: Self, operation: impl Fn(u64, u64) -> u64) -> Self;
}

impl Word for u64 {
    #[inline(always)]
    fn zip(self, other: Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        operation(self, other)
    }
}

impl Word for I64x8 {
    #[inline(always)]
    fn zip(self, other: Self, operation: impl Fn(u64, u64) -> u64) -> Self {
        Self(std::array::from_fn(|lane| {
            operation(self.0[lane] as u64, other.0[lane] as u64) as i64
        }))
    }
}

/// Moves the excess of each limb of each coordinate of a sum to the next.
#[inline(never)]
pub(super) fn carry<T: Word>(shape: Shape, sums: &mut [T]) {
    for own in sums[..shape.sum_length()].chunks_exact_mut(shape.stride()) {
        for at in 1..own.len() {
            own[at] = own[at].zip(own[at - 1], |limb, below| limb + (below >> BITS));
            own[at - 1] = own[at - 1].zip(own[at - 1], |limb, _| limb & MASK);
        }
    }
}
