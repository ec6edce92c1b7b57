//! Errors that point at a place in the text.

use super::limits::Limit;
use staircase_runtime::Error;

/// Characters of a long line that are shown on each side of the place.
const WINDOW: usize = 40;

pub(super) type Parsed<T> = Result<T, Refusal>;

/// Why the text at a byte offset cannot be read.
#[derive(Clone, Debug)]
pub(super) struct Refusal {
    /// `None` if an option is at fault.
    offset: Option<usize>,
    cause: String,
    past_limit: bool,
}

pub(super) fn refuse<T>(offset: usize, cause: impl Into<String>) -> Parsed<T> {
    Err(Refusal::new(offset, cause))
}

impl Refusal {
    pub fn with_hint(self, hint: &str) -> Self {
        Self { cause: format!("{}; {hint}", self.cause), ..self }
    }

    pub fn new(offset: usize, cause: impl Into<String>) -> Self {
        Self { offset: Some(offset), cause: cause.into(), past_limit: false }
    }

    pub fn of(error: Error, offset: Option<usize>) -> Self {
        Self { offset, cause: error.to_string(), past_limit: matches!(error, Error::Limit(_)) }
    }
}

impl Limit {
    #[cold]
    pub fn at(self, offset: usize) -> Refusal {
        Refusal { offset: Some(offset), cause: self.to_string(), past_limit: true }
    }
}

pub(super) fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// The number of the line that `text` ends in.
pub(super) fn line_after(text: &str) -> usize {
    1 + text.matches(is_line_end).count() - text.matches("\r\n").count()
}

/// A piece of the input, short and safe enough for a message.
pub(super) fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(WINDOW).map(printable).collect();
    format!("`{shown}{}`", if text.chars().nth(WINDOW).is_some() { "..." } else { "" })
}

fn printable(c: char) -> char {
    match c {
        '\t' => ' ',
        _ if c.is_control() => char::REPLACEMENT_CHARACTER,
        _ => c,
    }
}

impl Refusal {
    /// The error with its file, line, column and the line itself.
    pub fn locate(self, text: &str, name: &str) -> Error {
        let error = if self.past_limit { Error::Limit } else { Error::Input };
        let Some(offset) = self.offset else { return error(self.cause) };
        let (before, after) = text.split_at(offset);
        let line = line_after(before);
        let left = before.rsplit(is_line_end).next().unwrap_or_default();
        let right = after.split(is_line_end).next().unwrap_or_default();
        let column = left.chars().count();
        let hidden = if column > 2 * WINDOW { column - WINDOW } else { 0 };
        let mut shown = String::from(if hidden > 0 { "..." } else { "" });
        shown.extend(left.chars().skip(hidden).map(printable));
        let indent = " ".repeat(shown.chars().count());
        shown.extend(right.chars().take(WINDOW).map(printable));
        if right.chars().nth(WINDOW).is_some() {
            shown.push_str("...");
        }
        let margin = " ".repeat(line.to_string().len());
        error(format!(
            "{name}:{line}:{}: {}\n {line} | {shown}\n {margin} | {indent}^",
            column + 1,
            self.cause
        ))
    }
}
