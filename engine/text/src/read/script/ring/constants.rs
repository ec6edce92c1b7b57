//! The small values that a ring's declaration is made of, written out or given a name before it.

use crate::read::lexer::{Lexer, Token};
use crate::read::limits::{Limit, MAX_MATRIX_VARIABLES, MAX_VARIABLES};
use crate::read::refusal::{Parsed, refuse};
use crate::read::script::effects;
use crate::read::script::statement::Statement;
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use staircase_arithmetic::field::galois::MAX_FIELD_BITS;
use std::cell::Cell;

/// How many names a value may be reached through. Reading recurses once for each.
const DEEPEST: usize = 4;
/// How deep fields, rings and their parentheses may nest.
const DEEPEST_FIELD: usize = 24;
/// The most powers in one integer, so that names for integers cannot multiply the work much.
const MOST_POWERS: usize = 6;

#[derive(Default)]
pub(super) struct Constants<'a> {
    /// The text of each name that is assigned only once, and its depth.
    values: FxHashMap<&'a str, Option<(Lexer<'a>, usize)>>,
    /// At the `<` of each `K.<a> =`.
    generators: FxHashMap<&'a str, Lexer<'a>>,
    nesting: Cell<usize>,
}

/// From `first` to `last`, up or down.
pub(super) fn range(first: i64, last: i64) -> impl Iterator<Item = i64> {
    (0..=(last - first).abs()).map(move |step| first + step * (last - first).signum())
}

impl<'a> Constants<'a> {
    pub fn note(&mut self, statement: &Statement<'a>) {
        let Some(found) = statement.assignment().filter(|found| found.targets.len() == 1) else {
            let changed = effects::changed(statement.lexer, statement.is_block);
            return self.values.extend(changed.iter().map(|at| (at.text(), None)));
        };
        let depths =
            found.value.tokens().filter_map(|at| self.values.get(at.text())?.map(|value| value.1));
        let (depth, name) = (depths.max().unwrap_or(0) + 1, found.targets[0]);
        let is_steady = depth <= DEEPEST && !self.values.contains_key(name);
        self.values.insert(name, is_steady.then_some((found.value, depth)));
        self.generators.extend(found.generators.map(|at| (name, at)));
        if let Some((whole, _)) = name.split_once('[') {
            self.values.insert(whole, None);
        }
    }

