//! The names of the variables, and of the symbols of the field.

use super::lexer::{Lexer, Token};
use super::limits::{Limit, MAX_VARIABLES};
use super::refusal::{Parsed, quoted, refuse};
use rustc_hash::FxHashMap;

#[derive(Clone, Default)]
pub(super) struct Variables {
    pub names: Vec<String>,
    numbers: FxHashMap<String, u32>,
    has_long_name: bool,
    pub symbols: Vec<String>,
    symbol_numbers: FxHashMap<String, usize>,
}

impl Variables {
    pub fn declare(&mut self, name: &str, offset: usize) -> Parsed<()> {
        if self.names.len() == MAX_VARIABLES {
            return Err(Limit::Variables.at(offset));
        }
        if self.numbers.insert(name.into(), self.names.len() as u32).is_some() {
            return refuse(offset, format!("the variable {} is declared twice", quoted(name)));
        }
        // A square root is a variable only within `solve`, and must not change how `xy` reads.
        self.has_long_name |= name.chars().nth(1).is_some() && !name.starts_with("sqrt(");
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

    pub fn from_names(names: &[impl AsRef<str>], offset: usize) -> Parsed<Self> {
        let mut variables = Self::default();
        names.iter().try_for_each(|name| variables.declare(name.as_ref(), offset))?;
        Ok(variables)
    }

    /// With more names, which do not change how `xy` reads.
    pub fn extended(mut self, names: &[(&str, usize)]) -> Parsed<Self> {
        let letters = !self.names.is_empty() && self.are_letters();
        names.iter().try_for_each(|&(name, offset)| self.declare(name, offset))?;
        self.has_long_name &= !letters;
        Ok(self)
    }

    /// With the symbols of the field, which are then no variables.
    pub fn over(mut self, symbols: &[String]) -> Self {
        self.symbols = symbols.to_vec();
        self.symbol_numbers = symbols.iter().cloned().zip(0..).collect();
        if symbols.iter().any(|name| self.numbers.contains_key(name)) {
            self.names.retain(|name| !self.symbol_numbers.contains_key(name));
            self.numbers = self.names.iter().cloned().zip(0..).collect();
        }
        // Beside the symbol `u1` and the variable `u`, `u2` must not pass for a square.
        let is_letters = |name: &String| name.chars().nth(1).is_some() && self.is_monomial(name);
        self.has_long_name |= symbols.iter().any(is_letters);
        self
    }

    /// Whether `name` is declared, or is a monomial such as `x2y3`.
    pub fn explain(&self, name: &str) -> bool {
        self.declares(name) || self.are_letters() && self.is_monomial(name)
    }

    fn is_monomial(&self, name: &str) -> bool {
        name.chars().all(|c| c.is_ascii_digit() || self.declares(c.encode_utf8(&mut [0; 4])))
    }

    pub fn symbol(&self, name: &str) -> Option<usize> {
        self.symbol_numbers.get(name).copied()
    }

    /// Whether `name` is a variable or a symbol.
    pub fn declares(&self, name: &str) -> bool {
        self.number(name).is_some() || self.symbol(name).is_some()
    }

    pub fn number(&self, name: &str) -> Option<u32> {
        self.numbers.get(name).copied()
    }

    /// Whether `x2y3` can stand for a monomial.
    pub fn are_letters(&self) -> bool {
        !self.has_long_name
    }

    /// Refuses `name`, which the token `next` follows.
    pub fn undeclared<T>(&self, name: &str, offset: usize, next: Token) -> Parsed<T> {
        if next.opens() && name.chars().nth(1).is_some() {
            let cause = "functions are not evaluated, so write the polynomial out";
            return refuse(offset, format!("undeclared name {}: {cause}", quoted(name)));
        }
        let mut known = in_brief(&self.names);
        if !self.symbols.is_empty() {
            known += &format!(", and the field has {}", in_brief(&self.symbols));
        }
        refuse(offset, format!("undeclared name {}; the variables are {known}", quoted(name)))
    }
}

/// The first few names.
pub(super) fn in_brief(names: &[String]) -> String {
    names[..names.len().min(12)].join(", ") + if names.len() > 12 { ", ..." } else { "" }
}

/// Alternating text and numbers, with the numbers compared by value.
pub(super) fn natural_key(mut name: &str) -> Vec<(&str, usize, String)> {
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
