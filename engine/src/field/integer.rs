//! Big-integer routines that num-bigint lacks or does slowly.

use num_bigint::BigUint;

pub(crate) fn gcd(a: &BigUint, b: &BigUint) -> BigUint {
    num_integer::Integer::gcd(a, b)
}
