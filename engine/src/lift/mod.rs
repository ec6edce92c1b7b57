//! From residues modulo many primes to rational numbers.

mod crt;
mod integers;
mod lattice;
mod lifter;
mod primes;
mod probe;
mod slice;
mod stream;

pub(crate) use integers::{IntegerLifter, Recombination};
use lifter::Lifter;
pub(crate) use primes::{Primes, Residues, are_primes_of_a_job};
pub(crate) use slice::{Fractions, Slice};
pub(crate) use stream::{Replayed, inspect_vectors, lane_by_lane, lift_vectors};
