//! One function for each operation.

mod basis;
mod catalogue;
mod eliminate;
mod evidence;
pub mod ideal;
mod resultant;
mod solve;

pub use basis::{Basis, BasisOptions, groebner_basis};
pub use catalogue::prepare;
pub use eliminate::eliminate;
pub use evidence::Evidence;
pub use resultant::{Resultant, ResultantOptions, determinant, discriminant, resultant};
pub use solve::{Solution, Solutions, SolveOptions, solve};
