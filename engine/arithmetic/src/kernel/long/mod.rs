//! Primes past 2^64, and extensions past 256 elements.
//!
//! A value has one *coordinate* for each power of the generator, and each is a residue in the form
//! of `montgomery`, in limbs of 52 bits. An element of GF(2^k) is one coordinate, whose bits are
//! the coefficients. So every product is a `convolution` on a `multiplier`, and reduction waits until a
//! whole sum is known. `block` does that for eight rows at once, on the vector unit, and `spectra`
//! for long polynomials.
//!
//! The lengths are run-time values. Only the room for them is in the type, in two sizes.
//!
//! The modulus may be reducible. The result is then a ring, in which `inv` fails more often.

mod block;
mod convolution;
mod montgomery;
mod multiplier;
mod spectra;

use super::field::one_lane;
use super::simd::I64x8;
use super::{Arithmetic, Field, Kernel, Spectrum, Transform};
use crate::field::galois::Galois;
use crate::field::random::Random;
use crate::univariate::Polys;
use convolution::{Operands, Shape, Word, carry, convolve, with_tile};
use montgomery::{Montgomery, join, split};
use multiplier::{BITS, MASK, Unit, with_ring};
use num_bigint::{BigInt, BigUint, Sign};
use staircase_runtime::Result;
use staircase_runtime::wire::{Decoder, Encoder, Wire, require, wire};
use std::slice::from_ref;
use std::sync::Arc;

/// Primes of up to 520 bits, their squares up to 260 bits, and sixth powers of short ones.
pub type Long = Multiword<10, 33>;
pub type Huge = Multiword<80, 480>;

/// The products of limbs that one limb of a sum can take between two carries. Each adds less than
/// 3·2^52 to it, by its own low word and the high word of the one below.
const ROOM: usize = 1300;
/// A shorter dot product is quicker in scalar code.
const SHORTEST_BY_LANES: usize = 4;

/// Limbs, lowest first. Those past a field's length are zero.
#[derive(Clone, Copy, Debug)]
pub struct Limbs<T, const N: usize>([T; N]);

/// The first limbs nearly always decide, which spares a call.
impl<const N: usize> PartialEq for Limbs<u64, N> {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        self.0[0] == other.0[0]
            && self.0.iter().zip(&other.0).fold(0, |any, (a, b)| any | a ^ b) == 0
    }
}

impl<T: Copy + Default, const N: usize> Default for Limbs<T, N> {
    #[inline]
    fn default() -> Self {
        Self([T::default(); N])
    }
}

wire!([const N: usize] struct Limbs<u64, N> { 0 });

#[derive(Clone, Copy, Default)]
pub struct Unreduced<T: Copy + Default, const S: usize> {
    limbs: Limbs<T, S>,
    /// The products since the last carry, plus one. 0 if nothing was added.
    load: usize,
}

struct Constants<const N: usize, const S: usize> {
    galois: Galois,
    size: u64,
    base: Montgomery,
    r_squared: Limbs<u64, N>,
    one: Limbs<u64, N>,
    /// With k coordinates: the powers of the generator from k to 2k - 2.
    overflows: Vec<Limbs<u64, N>>,
    /// The prime field and the modulus over it, if there are several coordinates.
    tower: Option<(Multiword<N, S>, Vec<Limbs<u64, N>>)>,
}

/// A field whose values have at most `N` limbs, and whose sums at most `S`.
#[derive(Clone)]
pub struct Multiword<const N: usize, const S: usize> {
    kernel: Kernel,
    unit: Unit,
    shape: Shape,
    /// The products of values that a sum can take between two carries.
    capacity: usize,
    constants: Arc<Constants<N, S>>,
}

fn shape(galois: &Galois) -> Shape {
    if galois.is_binary() {
        return Shape { coordinates: 1, limbs: (galois.degree() + 1).div_ceil(BITS), tile: 1 };
    }
    let limbs = (galois.characteristic.bits() as usize).div_ceil(BITS);
    let tile = [5, 4, 3].into_iter().min_by_key(|&tile| limbs.next_multiple_of(tile));
    let tile = tile.filter(|_| limbs > 5).unwrap_or(limbs);
    Shape { coordinates: galois.degree(), limbs: limbs.next_multiple_of(tile), tile }
}

/// The operands of a dot product. The right ones lie so many places apart.
struct Dot<'a, const N: usize>(&'a [Limbs<u64, N>], &'a [Limbs<u64, N>], usize);

