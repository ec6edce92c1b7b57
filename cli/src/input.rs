//! Input files, and standard input.

use staircase_engine::{Error, Result, System};
use staircase_proto::words::show_bytes;
use std::io::{self, Read};
use std::{fs::File, path::Path};

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn name(path: &Path) -> String {
    if is_standard(path) { "<stdin>".into() } else { path.to_string_lossy().into() }
}

pub struct Input {
    name: String,
    source: Box<dyn Read + Send>,
    /// 0 if it is not known.
    length: u64,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let mut input = Self { name: name(path), source: Box::new(io::stdin()), length: 0 };
        if !is_standard(path) {
            let file = File::open(path).map_err(|why| input.unreadable(why))?;
            input.length = file.metadata().map_err(|why| input.unreadable(why))?.len();
            input.source = Box::new(file);
        }
        if input.length > System::MAX_INPUT_BYTES {
            let (name, limit) = (input.name, show_bytes(System::MAX_INPUT_BYTES));
            return Err(Error::Limit(format!("{name}: the file is past the limit of {limit}")));
        }
        Ok(input)
    }

    pub fn of(name: String, bytes: Vec<u8>) -> Self {
        Self { name, length: bytes.len() as u64, source: Box::new(io::Cursor::new(bytes)) }
    }

    fn unreadable(&self, why: io::Error) -> Error {
        Error::Input(format!("cannot read {}: {why}", self.name))
    }

    /// The next `most` bytes, or fewer at the end.
    pub fn read(&mut self, most: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::with_capacity(self.length.min(most) as usize);
        let read = self.source.by_ref().take(most).read_to_end(&mut bytes);
        read.map(|_| bytes).map_err(|why| self.unreadable(why))
    }
}
