//! Primes past 2^64, and extensions past 256 elements.
//!
//! A value has one *coordinate* for each power of the generator, and each is a residue in the form
//! of `montgomery`, in digits of 26 bits. An element of GF(2^k) is one coordinate, whose bits are
//! the coefficients. So every product is a `convolution` of digits, and reduction waits until a
//! whole sum is known. `block` does that for eight rows at once, on the vector unit, and `spectra`
//! for long polynomials.
//!
//! The lengths are run-time values. Only the room for them is in the type, in two sizes.
//!
//! The modulus may be reducible. The result is then a ring, in which `inv` fails more often.

mod block;
mod convolution;
mod montgomery;
mod spectra;

use super::field::one_lane;
use super::simd::I64x8;
use super::{Arithmetic, Field, Kernel, Spectrum, Transform};
use crate::field::galois::Galois;
use crate::field::random::Random;
use crate::univariate::Polys;
use convolution::{BITS, MASK, Operands, Shape, carry, convolve};
use montgomery::{Montgomery, join, split};
use num_bigint::{BigInt, BigUint, Sign};
use staircase_runtime::Result;
use staircase_runtime::wire::{Decoder, Encoder, Wire, require, wire};
use std::sync::Arc;

/// Up to 520 bits.
pub type Long = Multiword<20, 40>;
pub type Huge = Multiword<160, 480>;

/// The side of a tile. Coordinates of more than two digits are padded to a multiple of it.
const TILE: usize = 5;
/// The products of digits that one digit of a sum can take between two carries, and still have room
/// for the 2N of a reduction.
const ROOM: usize = 1600;

/// Digits, lowest first. Those past a field's length are zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Digits<T, const N: usize>([T; N]);

impl<T: Copy + Default, const N: usize> Default for Digits<T, N> {
    #[inline]
    fn default() -> Self {
        Self([T::default(); N])
    }
}

wire!([const N: usize] struct Digits<i32, N> { 0 });

#[derive(Clone, Copy, Default)]
pub struct Unreduced<T: Copy + Default, const S: usize> {
    digits: Digits<T, S>,
    /// The products since the last carry, plus one. 0 if nothing was added.
    load: usize,
}

struct Constants<const N: usize, const S: usize> {
    galois: Galois,
    size: u64,
    base: Montgomery,
    r_squared: Digits<i32, N>,
    one: Digits<i32, N>,
    /// With k coordinates: the powers of the generator from k to 2k - 2.
    overflows: Vec<Digits<i32, N>>,
    /// The prime field and the modulus over it, if there are several coordinates.
    tower: Option<(Multiword<N, S>, Vec<Digits<i32, N>>)>,
}

/// A field whose values have at most `N` digits, and whose sums at most `S`.
#[derive(Clone)]
pub struct Multiword<const N: usize, const S: usize> {
    kernel: Kernel,
    shape: Shape,
    /// The products of values that a sum can take between two carries.
    capacity: usize,
    constants: Arc<Constants<N, S>>,
}

fn shape(galois: &Galois) -> Shape {
    if galois.is_binary() {
        return Shape { coordinates: 1, digits: (galois.degree() + 1).div_ceil(BITS) };
    }
    let digits = (galois.characteristic.bits() as usize).div_ceil(BITS);
    let digits = if digits > 2 { digits.next_multiple_of(TILE) } else { digits };
    Shape { coordinates: galois.degree(), digits }
}

impl<const N: usize> Operands<i64> for [&[Digits<i32, N>]; 2] {
    #[inline(always)]
    fn count(&self) -> usize {
        self[0].len().min(self[1].len())
    }
    #[inline(always)]
    fn left(&self, product: usize, digit: usize) -> i64 {
        self[0][product].0[digit].into()
    }
    #[inline(always)]
    fn right(&self, product: usize) -> &[i32] {
        &self[1][product].0
    }
}

impl<const N: usize, const S: usize> Multiword<N, S> {
    pub(crate) fn holds(galois: &Galois) -> bool {
        let Shape { coordinates, digits } = shape(galois);
        coordinates * digits <= N && (2 * coordinates - 1) * 2 * digits <= S
    }

