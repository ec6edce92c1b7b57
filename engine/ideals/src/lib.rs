//! Operations on ideals and submodules.
//!
//! Each comes down to a few Gröbner bases of larger systems, and takes its speed, its use of a
//! cluster and its evidence from those. `staircase_engine::ideal` states the conventions.
//!
//! `computation` computes the bases and gathers their evidence. `kernel` eliminates components of a
//! module, with the degree shifts of `grading`.
//!
//! - Polynomials and matrices: `factor`, `division`, `matrix` and `minors`.
//! - Ideals: `combine`, `monomial`, `member`, `subalgebra`, `hilbert`, `geometry`, `algebra`,
//!   `verify`, and `invariants` with its `group`.
//! - Components: `primes`, with `generic` and `inseparable`; on it `radical`, `primary` and `critical`.
//! - Modules: `resolve` with `schreyer`, `cokernel` and `quotient_ring`, which share `prune`.

mod algebra;
mod cokernel;
mod combine;
mod computation;
mod critical;
mod division;
mod factor;
mod generic;
mod geometry;
mod grading;
mod group;
mod hilbert;
mod inseparable;
mod invariants;
mod kernel;
mod matrix;
mod member;
mod minors;
mod monomial;
mod primary;
mod primes;
mod prune;
mod quotient_ring;
mod radical;
mod resolve;
mod schreyer;
mod subalgebra;
mod verify;

pub use algebra::{Multiplication, multiplication};
pub use cokernel::{Presentation, annihilator, fitting, hom, prune};
pub use combine::{equal, intersect, product, quotient, saturate, sum};
pub use critical::critical_points;
pub use division::{Division, divide};
pub use factor::{Factorization, factor, gcd, roots};
pub use geometry::{closure, cone, initial, points, singular};
pub use hilbert::{Hilbert, Milnor, hilbert, milnor, univariate};
pub use invariants::{Invariants, invariants};
pub use matrix::{bezout, jacobian, sylvester};
pub use member::{Combination, cofactors, member, radical_member, reduce};
pub use minors::minors;
pub use primary::{Component, decompose};
pub use quotient_ring::{preimage, syzygies_modulo, without_relations};
pub use radical::radical;
pub use resolve::{Resolution, Resolving, resolve, syzygies};
pub use subalgebra::subalgebra_member;
pub use verify::{Verdict, verify};

use primes::Exploration;
use staircase_runtime::Evidence;
use staircase_runtime::task::{Catalogue, Kind, Twin};

pub static TASKS: Catalogue = Catalogue {
    own: &[Kind::of::<Exploration>(), Kind::of::<Twin<Exploration>>()],
    used: &[&staircase_groebner::TASKS, &staircase_resultant::TASKS],
};

/// A result, and how far it can be trusted.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Found<T> {
    pub value: T,
    pub evidence: Evidence,
}

impl<T> Found<T> {
    #[doc(hidden)]
    pub fn new(value: T, evidence: Evidence) -> Self {
        Self { value, evidence }
    }

    /// The same evidence, for a value that follows from this one.
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Found<U> {
        Found { value: change(self.value), evidence: self.evidence }
    }
}
