//! Which statement declares the ring, and which only serve to declare its field.

use super::field::{ADJOINING, FINITE};
use super::is_ring;
use crate::read::dialect::Dialect;
use crate::read::lexer::{Lexer, Token};
use crate::read::script::collection::CONSTRUCTORS;
use crate::read::script::effects::defines_function;
use crate::read::script::statement::Statement;

/// Whether it gives a name to a field, and not to a ring over one.
pub(super) fn is_field(statement: &Statement) -> bool {
    let Some(value) = statement.assignment().map(|found| found.value) else { return false };
    let outermost = std::iter::successors(Some(value), |at| Some(at.past_group()));
    let outermost = outermost.take_while(|at| at.token != Token::End);
    let makes = |at: &Lexer| at.is_any(ADJOINING) || at.is_any(FINITE);
    let mut from_maker = outermost.skip_while(|at| !makes(at)).peekable();
    value.dialect != Dialect::Singular
        && from_maker.peek().is_some()
        && from_maker.fold(true, |is_field, at| makes(&at) || is_field && at.text() != "[")
}

/// The number of the statement that declares the ring of the input.
pub(super) fn ring(statements: &[Statement]) -> Option<usize> {
    let is_proper = |&number: &usize| {
        let statement = &statements[number];
        is_ring(statement) && !is_field(statement) && !defines_function(statement)
    };
    let mut rings = (0..statements.len()).filter(is_proper).peekable();
    loop {
        let number = rings.next()?;
        if !rings.peek().is_some_and(|&next| only_makes_field(&statements[number + 1..=next])) {
            return Some(number);
        }
    }
}

/// Whether the statements after one ring, up to the next, make a field and state no system.
fn only_makes_field(statements: &[Statement]) -> bool {
    let adjoins = |statement: &Statement| {
        statement.lexer.tokens().any(|at| at.is_any(ADJOINING) || at.text() == "modulus")
    };
    let has_system = |statement: &Statement| {
        let value = statement.assignment().map_or(statement.lexer, |found| found.value);
        !is_field(statement)
            && (value.is_any("[ {") || value.tokens().any(|at| at.is_any(CONSTRUCTORS)))
    };
    statements.iter().any(|s| adjoins(s) && s.lexer.dialect != Dialect::Singular)
        && !statements.iter().any(has_system)
}

/// The numbers of the statements that declare the field of the `ring`, or name its `symbols`.
pub(super) fn serving(statements: &[Statement], ring: usize, symbols: &[String]) -> Vec<usize> {
    let serves = |&number: &usize| is_ring(&statements[number]) || is_field(&statements[number]);
    let mut found: Vec<usize> = (0..ring).filter(serves).collect();
    let owners = found.iter().filter_map(|&number| statements[number].assignment());
    let owners: rustc_hash::FxHashSet<&str> = owners.map(|found| found.targets[0]).collect();
    let names_symbols = |&number: &usize| {
        statements[number].assignment().is_some_and(|found| {
            let mut method = found.value.peek();
            found.targets == symbols
                && owners.contains(found.value.text())
                && (method.eat_all(". gen ( )") || method.eat_all(". gens ( )"))
                && method.token == Token::End
        })
    };
    found.extend((ring + 1..statements.len()).filter(names_symbols));
    found
}
