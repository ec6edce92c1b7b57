//! Monomials with an exponent for every variable.

pub type Exponents = Vec<u32>;

#[inline]
pub fn divides(a: &[u32], b: &[u32]) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b)
}

#[inline]
pub fn lcm(a: &[u32], b: &[u32]) -> Exponents {
    a.iter().zip(b).map(|(&a, &b)| a.max(b)).collect()
}
