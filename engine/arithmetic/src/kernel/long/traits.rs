//! `Multiword` as the engine sees it: an `Arithmetic` and a `Field`.

use super::convolution::Shape;
use super::montgomery::join;
use super::multiplier::{BITS, MASK};
use super::{Constants, Dot, Limbs, Multiword, Unreduced};
use crate::field::galois::Galois;
use crate::field::random::Random;
use crate::kernel::field::one_lane;
use crate::kernel::simd::I64x8;
use crate::kernel::{Arithmetic, Field, Kernel, Spectrum, Transform};
use crate::univariate::Polys;
use num_bigint::{BigInt, BigUint, Sign};
use staircase_runtime::Result;
use staircase_runtime::wire::{Decoder, Encoder, Wire, require};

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
