//! Coefficient fields, and results over those that have *symbols*: the generator of an extension,
//! or parameters.
//!
//! - `polynomial` is Z[symbols], with its long `product`. `ground` describes a field, and `fraction` has its elements, which
//!   `extension` and `gcd` bring into their canonical form.
//! - `place` maps such a field to a finite one.
//! - `black_box` is a computation that is only ever run at places, and `recovery` finds its result
//!   from them: by `conjugates` over a number field, and by `interpolation` along `lines` of
//!   `probes` with parameters, for which `skeleton` learns the degrees.

mod black_box;
mod conjugates;
mod extension;
mod fraction;
mod gcd;
mod ground;
mod interpolation;
mod lines;
mod place;
mod polynomial;
mod probes;
mod product;
mod recovery;
mod skeleton;
#[cfg(test)]
mod tests;

pub use black_box::BlackBox;
pub use fraction::Fraction;
pub use ground::{Ground, Kind};
pub use place::Place;
pub use polynomial::{Degrees, Symbolic};
pub use product::{PackedTerms, sum_of_products};
pub use recovery::{kinds, recover};
