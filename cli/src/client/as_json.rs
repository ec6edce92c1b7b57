//! Turns a list of polynomials in the text format into JSON, as it streams by.

use std::io::{self, Write};

pub struct AsJson<'a> {
    out: &'a mut dyn Write,
    header_lines: usize,
    /// The last byte was a comma, which is a separator if the line ends there.
    holds_comma: bool,
    /// The list has ended, and only comments follow.
    is_closed: bool,
}

impl<'a> AsJson<'a> {
    pub fn new(opening: &str, out: &'a mut dyn Write) -> io::Result<Self> {
        write!(out, "{opening}    \"").map(|()| Self {
            out,
            header_lines: 2,
            holds_comma: false,
            is_closed: false,
        })
    }
}

impl Write for AsJson<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_closed {
            return Ok(bytes.len());
        }
        let length = bytes.iter().position(|&byte| byte == b'\n').unwrap_or(bytes.len());
        let (text, ends_line) = (&bytes[..length], length < bytes.len());
        if self.header_lines > 0 {
            self.header_lines -= usize::from(ends_line);
        } else if !text.is_empty() {
            self.out.write_all(if self.holds_comma { b"," } else { b"" })?;
            self.holds_comma = text.ends_with(b",");
            self.out.write_all(&text[..length - usize::from(self.holds_comma)])?;
            return Ok(length);
        } else if ends_line {
            let goes_on = std::mem::take(&mut self.holds_comma);
            self.is_closed = !goes_on;
            self.out.write_all(if goes_on { b"\",\n    \"" } else { b"\"\n  ]\n}\n" })?;
        }
        Ok(length + usize::from(ends_line))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use staircase_engine::{Format, System, WriteOptions};

    #[test]
    fn it_gives_the_engines_json_however_the_text_is_cut() {
        let mut options = WriteOptions::default();
        options.format = Format::Json;
        for input in
            ["[x, y/2], [0, x^2-1], [1, 1]", "x", "x\n0, a, b\nx/(a+b), a", "x\n2, a: a^2+a+1\na*x"]
        {
            let (system, mut expected) = (input.parse::<System>().unwrap(), Vec::new());
            system.write(&mut expected, &options).unwrap();
            for size in 1..40 {
                let mut found = Vec::new();
                let mut json = AsJson::new(
                    &staircase_engine::internal::json_opening(&system, &options),
                    &mut found,
                )
                .unwrap();
                let text = format!("{system}# a != 0,\n# b != 0\n");
                text.as_bytes().chunks(size).for_each(|c| json.write_all(c).unwrap());
                assert_eq!(found, expected);
            }
        }
    }
}
