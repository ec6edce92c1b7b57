//! A Macaulay2 script.

use super::names::{Names, is_identifier, is_listed, is_word};
use super::{Document, LongSum, Notation, Speller, WriteOptions, comments};
use staircase_arithmetic::symbolic::Ground;
use staircase_polynomials::joined;
use staircase_polynomials::{Order, Ring, System};

/// The built-in names that are neither words nor of the shape of `ii` or `GF`.
const RESERVED: &str = "Up chi do gb id if in of on or pi to zeta";

/// Macaulay2 refuses a built-in name as a variable, and each release has more of them.
fn is_legal(name: &str) -> bool {
    // `o1` holds the first output.
    let is_output = name.strip_prefix('o').is_some_and(|n| n.parse::<u32>().is_ok());
    // Constants and rings have doubled letters or two capitals.
    let is_constant = matches!(name.as_bytes(), [a, b] if a == b)
        || matches!(name.as_bytes(), [b'A'..=b'Z', b'A'..=b'Z']);
    // An underscore is an operator.
    is_identifier(name)
        && !(name.contains('_') || is_word(name) || is_output || is_constant)
        && !is_listed(name, RESERVED)
}

pub(super) const NOTATION: Notation = Notation {
    vector: ["{", "}"],
    long_sum: Some(LongSum { open: "sum {", between: ",\n    ", close: "}" }),
    ..Notation::INDENTED
};

pub(super) fn names(ring: &Ring) -> Names {
    Names::new(ring, "", is_legal)
}

/// The lines that declare the field, and what stands for it after them.
pub(super) fn field(field: &Ground, names: &mut Names) -> (String, String) {
    let prime = match field.characteristic() {
        p if p.bits() == 0 => "QQ".into(),
        p => format!("ZZ/{p}"),
    };
    if names.symbols.is_empty() {
        return (String::new(), prime);
    }
    let (name, ring) = (names.fresh("K"), format!("{prime}[{}]", names.symbols.join(", ")));
    let value = match field.modulus() {
        // Not `GF`, which looks for a primitive element and may rewrite the field in terms of that.
        Some(modulus) => {
            let modulus = Speller::new(field, &names.symbols, NOTATION).polynomial_text(modulus);
            format!("toField({ring}/({modulus}))")
        }
        None => format!("frac({ring})"),
    };
    (format!("{name} = {value};\n"), name)
}

pub(super) fn document(system: &System, options: &WriteOptions) -> Document {
    let mut names = names(&system.ring);
    let ring = names.fresh("R");
    let (declaration, field) = field(&system.ring.field, &mut names);
    let (list, closing) = match system.rank {
        None => (format!("{} = ideal matrix({ring}, {{{{", names.fresh("I")), "\n}});\n"),
        Some(_) => (format!("{} = image matrix({ring}, transpose {{", names.fresh("M")), "\n});\n"),
    };
    let opening = format!(
        "{}{declaration}{ring} = {field}[{}, MonomialOrder => {{{}}}{}];\n{list}\n",
        comments("--", system, &names, options),
        names.variables.join(", "),
        order(system),
        if system.ring.order.is_local() { ", Global => false" } else { "" },
    );
    Document { opening, names, notation: NOTATION, closing: closing.into() }
}

fn order(system: &System) -> String {
    let count = system.ring.variables.len();
    let weights = |list: String| format!("Weights => {{{list}}}");
    let (lex, grevlex) = (format!("Lex => {count}"), |size: &usize| format!("GRevLex => {size}"));
    let mut parts = match &system.ring.order {
        Order::Grevlex => vec![grevlex(&count)],
        Order::Grlex => vec![weights(joined(vec![1; count], ",")), lex],
        Order::Lex => vec![lex],
        Order::Weights(list) => vec![weights(joined(list, ",")), grevlex(&count)],
        Order::Block(sizes) => sizes.iter().map(grevlex).collect(),
        by_rows => {
            by_rows.rows(count).iter().map(|row| weights(joined(row, ","))).chain([lex]).collect()
        }
    };
    if system.rank.is_some() {
        let order = system.ring.module_order;
        let position = if order.is_last_largest() { "Position => Up" } else { "Position => Down" };
        parts.insert(if order.is_position_first() { 0 } else { parts.len() }, position.into());
    }
    parts.join(", ")
}
