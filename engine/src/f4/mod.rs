//! Faugère's F4: the basis, its pairs, the matrices, and the traces that replay a run.

mod basis;
mod check;
mod input;
mod pairs;
mod placement;
mod products;
mod route;
mod run;
mod state;
mod symbolic;
mod trace;

pub(crate) use check::Check;
pub(crate) use route::{compute, learn};
pub(crate) use run::{Settings, Shape};
pub(crate) use trace::Trace;
