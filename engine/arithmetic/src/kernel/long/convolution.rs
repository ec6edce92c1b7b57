//! Products of numbers and of binary polynomials, digit by digit and with no carries.

use crate::kernel::simd::{I64x8, Simd};
use std::array::from_fn;

/// The bits in a digit. A product of two leaves eleven bits for sums.
pub(super) const BITS: usize = 26;
pub(super) const MASK: i64 = (1 << BITS) - 1;
/// Every fourth bit.
const SPACED: i64 = 0x0111_1111_1111_1111;

/// One digit, or the same digit of eight numbers.
pub(super) trait Lane: Copy {
    type Stored: Copy;

    fn get(stored: &Self::Stored) -> Self;
    fn put(self) -> Self::Stored;
    fn splat(digit: i32) -> Self;
    fn plus(self, other: Self) -> Self;
    fn times(self, other: Self) -> Self;
    fn bitwise(self, other: Self, operation: impl Fn(i64, i64) -> i64) -> Self;
}

impl Lane for i64 {
    type Stored = Self;

    #[inline(always)]
    fn get(stored: &Self) -> Self {
        *stored
    }
    #[inline(always)]
    fn put(self) -> Self {
        self
    }
    #[inline(always)]
    fn splat(digit: i32) -> Self {
        digit.into()
    }
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }
    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self * other
    }
    #[inline(always)]
    fn bitwise(self, other: Self, operation: impl Fn(i64, i64) -> i64) -> Self {
        operation(self, other)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Eight<V>(V);

impl<V: Simd> Lane for Eight<V> {
    type Stored = I64x8;

    #[inline(always)]
    fn get(stored: &I64x8) -> Self {
        Self(V::load(stored))
    }
    #[inline(always)]
    fn put(self) -> I64x8 {
        self.0.store()
    }
    #[inline(always)]
    fn splat(digit: i32) -> Self {
        Self(V::spread(&[digit]))
    }
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self(self.0.add(other.0))
    }
    #[inline(always)]
    fn times(self, other: Self) -> Self {
        Self(self.0.mul(other.0))
    }
    #[inline(always)]
    fn bitwise(self, other: Self, operation: impl Fn(i64, i64) -> i64) -> Self {
        let (a, b) = (self.put().0, other.put().0);
        Self::get(&I64x8(from_fn(|lane| operation(a[lane], b[lane]))))
    }
}

#[inline(always)]
pub(super) fn add<T: Lane, const BINARY: bool>(a: T, b: T) -> T {
    if BINARY { a.bitwise(b, |a, b| a ^ b) } else { a.plus(b) }
}

/// A carry-less product is made of integer products of every fourth bit. At most seven bits meet in
/// one place, so their carries stay in the gaps, and are masked out.
#[inline(always)]
pub(super) fn multiply<T: Lane, const BINARY: bool>(a: T, b: T) -> T {
    if !BINARY {
        return a.times(b);
    }
    let (mut parts, mut product) = ([[a, b]; 4], T::splat(0));
    for (shift, pair) in parts.iter_mut().enumerate() {
        *pair = [spaced(a, shift), spaced(b, shift)];
    }
    for shift in 0..4 {
        let mut sum = T::splat(0);
        for i in 0..4 {
            sum = add::<T, true>(sum, parts[i][0].times(parts[(shift + 4 - i) % 4][1]));
        }
        product = add::<T, true>(product, spaced(sum, shift));
    }
    product
}

#[inline(always)]
fn spaced<T: Lane>(digit: T, shift: usize) -> T {
    digit.bitwise(digit, |digit, _| digit & SPACED << shift)
}

/// The digits of the operands of a sum of products.
pub(super) trait Operands<T: Lane> {
    fn count(&self) -> usize;
    fn left(&self, product: usize, digit: usize) -> T;
    fn right(&self, product: usize) -> &[i32];
}

/// The coordinates of a value, and the digits in each. A coordinate of a sum has twice as many.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub coordinates: usize,
    pub digits: usize,
}

/// Adds the products to `sums`, in tiles of `W` by `W` digits whose sums stay in registers.
#[inline(always)]
pub(super) fn convolve<T: Lane, const W: usize, const BINARY: bool>(
    Shape { coordinates, digits }: Shape,
    sums: &mut [T::Stored],
    operands: &impl Operands<T>,
) {
    for (c, i) in tiles::<W>(coordinates, digits) {
        for (d, j) in tiles::<W>(coordinates, digits) {
            let (first, second) = (c * digits + i, d * digits + j);
            let mut tile = [[T::splat(0); W]; 2];
            for product in 0..operands.count() {
                let mut left = [T::splat(0); W];
                for at in (0..W).rev() {
                    left[at] = operands.left(product, first + at);
                }
                let right = &operands.right(product)[second..second + W];
                for y in 0..W {
                    let digit = T::splat(right[y]);
                    for x in 0..W {
                        let sum = &mut tile[(x + y) / W][(x + y) % W];
                        *sum = add::<T, BINARY>(*sum, multiply::<T, BINARY>(left[x], digit));
                    }
                }
            }
            let own = &mut sums[2 * digits * (c + d) + i + j..][..2 * W - 1];
            for at in 0..2 * W - 1 {
                own[at] = add::<T, BINARY>(T::get(&own[at]), tile[at / W][at % W]).put();
            }
        }
    }
}

/// The coordinate and the first digit of each run of `W` digits.
#[inline(always)]
fn tiles<const W: usize>(
    coordinates: usize,
    digits: usize,
) -> impl Iterator<Item = (usize, usize)> {
    let mut next = (0, 0);
    std::iter::from_fn(
        #[inline(always)]
        move || {
            let now = next;
            next = if now.1 + W < digits { (now.0, now.1 + W) } else { (now.0 + 1, 0) };
            (now.0 < coordinates).then_some(now)
        },
    )
}

/// Moves the excess of each digit of each coordinate of a sum to the next, but for the last.
#[inline(always)]
pub(super) fn carry<T: Lane>(Shape { coordinates, digits }: Shape, sums: &mut [T::Stored]) {
    for own in sums.chunks_exact_mut(2 * digits).take(2 * coordinates - 1) {
        let mut sum = T::get(&own[0]);
        for at in 1..own.len() {
            own[at - 1] = sum.bitwise(sum, |sum, _| sum & MASK).put();
            sum = T::get(&own[at]).plus(sum.bitwise(sum, |sum, _| (sum as u64 >> BITS) as i64));
        }
        own[2 * digits - 1] = sum.put();
    }
}
