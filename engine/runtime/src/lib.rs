//! What every operation runs on. This crate has no mathematics.
//!
//! A [`Context`] holds the threads, the [`Kernel`] and the stop flag, and reports [`Event`]s.
//! [`parallel`] and [`spin`] run loops within one process. [`task`] runs larger pieces, here or on
//! a cluster, [`wire`] gives their bytes, and [`profile`] adds up their times. A long result is
//! kept and sent as [`packed`] text.

mod context;
mod error;
mod event;
mod evidence;
mod kernel;
pub mod model;
pub mod packed;
pub mod parallel;
pub mod profile;
pub mod spin;
pub mod task;
pub mod wire;

pub use context::Context;
pub use error::{Error, Result};
pub use event::Event;
pub use evidence::Evidence;
pub use kernel::{Instructions, Kernel};

/// The length of the longest input file.
pub const MAX_INPUT_BYTES: u64 = 4 << 30;
