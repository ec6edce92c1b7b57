//! Any prime below 2^64, in scalar code. Values lie in 0..p.
//!
//! Overflow: a product is below 2^128, and a sum has a third word that counts the carries.

use super::arithmetic::by_words;
use super::{Arithmetic, Words};
use crate::field::prime::{self, Divisor};
use staircase_runtime::Result;
use staircase_runtime::wire::{Decoder, Encoder, Wire, require};
use std::array::from_fn;

/// One prime. A block has `R` rows.
#[derive(Clone, Debug)]
pub struct Wide<const R: usize> {
    prime: u64,
    divisor: Divisor,
}

/// An unreduced sum of products: three words, lowest first.
#[derive(Clone, Copy, Debug, Default)]
pub struct U192([u64; 3]);

impl U192 {
    #[inline(always)]
    fn add(&mut self, value: u128, top: u64) {
        let [low, middle, high] = self.0;
        let (sum, carry) = (u128::from(middle) << 64 | u128::from(low)).overflowing_add(value);
        self.0 = [sum as u64, (sum >> 64) as u64, high + top + u64::from(carry)];
    }

    #[inline(always)]
    fn add_product(&mut self, a: u64, b: u64) {
        self.add(u128::from(a) * u128::from(b), 0);
    }
}

impl<const R: usize> Wide<R> {
    pub fn new(prime: u64) -> Self {
        Self { prime, divisor: Divisor::new(prime) }
    }
}

impl<const R: usize> Wire for Wide<R> {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.prime);
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let prime = input.take()?;
        require(prime::is_prime(prime)).map(|()| Self::new(prime))
    }
}

impl<const R: usize> Words for Wide<R>
where
    [U192; R]: Default,
    [u64; R]: Default,
{
    fn primes(&self) -> &[u64] {
        std::slice::from_ref(&self.prime)
    }

    fn value(&self, mut residue: impl FnMut(u64) -> u64) -> u64 {
        residue(self.prime)
    }

    fn residue(&self, value: u64, _lane: usize) -> u64 {
        value
    }
}

impl<const R: usize> Arithmetic for Wide<R>
where
    [U192; R]: Default,
    [u64; R]: Default,
{
    type Value = u64;
    type Sum = U192;
    type Sums = [U192; R];
    type Factors = [u64; R];
    const VARIANT: u8 = 2;
    const ROWS: usize = R;
    const SWEEP_COST: f64 = 0.4 * R as f64;

    by_words!();

    fn are_reduced(&self, values: &[u64]) -> bool {
        values.iter().all(|&value| value < self.prime)
    }

    fn dot(&self, a: &[u64], b: &[u64]) -> u64 {
        let mut sum = U192::default();
        a.iter().zip(b).for_each(|(&a, &b)| sum.add_product(a, b));
        self.reduce_sum(sum)
    }

    fn neg(&self, value: u64) -> u64 {
        prime::neg(value, self.prime)
    }

    #[inline]
    fn mul(&self, a: u64, b: u64) -> u64 {
        self.divisor.mul(a, b)
    }

    fn inv(&self, value: u64) -> Option<u64> {
        (value != 0).then(|| prime::inv(value, self.prime))
    }

    #[inline(always)]
    fn accumulate(&self, sum: &mut U192, a: u64, b: u64) {
        sum.add_product(a, b);
    }

    /// The top word is below p, as fewer than 2^64 products were added.
    #[inline]
    fn reduce_sum(&self, U192([low, middle, high]): U192) -> u64 {
        self.divisor.remainder(self.divisor.remainder(high, middle), low)
    }

    fn add_multiple(&self, target: &mut [u64], factor: u64, source: &[u64]) {
        for (target, &source) in target.iter_mut().zip(source) {
            *target = prime::add(*target, self.mul(factor, source), self.prime);
        }
    }

    fn scale(&self, row: &mut [u64], factor: u64) {
        row.iter_mut().for_each(|value| *value = self.mul(*value, factor));
    }

    fn pack(&self, values: &[u64]) -> [U192; R] {
        from_fn(|row| U192([values[row], 0, 0]))
    }

    fn unpack(&self, sums: &[[U192; R]], values: &mut [u64]) {
        for (sum, value) in sums.as_flattened().iter().zip(values) {
            *value = self.reduce_sum(*sum);
        }
    }

    fn move_sums(&self, source: &mut [[U192; R]], target: &mut [[U192; R]]) {
        for (from, to) in source.as_flattened_mut().iter_mut().zip(target.as_flattened_mut()) {
            let [low, middle, high] = std::mem::take(from).0;
            to.add(u128::from(middle) << 64 | u128::from(low), high);
        }
    }

    #[inline]
    fn negate(&self, sums: &[U192; R], factors: &mut [u64; R]) -> bool {
        *factors = sums.map(|sum| self.neg(self.reduce_sum(sum)));
        *factors != [0; R]
    }

    fn add_products(
        &self,
        sums: &mut [[U192; R]],
        columns: &[u32],
        factors: &[[u64; R]],
        rows: &[&[u64]],
        start: usize,
    ) {
        let span = start..start + columns.len();
        let (quads, other_rows) = rows.as_chunks::<4>();
        let (quad_factors, other_factors) = factors.as_chunks::<4>();
        for (rows, factors) in quads.iter().zip(quad_factors) {
            add_rows(sums, columns, factors, rows.map(|row| &row[span.clone()]));
        }
        for (row, factors) in other_rows.iter().zip(other_factors) {
            add_rows(sums, columns, &[*factors], [&row[span.clone()]]);
        }
    }
}

/// Adds `K` rows with one visit to each sum.
#[inline(always)]
fn add_rows<const R: usize, const K: usize>(
    sums: &mut [[U192; R]],
    columns: &[u32],
    factors: &[[u64; R]; K],
    rows: [&[u64]; K],
) {
    for (position, &column) in columns.iter().enumerate() {
        for (lane, sum) in sums[column as usize].iter_mut().enumerate() {
            let mut running = *sum;
            for (factors, row) in factors.iter().zip(rows) {
                running.add_product(factors[lane], row[position]);
            }
            *sum = running;
        }
    }
}
