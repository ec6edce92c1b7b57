//! Singular files that declare one ring and one ideal or module.

mod declaration;
mod ordering;
mod statements;

pub(super) use declaration::ring;