impl<const N: usize> Operands<u64> for Dot<'_, N> {
    #[inline(always)]
    fn count(&self) -> usize {
        self.0.len()
    }
    #[inline(always)]
    fn left(&self, product: usize) -> &[u64] {
        &self.0[product].0
    }
    #[inline(always)]
    fn right(&self, product: usize) -> &[u64] {
        &self.1[product * self.2].0
    }
}

impl Montgomery {
    #[inline(never)]
    fn reduce_with(&self, unit: Unit, sum: &mut [u64], value: &mut [u64]) {
        match value.len() {
            ..=5 if !self.is_binary => {
                with_tile!(value.len(), |W| self
                    .reduce::<multiplier::Integers>(sum, &mut value[..W]));
            }
            _ => with_ring!(unit, |R| self.reduce::<R>(sum, value)),
        }
    }
}

impl<const N: usize, const S: usize> Multiword<N, S> {
    pub(crate) fn holds(galois: &Galois) -> bool {
        shape(galois).length() <= N && shape(galois).sum_length() <= S
    }

    /// `galois` must fit, and must not be GF(2).
    pub fn new(galois: &Galois, kernel: Kernel) -> Self {
        let (shape, is_binary, p) = (shape(galois), galois.is_binary(), &galois.characteristic);
        let unit = Unit::new(is_binary, kernel);
        let modulus = if is_binary { galois.code(&galois.modulus) } else { p.clone() };
        let (base, mut r_squared) = (Montgomery::new(modulus, is_binary, shape.limbs), [0; N]);
        split(&base.r_squared(), &mut r_squared);
        let (mut one, mut sum) = (Limbs::default(), r_squared.to_vec());
        sum.resize(shape.stride(), 0);
        base.reduce_with(unit, &mut sum, &mut one.0[..shape.limbs]);
        let tower = (shape.coordinates > 1).then(|| {
            let below = Self::new(&Galois::prime(p.clone()), kernel);
            let modulus: Vec<_> = galois.modulus.iter().map(|c| below.element(c)).collect();
            (below, modulus)
        });
        let mut overflows = Vec::new();
        if let Some((field, modulus)) = &tower {
            let mut power = vec![Limbs::default(); shape.coordinates];
            power[shape.coordinates - 1] = one;
            for _ in 1..shape.coordinates {
                let top = power.pop().unwrap_or_default();
                power.insert(0, Limbs::default());
                field.add_multiple(&mut power, field.neg(top), modulus);
                overflows.push(Self::from_coordinates(shape, &power));
            }
        }
        let (size, r_squared) = (galois.order().try_into().unwrap_or(u64::MAX), Limbs(r_squared));
        let constants =
            Constants { galois: galois.clone(), size, base, r_squared, one, overflows, tower };
        let capacity = ROOM / shape.length();
        Self { kernel, unit, shape, capacity, constants: Arc::new(constants) }
    }

    fn from_coordinates(shape: Shape, coordinates: &[Limbs<u64, N>]) -> Limbs<u64, N> {
        let mut value = Limbs::default();
        for (own, coordinate) in value.0.chunks_exact_mut(shape.limbs).zip(coordinates) {
            own.copy_from_slice(&coordinate.0[..shape.limbs]);
        }
        value
    }

    /// Prepares a sum of either width for fewer than `capacity` more products.
    #[inline(always)]
    fn make_room<T: Word>(&self, sum: &mut Unreduced<T, S>, products: usize) {
        if sum.load + products > self.capacity {
            if !self.constants.base.is_binary {
                carry(self.shape, &mut sum.limbs.0);
            }
            sum.load = 1;
        }
        sum.load += products;
    }

    /// The left operands have `used` coordinates.
    #[inline(never)]
    fn add_scalars(&self, sum: &mut Unreduced<u64, S>, operands: Dot<N>, used: usize) {
        self.make_room(sum, operands.count());
        let (shape, sum) = ((self.shape, used), &mut sum.limbs.0[..]);
        match self.unit {
            // SAFETY: `Unit::new` has detected the features.
            #[cfg(target_arch = "x86_64")]
            Unit::Fused
                if operands.count() >= SHORTEST_BY_LANES
                    && shape.0.coordinates == 1
                    && shape.0.limbs <= 8 =>
            unsafe {
                multiplier::hardware::with_fused(
                    #[inline(always)]
                    || self.add_by_lanes::<multiplier::hardware::Fused>(sum, &operands),
                );
            },
            unit if self.constants.base.is_binary => {
                with_ring!(unit, |R| convolve::<R, 1>(shape, sum, &operands))
            }
            _ => with_tile!(shape.0.tile, |W| convolve::<multiplier::Integers, W>(
                shape, sum, &operands
            )),
        }
    }

