//! The task that turns a range of entries from residues into fractions, and perhaps into digits.
//!
//! It is told their denominators. Each entry times its denominator is an integer, which the Chinese
//! remainder theorem gives from about half of the primes that a fraction needs.
//!
//! The last two primes, the *check primes*, are left out of this task's Chinese remaindering. Every
//! recovered entry is compared with its residues modulo them.

use super::crt::Crt;
use super::fractions::{Fractions, Recovered};
use super::primes::{Residues, are_distinct_31_bit_numbers};
use super::projection::project;
use super::share::interleave;
use crate::decimal::{Radix, Reducer, Spelled};
use crate::field::integer::{gcd, reconstruct};
use crate::field::prime::{self, Divisor};
use crate::kernel::digits::COMBINATIONS;
use crate::kernel::{Arithmetic, BATCH, Batch, Narrow, Words};
use num_bigint::{BigInt, BigUint, Sign};
use num_traits::Zero;
use staircase_runtime::task::{Inspection, Needs, Task};
use staircase_runtime::wire::{Decoder, Encoder, Input, Wire, malformed, wire};
use staircase_runtime::{Context, Result, parallel};
use std::ops::Range;

/// The limbs whose products are added up before a division.
const BLOCK_LIMBS: usize = 64;
/// How many primes at the end of the last batch are kept for checking.
pub(super) const CHECK_PRIMES: usize = 2;
/// A reconstructed fraction must be this many bits shorter than the modulus, which a random residue
/// seldom gives.
pub(super) const MARGIN_BITS: u64 = 32;
/// The bits by which an entry's numerator may exceed the projection's, from which a common factor
/// may have cancelled. If they are too few, the task is done again with more primes.
const SLACK_BITS: u64 = 64;

/// The primes that recover numerators, if their projection has so many bits.
pub(super) fn primes_for(bits: u64) -> usize {
    bits.saturating_add(SLACK_BITS).div_ceil(30) as usize
}

/// Consecutive entries of one segment, with the segment's projection, which may not be in lowest
/// terms.
#[derive(Clone)]
pub(super) struct Stretch {
    pub length: usize,
    pub numerator: BigUint,
    pub denominator: BigUint,
}

/// The task. It gives digits if it is `SPELLED`, and otherwise numbers.
pub struct Reconstruction<const SPELLED: bool> {
    pub(super) primes: Vec<[u64; BATCH]>,
    /// For each batch, the pieces of its one replay or of one for each prime.
    pub(super) images: Vec<Vec<Input<Vec<i32>>>>,
    /// The entries of the first piece that precede the range.
    pub(super) skipped: usize,
    pub(super) stretches: Vec<Stretch>,
}

wire!(struct Stretch { length, numerator, denominator } if |stretch| {
    (1..1 << 31).contains(&stretch.length) && !stretch.denominator.is_zero()
});
wire!([const SPELLED: bool] struct Reconstruction<SPELLED> { primes, images, skipped, stretches } if |task| {
    are_distinct_31_bit_numbers(task.primes.as_flattened())
        && !task.primes.is_empty()
        && task.primes.len() == task.images.len()
        && task.skipped < 1 << 40
});

pub enum Verdict {
    /// The entries of each stretch, and the projection of all their residues at the last prime.
    Recovered(Vec<Recovered>, i32),
    TooFewPrimes,
    /// The image at this batch disagrees with the others.
    Contradicted(usize),
}

impl Wire for Verdict {
    fn encode(&self, out: &mut Encoder) {
        match self {
            Self::Recovered(parts, projection) => {
                out.put(&(0u8, *projection));
                out.put(parts);
            }
            Self::TooFewPrimes => out.put(&1u8),
            Self::Contradicted(batch) => out.put(&(2u8, *batch)),
        }
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        match input.take::<u8>()? {
            0 => input.take().map(|(projection, parts)| Self::Recovered(parts, projection)),
            1 => Ok(Self::TooFewPrimes),
            2 => input.take().map(Self::Contradicted),
            _ => Err(malformed()),
        }
    }
}

/// The batch with a wrong image, if the new `factor` of a denominator reveals one.
///
/// A fraction a/b is still found when its residue modulo a prime q is wrong, but as qa/qb (Böhm,
/// Decker, Fieker and Pfister, "The use of bad primes in rational reconstruction", 2015). A true
/// denominator is not divisible by q, since the vector has an image modulo q.
pub(super) fn contradicted_batch(factor: &BigUint, fields: &[Batch]) -> Option<usize> {
    let primes = (factor.bits() > 30).then(|| fields.iter().flat_map(Batch::primes).copied())?;
    Some(prime::reduce_by_each(factor, primes).iter().position(|&rest| rest == 0)? / BATCH)
}

/// Checks fractions modulo the check primes, which are the last of `field`.
struct Checker<'a> {
    field: &'a Batch,
    /// Their product, so that one pass over a long number serves both.
    joint: Divisor,
    /// Those of 2^64 modulo the product, so that no limb waits for the one before.
    powers: Vec<u64>,
    each: [Divisor; CHECK_PRIMES],
}

