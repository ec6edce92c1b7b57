//! The ring of a script: its field, its variables and its order.

mod constants;
mod conway;
mod field;
mod macaulay2;
mod magma;
mod maple;
mod ordering;
mod sage;
mod search;
mod singular;
mod symbols;

use super::statement::Statement;
use crate::read::dialect::Dialect::{self, *};
use crate::read::field::Symbols;
use crate::read::lexer::{Lexer, Token};
use crate::read::refusal::{Parsed, quoted, refuse};
use crate::read::variables::Variables;
use constants::Constants;
use field::Field;
pub(super) use maple::is_name_for_variables;
use ordering::Ordering;
use staircase_arithmetic::symbolic::Ground;
pub(super) use symbols::{declares_symbols, symbols};

/// What a file declares beside its polynomials. A refusal counts only if no option overrides it.
#[derive(Default)]
pub(in crate::read) struct Declared<'a> {
    pub variables: Option<Variables>,
    pub characteristic: Option<Parsed<Ground>>,
    pub symbols: Option<Symbols>,
    pub ordering: Option<Parsed<Ordering<'a>>>,
    /// Whether the variables are mere symbols, of which only those in use count.
    pub are_symbols: bool,
}

impl<'a> Declared<'a> {
    fn ring(variables: Variables, field: Field, ordering: Ordering<'a>) -> Self {
        Self {
            variables: Some(variables),
            characteristic: Some(field.characteristic),
            symbols: field.symbols,
            ordering: Some(Ok(ordering)),
            are_symbols: false,
        }
    }
}

/// The numbers of the statements that have been read with the ring.
#[derive(Default)]
pub(super) struct Places {
    pub ring: Option<usize>,
    /// Those that declare its field, in increasing order.
    pub field: Vec<usize>,
}

/// Reads the first ring that is more than a step to a field.
pub(super) fn find<'a>(
    source: &'a str,
    statements: &[Statement<'a>],
    dialect: Dialect,
) -> Parsed<(Places, Declared<'a>)> {
    let (places, mut declared) = match dialect {
        Maple => maple::settings(source, statements)?,
        _ => first(statements, dialect)?,
    };
    if let (Some(variables), Some(symbols)) = (&declared.variables, &declared.symbols)
        && let Some(name) = symbols.names.iter().find(|name| variables.declares(name))
    {
        let cause = format!("{} is both a variable and a symbol of the field", quoted(name));
        return refuse(symbols.start.unwrap_or(0), cause);
    }
    let mut tokens = statements.iter().flat_map(|statement| statement.lexer.tokens());
    let is_option = |at: &Lexer| {
        at.text() == "ordering" && at.peek().text() == "=" && at.peek().peek().text() != ":"
    };
    if dialect == Julia
        && let Some(at) = tokens.find(is_option)
    {
        declared.ordering =
            Some(refuse(at.start, "the `ordering` of a command is not read; give --order"));
    }
    Ok((places, declared))
}

fn first<'a>(statements: &[Statement<'a>], dialect: Dialect) -> Parsed<(Places, Declared<'a>)> {
    if let Some(ring) = search::ring(statements) {
        let mut constants = Constants::default();
        statements[..ring].iter().for_each(|statement| constants.note(statement));
        let mut declared = read(&statements[ring], &constants)?;
        let field = match &mut declared.symbols {
            Some(symbols) if dialect == Singular => singular::minpoly(statements, ring, symbols)?,
            Some(symbols) => search::serving(statements, ring, &symbols.names),
            None => search::serving(statements, ring, &[]),
        };
        return Ok((Places { ring: Some(ring), field }, declared));
    }
    if let Some(field) = statements.iter().find(|s| search::is_field(s) && is_ring(s)) {
        return refuse(field.lexer.start, "no polynomial ring over this field is declared");
    }
    match (dialect, statements.first()) {
        (Singular | Magma, Some(first)) => {
            refuse(first.lexer.start, format!("this looks like {dialect}, but it declares no ring"))
        }
        _ => Ok((Places::default(), symbols::settings(statements)?)),
    }
}

