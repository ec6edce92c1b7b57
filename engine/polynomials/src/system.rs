//! Lists of polynomials or vectors over one ring.

use super::{Monomials, Ring};
use num_bigint::{BigInt, BigUint};
use staircase_arithmetic::symbolic::Fraction;

/// The non-zero coefficients of one polynomial.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Coefficients {
    /// Modulo a prime below 2^64. Each is in 1..p.
    Modular(Vec<u64>),
    /// Over one positive denominator, which has no factor in common with all the numerators.
    Rational { numerators: Vec<BigInt>, denominator: BigUint },
    /// In any other finite field, by their codes.
    Finite(Vec<BigUint>),
    /// Over a number field or with parameters. Each is canonical.
    Symbolic(Vec<Fraction>),
}

/// Terms with distinct monomials. They decrease in a result, and come in any order in an input.
/// The zero polynomial has none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Polynomial {
    pub monomials: Vec<u32>,
    pub coefficients: Coefficients,
}

/// A list of polynomials, or of vectors of one length, over one ring.
#[derive(Clone, Debug)]
pub struct System {
    pub ring: Ring,
    /// The length of the vectors; `None` for polynomials.
    pub rank: Option<u32>,
    /// No monomial is listed twice.
    pub monomials: Monomials,
    pub polynomials: Vec<Polynomial>,
}

impl System {
    /// The ring that the polynomials live in.
    #[inline]
    pub fn ring(&self) -> &Ring {
        &self.ring
    }

    /// The number of polynomials. A basis of the zero ideal has none.
    #[inline]
    pub fn len(&self) -> usize {
        self.polynomials.len()
    }

    /// The terms of all the polynomials.
    pub fn term_count(&self) -> usize {
        self.polynomials.iter().map(|f| f.monomials.len()).sum()
    }

    /// The total degree of `f`, which is 0 for zero.
    pub fn degree_of(&self, f: &Polynomial) -> u64 {
        f.monomials.iter().map(|&m| self.monomials.degree(m)).max().unwrap_or(0)
    }

    /// Whether there are no polynomials.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.polynomials.is_empty()
    }
}
