//! The roots of a square-free integer polynomial, in enclosures that are certain to hold them.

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

pub(crate) use aberth::{Residuals, isolate_all};
pub(crate) use ball::Ball;
pub(crate) use decimal::{Decimal, Fraction};
pub(crate) use descartes::{Subdivision, isolate_real};
pub(crate) use horner::{derivative, value};
pub(crate) use newton::refine;
pub(crate) use rational_roots::{homogeneous_value, remove_rational_roots};
