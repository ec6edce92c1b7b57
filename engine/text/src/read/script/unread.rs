//! What can be told about a statement that is not read as a whole.

use super::collection::{BASES, CONSTRUCTORS, Collection, Shape};
use super::scope::{Binding, Kind, Scope};
use super::statement::Statement;
use super::{SOLVERS, effects, ring};
use crate::read::domain::Domain;
use crate::read::lexer::{Lexer, Token};
use crate::read::refusal::{Parsed, refuse};

/// Functions whose value is a new ideal.
const IDEAL_VALUED: &str = "radical Radical saturate Saturate saturation Saturation intersect \
    Intersect intersection meet eliminate elimination_ideal EliminationIdeal quotient Quotient \
    ColonIdeal minors kernel ker sub subs substitute homogenize Homogenization change_ring jacob \
    jacobian_ideal";
/// Functions that describe an ideal, and make no other of it.
const DESCRIBING: &str = "gb gens groebnerBasis flatten entries dim codim degree res resolution \
    betti hilbertSeries hilbertPolynomial decompose minimalPrimes primaryDecomposition std vdim \
    Dimension Variety VarietySequence PrimaryDecomposition time";

/// A cursor at each token from `at` on that is in no bracket opened after it.
fn outermost(at: Lexer) -> impl Iterator<Item = Lexer> {
    std::iter::successors(Some(at), |at| Some(at.past_group()))
        .take_while(|at| at.token != Token::End)
}

impl<'a, D: Domain> Scope<'_, 'a, D> {
    /// What a value that cannot be read would have been.
    pub fn kind_of_unread(&self, keyword: &str, value: Lexer<'a>) -> Kind {
        let kind = |at: &Lexer| self.binding(at.text()).map(|binding| binding.kind);
        let has_method = outermost(value).any(|at| at.text() == "." && at.peek().text() != "ideal");
        let is_ring = |at: Lexer| self.ring == Some(at.text());
        let is_ideal = value.is_any(CONSTRUCTORS)
            || value.text() == "<"
            || is_ring(value)
                && (value.peek().text() == "*"
                    || value.peek().text() == "." && value.peek().peek().text() == "ideal")
            || kind(&value) == Some(Kind::Ideal) && value.peek().is_any("+ * ^ : meet")
            || outermost(value).any(|at| at.token == Token::Times && is_ring(at.peek()));
        let has_ideal =
            || value.tokens().any(|at| kind(&at) == Some(Kind::Ideal) || at.is_any(CONSTRUCTORS));
        let has_call = value.tokens().any(|at| {
            let is_known = kind(&at).is_some() || self.parser.variables.declares(at.text());
            at.text() == "."
                || at.token == Token::Name
                    && !is_known
                    && (at.peek().token.opens() || at.peek().token == Token::Name)
        });
        let uses_declared = value.tokens().any(|at| {
            kind(&at).is_some_and(|kind| kind != Kind::Setting)
                || at.is_any(CONSTRUCTORS)
                || at.is_any(SOLVERS)
        });
        let uses_variable =
            value.tokens().any(|at| self.parser.variables.number(at.text()).is_some());
        let is_arithmetic =
            || value.tokens().all(|at| at.token != Token::Other && !at.token.is_relation());
        let argument = value.peek().peek();
        let is_basis = value.is_any(BASES)
            && kind(&argument) == Some(Kind::Ideal)
            && argument.peek().is_any(", )");
        match keyword {
            _ if is_basis && value.peek().past_group().token == Token::End => Kind::Computed,
            "ideal" | "module" => Kind::Ideal,
            "poly" => Kind::Polynomial,
            "vector" => Kind::List,
            "" | "def" if is_ideal && !has_method => Kind::Ideal,
            "" | "def" if outermost(value).any(|at| at.is_any(IDEAL_VALUED)) && has_ideal() => {
                Kind::Ideal
            }
            "" | "def"
                if !has_call
                    && has_ideal()
                    && is_arithmetic()
                    && !value.is_any("[ {")
                    && !is_ring(value) =>
            {
                Kind::Ideal
            }
            "" | "def" if ring::is_order(value) || value.token == Token::Quoted => Kind::Setting,
            "" | "def" if value.is_any("[ {") && (uses_variable || uses_declared) => Kind::List,
            "" | "def" if has_call && uses_declared => Kind::Computed,
            "" | "def" if uses_variable || uses_declared || !has_call && self.ring.is_some() => {
                Kind::Polynomial
            }
            _ => Kind::Setting,
        }
    }

    /// Notes an ideal that is written inside a command, or the system that a solver is given.
    pub fn note_argument(&mut self, statement: &Statement<'a>, rest: Lexer<'a>) {
        let is_first = |at: Lexer| at.start == statement.lexer.start;
        let start = |at: Lexer<'a>| {
            let open =
                if at.peek().token == Token::CloseBracket { at.peek().peek() } else { at.peek() };
            match at.text() {
                name if self.ring == Some(name) => {
                    (open.text() == "." && open.peek().text() == "ideal").then_some((at, false))
                }
                _ if at.is_any(SOLVERS) && open.token == Token::Open => Some((open.peek(), true)),
                _ => (at.is_any(CONSTRUCTORS) || is_first(at) && at.is_any("[ { <"))
                    .then_some((at, false)),
            }
        };
        let found = rest.tokens().find_map(start).filter(|_| !effects::defines_function(statement));
        let Some((at, is_solved)) = found else { return };
        self.parser.lexer = at;
        // A list on its own only shows its entries.
        let mut kind = if is_first(at) && at.is_any("[ {") { Kind::Loose } else { Kind::Argument };
        let mut found = match self.collection().transpose() {
            Some(found) => found,
            None => {
                let mut entries = Vec::new();
                if self.parser.relation(&mut entries).is_err() {
                    return;
                }
                kind = Kind::Loose;
                Ok(Collection::new(entries, Shape::List))
            }
        };
        if let Some(why) = &self.displaced {
            found = Err(why.clone());
        } else if statement.is_block {
            found = refuse(at.start, "loops and branches are not run; declare the ideal outside");
        }
        let before = rest.tokens().take_while(|earlier| !is_solved && earlier.start < at.start);
        let found = found.and_then(|found| {
            require_whole(before, self.parser.lexer, !is_first(rest), is_solved).map(|()| found)
        });
        self.bindings.push(Binding {
            name: "",
            at,
            kind,
            collection: Some(found),
            is_replaced: false,
        });
    }
}

/// Refuses an ideal, between `before` and `after`, from which the statement may make another.
fn require_whole<'a>(
    mut before: impl Iterator<Item = Lexer<'a>>,
    after: Lexer<'a>,
    is_assigned: bool,
    is_solved: bool,
) -> Parsed<()> {
    let is_unknown = |at: &Lexer| is_assigned && at.token == Token::Name && !at.is_any(DESCRIBING);
    let mut later = outermost(after).take_while(|at| !is_solved || at.token != Token::Comma);
    let goes_on = |at: &Lexer| {
        at.token.is_arithmetic()
            || at.is_any(": | cat union meet")
            || at.is_any(CONSTRUCTORS)
            || at.start == after.start && at.token == Token::Name
    };
    let found = before
        .find(|at| at.token.is_arithmetic() || is_unknown(at))
        .or_else(|| later.find(goes_on));
    let cause =
        "this may make another ideal, and a script is read, not run; write the generators out";
    found.map_or(Ok(()), |at| refuse(at.start, cause))
}
