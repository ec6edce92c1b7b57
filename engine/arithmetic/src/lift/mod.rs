//! Recovers integers and fractions from their residues modulo many primes.
//!
//! Primes have 31 bits and come in *batches* of eight, one for each vector lane (`primes`). The
//! *image* of a vector at a batch is its residues modulo those primes.
//!
//! Fractions, such as the coefficients of a Gröbner basis, have no useful bound on their size. They
//! are lifted as vectors, each over one common denominator:
//!
//! - `driver` starts a task for each new batch, as far ahead as `forecast` allows.
//! - `layout` cuts the vectors into *segments*, and their images into pieces.
//! - `projection` stands for a segment by one number, a sum of its entries with fixed pseudo-random
//!   weights. That nearly always has the segment's common denominator.
//! - `share` is what such a task gives: the projections, and the pieces, which stay where they are.
//! - `survey` finds each segment's denominator and size from the projections alone. `readiness`
//!   tests whether there are enough primes, and `lattice` makes do with fewer when they are costly.
//! - `ranges` then orders a `reconstruction` task for each range of entries, which fetches only
//!   the pieces that it needs. `fractions` is its result.
//!
//! Integers with a known bound, such as the coefficients of a resultant, need only `integers`. Both
//! routes use the Chinese remainder theorem of `crt`.

mod crt;
mod driver;
mod forecast;
mod fractions;
mod integers;
mod lattice;
mod layout;
mod primes;
mod printing;
mod projection;
mod ranges;
mod readiness;
mod reconstruction;
mod share;
mod survey;
#[cfg(test)]
mod tests;

pub use driver::{lift_vectors, lift_where};
pub use forecast::{LONG_BYTES, first_primes};
pub use fractions::{Fractions, Recovered};
pub use integers::IntegerLifter;
pub(crate) use integers::Recombination;
pub use primes::{Primes, Residues, are_distinct_31_bit_primes};
pub(crate) use printing::Printing;
pub use ranges::Form;
pub(crate) use reconstruction::Reconstruction;
pub use share::{Replayed, Share, lane_by_lane};
