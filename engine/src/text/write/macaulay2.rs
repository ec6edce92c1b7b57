//! A Macaulay2 script.

use super::names::{Names, is_identifier, is_listed, is_word};
use super::{Document, Notation, WriteOptions, comments};
use crate::text::order::joined;
use crate::{ModuleOrder, Order, System};

const RESERVED: &str = "CC GF HH OO QQ RR ZZ LU do gb id if ii in of on oo or pi to Gamma atan2 \
                        expm1 log1p Macaulay2Doc";

pub(super) fn document(system: &System, options: &WriteOptions) -> Document {
    // An underscore is an operator, and `o1` holds the first output.
    let is_output = |name: &str| name.strip_prefix('o').is_some_and(|n| n.parse::<u32>().is_ok());
    let mut names = Names::new(&system.ring.variables, "", |name| {
        is_identifier(name)
            && !(name.contains('_') || is_word(name) || is_output(name))
            && !is_listed(name, RESERVED)
    });
    let ring = names.fresh("R");
    let field = match system.ring.characteristic {
        0 => "QQ".into(),
        p => format!("ZZ/{p}"),
    };
    let (list, closing) = match system.rank {
        None => (format!("{} = ideal matrix({ring}, {{{{", names.fresh("I")), "\n}});\n"),
        Some(_) => (format!("{} = image matrix({ring}, transpose {{", names.fresh("M")), "\n});\n"),
    };
    let opening = format!(
        "{}{ring} = {field}[{}, MonomialOrder => {{{}}}{}];\n{list}\n",
        comments("--", system, &names.variables, options),
        names.variables.join(", "),
        order(system),
        if system.ring.order.is_local() { ", Global => false" } else { "" },
    );
    let notation = Notation { vector: ["{", "}"], ..Notation::INDENTED };
    Document { opening, names: names.variables, notation, closing: closing.into() }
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
    match system.rank.map(|_| system.ring.module_order) {
        Some(ModuleOrder::Pot) => parts.insert(0, "Position => Down".into()),
        Some(ModuleOrder::Top) => parts.push("Position => Down".into()),
        None => {}
    }
    parts.join(", ")
}
