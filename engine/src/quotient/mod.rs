//! The quotient by an ideal with finitely many solutions, as a vector space modulo one prime.

mod algebra;
mod block_wiedemann;
mod fglm;
mod multiplication;
mod staircase;
mod table;
mod wiedemann;

pub(crate) use algebra::{Algebra, linear_form};
pub(crate) use fglm::{Relations, change_order};
pub(crate) use multiplication::{Multiplication, Row};
pub(crate) use staircase::Staircase;
pub(crate) use table::Table;
pub(crate) use wiedemann::Cyclic;
