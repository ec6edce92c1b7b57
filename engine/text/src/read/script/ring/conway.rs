//! Conway polynomials, which the other systems take as the modulus of GF(p^k) unless told another.

use num_bigint::BigUint;
use staircase_arithmetic::field::prime::is_prime;
use staircase_arithmetic::kernel::{Arithmetic, Field, Kernel, Wide};
use staircase_arithmetic::univariate::Polys;

/// Up to this order they are quick to find, and every system has them in its tables.
pub(super) const LARGEST_ORDER: u64 = 1 << 16;

/// The coefficients, constant first. It is the least primitive polynomial whose root has those of
/// the subfields as its norms, comparing coefficients from the top with alternating signs.
pub(super) fn polynomial(p: u64, degree: u32) -> Option<Vec<u64>> {
    let units = p.checked_pow(degree).filter(|&order| order <= LARGEST_ORDER)? - 1;
    let field = &Wide::<4>::new(p);
    let polys = Polys { field, kernel: Kernel::best() };
    let subfield = |m| Some((units / (p.pow(m) - 1), polynomial(p, m)?));
    let subfields: Vec<_> =
        (1..degree).filter(|&m| degree.is_multiple_of(m)).map(subfield).collect::<Option<_>>()?;
    let primes: Vec<u64> =
        (2..=units).filter(|&r| units.is_multiple_of(r) && is_prime(r)).collect();
    let candidate = |number: u64| -> Vec<_> {
        let coefficient = |i: u32| {
            let digit = field.word(number / p.pow(i) % p);
            if (degree - i) % 2 == 1 { field.neg(digit) } else { digit }
        };
        (0..degree).map(coefficient).chain([field.one()]).collect()
    };
    let found = (1..=units).map(candidate).find(|f| {
        let root = polys.remainder(vec![field.word(0), field.one()], f);
        let power = |exponent: u64| polys.power_modulo(&root, &BigUint::from(exponent), f);
        let is_compatible = |(exponent, lower): &(u64, Vec<u64>)| {
            let norm = power(*exponent);
            let step = |high: Vec<_>, &c: &u64| {
                polys.difference(polys.product_modulo(&high, &norm, f), &[field.neg(field.word(c))])
            };
            lower.iter().rev().fold(Vec::new(), step).is_empty()
        };
        subfields.iter().all(is_compatible)
            && power(units) == [field.one()]
            && primes.iter().all(|r| power(units / r) != [field.one()])
    })?;
    Some(found.into_iter().map(|c| field.short_code(c)).collect())
}

#[cfg(test)]
mod tests {
    /// As Singular prints the `minpoly` of `ring r = (p^k, a), x, dp`.
    #[test]
    fn they_are_those_of_the_tables() {
        assert_eq!(super::polynomial(2, 8).unwrap(), [1, 0, 1, 1, 1, 0, 0, 0, 1]);
        assert_eq!(super::polynomial(3, 4).unwrap(), [2, 0, 0, 2, 1]);
        assert_eq!(super::polynomial(2, 17), None);
    }
}
