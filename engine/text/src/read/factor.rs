//! The factors of a term: numbers, names and their exponents.

use super::algebra::Terms;
use super::dialect::Dialect;
use super::domain::Domain;
use super::expression::{Parser, Product};
use super::lexer::{Token, digit_value};
use super::limits::{Limit, MAX_RANK};
use super::refusal::{Parsed, quoted, refuse};
use staircase_polynomials::Power;

const CACHED_INVERSES: usize = 1 << 14;
const NEGATIVE_EXPONENT: &str = "a negative exponent is not allowed here";
pub(super) const ZERO_DENOMINATOR: &str = "division by zero: this denominator is zero in the field";

impl<'a, D: Domain> Parser<'a, D> {
    /// Reads a number or a name, with its exponent, into `product`.
    pub fn factor(&mut self, product: &mut Product<D>, outermost: bool) -> Parsed<()> {
        let (token, text, offset) = (self.lexer.token, self.lexer.text(), self.lexer.start);
        if !matches!(token, Token::Name | Token::Integer | Token::Decimal) {
            return self.lexer.unexpected("a number, a variable or `(`");
        }
        self.lexer.advance();
        self.ends_in_number = false;
        if token != Token::Name {
            return self.number_factor(product, token, text, offset);
        }
        match self.variables.number(text) {
            Some(variable) => {
                let exponent = self.signed_exponent()?.unwrap_or((1, None));
                self.variable_factor(product, variable, exponent, offset)
            }
            None => self.other_name(product, text, offset, outermost),
        }
    }

    #[inline]
    fn variable_factor(
        &mut self,
        product: &mut Product<D>,
        variable: u32,
        (exponent, minus): (u32, Option<usize>),
        offset: usize,
    ) -> Parsed<()> {
        if exponent > 0 && (product.dividing || minus.is_some()) {
            let base = self.algebra.variable(variable).map_err(|limit| limit.at(offset))?;
            return self.fraction_factor(product, base, (exponent, minus), offset);
        } else if exponent > 0 {
            product.powers.push(Power { variable, exponent });
        }
        Ok(())
    }

    /// Puts in `product` a power of an element of the field.
    fn scalar_factor(
        &mut self,
        product: &mut Product<D>,
        mut value: D::Value,
        (exponent, minus): (u32, Option<usize>),
        offset: usize,
    ) -> Parsed<()> {
        let located = |limit: Limit| limit.at(offset);
        if exponent != 1 {
            value = self.algebra.scalar_power(&value, exponent).map_err(located)?;
        }
        if (product.dividing || minus.is_some()) && self.algebra.domain.is_zero(&value) {
            return refuse(offset, ZERO_DENOMINATOR);
        }
        if product.dividing != minus.is_some() {
            value = self.algebra.scalar_inverse(&value).map_err(located)?;
        }
        self.scale(product, value, offset)
    }

    /// Reads the exponent of `terms`, which start at `offset`, and puts the power in `product`.
    pub fn polynomial_factor(
        &mut self,
        product: &mut Product<D>,
        mut terms: Terms<D>,
        offset: usize,
    ) -> Parsed<()> {
        self.ends_in_number = false;
        let (exponent, minus) = self.signed_exponent()?.unwrap_or((1, None));
        let (monomials, is_alone) = (&self.algebra.table.monomials, terms.len() == 1);
        if let Some((_, value)) = terms.pop_if(|t| is_alone && monomials.powers(t.0).is_empty()) {
            self.has_decimals |= minus.is_some();
            return self.scalar_factor(product, value, (exponent, minus), offset);
        }
        if exponent == 0 || !product.dividing && minus.is_none() {
            let power = self.algebra.power(terms, exponent).map_err(|limit| limit.at(offset))?;
            self.join(product, power, offset)
        } else if terms.is_empty() {
            refuse(offset, ZERO_DENOMINATOR)
        } else {
            self.fraction_factor(product, terms, (exponent, minus), offset)
        }
    }

    pub fn join(&mut self, product: &mut Product<D>, terms: Terms<D>, offset: usize) -> Parsed<()> {
        product.polynomial = Some(match &product.polynomial {
            Some(earlier) => self.algebra.product(earlier, &terms).map_err(|l| l.at(offset))?,
            None => terms,
        });
        Ok(())
    }

