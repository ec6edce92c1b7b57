//! The linear algebra of an F4 round. It knows columns and coefficients, and no monomials.

mod echelon;
mod exact;
mod matrix;
mod method;
mod reduce;
mod share;
mod sweep;
mod thin;

pub(crate) use exact::ExactShare;
pub(crate) use matrix::{ElementId, Matrix, Row, Source, SparseRow};
pub(crate) use method::Strategy;
pub(crate) use share::{Reduction, Values};
