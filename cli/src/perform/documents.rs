//! The files of an operation that reads no polynomials, and the ring that its options give.

use super::Setting;
use staircase_engine::internal::{Document, polytopes::Row, require_field};
use staircase_engine::{Error, ReadOptions, Result, Ring, System};
use staircase_proto::Job;

/// Refuses the options of the ring, but for those that are `taken`.
pub(super) fn refuse_unused_options(job: &Job, taken: &[&str]) -> Result<()> {
    let options = [
        ("order", job.order.is_some()),
        ("module-order", job.module_order.is_some()),
        ("characteristic", job.characteristic.is_some() || job.large_characteristic.is_some()),
        ("parameters", job.parameters.is_some()),
        ("extension", job.extension.is_some()),
        ("variables", job.variables.is_some()),
        ("name", job.name.is_some()),
        ("field-equations", job.field_equations),
    ];
    let unused = options.iter().find(|(name, is_given)| *is_given && !taken.contains(name));
    unused.map_or(Ok(()), |(name, _)| {
        Err(Error::Input(format!("{} has no use for --{name}", job.command())))
    })
}

impl Setting<'_> {
    pub fn document(&self, number: usize) -> &Document {
        &self.documents[number]
    }

    /// The ring with these variables, unless `--variables` gives as many other names.
    pub fn ring_of(&self, names: Vec<String>) -> Result<Ring> {
        let (job, count, mut options) = (self.job, names.len(), ReadOptions::default());
        options.order = job.order.as_deref().map(str::parse).transpose()?;
        (options.characteristic, options.large_characteristic) =
            (job.characteristic, job.large_characteristic.clone());
        (options.parameters, options.extension) =
            (job.parameters.clone().map(|list| vec![list]), job.extension.clone());
        options.variables = Some(job.variables.clone().map_or(names, |list| vec![list]));
        let ring = System::read(b"1", "the ring", &options)?.ring().clone();
        if ring.variables().len() != count {
            return Err(Error::Input(format!(
                "--variables: {count} names are needed, and {} are given",
                ring.variables().len()
            )));
        }
        require_field(self.format(), &ring.field).map(|()| ring)
    }

    /// The matrix of the first file, and a ring with a variable for each column.
    pub fn matrix(&self) -> Result<(Vec<Row>, Ring)> {
        let (rows, warning) = self.document(0).matrix()?;
        warning.into_iter().for_each(|warning| self.warn(warning));
        let ring = self.ring_of((1..=rows[0].len()).map(|at| format!("x{at}")).collect())?;
        Ok((rows.into_iter().map(|row| row.into_iter().map(Into::into).collect()).collect(), ring))
    }
}
