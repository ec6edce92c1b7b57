//! Writes a list of polynomials a few at a time, as packed text: from digits that workers
//! have found, or from residues.

use super::numbers::Numbers;
use super::polynomials::Printer;
use super::{Document, WriteOptions};
use staircase_arithmetic::decimal::Spelled;
use staircase_polynomials::System;
use staircase_runtime::packed::{Definitions, text_bytes};
use staircase_runtime::parallel;
use staircase_runtime::task::Draft;
use std::io::{self, ErrorKind, Write};

pub struct PackedWriter {
    printer: Printer,
    closing: String,
    is_first: bool,
    /// The monomials that the packed text has yet to define.
    undefined: usize,
}

impl PackedWriter {
    /// Writes what precedes the polynomials, of which `outline` has the ring and the monomials.
    /// LaTeX cannot be written in this way.
    pub fn begin(
        outline: &System,
        options: &WriteOptions,
        out: &mut dyn Write,
    ) -> io::Result<Self> {
        let Document { opening, names, notation, closing } =
            Document::new(outline, options)?.ok_or(ErrorKind::Unsupported)?;
        out.write_all(opening.as_bytes())?;
        let printer = Printer::new(outline, &names, notation);
        Ok(Self { printer, closing, is_first: true, undefined: outline.monomials.len() })
    }

    /// Each polynomial is its monomials, and their coefficients. A leading 1 may be left out.
    pub fn write(
        &mut self,
        polynomials: &[(Vec<u32>, Vec<Spelled>)],
        out: &mut dyn Draft,
    ) -> io::Result<()> {
        let Self { printer, is_first, .. } = self;
        let element = |(monomials, parts): &(Vec<u32>, Vec<Spelled>)| {
            let first = monomials.len() - parts.iter().map(Spelled::count).sum::<usize>();
            let mut definitions = Definitions::default();
            let numbers = Numbers::spelled(first, parts, Some(&mut definitions));
            let mut pieces = vec![definitions.into_bytes()];
            pieces.extend(printer.element(monomials, &numbers));
            (text_bytes(&pieces), pieces)
        };
        // A few long polynomials share out their own terms.
        let texts = match polynomials.len() < parallel::cores() {
            true => polynomials.iter().map(element).collect(),
            false => parallel::map(polynomials, element),
        };
        texts.into_iter().try_for_each(|(text, pieces)| {
            out.note_packed(pieces.iter().map(|piece| piece.len() as u64).sum(), text);
            printer.write(pieces, is_first, out)
        })
    }

    /// Each polynomial is its monomials, whose numbers decrease, and their coefficients.
    pub fn write_residues(
        &mut self,
        polynomials: &[(Vec<u32>, Vec<u64>)],
        out: &mut dyn Draft,
    ) -> io::Result<()> {
        let Self { printer, is_first, undefined, .. } = self;
        if printer.packs_terms() {
            let definitions = printer.packed_monomials(std::mem::take(undefined));
            out.note_packed(definitions.len() as u64, 0);
            out.write_all(&definitions)?;
        }
        let element = |(monomials, values): &(Vec<u32>, Vec<u64>)| {
            if !printer.packs_terms() {
                return (printer.element(monomials, &Numbers::Modular(values)), [0, 0]);
            }
            let (packed, text) = printer.packed_element(monomials, values);
            let lengths = [packed.len() as u64, text];
            (vec![packed], lengths)
        };
        parallel::map(polynomials, element).into_iter().try_for_each(|(pieces, [packed, text])| {
            out.note_packed(packed, text);
            printer.write(pieces, is_first, out)
        })
    }

    /// The rest of the text.
    pub fn closing(mut self) -> Vec<u8> {
        let mut text = Vec::new();
        if self.is_first {
            // Writing to a vector cannot fail.
            let _ = self.printer.write(self.printer.zero(), &mut self.is_first, &mut text);
        }
        [text, self.closing.into()].concat()
    }
}
