//! Results that are written from workers' digits, or while they are being found.

use crate::{
    Basis, BasisOptions, Context, Error, Evidence, Format, Result, Resultant, System, WriteOptions,
};
use staircase_arithmetic::decimal::Spelled;
use staircase_groebner::basis::{self, Printer};
use staircase_runtime::task::Draft;
use staircase_text::PackedWriter;
use std::io;

struct Drafting<'a> {
    draft: &'a mut dyn Draft,
    writing: WriteOptions,
    max_degree: Option<u64>,
    writer: Option<PackedWriter>,
}

impl<'a> Drafting<'a> {
    fn new(draft: &'a mut dyn Draft, format: Format, max_degree: Option<u64>) -> Self {
        let mut writing = WriteOptions::default();
        writing.format = format;
        Self { draft, writing, max_degree, writer: None }
    }
}

fn failed(why: io::Error) -> Error {
    why.downcast().unwrap_or_else(|why| Error::Failed(format!("cannot write the result: {why}")))
}

impl Printer for Drafting<'_> {
    fn begin(
        &mut self,
        outline: &staircase_polynomials::System,
        evidence: Evidence,
        partial: bool,
    ) -> Result<()> {
        self.writing.evidence = Some(evidence);
        self.writing.partial_at_degree = self.max_degree.filter(|_| partial);
        self.draft.restart().map_err(failed)?;
        self.writer =
            Some(PackedWriter::begin(outline, &self.writing, self.draft).map_err(failed)?);
        Ok(())
    }

    fn print(&mut self, elements: &[(Vec<u32>, Vec<Spelled>)]) -> Result<()> {
        self.writer
            .as_mut()
            .map_or(Ok(()), |writer| writer.write(elements, self.draft))
            .map_err(failed)
    }

    fn print_residues(&mut self, elements: &[(Vec<u32>, Vec<u64>)]) -> Result<()> {
        let write = |writer: &mut PackedWriter| writer.write_residues(elements, self.draft);
        self.writer.as_mut().map_or(Ok(()), write).map_err(failed)
    }
}

/// Computes a basis and writes it to `draft`, as packed text. It gives the leading terms, and the
/// text that is still to be written. `None` if this job is not of that kind.
pub fn print_basis(
    system: &System,
    options: &BasisOptions,
    format: Format,
    draft: &mut dyn Draft,
    context: &Context,
) -> Result<Option<(Basis, Vec<u8>)>> {
    if format == Format::Latex || !basis::prints_early(&system.0, options, context) {
        return Ok(None);
    }
    let mut drafting = Drafting::new(draft, format, options.max_degree);
    let leads = basis::print_basis(&system.0, options, &mut drafting, context)?;
    Ok(drafting.writer.map(|writer| (crate::basis::public(leads), writer.closing())))
}

/// Writes a result that was found as digits to `draft`, and gives the text that is still to be
/// written. `None` if it has its coefficients.
pub fn print_resultant(
    found: &mut Resultant,
    format: Format,
    draft: &mut dyn Draft,
) -> Result<Option<Vec<u8>>> {
    let (outline, digits) = (&found.polynomial.0, std::mem::take(&mut found.digits));
    let Some(only) = outline.polynomials.first().filter(|_| !digits.is_empty()) else {
        return Ok(None);
    };
    let mut drafting = Drafting::new(draft, format, None);
    drafting.begin(outline, found.evidence, false)?;
    drafting.print(&[(only.monomials.clone(), digits)])?;
    Ok(drafting.writer.map(PackedWriter::closing))
}