    /// Adds the products of `a` with every `step`-th of `b`, of which there must be enough.
    #[inline]
    fn add_dot(&self, sum: &mut Unreduced<u64, S>, Dot(mut a, mut b, step): Dot<N>) {
        while let Some(some) =
            a.split_off(..a.len().min(self.capacity - 1)).filter(|some| !some.is_empty())
        {
            self.add_scalars(sum, Dot(some, b, step), self.shape.coordinates);
            b = b.get(some.len() * step..).unwrap_or_default();
        }
    }

    #[inline]
    fn add_product(&self, sum: &mut Unreduced<u64, S>, a: &Limbs<u64, N>, b: &Limbs<u64, N>) {
        self.add_scalars(sum, Dot(from_ref(a), from_ref(b), 1), self.shape.coordinates);
    }

    /// Gives `put` the place and the size of each limb of `value` times R, which is the sum that
    /// stands for it.
    #[inline(always)]
    fn raise(&self, value: &Limbs<u64, N>, mut put: impl FnMut(usize, u64)) {
        let Shape { coordinates, limbs, .. } = self.shape;
        for (c, at) in (0..coordinates).flat_map(|c| (0..limbs).map(move |at| (c, at))) {
            put(c * self.shape.stride() + limbs + 1 + at, value.0[c * limbs + at]);
        }
    }

    #[inline]
    fn reduce(&self, sum: &mut Unreduced<u64, S>) -> Limbs<u64, N> {
        let (Constants { base, overflows, .. }, mut value) = (&*self.constants, Limbs::default());
        let (Shape { coordinates, limbs, .. }, stride) = (self.shape, self.shape.stride());
        if sum.load == 0 {
            return value;
        }
        for (at, overflow) in (coordinates..).zip(overflows) {
            let own = &mut sum.limbs.0[stride * at..][..stride];
            base.reduce_with(self.unit, own, &mut value.0[..limbs]);
            own.fill(0);
            self.add_scalars(sum, Dot(from_ref(&value), from_ref(overflow), 1), 1);
        }
        for c in 0..coordinates {
            base.reduce_with(
                self.unit,
                &mut sum.limbs.0[stride * c..],
                &mut value.0[limbs * c..][..limbs],
            );
        }
        value
    }

    /// Multiplies each coordinate by `factor`, and divides it by R.
    fn rescaled(&self, value: &Limbs<u64, N>, factor: &Limbs<u64, N>) -> Limbs<u64, N> {
        self.dot(from_ref(value), from_ref(factor))
    }

    fn plain(&self, value: &Limbs<u64, N>) -> Limbs<u64, N> {
        self.rescaled(value, &Limbs(std::array::from_fn(|at| u64::from(at == 0))))
    }