    fn number_factor(
        &mut self,
        product: &mut Product<D>,
        token: Token,
        text: &'a str,
        offset: usize,
    ) -> Parsed<()> {
        let located = |limit: Limit| limit.at(offset);
        let glued = self.lexer.token == Token::Name && self.lexer.is_glued();
        if self.lexer.dialect == Dialect::Singular
            && glued
            && self.lexer.peek().token == Token::Caret
        {
            return singular_power(offset);
        }
        let exponent = self.signed_exponent()?;
        self.ends_in_number = exponent.is_none();
        let plain_divisor = product.dividing && exponent.is_none();
        if plain_divisor && let Some(inverse) = self.inverses.get(text) {
            return self.scale(product, inverse.clone(), offset);
        }
        let mut value = match token {
            Token::Integer => self.algebra.domain.integer(text.as_bytes()).map_err(located)?,
            _ => self.decimal(text, offset)?,
        };
        if let Some(exponent) = exponent {
            self.has_decimals |= exponent.1.is_some();
            return self.scalar_factor(product, value, exponent, offset);
        }
        if plain_divisor {
            if self.algebra.domain.is_zero(&value) {
                return refuse(offset, ZERO_DENOMINATOR);
            }
            value = self.algebra.scalar_inverse(&value).map_err(located)?;
            if self.inverses.len() == CACHED_INVERSES {
                self.inverses.clear();
            }
            self.inverses.insert(text, value.clone());
        }
        self.scale(product, value, offset)
    }

    fn scale(&mut self, product: &mut Product<D>, value: D::Value, offset: usize) -> Parsed<()> {
        product.scalar = Some(match &product.scalar {
            Some(scalar) => {
                self.algebra.scalar_product(scalar, &value).map_err(|l| l.at(offset))?
            }
            None => value,
        });
        Ok(())
    }

    fn decimal(&mut self, text: &str, offset: usize) -> Parsed<D::Value> {
        let (mantissa, suffix) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
        let mut shift = 0;
        if !suffix.is_empty() {
            let (letter, power) = suffix.split_at(1);
            let digits = power.trim_start_matches(['+', '-', '−']);
            let as_letter = digits.len() < power.len() || self.variables.are_letters();
            let name = if as_letter { letter } else { suffix };
            if self.variables.declares(name) {
                let cause =
                    format!("is ambiguous, as `{name}` is a variable; write a `*` or `10^`");
                return refuse(offset, format!("{} {cause}", quoted(text)));
            }
            let size = i64::from(exponent_value(digits, offset)?);
            shift = if power.starts_with(['-', '−']) { -size } else { size };
        }
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        self.has_decimals |= mantissa.contains('.') || shift < 0;
        let digits = [whole, fraction].concat();
        let located = |limit: Limit| limit.at(offset);
        // Even a prime field may need the power of ten in full, to cancel it.
        if self.algebra.domain.grows() || shift < 0 {
            self.algebra.price_constant(shift.abs() as f64 * 10f64.log2()).map_err(located)?;
        }
        let value = self.algebra.domain.decimal(digits.as_bytes(), shift - fraction.len() as i64);
        value.map_err(located)?.map_or_else(|| refuse(offset, ZERO_DENOMINATOR), Ok)
    }

    /// A name that is no variable: a symbol, a defined polynomial, `gen(2)` or a monomial such as `x2y3`.
    fn other_name(
        &mut self,
        product: &mut Product<D>,
        name: &str,
        offset: usize,
        outermost: bool,
    ) -> Parsed<()> {
        if let Some(value) = self.symbol(name) {
            let exponent = self.signed_exponent()?.unwrap_or((1, None));
            return self.scalar_factor(product, value, exponent, offset);
        }
        if let Some(terms) = self.definitions.get(name) {
            let mut terms = terms.clone()?;
            let mut reciprocals = self.take_denominators(&mut terms);
            self.algebra.budget.spend(0.0, reciprocals.len() as f64).map_err(|l| l.at(offset))?;
            self.fractions.written.append(&mut reciprocals);
            self.algebra.price_copy(&terms).map_err(|limit| limit.at(offset))?;
            return self.polynomial_factor(product, terms, offset);
        }
        if name == "Rational" && self.lexer.eat(Token::Open) {
            let value = self.rational()?;
            let one = self.algebra.table.number(&mut Vec::new(), 0).map_err(|l| l.at(offset))?;
            return self.polynomial_factor(
                product,
                self.algebra.without_zeros(vec![(one, value)]),
                offset,
            );
        }
        if !matches!(self.lexer.dialect, Dialect::Plain | Dialect::Singular) {
            let is_parameter = self.lexer.dialect == Dialect::Maple && !self.lexer.token.opens();
            let hint = "if it is a parameter, list it in --parameters";
            let refusal = self.variables.undeclared(name, offset, self.lexer.token);
            return refusal.map_err(|why| if is_parameter { why.with_hint(hint) } else { why });
        }
        let index = name.strip_prefix("gen(").and_then(|rest| rest.strip_suffix(')')?.parse().ok());
        if let (Some(highest), Some(index @ 1..)) = (self.generators, index) {
            if index > MAX_RANK {
                return Err(Limit::Rank.at(offset));
            }
            if !outermost || product.dividing || product.component.replace(index - 1).is_some() {
                return refuse(offset, "write `gen` once in a term, outside parentheses");
            }
            self.generators = Some(highest.max(index));
            return Ok(());
        }
        if !self.variables.are_letters() || product.dividing && !self.variables.explain(name) {
            return self.variables.undeclared(name, offset, self.lexer.token);
        }
        let (mut rest, next) = (name, self.lexer.token);
        while let Some(letter) = rest.chars().next() {
            let (letter, tail) = rest.split_at(letter.len_utf8());
            rest = tail.trim_start_matches(|c: char| c.is_ascii_digit());
            let is_singular = self.lexer.dialect == Dialect::Singular;
            if product.dividing && !rest.is_empty() && !is_singular {
                let cause = "ambiguous: to divide by all of this product, put it in parentheses";
                return refuse(offset, cause);
            }
            let exponent = match &tail[..tail.len() - rest.len()] {
                "" if !rest.is_empty() => (1, None),
                "" if is_singular && next == Token::Caret && self.variables.declares(letter) => {
                    return singular_power(offset);
                }
                "" => self.signed_exponent()?.unwrap_or((1, None)),
                digits => (exponent_value(digits, offset)?, None),
            };
            if let Some(variable) = self.variables.number(letter) {
                self.variable_factor(product, variable, exponent, offset)?;
            } else if let Some(value) = self.symbol(letter) {
                self.scalar_factor(product, value, exponent, offset)?;
            } else {
                return self.variables.undeclared(name, offset, next);
            }
        }
        self.no_second_exponent()
    }

