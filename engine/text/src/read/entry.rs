//! One entry of a list: an equation, a vector or a condition.

use super::algebra::Terms;
use super::dialect::Dialect;
use super::domain::Domain;
use super::expression::Parser;
use super::lexer::Token;
use super::limits::{Limit, MAX_RANK};
use super::refusal::{Parsed, refuse};
use rustc_hash::FxHashSet;
use staircase_polynomials::Polynomial;

/// What is said about a polynomial.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Claim {
    /// It generates, and no relation was written.
    Polynomial,
    Equation,
    /// Of this length.
    Vector(u32),
    Nonzero,
    /// It compares with zero by this sign.
    Inequality(&'static str),
    /// It is not zero, as something is divided by it.
    Denominator,
    /// It is zero in the quotient ring.
    Relation,
}

pub(super) struct Entry<D: Domain> {
    /// The left side less the right.
    pub terms: Terms<D>,
    pub claim: Claim,
    pub start: usize,
}

impl<D: Domain> Clone for Entry<D> {
    fn clone(&self) -> Self {
        Self { terms: self.terms.clone(), ..*self }
    }
}

/// Finished entries.
#[derive(Default)]
pub(super) struct List {
    pub polynomials: Vec<Polynomial>,
    pub rank: Option<u32>,
    /// Each is `Nonzero`, an `Inequality`, a `Denominator` or a `Relation`.
    pub conditions: Vec<(Polynomial, Claim)>,
    /// The reciprocals whose denominators are among them.
    reciprocals: FxHashSet<u32>,
}

impl<D: Domain> Parser<'_, D> {
    /// Reads an expression or a relation into `entries`. A chain `0 < x < 1` gives several.
    pub fn relation(&mut self, entries: &mut Vec<Entry<D>>) -> Parsed<()> {
        let start = self.lexer.start;
        let located = |limit: Limit| limit.at(start);
        // As in `sympy.Eq(a, b)`.
        if self.lexer.dialect == Dialect::Sage
            && self.lexer.is_any("sympy sp sym")
            && self.lexer.peek().text() == "."
        {
            self.lexer = Some(self.lexer.peek().peek())
                .filter(|at| at.is_any("Eq Ne"))
                .unwrap_or(self.lexer);
        }
        for (name, claim) in [("Eq", Claim::Equation), ("Ne", Claim::Nonzero)] {
            if self.lexer.text() == name && !self.variables.declares(name) {
                self.lexer.advance();
                self.lexer.expect_text("(")?;
                let left = self.expression(0)?;
                self.lexer.expect_text(",")?;
                let right = self.expression(0)?;
                let terms = self.algebra.difference(left, right).map_err(located)?;
                entries.push(Entry { terms, claim, start });
                return self.lexer.expect_text(")");
            }
        }
        let mut left = self.expression(0)?;
        if !self.lexer.token.is_relation() {
            entries.push(Entry { terms: left, claim: Claim::Polynomial, start });
            return Ok(());
        }
        loop {
            let claim = match (self.lexer.token, self.lexer.text()) {
                (_, "=") if self.lexer.dialect == Dialect::Sage => {
                    return refuse(
                        self.lexer.start,
                        "in Python, `=` assigns; for an equation, write `==`",
                    );
                }
                (Token::Equals, _) => Claim::Equation,
                (Token::Unequal, _) => Claim::Nonzero,
                (_, "<") => Claim::Inequality("<"),
                (_, ">") => Claim::Inequality(">"),
                (_, "<=" | "≤" | "⩽") => Claim::Inequality("<="),
                _ => Claim::Inequality(">="),
            };
            self.lexer.advance();
            let right = self.expression(0)?;
            let goes_on =
                matches!(claim, Claim::Inequality(_)) && self.lexer.token == Token::Inequality;
            let next = goes_on.then(|| right.clone());
            let terms = self.algebra.difference(left, right).map_err(located)?;
            entries.push(Entry { terms, claim, start });
            let Some(next) = next else { return Ok(()) };
            left = next;
        }
    }

    /// Reads `[f, g]` or `{f, g}`.
    pub fn vector(&mut self) -> Parsed<Entry<D>> {
        let start = self.lexer.start;
        let close = if self.lexer.token == Token::OpenBrace { "}" } else { "]" };
        self.lexer.advance();
        let outside = (std::mem::take(&mut self.one_a_line), self.generators.take());
        let mut terms = Vec::new();
        for component in 0..MAX_RANK {
            terms.append(&mut self.expression(component)?);
            if self.lexer.eat_text(close) {
                (self.one_a_line, self.generators) = outside;
                return Ok(Entry { terms, claim: Claim::Vector(component + 1), start });
            }
            if !self.lexer.eat(Token::Comma) {
                return self.lexer.unexpected(&format!("an operator, a comma or `{close}`"));
            }
        }
        Err(Limit::Rank.at(start))
    }

    /// Adds the numerator of `entry` to `list`, and its denominators.
    pub fn finish(&mut self, entry: Entry<D>, list: &mut List) -> Parsed<()> {
        let Entry { mut terms, claim, start } = entry;
        let mut reciprocals = self.take_denominators(&mut terms);
        if matches!(claim, Claim::Vector(_)) && !reciprocals.is_empty() {
            return refuse(start, "a vector cannot hold a fraction; multiply by its denominators");
        }
        if self.fractions.are_laurent {
            if !matches!(claim, Claim::Polynomial | Claim::Equation) {
                return refuse(start, "expected a polynomial, and no vector, `!=` or inequality");
            }
            let below = self.laurent_denominator(&terms).map_err(|limit| limit.at(start))?;
            self.append(Entry { terms: below, claim: Claim::Nonzero, start }, list)?;
            reciprocals.clear();
        }
        let terms = self.cleared(terms, matches!(claim, Claim::Inequality(_)));
        self.append(Entry { terms: terms.map_err(|limit| limit.at(start))?, claim, start }, list)?;
        for reciprocal in reciprocals {
            if list.reciprocals.insert(reciprocal)
                && let Some(terms) = self.fractions.condition(reciprocal).cloned()
            {
                self.append(Entry { terms, claim: Claim::Denominator, start }, list)?;
            }
        }
        Ok(())
    }

    /// Adds an entry that is a polynomial as it stands.
    pub fn append(&mut self, entry: Entry<D>, list: &mut List) -> Parsed<()> {
        let Entry { terms, claim, start } = entry;
        let polynomial = self.algebra.finish(terms).map_err(|limit| limit.at(start))?;
        if claim == Claim::Relation {
            list.conditions.push((polynomial, claim));
            return Ok(());
        }
        let rank = if let Claim::Vector(length) = claim { Some(length) } else { None };
        if list.polynomials.len() + list.conditions.len() > 0 && rank != list.rank {
            let [this, first] = [rank, list.rank].map(|rank| {
                rank.map_or("a polynomial".into(), |n| format!("a vector of length {n}"))
            });
            return refuse(start, format!("this is {this}, but the first entry is {first}"));
        }
        list.rank = rank;
        match claim {
            Claim::Nonzero | Claim::Inequality(_) | Claim::Denominator => {
                list.conditions.push((polynomial, claim))
            }
            _ => list.polynomials.push(polynomial),
        }
        Ok(())
    }
}
