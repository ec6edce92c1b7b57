//! Scalar arithmetic: `prime` works modulo a word-sized prime, `primality` tests larger ones, and
//! `galois` describes any finite field. `integer` has the gcd and rational reconstruction of big
//! integers, `squaring` has powers, and `random` gives seeded numbers and primes.

pub mod galois;
pub mod integer;
pub mod primality;
pub mod prime;
pub mod random;
pub mod squaring;
