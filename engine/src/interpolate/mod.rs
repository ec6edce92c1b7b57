//! From a polynomial's values at chosen points to its coefficients.
//!
//! A dense polynomial is sampled on a grid. A sparse one is sampled on a few cycles, each of
//! which sorts its terms into buckets (van der Hoeven and Lecerf, 2019).

mod cycles;
mod grid;
mod newton;
mod peel;
mod scheme;
mod search;

pub(crate) use cycles::{Cycles, PrimesOfCycles};
pub(crate) use grid::Grid;
pub(crate) use scheme::Scheme;
pub(crate) use search::{Progress, Search};
