//! Lattice polytopes, in exact integers.
//!
//! `int` has the integers, `lattice` their linear algebra, `simplex` linear programs, and `cone` the
//! double description method. On those, `hull` finds a polytope, and `ehrhart` counts its lattice
//! points, with `barvinok` for large simplices. `mixed` has mixed cells and volumes, and `content`
//! the lattice points of a mixed subdivision. `search` cuts the search of a tree into tasks.

mod barvinok;
mod cone;
mod content;
mod ehrhart;
mod hull;
mod int;
pub mod lattice;
mod mixed;
pub mod search;
mod simplex;
#[cfg(test)]
mod tests;

pub use cone::Cone;
pub use content::{Content, row_contents};
pub use ehrhart::Ehrhart;
pub use fixedbitset::FixedBitSet;
pub use hull::Polytope;
pub use int::{Int, Row, row};
pub use mixed::{Cell, MixedVolume, Subdivision, Support, mixed_cells, mixed_volume};
pub use simplex::Simplex;

use search::Subtrees;
use staircase_runtime::task::{Catalogue, Kind, Twin};

pub static TASKS: Catalogue = Catalogue {
    own: &[
        Kind::of::<Subtrees<mixed::Regeneration>>(),
        Kind::of::<Twin<Subtrees<mixed::Regeneration>>>(),
        Kind::of::<Subtrees<ehrhart::Triangulation>>(),
        Kind::of::<Twin<Subtrees<ehrhart::Triangulation>>>(),
    ],
    used: &[],
};