impl<'a> Checker<'a> {
    fn new(field: &'a Batch) -> Self {
        let primes = &field.primes()[BATCH - CHECK_PRIMES..];
        let each = std::array::from_fn(|index| Divisor::new(primes[index]));
        let joint = Divisor::new(primes.iter().product());
        let powers = std::iter::successors(Some(1), |&power| Some(joint.remainder(power, 0)));
        Self { field, powers: powers.take(BLOCK_LIMBS + 1).collect(), joint, each }
    }

    fn residues(&self, value: &BigUint) -> [u64; CHECK_PRIMES] {
        let (mut limbs, mut joint) = (value.iter_u64_digits().rev(), 0);
        while limbs.len() > 0 {
            let count = (limbs.len() - 1) % BLOCK_LIMBS + 1;
            let (mut sum, mut carries) = (u128::from(joint) * u128::from(self.powers[count]), 0);
            for (&power, limb) in self.powers[..count].iter().rev().zip(&mut limbs) {
                let (next, carry) = sum.overflowing_add(u128::from(power) * u128::from(limb));
                (sum, carries) = (next, carries + u64::from(carry));
            }
            let high = self.joint.remainder(carries, (sum >> 64) as u64);
            joint = self.joint.remainder(high, sum as u64);
        }
        self.each.map(|prime| prime.remainder(0, joint))
    }

    /// Whether `numerator` is `denominator` times `image` modulo each check prime.
    fn accepts(
        &self,
        numerator: &BigInt,
        denominator: [u64; CHECK_PRIMES],
        image: [i32; BATCH],
    ) -> bool {
        let image = if numerator.sign() == Sign::Minus { self.field.neg(image) } else { image };
        let image = |index: usize| self.field.residue(image, BATCH - CHECK_PRIMES + index);
        let expected = std::array::from_fn(|at| self.each[at].mul(image(at), denominator[at]));
        self.residues(numerator.magnitude()) == expected
    }
}

/// The images of a range of entries.
struct Recovery<'a> {
    fields: &'a [Batch],
    images: Vec<Residues>,
    checker: Checker<'a>,
    context: &'a Context,
}

impl Recovery<'_> {
    /// Recovers the entries in `range` over `denominator`, or says why it cannot.
    ///
    /// An entry that fails the check may need a factor that `denominator` lacks. Rational
    /// reconstruction of that entry finds the factor, and the earlier numerators are scaled by it.
    fn entries(
        &self,
        range: Range<usize>,
        mut denominator: BigUint,
        crt: &Crt,
    ) -> Result<std::result::Result<Fractions, Verdict>> {
        let (checker, last_image) = (&self.checker, &self.images[self.images.len() - 1]);
        let mut numerators: Vec<BigInt> = Vec::with_capacity(range.len());
        let mut weights = crt.weights(&denominator);
        'denominator: loop {
            let expected = checker.residues(&denominator);
            while numerators.len() < range.len() {
                self.context.check_cancelled()?;
                let first = range.start + numerators.len();
                let group = first..range.end.min(first + COMBINATIONS);
                for value in crt.combine(&weights, |batch| &self.images[batch][group.clone()]) {
                    let image = last_image[range.start + numerators.len()];
                    if checker.accepts(&value, expected, image) {
                        numerators.push(value);
                        continue;
                    }
                    let Some((numerator, factor)) = reconstruct(&value, crt.modulus(), MARGIN_BITS)
                    else {
                        return Ok(Err(Verdict::TooFewPrimes));
                    };
                    denominator *= &factor;
                    if !checker.accepts(&numerator, checker.residues(&denominator), image) {
                        return Ok(Err(Verdict::TooFewPrimes));
                    } else if let Some(batch) = contradicted_batch(&factor, self.fields) {
                        return Ok(Err(Verdict::Contradicted(batch)));
                    }
                    weights = crt.scaled(&weights, &factor);
                    let factor = BigInt::from(factor);
                    numerators.iter_mut().for_each(|numerator| *numerator *= &factor);
                    numerators.push(numerator);
                    continue 'denominator;
                }
            }
            return Ok(Ok(Fractions { numerators, denominator }));
        }
    }

    /// With `is_least`, each denominator divides the least one of its vector.
    fn stretches(
        &self,
        mut start: usize,
        stretches: &[Stretch],
        is_least: bool,
    ) -> Result<std::result::Result<Vec<Fractions>, Verdict>> {
        let (all, kernel) = (BATCH * self.fields.len() - CHECK_PRIMES, self.context.kernel());
        // Chinese remaindering is costly to set up, so it is reused while its size is about right.
        let (mut short, mut full, mut vectors) = (None::<Crt>, None::<Crt>, Vec::new());
        for Stretch { length, numerator, denominator } in stretches {
            let common = if is_least { gcd(numerator, denominator) } else { 1u8.into() };
            let (bits, denominator) = ((numerator / &common).bits(), denominator / common);
            let (range, needed) = (start..start + length, primes_for(bits).min(all));
            let fits = |crt: &Crt| (needed..=needed + needed / 8 + 1).contains(&crt.count());
            let new = || Crt::new(self.fields, all.min(needed + needed / 32 + 1), kernel);
            let crt = short.take().filter(fits).unwrap_or_else(new);
            let mut found = self.entries(range.clone(), denominator.clone(), &crt)?;
            if found.is_err() && crt.count() < all {
                let full = full.get_or_insert_with(|| Crt::new(self.fields, all, kernel));
                found = self.entries(range, denominator.clone(), full)?;
            }
            match found {
                Ok(fractions) => vectors.push(fractions),
                Err(verdict) => return Ok(Err(verdict)),
            }
            (short, start) = (Some(crt), start + length);
        }
        Ok(Ok(vectors))
    }
}

