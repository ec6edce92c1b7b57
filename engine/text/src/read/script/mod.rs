//! Declarations in the languages of other systems. Nothing is run: a statement is read, or is
//! skipped, and then whatever it could have changed is refused where it is needed.

mod choice;
mod collection;
mod division;
mod effects;
mod ring;
mod scope;
mod statement;
mod transcript;
mod unread;

use super::ReadOptions;
use super::dialect::Dialect;
use super::domain::Domain;
use super::entry::List;
use super::expression::Parser;
use super::file::Remarks;
use super::inference::{Occurrences, note};
use super::lexer::{Lexer, Token};
use super::refusal::Parsed;
use super::variables::Variables;
pub(super) use ring::Declared;
use rustc_hash::FxHashSet;
use scope::Scope;
use statement::Statement;
use std::borrow::Cow;

/// Commands whose first argument is a system.
const SOLVERS: &str = "Basis gbasis GroebnerBasis groebner groebner_basis solve Solve fsolve \
                       nonlinsolve solve_poly_system";

pub(super) struct Script<'a> {
    statements: Vec<Statement<'a>>,
    places: ring::Places,
    /// The declaration that is asked for.
    wanted: Option<String>,
    wanted_is_optional: bool,
    reads_quotients: bool,
}

/// The language of a script, and its text with the prompts and outputs of a session blanked.
pub(super) fn recognise(text: &str) -> Parsed<Option<(Cow<'_, str>, Dialect)>> {
    let (source, prompted) = transcript::inputs(text)?;
    let dialect = prompted.unwrap_or_else(|| Dialect::of(&source));
    Ok((dialect != Dialect::Plain).then_some((source, dialect)))
}

impl<'a> Script<'a> {
    /// Divides the text into statements, and reads its ring.
    pub fn read(
        source: &'a str,
        dialect: Dialect,
        options: &ReadOptions,
    ) -> Parsed<(Self, Declared<'a>)> {
        let statements = statement::split(Lexer::at(source, 0, dialect))?;
        let (places, declared) = ring::find(source, &statements, dialect)?;
        let (wanted, wanted_is_optional) = (options.name.clone(), options.name_is_optional);
        let reads_quotients = options.quotient_rings;
        Ok((Self { statements, places, wanted, wanted_is_optional, reads_quotients }, declared))
    }

    /// The names that may be variables, where no ring is declared.
    pub fn free_names(&self, known: &Variables) -> Parsed<Occurrences<'a>> {
        let targets = |statement: &Statement<'a>| match statement.assignment() {
            Some(found) => found.targets,
            None => effects::changed(statement.lexer, statement.is_block)
                .iter()
                .map(Lexer::text)
                .collect(),
        };
        let assigned: FxHashSet<&str> = self.statements.iter().flat_map(targets).collect();
        let mut names = Occurrences::default();
        for at in self.statements.iter().flat_map(|statement| statement.lexer.tokens()) {
            let name = at.text();
            if at.token == Token::Name
                && !assigned.contains(name)
                && !name.split_once('[').is_some_and(|(whole, _)| assigned.contains(whole))
                && !known.declares(name)
                && !at.peek().token.opens()
                && !ring::is_constant(at)
            {
                note(&mut names, name, at.start)?;
            }
        }
        Ok(names)
    }

    pub fn run<D: Domain>(
        &self,
        parser: &mut Parser<'a, D>,
        remarks: &mut Remarks,
    ) -> Parsed<List> {
        let mut scope = Scope::new(parser);
        scope.reads_quotients = self.reads_quotients;
        for (number, statement) in self.statements.iter().enumerate() {
            if self.places.field.binary_search(&number).is_ok() {
                continue;
            } else if Some(number) == self.places.ring {
                scope.enter_ring(statement);
            } else if !scope.bindings.is_empty() && statement.is_stop() {
                break;
            } else {
                scope.take(statement, self.places.ring.is_none_or(|ring| number > ring))?;
            }
        }
        let declares = |name: &&str| !self.wanted_is_optional || scope.binding(name).is_some();
        let wanted = self.wanted.as_deref().filter(declares);
        remarks.is_named = wanted.is_some();
        let last = self.statements.last().map_or(0, |statement| statement.lexer.start);
        scope.choose(wanted, last, &mut remarks.warnings)
    }
}
