//! Products modulo one polynomial of high degree, whose reciprocal and spectra are found once.

use super::division::{reciprocal, subtract};
use super::{Poly, Polys};
use crate::kernel::{Field, Spectrum, Transform};

/// Transforms pay once a product by the schoolbook rule takes so many nanoseconds a coefficient.
const TRANSFORM_FROM: f64 = 400.0;

pub(super) struct ModularRing<'a, F: Field> {
    field: &'a F,
    transform: Transform,
    degree: usize,
    /// Of the reversed modulus's reciprocal, at twice the length of the other.
    reciprocal: Vec<Spectrum>,
    modulus: Vec<Spectrum>,
}

impl<'a, F: Field> ModularRing<'a, F> {
    /// `None` if plain division is as fast.
    pub fn new(&Polys { field, kernel }: &Polys<'a, F>, modulus: &[F::Value]) -> Option<Self> {
        let degree = modulus.len().checked_sub(1)?;
        let is_high = degree as f64 * F::PRODUCT_COST >= TRANSFORM_FROM * F::TRANSFORM_COST;
        let length = Some(degree.next_power_of_two()).filter(|_| is_high)?;
        let transform = field.transform(2 * length, kernel)?;
        let reversed: Poly<F> = modulus.iter().rev().copied().collect();
        let series = reciprocal(field, &reversed, field.inv(reversed[0])?, degree - 1, kernel);
        let reciprocal = field.forward(&transform, &series, 2 * length);
        let modulus = field.forward(&transform, modulus, length);
        Some(Self { field, transform, degree, reciprocal, modulus })
    }

    /// The square of a remainder.
    pub fn square(&self, f: &[F::Value]) -> Poly<F> {
        let (Self { field, transform, degree, .. }, length) =
            (self, self.degree.next_power_of_two());
        let times = |f: &[F::Value], by: Option<&[Spectrum]>, length: usize, count: usize| {
            let own = field.forward(transform, f, length);
            field.backward(transform, &[[&own, by.unwrap_or(&own)]], count)
        };
        let mut square = times(f, None, 2 * length, 2 * degree - 1);
        let top: Poly<F> = square[*degree..].iter().rev().copied().collect();
        let mut quotient = times(&top, Some(&self.reciprocal), 2 * length, degree - 1);
        quotient.reverse();
        // The remainder is shorter than `length`, so it may be found modulo x^length - 1.
        let wrapped = square.split_off(length);
        square.truncate(*degree);
        field.add_multiple(&mut square, field.one(), &wrapped);
        subtract(*field, &mut square, &times(&quotient, Some(&self.modulus), length, *degree));
        square
    }
}
