//! `ring r = characteristic, (variables), ordering;`

use super::Declared;
use super::constants::{Constants, range};
use super::field::Field;
use super::ordering::{Ordering, Part};
use crate::read::field::{Modulus, NOT_BOTH, Symbols, prime_field_at};
use crate::read::lexer::{Lexer, Token};
use crate::read::limits::{Limit, MAX_MATRIX_VARIABLES, MAX_VARIABLES};
use crate::read::refusal::{Parsed, refuse};
use crate::read::script::{division, statement::Statement};
use crate::read::variables::Variables;
use num_traits::Zero;

/// Reads what follows the `=`.
pub(super) fn ring<'a>(lexer: &mut Lexer<'a>, constants: &Constants<'a>) -> Parsed<Declared<'a>> {
    let field = field(lexer, constants)?;
    lexer.expect(Token::Comma, "a comma and the variables")?;
    let mut variables = Variables::default();
    let listed = lexer.eat(Token::Open);
    declare(lexer, &mut variables, constants)?;
    while listed && !lexer.eat(Token::Close) {
        lexer.expect(Token::Comma, "a comma or `)`")?;
        declare(lexer, &mut variables, constants)?;
    }
    lexer.expect(Token::Comma, "a comma and the ordering")?;
    let ordering = ordering(lexer, constants)?;
    Ok(Declared::ring(variables, field, ordering))
}

/// Reads `p`, `(p)`, `ZZ/p`, `(integer, p)`, `QQ`, `(p, a, b)` or `(p^k, a)`.
fn field<'a>(lexer: &mut Lexer<'a>, constants: &Constants<'a>) -> Parsed<Field> {
    let start = lexer.start;
    let unsupported = || {
        let cause = "the coefficients must be the rationals or a prime field, perhaps with \
                     parameters or a `minpoly`; `integer`, `real` and `complex` are not supported";
        refuse(start, cause)
    };
    let enclosed = lexer.eat(Token::Open);
    let prefixed = lexer.eat_text("ZZ") || lexer.eat_text("integer");
    let modulus = prefixed && (lexer.eat(Token::Divide) || enclosed && lexer.eat(Token::Comma));
    let at = *lexer;
    let size = match lexer.eat_text("QQ") {
        true => 0.into(),
        false if at.token == Token::Name && constants.value(at).is_none() => return unsupported(),
        false if prefixed && !modulus => return unsupported(),
        false => constants.number(lexer)?,
    };
    let mut names = Variables::default();
    while enclosed && !prefixed && lexer.eat(Token::Comma) {
        declare(lexer, &mut names, constants)?;
    }
    if prefixed && size.is_zero() || enclosed && !lexer.eat(Token::Close) {
        return unsupported();
    }
    let characteristic = prime_field_at(&size.to_string(), at.start);
    Ok(match &names.names[..] {
        [] => characteristic.into(),
        [name] if characteristic.is_err() => Field::of_order(&size, Some(name), None, at.start)?,
        _ => Field { characteristic, symbols: Some(Symbols::parameters(names, start)?) },
    })
}

/// Reads the `minpoly` that is set before anything else in the `ring`, and gives its number.
pub(super) fn minpoly(
    statements: &[Statement],
    ring: usize,
    symbols: &mut Symbols,
) -> Parsed<Vec<usize>> {
    let is_setting = |at: &Lexer| at.is_any("option short LIB setring");
    let mut later =
        (ring + 1..).zip(statements[ring + 1..].iter().map(|statement| statement.lexer));
    let Some((number, mut at)) = later.find(|(_, at)| !is_setting(at)) else {
        return Ok(Vec::new());
    };
    if symbols.characteristic.is_some() || !at.eat_all("minpoly =") {
        return Ok(Vec::new());
    }
    let ([name], start) = (&symbols.names[..], at.start) else { return refuse(at.start, NOT_BOTH) };
    division::check(at, &|_| false)?;
    *symbols = Symbols::extension(name, Modulus::read(&mut at, name)?, start);
    at.expect_end().map(|()| vec![number])
}

/// Declares one name, or all that `x(1..3)(1..2)` stands for.
fn declare(lexer: &mut Lexer, variables: &mut Variables, constants: &Constants) -> Parsed<()> {
    let start = lexer.start;
    let mut names = vec![lexer.expect(Token::Name, "the name of a variable")?.to_owned()];
    while lexer.eat(Token::Open) {
        let (first, last) = bounds(lexer, constants)?;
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

/// Reads `3` or `1..3`.
fn bounds(lexer: &mut Lexer, constants: &Constants) -> Parsed<(i64, i64)> {
    let first = constants.integer(lexer)?;
    Ok((first, if lexer.eat(Token::Range) { constants.integer(lexer)? } else { first }))
}

pub(super) fn ordering<'a>(lexer: &mut Lexer<'a>, constants: &Constants) -> Parsed<Ordering<'a>> {
    let start = lexer.start;
    let listed = lexer.eat(Token::Open);
    let mut parts = vec![part(lexer, constants)?];
    while listed && !lexer.eat(Token::Close) {
        lexer.expect(Token::Comma, "a comma or `)`")?;
        if parts.len() > MAX_MATRIX_VARIABLES {
            return Err(Limit::MatrixOrder.at(start));
        }
        parts.push(part(lexer, constants)?);
    }
    // `L` only sets the size of Singular's exponents.
    parts.retain(|part| part.name != "L");
    Ok(Ordering { parts, start })
}

/// Reads `dp`, `dp(3)` or `wp(1..3)`.
pub(super) fn part<'a>(lexer: &mut Lexer<'a>, constants: &Constants) -> Parsed<Part<'a>> {
    let start = lexer.start;
    let text = lexer.expect(Token::Name, "an ordering, such as dp")?;
    // The lexer takes `dp(3)` for an indexed name.
    let (name, arguments) = match text.split_once('(') {
        Some((name, list)) => match arguments(&mut Lexer::new(list), constants) {
            Ok(arguments) if list.find(')') == Some(list.len() - 1) => (name, arguments),
            _ => return refuse(start, "expected one list of integers below 2^31"),
        },
        None if lexer.eat(Token::Open) => (text, arguments(lexer, constants)?),
        None => (text, Vec::new()),
    };
    Ok(Part { name, arguments, start })
}

/// Reads integers and ranges, and the `)` after them.
fn arguments(lexer: &mut Lexer, constants: &Constants) -> Parsed<Vec<i64>> {
    let mut values = Vec::new();
    loop {
        let (first, last) = bounds(lexer, constants)?;
        let most = MAX_MATRIX_VARIABLES as u64;
        if first.abs_diff(last) > most || values.len() as u64 > most * most {
            return Err(Limit::MatrixOrder.at(lexer.previous_end));
        }
        values.extend(range(first, last));
        if lexer.eat(Token::Close) {
            return Ok(values);
        }
        lexer.expect(Token::Comma, "a comma or `)`")?;
    }
}
