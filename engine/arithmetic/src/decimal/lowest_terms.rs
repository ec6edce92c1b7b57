//! Cancels numerators against their common denominator without a full-size gcd for each.

use super::radix::Radix;
use super::smooth::Smooth;
use crate::field::integer::{from_limbs, gcd};
use crate::field::prime::{self, Divisor};
use crate::kernel::{Kernel, product_modulo};
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Zero};
use rustc_hash::FxHashMap;
use staircase_runtime::parallel;
use std::borrow::Cow;

/// Numerators that share one full-size gcd. A numerator with a large factor in common with the
/// denominator slows only its own group.
const GROUP: usize = 512;
/// Past this size num-bigint's subquadratic products beat the vector kernel's.
const KERNEL_BITS: u64 = 1 << 18;

/// A common factor is worth taking out of a run of numerators if it has this many bits.
const LARGE_BITS: u64 = 192;

/// The sizes of fractions in lowest terms.
#[derive(Default)]
pub struct LowestTerms<'a> {
    /// Each numerator, and the number of its denominator.
    pub fractions: Vec<(Cow<'a, BigUint>, usize)>,
    pub denominators: Vec<BigUint>,
}

/// Neighbouring numerators, each divided by `factor`.
struct Run<'a> {
    factor: BigUint,
    sizes: Vec<Cow<'a, BigUint>>,
}

/// In a basis, the terms of one degree often share a large factor with the denominator, and the
/// next degree shares a part of that. A running gcd finds these at one division a term.
fn runs<'a>(numerators: &'a [BigInt], denominator: &BigUint) -> Vec<Run<'a>> {
    let mut runs = Vec::new();
    let mut run = Run { factor: denominator.clone(), sizes: Vec::new() };
    for size in numerators.iter().map(BigInt::magnitude) {
        let mut quotient = Cow::Borrowed(size);
        if !run.factor.is_one() {
            let (whole, rest) = size.div_rem(&run.factor);
            quotient = Cow::Owned(whole);
            if !rest.is_zero() {
                let factor =
                    Some(gcd(&run.factor, &rest)).filter(|factor| factor.bits() >= LARGE_BITS);
                let factor = factor.unwrap_or_else(BigUint::one);
                let lost = &run.factor / &factor;
                quotient = Cow::Owned(quotient.as_ref() * &lost + rest / &factor);
                if lost.bits() < LARGE_BITS {
                    run.sizes.iter_mut().for_each(|size| *size.to_mut() *= &lost);
                    run.factor = factor;
                } else {
                    runs.push(std::mem::replace(&mut run, Run { factor, sizes: Vec::new() }));
                }
            }
        }
        run.sizes.push(quotient);
    }
    runs.push(run);
    runs
}

/// No numerator is zero.
pub fn lowest_terms<'a>(
    numerators: &'a [BigInt],
    denominator: &BigUint,
    radix: &Radix,
) -> LowestTerms<'a> {
    if denominator.is_one() {
        let fractions = numerators.iter().map(|n| (Cow::Borrowed(n.magnitude()), 0)).collect();
        return LowestTerms { fractions, denominators: vec![BigUint::one()] };
    }
    // A short polynomial does not repay a long search for primes.
    let primes = &radix.primes[..radix.primes.len().min(8 * numerators.len())];
    let (smooth, rough) = Smooth::split(denominator, primes);
    let LowestTerms { fractions, denominators: rough } = against(numerators, &rough, radix.kernel);
    let mut lowest = LowestTerms::default();
    let (mut limbs, mut left, mut numbers) = (Vec::new(), Vec::new(), FxHashMap::default());
    for (size, number) in fractions {
        limbs.clear();
        limbs.extend(size.iter_u64_digits());
        smooth.cancel(&mut limbs, &mut left);
        let is_same = size.iter_u64_digits().eq(limbs.iter().copied());
        let size = if is_same { size } else { Cow::Owned(from_limbs(&limbs)) };
        left.push(number as u64);
        let number = numbers.get(&left[..]).copied().unwrap_or_else(|| {
            let own = from_limbs(&left[..left.len() - 1]);
            lowest.denominators.push(if rough[number].is_one() {
                own
            } else {
                own * &rough[number]
            });
            numbers.insert(left.clone(), lowest.denominators.len() - 1);
            lowest.denominators.len() - 1
        });
        lowest.fractions.push((size, number));
    }
    lowest
}

