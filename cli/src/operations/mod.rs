//! The computing commands. Each file registers its own `Operation`, so a new one needs only its
//! line here.

mod algebra;
mod code;
mod combine;
mod decompose;
mod det;
mod discriminant;
mod eliminate;
mod equal;
mod fan;
mod gb;
mod geometry;
mod hilbert;
mod invariants;
mod matrix;
mod member;
mod milnor;
mod module;
mod poly;
mod polytope;
mod radical;
mod reduce;
mod resolve;
mod resultant;
mod solve;
mod spline;
mod syzygies;
mod toric;
mod verify;
