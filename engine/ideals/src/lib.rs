//! Operations on ideals and submodules.
//!
//! Each comes down to a few Gröbner bases of larger systems, and takes its speed, its use of a
//! cluster and its evidence from those. `staircase_engine::ideal` states the conventions.
//!
//! `computation` computes the bases and gathers their evidence. `kernel` eliminates components of a
//! module, with the degree shifts of `grading`. The operations are in `combine`, `member`,
//! `hilbert`, `radical` (with `square_free`), `resolve` and `verify`.

mod combine;
mod computation;
mod grading;
mod hilbert;
mod kernel;
mod member;
mod radical;
mod resolve;
mod square_free;
mod verify;

pub use combine::{equal, intersect, product, quotient, saturate, sum};
pub use hilbert::{Hilbert, Milnor, hilbert, milnor};
pub use member::{cofactors, member, radical_member, reduce};
pub use radical::radical;
pub use resolve::{Resolution, resolve, syzygies};
pub use verify::{Verdict, verify};

use staircase_runtime::Evidence;

/// A result, and how far it can be trusted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Found<T> {
    pub value: T,
    pub evidence: Evidence,
}

impl<T> Found<T> {
    /// The same evidence, for a value that follows from this one.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Found<U> {
        Found { value: change(self.value), evidence: self.evidence }
    }
}