/// Cancels against an odd denominator.
fn against<'a>(numerators: &'a [BigInt], denominator: &BigUint, kernel: Kernel) -> LowestTerms<'a> {
    if denominator.is_one() {
        let fractions = numerators.iter().map(|n| (Cow::Borrowed(n.magnitude()), 0)).collect();
        return LowestTerms { fractions, denominators: vec![BigUint::one()] };
    }
    let mut lowest = LowestTerms::default();
    for Run { factor, sizes } in runs(numerators, denominator) {
        let denominator = denominator / factor;
        let factors =
            parallel::map(sizes.chunks(GROUP), |group| group_factors(group, &denominator, kernel));
        let mut numbers = FxHashMap::default();
        for (size, factor) in sizes.into_iter().zip(factors.into_iter().flatten()) {
            let size = if factor.is_one() {
                size
            } else {
                Cow::Owned(cancel(&size, &factor).into_owned())
            };
            let number = *numbers.entry(factor).or_insert_with_key(|factor| {
                lowest.denominators.push(cancel(&denominator, factor).into_owned());
                lowest.denominators.len() - 1
            });
            lowest.fractions.push((size, number));
        }
    }
    lowest
}

/// Each gcd(n, D) divides g = gcd(product of the n, D), so it equals gcd(n, g), and g is usually
/// small.
fn group_factors(
    numerators: &[Cow<BigUint>],
    denominator: &BigUint,
    kernel: Kernel,
) -> Vec<BigUint> {
    let sizes = || numerators.iter().map(Cow::as_ref);
    if denominator.bits() <= 64 {
        return sizes().map(|n| gcd_with(n, denominator)).collect();
    }
    let others: Vec<&BigUint> = sizes().filter(|&n| n != denominator).collect();
    let product = match others.len() >= 8 && denominator.bits() <= KERNEL_BITS {
        true => product_modulo(kernel, &others, denominator),
        false => others.into_iter().fold(BigUint::one(), |product, n| product * n % denominator),
    };
    let shared = gcd(denominator, &product);
    let factor = |n: &BigUint| match n == denominator {
        true => denominator.clone(),
        false => gcd_with(n, &shared),
    };
    sizes().map(factor).collect()
}

/// `value / factor`.
fn cancel<'a>(value: &'a BigUint, factor: &BigUint) -> Cow<'a, BigUint> {
    match u64::try_from(factor) {
        Ok(1) => Cow::Borrowed(value),
        Ok(word) if value.bits() > 128 => {
            let (divisor, mut limbs, mut rest) = (Divisor::new(word), value.to_u64_digits(), 0);
            limbs.iter_mut().rev().for_each(|limb| (*limb, rest) = divisor.divide(rest, *limb));
            Cow::Owned(from_limbs(&limbs))
        }
        _ => Cow::Owned(value / factor),
    }
}

/// The gcd of `value` and a positive `divisor` that may be much smaller.
pub fn gcd_with(value: &BigUint, divisor: &BigUint) -> BigUint {
    match u64::try_from(divisor) {
        Ok(1) => BigUint::one(),
        Ok(word) => num_integer::gcd(prime::reduce_unsigned(value, word), word).into(),
        Err(_) => gcd(divisor, &(value % divisor)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn factors_equal_one_gcd_for_each_numerator() {
        let large = BigInt::from(6).pow(270) * BigInt::from(1_000_003).pow(45) * 8191 * 35;
        for denominator in [BigInt::from(1), BigInt::from(360), large] {
            let mut numerators = vec![denominator.clone(), -&denominator, &denominator * 7];
            numerators.extend((1..90).map(|i| {
                &denominator / denominator.gcd(&BigInt::from(6).pow(i / 30 * 90 + i / 9)) * (i + 5)
            }));
            numerators.extend((1..200).map(|i| BigInt::from(i - 300).pow(i as u32 % 90)));
            numerators
                .extend((1..45).map(|i| (BigInt::from(1_000_003).pow(45 - i) * 7) << (5 * i)));
            numerators.extend((1..70).map(|i| &denominator * 6 * i + 1));
            let lowest =
                lowest_terms(&numerators, denominator.magnitude(), &Radix::new(Kernel::best(), 1));
            assert_eq!(lowest.fractions.len(), numerators.len());
            for (n, (size, number)) in numerators.iter().zip(lowest.fractions) {
                let common = n.gcd(&denominator);
                assert_eq!(*size, *(n / &common).magnitude());
                assert_eq!(lowest.denominators[number], *(&denominator / common).magnitude());
            }
        }
    }
}
