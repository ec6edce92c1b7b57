//! Guesses a vector's common denominator by lattice reduction. See Bright and Storjohann, "Vector
//! rational number reconstruction", 2011, for the lattice.
//!
//! Take K projections w_1, ..., w_K of the vector, modulo M. The integer points (d, n_1, ..., n_K)
//! with each n_i = d w_i modulo M form a lattice. The denominator and the K numerators are its
//! shortest vector once M has 1 + 1/K times their bits. Reconstructing a single fraction needs
//! twice their bits.
//!
//! The congruences are imposed one prime and one projection at a time, with a reduction after each.
//! The basis is then always nearly reduced, so doubles are precise enough to choose the steps. The
//! result is only a hint: a wrong one costs time, and cannot give a wrong answer.

use crate::field::prime;
use crate::kernel::{BATCH, Batch, Words};
use num_bigint::{BigInt, BigUint};
use num_traits::{ToPrimitive, Zero};
use std::array::from_fn;

/// K, the number of projections. More of them need fewer primes, but make each reduction slower.
pub(super) const PROJECTIONS: usize = 6;
const DIMENSION: usize = PROJECTIONS + 1;
/// Once the shortest row is this many bits shorter than the longest, it is taken to be the answer.
/// The rows of a random lattice have about equal lengths.
const GAP_BITS: u64 = 16;
/// A reduction takes a few hundred steps. One that takes this many is cycling on rounding errors.
const MOST_STEPS: usize = 4000;

type Square<T> = [[T; DIMENSION]; DIMENSION];

/// A reduced basis of the lattice, for the first `batches` batches.
pub(super) struct Lattice {
    rows: Square<BigInt>,
    batches: usize,
    /// Set once a short row has appeared or a reduction has failed. Later batches are then ignored.
    is_finished: bool,
}

/// The bits of a row's largest entry.
fn bits(row: &[BigInt; DIMENSION]) -> u64 {
    row.iter().map(BigInt::bits).fold(0, u64::max)
}

