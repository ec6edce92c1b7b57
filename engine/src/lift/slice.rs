//! The task that turns residues into vectors of fractions.
//!
//! A random combination of a vector's entries, its witness, nearly always has their common
//! denominator. So one rational reconstruction serves the whole vector, and each numerator is an
//! integer that about half of the primes determine. The last two primes take no part, and check
//! every entry.

use super::crt::Crt;
use super::primes::{Residues, are_primes_of_a_job};
use crate::field::integer::{gcd, reconstruct};
use crate::field::prime::Divisor;
use crate::field::random::Random;
use crate::kernel::digits::COMBINATIONS;
use crate::kernel::{Arithmetic, BATCH, Batch};
use crate::task::{Needs, Verdict, Work};
use crate::wire::wire;
use crate::{Context, Result};
use num_bigint::{BigInt, BigUint, Sign};
use num_traits::{One, Zero};
use std::sync::Arc;

pub(super) const HELD_OUT: usize = 2;
/// The spare bits that mark a reconstruction as likely.
pub(super) const MARGIN: u64 = 32;
/// The bits that a numerator may have over the witness's, for a factor that the witness lost.
const SLACK: u64 = 64;

/// Numerators over their least common denominator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fractions {
    pub numerators: Vec<BigInt>,
    pub denominator: BigUint,
}

/// One vector, modulo each batch.
pub(super) type Images = Vec<Arc<Residues>>;

pub(crate) struct Slice {
    pub primes: Vec<[u64; BATCH]>,
    pub vectors: Vec<Images>,
    /// A denominator that may share a large factor with these vectors'.
    pub hint: BigUint,
}

wire!(struct Fractions { numerators, denominator } if |vector| !vector.denominator.is_zero());
wire!(struct Slice { primes, vectors, hint } if |slice| {
    let is_whole = |images: &Images| {
        images.len() == slice.primes.len() && images.iter().all(|r| r.len() == images[0].len())
    };
    let in_field = |(batch, &primes): (usize, &[u64; BATCH])| {
        let field = Batch::new(primes, crate::Kernel::best());
        slice.vectors.iter().all(|images| field.holds(&images[batch]))
    };
    are_primes_of_a_job(&slice.primes)
        && !slice.hint.is_zero()
        && slice.vectors.iter().all(is_whole)
        && slice.primes.iter().enumerate().all(in_field)
});

pub(super) fn witness(field: &Batch, residues: &[[i32; BATCH]]) -> [i32; BATCH] {
    salted_witness(field, residues, 0)
}

/// Another witness for each salt.
pub(super) fn salted_witness(field: &Batch, residues: &[[i32; BATCH]], salt: u64) -> [i32; BATCH] {
    let mut random = Random::new(residues.len() as u64 ^ salt << 32);
    let mut total = [0; BATCH];
    // Weights below 2^12 let 2^18 terms add up with no reduction.
    for chunk in residues.chunks(1 << 18) {
        let mut sum = total.map(i64::from);
        for value in chunk {
            let weight = (random.next() >> 52 | 1) as i64;
            sum.iter_mut().zip(value).for_each(|(sum, &value)| *sum += weight * i64::from(value));
        }
        total = field.settle(sum);
    }
    total
}

/// The witness in lowest terms.
fn fraction(witness: &BigInt, hint: &BigUint, modulus: &BigUint) -> Option<(BigUint, BigUint)> {
    let hinted = || {
        let (numerator, factor) =
            reconstruct(&(witness * BigInt::from(hint.clone())), modulus, MARGIN)?;
        let (numerator, denominator) = (numerator.into_parts().1, factor * hint);
        let common = gcd(&numerator, &denominator);
        Some((numerator / &common, denominator / common))
    };
    let plain = || reconstruct(witness, modulus, MARGIN).map(|(a, b)| (a.into_parts().1, b));
    if hint.is_one() { plain() } else { hinted().or_else(plain) }
}

/// The held-out primes, as one modulus.
struct Judge<'a> {
    field: &'a Batch,
    joint: Divisor,
    each: [Divisor; HELD_OUT],
}

impl<'a> Judge<'a> {
    fn new(field: &'a Batch) -> Self {
        let primes = &field.primes()[BATCH - HELD_OUT..];
        let each = std::array::from_fn(|index| Divisor::new(primes[index]));
        Self { field, joint: Divisor::new(primes.iter().product()), each }
    }

    fn residues(&self, value: &BigUint) -> [u64; HELD_OUT] {
        let limbs = value.iter_u64_digits().rev();
        let joint = limbs.fold(0, |high, limb| self.joint.remainder(high, limb));
        self.each.map(|prime| prime.remainder(0, joint))
    }

    fn accepts(
        &self,
        numerator: &BigInt,
        denominator: [u64; HELD_OUT],
        image: [i32; BATCH],
    ) -> bool {
        let image = if numerator.sign() == Sign::Minus { self.field.neg(image) } else { image };
        let image = |index: usize| self.field.residue(image, BATCH - HELD_OUT + index);
        let expected = std::array::from_fn(|at| self.each[at].mul(image(at), denominator[at]));
        self.residues(numerator.magnitude()) == expected
    }
}

