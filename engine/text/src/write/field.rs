//! A field and its elements in each format, for results that are not lists of polynomials.

use super::{Format, Names, Notation, Speller, latex, macaulay2, maple, paragraphs, renamings};
use super::{sage, singular};
use staircase_arithmetic::symbolic::{Fraction, Ground};
use staircase_polynomials::{ModuleOrder, Order, Ring};
use staircase_runtime::{Error, Result};

/// An element as a coefficient of the text format: `0`, `-1/2`, `(a+1)`.
pub fn element_text(field: &Ground, element: &Fraction) -> String {
    Speller::new(field, field.symbols(), Notation::PLAIN).element_text(element)
}

/// Refuses a field that the format's system does not have.
pub fn require_field(format: Format, field: &Ground) -> Result<()> {
    let (bits, has_symbols) = (field.characteristic().bits(), !field.symbols().is_empty());
    let lack = match format {
        Format::Singular if has_symbols && bits > singular::BITS_WITH_SYMBOLS => {
            "Singular has no extensions or parameters modulo a prime past 2^29"
        }
        Format::Macaulay2 if bits > 64 => "Macaulay2 has no field modulo a prime past 2^64",
        _ => return Ok(()),
    };
    Err(Error::Input(format!("{lack}; --format sage, maple, json and text can hold this field")))
}

/// What a script needs to list elements of a field as `solutions`.
pub struct FieldScript {
    /// Whole lines, after which the symbols have their meaning. In Singular they declare a ring.
    pub declaration: String,
    speller: Speller,
}

impl FieldScript {
    pub fn new(format: Format, field: &Ground) -> Result<Self> {
        // Elsewhere the elements of a prime field are written as integers, which any system has.
        if !field.symbols().is_empty() {
            require_field(format, field)?;
        }
        // As a variable, the script's own name for the list is kept from the symbols.
        let (variables, order) = (vec!["solutions".into()], Order::Grevlex);
        let ring =
            Ring { variables, field: field.clone(), order, module_order: ModuleOrder::default() };
        let (mark, notation, names, lines) = match format {
            Format::Text | Format::Json => {
                ("#", Notation::PLAIN, Names::unchanged(&ring), String::new())
            }
            Format::Singular => {
                let (mut names, [name, variable]) = singular::names(&ring, ["R", "x"]);
                names.variables = vec![variable];
                let lines = singular::ring(&name, field, &names, "dp");
                ("//", Notation::PLAIN, names, lines)
            }
            Format::Macaulay2 => {
                let mut names = macaulay2::names(&ring);
                let lines = macaulay2::field(field, &mut names).0;
                ("--", macaulay2::NOTATION, names, lines)
            }
            Format::Sage => {
                let mut names = sage::names(&ring);
                let lines = sage::field(field, &mut names).0;
                ("#", sage::NOTATION, names, lines)
            }
            Format::Maple => {
                let names = maple::names(&ring);
                let lines = maple::symbols(field, &names);
                ("#", Notation::PLAIN, names, lines)
            }
            Format::Latex => {
                let names = latex::names(&ring);
                let about = paragraphs::comment("%", &(latex::field(&ring, &names) + "."));
                let lines = if names.symbols.is_empty() { String::new() } else { about };
                ("%", latex::NOTATION, names, lines)
            }
        };
        let renamed = renamings("symbol", field.symbols(), &names.symbols);
        let comments: String = renamed.iter().map(|line| format!("{mark} {line}\n")).collect();
        let speller = Speller::new(field, &names.symbols, notation);
        Ok(Self { declaration: comments + &lines, speller })
    }

    pub fn element(&self, element: &Fraction) -> String {
        self.speller.element_text(element)
    }
}
