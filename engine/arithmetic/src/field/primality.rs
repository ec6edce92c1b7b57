//! Baillie and Wagstaff, "Lucas pseudoprimes" (1980): a strong test to base 2, and a strong Lucas
//! test. No composite number is known that passes both.

use super::prime;
use super::random::Random;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Zero};

/// Further strong tests, to bases that follow from the number.
const EXTRA_BASES: usize = 2;

fn passes_strong_test(n: &BigUint, base: u64) -> bool {
    let minus_one = n - 1u8;
    let twos = minus_one.trailing_zeros().unwrap_or(0);
    let first = BigUint::from(base).modpow(&(&minus_one >> twos), n);
    first.is_one()
        || std::iter::successors(Some(first), |x| Some(x * x % n))
            .take(twos as usize)
            .any(|x| x == minus_one)
}

/// The Jacobi symbol of `a` over the odd number `n`.
fn jacobi(mut a: u64, mut n: u64) -> i32 {
    let mut sign = 1;
    while a != 0 {
        let twos = a.trailing_zeros();
        a >>= twos;
        if (twos % 2 == 1 && matches!(n % 8, 3 | 5)) != (a % 4 == 3 && n % 4 == 3) {
            sign = -sign;
        }
        (a, n) = (n % a, a);
    }
    if n == 1 { sign } else { 0 }
}

/// With Selfridge's parameters, for an odd `n` that is no square.
fn passes_lucas_test(n: &BigUint) -> bool {
    // Each candidate for D is 1 modulo 4, so its symbol over n is that of n over its size.
    let is_fit = |&size: &u64| jacobi(prime::reduce_unsigned(n, size), size) == -1;
    let size = (5..).step_by(2).find(is_fit).unwrap_or(5) as i64;
    let (q, index) = ((1 - if size % 4 == 1 { size } else { -size }) / 4, n + 1u8);
    let (twos, n) = (index.trailing_zeros().unwrap_or(0), BigInt::from(n.clone()));
    // V(k), V(k+1) and Q^k, for k the leading bits of the index.
    let (mut low, mut high, mut power) = (BigInt::from(2), BigInt::one(), BigInt::one());
    let doubled = |v: &BigInt, power: &BigInt| (v * v - power * 2u8).mod_floor(&n);
    for bit in (twos..index.bits()).rev() {
        let middle = (&low * &high - &power).mod_floor(&n);
        (low, high, power) = match index.bit(bit) {
            true => (middle, doubled(&high, &(&power * q)), &power * &power * q % &n),
            false => (doubled(&low, &power), middle, &power * &power % &n),
        };
    }
    // D U(k) = 2 V(k+1) - V(k).
    (high * 2u8 - &low).is_multiple_of(&n)
        || (0..twos).any(|_| {
            let is_zero = low.is_zero();
            (low, power) = (doubled(&low, &power), &power * &power % &n);
            is_zero
        })
}

/// Below 2^64 the answer is proved.
pub fn is_probable_prime(n: &BigUint) -> bool {
    if let Ok(word) = u64::try_from(n) {
        return prime::is_prime(word);
    }
    let mut random = Random::new(n.iter_u64_digits().fold(0, Random::derive));
    (2..200).all(|small| prime::reduce_unsigned(n, small) != 0)
        && passes_strong_test(n, 2)
        && n.sqrt().pow(2) != *n
        && passes_lucas_test(n)
        && (0..EXTRA_BASES).all(|_| passes_strong_test(n, random.next() | 2))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lucas_test_passes_the_primes_and_the_known_pseudoprimes_alone() {
        // OEIS A217255.
        let pseudoprimes = [5459, 5777, 10_877, 16_109, 18_971];
        for n in (101..20_000u64).step_by(2).filter(|n| n.isqrt().pow(2) != *n) {
            let expected = prime::is_prime(n) || pseudoprimes.contains(&n);
            assert_eq!(passes_lucas_test(&n.into()), expected, "{n}");
        }
    }

    #[test]
    fn mersenne_numbers_are_told_apart() {
        // Each with a prime exponent passes the strong test to base 2.
        let is_prime = |&exponent: &u32| is_probable_prime(&((BigUint::one() << exponent) - 1u8));
        assert!((65..650).filter(is_prime).eq([89, 107, 127, 521, 607]));
        assert!(!is_probable_prime(&"3317044064679887385961981".parse().unwrap()));
    }
}
