//! What a running operation tells its observer.

use std::fmt;

/// A step of a running operation. Its `Display` form is one plain line.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Event {
    /// A new stage of the work, in words.
    Stage(String),
    /// An F4 matrix is about to be reduced.
    #[non_exhaustive]
    Round {
        degree: u64,
        pairs: usize,
        pairs_left: usize,
        rows: usize,
        columns: usize,
        basis: usize,
    },
    /// Lifting to the rationals has used `primes` primes, and recovered some coefficients.
    #[non_exhaustive]
    Lifting { primes: usize, recovered: usize, coefficients: usize },
    /// Lifting to the integers has used `done` primes, and a proof takes `most`.
    #[non_exhaustive]
    Primes { done: usize, most: usize },
    /// Some of the points for the next batch of primes have been evaluated.
    #[non_exhaustive]
    Points { done: usize, points: usize },
}

/// The variants are non-exhaustive, so other crates need these to make them.
#[doc(hidden)]
impl Event {
    pub fn round(degree: u64, pairs: [usize; 2], size: [usize; 2], basis: usize) -> Self {
        let ([pairs, pairs_left], [rows, columns]) = (pairs, size);
        Self::Round { degree, pairs, pairs_left, rows, columns, basis }
    }

    pub fn lifting(primes: usize, recovered: usize, coefficients: usize) -> Self {
        Self::Lifting { primes, recovered, coefficients }
    }

    pub fn primes(done: usize, most: usize) -> Self {
        Self::Primes { done, most }
    }

    pub fn points(done: usize, points: usize) -> Self {
        Self::Points { done, points }
    }
}

impl fmt::Display for Event {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stage(name) => formatter.write_str(name),
            Self::Round { degree, pairs, pairs_left, rows, columns, basis } => write!(
                formatter,
                "degree {degree}: {pairs} pairs ({pairs_left} waiting), \
                 matrix {rows} x {columns}, basis {basis}"
            ),
            Self::Primes { done, most } => write!(formatter, "{done} primes of at most {most}"),
            Self::Points { done, points } => {
                write!(formatter, "{done} of {points} points evaluated")
            }
            Self::Lifting { primes, recovered, coefficients } => {
                let percent = (100 * recovered).checked_div(*coefficients).unwrap_or(100);
                write!(
                    formatter,
                    "{primes} primes: {percent}% of {coefficients} coefficients recovered"
                )
            }
        }
    }
}
