//! Rows of entries, as people type them and as spreadsheets save them.

use super::Document;
use num_bigint::BigInt;
use num_traits::{One, Pow, Zero};
use staircase_arithmetic::numeric::Fraction;
use staircase_runtime::Result;

/// The largest power of ten in a number.
const MOST_EXPONENT: u32 = 100_000;

/// One entry, as a slice of its document.
pub type Cell<'a> = &'a str;

/// An integer, a decimal or a quotient of two, read exactly.
pub fn number(text: &str) -> Option<Fraction> {
    let text = text.trim().replace(['−', '–'], "-");
    if let Some((above, below)) = text.split_once('/').filter(|parts| !parts.1.contains('/')) {
        let (above, below) = (number(above)?, number(below)?);
        let (sign, size) = below.numerator.into_parts();
        let numerator = above.numerator * BigInt::from_biguint(sign, below.denominator);
        return (!size.is_zero()).then(|| Fraction::new(numerator, above.denominator * size));
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((&text, "0"));
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole.strip_prefix(['+', '-']).unwrap_or(whole), decimals].concat();
    let exponent = exponent.parse::<i32>().ok().filter(|e| e.unsigned_abs() <= MOST_EXPONENT)?;
    let size: BigInt =
        digits.bytes().all(|b| b.is_ascii_digit()).then(|| digits.parse().ok())??;
    let shift = i64::from(exponent) - decimals.len() as i64;
    let [up, down] = [shift, -shift].map(|by| Pow::pow(BigInt::from(10), by.max(0) as u64));
    let numerator = if whole.starts_with('-') { -size } else { size } * up;
    Some(Fraction::new(numerator, down.into_parts().1))
}

/// The parts of `text` between the `marks` that stand outside quotes.
fn split<'a>(text: &'a str, marks: &[char]) -> Vec<&'a str> {
    let mut is_quoted = false;
    let is_mark = |c: char| {
        is_quoted ^= c == '"';
        !is_quoted && marks.contains(&c)
    };
    text.split(is_mark).map(str::trim).collect()
}

fn unquoted(cell: &str) -> &str {
    let inside = |quote| cell.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(cell).trim()
}

/// Splits at the spaces that no operator stands beside, so that `a + 1` stays whole.
fn words(text: &str) -> Vec<&str> {
    let (mut found, mut start, mut before) = (Vec::new(), 0, "");
    let offset = |word: &str| word.as_ptr().addr() - text.as_ptr().addr();
    let joins = ['+', '-', '*', '/', '^'];
    for word in text.split_whitespace() {
        let is_operator =
            word.trim_start_matches(joins).is_empty() || word.starts_with(['*', '/', '^']);
        if !before.is_empty() && !before.ends_with(joins) && !is_operator {
            found.push(text[start..offset(word)].trim());
            start = offset(word);
        }
        before = word;
    }
    found.extend((!before.is_empty()).then(|| text[start..].trim()));
    found
}

/// A spreadsheet's `#N/A`, `#DIV/0!` or `####` is a faulty entry, and starts no comment. Nor does the `//`
/// of a fraction.
fn without_comment(line: &str) -> &str {
    let is_entry = |rest: &str| {
        let cell = rest.split([',', ';', '\t', ' ', '"']).next().unwrap_or_default();
        let is_error =
            cell.len() > 3 && !cell.contains(char::is_lowercase) && cell.ends_with(['!', '?']);
        is_error
            || cell.starts_with("#N/")
            || cell.bytes().all(|b| b == b'#') && rest[cell.len()..].starts_with([',', ';'])
    };
    let hash = line.find('#').filter(|&at| !is_entry(&line[at..]));
    let slashes = line.find("//").filter(|&at| !line[..at].ends_with(|c: char| c.is_ascii_digit()));
    &line[..hash.into_iter().chain(slashes).min().unwrap_or(line.len())]
}

impl Document {
    /// The lines without their comments. The line `sep=;` is a spreadsheet's.
    fn plain_lines(&self) -> impl Iterator<Item = &str> {
        self.text
            .lines()
            .map(without_comment)
            .filter(|line| !line.trim().is_empty() && !unquoted(line.trim()).starts_with("sep="))
    }

