//! Exact polynomial computation: the mathematics of Staircase.
//!
//! This crate is the public interface. The crates behind it may change in any release.

mod basis;
pub mod ideal;
mod input;
#[doc(hidden)]
pub mod internal;
mod resultant;
mod solve;
mod system;
mod term;

pub use basis::{Basis, eliminate, groebner_basis};
pub use input::Input;
pub use num_bigint::{BigInt, BigUint};
pub use resultant::{Resultant, determinant, discriminant, resultant};
pub use solve::solve;
pub use staircase_groebner::BasisOptions;
pub use staircase_polynomials::{ModuleOrder, Order, Ring};
pub use staircase_resultant::ResultantOptions;
pub use staircase_runtime::{Context, Error, Event, Evidence, Kernel, Result};
pub use staircase_solve::{Solution, Solutions, SolveOptions};
pub use staircase_text::{Format, ReadOptions, WriteOptions};
pub use system::{System, polynomial_ring};
pub use term::{Coefficient, Element, Term};
