//! A basis that is written while it is being lifted or interreduced.

use crate::{Basis, BasisOptions, Context, Error, Evidence, Format, Result, System, WriteOptions};
use staircase_arithmetic::decimal::Spelled;
use staircase_groebner::basis::{self, Printer};
use staircase_runtime::task::Draft;
use staircase_text::MonicWriter;
use std::io;

struct Drafting<'a> {
    draft: &'a mut dyn Draft,
    writing: WriteOptions,
    max_degree: Option<u64>,
    writer: Option<MonicWriter>,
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
        self.writer = Some(MonicWriter::begin(outline, &self.writing, self.draft).map_err(failed)?);
        Ok(())
    }

    fn print(&mut self, elements: &[(Vec<u32>, Vec<Spelled>)]) -> Result<()> {
        self.writer
            .as_mut()
            .map_or(Ok(()), |writer| writer.write(elements, self.draft))
            .map_err(failed)
    }

    fn print_residues(&mut self, elements: &[(Vec<u32>, Vec<u64>)]) -> Result<()> {
        let write = |writer: &mut MonicWriter| writer.write_residues(elements, self.draft);
        self.writer.as_mut().map_or(Ok(()), write).map_err(failed)
    }
}

/// Computes a basis and writes it to `draft`, as packed text. It gives the leading terms, and the text that is still to be written. `None` if this job is not of that kind.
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
    let mut writing = WriteOptions::default();
    writing.format = format;
    let mut drafting = Drafting { draft, writing, max_degree: options.max_degree, writer: None };
    let leads = basis::print_basis(&system.0, options, &mut drafting, context)?;
    Ok(drafting.writer.map(|writer| (crate::basis::public(leads), writer.closing())))
}
