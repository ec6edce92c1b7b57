//! One function for each operation.

mod basis;
mod catalogue;
mod evidence;
mod resultant;

pub use basis::{Basis, BasisOptions, groebner_basis};
pub use catalogue::prepare;
pub use evidence::Evidence;
pub use resultant::{Resultant, ResultantOptions, determinant, discriminant, resultant};
