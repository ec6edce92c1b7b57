//! The Frobenius map modulo one polynomial. It is linear, so its matrix replaces the powers once
//! those have cost as much.

use super::{Poly, Polys};
use crate::kernel::Field;
use num_bigint::BigUint;

const MOST_MATRIX_BYTES: usize = 1 << 28;

pub(super) struct Frobenius<'a, F: Field> {
    polys: &'a Polys<'a, F>,
    pub modulus: Poly<F>,
    order: BigUint,
    /// The products that powers have taken so far.
    spent: usize,
    matrix: Vec<Vec<F::Value>>,
}

impl<'a, F: Field> Frobenius<'a, F> {
    pub fn new(polys: &'a Polys<'a, F>, modulus: &[F::Value]) -> Self {
        let (order, modulus) = (polys.field.galois().order(), modulus.to_vec());
        Self { polys, modulus, order, spent: 0, matrix: Vec::new() }
    }

    /// A remainder `f` to the power of the field's order.
    pub fn apply(&mut self, f: &[F::Value]) -> Poly<F> {
        let (Self { polys, modulus, order, spent, matrix }, zero) = (self, F::Value::default());
        let (degree, one) = (modulus.len() - 1, polys.field.one());
        let fits = degree.saturating_mul(degree * size_of::<F::Value>()) <= MOST_MATRIX_BYTES;
        if matrix.is_empty() && 2 * *spent >= degree && order.bits() > 2 && fits {
            let (step, mut power) = (polys.power_modulo(&[zero, one], order, modulus), vec![one]);
            *matrix = vec![vec![zero; degree]; degree];
            for column in 0..degree {
                matrix.iter_mut().zip(&power).for_each(|(row, &c)| row[column] = c);
                power = polys.product_modulo(&power, &step, modulus);
            }
        }
        if matrix.is_empty() {
            *spent += order.bits() as usize;
            return polys.power_modulo(f, order, modulus);
        }
        polys.trimmed(matrix.iter().map(|row| polys.field.dot(row, f)).collect())
    }
}