fn read<'a>(statement: &Statement<'a>, constants: &Constants<'a>) -> Parsed<Declared<'a>> {
    let (assignment, start) = (statement.assignment(), statement.lexer.start);
    let mut lexer = assignment.as_ref().map_or(statement.lexer, |found| found.value);
    let declared = match (lexer.dialect, &assignment) {
        (Macaulay2, _) if !statement.is_block => macaulay2::ring(&mut lexer, constants)?,
        (Singular, Some(found)) if found.keyword == "ring" && lexer.token == Token::End => {
            singular::ring(&mut Lexer::at("32003, (x,y,z), dp", 0, Singular), constants)?
        }
        (Singular, Some(found)) if found.keyword == "ring" => {
            singular::ring(&mut lexer, constants)?
        }
        (Magma, Some(found)) => magma::ring(&mut lexer, found, constants)?,
        (Sage | Julia, Some(found)) => sage::ring(&mut lexer, found, constants)?,
        _ => {
            return refuse(start, "expected a polynomial ring, declared by a statement of its own");
        }
    };
    if lexer.is_any("/ .") {
        return refuse(
            lexer.start,
            "a quotient or another ring made from this one is not supported; add the relations to the ideal",
        );
    }
    if lexer.token == Token::OpenBracket {
        return refuse(lexer.start, field::UNSUPPORTED);
    }
    lexer.expect_end().map(|()| declared)
}

/// Whether it is `R.<x> = ...` or `P<x> := ...`.
pub(super) fn has_generators(statement: &Statement) -> bool {
    statement.assignment().is_some_and(|found| found.generators.is_some())
}

fn is_ring(statement: &Statement) -> bool {
    let mut tokens = statement.lexer.tokens();
    let is_constructor = |at: Lexer| {
        let name = at.text();
        let is_field = at.is_any(field::CONSTRUCTORS);
        !is_field
            && ["Ring", "_ring", "Algebra"].iter().any(|end| name.ends_with(end))
            && name != "base_ring"
            && at.peek().token == Token::Open
    };
    match statement.lexer.dialect {
        Singular => tokens.any(|at| at.is_any("ring qring") && at.peek().token == Token::Name),
        Macaulay2 => tokens.any(|at| at.token == Token::OpenBracket),
        _ if has_generators(statement) => true,
        Magma => tokens.any(|at| is_constructor(at) || at.is_any("ChangeOrder quo")),
        _ => tokens.any(|at| {
            let has_names = at.token == Token::OpenBracket
                && at.is_glued()
                && (at.peek().token == Token::Quoted || at.peek().text() == ":");
            has_names && statement.lexer.peek().is_any("= ,")
                || is_constructor(at)
                || at.is_any("QQ ZZ") && at.peek().token == Token::OpenBracket
        }),
    }
}

/// Whether a statement that is not read makes another ring, or moves to one.
pub(super) fn is_another(
    statement: &Statement,
    ring: Option<&str>,
    is_ideal: &dyn Fn(&str) -> bool,
) -> bool {
    let is_assigned = statement.assignment().is_some();
    let derives = |at: Lexer| {
        let next = at.peek();
        match at.text() {
            "setring" | "use" if at.dialect != Maple => Some(next.text()) != ring,
            "newRing" | "frac" | "quo" => is_assigned,
            // `R^1/I` is a module.
            "/" => {
                is_assigned
                    && !at.follows("^1")
                    && (is_ideal(next.text()) || next.text() == "ideal")
            }
            name if Some(name) == ring => {
                is_assigned
                    && (next.is_any("/ [ **")
                        || next.text() == "."
                            && next.peek().is_any("quotient fraction_field extension"))
            }
            _ => false,
        }
    };
    statement.lexer.dialect != Maple && is_ring(statement) || statement.lexer.tokens().any(derives)
}

/// Whether this starts a term order.
pub(super) fn is_order(at: Lexer) -> bool {
    maple::is_order(at) || at.text() == "TermOrder"
}

/// Whether the system itself gives this name a value.
pub(super) fn is_constant(at: Lexer) -> bool {
    match at.dialect {
        Maple => at.is_any("I Pi infinity"),
        Sage => at.is_any("I pi oo"),
        Julia => at.is_any("im pi π"),
        _ => at.is_any("ii pi"),
    }
}