    pub fn generators(&self, name: &str) -> Option<Lexer<'a>> {
        self.generators.get(name).copied()
    }

    /// Runs `read`, which may recurse, for what starts at `offset`.
    pub fn nested<T>(&self, offset: usize, read: impl FnOnce() -> Parsed<T>) -> Parsed<T> {
        let depth = self.nesting.replace(self.nesting.get() + 1);
        let found = if depth < DEEPEST_FIELD {
            read()
        } else {
            refuse(offset, "this field nests too deeply")
        };
        self.nesting.set(depth);
        found
    }

    /// The value that the name at `at` was given earlier.
    pub fn value(&self, at: Lexer) -> Option<Lexer<'a>> {
        let (value, _) = (*self.values.get(at.text())?)?;
        (at.token == Token::Name && value.start + value.bytes_left() < at.start).then_some(value)
    }

    /// The one token that `at` stands for.
    pub fn resolved(&self, at: Lexer<'a>) -> Lexer<'a> {
        self.value(at).filter(|value| value.peek().token == Token::End).unwrap_or(at)
    }

    /// Reads what is next with `read`, or if that is a name, its value.
    pub fn through<T>(
        &self,
        lexer: &mut Lexer<'a>,
        read: &mut dyn FnMut(&mut Lexer<'a>) -> Parsed<T>,
    ) -> Parsed<T> {
        let Some(mut value) = self.value(*lexer) else { return read(lexer) };
        lexer.advance();
        let found = self.through(&mut value, read)?;
        value.expect_end().map(|()| found)
    }

    /// Reads digits, or a name for a number.
    pub fn natural(&self, lexer: &mut Lexer) -> Parsed<BigInt> {
        if let Some(mut value) = self.value(*lexer) {
            lexer.advance();
            let found = self.number(&mut value)?;
            return value.expect_end().map(|()| found);
        }
        let start = lexer.start;
        let digits = Some(lexer.expect(Token::Integer, "an integer")?);
        let short = digits.filter(|digits| digits.len() as u64 <= MAX_FIELD_BITS);
        short.and_then(|digits| digits.parse().ok()).ok_or_else(|| Limit::Characteristic.at(start))
    }

    pub fn power(base: &BigInt, exponent: &BigInt, offset: usize) -> Parsed<BigInt> {
        let fits = |&e: &u32| base.bits().saturating_sub(1) * u64::from(e) <= 2 * MAX_FIELD_BITS;
        let exponent = u32::try_from(exponent).ok().filter(fits);
        exponent.map(|e| base.pow(e)).ok_or_else(|| Limit::Characteristic.at(offset))
    }

    /// Reads an integer such as `-3`, `n-1` or `2^64-2^32+1`.
    pub fn number(&self, lexer: &mut Lexer) -> Parsed<BigInt> {
        let (start, mut sum) = (lexer.start, BigInt::ZERO);
        let mut term = BigInt::from(if lexer.eat(Token::Minus) { -1 } else { 1 });
        for _ in 0..MOST_POWERS {
            let base = self.natural(lexer)?;
            let exponent = if lexer.eat(Token::Caret) { self.natural(lexer)? } else { 1.into() };
            term = Self::power(&(term * Self::power(&base, &exponent, start)?), &1.into(), start)?;
            match lexer.token {
                Token::Times => {}
                Token::Plus => sum += std::mem::replace(&mut term, 1.into()),
                Token::Minus => sum += std::mem::replace(&mut term, (-1).into()),
                _ => return Ok(sum + term),
            }
            lexer.advance();
        }
        refuse(start, "this integer has too many parts; write out its digits")
    }

    pub fn integer(&self, lexer: &mut Lexer) -> Parsed<i64> {
        let start = lexer.start;
        match i32::try_from(&self.number(lexer)?) {
            Ok(value) => Ok(value.into()),
            Err(_) => refuse(start, "this integer must be below 2^31"),
        }
    }

    /// Reads a number of variables.
    pub fn count(&self, lexer: &mut Lexer) -> Parsed<usize> {
        let start = lexer.start;
        match usize::try_from(self.integer(lexer)?) {
            Ok(count @ 1..=MAX_VARIABLES) => Ok(count),
            Ok(0) | Err(_) => refuse(start, "expected a positive number of variables"),
            Ok(_) => Err(Limit::Variables.at(start)),
        }
    }

    /// Reads a list of integers, or the rows of a matrix in turn. Macaulay2's `3:1` is `1,1,1`.
    pub fn integers(&self, lexer: &mut Lexer<'a>) -> Parsed<Vec<i64>> {
        let mut values = Vec::new();
        self.through(lexer, &mut |lexer| {
            leaves(lexer, &mut |lexer| {
                let (start, first) = (lexer.start, self.integer(lexer)?);
                let (count, value) =
                    if lexer.eat_text(":") { (first, self.integer(lexer)?) } else { (1, first) };
                if count > MAX_VARIABLES as i64 || values.len() > MAX_MATRIX_VARIABLES.pow(2) {
                    return Err(Limit::MatrixOrder.at(start));
                }
                values.extend((0..count).map(|_| value));
                Ok(())
            })
        })?;
        Ok(values)
    }

    /// Reads names: `x`, `:x`, `'x y'`, `"x,y"`, or a list of these.
    pub fn names(&self, lexer: &mut Lexer<'a>, names: &mut Vec<&'a str>) -> Parsed<()> {
        leaves(lexer, &mut |lexer| {
            if names.len() > MAX_VARIABLES {
                return Err(Limit::Variables.at(lexer.start));
            }
            if lexer.eat_all("op (") {
                return self.named_names(lexer, names).and_then(|()| lexer.expect_text(")"));
            }
            if lexer.token != Token::Quoted {
                return self.named_names(lexer, names);
            }
            let mut inside = lexer.inside();
            lexer.advance();
            loop {
                names.push(inside.expect(Token::Name, "the name of a variable")?);
                inside.eat(Token::Comma);
                if inside.token == Token::End {
                    return Ok(());
                }
            }
        })
    }

    fn named_names(&self, lexer: &mut Lexer<'a>, names: &mut Vec<&'a str>) -> Parsed<()> {
        let is_symbol = lexer.eat_text(":");
        let Some(mut value) =
            self.value(*lexer).filter(|value| !is_symbol && !value.is_any("var symbols Symbol"))
        else {
            return lexer
                .expect(Token::Name, "the name of a variable")
                .map(|name| names.push(name));
        };
        lexer.advance();
        self.names(&mut value, names)?;
        while value.eat(Token::Comma) {
            self.names(&mut value, names)?;
        }
        value.expect_end()
    }
}

/// Reads one leaf, or a list of leaves and lists, without recursion.
pub(super) fn leaves<'a>(
    lexer: &mut Lexer<'a>,
    leaf: &mut dyn FnMut(&mut Lexer<'a>) -> Parsed<()>,
) -> Parsed<()> {
    let mut depth = 0;
    loop {
        while lexer.token.opens() {
            depth += 1;
            lexer.advance();
        }
        leaf(lexer)?;
        while depth > 0
            && (lexer.token.closes() || lexer.token == Token::Comma && lexer.peek().token.closes())
        {
            depth -= usize::from(lexer.token.closes());
            lexer.advance();
        }
        if depth == 0 {
            return Ok(());
        }
        lexer.expect(Token::Comma, "a comma or the end of the list")?;
    }
}
