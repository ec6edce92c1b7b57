//! The quotient by a zero-dimensional ideal, as a vector space over a finite field.
//!
//! `staircase` lists the standard monomials, which are its basis. `multiplication` has its elements
//! and multiplication matrices, and `table` their supports, for replays at other primes. `algebra`
//! obtains them as normal forms from a finished F4 run. `wiedemann`, with `block_wiedemann`, finds
//! minimal polynomials and rational univariate representations, and `fglm` changes the order.
//! `stepping` computes their sequences, and `krylov` makes tasks of that.

mod algebra;
mod block_wiedemann;
mod fglm;
mod krylov;
mod multiplication;
mod staircase;
mod stepping;
mod table;
mod wiedemann;

pub use algebra::{Algebra, combination, linear_form};
pub(crate) use fglm::{FglmBasis, change_order};
pub(crate) use krylov::Krylov;
pub use multiplication::{MultiplicationMatrix, NormalForm};
pub use staircase::Staircase;
pub use table::NormalFormSupports;
pub use wiedemann::UnivariateRepresentation;