    /// `galois` must fit, and must not be GF(2).
    pub fn new(galois: &Galois, kernel: Kernel) -> Self {
        let (shape, is_binary, p) = (shape(galois), galois.is_binary(), &galois.characteristic);
        let modulus = if is_binary { galois.code(&galois.modulus) } else { p.clone() };
        let (base, mut r_squared) = (Montgomery::new(modulus, is_binary, shape.digits), [0; N]);
        split(&base.r_squared(), &mut r_squared);
        let (mut one, mut sum) = (Digits::default(), r_squared.map(i64::from).to_vec());
        sum.resize(2 * shape.digits, 0);
        base.reduce(&mut sum, &mut one.0[..shape.digits]);
        let tower = (shape.coordinates > 1).then(|| {
            let below = Self::new(&Galois::prime(p.clone()), kernel);
            let modulus: Vec<_> = galois.modulus.iter().map(|c| below.element(c)).collect();
            (below, modulus)
        });
        let mut overflows = Vec::new();
        if let Some((field, modulus)) = &tower {
            let mut power = vec![Digits::default(); shape.coordinates];
            power[shape.coordinates - 1] = one;
            for _ in 1..shape.coordinates {
                let top = power.pop().unwrap_or_default();
                power.insert(0, Digits::default());
                field.add_multiple(&mut power, field.neg(top), modulus);
                overflows.push(Self::from_coordinates(shape, &power));
            }
        }
        let (size, r_squared) = (galois.order().try_into().unwrap_or(u64::MAX), Digits(r_squared));
        let constants =
            Constants { galois: galois.clone(), size, base, r_squared, one, overflows, tower };
        let capacity = ROOM / (shape.coordinates * shape.digits);
        Self { kernel, shape, capacity, constants: Arc::new(constants) }
    }

    fn from_coordinates(shape: Shape, coordinates: &[Digits<i32, N>]) -> Digits<i32, N> {
        let mut value = Digits::default();
        for (own, coordinate) in value.0.chunks_exact_mut(shape.digits).zip(coordinates) {
            own.copy_from_slice(&coordinate.0[..shape.digits]);
        }
        value
    }

    /// The digits of a value that are in use.
    #[inline(always)]
    fn length(&self) -> usize {
        self.shape.coordinates * self.shape.digits
    }

    /// The same for a sum.
    #[inline(always)]
    fn sum_length(&self) -> usize {
        (2 * self.shape.coordinates - 1) * 2 * self.shape.digits
    }

    /// Adds products to a sum of either width. There must be fewer than `capacity`.
    #[inline(always)]
    fn add_to<T: convolution::Lane<Stored: Default>>(
        &self,
        sum: &mut Unreduced<T::Stored, S>,
        operands: &impl Operands<T>,
    ) {
        let (shape, digits) = (self.shape, &mut sum.digits.0[..]);
        if self.constants.base.is_binary {
            sum.load = 1;
            return convolve::<T, 1, true>(shape, digits, operands);
        } else if sum.load + operands.count() > self.capacity {
            carry::<T>(shape, digits);
            sum.load = 1;
        }
        sum.load += operands.count();
        match shape.digits % TILE {
            0 => convolve::<T, TILE, false>(shape, digits, operands),
            _ => convolve::<T, 1, false>(shape, digits, operands),
        }
    }

    #[inline(never)]
    fn add_dot(&self, sum: &mut Unreduced<i64, S>, a: &[Digits<i32, N>], b: &[Digits<i32, N>]) {
        for (a, b) in a.chunks(self.capacity - 1).zip(b.chunks(self.capacity - 1)) {
            self.add_to::<i64>(sum, &[a, b]);
        }
    }

    /// Gives `put` the place and the size of each digit of `value` times R, which is the sum that
    /// stands for it.
    #[inline(always)]
    fn raise(&self, value: &Digits<i32, N>, mut put: impl FnMut(usize, i64)) {
        let (count, own) = (self.shape.digits, &value.0[..self.length()]);
        for (first, own) in (0..).step_by(2 * count).zip(own.chunks_exact(count)) {
            (2..count).for_each(|at| put(first + count + at - 1, own[at - 2].into()));
            let below = count.checked_sub(2).map_or(0, |at| own[at].into());
            put(first + 2 * count - 1, i64::from(own[count - 1]) << BITS | below);
        }
    }

    #[inline(never)]
    fn reduce(&self, sum: &mut Unreduced<i64, S>) -> Digits<i32, N> {
        let (Constants { base, overflows, .. }, mut value) = (&*self.constants, Digits::default());
        let Shape { coordinates, digits } = self.shape;
        if sum.load == 0 {
            return value;
        }
        for (at, overflow) in (coordinates..).zip(overflows) {
            let own = &mut sum.digits.0[2 * digits * at..][..2 * digits];
            base.reduce(own, &mut value.0[..digits]);
            own.fill(0);
            for (own, factor) in sum
                .digits
                .0
                .chunks_exact_mut(2 * digits)
                .zip(overflow.0[..self.length()].chunks(digits))
            {
                for (shift, &digit) in factor.iter().enumerate() {
                    let products =
                        value.0[..digits].iter().map(|&d| i64::from(d) * i64::from(digit));
                    own[shift..].iter_mut().zip(products).for_each(|(sum, more)| *sum += more);
                }
            }
        }
        let sums = sum.digits.0.chunks_exact_mut(2 * digits);
        for (own, target) in sums.zip(value.0.chunks_exact_mut(digits)).take(coordinates) {
            base.reduce(own, target);
        }
        value
    }

