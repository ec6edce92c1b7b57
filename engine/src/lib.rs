//! Exact polynomial computation: the mathematics of Staircase.

mod context;
mod error;
mod field;
mod ops;
mod poly;
mod text;

pub use context::{Context, Event, Kernel};
pub use error::{Error, Result};
pub use ops::{Basis, BasisOptions, Evidence, groebner_basis};
pub use poly::{ModuleOrder, Order, Ring, System};
