//! Rings, monomial orders, and systems of polynomials or vectors.
//!
//! A `System` (`system`) is a `Ring` (`ring`, `order`), one list of distinct monomials
//! (`monomials`), and polynomials that refer to those by index. `terms` and `sort` read and order
//! its terms, and `wire` gives its bytes. `build`, `flatten`, `homogenise` and `image` derive one
//! system from another, and `vector` and `ordered` have exact arithmetic. `leads` finds the
//! Hilbert series and the dimension from the `exponents` of leading monomials, and `fingerprint`
//! hashes a basis. F4 works on the faster monomials of `packed`.

mod build;
pub mod exponents;
mod fingerprint;
mod flatten;
mod homogenise;
mod image;
mod leads;
mod monomials;
mod order;
mod order_names;
pub mod ordered;
pub mod packed;
mod ring;
mod sort;
mod system;
mod terms;
mod vector;
mod wire;

pub use build::Terms;
pub use exponents::Exponents;
pub use fingerprint::Fingerprint;
pub use leads::{HilbertNumerator, free_variables};
pub use monomials::{Monomials, Power};
pub use order::{ModuleOrder, Order};
pub use order_names::joined;
pub use ring::Ring;
pub use sort::SortKey;
pub use system::System;
pub use system::{Coefficients, Polynomial};
pub use vector::{Monomial, Vector};
