//! Reads and expands one expression. Open parentheses wait on a heap stack, so no input recurses.

use super::algebra::{Algebra, Terms};
use super::dialect::Dialect;
use super::domain::Domain;
use super::fractions::Fractions;
use super::lexer::{Lexer, Token};
use super::limits::{Budget, Limit, MAX_NESTING};
use super::refusal::{Parsed, refuse};
use super::square_roots::SquareRoots;
use super::variables::Variables;
use rustc_hash::FxHashMap;
use staircase_polynomials::Power;

pub(super) struct Parser<'a, D: Domain> {
    pub lexer: Lexer<'a>,
    pub variables: &'a Variables,
    pub algebra: Algebra<D>,
    /// Whether a sign that starts a line starts a new expression.
    pub one_a_line: bool,
    /// Whether a number had a decimal point or a negative exponent.
    pub has_decimals: bool,
    /// Whether the last factor was a number with no exponent.
    pub ends_in_number: bool,
    /// The polynomial that a name stands for, or why it stands for none.
    pub definitions: FxHashMap<&'a str, Parsed<Terms<D>>>,
    /// The highest `gen(i)` so far, where that notation is allowed.
    pub generators: Option<u32>,
    /// The inverses of recent divisors, by their digits.
    pub inverses: FxHashMap<&'a str, D::Value>,
    pub fractions: Fractions<D>,
    pub roots: SquareRoots,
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
    /// What closes it, if it is `sum([a, b])` or `sum {a, b}`.
    sum_closing: Option<&'static str>,
    /// Whether it is the argument of `sqrt`.
    is_root: bool,
}

impl<D: Domain> Level<D> {
    fn new(start: usize) -> Self {
        let (scalar, powers, polynomial, component) = (None, Vec::new(), None, None);
        let product =
            Product { negative: false, scalar, powers, polynomial, component, dividing: false };
        Self {
            sum: Vec::new(),
            product,
            start,
            has_parentheses: false,
            sum_closing: None,
            is_root: false,
        }
    }
}

impl<'a, D: Domain> Parser<'a, D> {
    pub fn new(lexer: Lexer<'a>, variables: &'a Variables, domain: D) -> Self {
        Self {
            lexer,
            variables,
            algebra: Algebra::new(domain, Budget::for_text(lexer.bytes_left())),
            one_a_line: false,
            has_decimals: false,
            ends_in_number: false,
            definitions: FxHashMap::default(),
            generators: None,
            inverses: FxHashMap::default(),
            fractions: Fractions::default(),
            roots: SquareRoots::default(),
        }
    }

    /// Reads up to the first token that cannot continue the expression, into `component`.
    pub fn expression(&mut self, component: u32) -> Parsed<Terms<D>> {
        let mut level = Level::new(self.lexer.start);
        let mut outer: Vec<Level<D>> = Vec::new();
        self.fractions.written.clear();
        loop {
            while let sign @ (Token::Plus | Token::Minus) = self.lexer.token {
                level.product.negative ^= sign == Token::Minus;
                self.lexer.advance();
            }
            let offset = self.lexer.start;
            let sum_closing = self.open_sum();
            let is_root = self.open_root();
            if sum_closing.is_some() || is_root || self.lexer.eat(Token::Open) {
                if outer.len() == MAX_NESTING {
                    return Err(Limit::Nesting.at(offset));
                }
                level.has_parentheses = true;
                outer.push(std::mem::replace(
                    &mut level,
                    Level { sum_closing, is_root, ..Level::new(offset) },
                ));
                continue;
            }
            self.factor(&mut level.product, outer.is_empty())?;
            while !self.product_goes_on(&mut level.product)? {
                let component = if outer.is_empty() { component } else { 0 };
                let end = self.lexer.previous_end;
                self.end_term(&mut level, component).map_err(|limit| limit.at(end))?;
                let new_expression = self.one_a_line && self.lexer.starts_line && outer.is_empty();
                if matches!(self.lexer.token, Token::Plus | Token::Minus) && !new_expression {
                    break;
                }
                if let Some(closing) = level.sum_closing
                    && self.lexer.eat(Token::Comma)
                    && !closing.starts_with(self.lexer.text())
                {
                    break;
                }
                let start = level.start;
                let has_other_sums =
                    !self.definitions.is_empty() || !self.fractions.written.is_empty();
                let mut sum = match level.has_parentheses || has_other_sums {
                    true => self.algebra.collect(level.sum).map_err(|limit| limit.at(start))?,
                    false => self.algebra.without_zeros(level.sum),
                };
                let Some(enclosing) = outer.pop() else {
                    if !self.fractions.written.is_empty() {
                        self.record_denominators(&mut sum).map_err(|limit| limit.at(start))?;
                    }
                    return Ok(sum);
                };
                match level.sum_closing {
                    Some(closing) if self.lexer.eat_all(closing) => {}
                    Some(_) => return self.lexer.unexpected("an operator, or the end of the sum"),
                    None => self.close_parenthesis(start)?,
                }
                if level.is_root {
                    sum = self.square_root(sum, start)?;
                }
                level = enclosing;
                self.polynomial_factor(&mut level.product, sum, start)?;
            }
        }
    }

    /// Consumes the opening of a sum over a list, and gives the tokens that close it.
    fn open_sum(&mut self) -> Option<&'static str> {
        let lexer = &mut self.lexer;
        if lexer.dialect == Dialect::Plain || lexer.text() != "sum" {
            return None;
        }
        let forms = [("sum ( [", "] )"), ("sum ( {", "} )"), ("sum {", "}")];
        forms.into_iter().find(|form| lexer.eat_all(form.0)).map(|form| form.1)
    }

    /// Consumes a `*` or `/`, or sees a factor written right after the last one.
    fn product_goes_on(&mut self, product: &mut Product<D>) -> Parsed<bool> {
        let after_divisor =
            std::mem::replace(&mut product.dividing, self.lexer.token == Token::Divide);
        Ok(match self.lexer.token {
            Token::Times | Token::Divide => self.lexer.eat(self.lexer.token),
            Token::Name | Token::Open if !self.lexer.starts_line => match self.lexer.dialect {
                Dialect::Plain | Dialect::Singular => true,
                // Julia has `2x`, and reads `1/2x` as `1/(2x)`.
                Dialect::Julia
                    if self.lexer.is_glued() && self.ends_in_number && !after_divisor =>
                {
                    true
                }
                dialect => {
                    let cause = format!("{dialect} does not read this as a product; write `*`");
                    return refuse(self.lexer.start, cause);
                }
            },
            _ => false,
        })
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
