//! The names of the variables: declared, or gathered from the polynomials.

use super::lexer::{Lexer, Token};
use super::limits::{Limit, MAX_VARIABLES};
use super::refusal::{Parsed, quoted, refuse};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Variables {
    pub names: Vec<String>,
    numbers: FxHashMap<String, u32>,
    has_long_name: bool,
}

impl Variables {
    pub fn declare(&mut self, name: &str, offset: usize) -> Parsed<()> {
        if self.names.len() == MAX_VARIABLES {
            return Err(Limit::Variables.at(offset));
        }
        if self.numbers.insert(name.into(), self.names.len() as u32).is_some() {
            return refuse(offset, format!("the variable {} is declared twice", quoted(name)));
        }
        self.has_long_name |= name.chars().nth(1).is_some();
        self.names.push(name.into());
        Ok(())
    }

    /// Reads a list of names and nothing else.
    pub fn from_list(list: &str) -> Parsed<Self> {
        let (mut lexer, mut variables) = (Lexer::new(list), Self::default());
        loop {
            let offset = lexer.start;
            variables.declare(lexer.expect(Token::Name, "the name of a variable")?, offset)?;
            lexer.eat(Token::Comma);
            if lexer.token == Token::End {
                return Ok(variables);
            }
        }
    }

    /// The names that occur from `lexer` on, in natural order.
    pub fn gather(mut lexer: Lexer) -> Parsed<Self> {
        const DECLARE: &str = "declare the variables in a header or with --variables";
        let start = lexer.start;
        let mut first_seen = FxHashMap::default();
        while lexer.token != Token::End {
            let (name, offset) = (lexer.text(), lexer.start);
            if !lexer.eat(Token::Name) {
                lexer.advance();
                continue;
            }
            // With nothing declared, `sqrt(2)` or a line of prose would pass as a product.
            let function = ["sqrt(", "exp(", "log(", "ln(", "sin(", "cos(", "tan("];
            let called = lexer.token == Token::Open && name.chars().nth(1).is_some();
            if called && !lexer.starts_line || function.iter().any(|f| name.starts_with(f)) {
                let cause = "looks like a function; for a product, write `*`";
                return refuse(offset, format!("{} {cause}", quoted(name)));
            }
            let word = |name: &str| name.chars().take(2).filter(|c| c.is_alphabetic()).count() == 2;
            let adjacent = lexer.token == Token::Name && !lexer.starts_line;
            if adjacent && (word(name) || word(lexer.text())) {
                let cause = "start a comment with `#`, or for a product, write `*`";
                return refuse(offset, format!("this looks like words, not a polynomial; {cause}"));
            }
            first_seen.entry(name).or_insert(offset);
            if first_seen.len() > MAX_VARIABLES {
                return Err(Limit::Variables.at(offset));
            }
        }
        let mut names: Vec<_> = first_seen.iter().map(|(&name, &offset)| (name, offset)).collect();
        names.sort_by_cached_key(|&(name, _)| (natural_key(name), name));
        let mut variables = Self::default();
        for (name, offset) in names {
            let is_variable = |c: char| first_seen.contains_key(&*c.encode_utf8(&mut [0; 4]));
            if name.chars().nth(1).is_some() && name.chars().all(is_variable) {
                let cause = "is ambiguous: it could be a product or one name; write `*`, or";
                return refuse(offset, format!("{} {cause} {DECLARE}", quoted(name)));
            }
            variables.declare(name, offset)?;
        }
        if variables.names.is_empty() {
            return refuse(start, format!("no variable occurs; {DECLARE}"));
        }
        Ok(variables)
    }

    pub fn number(&self, name: &str) -> Option<u32> {
        self.numbers.get(name).copied()
    }

    /// Whether `x2y3` can stand for a monomial.
    pub fn are_letters(&self) -> bool {
        !self.has_long_name
    }

    pub fn undeclared<T>(&self, name: &str, offset: usize) -> Parsed<T> {
        let known = in_brief(&self.names);
        refuse(offset, format!("undeclared name {}; the variables are {known}", quoted(name)))
    }
}

/// The first few names.
pub(super) fn in_brief(names: &[String]) -> String {
    names[..names.len().min(12)].join(", ") + if names.len() > 12 { ", ..." } else { "" }
}

/// Alternating text and numbers, with the numbers compared by value.
fn natural_key(mut name: &str) -> Vec<(&str, usize, String)> {
    let digit = |c: char| match c {
        '₀'..='₉' => char::from_digit(c as u32 - '₀' as u32, 10),
        _ => c.is_ascii_digit().then_some(c),
    };
    let mut key = Vec::new();
    while !name.is_empty() {
        let (text, rest) = name.split_at(name.find(|c| digit(c).is_some()).unwrap_or(name.len()));
        let value: String = rest.chars().map_while(digit).skip_while(|&c| c == '0').collect();
        key.push((text, value.len(), value));
        name = rest.trim_start_matches(|c| digit(c).is_some());
    }
    key
}