    /// Multiplies each coordinate by `factor`, and divides it by R.
    fn rescaled(&self, value: &Digits<i32, N>, factor: &Digits<i32, N>) -> Digits<i32, N> {
        self.dot(std::slice::from_ref(value), std::slice::from_ref(factor))
    }

    fn plain(&self, value: &Digits<i32, N>) -> Digits<i32, N> {
        self.rescaled(value, &Digits(std::array::from_fn(|at| i32::from(at == 0))))
    }

    /// The element with these coordinates, which are not in Montgomery's form.
    fn with_residues(&self, residues: impl IntoIterator<Item = BigUint>) -> Digits<i32, N> {
        let (mut value, length) = (Digits::default(), self.length());
        for (own, residue) in value.0[..length].chunks_mut(self.shape.digits).zip(residues) {
            split(&self.constants.base.remainder(residue), own);
        }
        self.rescaled(&value, &self.constants.r_squared)
    }
}

impl<const N: usize, const S: usize> Wire for Multiword<N, S> {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.constants.galois);
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let galois: Galois = input.take()?;
        let is_odd = !galois.is_binary() || galois.modulus.first().is_some_and(|c| c.bit(0));
        require(is_odd && Self::holds(&galois)).map(|()| Self::new(&galois, input.kernel))
    }
}

impl<const N: usize, const S: usize> Arithmetic for Multiword<N, S> {
    type Value = Digits<i32, N>;
    type Sum = Unreduced<i64, S>;
    type Sums = Unreduced<I64x8, S>;
    type Factors = Digits<I64x8, N>;
    const VARIANT: u8 = if N < 100 { 4 } else { 5 };
    const ROWS: usize = 8;
    const SWEEP_COST: f64 = 1.0;

    fn galois(&self) -> Galois {
        self.constants.galois.clone()
    }

    fn size(&self) -> u64 {
        self.constants.size
    }

    fn word(&self, integer: u64) -> Self::Value {
        self.integer(&integer.into())
    }

    fn integer(&self, integer: &BigInt) -> Self::Value {
        let size =
            self.with_residues([integer.magnitude() % &self.constants.galois.characteristic]);
        if integer.sign() == Sign::Minus { self.neg(size) } else { size }
    }

    fn element(&self, code: &BigUint) -> Self::Value {
        match self.shape.coordinates {
            1 => self.with_residues([code.clone()]),
            _ => self.with_residues(self.constants.galois.coordinates(code)),
        }
    }

    /// Reducing random digits, one more than a value has, leaves each value about as likely.
    fn random(&self, random: &mut Random) -> Self::Value {
        let (Shape { coordinates, digits }, mut value) = (self.shape, Digits::default());
        let mut sum = [0; S];
        for own in value.0.chunks_exact_mut(digits).take(coordinates) {
            let (drawn, rest) = sum[..2 * digits].split_at_mut(digits + 1);
            drawn.fill_with(|| random.next() as i64 & MASK);
            rest.fill(0);
            self.constants.base.reduce(&mut sum[..2 * digits], own);
        }
        value
    }

    #[inline]
    fn one(&self) -> Self::Value {
        self.constants.one
    }

    fn are_reduced(&self, values: &[Self::Value]) -> bool {
        values.iter().all(|value| {
            let (used, rest) = value.0.split_at(self.length());
            rest.iter().all(|&digit| digit == 0)
                && used.iter().all(|&digit| digit >> BITS == 0)
                && used.chunks(self.shape.digits).all(|own| self.constants.base.is_reduced(own))
        })
    }

    fn dot(&self, a: &[Self::Value], b: &[Self::Value]) -> Self::Value {
        let mut sum = Unreduced::default();
        self.add_dot(&mut sum, a, b);
        self.reduce(&mut sum)
    }

    fn neg(&self, mut value: Self::Value) -> Self::Value {
        let (base, length) = (&self.constants.base, self.length());
        value.0[..length].chunks_exact_mut(self.shape.digits).for_each(|own| base.negate(own));
        value
    }

