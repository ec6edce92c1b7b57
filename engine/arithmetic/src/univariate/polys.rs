//! The ring of polynomials over a finite field. No polynomial has a zero leading coefficient, so zero
//! is the empty vector.

use super::division::{add_product, divide, subtract, subtract_product, trim};
use super::half_gcd::HalfGcd;
use super::modular_ring::ModularRing;
use super::product;
use crate::kernel::{Arithmetic, Field, Kernel};
use num_bigint::BigUint;

pub type Poly<F> = Vec<<F as Arithmetic>::Value>;

/// The polynomial ring over `field`.
pub struct Polys<'a, F> {
    pub field: &'a F,
    pub kernel: Kernel,
}

impl<F: Field> Polys<'_, F> {
    pub fn trimmed(&self, mut f: Poly<F>) -> Poly<F> {
        trim::<F>(&mut f);
        f
    }

    pub fn monic(&self, mut f: Poly<F>) -> Poly<F> {
        if let Some(inverse) = f.last().and_then(|&lead| self.field.inv(lead)) {
            self.field.scale(&mut f, inverse);
        }
        f
    }

    pub fn difference(&self, mut a: Poly<F>, b: &[F::Value]) -> Poly<F> {
        subtract(self.field, &mut a, b);
        a
    }

    pub fn product(&self, a: &[F::Value], b: &[F::Value]) -> Poly<F> {
        product(self.field, [a, b], usize::MAX, self.kernel)
    }

    /// `sum += a * b`.
    pub fn add_product(&self, sum: &mut Poly<F>, a: &[F::Value], b: &[F::Value]) {
        add_product(self.field, sum, (self.field.one(), [a, b]), self.kernel);
    }

    #[inline(never)]
    pub fn quotient(&self, a: &[F::Value], b: &[F::Value]) -> Poly<F> {
        divide(self.field, &mut a.to_vec(), b, self.kernel).unwrap_or_default()
    }

    #[inline(never)]
    pub fn remainder(&self, mut a: Poly<F>, modulus: &[F::Value]) -> Poly<F> {
        divide(self.field, &mut a, modulus, self.kernel);
        a
    }

    pub fn product_modulo(&self, a: &[F::Value], b: &[F::Value], modulus: &[F::Value]) -> Poly<F> {
        self.remainder(self.product(a, b), modulus)
    }

    #[inline(never)]
    pub fn power_modulo(
        &self,
        base: &[F::Value],
        exponent: &BigUint,
        modulus: &[F::Value],
    ) -> Poly<F> {
        let (mut result, ring) = (vec![self.field.one()], ModularRing::new(self, modulus));
        for bit in (0..exponent.bits()).rev() {
            result = match ring.as_ref().filter(|_| 2 * result.len() > modulus.len()) {
                Some(ring) => ring.square(&result),
                None => self.product_modulo(&result, &result, modulus),
            };
            if exponent.bit(bit) {
                result = self.product_modulo(&result, base, modulus);
            }
        }
        result
    }

    pub fn derivative(&self, f: &[F::Value]) -> Poly<F> {
        let term = |(degree, &c): (u64, _)| self.field.mul(c, self.field.word(degree));
        self.trimmed((0..).zip(f).skip(1).map(term).collect())
    }

    /// Euclid's algorithm on `a` and `b`, which is no longer, as far as the first remainder of at
    /// most `length` coefficients. Gives the last two remainders, and the factor of `b` in each.
    #[inline(never)]
    pub fn remainders(&self, mut pair: [Poly<F>; 2], length: usize) -> [[Poly<F>; 2]; 2] {
        let mut cofactors = [Vec::new(), vec![self.field.one()]];
        let mut fast =
            HalfGcd::if_faster(self, pair[1].len().saturating_sub(length), pair[0].len());
        while pair[1].len() > length {
            let ([a, b], [earlier, later]) = (&mut pair, &mut cofactors);
            let Some(quotient) = divide(self.field, a, b, self.kernel) else { break };
            subtract_product(self.field, earlier, [&quotient, later], self.kernel);
            pair.swap(0, 1);
            cofactors.swap(0, 1);
            fast.iter_mut().for_each(|fast| fast.skip(&mut pair, &mut cofactors, length));
        }
        [pair, cofactors]
    }

    /// The monic greatest common divisor.
    #[inline(never)]
    pub fn gcd(&self, a: &[F::Value], b: &[F::Value]) -> Poly<F> {
        let (mut a, mut b) = (a.to_vec(), b.to_vec());
        while divide(self.field, &mut a, &b, self.kernel).is_some() {
            std::mem::swap(&mut a, &mut b);
            if HalfGcd::is_faster(self, b.len()) {
                [[a, b], _] = self.remainders([a, b], 0);
            }
        }
        self.monic(a)
    }

    #[inline(never)]
    pub fn inverse_modulo(&self, a: &[F::Value], modulus: &[F::Value]) -> Option<Poly<F>> {
        let pair = [modulus.to_vec(), self.remainder(a.to_vec(), modulus)];
        let [[last, _], [mut cofactor, _]] = self.remainders(pair, 0);
        let [constant] = last[..] else { return None };
        self.field.scale(&mut cofactor, self.field.inv(constant)?);
        Some(cofactor)
    }

    /// The monic minimal polynomial of a linearly recurrent sequence, by the Berlekamp–Massey
    /// algorithm.
    #[inline(never)]
    pub fn recurrence(&self, sequence: &[F::Value]) -> Poly<F> {
        let (field, one) = (self.field, self.field.one());
        let reversed: Vec<F::Value> = sequence.iter().rev().copied().collect();
        if HalfGcd::is_faster(self, sequence.len() / 2) {
            let power = [vec![F::Value::default(); sequence.len()], vec![one]].concat();
            let pair = [power, self.trimmed(reversed.clone())];
            let [[_, rest], [_, cofactor]] = self.remainders(pair, sequence.len() / 2);
            // Otherwise the sequence is too short to determine its recurrence.
            if rest.len() < cofactor.len() {
                return self.monic(cofactor);
            }
        }
        let (mut current, mut earlier, mut earlier_inverse) = (vec![one], vec![one], one);
        let mut shift = 1;
        for known in 0..sequence.len() {
            let error = field.dot(&current, &reversed[sequence.len() - 1 - known..]);
            if !F::is_zero(error) {
                let before = (2 * (current.len() - 1) <= known).then(|| current.clone());
                current.resize(current.len().max(earlier.len() + shift), F::Value::default());
                let factor = field.neg(field.mul(error, earlier_inverse));
                field.add_multiple(&mut current[shift..], factor, &earlier);
                if let Some((before, inverse)) = before.zip(field.inv(error)) {
                    (earlier, earlier_inverse, shift) = (before, inverse, 0);
                }
            }
            shift += 1;
        }
        current.reverse();
        current
    }
}
