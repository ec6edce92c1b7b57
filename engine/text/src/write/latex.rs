//! An `align*` environment for the amsmath package, or paragraphs if that would not fit a page.

use super::names::{Names, given, identifier, is_greek, is_identifier, is_listed};
use super::paragraphs::{self, AROUND, LINE_WIDTH, MOST_ROWS};
use super::{Notation, Speller, WriteOptions, comments, write_list};
use rustc_hash::FxHashSet;
use staircase_polynomials::{Ring, System};
use std::io::{self, Write};

const CAPITALS: &str = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega";

pub(super) const NOTATION: Notation = Notation {
    times: " ",
    power: ["^{", "}"],
    fraction: ["\\frac{", "}{", "}"],
    vector: ["\\left[", "\\right]"],
    ..Notation::PLAIN
};

pub(super) fn names(ring: &Ring) -> Names {
    let mut names = Names::new(ring, "_", is_identifier);
    // `x1` and `x_1` would look alike, so only the first gets the subscript.
    let mut used = FxHashSet::default();
    for (given, name) in given(ring).zip(names.variables.iter_mut().chain(&mut names.symbols)) {
        let typeset = typeset(given).filter(|typeset| used.insert(typeset.clone()));
        *name = typeset.unwrap_or_else(|| format!("\\mathtt{{{}}}", name.replace('_', "\\_")));
    }
    names
}

/// The field, in words and formulas for a comment.
pub(super) fn field(ring: &Ring, names: &Names) -> String {
    let (p, symbols) = (ring.field.characteristic(), names.symbols.join(", "));
    let prime = if p.bits() == 0 { "\\mathbb{Q}".into() } else { format!("\\mathbb{{F}}_{{{p}}}") };
    match ring.field.modulus() {
        Some(modulus) => {
            let text = Speller::new(&ring.field, &names.symbols, NOTATION).polynomial_text(modulus);
            format!("Field {prime}[{symbols}]/({})", text.replace('+', " + "))
        }
        None if symbols.is_empty() => format!("Characteristic {p}"),
        None => format!("Field {prime}({symbols})"),
    }
}

pub(super) fn write(
    system: &System,
    options: &WriteOptions,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (ring, names) = (&system.ring, names(&system.ring));
    let (order, variables) = (&ring.order, names.variables.join(" > "));
    let about = format!("{}, order {order}, variables {variables}.", field(ring, &names));
    out.write_all(comments("%", system, &names, options).as_bytes())?;
    out.write_all(paragraphs::comment("%", &about).as_bytes())?;
    let mut layout = Layout { out, line: Vec::new(), rows: Some(Vec::new()) };
    write_list(system, &names, &NOTATION, options.context.as_ref(), &mut layout)?;
    layout.finish()
}

/// Takes one formula a line, and chooses between a display and paragraphs.
struct Layout<'a> {
    out: &'a mut dyn Write,
    line: Vec<u8>,
    /// The formulas so far, which are held back for as long as they fit a display.
    rows: Option<Vec<String>>,
}

impl Layout<'_> {
    fn end_line(&mut self) -> io::Result<()> {
        let formula =
            String::from_utf8(std::mem::take(&mut self.line)).map_err(io::Error::other)?;
        if let Some(mut rows) = self.rows.take() {
            if rows.len() < MOST_ROWS && paragraphs::width(&formula) <= LINE_WIDTH {
                rows.push(formula);
                self.rows = Some(rows);
                return Ok(());
            }
            self.out.write_all(AROUND[0].as_bytes())?;
            rows.iter().try_for_each(|row| paragraphs::write(row, self.out))?;
        }
        paragraphs::write(&formula, self.out)
    }

    fn finish(mut self) -> io::Result<()> {
        self.end_line()?;
        let Some(rows) = self.rows else { return self.out.write_all(AROUND[1].as_bytes()) };
        writeln!(self.out, "\\begin{{align*}}\n  & {}\n\\end{{align*}}", rows.join(" \\\\\n  & "))
    }
}

impl Write for Layout<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for (index, part) in bytes.split(|&byte| byte == b'\n').enumerate() {
            if index > 0 {
                self.end_line()?;
            }
            self.line.extend_from_slice(part);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// A letter or word with its indices lowered: `α[1,2]` gives `\alpha_{1,2}`.
fn typeset(name: &str) -> Option<String> {
    let unprimed = name.trim_end_matches(['\'', '′']);
    let primes = "'".repeat(name[unprimed.len()..].chars().count());
    let spelled = identifier(unprimed, "_");
    let end = spelled.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(spelled.len());
    let (stem, indices) = spelled.split_at(end);
    if unprimed.chars().any(|c| !matches!(c, '\0'..='\u{7f}' | 'Α'..='ω' | '₀'..='₉')) {
        return None;
    }
    let mut text = match stem {
        _ if stem.len() == 1 => stem.to_owned(),
        _ if is_greek(stem) && stem != "omicron" || is_listed(stem, CAPITALS) => {
            format!("\\{stem}")
        }
        _ => format!("\\mathit{{{stem}}}"),
    };
    if !indices.is_empty() {
        text += &format!("_{{{}}}", indices.trim_start_matches('_').replace('_', ","));
    }
    Some(if primes.is_empty() { text } else { format!("{{{text}{primes}}}") })
}
