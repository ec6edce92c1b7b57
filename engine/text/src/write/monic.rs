//! Writes a list of monic polynomials a few at a time, from digits that workers have found.

use super::numbers::Numbers;
use super::polynomials::Printer;
use super::{Document, WriteOptions};
use staircase_arithmetic::decimal::Spelled;
use staircase_polynomials::System;
use staircase_runtime::parallel;
use std::io::{self, ErrorKind, Write};

pub struct MonicWriter {
    printer: Printer,
    closing: String,
    is_first: bool,
}

impl MonicWriter {
    /// Writes what precedes the polynomials, of which `outline` has the ring and the monomials.
    /// LaTeX cannot be written in this way.
    pub fn begin(
        outline: &System,
        options: &WriteOptions,
        out: &mut dyn Write,
    ) -> io::Result<Self> {
        let Document { opening, names, notation, closing } =
            Document::new(outline, options).ok_or(ErrorKind::Unsupported)?;
        out.write_all(opening.as_bytes())?;
        Ok(Self { printer: Printer::new(outline, &names, notation), closing, is_first: true })
    }

    /// Each polynomial is its monomials, and the coefficients of all but the first.
    pub fn write(
        &mut self,
        polynomials: &[(Vec<u32>, Vec<Spelled>)],
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let Self { printer, is_first, .. } = self;
        let element = |(monomials, tail): &(Vec<u32>, Vec<Spelled>)| {
            printer.element(monomials, &Numbers::spelled(1, tail))
        };
        // A few long polynomials share out their own terms.
        let texts = match polynomials.len() < parallel::cores() {
            true => polynomials.iter().map(element).collect(),
            false => parallel::map(polynomials, element),
        };
        texts.into_iter().try_for_each(|pieces| printer.write(pieces, is_first, out))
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
