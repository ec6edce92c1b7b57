//! Faugère's F4: the basis, its pairs, the matrices, and the traces that replay a run.

mod basis;
mod bundles;
mod check;
mod generators;
mod input;
mod normal_forms;
mod pairs;
mod placement;
mod products;
mod run;
mod state;
mod symbolic;
mod terms;
mod trace;

pub(crate) use check::Check;
pub(crate) use normal_forms::{Element, NormalForms};
pub(crate) use run::{Outcome, Run, SERIES_EFFORT, Settings, Shape};
pub(crate) use trace::Trace;
