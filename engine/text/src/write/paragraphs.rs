//! LaTeX formulas that are too large for a display, as paragraphs that break across lines and pages.

use std::io::{self, Write};

/// What goes before and after the paragraphs. Their settings end with the environment.
pub const AROUND: [&str; 2] =
    ["\\begin{flushleft}\n\\leftskip=2em \\lineskip=6pt \\binoppenalty=0\n", "\\end{flushleft}\n"];
/// The width of the text in LaTeX's `article`, in points.
pub const LINE_WIDTH: usize = 345;
/// A display does not break across pages, so it has at most so many rows.
pub const MOST_ROWS: usize = 20;

/// Longer numbers may break, after every `DIGITS_IN_GROUP` digits.
const LONGEST_NUMBER: usize = 40;
const DIGITS_IN_GROUP: usize = 10;
/// A wider fraction is written with a slash, so that it can break.
const WIDEST_FRACTION: usize = 5 * LONGEST_NUMBER + 3;
/// TeX holds a whole paragraph in a memory of fixed size, so a new one starts after so many bytes.
const PARAGRAPH_BYTES: usize = 20_000;
/// TeX also reads a whole line of the source into a buffer of fixed size.
const SOURCE_LINE_BYTES: usize = 80;

/// A part of a formula that `Flow` treats as a whole.
enum Token<'a> {
    Digits(&'a str),
    Fraction(&'a str, &'a str),
    /// A command, a group in braces, or one character.
    Other(&'a str),
}

/// What is within the braces that `text` starts with, and what follows them.
fn group(text: &str) -> Option<(&str, &str)> {
    let (text, mut depth) = (text.strip_prefix('{')?, 1);
    let end = text.bytes().position(|byte| {
        depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        depth == 0
    })?;
    Some((&text[..end], &text[end + 1..]))
}

/// Divides a formula of ours, which is ASCII with balanced braces.
fn tokens(mut rest: &str) -> impl Iterator<Item = Token<'_>> {
    std::iter::from_fn(move || {
        let fraction = rest.strip_prefix("\\frac").and_then(|inside| {
            let (above, inside) = group(inside)?;
            Some((above, group(inside)?))
        });
        if let Some((above, (below, after))) = fraction {
            rest = after;
            return Some(Token::Fraction(above, below));
        }
        let run = |is_in: fn(&u8) -> bool| rest.bytes().skip(1).take_while(is_in).count() + 1;
        let first = rest.chars().next()?;
        let length = match first {
            '0'..='9' => run(u8::is_ascii_digit),
            '\\' => run(u8::is_ascii_alphabetic),
            '{' => group(rest).map_or(rest.len(), |(inside, _)| inside.len() + 2),
            _ => first.len_utf8(),
        };
        let text;
        (text, rest) = rest.split_at(length);
        Some(if first.is_ascii_digit() { Token::Digits(text) } else { Token::Other(text) })
    })
}

impl Token<'_> {
    fn width(&self) -> usize {
        match *self {
            Self::Digits(digits) => 5 * digits.len(),
            Self::Fraction(above, below) => width(above).max(width(below)) + 3,
            Self::Other(" " | "^" | "_" | "\\left" | "\\right" | "\\mathit" | "\\mathtt") => 0,
            Self::Other("+" | "-") => 13,
            Self::Other(text) => match text.as_bytes() {
                [b'{', _, ..] => width(&text[1..text.len() - 1]),
                [b'A'..=b'Z' | b'm' | b'w'] | [b'\\', ..] => 9,
                _ => 6,
            },
        }
    }
}

/// About how many points a formula takes in 10-point type. It errs on the wide side.
pub fn width(formula: &str) -> usize {
    tokens(formula).map(|token| token.width()).sum()
}

/// A comment, on as many lines as it needs.
pub fn comment(mark: &str, text: &str) -> String {
    let (mut lines, mut start) = (mark.to_owned(), 0);
    for word in text.split(' ') {
        if lines.len() - start > 2 * SOURCE_LINE_BYTES {
            start = lines.len();
            lines.extend(["\n", mark]);
        }
        lines.extend([" ", word]);
    }
    lines + "\n"
}

/// Writes one formula, with every line but the first indented.
pub fn write(formula: &str, out: &mut dyn Write) -> io::Result<()> {
    let mut flow = Flow { out, line: 0, paragraph: 0, unbroken: 0 };
    flow.put("\\hspace*{-2em}$\\displaystyle ")?;
    flow.formula(formula)?;
    flow.put("$\\par\n")
}

struct Flow<'a> {
    out: &'a mut dyn Write,
    /// The bytes so far in this line of the source, and in this paragraph.
    line: usize,
    paragraph: usize,
    /// The width since the last place where TeX may break.
    unbroken: usize,
}

impl Flow<'_> {
    fn formula(&mut self, formula: &str) -> io::Result<()> {
        for token in tokens(formula) {
            let width = token.width();
            self.unbroken += width;
            match token {
                Token::Digits(digits) => self.number(digits)?,
                Token::Fraction(above, below) if width > WIDEST_FRACTION => {
                    self.put("(")?;
                    self.operand(above)?;
                    self.allow_break("/\\allowbreak ")?;
                    self.operand(below)?;
                    self.put(")")?;
                }
                Token::Fraction(above, below) => {
                    self.put(&format!("\\frac{{{above}}}{{{below}}}"))?
                }
                // Nothing breaks between `\left` and `\right`.
                Token::Other("\\left" | "\\right") => {}
                Token::Other(sign @ ("+" | "-")) => self.allow_break(sign)?,
                Token::Other(",") => self.allow_break(",\\allowbreak ")?,
                Token::Other(" ") if self.unbroken > LINE_WIDTH / 2 => {
                    self.allow_break("\\allowbreak ")?;
                }
                Token::Other(text) => self.put(text)?,
            }
        }
        Ok(())
    }

    /// One side of a fraction that is written with a slash.
    fn operand(&mut self, formula: &str) -> io::Result<()> {
        if formula.bytes().all(|byte| byte.is_ascii_digit()) {
            return self.number(formula);
        }
        self.unbroken = 0;
        self.put("(")?;
        self.formula(formula)?;
        self.put(")")
    }

    fn put(&mut self, text: &str) -> io::Result<()> {
        self.line += text.len();
        self.paragraph += text.len();
        self.out.write_all(text.as_bytes())
    }

    /// Writes `text`, after which TeX may break the line.
    fn allow_break(&mut self, text: &str) -> io::Result<()> {
        self.put(text)?;
        self.unbroken = 0;
        if self.paragraph > PARAGRAPH_BYTES {
            self.put("{}$\\par\n$\\displaystyle ")?;
            (self.line, self.paragraph) = (0, 0);
        } else if self.line > SOURCE_LINE_BYTES {
            self.put("\n")?;
            self.line = 0;
        }
        Ok(())
    }

    fn number(&mut self, mut digits: &str) -> io::Result<()> {
        let is_long = digits.len() > LONGEST_NUMBER;
        while is_long && digits.len() > DIGITS_IN_GROUP {
            let group;
            (group, digits) = digits.split_at(DIGITS_IN_GROUP);
            self.put(group)?;
            self.allow_break("\\allowbreak ")?;
        }
        self.put(digits)
    }
}
