//! From residues modulo many primes to rational numbers.

mod crt;
mod lifter;
mod primes;
mod probe;
mod slice;

pub(crate) use lifter::Lifter;
pub(crate) use primes::{Primes, Residues};
pub(crate) use slice::Fractions;
