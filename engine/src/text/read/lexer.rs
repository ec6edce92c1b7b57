//! A cursor over the tokens of a text. It stores one token, and a copy looks ahead.

use super::refusal::{Parsed, is_line_end, quoted, refuse};

const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Name,
    Integer,
    /// A number with a point or a power of ten.
    Decimal,
    Superscript,
    Plus,
    Minus,
    Times,
    Divide,
    Caret,
    Equals,
    Open,
    Close,
    OpenBracket,
    CloseBracket,
    Comma,
    Semicolon,
    Range,
    /// A character with no meaning of its own.
    Other,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Lexer<'a> {
    source: &'a str,
    pub token: Token,
    pub start: usize,
    end: usize,
    /// Where the token before this one ends.
    pub previous_end: usize,
    /// Whether a line ends between the token before and this one.
    pub starts_line: bool,
    /// Whether `2e3` is one number.
    pub scientific: bool,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a str) -> Self {
        let (token, starts_line, scientific) = (Token::End, false, true);
        Self { source, token, start: 0, end: 0, previous_end: 0, starts_line, scientific }.peek()
    }

    pub fn text(&self) -> &'a str {
        &self.source[self.start..self.end]
    }

    pub fn bytes_left(&self) -> usize {
        self.source.len() - self.start
    }

    /// Whether this is the comma of `0,5`.
    pub fn is_comma_between_digits(&self) -> bool {
        self.token == Token::Comma
            && self.byte(0).is_ascii_digit()
            && self.source[..self.start].ends_with(|c: char| c.is_ascii_digit())
    }

    /// The cursor one token later.
    pub fn peek(mut self) -> Self {
        self.advance();
        self
    }

    pub fn eat(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    pub fn eat_text(&mut self, text: &str) -> bool {
        self.text() == text && self.eat(self.token)
    }

    /// Consumes `token` and returns its text.
    pub fn expect(&mut self, token: Token, what: &str) -> Parsed<&'a str> {
        let text = self.text();
        if self.eat(token) { Ok(text) } else { self.unexpected(what) }
    }

    pub fn unexpected<T>(&self, what: &str) -> Parsed<T> {
        let found = match self.token {
            Token::End => {
                return refuse(self.previous_end, format!("expected {what}, but the input ends"));
            }
            Token::Other if self.text() == "\u{fffd}" => "bytes that are not valid text".into(),
            Token::Other if self.text() == "\u{1b}" => "a terminal's colour code (U+001B)".into(),
            Token::Other if !self.text().chars().all(|c| c.is_ascii_graphic()) => {
                let code = self.text().chars().next().map_or(0, u32::from);
                format!("{} (U+{code:04X})", quoted(self.text()))
            }
            _ => quoted(self.text()),
        };
        refuse(self.start, format!("expected {what}, found {found}"))
    }

    pub fn advance(&mut self) {
        self.previous_end = self.end;
        self.starts_line = false;
        self.token = loop {
            self.start = self.end;
            let Some(first) = self.next_char() else { break Token::End };
            self.end += first.len_utf8();
            break match first {
                '*' if self.take(b'*') => Token::Caret,
                '*' | '·' | '×' | '⋅' | '∙' | '∗' => Token::Times,
                '+' => Token::Plus,
                '-' | '−' | '–' | '‐' | '‑' => Token::Minus,
                '^' => Token::Caret,
                '0'..='9' => self.number(),
                'a'..='z' | 'A'..='Z' | '_' | '@' => self.name(),
                '/' if self.byte(0) == b'*' && self.skip_block_comment() => continue,
                '/' if self.byte(0) != b'/' => Token::Divide,
                '#' | '/' => {
                    self.skip_while(|c| !is_line_end(c));
                    continue;
                }
                '(' => Token::Open,
                ')' => Token::Close,
                '[' => Token::OpenBracket,
                ']' => Token::CloseBracket,
                ',' => Token::Comma,
                ';' => Token::Semicolon,
                '=' => {
                    self.take(b'=');
                    Token::Equals
                }
                '.' if self.take(b'.') => Token::Range,
                '.' if self.byte(0).is_ascii_digit() => self.number(),
                _ if is_line_end(first) => {
                    self.starts_line = true;
                    continue;
                }
                // A byte-order mark, a zero-width space and the end-of-file mark of DOS.
                '\u{feff}' | '\u{200b}' | '\u{1a}' => continue,
                _ if first.is_whitespace() => continue,
                _ if first == '⁻' || SUPERSCRIPTS.contains(&first) => {
                    self.skip_while(|c| SUPERSCRIPTS.contains(&c));
                    Token::Superscript
                }
                _ if is_letter(first) => self.name(),
                _ => Token::Other,
            };
        };
    }

    fn next_char(&self) -> Option<char> {
        match *self.source.as_bytes().get(self.end)? {
            byte @ 0..0x80 => Some(byte.into()),
            _ => self.source[self.end..].chars().next(),
        }
    }

    fn byte(&self, ahead: usize) -> u8 {
        self.source.as_bytes().get(self.end + ahead).copied().unwrap_or(0)
    }

    fn take(&mut self, byte: u8) -> bool {
        let found = self.byte(0) == byte;
        self.end += usize::from(found);
        found
    }

    fn skip_while(&mut self, wanted: impl Fn(char) -> bool) {
        while let Some(c) = self.next_char().filter(|&c| wanted(c)) {
            self.end += c.len_utf8();
        }
    }

    fn skip_digits(&mut self) {
        while self.byte(0).is_ascii_digit() {
            self.end += 1;
        }
    }

    /// Skips `/* ... */`. A second `/*` inside ends the search, which keeps it linear.
    fn skip_block_comment(&mut self) -> bool {
        let body = &self.source[self.end + 1..];
        let mark = body.as_bytes().windows(2).position(|pair| pair == b"*/" || pair == b"/*");
        let Some(length) = mark.filter(|&at| body.as_bytes()[at] == b'*') else { return false };
        self.starts_line |= body[..length].contains(is_line_end);
        self.end += length + 3;
        true
    }

    fn number(&mut self) -> Token {
        let mut point = self.source.as_bytes()[self.start] == b'.';
        self.skip_digits();
        if !point && self.byte(0) == b'.' && self.byte(1) != b'.' {
            point = self.take(b'.');
            self.skip_digits();
        }
        // In `x^2e-1` the `e` can only be a variable.
        if matches!(self.byte(0), b'e' | b'E') && self.scientific && self.token != Token::Caret {
            let rest = &self.source[self.end + 1..];
            let digits = rest.strip_prefix(['+', '-', '−']).unwrap_or(rest);
            if digits.starts_with(|c: char| c.is_ascii_digit()) {
                self.end = self.source.len() - digits.len();
                self.skip_digits();
                return Token::Decimal;
            }
        }
        if point { Token::Decimal } else { Token::Integer }
    }

    fn name(&mut self) -> Token {
        self.skip_while(|c| match c {
            'a'..='z' | 'A'..='Z' | '0'..='9' | '_' | '\'' => true,
            '\0'..='\u{7f}' => false,
            '₀'..='₉' | '′' | '\u{300}'..='\u{36f}' => true,
            _ => is_letter(c),
        });
        while let Some(length) = self.index_length() {
            self.end += length;
        }
        Token::Name
    }

    /// The length of an index such as `[1]`, `(1,2)` or the `{1}` of `x_{1}`, if one is next.
    fn index_length(&self) -> Option<usize> {
        let close = match self.byte(0) {
            b'[' => b']',
            b'(' => b')',
            b'{' if self.text().ends_with('_') => b'}',
            _ => return None,
        };
        let length = (1..).find(|&ahead| !matches!(self.byte(ahead), b'0'..=b'9' | b','))?;
        (self.byte(1).is_ascii_digit() && self.byte(length) == close).then_some(length + 1)
    }
}

/// Raised letters, as in `xⁿ`, are exponents and no part of a name.
fn is_letter(c: char) -> bool {
    c.is_alphabetic() && !matches!(c, 'ⁱ' | 'ⁿ' | '\u{2b0}'..='\u{2ff}' | '\u{1d2c}'..='\u{1d61}')
}

/// The value of a digit, plain or raised.
pub(super) fn digit_value(c: char) -> Option<u32> {
    c.to_digit(10).or_else(|| SUPERSCRIPTS.iter().position(|&s| s == c).map(|digit| digit as u32))
}
