//! A cursor over the tokens of a text. It stores one token, and a copy looks ahead.

use super::comment;
use super::dialect::Dialect;
use super::refusal::{Parsed, is_line_end, line_after, quoted, refuse};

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
    /// `=` or `==`.
    Equals,
    /// `!=`, `<>` or `≠`.
    Unequal,
    /// `<`, `<=`, `>`, `>=`, `≤` or `≥`.
    Inequality,
    /// `:=`
    Assign,
    /// A string, with its quotes.
    Quoted,
    OpenBrace,
    CloseBrace,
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

impl Token {
    pub fn opens(self) -> bool {
        matches!(self, Self::Open | Self::OpenBracket | Self::OpenBrace)
    }

    pub fn closes(self) -> bool {
        matches!(self, Self::Close | Self::CloseBracket | Self::CloseBrace)
    }

    pub fn is_relation(self) -> bool {
        matches!(self, Self::Equals | Self::Unequal | Self::Inequality)
    }

    pub fn is_arithmetic(self) -> bool {
        matches!(self, Self::Plus | Self::Minus | Self::Times | Self::Divide | Self::Caret)
    }

    pub fn ends_operand(self) -> bool {
        matches!(self, Self::Name | Self::Integer | Self::Decimal | Self::Superscript)
            || self.closes()
    }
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
    pub dialect: Dialect,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a str) -> Self {
        Self::at(source, 0, Dialect::Plain)
    }

    /// At the first token from `start` on.
    pub fn at(source: &'a str, start: usize, dialect: Dialect) -> Self {
        let (token, starts_line, scientific, end) = (Token::End, false, true, start);
        Self { source, token, start, end, previous_end: end, starts_line, scientific, dialect }
            .peek()
    }

    /// The same cursor, for which the text ends at `end`.
    pub fn until(self, end: usize) -> Self {
        Self { source: &self.source[..end.max(self.end)], ..self }
    }

    /// At the first token from `start` on, in the same text.
    pub fn from(self, start: usize) -> Self {
        Self { token: Token::End, end: start, ..self }.peek()
    }

    /// Where `other` is, in the same text.
    pub fn moved_to(self, other: &Lexer) -> Self {
        let Lexer { token, start, end, previous_end, starts_line, .. } = *other;
        Self { token, start, end, previous_end, starts_line, ..self }
    }

    pub fn in_dialect(self, dialect: Dialect) -> Self {
        Self { dialect, ..self }.from(self.start)
    }

    /// Whether the token before this one ends in `text`.
    pub fn follows(&self, text: &str) -> bool {
        self.source[..self.previous_end].ends_with(text)
    }

    /// A cursor over the inside of this string.
    pub fn inside(&self) -> Self {
        Self::at(&self.source[..self.end - 1], self.start + 1, Dialect::Plain)
    }

    /// A cursor at each token from here on.
    pub fn tokens(self) -> impl Iterator<Item = Self> + Clone {
        std::iter::successors(Some(self), |at| Some(at.peek()))
            .take_while(|at| at.token != Token::End)
    }

    /// The cursor after this token, or after the bracket that closes it.
    pub fn past_group(mut self) -> Self {
        let mut depth = 0usize;
        loop {
            depth = (depth + usize::from(self.token.opens()))
                .saturating_sub(self.token.closes().into());
            self.advance();
            if depth == 0 || self.token == Token::End {
                return self;
            }
        }
    }

    /// A cursor at each token inside this bracket and inside no other.
    pub fn members(self) -> impl Iterator<Item = Self> {
        let all = std::iter::successors(Some(self.peek()), |at| Some(at.past_group()));
        all.take_while(|at| at.token != Token::End && !at.token.closes())
    }

    /// Whether no space comes before this token.
    pub fn is_glued(&self) -> bool {
        self.start == self.previous_end
    }

    /// The bytes before this token on its line.
    pub fn column(&self) -> usize {
        self.source[..self.start].rsplit(is_line_end).next().map_or(0, str::len)
    }

    pub fn line(&self) -> usize {
        line_after(&self.source[..self.start])
    }

    /// Whether this token is one of `words`, which spaces separate.
    pub fn is_any(&self, words: &str) -> bool {
        words.split(' ').any(|word| word == self.text())
    }

    /// Consumes all of `words`, which spaces separate, or nothing.
    pub fn eat_all(&mut self, words: &str) -> bool {
        let mut ahead = *self;
        let found = words.split(' ').all(|word| ahead.eat_text(word));
        if found {
            *self = ahead;
        }
        found
    }

    pub fn expect_text(&mut self, text: &str) -> Parsed<()> {
        if self.eat_text(text) { Ok(()) } else { self.unexpected(&format!("`{text}`")) }
    }

    pub fn expect_end(&self) -> Parsed<()> {
        if self.token == Token::End {
            Ok(())
        } else {
            self.unexpected("the end of the declaration")
        }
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
                let whole = if self.dialect == Dialect::Plain { "input" } else { "statement" };
                return refuse(self.previous_end, format!("expected {what}, but the {whole} ends"));
            }
            Token::Other if self.text() == "//" => {
                return refuse(self.start, self.dialect.doubt_about_slashes());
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
                '*' if self.take(b'*') => match self.dialect {
                    Dialect::Macaulay2 => Token::Other,
                    _ => Token::Caret,
                },
                '*' | '·' | '×' | '⋅' | '∙' | '∗' => Token::Times,
                '+' => Token::Plus,
                '-' if matches!(self.dialect, Dialect::Macaulay2 | Dialect::Unknown)
                    && self.skip_comment() =>
                {
                    continue;
                }
                '-' | '−' | '–' | '‐' | '‑' => Token::Minus,
                '^' => Token::Caret,
                '0'..='9' => self.number(),
                'a'..='z' | 'A'..='Z' | '_' | '@' => self.name(),
                '/' if !matches!(self.byte(0), b'/' | b'*') => Token::Divide,
                '(' if self.byte(0) != b'*' => Token::Open,
                '/' | '#' | '(' if self.skip_comment() => continue,
                '/' if self.take(b'/') => self.two_slashes(),
                '/' => Token::Divide,
                '(' => Token::Open,
                ')' => Token::Close,
                '[' => Token::OpenBracket,
                ']' => Token::CloseBracket,
                '{' => Token::OpenBrace,
                '}' => Token::CloseBrace,
                ',' => Token::Comma,
                '&' if self.dialect == Dialect::Plain && self.take(b'&') => Token::Comma,
                ';' => Token::Semicolon,
                '=' if self.take(b'>') => Token::Other,
                '=' => {
                    self.take(b'=');
                    Token::Equals
                }
                ':' if self.take(b'=') => Token::Assign,
                ':' if self.dialect == Dialect::Maple && (self.take(b':') || self.take(b'-')) => {
                    Token::Other
                }
                '!' if self.take(b'=') => Token::Unequal,
                '<' if self.take(b'>') => Token::Unequal,
                '≠' => Token::Unequal,
                '<' | '>' => {
                    self.take(b'=');
                    Token::Inequality
                }
                '≤' | '≥' | '⩽' | '⩾' => Token::Inequality,
                '"' | '\'' if self.dialect.quotes_with(first) => self.string(first),
                '\\' if self.dialect != Dialect::Plain && self.skip_line_end() => continue,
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

    /// Skips the comment that starts at this token, if one does.
    #[cold]
    fn skip_comment(&mut self) -> bool {
        let (before, rest) = self.source.split_at(self.start);
        let previous = Some(self.token).filter(|_| !self.starts_line);
        let Some(length) = comment::length(self.dialect, previous, before, rest) else {
            return false;
        };
        self.starts_line |= rest[..length].contains(is_line_end);
        self.end = self.start + length;
        true
    }

    /// `//` that starts no comment is Julia's exact division, or has no safe reading.
    fn two_slashes(&self) -> Token {
        let is_tight = self.is_glued() && matches!(self.byte(0), b'0'..=b'9' | b'(');
        match self.dialect {
            Dialect::Julia => Token::Divide,
            Dialect::Plain | Dialect::Maple if is_tight => Token::Divide,
            _ => Token::Other,
        }
    }

    fn skip_line_end(&mut self) -> bool {
        let found = self.next_char().filter(|&c| is_line_end(c));
        self.end += found.map_or(0, char::len_utf8);
        if found == Some('\r') {
            self.take(b'\n');
        }
        found.is_some()
    }

    /// A string that is never closed is one token with no meaning.
    fn string(&mut self, quote: char) -> Token {
        let triple = quote.to_string().repeat(3);
        let is_long = self.source[self.start..].starts_with(&triple);
        let close = if is_long { &triple[..] } else { &triple[..1] };
        self.end = self.start + close.len();
        let spans_lines = is_long || quote == '"' && self.dialect != Dialect::Sage;
        while let Some(c) = self.next_char().filter(|&c| spans_lines || !is_line_end(c)) {
            if self.source[self.end..].starts_with(close) {
                self.end += close.len();
                return Token::Quoted;
            }
            self.end += c.len_utf8();
            if c == '\\' {
                self.end += self.next_char().map_or(0, char::len_utf8);
            }
        }
        Token::Other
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
        let dialect = self.dialect;
        self.skip_while(|c| match c {
            'a'..='z' | 'A'..='Z' | '0'..='9' | '_' => true,
            '\'' => dialect == Dialect::Unknown || !dialect.quotes_with(c),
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
            b'(' if self.dialect.indexes_with_parentheses(self.text()) => b')',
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
