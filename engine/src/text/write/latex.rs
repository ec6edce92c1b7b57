//! An `align*` environment, for the amsmath package.

use super::names::{Names, identifier, is_greek, is_identifier, is_listed};
use super::{Document, Notation, WriteOptions, comments};
use crate::System;
use rustc_hash::FxHashSet;

const CAPITALS: &str = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega";

pub(super) fn document(system: &System, options: &WriteOptions) -> Document {
    let ring = &system.ring;
    let spelled = Names::new(&ring.variables, "_", is_identifier).variables;
    // `x1` and `x_1` would look alike, so only the first gets the subscript.
    let mut used = FxHashSet::default();
    let name = |(given, spelled): (&String, &String)| {
        let typeset = typeset(given).filter(|typeset| used.insert(typeset.clone()));
        typeset.unwrap_or_else(|| format!("\\mathtt{{{}}}", spelled.replace('_', "\\_")))
    };
    let names: Vec<_> = ring.variables.iter().zip(&spelled).map(name).collect();
    let opening = format!(
        "{}% Characteristic {}, order {}, variables {}.\n\\begin{{align*}}\n",
        comments("%", system, &names, options),
        ring.characteristic,
        ring.order,
        names.join(" > "),
    );
    let notation = Notation {
        times: " ",
        power: ["^{", "}"],
        fraction: ["\\frac{", "}{", "}"],
        vector: ["\\left[", "\\right]"],
        element: ["  & ", ""],
        separator: ", \\\\\n",
    };
    Document { opening, names, notation, closing: "\n\\end{align*}\n".into() }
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
