//! The two lines that open a native file: the variables and the field.

use super::field::{Modulus, NOT_BOTH, Symbols, prime_field_at};
use super::lexer::{Lexer, Token};
use super::refusal::{Parsed, quoted, refuse};
use super::script::Declared;
use super::variables::Variables;

/// Reads the header, or leaves `lexer` where it is if there is none.
pub(super) fn read<'a>(
    lexer: &mut Lexer<'a>,
    warnings: &mut Vec<String>,
) -> Parsed<Option<Declared<'a>>> {
    let mut ahead = *lexer;
    let (mut names, mut separated) = (0, false);
    while ahead.token == Token::Name && (names == 0 || separated || !ahead.starts_line) {
        ahead.advance();
        names += 1;
        separated = eat_separator(&mut ahead);
    }
    if names == 0 || !ahead.starts_line {
        return Ok(None);
    }
    let characteristic = ahead;
    let is_integer = ahead.eat(Token::Integer);
    let has_comma = ahead.token == Token::Comma;
    eat_separator(&mut ahead);
    let first_symbol = ahead;
    while has_comma && ahead.token == Token::Name && !ends_line(&ahead) {
        ahead.advance();
        eat_separator(&mut ahead);
    }
    let has_symbols = ahead.start > first_symbol.start;
    let has_modulus = has_symbols && ahead.text() == ":" && !ahead.starts_line;
    if !is_integer || !(ends_line(&ahead) || has_modulus) {
        let is_list = lexer.peek().token == Token::Comma && !lexer.peek().peek().starts_line;
        if is_list && !separated && characteristic.token != Token::End {
            let cause = "expected the field on the line after the variables: the characteristic \
                         alone, or as in `0, a, b` or `2, a: a^2+a+1` (or a comma before this \
                         line, if there is no header)";
            return refuse(characteristic.start, cause);
        }
        return Ok(None);
    }
    if has_symbols && !has_modulus && separated && is_in_list(&ahead) {
        warnings.push(
            "the first two lines are read as polynomials; if they are a header, take the comma \
             off the end of the first"
                .into(),
        );
        return Ok(None);
    }
    let variables = declare(lexer)?;
    let symbols = has_symbols.then(|| symbols(first_symbol, &mut ahead, &variables)).transpose()?;
    *lexer = ahead;
    Ok(Some(Declared {
        variables: Some(variables),
        characteristic: Some(prime_field_at(characteristic.text(), characteristic.start)),
        symbols,
        ..Declared::default()
    }))
}

fn ends_line(at: &Lexer) -> bool {
    at.starts_line || at.token == Token::End
}

/// Whether a list of polynomials could go on from the line before `at`.
fn is_in_list(at: &Lexer) -> bool {
    at.follows(",")
        || at.follows(";")
        || at.follows("&&")
        || at.token.is_arithmetic()
        || at.token.is_relation()
        || matches!(at.token, Token::End | Token::Superscript)
}

fn declare(lexer: &mut Lexer) -> Parsed<Variables> {
    let mut variables = Variables::default();
    while lexer.token == Token::Name {
        variables.declare(lexer.text(), lexer.start)?;
        lexer.advance();
        eat_separator(lexer);
    }
    Ok(variables)
}

/// Reads the names from `first` to `after`, and the modulus if that is at a colon.
fn symbols(first: Lexer, after: &mut Lexer, variables: &Variables) -> Parsed<Symbols> {
    let mut names = first.until(after.previous_end);
    if let Some(at) = names.tokens().find(|at| variables.declares(at.text())) {
        let cause = "is both a variable and a symbol of the field; take it off one line";
        return refuse(at.start, format!("{} {cause}", quoted(at.text())));
    }
    let names = declare(&mut names)?;
    if ends_line(after) {
        return Symbols::parameters(names, first.start);
    } else if names.names.len() > 1 {
        return refuse(first.start, NOT_BOTH);
    }
    let mut line = after.peek();
    if ends_line(&line) {
        return refuse(after.start, "expected the modulus after the colon, on the same line");
    }
    let start = line.start;
    while !ends_line(&line) {
        line.advance();
    }
    let mut modulus = after.peek().until(line.previous_end);
    let symbols =
        Symbols::extension(first.text(), Modulus::read(&mut modulus, first.text())?, start);
    if eat_separator(&mut modulus) && modulus.token == Token::Name {
        return refuse(modulus.start, NOT_BOTH);
    }
    *after = line;
    modulus.expect_end().map(|()| symbols)
}

pub(super) fn eat_separator(lexer: &mut Lexer) -> bool {
    lexer.eat(Token::Comma) || lexer.eat(Token::Semicolon)
}