    /// Those of one row. A spreadsheet pads short rows with empty cells.
    fn cells<'a>(&self, row: &'a str, mark: char) -> Result<Vec<Cell<'a>>> {
        let mut cells = Vec::from_iter(split(row, &[mark]).into_iter().map(unquoted));
        while cells.pop_if(|last| last.is_empty()).is_some() {}
        if let Some(empty) = cells.iter().find(|cell| cell.is_empty()) {
            return Err(self.refusal(self.offset(empty), "an entry is missing; write 0 for zero"));
        }
        Ok(match cells[..] {
            [only] => words(only).into_iter().map(unquoted).collect(),
            _ => cells,
        })
    }

    /// In brackets, a row ends at a bracket or a semicolon. Without commas, it ends with its line too.
    fn bracketed_rows(&self) -> Result<Vec<Vec<Cell<'_>>>> {
        let (mut rows, mut row, mut open) = (Vec::new(), Vec::new(), Vec::new());
        let has_rows_in_brackets =
            self.plain_lines().flat_map(|line| line.matches(['[', '{'])).nth(1).is_some();
        for line in self.plain_lines() {
            for piece in line.split_inclusive(['[', ']', '{', '}', ';']) {
                let inside = piece.trim_end_matches(['[', ']', '{', '}', ';']);
                let (mark, at) = (&piece[inside.len()..], self.offset(piece) + inside.len());
                let inside = inside.trim().trim_start_matches(',');
                let is_blank = inside.trim_matches(['"', ',', ' ']).is_empty();
                if !is_blank && (open.is_empty() || ["[", "{"].contains(&mark)) {
                    return Err(self.refusal_of(inside, "stands outside the brackets of a row"));
                } else if !is_blank {
                    row.extend(self.cells(inside, ',')?);
                }
                match mark {
                    "[" | "{" => open.push(at),
                    "]" | "}" if open.pop().is_none() => {
                        return Err(self.refusal(at, "this bracket closes nothing"));
                    }
                    _ => {}
                }
                let ends_row = !mark.is_empty() || !has_rows_in_brackets && !line.contains(',');
                rows.extend((ends_row && !row.is_empty()).then(|| std::mem::take(&mut row)));
            }
        }
        open.pop().map_or(Ok(rows), |at| Err(self.refusal(at, "this bracket is not closed")))
    }

    /// The rows: vectors, or lines whose entries have spaces, commas, semicolons or tabs between them.
    pub fn rows(&self) -> Result<Vec<Vec<Cell<'_>>>> {
        if self.plain_lines().any(|line| line.contains(['[', ']', '{', '}'])) {
            return self.bracketed_rows();
        }
        let mut rows = Vec::new();
        for line in self.plain_lines() {
            let parts = split(line, &[';']);
            let filled = || parts.iter().filter(|part| !part.is_empty());
            let is_spaced = |part: &&str| !part.starts_with('"') && words(part).len() > 1;
            if filled().count() > 1 && !filled().all(is_spaced) {
                rows.push(self.cells(line, ';')?);
                continue;
            }
            for part in filled() {
                let has_quotes = part.contains('"') && !part.contains(',') && !part.contains('\t');
                let mark = match part.contains('\t') && !part.contains(' ') {
                    true if split(part, &[',']).iter().any(|cell| cell.contains('\t')) => '\t',
                    _ if has_quotes => ' ',
                    _ => ',',
                };
                rows.push(match mark {
                    // Tabs that line columns up leave no entry out, as the row's length shows.
                    '\t' | ' ' => {
                        let cells = split(part, &[mark]).into_iter().filter(|c| !c.is_empty());
                        cells.map(unquoted).collect()
                    }
                    _ => self.cells(part, mark)?,
                });
            }
        }
        rows.retain(|row| !row.is_empty());
        Ok(rows)
    }

    fn integer(&self, cell: Cell) -> Result<BigInt> {
        if let Ok(small) = cell.parse::<i64>() {
            return Ok(small.into());
        }
        let plain = cell.replace(',', ".");
        let (mantissa, exponent) = plain.split_once(['e', 'E']).unwrap_or((&plain, ""));
        let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let is_short = (1..=3).contains(&whole.trim_start_matches(['-', '−', '0']).len());
        let complaint = match number(&plain) {
            None if cell.contains(',') && cell.len() > 1 => {
                "is not an integer; put each row on a line, with one kind of separator"
            }
            None if cell.starts_with(char::is_alphabetic) => {
                "is not an integer; a matrix has no titles or labels"
            }
            None => "is not an integer",
            _ if exponent.is_empty() && decimals.len() == 3 && is_short => {
                "is ambiguous, as the mark may separate thousands; write the digits alone"
            }
            _ if !decimals.is_empty()
                && exponent.parse().is_ok_and(|e: usize| e > decimals.len()) =>
            {
                "may have been rounded by a spreadsheet; write all its digits"
            }
            Some(found) if found.denominator.is_one() => return Ok(found.numerator),
            Some(_) => "is not an integer",
        };
        Err(self.refusal_of(cell, complaint))
    }

    /// A matrix of integers, without 4ti2's size line, and perhaps a warning.
    pub fn matrix(&self) -> Result<(Vec<Vec<BigInt>>, Option<String>)> {
        let cells = self.rows()?;
        let integers = |row: &Vec<Cell>| row.iter().map(|cell| self.integer(cell)).collect();
        let mut rows: Vec<Vec<BigInt>> = cells.iter().map(integers).collect::<Result<_>>()?;
        let Some((first, rest)) = rows.split_first() else {
            return Err(self.refusal(0, "the matrix has no rows"));
        };
        let is_plain = !self.plain_lines().next().is_some_and(|line| line.contains(['[', '{']));
        let width = rest.first().map_or(0, Vec::len);
        let is_sized = is_plain && first[..] == [rest.len().into(), width.into()] && width > 0;
        let is_size_like = is_plain && first.len() == 2 && !rest.is_empty() && width != 2;
        let skipped = usize::from(is_sized || is_size_like);
        let expected = rows[skipped].len();
        if let Some(odd) = cells[skipped..].iter().find(|row| row.len() != expected) {
            let cause = format!("this row has {} entries, but the first has {expected}", odd.len());
            return Err(self.refusal(self.offset(odd[0]), cause));
        } else if is_size_like && !is_sized {
            let cause = format!(
                "this row has 2 entries, and is no size line: a {} x {width} matrix follows",
                rest.len()
            );
            return Err(self.refusal(self.offset(cells[0][0]), cause));
        }
        let warning = (is_sized && width == 2).then(|| {
            format!(
                "{}: the first line is read as the size; if it is a row, put rows in [ ]",
                self.name
            )
        });
        rows.drain(..skipped);
        Ok((rows, warning))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<Vec<BigInt>>> {
        Ok(Document::new(text.as_bytes(), "a.mat")?.matrix()?.0)
    }

    #[test]
    fn every_spelling_gives_one_matrix() {
        let expected = [[1, -2, 30], [0, 5, 6]].map(|row| row.map(BigInt::from).to_vec());
        for text in [
            "1 -2 30\n0 5 6",
            "2 3\n 1  -2 30\n 0   5  6 # two\n\n",
            "\u{feff}1,-2,30\r\n0,5,6\r\n,,\r\n",
            "sep=;\r2;3;\r1;−2;30\r0;5;6\r",
            "\"1\",\"-2\",\"30\",\n\"0\",\"5\",\"6\",\n",
            "1,0;-2,00;30\n0,000;5;6",
            "1\t-2\t30\t\n0\t5\t6\t",
            "1.0e+00 -2.0e+00 3.0e+01\n0 5 6.",
            "[1, -2, 30],\n[0, 5,\n 6]",
            "[[ 1 -2 30]\n [ 0  5  6]]",
            "{{1,-2,30},{0,5,6}}",
            "[1 -2 30; 0 5 6]",
            "[1 -2 30\n 0 5 6]",
            "1 -2 30; 0 5 6;",
        ] {
            assert_eq!(read(text), Ok(expected.to_vec()), "{text:?}");
        }
    }

    #[test]
    fn a_fault_has_its_line_and_cause() {
        for (text, message) in [
            ("1 2 3\n4 5", "a.mat:2:1: this row has 2 entries"),
            ("3 3\n1 2 3\n4 5 6", "a.mat:1:1: this row has 2 entries, and is no size line"),
            ("1,2,3\n4,,6", "a.mat:2:3: an entry is missing"),
            ("1;2,5;3", "a.mat:1:3: `2,5` is not an integer"),
            ("\"1,000\",2", "thousands"),
            ("1.23457E+12,2", "rounded"),
            ("x,y\n1,2", "a.mat:1:1: `x` is not an integer"),
            ("[1,2],\n[3,4", "a.mat:2:1: this bracket is not closed"),
            ("[1,2] 5", "outside"),
            ("# nothing", "no rows"),
            ("#DIV/0!,2\n3,4", "a.mat:1:1: `#DIV/0!` is not an integer"),
            ("1 2 4//2", "`4//2` is not an integer"),
        ] {
            let found = read(text).unwrap_err().to_string();
            assert!(found.contains(message), "{text:?}: {found}");
        }
    }
}