/// The digits of each vector. One with a zero stays as it is: a basis has no such term, so it fails
/// its check.
fn spell(vectors: Vec<Fractions>, context: &Context) -> Result<Vec<Recovered>> {
    let numerators = vectors.iter().flat_map(|vector| &vector.numerators).map(BigInt::bits);
    let bits = numerators.chain(vectors.iter().map(|vector| vector.denominator.bits())).max();
    let radix = Radix::new(context.kernel(), bits.unwrap_or(0));
    let spell = |vector: Fractions| {
        context.check_cancelled()?;
        Ok(match vector.numerators.iter().any(Zero::is_zero) {
            true => Recovered::Numbers(vector),
            false => {
                Recovered::Digits(Spelled::new(&vector.numerators, &vector.denominator, &radix))
            }
        })
    };
    vectors.into_iter().map(spell).collect()
}

impl<const SPELLED: bool> Reconstruction<SPELLED> {
    fn entries(&self) -> usize {
        self.stretches.iter().map(|stretch| stretch.length).sum()
    }
}

impl<const SPELLED: bool> Task for Reconstruction<SPELLED> {
    type Output = Verdict;
    const NAME: &str = if SPELLED { "printing" } else { "reconstruction" };
    const VARIANT: u8 = 1;

    fn needs(&self) -> Needs {
        let residues = (self.entries() + 2 * self.skipped) * self.primes.len() * 4 * BATCH;
        Needs { shared: 0, own: 6 * residues + (self.primes.len() << 15), wide: false }
    }

    /// The fractions must have the projection that the worker took of its input. That finds a
    /// fault in its arithmetic; the operation's final check does not rest on it.
    fn inspect(&self, verdict: &Verdict, context: &Context) -> Inspection {
        let (parts, projection) = match verdict {
            Verdict::Recovered(parts, projection) => (parts, projection),
            Verdict::TooFewPrimes => return Inspection::Plausible,
            Verdict::Contradicted(batch) => {
                return Inspection::wrong_unless(*batch < self.primes.len());
            }
        };
        let prime = [self.primes[self.primes.len() - 1][BATCH - 1]];
        let reducer = Reducer::new(Narrow::new(prime, context.kernel()));
        let has_form = |part: &Recovered| {
            matches!(part, Recovered::Digits(_)) == (SPELLED && !part.has_zero())
        };
        let residues = parallel::map(parts, |part| part.residues(&reducer));
        let residues = residues.into_iter().collect::<Option<Vec<_>>>();
        Inspection::surprising_unless(
            parts.iter().map(Recovered::count).eq(self.stretches.iter().map(|s| s.length))
                && parts.iter().all(has_form)
                && residues.is_some_and(|all| {
                    project(&prime, &all.concat(), 0, context.kernel()) == [*projection]
                }),
        )
    }

    fn run(&self, context: &Context) -> Result<Verdict> {
        let fields: Vec<Batch> =
            self.primes.iter().map(|&primes| Batch::new(primes, context.kernel())).collect();
        let range = self.skipped..self.skipped + self.entries();
        let image = |inputs: &Vec<Input<Vec<i32>>>| {
            let joined = |input: &Input<Vec<i32>>| {
                Vec::from_iter(input.pieces().iter().map(|piece| &piece[..])).concat()
            };
            let lists: Vec<Vec<i32>> = inputs.iter().map(joined).collect();
            interleave(&Vec::from_iter(lists.iter().map(Vec::as_slice)))
        };
        let mut images = Vec::new();
        for (batch, inputs) in self.images.iter().enumerate() {
            match image(inputs).filter(|i| i.len() >= range.end && fields[batch].are_reduced(i)) {
                Some(image) => images.push(image),
                None => return Ok(Verdict::Contradicted(batch)),
            }
        }
        let (last, fields) = (fields.len() - 1, &fields[..]);
        let projection =
            project(&self.primes[last], &images[last][range], 0, context.kernel())[BATCH - 1];
        let recovery = Recovery { fields, images, checker: Checker::new(&fields[last]), context };
        let parts = match recovery.stretches(self.skipped, &self.stretches, !SPELLED)? {
            Ok(vectors) if SPELLED => spell(vectors, context)?,
            Ok(vectors) => vectors.into_iter().map(Recovered::Numbers).collect(),
            Err(verdict) => return Ok(verdict),
        };
        Ok(Verdict::Recovered(parts, projection))
    }
}
