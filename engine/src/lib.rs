//! Exact polynomial computation: the mathematics of Staircase.

mod context;
mod error;
mod event;
mod f4;
mod field;
mod kernel;
mod lift;
mod linear;
mod ops;
mod packed;
mod parallel;
mod poly;
mod task;
mod text;

pub use context::Context;
pub use error::{Error, Result};
pub use event::Event;
pub use kernel::Kernel;
pub use ops::{Basis, BasisOptions, Evidence, groebner_basis};
pub use poly::{ModuleOrder, Order, Ring, System};
pub use text::{Format, ReadOptions, WriteOptions};

/// For the other crates of this workspace. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::kernel::workload::{Workload, workloads};
}