    fn mul(&self, a: Self::Value, b: Self::Value) -> Self::Value {
        self.rescaled(&a, &b)
    }

    fn inv(&self, value: Self::Value) -> Option<Self::Value> {
        let Constants { base, tower, one, .. } = &*self.constants;
        if value == *one {
            return Some(value);
        }
        let Some((field, modulus)) = tower else {
            return Some(self.with_residues([base.inverse_of(self.code(value))?]));
        };
        let coordinate = |own: &[i32]| Digits(std::array::from_fn(|at| *own.get(at).unwrap_or(&0)));
        let f = value.0[..self.length()].chunks(self.shape.digits).map(coordinate).collect();
        let polys = Polys { field, kernel: self.kernel };
        Some(Self::from_coordinates(self.shape, &polys.inverse_modulo(&polys.trimmed(f), modulus)?))
    }

    #[inline]
    fn accumulate(&self, sum: &mut Self::Sum, a: Self::Value, b: Self::Value) {
        self.add_dot(sum, &[a], &[b]);
    }

    #[inline]
    fn reduce_sum(&self, mut sum: Self::Sum) -> Self::Value {
        self.reduce(&mut sum)
    }

    fn add_multiple(
        &self,
        target: &mut [Self::Value],
        factor: Self::Value,
        source: &[Self::Value],
    ) {
        for (target, source) in target.iter_mut().zip(source).filter(|pair| !Self::is_zero(*pair.1))
        {
            let mut sum = Self::Sum { load: 1, ..Default::default() };
            self.raise(target, |at, digit| sum.digits.0[at] = digit);
            self.add_dot(&mut sum, std::slice::from_ref(&factor), std::slice::from_ref(source));
            *target = self.reduce(&mut sum);
        }
    }

    fn scale(&self, row: &mut [Self::Value], factor: Self::Value) {
        row.iter_mut().for_each(|value| *value = self.rescaled(value, &factor));
    }

    fn pack(&self, values: &[Self::Value]) -> Self::Sums {
        let mut sums = Self::Sums::default();
        for (lane, value) in values[..8].iter().enumerate().filter(|pair| !Self::is_zero(*pair.1)) {
            self.raise(value, |at, digit| sums.digits.0[at].0[lane] = digit);
            sums.load = 1;
        }
        sums
    }

    fn unpack(&self, sums: &[Self::Sums], values: &mut [Self::Value]) {
        for (sums, values) in sums.iter().zip(values.chunks_mut(8)) {
            values.iter_mut().zip(0..).for_each(|(value, lane)| *value = self.in_row(sums, lane));
        }
    }

    fn move_sums(&self, source: &mut [Self::Sums], target: &mut [Self::Sums]) {
        self.move_blocks(source, target);
    }

    fn negate(&self, sums: &Self::Sums, factors: &mut Self::Factors) -> bool {
        (0..8).fold(false, |any, lane| {
            let value = self.neg(self.in_row(sums, lane));
            let digits = factors.0.iter_mut().zip(&value.0[..self.length()]);
            digits.fold(any, |any, (factor, &digit)| {
                factor.0[lane] = digit.into();
                any | (digit != 0)
            })
        })
    }

    fn add_products(
        &self,
        sums: &mut [Self::Sums],
        columns: &[u32],
        factors: &[Self::Factors],
        rows: &[&[Self::Value]],
        start: usize,
    ) {
        self.add_to_blocks((sums, columns), factors, rows, start);
    }
}

impl<const N: usize, const S: usize> Field for Multiword<N, S> {
    one_lane!();
    type Packed = Self;
    const PRODUCT_COST: f64 = 3.0 * N as f64;
    const TRANSFORM_COST: f64 = 0.3 * N as f64;

    fn packed(&self) -> Self {
        self.clone()
    }

    fn code(&self, value: Self::Value) -> BigUint {
        let plain = self.plain(&value);
        let coordinates = plain.0[..self.length()].chunks(self.shape.digits).rev().map(join);
        let p = &self.constants.galois.characteristic;
        coordinates.reduce(|high, low| high * p + low).unwrap_or_default()
    }

    fn transform(&self, longest: usize, kernel: Kernel) -> Option<Transform> {
        self.can_transform(longest).then(|| Transform::new(2, longest, kernel))
    }

    fn forward(&self, by: &Transform, f: &[Self::Value], length: usize) -> Vec<Spectrum> {
        self.spectra(by, f, length)
    }

    fn backward(&self, by: &Transform, sum: &[[&[Spectrum]; 2]], count: usize) -> Vec<Self::Value> {
        self.coefficients(by, sum, count)
    }
}
