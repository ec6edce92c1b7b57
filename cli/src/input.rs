//! Reads a system from a file or from standard input.

use crate::reporter::Reporter;
use staircase_engine::{Error, ReadOptions, Result, System};
use std::io::{self, Read};
use std::{fs::File, path::Path};

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

pub fn read(path: &Path, options: &ReadOptions, reporter: &Reporter) -> Result<System> {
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
    let system = System::read(&bytes, &name, options)?;
    // A file does not mark its code page, and a Greek `α` is the same byte as a Western `á`.
    if let Some(variable) = system.ring().variables().iter().find(|name| !name.is_ascii())
        && is_code_page(&bytes)
    {
        reporter.warn(&format!(
            "{name} is read as Windows-1252; if `{variable}` is the wrong name, save it as UTF-8"
        ));
    }
    Ok(system)
}

/// Whether the text is neither UTF-16, which has zero bytes, nor UTF-8.
fn is_code_page(bytes: &[u8]) -> bool {
    !bytes.contains(&0) && !bytes.is_ascii() && bytes.utf8_chunks().all(|c| c.valid().is_ascii())
}
