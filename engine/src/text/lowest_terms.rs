//! Cancels numerators against their common denominator without a full-size gcd for each.

use crate::field::{integer::gcd, prime};
use num_bigint::{BigInt, BigUint};
use num_traits::One;
use rayon::prelude::*;

/// Numerators that share one full-size gcd. A numerator with a large factor in common with the
/// denominator slows only its own group.
const GROUP: usize = 64;

/// The gcd of each numerator with the denominator.
pub(super) fn common_factors(numerators: &[BigInt], denominator: &BigUint) -> Vec<BigUint> {
    if denominator.is_one() {
        return vec![BigUint::one(); numerators.len()];
    }
    if denominator.bits() <= 64 {
        return numerators.iter().map(|n| gcd_with(n.magnitude(), denominator)).collect();
    }
    numerators.par_chunks(GROUP).flat_map_iter(|group| group_factors(group, denominator)).collect()
}

/// Each gcd(n, D) divides g = gcd(product of the n, D), so it equals gcd(n, g), and g is
/// usually small.
fn group_factors(numerators: &[BigInt], denominator: &BigUint) -> Vec<BigUint> {
    let sizes = || numerators.iter().map(BigInt::magnitude);
    let others = sizes().filter(|&n| n != denominator);
    let product = others.fold(BigUint::one(), |product, n| product * n % denominator);
    let shared = gcd(denominator, &product);
    let factor = |n| if n == denominator { denominator.clone() } else { gcd_with(n, &shared) };
    sizes().map(factor).collect()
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
            assert_eq!(common_factors(&numerators, denominator.magnitude()), expected);
        }
    }
}
