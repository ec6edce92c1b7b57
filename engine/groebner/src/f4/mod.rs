//! Faugère, "A new efficient algorithm for computing Gröbner bases (F4)" (1999).
//!
//! Monomials are kept apart from coefficients, so that the symbolic work serves any field.
//!
//! - `basis` holds the monomials of the elements, with `tail_monomials` and `placement`, and
//!   `input` loads a system into it.
//! - `pairs` keeps the critical pairs.
//! - `symbolic` builds a matrix of `strips`, and `multiple`, `bundles` and `products` multiply out
//!   its rows.
//! - `state` joins those into everything that needs no coefficients.
//! - `reduction` shares out the linear algebra of a matrix, which workers build from a `recipe`.
//! - `rounds` takes a round from its pairs to its elements, of which it has a `forecast`.
//! - `run` is the main loop in a finite field. It records a `trace` for other places, uses
//!   `generators` to pick minimal generators, and afterwards gives `normal_forms`.
//! - `opening` replays the first rounds of a trace while the rest is being learned.
//! - `check` applies Buchberger's criterion to a finished basis, and `remainders` is its
//!   arithmetic modulo primes.

mod basis;
mod bundles;
mod check;
mod forecast;
mod generators;
mod input;
mod multiple;
mod normal_forms;
mod opening;
mod pairs;
mod placement;
mod products;
mod recipe;
mod reduction;
mod remainders;
mod rounds;
mod run;
mod state;
mod strips;
mod symbolic;
mod tail_monomials;
mod trace;

pub use check::BuchbergerCheck;
pub use input::InputCoefficient;
pub use normal_forms::Element;
pub(crate) use normal_forms::NormalForms;
pub(crate) use opening::Opening;
pub use opening::{HeadStart, Opened};
pub(crate) use reduction::{SparseTask, Survey, SweepTask, Weighing};
pub use remainders::{CheckMatrices, Images};
pub(crate) use run::{BasisSupport, ModularBasis, SERIES_EFFORT};
pub use run::{Run, Settings};
pub use trace::Trace;
