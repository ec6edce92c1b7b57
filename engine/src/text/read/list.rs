//! A list of polynomials or vectors, and how its lines and separators divide it.

use super::algebra::Terms;
use super::domain::Domain;
use super::expression::Parser;
use super::header::eat_separator;
use super::lexer::{Lexer, Token};
use super::limits::{Limit, MAX_RANK};
use super::refusal::{Parsed, refuse};
use crate::poly::Polynomial;

#[derive(Default)]
pub(super) struct List {
    pub polynomials: Vec<Polynomial>,
    pub rank: Option<u32>,
}

impl<D: Domain> Parser<'_, D> {
    /// Reads the rest of a native file.
    pub fn list(&mut self, has_header: bool) -> Parsed<List> {
        self.one_a_line = is_one_a_line(self.lexer, has_header)?;
        let mut list = List::default();
        let (mut comma_in_number, mut has_semicolons) = (None, false);
        while self.lexer.token != Token::End {
            let start = self.lexer.start;
            let (polynomial, rank) = self.element()?;
            if !list.polynomials.is_empty() && rank != list.rank {
                let [this, first] = [rank, list.rank].map(|rank| {
                    rank.map_or("a polynomial".into(), |n| format!("a vector of length {n}"))
                });
                return refuse(start, format!("this is {this}, but the first entry is {first}"));
            }
            list.rank = rank;
            list.polynomials.push(polynomial);
            let after = self.lexer;
            if !eat_separator(&mut self.lexer) && after.token != Token::End {
                if !after.starts_line {
                    return self.after_element();
                } else if !self.one_a_line {
                    return refuse(after.start, "missing comma or operator before this line");
                }
            }
            has_semicolons |= after.token == Token::Semicolon && self.lexer.token != Token::End;
            if after.is_comma_between_digits() {
                comma_in_number.get_or_insert(after.start);
            }
            if let Some(offset) = comma_in_number.filter(|_| has_semicolons) {
                return refuse(offset, "ambiguous comma: write a decimal with a point, as in 0.5");
            }
        }
        Ok(list)
    }

    /// Reads an equation, or a vector with its length.
    pub fn element(&mut self) -> Parsed<(Polynomial, Option<u32>)> {
        let start = self.lexer.start;
        let (terms, rank) = match self.lexer.eat(Token::OpenBracket) {
            true => self.vector(start).map(|(terms, length)| (terms, Some(length)))?,
            false => (self.equation()?, None),
        };
        Ok((self.algebra.finish(terms).map_err(|limit| limit.at(start))?, rank))
    }

    /// Refuses the token that follows a whole element.
    fn after_element<T>(&self) -> Parsed<T> {
        match self.lexer.token {
            Token::Close => refuse(self.lexer.start, "this parenthesis was never opened"),
            _ => self.lexer.unexpected("an operator or a comma"),
        }
    }

    fn vector(&mut self, start: usize) -> Parsed<(Terms<D>, u32)> {
        let outside = (std::mem::take(&mut self.one_a_line), self.generators.take());
        let mut terms = Vec::new();
        for component in 0..MAX_RANK {
            terms.append(&mut self.expression(component)?);
            if self.lexer.eat(Token::CloseBracket) {
                (self.one_a_line, self.generators) = outside;
                return Ok((terms, component + 1));
            }
            self.lexer.expect(Token::Comma, "an operator, a comma or `]`")?;
        }
        Err(Limit::Rank.at(start))
    }
}

/// Whether line ends divide the list. The look ahead stops at the first separator.
fn is_one_a_line(mut lexer: Lexer, has_header: bool) -> Parsed<bool> {
    use Token::*;
    let (mut depth, mut complete) = (0usize, false);
    let (mut first_signed, mut unsigned) = (None, false);
    let (mut is_equation, mut all_equations) = (false, true);
    while lexer.token != End {
        let token = lexer.token;
        if lexer.starts_line
            && complete
            && depth == 0
            && !matches!(token, Times | Divide | Caret | Equals)
        {
            all_equations &= std::mem::take(&mut is_equation);
            match token {
                Plus | Minus => first_signed = first_signed.or(Some(lexer.start)),
                _ => unsigned = true,
            }
        }
        match token {
            Comma | Semicolon if depth == 0 => return Ok(false),
            Open | OpenBracket => depth += 1,
            Close | CloseBracket => depth = depth.saturating_sub(1),
            Equals => is_equation = true,
            _ => {}
        }
        complete = !matches!(token, Plus | Minus | Times | Divide | Caret | Equals);
        lexer.advance();
    }
    match first_signed {
        _ if unsigned || all_equations && is_equation => Ok(true),
        Some(offset) if !has_header => refuse(
            offset,
            "ambiguous: this line could be a new polynomial or go on from the last; put a comma \
             after each polynomial",
        ),
        _ => Ok(false),
    }
}
