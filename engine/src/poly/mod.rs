//! Rings, orders and polynomials as users see them.

mod homogenise;
mod image;
mod monomials;
mod order;
mod ring;
mod system;
mod terms;
mod wire;

pub(crate) use monomials::{Monomials, Power};
pub use order::{ModuleOrder, Order};
pub use ring::Ring;
pub use system::System;
pub(crate) use system::{Coefficients, Polynomial};
