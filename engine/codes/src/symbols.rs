//! Elements of the field and polynomials over it, from their text.

use num_bigint::{BigInt, BigUint};
use rustc_hash::FxHashMap;
use staircase_arithmetic::symbolic::Ground;
use staircase_polynomials::System;
use staircase_runtime::{Error, Result};
use staircase_text::{Document, ReadOptions, read_system};

/// Some text, and the offset in its document at which a fault in it is shown.
pub type Placed<'a> = (&'a str, usize);

/// Rows of symbols, each as its place in a list of distinct codes.
#[derive(Default)]
pub struct Table {
    pub codes: Vec<BigUint>,
    pub rows: Vec<Vec<u32>>,
    /// Where each row begins.
    pub offsets: Vec<usize>,
}

/// The reader's error, at a place in another document.
pub fn moved(error: Error, document: &Document, offset: usize) -> Error {
    let text = error.to_string();
    let cause =
        text.lines().next().and_then(|line| line.split_once(": ")).map_or(&text[..], |own| own.1);
    let refusal = document.refusal(offset, cause);
    if matches!(error, Error::Limit(_)) { Error::Limit(refusal.to_string()) } else { refusal }
}

/// One polynomial for each text.
pub fn polynomials(
    document: &Document,
    texts: &[Placed],
    field: &Ground,
    variables: &[String],
) -> Result<System> {
    let mut options = ReadOptions::default();
    (options.default_field, options.variables) = (Some(field.clone()), Some(variables.to_vec()));
    let is_whole = |text: &str| {
        !text.contains([',', ';', '#', '\n']) && !text.contains("//") && !text.trim().is_empty()
    };
    if let Some(own) = texts.iter().find(|own| !is_whole(own.0)) {
        return Err(document.refusal(own.1, "expected one expression here"));
    }
    // With `0 +`, no first lines can pass for a header.
    let read = |texts: &[Placed]| {
        let joined = Vec::from_iter(texts.iter().map(|own| format!("0 + {}", own.0))).join(",\n");
        let found = read_system(joined.as_bytes(), "text", &options)?;
        let is_plain = found.len() == texts.len() && found.rank.is_none();
        is_plain
            .then_some(found)
            .ok_or_else(|| Error::Input("text: expected one expression here".into()))
    };
    read(texts).map_err(|whole| {
        let faulty = texts.iter().find_map(|&own| Some((read(&[own]).err()?, own.1)));
        let (error, offset) = faulty.unwrap_or((whole, 0));
        moved(error, document, offset)
    })
}

pub fn codes(system: &System, number: usize) -> impl Iterator<Item = BigUint> {
    let (f, field) = (&system.polynomials[number], &system.ring.field);
    (0..f.monomials.len()).map(|term| field.code(&f.fraction(term, field)))
}

impl Table {
    pub fn read<'a>(
        document: &Document,
        rows: impl IntoIterator<Item = (Vec<Placed<'a>>, usize)>,
        field: &Ground,
    ) -> Result<Self> {
        let (mut table, mut numbers, mut texts) =
            (Self::default(), FxHashMap::default(), Vec::new());
        for (row, offset) in rows {
            let number = |own: Placed<'a>| {
                *numbers.entry(own.0).or_insert_with(|| {
                    texts.push(own);
                    texts.len() as u32 - 1
                })
            };
            table.rows.push(row.into_iter().map(number).collect());
            table.offsets.push(offset);
        }
        let p = field.characteristic();
        for &(text, offset) in &texts {
            let is_large = text.parse::<BigInt>().is_ok_and(|own| own.magnitude() >= p);
            if let Some(symbol) = field.symbols().first().filter(|_| is_large) {
                let cause = format!(
                    "this integer would count only modulo {p}; write the element as a polynomial in {symbol}"
                );
                return Err(document.refusal(offset, cause));
            } else if text.contains('=') {
                return Err(document.refusal(offset, "expected one element of the field here"));
            }
        }
        if texts.is_empty() {
            return Ok(table);
        }
        // The reader needs a variable, and this one is no symbol of the field.
        let unused = [field.symbols().concat() + "_unknown"];
        let system = polynomials(document, &texts, field, &unused)?;
        for (number, own) in texts.iter().enumerate() {
            if system.degree_of(&system.polynomials[number]) > 0 {
                return Err(document.refusal(own.1, "expected an element of the field here"));
            }
            table.codes.push(codes(&system, number).next().unwrap_or_default());
        }
        Ok(table)
    }

    /// Refuses the first row that has another length. `why` ends the sentence.
    pub fn require_length(
        &self,
        document: &Document,
        length: usize,
        [noun, why]: [&str; 2],
    ) -> Result<()> {
        let Some(at) = self.rows.iter().position(|row| row.len() != length) else { return Ok(()) };
        let cause = format!("this {noun} has length {}, but {why} {length}", self.rows[at].len());
        Err(document.refusal(self.offsets[at], cause))
    }
}
