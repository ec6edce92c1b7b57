//! One function for each operation.

mod basis;
mod catalogue;
mod evidence;

pub use basis::{Basis, BasisOptions, groebner_basis};
pub use catalogue::prepare;
pub use evidence::Evidence;
