//! A Sage script.

use super::names::{Names, is_identifier, is_listed};
use super::{Document, LongSum, Notation, Speller, WriteOptions, comments};
use staircase_arithmetic::symbolic::Ground;
use staircase_polynomials::joined;
use staircase_polynomials::{Order, Ring, System};

/// Python's keywords, and what the script or Sage's preparser calls.
const RESERVED: &str = "False None True and as assert async await break class continue def del \
    elif else except finally for from global if import in is lambda nonlocal not or pass raise \
    return try while with yield GF Integer PolynomialRing QQ TermOrder ZZ matrix sum vector";
/// What the declaration of a field with symbols calls.
const RESERVED_BY_FIELDS: &str = "FractionField NumberField polygen";

/// Python's compiler recurses once for each factor, and gives up near 3,000.
const MOST_FACTORS: usize = 256;

pub(super) const NOTATION: Notation = Notation {
    long_sum: Some(LongSum { open: "sum([", between: ",\n    ", close: "])" }),
    most_factors: MOST_FACTORS,
    ..Notation::INDENTED
};

pub(super) fn names(ring: &Ring) -> Names {
    let more = if ring.field.symbols().is_empty() { "" } else { RESERVED_BY_FIELDS };
    let is_reserved = |name: &str| is_listed(name, RESERVED) || is_listed(name, more);
    Names::new(ring, "_", |name| is_identifier(name) && !is_reserved(name))
}

/// The lines that declare the field, and what stands for it after them.
pub(super) fn field(field: &Ground, names: &mut Names) -> (String, String) {
    let p = field.characteristic();
    let prime = if p.bits() == 0 { "QQ".into() } else { format!("GF({p})") };
    if names.symbols.is_empty() {
        return (String::new(), prime);
    }
    let (name, symbols) = (names.fresh("K"), names.symbols.join(","));
    let Some(modulus) = field.modulus() else {
        let value = format!("FractionField(PolynomialRing({prime}, '{symbols}'))");
        return (format!("{name}.<{symbols}> = {value}\n"), name);
    };
    let text = Speller::new(field, &names.symbols, NOTATION).polynomial_text(modulus);
    let value = match p.bits() {
        0 => format!("NumberField({text})"),
        _ => format!("GF({p}^{}, modulus={text})", modulus.degree(0)),
    };
    (format!("{symbols} = polygen({prime}, '{symbols}')\n{name}.<{symbols}> = {value}\n"), name)
}

pub(super) fn document(system: &System, options: &WriteOptions) -> Document {
    let mut names = names(&system.ring);
    let ring = names.fresh("R");
    let (declaration, field) = field(&system.ring.field, &mut names);
    let (list, closing) = match system.rank {
        None => (format!("{} = {ring}.ideal([", names.fresh("I")), "\n])\n"),
        Some(_) => {
            let (module, row) = (names.fresh("M"), names.fresh("row"));
            (format!("{module} = [vector({ring}, {row}) for {row} in ["), "\n]]\n")
        }
    };
    // Giving the count makes even a ring in one variable multivariate, with an order.
    let opening = format!(
        "{}{declaration}{ring}.<{}> = PolynomialRing({field}, {}, order={})\n{list}\n",
        comments("#", system, &names, options),
        names.variables.join(","),
        names.variables.len(),
        order(&system.ring.order, names.variables.len()),
    );
    Document { opening, names, notation: NOTATION, closing: closing.into() }
}

fn order(order: &Order, variables: usize) -> String {
    match order {
        Order::Grevlex => "'degrevlex'".into(),
        Order::Grlex => "'deglex'".into(),
        Order::Lex => "'lex'".into(),
        Order::Block(sizes) => {
            joined(sizes.iter().map(|size| format!("TermOrder('degrevlex', {size})")), " + ")
        }
        Order::LocalGrevlex => "'negdegrevlex'".into(),
        Order::LocalLex => "'neglex'".into(),
        Order::LocalGrlex => "'negdeglex'".into(),
        _ => matrix(&order.rows(variables)),
    }
}

fn matrix(rows: &[Vec<i64>]) -> String {
    format!("TermOrder(matrix(ZZ, {:?}))", Order::deciding_rows(rows))
}
