//! Systems to text.

mod elements;
mod field;
mod format;
mod latex;
mod macaulay2;
mod maple;
mod names;
mod native;
mod notation;
mod numbers;
mod packed;
pub mod paragraphs;
mod polynomials;
mod sage;
mod singular;
mod spelling;

use elements::Speller;
pub use field::{FieldScript, element_text, require_field};
pub use format::Format;
use names::Names;
pub use native::json_field;
use notation::{LongSum, Notation};
pub use packed::PackedWriter;
use polynomials::write_list;
pub(crate) use spelling::Spelling;
use staircase_arithmetic::symbolic::Symbolic;
use staircase_polynomials::{Ring, System};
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
    /// Polynomials in the parameters. Where none vanishes, the basis specialises.
    #[doc(hidden)]
    pub conditions: Option<Vec<Symbolic>>,
}

/// What a format puts around the polynomials, and how it spells them.
struct Document {
    opening: String,
    names: Names,
    notation: Notation,
    closing: String,
}

impl Document {
    /// `None` for LaTeX, whose layout depends on all the polynomials.
    fn new(system: &System, options: &WriteOptions) -> io::Result<Option<Self>> {
        require_field(options.format, &system.ring.field).map_err(io::Error::other)?;
        Ok(Some(match options.format {
            Format::Text => native::text(system, options),
            Format::Json => native::json(system, options),
            Format::Singular => singular::document(system, options).map_err(io::Error::other)?,
            Format::Macaulay2 => macaulay2::document(system, options),
            Format::Sage => sage::document(system, options),
            Format::Maple => maple::document(system, options),
            Format::Latex => return Ok(None),
        }))
    }
}

/// Writes the system, using the current rayon pool. `out` gets many small writes, so it
/// should be buffered.
pub fn write(system: &System, out: &mut dyn io::Write, options: &WriteOptions) -> io::Result<()> {
    let Some(document) = Document::new(system, options)? else {
        return latex::write(system, options, out);
    };
    out.write_all(document.opening.as_bytes())?;
    write_list(system, &document.names, &document.notation, options.context.as_ref(), out)?;
    out.write_all(document.closing.as_bytes())
}

/// The polynomials as the text format has them, without its header, or as JSON strings with commas
/// between them.
pub fn write_polynomials(
    system: &System,
    as_json: bool,
    out: &mut dyn io::Write,
) -> io::Result<()> {
    let quoted = Notation { separator: ",", element: ["\"", "\""], ..Notation::PLAIN };
    let notation = if as_json { quoted } else { Notation::PLAIN };
    write_list(system, &Names::unchanged(&system.ring), &notation, None, out)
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
fn comments(mark: &str, system: &System, names: &Names, options: &WriteOptions) -> String {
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
    lines.extend(renamings("variable", &ring.variables, &names.variables));
    lines.extend(renamings("symbol", ring.field.symbols(), &names.symbols));
    let mut text: String = lines.iter().map(|line| format!("{mark} {line}\n")).collect();
    text += &condition_comments(mark, ring, names, options);
    text
}

fn renamings(what: &str, old: &[String], new: &[String]) -> Vec<String> {
    let renamed = old.iter().zip(new).filter(|(old, new)| old != new);
    renamed.map(|(old, new)| format!("The {what} {old} is written {new} here.")).collect()
}

fn conditions(ring: &Ring, names: &Names, options: &WriteOptions) -> Option<Vec<String>> {
    let notation = if options.format == Format::Latex { latex::NOTATION } else { Notation::PLAIN };
    let speller = Speller::new(&ring.field, &names.symbols, notation);
    Some(options.conditions.as_ref()?.iter().map(|f| speller.polynomial_text(f)).collect())
}

fn condition_comments(mark: &str, ring: &Ring, names: &Names, options: &WriteOptions) -> String {
    let Some(conditions) = conditions(ring, names, options) else { return String::new() };
    if conditions.is_empty() {
        return format!("{mark} The basis specialises at all values of the parameters.\n");
    }
    let lines = conditions.iter().map(|condition| match options.format {
        Format::Latex => {
            paragraphs::comment(mark, &format!("{} \\neq 0", condition.replace('+', " + ")))
        }
        _ => format!("{mark} {condition} != 0\n"),
    });
    format!("{mark} The basis specialises wherever:\n") + &lines.collect::<String>()
}

#[cfg(test)]
mod field_tests;
#[cfg(test)]
mod tests;
