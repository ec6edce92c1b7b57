//! Cancels numerators against their common denominator without a full-size gcd for each.

use crate::field::integer::{from_limbs, gcd};
use crate::field::prime::{self, Divisor};
use crate::kernel::{Kernel, product_modulo};
use num_bigint::{BigInt, BigUint};
use num_traits::One;
use rayon::prelude::*;
use std::borrow::Cow;

/// Numerators that share one full-size gcd. A numerator with a large factor in common with the
/// denominator slows only its own group.
const GROUP: usize = 512;
/// Past this size num-bigint's subquadratic products beat the vector kernel's.
const KERNEL_BITS: u64 = 1 << 18;

/// The gcd of each numerator with the denominator.
pub(super) fn common_factors(numerators: &[BigInt], denominator: &BigUint, kernel: Kernel) -> Vec<BigUint> {
    if denominator.bits() <= 64 {
        return numerators.iter().map(|n| gcd_with(n.magnitude(), denominator)).collect();
    }
    let groups = numerators.par_chunks(GROUP);
    groups.flat_map_iter(|group| group_factors(group, denominator, kernel)).collect()
}

/// The odd part of each gcd(n, D) divides g = gcd(product of the n, odd part of D), so it equals
/// gcd(n, g), and g is usually small.
fn group_factors(numerators: &[BigInt], denominator: &BigUint, kernel: Kernel) -> Vec<BigUint> {
    let sizes = || numerators.iter().map(BigInt::magnitude);
    let twos = denominator.trailing_zeros().unwrap_or(0);
    let odd = denominator >> twos;
    let others: Vec<&BigUint> = sizes().filter(|&n| n != denominator).collect();
    let product = match others.len() >= 8 && odd.bits() <= KERNEL_BITS {
        true => product_modulo(kernel, &others, &odd),
        false => others.into_iter().fold(BigUint::one(), |product, n| product * n % &odd),
    };
    let shared = gcd(&odd, &product);
    let factor = |n: &BigUint| match n == denominator {
        true => denominator.clone(),
        false => gcd_with(n, &shared) << n.trailing_zeros().map_or(twos, |own| own.min(twos)),
    };
    sizes().map(factor).collect()
}

/// `value / factor`.
pub(super) fn cancel<'a>(value: &'a BigUint, factor: &BigUint) -> Cow<'a, BigUint> {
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
pub(super) fn gcd_with(value: &BigUint, divisor: &BigUint) -> BigUint {
    match u64::try_from(divisor) {
        Ok(1) => BigUint::one(),
        Ok(word) => num_integer::gcd(prime::reduce_unsigned(value, word), word).into(),
        Err(_) => gcd(divisor, &(value % divisor)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use num_integer::Integer;

    #[test]
    fn factors_equal_one_gcd_for_each_numerator() {
        let large = BigInt::from(6).pow(70) * BigInt::from(1_000_003).pow(5);
        for denominator in [BigInt::from(1), BigInt::from(360), large] {
            let mut numerators = vec![denominator.clone(), -&denominator, &denominator * 7];
            numerators.extend((1..200).map(|i| BigInt::from(i - 300).pow(i as u32 % 90)));
            numerators.extend((1..70).map(|i| &denominator * 6 * i + 1));
            let expected: Vec<_> =
                numerators.iter().map(|n| n.gcd(&denominator).into_parts().1).collect();
            assert_eq!(common_factors(&numerators, denominator.magnitude(), Kernel::best()), expected);
        }
    }
}
