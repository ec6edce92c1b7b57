//! One function for each operation.
use crate::{Context, Result, System};
/// How far a result can be trusted. Displays as `proved` or `checked`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence { Proved, Checked }
impl std::fmt::Display for Evidence {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result { f.write_str(if *self == Self::Proved { "proved" } else { "checked" }) }
}
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BasisOptions { pub seed: u64, pub certify: bool, pub max_degree: Option<u64> }
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Basis { pub polynomials: System, pub evidence: Evidence, pub partial: bool }
pub fn groebner_basis(_: &System, _: &BasisOptions, _: &Context) -> Result<Basis> {
    Err(crate::Error::Failed("no engine".into()))
}
