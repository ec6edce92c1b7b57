//! `staircase gb`

use crate::job::Job;
use crate::options::Options;
use crate::units::counted;
use staircase_engine::{BasisOptions, Result, WriteOptions, groebner_basis};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The system of polynomials, or - for standard input
    file: PathBuf,

    /// Stop after this degree; the basis may then be partial
    #[arg(long, value_name = "D")]
    max_degree: Option<u64>,

    #[command(flatten)]
    options: Options,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let job = Job::start(&arguments.options)?;
    let system = job.read(&arguments.file)?;

    let mut options = BasisOptions::default();
    options.seed = job.seed;
    options.certify = arguments.options.run.certify;
    options.max_degree = arguments.max_degree;
    let basis = groebner_basis(&system, &options, &job.context)?;

    let mut writing = WriteOptions::default();
    writing.format = arguments.options.output.format;
    writing.kernel = job.context.kernel();
    writing.evidence = Some(basis.evidence);
    writing.partial_at_degree = arguments.max_degree.filter(|_| basis.partial);
    if let Some(degree) = writing.partial_at_degree {
        job.reporter.warn(&format!(
            "the basis is partial: it stops at degree {degree}, and may not be a Gröbner basis"
        ));
    }
    let kind = if basis.partial { "partial basis" } else { "basis" };
    let count = counted(basis.polynomials.len(), "element");
    let summary = format!("{kind} of {count}, {}", basis.evidence);
    job.finish(&summary, |out| basis.polynomials.write(out, &writing))?;
    // The process is about to end, and freeing a huge basis piece by piece takes seconds.
    std::mem::forget((basis, system));
    Ok(())
}
