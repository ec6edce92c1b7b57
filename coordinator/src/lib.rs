//! Staircase's jobs, scheduler and store. This crate serves the `staircase` binary, and may
//! change in any release.

mod board;
mod computation;
mod credentials;
mod driver;
mod history;
mod hub;
mod local;
mod scheduler;
mod server;
mod status;
mod store;

pub use computation::{Answer, Perform, Remark};
pub use credentials::make_access_files;
pub use driver::Driver;
#[doc(hidden)]
pub use hub::process::start_drivers_with;
pub use local::LocalJob;
pub use server::{Options, serve};

/// For the scaling benchmark.
#[doc(hidden)]
pub mod internal {
    pub use crate::scheduler::{Command, Event, Links, Scheduler, TaskId};
    pub use crate::store::{JobId, Store};
}
