//! The linear algebra of an F4 round, and of square matrices. It knows columns and coefficients,
//! and no monomials.

pub(crate) mod dense;
mod dense_echelon;
mod echelon;
mod exact;
mod functional;
mod matrix;
mod method;
mod prune;
mod reduce;
mod search;
mod share;
mod sweep;
mod tail;
#[cfg(test)]
mod tests;
mod thin;
mod values;
mod wire;

pub(crate) use exact::{ExactMatrix, ExactShare};
pub(crate) use matrix::{ElementId, Matrix, Row, Source, SparseRow};
pub(crate) use method::Strategy;
pub(crate) use share::{Reduction, SweepShare, ThinShare};
pub(crate) use tail::Tail;
pub(crate) use values::Values;
