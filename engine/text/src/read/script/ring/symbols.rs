//! Scripts with variables and no ring: `var('x y')`, `symbols('x y')` and `@polyvar x y`.

use super::constants::Constants;
use super::ordering::Ordering;
use super::{Declared, field, sage};
use crate::read::dialect::Dialect;
use crate::read::field::prime_field_at;
use crate::read::lexer::{Lexer, Token};
use crate::read::refusal::{Parsed, quoted, refuse};
use crate::read::script::statement::Statement;
use crate::read::variables::Variables;

fn value<'a>(statement: &Statement<'a>) -> Lexer<'a> {
    let at = statement.assignment().map_or(statement.lexer, |found| found.value);
    // As in `sp.symbols`.
    if at.peek().text() == "." { at.peek().peek() } else { at }
}

pub(in crate::read::script) fn declares_symbols(statement: &Statement) -> bool {
    let (at, mut first) = (value(statement), statement.lexer);
    matches!(at.dialect, Dialect::Sage | Dialect::Julia)
        && (at.is_any("var symbols Symbol") && at.peek().token == Token::Open
            || at.is_any("@polyvar @var")
            || first.eat_all("from sympy . abc import"))
}

/// The names that it declares.
pub(in crate::read::script) fn symbols<'a>(statement: &Statement<'a>) -> Parsed<Vec<&'a str>> {
    let (mut at, mut names) = (value(statement), Vec::new());
    if at.eat_all("from sympy . abc import") || at.eat_text("@polyvar") || at.eat_text("@var") {
        while at.token != Token::End {
            names.push(at.expect(Token::Name, "the name of a variable")?);
            at.eat(Token::Comma);
        }
        return Ok(names);
    }
    at.advance();
    if let Some(option) = at
        .members()
        .find(|at| at.peek().text() == "=" && !at.is_any("latex_name complex commutative"))
    {
        let cause = "is not read; remove it, and use --real or an inequality";
        return refuse(option.start, format!("the assumption {} {cause}", quoted(option.text())));
    }
    at.past_group().expect_end()?;
    let targets =
        statement.assignment().map(|found| found.targets).filter(|targets| targets != &["_"]);
    let first = at.peek();
    let listed =
        match first.peek().token == Token::Comma && first.peek().peek().peek().text() == "=" {
            true => Constants::default().names(&mut at.peek(), &mut names),
            false => Constants::default().names(&mut at, &mut names),
        };
    match targets {
        // One name for several variables is their tuple.
        Some(targets) if targets.len() > 1 || listed.is_ok() && names.len() == 1 => Ok(targets),
        _ => listed.map(|()| names),
    }
}

/// The variables, and what SymPy's `groebner(F, x, y, order='lex', modulus=7)` sets.
pub(super) fn settings<'a>(statements: &[Statement<'a>]) -> Parsed<Declared<'a>> {
    let (mut names, mut declared, mut constants) =
        (Vec::new(), Declared::default(), Constants::default());
    let mut generators = Vec::new();
    for statement in statements {
        if declares_symbols(statement) {
            names.extend(symbols(statement)?);
            continue;
        }
        let is_call = |at: &Lexer| {
            at.text() == "groebner" && at.peek().token == Token::Open && at.dialect == Dialect::Sage
        };
        if let Some(call) = statement.lexer.tokens().find(is_call) {
            if declared.ordering.is_some() {
                let cause = "a second `groebner` may have another order; keep one, or give --order";
                declared.ordering = Some(refuse(call.start, cause));
            } else {
                groebner(call.peek(), &mut generators, &mut declared, &constants)?;
            }
        }
        constants.note(statement);
    }
    // Sage starts with the variable x.
    let has_x = || {
        statements.iter().flat_map(|statement| statement.lexer.tokens()).any(|at| at.text() == "x")
    };
    if !names.is_empty() && !names.contains(&"x") && has_x() {
        names.insert(0, "x");
    }
    let mut seen = rustc_hash::FxHashSet::default();
    names.retain(|name| seen.insert(*name));
    declared.are_symbols = generators.is_empty();
    if declared.ordering.is_some() {
        names.sort_by_key(|name| sympy_rank(name));
    }
    let names = if generators.is_empty() { names } else { generators };
    if let Some(first) = statements.first().filter(|_| !names.is_empty()) {
        declared.variables = Some(Variables::from_names(&names, first.lexer.start)?);
    }
    Ok(declared)
}

/// Given no generators, SymPy puts x to z first, then p to w, a to o, and longer names.
fn sympy_rank(name: &str) -> (usize, &str, u64) {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let place = "xyzpqrstuvwabcdefghijklmno".find(stem).filter(|_| stem.len() == 1);
    (place.unwrap_or(26), stem, name[stem.len()..].parse().unwrap_or(0))
}

fn groebner<'a>(
    open: Lexer<'a>,
    generators: &mut Vec<&'a str>,
    declared: &mut Declared<'a>,
    constants: &Constants<'a>,
) -> Parsed<()> {
    declared.ordering = Some(Ok(Ordering::of("lp", Vec::new(), open.start)));
    for mut at in open.members().filter(|at| at.token == Token::Comma).map(Lexer::peek) {
        let start = at.start;
        if at.eat_all("order =") {
            let name = sage::translated(constants.resolved(at).text().trim_matches(['"', '\'']));
            declared.ordering = Some(Ok(Ordering::of(name, Vec::new(), start)));
        } else if at.eat_all("modulus =") {
            declared.characteristic =
                Some(prime_field_at(&constants.number(&mut at)?.to_string(), start));
        } else if at.eat_all("domain =") {
            let mut domain =
                if at.token == Token::Quoted { at.inside().in_dialect(Dialect::Sage) } else { at };
            let field = field::read(&mut domain, constants)?;
            (declared.characteristic, declared.symbols) =
                (Some(field.characteristic), field.symbols);
        } else if at.peek().text() == "=" {
            if at.text() != "method" {
                return refuse(
                    start,
                    format!("the argument {} is not supported", quoted(at.text())),
                );
            }
        } else if at.token != Token::Close {
            at.eat(Token::Times);
            constants.names(&mut at, generators)?;
        }
    }
    Ok(())
}
