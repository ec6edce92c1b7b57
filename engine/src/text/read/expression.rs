//! Reads and expands one expression. Open parentheses wait on a heap stack, so no input recurses.

use super::algebra::{Algebra, Terms};
use super::domain::Domain;
use super::lexer::{Lexer, Token};
use super::limits::{Budget, Limit, MAX_NESTING};
use super::refusal::{Parsed, refuse};
use super::variables::Variables;
use crate::poly::Power;
use rustc_hash::FxHashMap;

pub(super) struct Parser<'a, D: Domain> {
    pub lexer: Lexer<'a>,
    pub variables: &'a Variables,
    pub algebra: Algebra<D>,
    /// Whether a sign that starts a line starts a new expression.
    pub one_a_line: bool,
    /// Whether the text is for Singular, which reads `2x^3` as `(2x)^3`.
    pub singular: bool,
    /// Polynomials that a name stands for.
    pub definitions: FxHashMap<&'a str, Terms<D>>,
    /// The highest `gen(i)` so far, where that notation is allowed.
    pub generators: Option<u32>,
    /// The inverses of recent divisors, by their digits.
    pub inverses: FxHashMap<&'a str, D::Value>,
}

/// The factors of a term so far. A plain term never becomes a polynomial of its own.
pub(super) struct Product<D: Domain> {
    pub negative: bool,
    /// `None` for 1.
    pub scalar: Option<D::Value>,
    pub powers: Vec<Power>,
    /// The product of the factors in parentheses.
    pub polynomial: Option<Terms<D>>,
    pub component: Option<u32>,
    /// Whether the next factor follows a `/`.
    pub dividing: bool,
}

/// A sum that is not yet complete.
struct Level<D: Domain> {
    sum: Terms<D>,
    product: Product<D>,
    start: usize,
    has_parentheses: bool,
}

impl<D: Domain> Level<D> {
    fn new(start: usize) -> Self {
        let (scalar, powers, polynomial, component) = (None, Vec::new(), None, None);
        let product =
            Product { negative: false, scalar, powers, polynomial, component, dividing: false };
        Self { sum: Vec::new(), product, start, has_parentheses: false }
    }
}

impl<'a, D: Domain> Parser<'a, D> {
    pub fn new(lexer: Lexer<'a>, variables: &'a Variables, domain: D) -> Self {
        Self {
            lexer,
            variables,
            algebra: Algebra::new(domain, Budget::for_text(lexer.bytes_left())),
            one_a_line: false,
            singular: false,
            definitions: FxHashMap::default(),
            generators: None,
            inverses: FxHashMap::default(),
        }
    }

    /// An expression, or `left = right` as their difference.
    pub fn equation(&mut self) -> Parsed<Terms<D>> {
        let mut terms = self.expression(0)?;
        let offset = self.lexer.start;
        if !self.lexer.eat(Token::Equals) {
            return Ok(terms);
        }
        let mut right = self.expression(0)?;
        right.iter_mut().for_each(|(_, value)| self.algebra.domain.negate(value));
        terms.append(&mut right);
        self.algebra.collect(terms).map_err(|limit| limit.at(offset))
    }

    /// Reads up to the first token that cannot continue the expression, into `component`.
    pub fn expression(&mut self, component: u32) -> Parsed<Terms<D>> {
        let mut level = Level::new(self.lexer.start);
        let mut outer: Vec<Level<D>> = Vec::new();
        loop {
            while let sign @ (Token::Plus | Token::Minus) = self.lexer.token {
                level.product.negative ^= sign == Token::Minus;
                self.lexer.advance();
            }
            let offset = self.lexer.start;
            if self.lexer.eat(Token::Open) {
                if outer.len() == MAX_NESTING {
                    return Err(Limit::Nesting.at(offset));
                }
                level.has_parentheses = true;
                outer.push(std::mem::replace(&mut level, Level::new(offset)));
                continue;
            }
            self.factor(&mut level.product, outer.is_empty())?;
            while !self.product_goes_on(&mut level.product) {
                let component = if outer.is_empty() { component } else { 0 };
                let end = self.lexer.previous_end;
                self.end_term(&mut level, component).map_err(|limit| limit.at(end))?;
                let new_expression = self.one_a_line && self.lexer.starts_line && outer.is_empty();
                if matches!(self.lexer.token, Token::Plus | Token::Minus) && !new_expression {
                    break;
                }
                let start = level.start;
                let sum = match level.has_parentheses || !self.definitions.is_empty() {
                    true => self.algebra.collect(level.sum).map_err(|limit| limit.at(start))?,
                    false => self.algebra.without_zeros(level.sum),
                };
                let Some(enclosing) = outer.pop() else { return Ok(sum) };
                self.close_parenthesis(start)?;
                level = enclosing;
                self.polynomial_factor(&mut level.product, sum, start)?;
            }
        }
    }

    /// Consumes a `*` or `/`, or sees a factor written right after the last one.
    fn product_goes_on(&mut self, product: &mut Product<D>) -> bool {
        product.dividing = self.lexer.token == Token::Divide;
        match self.lexer.token {
            Token::Times | Token::Divide => self.lexer.eat(self.lexer.token),
            Token::Name | Token::Open => !self.lexer.starts_line,
            _ => false,
        }
    }

    fn close_parenthesis(&mut self, opened: usize) -> Parsed<()> {
        let ends = [Token::End, Token::Comma, Token::Semicolon, Token::Equals];
        if self.lexer.eat(Token::Close) {
            Ok(())
        } else if ends.contains(&self.lexer.token) || self.lexer.starts_line {
            refuse(opened, "this parenthesis is never closed")
        } else {
            self.lexer.unexpected("an operator or `)`")
        }
    }

    fn end_term(&mut self, level: &mut Level<D>, component: u32) -> Result<(), Limit> {
        let (product, algebra) = (&mut level.product, &mut self.algebra);
        let mut value = product.scalar.take().unwrap_or_else(|| algebra.domain.one());
        if std::mem::take(&mut product.negative) {
            algebra.domain.negate(&mut value);
        }
        let component = product.component.take().unwrap_or(component);
        let monomial = algebra.table.number(&mut product.powers, component)?;
        product.powers.clear();
        let Some(polynomial) = product.polynomial.take() else {
            return algebra.add(&mut level.sum, monomial, value);
        };
        let terms = algebra.product(&polynomial, &vec![(monomial, value)])?;
        terms.into_iter().try_for_each(|(m, value)| algebra.add(&mut level.sum, m, value))
    }
}
