//! The text and JSON formats, which keep the user's names.

use super::{Document, Names, Notation, Speller, WriteOptions, condition_comments, conditions};
use staircase_arithmetic::symbolic::Ground;
use staircase_polynomials::{System, joined};

pub(super) fn text(system: &System, options: &WriteOptions) -> Document {
    let names = Names::unchanged(&system.ring);
    let opening = format!("{}\n{}\n", names.variables.join(","), system.ring.field);
    // Last, so that the polynomials start on the third line of every result.
    let closing = format!("\n{}", condition_comments("#", &system.ring, &names, options));
    Document { opening, names, notation: Notation::PLAIN, closing }
}

/// No name holds a quote, a backslash or a control character, so nothing needs an escape.
pub(super) fn json(system: &System, options: &WriteOptions) -> Document {
    let names = Names::unchanged(&system.ring);
    let mut opening = format!("{{\n  \"variables\": {},\n", strings(&names.variables));
    opening += &json_field(&system.ring.field);
    if let Some(evidence) = options.evidence {
        opening += &format!("  \"evidence\": \"{evidence}\",\n");
    }
    if let Some(degree) = options.partial_at_degree {
        opening += &format!("  \"partial\": true,\n  \"max_degree\": {degree},\n");
    }
    if let Some(conditions) = conditions(&system.ring, &names, options) {
        opening += &format!("  \"conditions\": {},\n", strings(&conditions));
    }
    opening += "  \"polynomials\": [\n";
    let notation = Notation { element: ["    \"", "\""], ..Notation::PLAIN };
    Document { opening, names, notation, closing: "\n  ]\n}\n".into() }
}

/// The lines of a JSON object that name a field, each with its comma.
pub fn json_field(field: &Ground) -> String {
    let symbols = match (field.modulus(), field.symbols()) {
        (Some(modulus), symbols) => {
            let text = Speller::new(field, symbols, Notation::PLAIN).polynomial_text(modulus);
            format!("  \"extension\": \"{text}\",\n")
        }
        (None, []) => String::new(),
        (None, symbols) => format!("  \"parameters\": {},\n", strings(symbols)),
    };
    format!("  \"characteristic\": {},\n{symbols}", field.characteristic())
}

fn strings(texts: &[String]) -> String {
    format!("[{}]", joined(texts.iter().map(|text| format!("\"{text}\"")), ", "))
}
