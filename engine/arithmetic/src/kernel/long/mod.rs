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
mod traits;

use super::{Arithmetic, Kernel};
use crate::field::galois::Galois;
use convolution::{Operands, Shape, Word, are_short, carry, convolve, convolve_short, with_tile};
use montgomery::{Montgomery, split};
use multiplier::{BITS, Unit, with_ring};
use num_bigint::BigUint;
use staircase_runtime::wire::wire;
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
            _ if are_short(shape, &operands) => convolve_short::<N>(shape, sum, &operands),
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
