//! Fractions as they are printed: in lowest terms, and in base 10^8.
//!
//! `lowest_terms` cancels them, with the help of `smooth`. `radix` converts the numbers, and
//! `spelled` holds the outcome. `reducer` takes numbers in either base modulo primes.

mod lowest_terms;
mod radix;
mod reducer;
mod smooth;
mod spelled;

pub use lowest_terms::{LowestTerms, gcd_with, lowest_terms};
pub use radix::{Digits, Radix};
pub use reducer::Reducer;
pub use spelled::Spelled;
