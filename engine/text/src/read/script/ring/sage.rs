//! Sage's `R.<x,y> = PolynomialRing(QQ, order='lex')` and `QQ['x,y']`, and Julia's
//! `R, (x, y) = polynomial_ring(QQ, ["x", "y"])`.

use super::constants::Constants;
use super::ordering::{Ordering, Part};
use super::{Declared, field, magma, singular};
use crate::read::dialect::Dialect;
use crate::read::lexer::{Lexer, Token};
use crate::read::limits::{Limit, MAX_MATRIX_VARIABLES};
use crate::read::refusal::{Parsed, quoted, refuse};
use crate::read::script::statement::Assignment;
use crate::read::variables::Variables;

pub(super) fn ring<'a>(
    lexer: &mut Lexer<'a>,
    assignment: &Assignment<'a>,
    constants: &Constants<'a>,
) -> Parsed<Declared<'a>> {
    let start = lexer.start;
    let is_call = lexer.eat_all("PolynomialRing (") || lexer.eat_all("polynomial_ring (");
    if !is_call && lexer.text().ends_with("Ring") {
        return refuse(
            start,
            format!("{} is not supported; only `PolynomialRing` is", quoted(lexer.text())),
        );
    }
    let field = field::read(lexer, constants)?;
    let (mut names, mut count) = (Vec::new(), None);
    let mut ordering = Ordering::of("dp", Vec::new(), start);
    if !is_call && !lexer.eat_all("[ ]") {
        if lexer.token != Token::OpenBracket || lexer.peek().token == Token::OpenBracket {
            return refuse(start, field::UNSUPPORTED);
        }
        constants.names(lexer, &mut names)?;
    }
    while is_call
        && (lexer.eat(Token::Comma) || lexer.eat(Token::Semicolon))
        && lexer.token != Token::Close
    {
        let (option, is_named) = (*lexer, lexer.peek().text() == "=");
        if is_named {
            *lexer = lexer.peek().peek();
        }
        match if is_named { option.text() } else { "" } {
            "order" | "ordering" | "internal_ordering" => ordering = order(lexer, constants)?,
            "sparse" | "implementation" | "cached" => lexer.advance(),
            "" | "n" if constants.resolved(*lexer).token == Token::Integer => {
                count = Some(constants.count(lexer)?)
            }
            "" | "names" | "name" if names.is_empty() => constants.names(lexer, &mut names)?,
            _ => {
                return refuse(
                    option.start,
                    format!("the argument {} is not supported", quoted(option.text())),
                );
            }
        }
    }
    if is_call && !lexer.eat(Token::Close) {
        return refuse(start, field::UNSUPPORTED);
    }
    let mut names: Vec<String> = match (&names[..], count) {
        ([letters], Some(count @ 2..)) if letters.chars().count() == count => {
            letters.chars().map(String::from).collect()
        }
        ([stem], Some(count @ 2..)) if stem.len() <= 1000 => {
            (0..count).map(|index| format!("{stem}{index}")).collect()
        }
        _ => names.into_iter().map(String::from).collect(),
    };
    // The script calls the variables by the names that it assigns them to.
    let has_targets = lexer.dialect == Dialect::Julia
        || lexer.eat_all(". objgens ( )")
        || lexer.eat_all(". objgen ( )");
    let assigned = match assignment.generators {
        Some(at) => magma::generators(&mut at.peek())?,
        None if has_targets => assignment.targets[1..].iter().map(|&name| name.into()).collect(),
        None => Vec::new(),
    };
    if names.is_empty() || assigned.len() == names.len() {
        names = assigned;
    } else if assignment.generators.is_some() {
        names.clear();
    }
    if names.is_empty() || count.is_some_and(|count| count != names.len()) {
        return refuse(start, "expected one name for each variable");
    }
    Ok(Declared::ring(Variables::from_names(&names, start)?, field, ordering))
}

/// Singular's name for an order of Sage, SymPy or Julia. An unknown one is refused later.
pub(super) fn translated(name: &str) -> &str {
    match name {
        "lex" => "lp",
        "degrevlex" | "grevlex" => "dp",
        "deglex" | "grlex" => "Dp",
        "invlex" => "rp",
        "wdegrevlex" => "wp",
        "wdeglex" => "Wp",
        "negdegrevlex" => "ds",
        "negdeglex" => "Ds",
        "neglex" => "ls",
        _ => name,
    }
}

/// Reads `'lex'`, `'degrevlex(2),lex(3)'`, or a sum of `TermOrder`s.
fn order<'a>(lexer: &mut Lexer<'a>, constants: &Constants<'a>) -> Parsed<Ordering<'a>> {
    let (start, mut parts) = (lexer.start, Vec::new());
    constants.through(lexer, &mut |lexer| loop {
        constants.through(lexer, &mut |lexer| term_order(lexer, &mut parts, constants))?;
        if parts.len() > MAX_MATRIX_VARIABLES {
            return Err(Limit::MatrixOrder.at(start));
        }
        if !lexer.eat(Token::Plus) {
            return Ok(());
        }
    })?;
    Ok(Ordering { parts, start })
}

fn term_order<'a>(
    lexer: &mut Lexer<'a>,
    parts: &mut Vec<Part<'a>>,
    constants: &Constants<'a>,
) -> Parsed<()> {
    let (start, is_call) = (lexer.start, lexer.eat_all("TermOrder ("));
    constants.through(lexer, &mut |lexer| {
        if lexer.eat_text(":") {
            let name = translated(lexer.expect(Token::Name, "an order")?);
            parts.push(Part { name, arguments: Vec::new(), start });
        } else if lexer.eat_all("matrix (") || lexer.eat_all("Matrix (") {
            lexer.eat_all("ZZ ,");
            while lexer.token == Token::Integer && lexer.peek().token == Token::Comma {
                *lexer = lexer.peek().peek();
            }
            parts.push(Part { name: "M", arguments: constants.integers(lexer)?, start });
            lexer.expect_text(")")?;
        } else if lexer.token == Token::Quoted {
            let mut inside = lexer.inside();
            while {
                let part = singular::part(&mut inside, &Constants::default())?;
                parts.push(Part { name: translated(part.name), ..part });
                inside.eat(Token::Comma)
            } {}
            inside.expect_end()?;
            lexer.advance();
        } else {
            return lexer.unexpected("an order, such as 'lex' or a `TermOrder`");
        }
        Ok(())
    })?;
    if is_call && lexer.eat(Token::Comma) {
        lexer.eat_all("n =");
        let arguments = constants.integers(lexer)?;
        if let Some(last) = parts.last_mut().filter(|last| last.arguments.is_empty()) {
            last.arguments = arguments;
        }
    }
    if is_call { lexer.expect_text(")") } else { Ok(()) }
}
