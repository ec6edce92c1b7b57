//! Linear codes over finite fields: their parameters, encoding and decoding.
//!
//! `definition` reads a code, with the field elements of `symbols`. `code` builds it with the `matrices` of
//! its field. `distance` finds the minimum distance. The decoders are `syndromes`, `reed_solomon`, and
//! `sakata` on the `domain` of an evaluation code. `patterns` lists the errors of small weight.

mod code;
mod definition;
mod distance;
mod domain;
mod matrices;
mod patterns;
mod reed_solomon;
mod sakata;
mod symbols;
mod syndromes;
#[cfg(test)]
mod tests;

pub use code::{Answer, Info, Question, Word};
pub use definition::Definition;

use staircase_runtime::task::{Catalogue, Kind, Twin};

pub static TASKS: Catalogue = Catalogue {
    own: &[Kind::of::<distance::Enumeration>(), Kind::of::<Twin<distance::Enumeration>>()],
    used: &[&staircase_ideals::TASKS],
};
