//! From residues modulo many primes to rational numbers.

mod crt;
mod integers;
mod lifter;
mod primes;
mod probe;
mod slice;

pub(crate) use integers::{IntegerLifter, Recombination};
pub(crate) use lifter::Lifter;
pub(crate) use primes::{Primes, Residues, are_primes_of_a_job};
pub(crate) use slice::{Fractions, Slice};
