//! Ideals, modules and lists, as each language writes them.

use super::scope::Scope;
use crate::read::algebra::Terms;
use crate::read::dialect::Dialect::*;
use crate::read::domain::Domain;
use crate::read::entry::{Claim, Entry};
use crate::read::lexer::{Lexer, Token};
use crate::read::limits::{Limit, MAX_RANK};
use crate::read::refusal::{Parsed, refuse};
use std::rc::Rc;

pub(super) const CONSTRUCTORS: &str = "ideal Ideal PolynomialIdeal monomialIdeal module image";
/// Each gives the generators of its argument.
const GENERATORS: &str = "gens generators Generators op toList toSequence list tuple";
/// Each gives other generators of the same ideal.
pub(super) const BASES: &str = "std groebner slimgb stdfglm stdhilb interred gb trim";
/// Reading recurses once for each list inside another.
const DEEPEST: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    /// Also a module.
    Ideal,
    List,
    /// `f, g`, which a list around it takes in entry by entry.
    Sequence,
}

pub(super) struct Collection<D: Domain> {
    /// Shared by the names of one ideal.
    pub entries: Rc<Vec<Entry<D>>>,
    pub shape: Shape,
    /// Whether the script would have computed other generators.
    pub is_basis: bool,
}

impl<D: Domain> Clone for Collection<D> {
    fn clone(&self) -> Self {
        Self { entries: self.entries.clone(), ..*self }
    }
}

impl<D: Domain> Collection<D> {
    pub fn new(entries: Vec<Entry<D>>, shape: Shape) -> Self {
        Self { entries: Rc::new(entries), shape, is_basis: false }
    }

    pub fn shaped(self, shape: Shape) -> Self {
        Self { shape, ..self }
    }
}

