//! Fractions modulo primes, as dot products of their digits with the powers of the base.

use super::Spelled;
use super::radix::BASE;
use crate::kernel::WordField;
use crate::kernel::digits::digits;
use num_bigint::{BigInt, BigUint, Sign};

/// The digits in one `WordField::digit_sum`.
const BLOCK: usize = 32;
/// The bits in a binary digit, which is below the decimal base.
const BITS: u32 = 26;

/// The primes of its field have 31 bits or more.
pub struct Reducer<F: WordField> {
    pub field: F,
    binary: Vec<F::Value>,
    decimal: Vec<F::Value>,
}

impl<F: WordField> Reducer<F> {
    pub fn new(field: F) -> Self {
        let [binary, decimal] =
            [1 << BITS, BASE].map(|base| field.powers(field.value(|_| base), BLOCK + 1));
        Self { field, binary, decimal }
    }

    /// `factor` times the number with these digits, lowest first.
    #[inline(always)]
    fn scaled(&self, digits: &[u32], powers: &[F::Value], factor: F::Value) -> F::Value {
        let (field, mut value) = (&self.field, F::Value::default());
        for block in digits.chunks(BLOCK).rev() {
            let mut sum = field.digit_sum(block, powers);
            field.accumulate(&mut sum, value, powers[BLOCK]);
            value = field.reduce_sum(sum);
        }
        let mut sum = F::Sum::default();
        field.accumulate(&mut sum, value, factor);
        field.reduce_sum(sum)
    }

    /// `None` if a prime divides the denominator.
    #[inline(never)]
    pub fn numbers(&self, numerators: &[BigInt], denominator: &BigUint) -> Option<Vec<F::Value>> {
        let (field, mut scratch) = (&self.field, Vec::new());
        let mut scaled = |number: &BigUint, factor| {
            scratch.clear();
            let count = number.bits().div_ceil(BITS.into()) as usize;
            scratch.extend(digits(number.iter_u64_digits(), BITS).take(count).map(|d| d as u32));
            field.accelerate(
                #[inline(always)]
                || self.scaled(&scratch, &self.binary, factor),
            )
        };
        let inverse = field.inv(scaled(denominator, field.one()))?;
        let factors = [inverse, field.neg(inverse)];
        let factor = |number: &BigInt| factors[usize::from(number.sign() == Sign::Minus)];
        Some(numerators.iter().map(|number| scaled(number.magnitude(), factor(number))).collect())
    }

    /// `None` if a prime divides a denominator.
    #[inline(never)]
    pub fn spelled(&self, spelled: &Spelled) -> Option<Vec<F::Value>> {
        let (field, one) = (&self.field, self.field.one());
        let scaled = |digits, factor| {
            field.accelerate(
                #[inline(always)]
                || self.scaled(digits, &self.decimal, factor),
            )
        };
        let below =
            (0..spelled.denominators.count()).map(|n| scaled(spelled.denominators.get(n), one));
        let inverses = field.inverses(&below.collect::<Vec<_>>())?;
        let fraction = |index: usize| {
            let size =
                scaled(spelled.numerators.get(index), inverses[spelled.denominator_of(index)]);
            if spelled.is_negative(index) { field.neg(size) } else { size }
        };
        Some((0..spelled.count()).map(fraction).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::super::Radix;
    use super::*;
    use crate::kernel::{Batch, Kernel, Narrow, Wide};
    use crate::lift::Primes;

    fn agrees<F: WordField>(field: F, kernel: Kernel) {
        let denominator = BigInt::from(360) * BigInt::from(1_000_003).pow(150);
        let mut numerators: Vec<BigInt> =
            (1..90).map(|i| BigInt::from(i - 95).pow(i as u32 * 9)).collect();
        // These have the largest digits.
        numerators.extend([(2, 5000), (10, 1500)].map(|(base, e)| BigInt::from(base).pow(e) - 1));
        let inverse = field.inv(field.reduce_all(std::slice::from_ref(&denominator))[0]).unwrap();
        let mut expected = field.reduce_all(&numerators);
        field.scale(&mut expected, inverse);
        let (reducer, below) = (Reducer::new(field), denominator.magnitude());
        let spelled = Spelled::new(&numerators, below, &Radix::new(kernel, 6000));
        assert_eq!(reducer.numbers(&numerators, below).unwrap(), expected);
        assert_eq!(reducer.spelled(&spelled).unwrap(), expected);
        assert_eq!(reducer.numbers(&numerators, &(below * reducer.field.primes()[0])), None);
    }

    #[test]
    fn both_bases_give_the_residues_of_long_division() {
        for kernel in Kernel::available() {
            agrees(Batch::new(Primes::new(1).next().unwrap(), kernel), kernel);
            agrees(Narrow::new([(1 << 31) - 1], kernel), kernel);
        }
        agrees(Wide::<4>::new(u64::MAX - 58), Kernel::best());
    }
}
