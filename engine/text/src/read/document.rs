//! A file that holds something other than polynomials.

use super::encoding;
use super::refusal::{Refusal, quoted};
use staircase_runtime::{Error, Result};

/// The decoded text of a file, and its name for messages.
#[derive(Clone, Debug)]
pub struct Document {
    pub name: String,
    /// Every line ends in `\n` alone.
    pub text: String,
}

impl Document {
    pub fn new(bytes: &[u8], name: &str) -> Result<Self> {
        let text = encoding::decode(bytes).map_err(|why| Error::Input(format!("{name}: {why}")))?;
        let text = text.trim_end_matches('\x1a');
        let text = match text.contains('\r') {
            true => text.replace("\r\n", "\n").replace('\r', "\n"),
            false => text.into(),
        };
        Ok(Self { name: name.into(), text })
    }

    /// The error for a fault at this byte, with its line and column.
    pub fn refusal(&self, offset: usize, cause: impl Into<String>) -> Error {
        Refusal::new(self.text.floor_char_boundary(offset), cause).locate(&self.text, &self.name)
    }

    /// The offset of `part`, which is a slice of the text.
    pub fn offset(&self, part: &str) -> usize {
        part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr())
    }

    /// The error for a fault in `part`, which it quotes before the `complaint`.
    pub fn refusal_of(&self, part: &str, complaint: &str) -> Error {
        self.refusal(self.offset(part), format!("{} {complaint}", quoted(part)))
    }
}
