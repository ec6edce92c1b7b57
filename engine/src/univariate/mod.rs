//! Dense polynomials in one variable modulo primes, as coefficients with the constant first.

mod division;
mod euclid;
mod factors;
mod half_gcd;
mod polys;
mod product;
#[cfg(test)]
mod tests;

pub(crate) use euclid::{discriminant, resultant, resultant_cost};
pub(crate) use polys::{Poly, Polys};
pub(crate) use product::{product, product_cost};

/// The largest degree that a product's factors may have.
pub(crate) const MOST_DEGREE: usize = (1 << 22) - 1;
