//! Gröbner bases: F4 and its matrices, traces, changes of order, and bases over infinite fields.
//!
//! Each module uses only those before it: `linear` reduces one matrix, `f4` runs F4 in a finite field,
//! `quotient` does linear algebra modulo a zero-dimensional ideal, `direct` has ways without
//! matrices, and `basis` puts them together.
//! `eliminate`, `saturate` and `restrict` are built on `basis`.

pub mod basis;
mod direct;
pub mod eliminate;
pub mod f4;
mod linear;
pub mod quotient;
pub mod restrict;
pub mod saturate;

pub use basis::{Basis, BasisOptions};
pub use direct::Buchberger;

use basis::{BasisReplay, Criterion, Preparation, Repetition, Replay};
use f4::{Opening, SparseTask, Survey, SweepTask, Weighing};
use linear::{Elimination, ExactTask};
use quotient::Krylov;
use staircase_arithmetic::kernel::{Field, Huge, Long, Narrow, Tiny, Wide};
use staircase_arithmetic::symbolic::kinds;
use staircase_runtime::task::{Catalogue, Kind};

/// The tasks of a run in one kind of finite field.
const fn in_field<F: Field>() -> [Kind; 6] {
    [
        Kind::of::<SweepTask<F>>(),
        Kind::of::<SparseTask<F>>(),
        Kind::of::<Survey<F>>(),
        Kind::of::<Weighing<F>>(),
        Kind::of::<Elimination<F>>(),
        Kind::of::<Krylov<F>>(),
    ]
}

/// The kinds of task that a worker must be able to run for this crate.
pub static TASKS: Catalogue = Catalogue {
    own: &[
        Kind::of::<ExactTask>(),
        Kind::of::<Opening>(),
        Kind::of::<Replay>(),
        Kind::of::<Preparation>(),
        Kind::of::<Criterion>(),
        Kind::of::<Repetition>(),
    ],
    used: &[
        &Catalogue { own: &in_field::<Narrow>(), used: &[] },
        &Catalogue { own: &in_field::<Wide<4>>(), used: &[] },
        &Catalogue { own: &in_field::<Tiny>(), used: &[] },
        &Catalogue { own: &in_field::<Long>(), used: &[] },
        &Catalogue { own: &in_field::<Huge>(), used: &[] },
        &Catalogue { own: &kinds::<BasisReplay>(), used: &[] },
        &staircase_arithmetic::TASKS,
    ],
};
