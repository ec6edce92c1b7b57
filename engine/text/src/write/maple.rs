//! A Maple script.

use super::names::{Names, is_identifier, is_listed, is_word};
use super::{Document, Notation, Speller, WriteOptions, comments};
use staircase_arithmetic::symbolic::Ground;
use staircase_polynomials::joined;
use staircase_polynomials::{Order, Ring, System};

const RESERVED: &str = "D I O Ci Ei Im Li Pi Re Si by do fi gc if in is ln od op or to gamma";

pub(super) fn names(ring: &Ring) -> Names {
    Names::new(ring, "_", |name| {
        is_identifier(name) && !is_word(name) && !is_listed(name, RESERVED)
    })
}

/// What declares the symbols. Maple takes any name that is not a variable for a parameter.
pub(super) fn symbols(field: &Ground, names: &Names) -> String {
    match (field.modulus(), names.symbols.join(", ")) {
        (Some(modulus), name) => {
            let speller = Speller::new(field, &["_Z".into()], Notation::PLAIN);
            format!("alias({name} = RootOf({})):\n", speller.polynomial_text(modulus))
        }
        (None, all) if all.is_empty() => all,
        (None, all) => format!("# Parameters: {all}.\n"),
    }
}

pub(super) fn document(system: &System, options: &WriteOptions) -> Document {
    let mut names = names(&system.ring);
    let [list, variables, characteristic, term_order] =
        ["G", "X", "p", "T"].map(|s| names.fresh(s));
    let opening = format!(
        "{}{}{variables} := [{}]:\n{characteristic} := {}:\n{term_order} := {}:\n{list} := [\n",
        comments("#", system, &names, options),
        symbols(&system.ring.field, &names),
        names.variables.join(", "),
        system.ring.field.characteristic(),
        order(&system.ring.order, &names.variables),
    );
    let notation = Notation::INDENTED;
    Document { opening, names, notation, closing: "\n]:\n".into() }
}

fn order(order: &Order, mut names: &[String]) -> String {
    let all = names.join(", ");
    let matrix = |rows: &[Vec<i64>]| format!("'matrix'({:?}, [{all}])", Order::deciding_rows(rows));
    match order {
        Order::Grevlex => format!("tdeg({all})"),
        Order::Grlex => format!("grlex({all})"),
        Order::Lex => format!("plex({all})"),
        Order::Block(sizes) => {
            let blocks = sizes.iter().filter_map(|&size| names.split_off(..size));
            format!("prod({})", joined(blocks.map(|b| format!("tdeg({})", b.join(", "))), ", "))
        }
        _ => matrix(&order.rows(names.len())),
    }
}
