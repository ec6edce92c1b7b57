//! Multivariate interpolation over finite fields.
//!
//! A `scheme` names the points, and turns the values there into coefficients. A dense polynomial is
//! evaluated on a `grid` and interpolated by `newton`. A sparse one is evaluated on a few `cycles`,
//! each of which hashes its terms into buckets. `search` finds its support from those at one prime,
//! and `peel` finds the coefficients of a known support at the others.
//!
//! The sparse method follows van der Hoeven and Lecerf, "Sparse polynomial interpolation: exploring
//! fast heuristic algorithms over finite fields", 2019.

mod cycles;
mod grid;
mod newton;
mod peel;
mod scheme;
mod search;

pub(crate) use cycles::{Cycles, PrimesOfCycles};
pub(crate) use grid::Grid;
pub(crate) use scheme::Scheme;
pub(crate) use search::{SearchOutcome, SupportSearch};
