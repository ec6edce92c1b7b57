//! Maple declares no ring. Its commands take an order, such as `plex(x, y)`, which lists the
//! variables, and `characteristic = p`.

use super::constants::Constants;
use super::ordering::{Ordering, Part};
use super::{Declared, Places};
use crate::read::field::{Modulus, NOT_BOTH, Symbols, prime_field_at};
use crate::read::lexer::{Lexer, Token};
use crate::read::limits::{Limit, MAX_VARIABLES};
use crate::read::refusal::{Parsed, is_line_end, quoted, refuse};
use crate::read::script::statement::Statement;
use crate::read::variables::Variables;
use staircase_arithmetic::symbolic::Ground;

pub(super) fn is_order(at: Lexer) -> bool {
    at.text().len() > 3
        && at.is_any("plex tdeg grlex wdeg lexdeg prod 'matrix' plex_min tdeg_min")
        && at.peek().token == Token::Open
}

/// Whether a list of variables with this name is no system.
pub(in crate::read::script) fn is_name_for_variables(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    ["var", "unknown", "indet", "gens", "x"].iter().any(|start| name.starts_with(start))
        || ["v", "vs"].contains(&&name[..])
}

pub(super) fn settings<'a>(
    source: &'a str,
    statements: &[Statement<'a>],
) -> Parsed<(Places, Declared<'a>)> {
    let (mut declared, mut constants) = (Declared::default(), Constants::default());
    let (mut first_order, mut listed) = (None, Vec::new());
    let mut places = Places::default();
    // An alias holds only from where it stands.
    let is_opening = |statement: &&Statement| statement.lexer.is_any("restart with alias");
    let opening = statements.iter().take_while(is_opening).count();
    for (number, statement) in statements[..opening].iter().enumerate() {
        if let Some(symbol) = root_of(statement.lexer)? {
            if declared.symbols.replace(symbol).is_some() {
                return refuse(statement.lexer.start, NOT_BOTH);
            }
            places.field.push(number);
        }
    }
    declared.characteristic = written_characteristic(&statements[places.field.len()..]);
    if declared.characteristic.is_some() && declared.symbols.is_none() {
        declared.symbols = written_parameters(&source[..statements[0].lexer.start])?;
    }
    for statement in statements {
        let mut at = statement.lexer;
        while at.token != Token::End {
            let start = at.start;
            if is_order(at) {
                let (mut names, mut parts) = (Vec::new(), Vec::new());
                order(&mut at, &mut names, &mut parts, &constants)?;
                let shape: Vec<_> =
                    parts.iter().map(|part| (part.name, part.arguments.clone())).collect();
                match &first_order {
                    None => {
                        declared.variables = Some(Variables::from_names(&names, start)?);
                        declared.ordering = Some(Ok(Ordering { parts, start }));
                        first_order = Some((names, shape));
                    }
                    Some(first) if *first == (names, shape) => {}
                    Some(_) => {
                        declared.ordering =
                            Some(refuse(start, "a second term order; keep one, or give --order"))
                    }
                }
            } else if at.eat_all("characteristic =") {
                let found = prime_field_at(&constants.number(&mut at)?.to_string(), start);
                declared.characteristic = Some(match (declared.characteristic, found) {
                    (Some(Ok(old)), Ok(new)) if old != new => {
                        refuse(start, "a second characteristic; keep one, or give --characteristic")
                    }
                    (Some(Err(why)), _) => Err(why),
                    (_, found) => found,
                });
            } else if at.eat_all("variables =") {
                listed.clear();
                constants.names(&mut at, &mut listed)?;
            } else {
                at.advance();
            }
        }
        constants.note(statement);
    }
    if declared.variables.is_none() && !listed.is_empty() {
        declared.variables = Some(Variables::from_names(&listed, statements[0].lexer.start)?);
    }
    Ok((places, declared))
}

/// Reads `alias(a = RootOf(_Z^2+1))`.
fn root_of(mut at: Lexer) -> Parsed<Option<Symbols>> {
    let (name, start) = (at.peek().peek(), at.start);
    if name.token != Token::Name || !at.eat_all(&format!("alias ( {} = RootOf (", name.text())) {
        return Ok(None);
    }
    let unknown = at.tokens().find(|at| at.token == Token::Name).map_or("_Z", |at| at.text());
    let modulus = Modulus::read(&mut at, unknown)?;
    at.eat_all(&format!(", {unknown}"));
    if !at.eat_all(") )") {
        return at.unexpected("`))`, as no one root can be chosen");
    }
    at.expect_end().map(|()| Some(Symbols::extension(name.text(), modulus, start)))
}

/// Maple declares no parameters, so `--format maple` lists them in an opening comment.
fn written_parameters(comments: &str) -> Parsed<Option<Symbols>> {
    const OPENING: &str = "# Parameters: ";
    let Some(start) = comments.find(OPENING) else { return Ok(None) };
    let list = comments[start + OPENING.len()..].split(is_line_end).next();
    let names = list.and_then(|list| Variables::from_list(list.strip_suffix('.')?).ok());
    names.map(|names| Symbols::parameters(names, start)).transpose()
}

/// The `p := 7` that `--format maple` writes between the variables and the order.
fn written_characteristic(statements: &[Statement]) -> Option<Parsed<Ground>> {
    let values: Vec<_> = statements.iter().take(3).map_while(Statement::assignment).collect();
    let [variables, p, order] = &values[..] else { return None };
    let name = p.targets[0];
    let is_written = variables.value.token == Token::OpenBracket
        && name.starts_with('p')
        && p.value.token == Token::Integer
        && p.value.peek().token == Token::End
        && is_order(order.value)
        && statements[3..]
            .iter()
            .flat_map(|statement| statement.lexer.tokens())
            .all(|at| at.text() != name);
    is_written.then(|| prime_field_at(p.value.text(), p.value.start))
}

fn order<'a>(
    at: &mut Lexer<'a>,
    names: &mut Vec<&'a str>,
    parts: &mut Vec<Part<'a>>,
    constants: &Constants<'a>,
) -> Parsed<()> {
    let is_product = at.eat_all("prod (");
    loop {
        let (kind, start, before) = (at.text(), at.start, names.len());
        at.advance();
        let mut push = |name, arguments| parts.push(Part { name, arguments, start });
        match kind {
            "plex" | "tdeg" | "grlex" => {
                constants.names(at, names)?;
                let name = [("plex", "lp"), ("tdeg", "dp")]
                    .into_iter()
                    .find(|pair| pair.0 == kind)
                    .map_or("Dp", |pair| pair.1);
                push(name, vec![(names.len() - before) as i64]);
            }
            "wdeg" | "'matrix'" => {
                at.expect_text("(")?;
                push(if kind == "wdeg" { "wp" } else { "M" }, constants.integers(at)?);
                at.expect_text(",")?;
                constants.names(at, names)?;
                at.expect_text(")")?;
            }
            "lexdeg" => {
                at.expect_text("(")?;
                while names.len() == before || at.eat(Token::Comma) {
                    let before = names.len();
                    constants.names(at, names)?;
                    push("dp", vec![(names.len() - before) as i64]);
                }
                at.expect_text(")")?;
            }
            _ => {
                return refuse(
                    start,
                    format!("the ordering {} is not supported here", quoted(kind)),
                );
            }
        }
        if names.len() > MAX_VARIABLES {
            return Err(Limit::Variables.at(start));
        }
        if !is_product || !at.eat(Token::Comma) {
            return if is_product { at.expect_text(")") } else { Ok(()) };
        }
    }
}
