//! Prime fields, big integers and random numbers.

pub(crate) mod integer;
pub(crate) mod prime;
pub(crate) mod random;
