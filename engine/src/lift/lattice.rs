//! Finds a vector's common denominator from fewer primes than one fraction needs.
//!
//! For K witnesses w, the points (d, n) with each n = d w modulo M form a lattice, in which the
//! denominator and its numerators are the shortest once M has 1 + 1/K times their bits. The basis is
//! kept reduced as the congruences come, one at a time, so that doubles can guide the work. The
//! result is only a hint, and nothing rests on it.

use super::slice::{Images, salted_witness};
use crate::field::prime;
use crate::kernel::{Arithmetic, BATCH, Batch, Kernel};
use num_bigint::{BigInt, BigUint};
use num_traits::{ToPrimitive, Zero};
use std::array::from_fn;

const WITNESSES: usize = 6;
const SIZE: usize = WITNESSES + 1;
/// A row that is so many bits shorter than another is no accident.
const GAP: u64 = 16;
/// A reduction takes a few hundred steps, unless rounding has led it astray.
const MOST_STEPS: usize = 4000;

type Square<T> = [[T; SIZE]; SIZE];

pub(super) struct Lattice {
    rows: Square<BigInt>,
    batches: usize,
    is_finished: bool,
}

fn bits(row: &[BigInt; SIZE]) -> u64 {
    row.iter().map(BigInt::bits).fold(0, u64::max)
}

fn dot(a: &[f64; SIZE], b: &[f64; SIZE]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The algorithm of Lenstra, Lenstra and Lovász. Each step is also taken in `moves`.
fn reduce(rows: &mut Square<f64>, moves: &mut Square<i64>) -> Option<()> {
    let (mut orthogonal, mut norms, mut k) = ([[0.0; SIZE]; SIZE], [0.0; SIZE], 0);
    for _ in 0..MOST_STEPS {
        let (mut rest, mut last, mut was_long) = (rows[k], 0.0, false);
        for j in (0..k).rev() {
            let share = dot(&rest, &orthogonal[j]) / norms[j];
            let whole = (share + 0.5f64.copysign(share)) as i64;
            for i in 0..SIZE {
                rest[i] -= whole as f64 * rows[j][i] + (share - whole as f64) * orthogonal[j][i];
                rows[k][i] -= whole as f64 * rows[j][i];
                moves[k][i] = moves[k][i].checked_sub(whole.checked_mul(moves[j][i])?)?;
            }
            last = if j + 1 == k { share - whole as f64 } else { last };
            was_long |= share.abs() > 1024.0;
        }
        (orthogonal[k], norms[k]) = (rest, dot(&rest, &rest));
        if was_long {
            continue;
        } else if k > 0 && norms[k] < (0.8 - last * last) * norms[k - 1] {
            rows.swap(k - 1, k);
            moves.swap(k - 1, k);
            k -= 1;
        } else if k + 1 == SIZE {
            return Some(());
        } else {
            k += 1;
        }
    }
    None
}

impl Lattice {
    pub fn new() -> Self {
        let rows = from_fn(|j| from_fn(|i| BigInt::from(u8::from(i == j))));
        Self { rows, batches: 0, is_finished: false }
    }

    /// The bytes of a replay that takes about twice as long as so many batches do here.
    pub fn cost(batches: usize) -> usize {
        (batches * (25 + batches)) << 17
    }

    /// Keeps the points whose `coordinate` is `witness` times their first, modulo p. `None` if
    /// rounding defeats it.
    fn impose(&mut self, coordinate: usize, witness: u64, p: u64) -> Option<()> {
        let errors = self.rows.each_ref().map(|row| {
            let expected = prime::mul(prime::reduce(&row[0], p), witness, p);
            prime::add(prime::reduce(&row[coordinate], p), prime::neg(expected, p), p)
        });
        let pivot = errors.iter().position(|&error| error != 0)?;
        let inverse = prime::inv(errors[pivot], p);
        let shift = self.rows.iter().map(bits).fold(0, u64::max).saturating_sub(100);
        let rounded = |entry: &BigInt| (entry >> shift).to_f64().unwrap_or_default();
        let before = self.rows.each_ref().map(|row| row.each_ref().map(rounded));
        let mut moves: Square<i64> = from_fn(|j| from_fn(|i| i64::from(i == j)));
        for (row, error) in moves.iter_mut().zip(errors) {
            row[pivot] = -(prime::mul(error, inverse, p) as i64);
        }
        moves[pivot][pivot] = p as i64;
        moves.swap(0, pivot);
        let mut rows =
            moves.map(|row| from_fn(|i| (0..SIZE).map(|j| row[j] as f64 * before[j][i]).sum()));
        reduce(&mut rows, &mut moves)?;
        self.rows =
            moves.map(|row| from_fn(|i| (0..SIZE).map(|j| &self.rows[j][i] * row[j]).sum()));
        Some(())
    }

    /// The likeliest denominator, after the batches that it has not seen.
    pub fn denominator(
        &mut self,
        primes: &[[u64; BATCH]],
        images: &Images,
        kernel: Kernel,
    ) -> Option<BigUint> {
        for (&primes, residues) in primes.iter().zip(images).skip(self.batches) {
            if self.is_finished {
                break;
            }
            let field = Batch::new(primes, kernel);
            let witnesses: [_; WITNESSES] =
                from_fn(|index| salted_witness(&field, residues, 1 + index as u64));
            for (lane, &p) in primes.iter().enumerate() {
                for (coordinate, &witness) in (1..).zip(&witnesses) {
                    self.is_finished = self.is_finished
                        || self.impose(coordinate, field.residue(witness, lane), p).is_none();
                }
                let sizes = self.rows.each_ref().map(bits);
                self.is_finished |= sizes.iter().max()? - sizes.iter().min()? >= GAP;
            }
        }
        self.batches = primes.len();
        let shortest = self.rows.iter().min_by_key(|row| bits(row))?;
        Some(shortest[0].magnitude().clone()).filter(|denominator| !denominator.is_zero())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::integer::from_limbs;
    use crate::field::random::Random;
    use crate::lift::Primes;
    use std::sync::Arc;

    #[test]
    fn a_denominator_is_found_with_far_less_than_twice_its_bits() {
        for (seed, limbs, batches) in [(1, 2, 1), (2, 9, 3), (3, 31, 10)] {
            let mut random = Random::new(seed);
            let mut draw = || from_limbs(&Vec::from_iter((0..limbs).map(|_| random.next())));
            let (denominator, numerators) = (draw(), Vec::from_iter((0..40).map(|_| draw())));
            let primes: Vec<_> = Primes::new(seed).take(batches).collect();
            let image = |&primes: &[u64; BATCH]| {
                let field = Batch::new(primes, Kernel::best());
                let residue = |n: &BigUint| field.value(|p| prime::reduce_unsigned(n, p));
                let inverse = field.inv(residue(&denominator)).unwrap();
                Arc::new(numerators.iter().map(|n| field.mul(residue(n), inverse)).collect())
            };
            let images = primes.iter().map(image).collect();
            let mut lattice = Lattice::new();
            let early = lattice.denominator(&primes[..batches / 2], &images, Kernel::best());
            assert_ne!(early.as_ref(), Some(&denominator));
            assert_eq!(lattice.denominator(&primes, &images, Kernel::best()), Some(denominator));
        }
    }
}
