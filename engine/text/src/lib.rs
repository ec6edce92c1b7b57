//! Reading and writing systems.

mod decimal;
mod read;
mod write;

pub use read::{Cell, Document, Input, ReadOptions, find_variables, number, parse, read_system};
pub use write::{
    FieldScript, Format, PackedWriter, WriteOptions, element_text, json_field, json_opening,
    paragraphs, require_field, to_text, write, write_polynomials,
};

use staircase_runtime::task::{Catalogue, Kind};
use write::Spelling;

pub static TASKS: Catalogue = Catalogue { own: &[Kind::of::<Spelling>()], used: &[] };

/// `to_text` as a method, which reads better in the tests.
#[cfg(test)]
trait ToText {
    fn text(&self) -> String;
}

#[cfg(test)]
impl ToText for staircase_polynomials::System {
    fn text(&self) -> String {
        to_text(self)
    }
}
