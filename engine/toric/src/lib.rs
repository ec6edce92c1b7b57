//! Toric ideals, integer programs and Hilbert bases, on exponent vectors.
//!
//! All three *project and lift*: they drop the sign conditions on some coordinates, so that the lattice
//! has an easy answer, and restore them one by one. `projection` does that for generating sets, with
//! the Gröbner bases of `completion`. `ideal` and `program` are built on it. `hilbert` has a completion
//! of its own. `vectors` has their packed vectors, and `divisors` finds the reducers.

mod completion;
mod divisors;
mod hilbert;
mod ideal;
mod program;
mod projection;
#[cfg(test)]
mod tests;
mod vectors;

pub use hilbert::hilbert_basis;
pub use ideal::toric_ideal;
pub use program::{Optimum, optimise};
