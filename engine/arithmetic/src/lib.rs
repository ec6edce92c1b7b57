//! Numbers, square matrices and polynomials in one variable. This crate has no monomials.
//!
//! [`field`] has scalar arithmetic, and [`kernel`] has the vectorised arithmetic modulo primes on
//! which [`dense`] and [`univariate`] are built. [`lift`] recovers integers and fractions from
//! residues, and [`decimal`] cancels them and finds their digits. [`numeric`] isolates and refines
//! the roots of integer polynomials.

pub mod decimal;
pub mod dense;
pub mod field;
pub mod kernel;
pub mod lift;
pub mod numeric;
pub mod univariate;

use lift::{Recombination, Reconstruction};
use numeric::{Residuals, Subdivision};
use staircase_runtime::task::{Catalogue, Kind, Twin};

/// The tasks of this crate, for a worker to decode.
pub static TASKS: Catalogue = Catalogue {
    own: &[
        Kind::of::<Reconstruction<false>>(),
        Kind::of::<Reconstruction<true>>(),
        Kind::of::<Recombination>(),
        Kind::of::<Subdivision>(),
        Kind::of::<Twin<Subdivision>>(),
        Kind::of::<Residuals>(),
        Kind::of::<Twin<Residuals>>(),
    ],
    used: &[],
};
