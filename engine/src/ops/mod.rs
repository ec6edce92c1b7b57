//! One function for each operation.

mod basis;
mod evidence;

pub use basis::{Basis, BasisOptions, groebner_basis};
pub use evidence::Evidence;
