//! Systems to text.

mod format;
mod latex;
mod macaulay2;
mod maple;
mod monic;
mod names;
mod native;
mod numbers;
pub mod paragraphs;
mod polynomials;
mod sage;
mod singular;
mod spelling;

pub use format::Format;
pub use monic::MonicWriter;
use polynomials::{LongSum, Notation, write_list};
pub(crate) use spelling::Spelling;
use staircase_polynomials::System;
use staircase_runtime::{Context, Evidence};
use std::io;

/// The format of a result, and what is to be said about it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The syntax to write.
    pub format: Format,
    /// How far the result can be trusted. The text format has no place for it.
    pub evidence: Option<Evidence>,
    /// The degree at which a partial basis stopped. The text format has no place for it.
    pub partial_at_degree: Option<u64>,
    /// Lends its kernel, and its workers, to the conversion of long numbers. The text does not
    /// depend on it.
    pub context: Option<Context>,
}

/// What a format puts around the polynomials, and how it spells them.
struct Document {
    opening: String,
    names: Vec<String>,
    notation: Notation,
    closing: String,
}

impl Document {
    /// `None` for LaTeX, whose layout depends on all the polynomials.
    fn new(system: &System, options: &WriteOptions) -> Option<Self> {
        Some(match options.format {
            Format::Text => native::text(system),
            Format::Json => native::json(system, options),
            Format::Singular => singular::document(system, options),
            Format::Macaulay2 => macaulay2::document(system, options),
            Format::Sage => sage::document(system, options),
            Format::Maple => maple::document(system, options),
            Format::Latex => return None,
        })
    }
}

/// Writes the system, using the current rayon pool. `out` gets many small writes, so it
/// should be buffered.
pub fn write(system: &System, out: &mut dyn io::Write, options: &WriteOptions) -> io::Result<()> {
    let Some(document) = Document::new(system, options) else {
        return latex::write(system, options, out);
    };
    out.write_all(document.opening.as_bytes())?;
    write_list(system, &document.names, &document.notation, options.context.as_ref(), out)?;
    out.write_all(document.closing.as_bytes())
}

/// The JSON form, up to the first polynomial.
pub fn json_opening(system: &System, options: &WriteOptions) -> String {
    native::json(system, options).opening
}

/// The text format: the header, then one polynomial a line.
pub fn to_text(system: &System) -> String {
    let mut text = Vec::new();
    // Writing to a vector cannot fail.
    let _ = write(system, &mut text, &WriteOptions::default());
    String::from_utf8_lossy(&text).into()
}

/// The comment lines that open a script, each after `mark`.
fn comments(mark: &str, system: &System, names: &[String], options: &WriteOptions) -> String {
    let ring = &system.ring;
    let mut lines = Vec::new();
    lines.extend(options.partial_at_degree.map(|degree| {
        format!("Partial basis: stopped at degree {degree}, so it may not be a Groebner basis.")
    }));
    lines.extend(options.evidence.map(|evidence| format!("Evidence: {evidence}.")));
    lines.extend(system.rank.map(|_| {
        let largest = if ring.module_order.is_last_largest() { "last" } else { "first" };
        format!("Module order: {}, with the {largest} component largest.", ring.module_order)
    }));
    let renamed = ring.variables.iter().zip(names).filter(|(old, new)| old != new);
    lines.extend(renamed.map(|(old, new)| format!("The variable {old} is written {new} here.")));
    lines.iter().map(|line| format!("{mark} {line}\n")).collect()
}

#[cfg(test)]
mod tests;
