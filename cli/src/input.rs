//! Reads a system from a file or from standard input.

use staircase_engine::{Error, ReadOptions, Result, System};
use std::io::{self, Read};
use std::{fs::File, path::Path};

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn read(path: &Path, options: &ReadOptions) -> Result<System> {
    let name = if is_standard(path) { "<stdin>".into() } else { path.to_string_lossy() };
    let unreadable = |why: io::Error| Error::Input(format!("cannot read {name}: {why}"));
    let mut bytes = Vec::new();
    let source: Box<dyn Read> = if is_standard(path) {
        Box::new(io::stdin())
    } else {
        let file = File::open(path).map_err(unreadable)?;
        let length = file.metadata().map_err(unreadable)?.len();
        if length > System::MAX_INPUT_BYTES {
            let limit = crate::units::show_bytes(System::MAX_INPUT_BYTES);
            return Err(Error::Limit(format!("{name}: the file is past the limit of {limit}")));
        }
        bytes.reserve_exact(length as usize);
        Box::new(file)
    };
    source.take(System::MAX_INPUT_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    System::read(&bytes, &name, options)
}
