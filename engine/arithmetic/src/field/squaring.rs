//! Powers by repeated squaring, of anything that has a product.

use std::convert::Infallible;

/// `one` is the power 0. The first error of `product` ends it.
pub fn try_power<T, E>(
    one: T,
    base: &T,
    exponent: u64,
    mut product: impl FnMut(&T, &T) -> Result<T, E>,
) -> Result<T, E> {
    (0..u64::BITS - exponent.leading_zeros()).rev().try_fold(one, |power, bit| {
        let square = product(&power, &power)?;
        if exponent >> bit & 1 == 1 { product(&square, base) } else { Ok(square) }
    })
}

pub fn power<T>(one: T, base: &T, exponent: u64, mut product: impl FnMut(&T, &T) -> T) -> T {
    let Ok(power) = try_power(one, base, exponent, |a, b| Ok::<_, Infallible>(product(a, b)));
    power
}