/// Every entry, over `denominator` times whatever factors it lacks.
fn entries(
    images: &Images,
    mut denominator: BigUint,
    crt: &Crt,
    judge: &Judge,
    context: &Context,
) -> Result<Option<Fractions>> {
    let held_out = &images[images.len() - 1];
    let mut numerators: Vec<BigInt> = Vec::with_capacity(held_out.len() + 1);
    'denominator: loop {
        let (weights, expected) = (crt.weights(&denominator), judge.residues(&denominator));
        while numerators.len() < held_out.len() {
            context.proceed()?;
            let range = numerators.len()..held_out.len().min(numerators.len() + COMBINATIONS);
            for value in crt.combine(&weights, |batch| &images[batch][range.clone()]) {
                let image = held_out[numerators.len()];
                if judge.accepts(&value, expected, image) {
                    numerators.push(value);
                    continue;
                }
                let Some((numerator, factor)) = reconstruct(&value, crt.modulus(), MARGIN) else {
                    return Ok(None);
                };
                denominator *= &factor;
                if !judge.accepts(&numerator, judge.residues(&denominator), image) {
                    return Ok(None);
                }
                let factor = BigInt::from(factor);
                numerators.iter_mut().for_each(|numerator| *numerator *= &factor);
                numerators.push(numerator);
                continue 'denominator;
            }
        }
        return Ok(Some(Fractions { numerators, denominator }));
    }
}

impl Work for Slice {
    /// The vectors up to the first that needs more primes.
    type Output = Vec<Fractions>;
    const NAME: &str = "reconstruction";
    // A worker could give up too early.
    const SPOT_CHECKED: bool = true;

    fn needs(&self) -> Needs {
        let residues: usize = self.vectors.iter().flatten().map(|r| size_of_val(&r[..])).sum();
        Needs { shared: 0, own: 4 * residues, wide: false }
    }

    fn inspect(&self, recovered: &Vec<Fractions>, context: &Context) -> Verdict {
        let Some(&primes) = self.primes.last() else { return Verdict::Wrong };
        let field = Batch::new(primes, context.kernel());
        let judge = Judge::new(&field);
        let is_right = |(vector, images): (&Fractions, &Images)| {
            let (held_out, expected) =
                (&images[images.len() - 1], judge.residues(&vector.denominator));
            let mut entries = vector.numerators.iter().zip(held_out.iter());
            vector.numerators.len() == held_out.len()
                && entries.all(|(numerator, &image)| judge.accepts(numerator, expected, image))
        };
        let counted = recovered.len() <= self.vectors.len();
        Verdict::wrong_unless(counted && recovered.iter().zip(&self.vectors).all(is_right))
    }

    fn run(&self, context: &Context) -> Result<Vec<Fractions>> {
        let kernel = context.kernel();
        let fields: Vec<Batch> =
            self.primes.iter().map(|&primes| Batch::new(primes, kernel)).collect();
        let Some(field) = fields.last() else { return Ok(Vec::new()) };
        let judge = Judge::new(field);
        let whole = Crt::new(&fields, BATCH * fields.len() - HELD_OUT, kernel);
        let unscaled = whole.weights(&BigUint::one());
        let mut part: Option<Crt> = None;
        let mut recovered: Vec<Fractions> = Vec::new();

        for vectors in self.vectors.chunks(COMBINATIONS) {
            let witnesses = |(batch, field): (usize, _)| {
                vectors.iter().map(|images| witness(field, &images[batch])).collect()
            };
            let witnesses: Vec<Residues> = fields.iter().enumerate().map(witnesses).collect();
            for (images, witness) in
                vectors.iter().zip(whole.combine(&unscaled, |batch| &witnesses[batch]))
            {
                let hint = recovered.last().map_or(&self.hint, |before| &before.denominator);
                let Some((numerator, denominator)) = fraction(&witness, hint, whole.modulus())
                else {
                    return Ok(recovered);
                };
                let needed = (numerator.bits() + SLACK).div_ceil(30) as usize;
                let mut fractions = None;
                if needed + needed / 8 < whole.count() {
                    let fits =
                        |crt: &Crt| (needed..=needed + needed / 8 + 1).contains(&crt.count());
                    let crt = part.take().filter(fits);
                    let crt =
                        crt.unwrap_or_else(|| Crt::new(&fields, needed + needed / 32 + 1, kernel));
                    fractions =
                        entries(images, denominator.clone(), part.insert(crt), &judge, context)?;
                }
                if fractions.is_none() {
                    fractions = entries(images, denominator, &whole, &judge, context)?;
                }
                let Some(fractions) = fractions else { return Ok(recovered) };
                recovered.push(fractions);
            }
        }
        Ok(recovered)
    }
}
