//! The non-singular isolated solutions of a square system over Q, by homotopy continuation.
//!
//! `start` gives a system that is easy to solve, and has as many solutions as Bernstein's bound. `tracker`
//! follows them to the target, eight at a time, in the `numbers` of two precisions. `newton` solves its
//! linear systems, from the `program` of the polynomials. `krawczyk` proves each end in `enclosure`s.
//! `problem` is what the tasks of `batch` share, and `census` counts their results.
//!
//! The tracker only adds, multiplies, divides and takes square roots, and each lane is on its own. So
//! its results are the same on every processor.

mod batch;
mod census;
mod enclosure;
mod krawczyk;
mod newton;
mod numbers;
mod problem;
mod program;
mod start;
mod tracker;

pub use census::{Census, Point, solve};
pub use problem::{Condition, Request};

use staircase_runtime::task::{Catalogue, Kind};

pub static TASKS: Catalogue =
    Catalogue { own: &[Kind::of::<batch::Batch>()], used: &[&staircase_polytopes::TASKS] };
