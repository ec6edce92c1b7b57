//! The roots of a square-free integer polynomial, in enclosures that are certain to hold them.
//!
//! `rational_roots` first divides out the rational roots. `descartes` then isolates the real roots,
//! using `bernstein`; or `aberth` isolates all the complex ones, using `float`. `newton` refines
//! one isolated root, and `decimal` rounds it for printing.
//!
//! Error bounds come from the ball arithmetic of `ball` and `horner`. Throughout, the *size* of a
//! number is the base-2 logarithm of its absolute value, and radii and errors are given as sizes.

mod aberth;
mod ball;
mod bernstein;
mod decimal;
mod descartes;
mod float;
mod horner;
mod newton;
mod rational_roots;
#[cfg(test)]
mod tests;

pub(crate) use aberth::Residuals;
pub use aberth::isolate_all;
pub use ball::Ball;
pub use decimal::{Decimal, Fraction};
pub(crate) use descartes::Subdivision;
pub use descartes::isolate_real;
pub use horner::{Horner, derivative};
pub use newton::refine;
pub use rational_roots::{homogeneous_value, remove_rational_roots};
