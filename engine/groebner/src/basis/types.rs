//! The options of a basis computation, and its result.

use staircase_arithmetic::decimal::Spelled;
use staircase_arithmetic::field::random::Random;
use staircase_polynomials::System;
use staircase_runtime::{Evidence, Result};

/// How to compute a basis.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BasisOptions {
    /// The seed of every random choice. The bound behind `Evidence::Checked` holds for a seed
    /// that is drawn at random, as the default is.
    pub seed: u64,
    /// End in `Evidence::Proved` or in an error.
    pub certify: bool,
    /// Leave the pairs and inputs of higher degree unreduced.
    pub max_degree: Option<u64>,
}

impl BasisOptions {
    #[doc(hidden)]
    pub fn new(seed: u64, certify: bool) -> Self {
        Self { seed, certify, max_degree: None }
    }
}

impl Default for BasisOptions {
    fn default() -> Self {
        Self::new(Random::fresh_seed(), false)
    }
}

/// A reduced Gröbner basis.
#[derive(Clone, Debug)]
pub struct Basis {
    /// Monic, by increasing leading monomial.
    pub polynomials: System,
    pub evidence: Evidence,
    /// Work was left at `max_degree`, so this may not be the whole basis.
    pub partial: bool,
}

/// Which elements of a basis are wanted.
#[derive(Clone, Copy, Debug, Default)]
pub struct Subset {
    /// Those free of the first `eliminated` variables, under an order that eliminates them.
    pub eliminated: usize,
    /// Only minimal generators of those, which are homogeneous. Over Q they cannot be certified.
    pub minimal: bool,
}

impl Subset {
    pub fn without(eliminated: usize) -> Self {
        Self { eliminated, minimal: false }
    }
}

/// Takes the elements of a basis a few at a time, perhaps before the basis has passed its check.
pub trait Printer: Send {
    /// Starts a basis, in place of any that was begun. `outline` has its ring and its monomials.
    fn begin(&mut self, outline: &System, evidence: Evidence, partial: bool) -> Result<()>;
    /// Each element is its monomials, and the coefficients of all but the first.
    fn print(&mut self, elements: &[(Vec<u32>, Vec<Spelled>)]) -> Result<()>;
    /// Modulo a prime, each is its monomials, whose numbers decrease, and all their coefficients.
    fn print_residues(&mut self, elements: &[(Vec<u32>, Vec<u64>)]) -> Result<()>;
}