impl<'a, D: Domain> Scope<'_, 'a, D> {
    /// Reads a collection, or a sum of them, if one is next.
    pub fn collection(&mut self) -> Parsed<Option<Collection<D>>> {
        let start = self.parser.lexer.start;
        let Some(first) = self.operand()? else { return Ok(None) };
        let shape = first.shape;
        let joint = match (shape, self.parser.lexer.dialect) {
            (Shape::Ideal, _) | (_, Sage) => "+",
            (_, Magma) => "cat",
            (_, Maple) => "union",
            _ => "|",
        };
        let mut parts = vec![first];
        while self.parser.lexer.eat_text(joint) {
            parts.push(self.required_operand()?);
        }
        self.joined(parts, shape, start).map(Some)
    }

    /// Reads entries and collections, with commas between, and `close`, which may be the end.
    pub fn items(&mut self, close: &str, shape: Shape) -> Parsed<Collection<D>> {
        let (mut parts, start) = (Vec::new(), self.parser.lexer.start);
        while self.parser.lexer.text() != close {
            if !self.skip_option() {
                parts.push(self.item(close, shape)?);
            }
            let lexer = &mut self.parser.lexer;
            if !lexer.eat(Token::Comma) && lexer.text() != close {
                return lexer.unexpected("an operator, a comma or the end of the list");
            }
        }
        self.parser.lexer.advance();
        self.joined(parts, shape, start)
    }

    fn item(&mut self, close: &str, outer: Shape) -> Parsed<Collection<D>> {
        let lexer = &mut self.parser.lexer;
        let (start, dialect) = (lexer.start, lexer.dialect);
        let is_spread = dialect == Sage && lexer.eat(Token::Times);
        let mut entries = Vec::new();
        if dialect == Singular && lexer.token == Token::OpenBracket {
            entries.push(self.parser.vector()?);
        } else if let Some(inner) = self.collection()? {
            if outer != Shape::List || inner.shape == Shape::Sequence || is_spread {
                return Ok(inner);
            }
            let row = self.polynomials(inner, start)?;
            entries.push(self.vector(row, start)?);
        } else if close != ">"
            && (matches!(dialect, Maple | Sage) || dialect == Singular && !self.has_comparison)
        {
            self.parser.relation(&mut entries)?;
        } else {
            entries.push(Entry {
                terms: self.parser.expression(0)?,
                claim: Claim::Polynomial,
                start,
            });
        }
        Ok(Collection::new(entries, Shape::Sequence))
    }

    /// Skips the ring in `ideal(R, ...)`, and the options that are read with Maple's ring.
    fn skip_option(&mut self) -> bool {
        let lexer = &mut self.parser.lexer;
        if self.ring == Some(lexer.text()) && lexer.peek().token == Token::Comma {
            return lexer.eat(Token::Name);
        }
        let is_option = lexer.dialect == Maple
            && lexer.is_any("characteristic variables")
            && lexer.peek().text() == "=";
        while is_option && !lexer.is_any(", ) > ") {
            *lexer = lexer.past_group();
        }
        is_option
    }

    fn required_operand(&mut self) -> Parsed<Collection<D>> {
        self.operand()?.map_or_else(|| self.parser.lexer.unexpected("an ideal or a list"), Ok)
    }

    fn operand(&mut self) -> Parsed<Option<Collection<D>>> {
        if self.depth == DEEPEST {
            return refuse(self.parser.lexer.start, "these lists nest too deeply");
        }
        self.depth += 1;
        let found = self.unchecked_operand();
        self.depth -= 1;
        let Some(mut found) = found? else { return Ok(None) };
        let lexer = &mut self.parser.lexer;
        if lexer.token == Token::Times && self.ring == Some(lexer.peek().text()) {
            *lexer = lexer.peek().peek();
            found.shape = Shape::Ideal;
        }
        if lexer.eat_all(". gens ( )") {
            found.shape = Shape::List;
        }
        Ok(Some(found))
    }

    fn unchecked_operand(&mut self) -> Parsed<Option<Collection<D>>> {
        let at = self.parser.lexer;
        if self.parser.variables.declares(at.text()) {
            return Ok(None);
        }
        if let Some(named) = self.binding(at.text()).and_then(|binding| binding.collection.clone())
        {
            self.parser.lexer.advance();
            return named.map(Some);
        }
        let is_ring = self.ring == Some(at.text());
        let is_call = |words| at.is_any(words) && !self.parser.definitions.contains_key(at.text());
        let (is_constructor, is_generators, is_basis) =
            (is_call(CONSTRUCTORS), is_call(GENERATORS), is_call(BASES));
        let is_tuple = at.token == Token::Open && self.is_tuple(at);
        self.parser.lexer.advance();
        let lexer = &mut self.parser.lexer;
        Ok(Some(match at.text() {
            _ if is_ring && lexer.eat_all(". ideal (") => self.items(")", Shape::Ideal)?,
            _ if is_ring && lexer.eat(Token::Times) => {
                self.required_operand()?.shaped(Shape::Ideal)
            }
            "[" if at.dialect == Sage && lexer.text() == "vector" => self.vectors_of_rows()?,
            "[" if at.dialect != Singular => {
                if self.ring == Some(lexer.text()) && lexer.peek().text() == "|" {
                    *lexer = lexer.peek().peek();
                }
                self.items("]", Shape::List)?
            }
            "{" => self.items("}", Shape::List)?,
            "<" if at.dialect == Maple => self.items(">", Shape::Ideal)?,
            "matrix" | "Matrix" if at.dialect != Singular => self.matrix(false)?,
            "image" if lexer.eat_text("matrix") => self.matrix(true)?.shaped(Shape::Ideal),
            "image" => return lexer.unexpected("`matrix`, with its entries written out"),
            _ if is_tuple => self.items(")", Shape::Sequence)?,
            _ if is_constructor => self.ideal(at)?,
            _ if is_basis => Collection { is_basis: true, ..self.argument()? },
            "op" if is_generators => self.argument()?.shaped(Shape::Sequence),
            _ if is_generators => self.argument()?.shaped(Shape::List),
            _ => {
                self.parser.lexer = at;
                return Ok(None);
            }
        }))
    }

    /// Whether these parentheses hold a collection, and are no part of a polynomial.
    fn is_tuple(&self, open: Lexer) -> bool {
        let (first, after) = (open.peek(), open.past_group());
        self.binding(first.text()).is_some_and(|binding| binding.collection.is_some())
            || first.is_any(CONSTRUCTORS)
            || after.token == Token::Times && self.ring == Some(after.peek().text())
            || open.members().any(|at| at.token == Token::Comma)
    }

    fn argument(&mut self) -> Parsed<Collection<D>> {
        if !self.parser.lexer.eat(Token::Open) {
            return self.required_operand();
        }
        let Some(found) = self.collection()? else {
            return self.parser.lexer.unexpected("an ideal or a list");
        };
        self.parser.lexer.expect_text(")").map(|()| found)
    }

    /// Reads what follows the `constructor`.
    fn ideal(&mut self, constructor: Lexer) -> Parsed<Collection<D>> {
        let at = self.parser.lexer;
        let lexer = &mut self.parser.lexer;
        let found = if lexer.eat(Token::Open) {
            self.items(")", Shape::Ideal)?
        } else if at.dialect == Magma && lexer.eat_text("<") {
            if self.ring != Some(lexer.text()) {
                return lexer.unexpected("the name of the polynomial ring");
            }
            lexer.advance();
            lexer.expect_text("|")?;
            self.items(">", Shape::Ideal)?
        } else if at.token == Token::Quoted {
            // Macaulay2's `ideal"x2y,xy-1"`.
            *lexer = at.inside();
            let found = self.items("", Shape::Ideal);
            self.parser.lexer = at.peek();
            found?
        } else if let Some(found) = self.operand()? {
            found.shaped(Shape::Ideal)
        } else {
            // Macaulay2 applies `ideal` before any operator but a power.
            let power = if at.peek().token == Token::Caret { at.peek().peek() } else { at };
            self.parser.lexer = at.until(power.past_group().previous_end);
            let found = self.items("", Shape::Ideal);
            self.parser.lexer = power.past_group();
            found?
        };
        let is_vector = |entry: &Entry<D>| matches!(entry.claim, Claim::Vector(_));
        match constructor.text() {
            "monomialIdeal" if found.entries.iter().any(|entry| entry.terms.len() > 1) => refuse(
                constructor.start,
                "`monomialIdeal` keeps only the leading terms; write `ideal`",
            ),
            name if name != "module" && found.entries.iter().any(is_vector) => {
                refuse(constructor.start, "an ideal cannot hold a vector; declare a module")
            }
            _ => Ok(found),
        }
    }

    /// Reads the rows of a matrix. One row is a list of polynomials. Of more, the vectors are the
    /// rows, or `by_columns` the columns.
    fn matrix(&mut self, by_columns: bool) -> Parsed<Collection<D>> {
        let (start, is_enclosed) = (self.parser.lexer.start, self.parser.lexer.eat(Token::Open));
        if is_enclosed && self.skip_option() {
            self.parser.lexer.advance();
        }
        let is_transposed = self.parser.lexer.eat_text("transpose");
        let close = if self.parser.lexer.token == Token::OpenBrace { "}" } else { "]" };
        self.parser.lexer.expect_text(if close == "}" { "{" } else { "[" })?;
        let mut rows = Vec::new();
        while rows.is_empty() || self.parser.lexer.eat(Token::Comma) {
            let row = self.required_operand()?;
            rows.push(self.polynomials(row, start)?);
        }
        self.parser.lexer.expect_text(close)?;
        if is_enclosed {
            self.parser.lexer.expect_text(")")?;
        }
        if rows.iter().any(|row| row.len() != rows[0].len()) {
            return refuse(start, "the rows of this matrix differ in length");
        }
        if is_transposed != by_columns {
            let mut columns = vec![Vec::new(); rows[0].len()];
            for row in rows {
                columns.iter_mut().zip(row).for_each(|(column, terms)| column.push(terms));
            }
            rows = columns;
        }
        let entries = match rows.len() == 1 && !by_columns {
            true => rows
                .concat()
                .into_iter()
                .map(|terms| Ok(Entry { terms, claim: Claim::Polynomial, start }))
                .collect(),
            false => rows.into_iter().map(|row| self.vector(row, start)).collect::<Parsed<_>>(),
        };
        Ok(Collection::new(entries?, Shape::List))
    }

    /// Reads the rest of Sage's `[vector(R, row) for row in [[f, g], ...]]`.
    fn vectors_of_rows(&mut self) -> Parsed<Collection<D>> {
        let lexer = &mut self.parser.lexer;
        let (ring, row) =
            (self.ring.unwrap_or("R"), lexer.tokens().nth(4).map_or("", |at| at.text()));
        if !lexer.eat_all(&format!("vector ( {ring} , {row} ) for {row} in [")) {
            return refuse(lexer.start, "write each vector as a list, as in `[[f, g], [h, k]]`");
        }
        let found = self.items("]", Shape::List)?;
        self.parser.lexer.expect_text("]").map(|()| found)
    }

    fn vector(&mut self, row: Vec<Terms<D>>, start: usize) -> Parsed<Entry<D>> {
        let length = u32::try_from(row.len()).ok().filter(|&length| length <= MAX_RANK);
        let claim = match length.ok_or_else(|| Limit::Rank.at(start))? {
            0 => return refuse(start, "a vector has at least one entry"),
            length => Claim::Vector(length),
        };
        let terms = self.parser.algebra.vector(row).map_err(|limit| limit.at(start))?;
        Ok(Entry { terms, claim, start })
    }

    fn polynomials(&mut self, list: Collection<D>, start: usize) -> Parsed<Vec<Terms<D>>> {
        if list.shape == Shape::Ideal
            || list.entries.iter().any(|entry| entry.claim != Claim::Polynomial)
        {
            return refuse(start, "a list inside a list is a vector, and holds only polynomials");
        }
        Ok(self.owned(list, start)?.into_iter().map(|entry| entry.terms).collect())
    }

    pub fn owned(&mut self, collection: Collection<D>, start: usize) -> Parsed<Vec<Entry<D>>> {
        if Rc::strong_count(&collection.entries) > 1 {
            for entry in collection.entries.iter() {
                self.parser.algebra.price_copy(&entry.terms).map_err(|limit| limit.at(start))?;
            }
        }
        Ok(Rc::unwrap_or_clone(collection.entries))
    }

    fn joined(
        &mut self,
        mut parts: Vec<Collection<D>>,
        shape: Shape,
        start: usize,
    ) -> Parsed<Collection<D>> {
        if parts.len() == 1 {
            let only = parts.remove(0);
            return Ok(if shape == Shape::Sequence { only } else { only.shaped(shape) });
        }
        let (mut entries, is_basis) = (Vec::new(), parts.iter().any(|part| part.is_basis));
        for part in parts {
            entries.append(&mut self.owned(part, start)?);
        }
        Ok(Collection { is_basis, ..Collection::new(entries, shape) })
    }
}
