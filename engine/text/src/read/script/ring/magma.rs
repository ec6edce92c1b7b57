//! `P<x,y> := PolynomialRing(GF(7), 2, "grevlex");`

use super::constants::Constants;
use super::ordering::{Ordering, Part};
use super::{Declared, field};
use crate::read::lexer::{Lexer, Token};
use crate::read::refusal::{Parsed, quoted, refuse};
use crate::read::script::statement::Assignment;
use crate::read::variables::Variables;

pub(super) fn ring<'a>(
    lexer: &mut Lexer<'a>,
    assignment: &Assignment<'a>,
    constants: &Constants<'a>,
) -> Parsed<Declared<'a>> {
    let start = lexer.start;
    if !lexer.eat_all("PolynomialRing (") && !lexer.eat_all("PolynomialAlgebra (") {
        return refuse(start, format!("expected `PolynomialRing`: {}", field::UNSUPPORTED));
    }
    let field = field::read(lexer, constants)?;
    let (mut count, mut ordering) = (1, Ordering::of("lp", Vec::new(), start));
    if lexer.eat(Token::Comma) {
        if lexer.token == Token::OpenBracket {
            let weights = constants.integers(lexer)?;
            (count, ordering) = (weights.len(), Ordering::of("wp", weights, start));
        } else {
            count = constants.count(lexer)?;
        }
    }
    if lexer.eat(Token::Comma) {
        ordering = order(lexer, constants)?;
    }
    lexer.expect_text(")")?;
    let Some(mut at) = assignment.generators.map(Lexer::peek) else {
        return refuse(start, "name the variables, as in `P<x,y> := PolynomialRing(K, 2)`");
    };
    let names = match at.token {
        Token::OpenBracket => {
            (1..=count).map(|index| format!("{}[{index}]", at.peek().text())).collect()
        }
        _ => generators(&mut at)?,
    };
    if names.len() != count || at.token == Token::OpenBracket && at.peek().text().len() > 1000 {
        return refuse(
            at.start,
            format!("expected a short name for each of the {count} variables"),
        );
    }
    Ok(Declared::ring(Variables::from_names(&names, start)?, field, ordering))
}

/// Reads the names of `<x, y>`, after the `<`.
pub(super) fn generators(at: &mut Lexer) -> Parsed<Vec<String>> {
    let mut names = Vec::new();
    while names.is_empty() || at.eat(Token::Comma) && at.token == Token::Name {
        names.push(at.expect(Token::Name, "the name of a variable")?.into());
    }
    if at.is_any("> >=") { Ok(names) } else { at.unexpected("a comma or `>`") }
}

fn order<'a>(lexer: &mut Lexer<'a>, constants: &Constants<'a>) -> Parsed<Ordering<'a>> {
    let start = lexer.start;
    let text = lexer.expect(Token::Quoted, "the name of an order")?;
    let arguments = if lexer.eat(Token::Comma) { constants.integers(lexer)? } else { Vec::new() };
    let name = match (text.trim_matches('"'), &arguments[..]) {
        ("lex", []) => "lp",
        ("glex", []) => "Dp",
        ("grevlex", []) => "dp",
        ("grevlexw", _) => "wp",
        ("weight", _) => "M",
        ("elim", [_]) if !lexer.follows("]") => {
            let parts =
                [arguments, Vec::new()].map(|arguments| Part { name: "dp", arguments, start });
            return Ok(Ordering { parts: parts.into(), start });
        }
        (name, _) => {
            return refuse(
                start,
                format!("the ordering {} is not supported in this form", quoted(name)),
            );
        }
    };
    Ok(Ordering::of(name, arguments, start))
}