fn dot(a: &[f64; DIMENSION], b: &[f64; DIMENSION]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// LLL reduction in doubles, with δ = 0.8 (Lenstra, Lenstra and Lovász, "Factoring polynomials with
/// rational coefficients", 1982). Each row operation is also applied to `transform`. `None` if
/// that overflows or the steps run out.
fn lll(rows: &mut Square<f64>, transform: &mut Square<i64>) -> Option<()> {
    let (mut orthogonal, mut norms, mut k) = ([[0.0; DIMENSION]; DIMENSION], [0.0; DIMENSION], 0);
    for _ in 0..MOST_STEPS {
        let (mut rest, mut last_mu, mut lost_precision) = (rows[k], 0.0, false);
        for j in (0..k).rev() {
            let mu = dot(&rest, &orthogonal[j]) / norms[j];
            let rounded_mu = (mu + 0.5f64.copysign(mu)) as i64;
            for i in 0..DIMENSION {
                rest[i] -=
                    rounded_mu as f64 * rows[j][i] + (mu - rounded_mu as f64) * orthogonal[j][i];
                rows[k][i] -= rounded_mu as f64 * rows[j][i];
                transform[k][i] =
                    transform[k][i].checked_sub(rounded_mu.checked_mul(transform[j][i])?)?;
            }
            last_mu = if j + 1 == k { mu - rounded_mu as f64 } else { last_mu };
            lost_precision |= mu.abs() > 1024.0;
        }
        (orthogonal[k], norms[k]) = (rest, dot(&rest, &rest));
        // A large multiplier loses precision, so the row is size-reduced again.
        if lost_precision {
            continue;
        } else if k > 0 && norms[k] < (0.8 - last_mu * last_mu) * norms[k - 1] {
            rows.swap(k - 1, k);
            transform.swap(k - 1, k);
            k -= 1;
        } else if k + 1 == DIMENSION {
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

    /// The least `Needs::own` of a replay for which the lattice is used. Memory stands in for time:
    /// such a replay takes about twice as long as reducing the lattice for `batches` batches.
    pub fn break_even_bytes(batches: usize) -> usize {
        (batches * (25 + batches)) << 17
    }

    /// Passes to the sublattice in which `coordinate` is `projection` times the first coordinate,
    /// modulo p, and reduces its basis. `None` if every row already satisfies that, or the
    /// reduction fails.
    fn impose(&mut self, coordinate: usize, projection: u64, p: u64) -> Option<()> {
        let errors = self.rows.each_ref().map(|row| {
            let expected = prime::mul(prime::reduce(&row[0], p), projection, p);
            prime::add(prime::reduce(&row[coordinate], p), prime::neg(expected, p), p)
        });
        let pivot = errors.iter().position(|&error| error != 0)?;
        let inverse = prime::inv(errors[pivot], p);
        // Only the leading bits of the rows go into the doubles.
        let shift = self.rows.iter().map(bits).fold(0, u64::max).saturating_sub(100);
        let rounded = |entry: &BigInt| (entry >> shift).to_f64().unwrap_or_default();
        let before = self.rows.each_ref().map(|row| row.each_ref().map(rounded));
        // A basis of the sublattice: the pivot row times p, and each other row less the multiple of
        // the pivot row that cancels its error.
        let mut transform: Square<i64> = from_fn(|j| from_fn(|i| i64::from(i == j)));
        for (row, error) in transform.iter_mut().zip(errors) {
            row[pivot] = -(prime::mul(error, inverse, p) as i64);
        }
        transform[pivot][pivot] = p as i64;
        transform.swap(0, pivot);
        let mut rows = transform
            .map(|row| from_fn(|i| (0..DIMENSION).map(|j| row[j] as f64 * before[j][i]).sum()));
        lll(&mut rows, &mut transform)?;
        self.rows = transform
            .map(|row| from_fn(|i| (0..DIMENSION).map(|j| &self.rows[j][i] * row[j]).sum()));
        Some(())
    }

    /// Takes in the batches that it has not seen, and returns the first entry of the shortest row.
    /// `projection` takes a batch and a salt.
    pub fn denominator(
        &mut self,
        fields: &[Batch],
        projection: impl Fn(usize, usize) -> [i32; BATCH],
    ) -> Option<BigUint> {
        for (batch, field) in fields.iter().enumerate().skip(self.batches) {
            if self.is_finished {
                break;
            }
            let projections: [_; PROJECTIONS] = from_fn(|index| projection(batch, 1 + index));
            for (lane, &p) in field.primes().iter().enumerate() {
                for (coordinate, &projection) in (1..).zip(&projections) {
                    self.is_finished = self.is_finished
                        || self.impose(coordinate, field.residue(projection, lane), p).is_none();
                }
                let sizes = self.rows.each_ref().map(bits);
                self.is_finished |= sizes.iter().max()? - sizes.iter().min()? >= GAP_BITS;
            }
        }
        self.batches = fields.len();
        let shortest = self.rows.iter().min_by_key(|row| bits(row))?;
        Some(shortest[0].magnitude().clone()).filter(|denominator| !denominator.is_zero())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::integer::from_limbs;
    use crate::field::random::Random;
    use crate::kernel::Arithmetic;
    use crate::kernel::Kernel;
    use crate::lift::projection::project;
    use crate::lift::{Primes, Residues};

    #[test]
    fn a_denominator_is_found_with_far_less_than_twice_its_bits() {
        for (seed, limbs, batches) in [(1, 2, 1), (2, 9, 3), (3, 31, 10)] {
            let mut random = Random::new(seed);
            let mut draw = || from_limbs(&Vec::from_iter((0..limbs).map(|_| random.next())));
            let (denominator, numerators) = (draw(), Vec::from_iter((0..40).map(|_| draw())));
            let field = |primes| Batch::new(primes, Kernel::best());
            let fields: Vec<_> = Primes::new(seed).take(batches).map(field).collect();
            let projection = |batch: usize, salt: usize| {
                let field = &fields[batch];
                let residue = |n: &BigUint| field.value(|p| prime::reduce_unsigned(n, p));
                let inverse = field.inv(residue(&denominator)).unwrap();
                let image: Residues =
                    numerators.iter().map(|n| field.mul(residue(n), inverse)).collect();
                project(field.primes(), &image, salt as u64, Kernel::best())
            };
            let mut lattice = Lattice::new();
            let early = lattice.denominator(&fields[..batches / 2], projection);
            assert_ne!(early.as_ref(), Some(&denominator));
            assert_eq!(lattice.denominator(&fields, projection), Some(denominator.clone()));
        }
    }
}
