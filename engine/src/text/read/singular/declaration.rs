//! `ring r = characteristic, (variables), ordering;`

use super::ordering::Ordering;
use super::statements::skip_inert;
use crate::text::read::header::Header;
use crate::text::read::lexer::{Lexer, Token};
use crate::text::read::limits::{Limit, MAX_VARIABLES};
use crate::text::read::refusal::{Parsed, refuse};
use crate::text::read::variables::Variables;

/// Reads the ring, or leaves `lexer` where it is if this is no Singular file.
pub(in crate::text::read) fn ring<'a>(
    lexer: &mut Lexer<'a>,
) -> Parsed<Option<(Header<'a>, Ordering<'a>)>> {
    let mut ahead = *lexer;
    while skip_inert(&mut ahead) {}
    if !(ahead.eat_text("ring") && !ahead.starts_line && ahead.eat(Token::Name)) {
        return Ok(None);
    }
    *lexer = ahead;
    lexer.expect(Token::Equals, "`=` and the ring's characteristic, variables and ordering")?;
    let characteristic = field(lexer)?;
    lexer.expect(Token::Comma, "a comma and the variables")?;
    let mut variables = Variables::default();
    let listed = lexer.eat(Token::Open);
    declare(lexer, &mut variables)?;
    while listed && !lexer.eat(Token::Close) {
        lexer.expect(Token::Comma, "a comma or `)`")?;
        declare(lexer, &mut variables)?;
    }
    lexer.expect(Token::Comma, "a comma and the ordering")?;
    let ordering = Ordering::read(lexer)?;
    lexer.expect(Token::Semicolon, "`;` after the ring")?;
    // Singular's `2e3` is a monomial wherever it can be.
    lexer.scientific = variables.number("e").or(variables.number("E")).is_none();
    Ok(Some((Header { variables, characteristic }, ordering)))
}

/// Reads `p`, `(p)`, `ZZ/p`, `(integer, p)` or `QQ`, and returns a cursor at the digits.
fn field<'a>(lexer: &mut Lexer<'a>) -> Parsed<Lexer<'a>> {
    let start = lexer.start;
    let enclosed = lexer.eat(Token::Open);
    let prefixed = lexer.eat_text("ZZ") || lexer.eat_text("integer");
    let modulus = prefixed && (lexer.eat(Token::Divide) || enclosed && lexer.eat(Token::Comma));
    let digits = if lexer.text() == "QQ" { Lexer::new("0") } else { *lexer };
    let known = match prefixed {
        true => modulus && lexer.text() != "0" && lexer.eat(Token::Integer),
        false => lexer.eat_text("QQ") || lexer.eat(Token::Integer),
    };
    if !known || enclosed && !lexer.eat(Token::Close) {
        let cause = "the coefficients must be the rationals or a prime field; parameters, \
                     extensions, `integer`, `real` and `complex` are not supported";
        return refuse(start, cause);
    }
    Ok(digits)
}

/// Declares one name, or all that `x(1..3)(1..2)` stands for.
fn declare(lexer: &mut Lexer, variables: &mut Variables) -> Parsed<()> {
    let start = lexer.start;
    let mut names = vec![lexer.expect(Token::Name, "the name of a variable")?.to_owned()];
    while lexer.eat(Token::Open) {
        let first = integer(lexer)?;
        let last = if lexer.eat(Token::Range) { integer(lexer)? } else { first };
        lexer.expect(Token::Close, "`)`")?;
        if first.min(last) < 0 || names[0].len() > 1000 {
            return refuse(start, "an indexed name must be short, with no negative index");
        }
        if (first.abs_diff(last) + 1) * names.len() as u64 > MAX_VARIABLES as u64 {
            return Err(Limit::Variables.at(start));
        }
        let indexed = |name| range(first, last).map(move |index| format!("{name}({index})"));
        names = names.iter().flat_map(indexed).collect();
    }
    names.iter().try_for_each(|name| variables.declare(name, start))
}

/// From `first` to `last`, up or down.
pub(super) fn range(first: i64, last: i64) -> impl Iterator<Item = i64> {
    (0..=(last - first).abs()).map(move |step| first + step * (last - first).signum())
}

pub(super) fn integer(lexer: &mut Lexer) -> Parsed<i64> {
    let sign = if lexer.eat(Token::Minus) { -1 } else { 1 };
    let start = lexer.start;
    match lexer.expect(Token::Integer, "an integer")?.parse::<i32>() {
        Ok(size) => Ok(sign * i64::from(size)),
        Err(_) => refuse(start, "this integer must be below 2^31"),
    }
}
