//! How a job's command is carried out, which the binary supplies.

use crate::store::{JobFolder, ResultDraft, failed};
use staircase_proto::{Job, Success};
use staircase_runtime::task::Draft;
use staircase_runtime::{Context, Error, Result};
use std::io::{self, Write};

/// Something that a computation says on its way.
pub enum Remark {
    Step(String),
    Warning(String),
}

type Writer = dyn Fn(&mut dyn Write) -> io::Result<()> + Send + Sync;

/// A result that is computed, and not yet written.
pub struct Answer {
    /// One line, with the evidence.
    pub summary: String,
    /// For a list of polynomials in the text format, its JSON form up to the first of them.
    pub json_opening: String,
    /// For any other result in the text format, its whole JSON form.
    pub json: Vec<u8>,
    /// Writes the result, or what of it the computation has not written to its draft.
    pub write: Box<Writer>,
}

/// Computes a job from the contents of its inputs. The job has a seed. It may begin to write its
/// result to the draft, if it is given one.
pub type Perform =
    fn(&Job, Vec<Vec<u8>>, &Context, &dyn Fn(Remark), Option<&mut dyn Draft>) -> Result<Answer>;

/// The number of files that a job reads, or `None` if the binary has no such command.
pub type FilesOf = fn(&Job) -> Option<usize>;

impl Answer {
    /// Writes the result into the store, durably.
    pub(crate) fn store(
        self,
        mut draft: ResultDraft,
        folder: &JobFolder,
        context: &Context,
    ) -> Result<Success> {
        let written = context.install(|| (self.write)(&mut draft));
        // The process is about to end, and freeing a huge result piece by piece takes seconds.
        std::mem::forget(self.write);
        written.map_err(|why| why.downcast::<Error>().unwrap_or_else(failed))?;
        let result_bytes = draft.commit()?;
        if !self.json.is_empty() {
            let mut writer = folder.json().create_durable().map_err(failed)?;
            writer.write_all(&self.json).and_then(|()| writer.commit()).map_err(failed)?;
        }
        let (summary, json_opening, json_bytes) =
            (self.summary, self.json_opening, self.json.len() as u64);
        Ok(Success { summary, result_bytes, json_opening, json_bytes })
    }
}