    /// The element with these coordinates, which are not in Montgomery's form.
    fn with_residues(&self, residues: impl IntoIterator<Item = BigUint>) -> Limbs<u64, N> {
        let (mut value, length) = (Limbs::default(), self.shape.length());
        for (own, residue) in value.0[..length].chunks_mut(self.shape.limbs).zip(residues) {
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
    type Value = Limbs<u64, N>;
    type Sum = Unreduced<u64, S>;
    type Sums = Unreduced<I64x8, S>;
    type Factors = Limbs<I64x8, N>;
    const VARIANT: u8 = if N < 50 { 4 } else { 5 };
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

    /// Reducing random limbs, one more than a value has, leaves each value about as likely.
    fn random(&self, random: &mut Random) -> Self::Value {
        let (Shape { coordinates, limbs, .. }, mut value) = (self.shape, Limbs::default());
        let mut sum = [0; S];
        for own in value.0.chunks_exact_mut(limbs).take(coordinates) {
            let (drawn, rest) = sum[..=2 * limbs].split_at_mut(limbs + 1);
            drawn.fill_with(|| random.next() & MASK);
            rest.fill(0);
            self.constants.base.reduce_with(self.unit, &mut sum, own);
        }
        value
    }

    #[inline]
    fn one(&self) -> Self::Value {
        self.constants.one
    }

    fn are_reduced(&self, values: &[Self::Value]) -> bool {
        values.iter().all(|value| {
            let (used, rest) = value.0.split_at(self.shape.length());
            rest.iter().all(|&limb| limb == 0)
                && used.iter().all(|&limb| limb >> BITS == 0)
                && used.chunks(self.shape.limbs).all(|own| self.constants.base.is_reduced(own))
        })
    }

    fn dot(&self, a: &[Self::Value], b: &[Self::Value]) -> Self::Value {
        let mut sum = Unreduced::default();
        self.add_dot(&mut sum, Dot(&a[..a.len().min(b.len())], b, 1));
        self.reduce(&mut sum)
    }

    fn dot_pairs(&self, a: &[Self::Value], pairs: &[[Self::Value; 2]]) -> [Self::Value; 2] {
        [0, 1].map(|side| {
            let (mut sum, b) = (Unreduced::default(), pairs.as_flattened().get(side..));
            self.add_dot(&mut sum, Dot(&a[..a.len().min(pairs.len())], b.unwrap_or_default(), 2));
            self.reduce(&mut sum)
        })
    }

    #[inline]
    fn neg(&self, mut value: Self::Value) -> Self::Value {
        let (base, length) = (&self.constants.base, self.shape.length());
        value.0[..length].chunks_exact_mut(self.shape.limbs).for_each(|own| base.negate(own));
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
        let coordinate = |own: &[u64]| Limbs(std::array::from_fn(|at| *own.get(at).unwrap_or(&0)));
        let f = value.0[..self.shape.length()].chunks(self.shape.limbs).map(coordinate).collect();
        let polys = Polys { field, kernel: self.kernel };
        Some(Self::from_coordinates(self.shape, &polys.inverse_modulo(&polys.trimmed(f), modulus)?))
    }

    #[inline]
    fn accumulate(&self, sum: &mut Self::Sum, a: Self::Value, b: Self::Value) {
        self.add_product(sum, &a, &b);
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
            self.raise(target, |at, limb| sum.limbs.0[at] = limb);
            self.add_product(&mut sum, &factor, source);
            *target = self.reduce(&mut sum);
        }
    }

    fn scale(&self, row: &mut [Self::Value], factor: Self::Value) {
        row.iter_mut().for_each(|value| *value = self.rescaled(value, &factor));
    }

    fn pack(&self, values: &[Self::Value]) -> Self::Sums {
        let mut sums = Self::Sums::default();
        for (lane, value) in values[..8].iter().enumerate().filter(|pair| !Self::is_zero(*pair.1)) {
            self.raise(value, |at, limb| sums.limbs.0[at].0[lane] = limb as i64);
            sums.load = 1;
        }
        sums
    }

    fn unpack(&self, sums: &[Self::Sums], values: &mut [Self::Value]) {
        let scratch = &mut Unreduced::default();
        for (sums, values) in sums.iter().zip(values.chunks_mut(8)) {
            values
                .iter_mut()
                .zip(0..)
                .for_each(|(value, lane)| *value = self.in_row(sums, lane, scratch));
        }
    }

    fn move_sums(&self, source: &mut [Self::Sums], target: &mut [Self::Sums]) {
        self.move_blocks(source, target);
    }

    fn negate(&self, sums: &Self::Sums, factors: &mut Self::Factors) -> bool {
        if sums.load == 0 {
            factors.0[..self.shape.length()].fill(I64x8::default());
            return false;
        }
        let scratch = &mut Unreduced::default();
        (0..8).fold(false, |any, lane| {
            let value = self.neg(self.in_row(sums, lane, scratch));
            let limbs = factors.0.iter_mut().zip(&value.0[..self.shape.length()]);
            limbs.fold(any, |any, (factor, &limb)| {
                factor.0[lane] = limb as i64;
                any | (limb != 0)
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
    const PRODUCT_COST: f64 = 1.0 * N as f64;
    const TRANSFORM_COST: f64 = 0.6 * N as f64;

    fn packed(&self) -> Self {
        self.clone()
    }

    fn code(&self, value: Self::Value) -> BigUint {
        let plain = self.plain(&value);
        let coordinates = plain.0[..self.shape.length()].chunks(self.shape.limbs).rev().map(join);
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
