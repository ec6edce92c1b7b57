//! The linear algebra of an F4 round. It knows columns and coefficients, and no monomials.
//!
//! A matrix has two kinds of row. A *reducer* is the one row chosen to lead at a *pivot* column;
//! the other columns are *free*. An *S-row* (S-polynomial row) is a row to be reduced: half of an
//! S-pair, an input polynomial, or a polynomial whose normal form is wanted. As in Faugère and
//! Lachartre, "Parallel Gaussian elimination for Gröbner bases computations in finite fields"
//! (2010), the S-rows are reduced by the reducers, and the remainders are then put in echelon form.
//!
//! S-rows are reduced either by a *sweep*, which takes a block of `F::ROWS` rows in the vector
//! lanes, or on the *sparse path*, one row at a time. `F` is the coefficient arithmetic, modulo one
//! prime or a batch of primes at once. The primes of a batch *disagree* when a remainder's leading
//! coefficient is zero modulo some of them only.
//!
//! The files form layers. Each uses only earlier layers, and files before it in its own.
//!
//! 1. `row`, `tail_values`, `basis_values`: rows, and their coefficients.
//! 2. `plan`, `matrix`, `wire`, `prune`: a matrix without its coefficients.
//! 3. `accumulator`, `deferred`, `weights`: arithmetic on single rows.
//! 4. `panel`, `elimination`, `echelon_rows`: dense rows, in parts that tasks can take.
//! 5. `sparse_echelon`, `dense_echelon`, `echelon`: the echelon form of the remainders.
//! 6. `modular_matrix`: a matrix with its coefficients.
//! 7. `sweep`, `sparse`, `functional`: the three passes over such a matrix.
//! 8. `shape`, `top_degree`, `exact`: the cost model, a choice of S-rows, and reduction over Q.

mod accumulator;
mod basis_values;
mod deferred;
mod dense_echelon;
mod echelon;
mod echelon_rows;
mod elimination;
mod exact;
mod functional;
mod matrix;
mod modular_matrix;
mod panel;
mod plan;
mod prune;
mod row;
mod shape;
mod sparse;
mod sparse_echelon;
mod sweep;
mod tail_values;
#[cfg(test)]
mod tests;
mod top_degree;
pub(crate) mod weights;
mod wire;

pub(crate) use basis_values::BasisValues;
pub(crate) use echelon::{Echelon, Reduced};
pub(crate) use echelon_rows::{EchelonRows, Pattern, spread};
pub(crate) use elimination::Elimination;
pub(crate) use exact::{ExactMatrix, ExactTask};
pub(crate) use matrix::Matrix;
pub(crate) use modular_matrix::ModularMatrix;
pub(crate) use plan::{Method, product_nanoseconds};
pub(crate) use row::{ElementId, MatrixRow, SPolynomialRow, SparseRow};
pub(crate) use shape::{SPARSE_BLOCK_WORK, Shape};
pub(crate) use tail_values::TailValues;