    fn symbol(&self, name: &str) -> Option<D::Value> {
        self.algebra.domain.symbol(self.variables.symbol(name)?)
    }

    /// Reads the rest of SymPy's `Rational(1, 2)`.
    fn rational(&mut self) -> Parsed<D::Value> {
        let mut integer = |after| {
            let (negative, offset) = (self.lexer.eat(Token::Minus), self.lexer.start);
            let digits = self.lexer.expect(Token::Integer, "an integer")?.as_bytes();
            let mut value = self.algebra.domain.integer(digits).map_err(|l| l.at(offset))?;
            if negative {
                self.algebra.domain.negate(&mut value);
            }
            self.lexer.expect_text(after).map(|()| (value, offset))
        };
        let ((above, _), (below, offset)) = (integer(",")?, integer(")")?);
        if self.algebra.domain.is_zero(&below) {
            return refuse(offset, ZERO_DENOMINATOR);
        }
        let inverse = self.algebra.scalar_inverse(&below);
        inverse.and_then(|b| self.algebra.scalar_product(&above, &b)).map_err(|l| l.at(offset))
    }

    /// Reads `^2`, `^(2)`, `^{2}` or `²`, if one is next. Gives its size, and the place of its
    /// minus sign.
    fn signed_exponent(&mut self) -> Parsed<Option<(u32, Option<usize>)>> {
        let lexer = &mut self.lexer;
        let (mut close, mut minus) = (None, None);
        if lexer.token != Token::Superscript {
            if !lexer.eat(Token::Caret) {
                return Ok(None);
            }
            if lexer.token != Token::Integer {
                close = [("(", ")"), ("{", "}")].into_iter().find(|pair| lexer.eat_text(pair.0));
                minus = Some(lexer.start)
                    .filter(|_| !lexer.eat(Token::Plus) && lexer.eat(Token::Minus));
            }
            if lexer.token != Token::Integer {
                return lexer.unexpected("an exponent, which is an integer");
            }
        }
        let mut digits = lexer.text();
        if let Some(rest) = digits.strip_prefix('⁻').filter(|rest| !rest.is_empty()) {
            (digits, minus) = (rest, Some(lexer.start));
        }
        let exponent = exponent_value(digits, lexer.start)?;
        lexer.advance();
        if let Some((_, close)) = close
            && !lexer.eat_text(close)
        {
            return lexer.unexpected(&format!("`{close}`, as an exponent is one integer"));
        }
        self.no_second_exponent()?;
        Ok(Some((exponent, minus)))
    }

    fn no_second_exponent(&self) -> Parsed<()> {
        if matches!(self.lexer.token, Token::Caret | Token::Superscript) {
            return refuse(self.lexer.start, "a second exponent is ambiguous; add parentheses");
        }
        Ok(())
    }
}

fn singular_power<T>(offset: usize) -> Parsed<T> {
    refuse(offset, "ambiguous: Singular reads `2x^3` as `(2x)^3` and `xy^3` as `(xy)^3`; write `*`")
}

/// The value of digits, which are refused if a minus sign leads them.
fn exponent_value(digits: &str, offset: usize) -> Parsed<u32> {
    digits.chars().try_fold(0, |high: u32, c| match digit_value(c) {
        Some(digit) => Some(high.saturating_mul(10).saturating_add(digit))
            .filter(|&value| value <= Power::MAX_EXPONENT)
            .ok_or_else(|| Limit::Exponent.at(offset)),
        None => refuse(offset, NEGATIVE_EXPONENT),
    })
}
