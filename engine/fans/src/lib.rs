//! Polyhedral structure on ideals: Gröbner fans, and splines on a complex.
//!
//! `marked` has one cone of a fan and the step across its boundary. `fan` lists all the cones, and `walk`
//! those on a line. `complex` reads a polyhedral complex, and `spline` has the module of its splines.

mod complex;
mod fan;
mod marked;
mod spline;
#[cfg(test)]
mod tests;
mod walk;

pub use complex::Complex;
pub use fan::{Cones, fan};
pub use spline::{Splines, splines};
pub use walk::walk;

use staircase_polytopes::search::Subtrees;
use staircase_runtime::task::{Catalogue, Kind, Twin};

pub static TASKS: Catalogue = Catalogue {
    own: &[Kind::of::<Subtrees<fan::Fan>>(), Kind::of::<Twin<Subtrees<fan::Fan>>>()],
    used: &[&staircase_ideals::TASKS],
};
