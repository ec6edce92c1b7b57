//! Gröbner bases: F4 and its matrices, traces, changes of order, and bases over Q.
//!
//! Each module uses only those before it: `linear` reduces one matrix, `f4` runs F4 modulo a prime,
//! `quotient` does linear algebra modulo a zero-dimensional ideal, and `basis` puts them together.
//! `eliminate`, `saturate` and `restrict` are built on `basis`.

pub mod basis;
pub mod eliminate;
pub mod f4;
mod linear;
pub mod quotient;
pub mod restrict;
pub mod saturate;

pub use basis::{Basis, BasisOptions};

use basis::{Criterion, Preparation, Repetition, Replay};
use f4::{Opening, SparseTask, Survey, SweepTask, Weighing};
use linear::{Elimination, ExactTask};
use quotient::Krylov;
use staircase_arithmetic::kernel::{Narrow, Wide};
use staircase_runtime::task::{Catalogue, Kind};

/// The kinds of task that a worker must be able to run for this crate.
pub static TASKS: Catalogue = Catalogue {
    own: &[
        Kind::of::<SweepTask<Narrow>>(),
        Kind::of::<SweepTask<Wide<4>>>(),
        Kind::of::<SparseTask<Narrow>>(),
        Kind::of::<SparseTask<Wide<4>>>(),
        Kind::of::<Survey<Narrow>>(),
        Kind::of::<Survey<Wide<4>>>(),
        Kind::of::<Weighing<Narrow>>(),
        Kind::of::<Weighing<Wide<4>>>(),
        Kind::of::<Elimination<Narrow>>(),
        Kind::of::<Elimination<Wide<4>>>(),
        Kind::of::<ExactTask>(),
        Kind::of::<Opening>(),
        Kind::of::<Replay>(),
        Kind::of::<Preparation>(),
        Kind::of::<Criterion>(),
        Kind::of::<Repetition>(),
        Kind::of::<Krylov<Narrow>>(),
        Kind::of::<Krylov<Wide<4>>>(),
    ],
    used: &[&staircase_arithmetic::TASKS],
};
