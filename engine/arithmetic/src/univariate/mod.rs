//! Dense polynomials in one variable over finite fields, as coefficients with the constant first.
//!
//! `product` and `division` are the basic operations. `euclid` computes resultants and
//! discriminants, and passes high degrees to `half_gcd`. `polys` wraps a field as a polynomial
//! ring, to which `factors` adds roots and factorisation, `modular_ring` and `frobenius` fast powers,
//! and `lagrange` interpolation. `over_integers` factors the `integer_polys` over Q, with the help of
//! `cyclotomic`, and of `knapsack`, whose lattices `lll` reduces.

mod cyclotomic;
mod division;
mod euclid;
mod factors;
mod frobenius;
mod half_gcd;
mod integer_polys;
mod knapsack;
mod lagrange;
mod lll;
mod modular_ring;
mod over_integers;
mod polys;
mod product;
#[cfg(test)]
mod tests;

pub use euclid::{discriminant, resultant, resultant_cost};
pub use factors::GoOn;
pub use integer_polys::pseudo_remainder;
pub(crate) use knapsack::classes;
pub use lagrange::Lagrange;
pub use lll::reduce as reduce_lattice;
pub use over_integers::rational_factors;
pub use polys::{Poly, Polys};
pub use product::{product, product_cost};

/// The largest degree that a product's factors may have.
pub const MAX_DEGREE: usize = (1 << 22) - 1;
