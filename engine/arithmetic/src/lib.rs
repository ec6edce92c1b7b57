//! Coefficients, square matrices, and polynomials with their factors. This crate has no monomial orders.
//!
//! [`field`] has scalar arithmetic, and [`kernel`] has the vectorised arithmetic of finite fields on
//! which [`dense`] and [`univariate`] are built. [`lift`] recovers integers and fractions from
//! residues, and [`decimal`] cancels them and finds their digits. [`numeric`] isolates and refines
//! the roots of integer polynomials. [`symbolic`] has the coefficient fields that have symbols, and
//! [`multivariate`] the gcds and factors over them all.

pub mod decimal;
pub mod dense;
pub mod field;
pub mod kernel;
pub mod lift;
pub mod multivariate;
pub mod numeric;
pub mod symbolic;
pub mod univariate;

use lift::{Printing, Recombination, Reconstruction};
use numeric::{Residuals, Subdivision};
use staircase_runtime::task::{Catalogue, Kind, Twin};

/// The tasks of this crate, for a worker to decode.
pub static TASKS: Catalogue = Catalogue {
    own: &[
        Kind::of::<Reconstruction<false>>(),
        Kind::of::<Reconstruction<true>>(),
        Kind::of::<Printing>(),
        Kind::of::<Recombination>(),
        Kind::of::<Subdivision>(),
        Kind::of::<Twin<Subdivision>>(),
        Kind::of::<Residuals>(),
        Kind::of::<Twin<Residuals>>(),
    ],
    used: &[],
};
