//! `R = ZZ/101[a..d, x_1..x_3, MonomialOrder => Lex]`

use super::constants::{Constants, leaves};
use super::ordering::{Ordering, Part};
use super::{Declared, field};
use crate::read::lexer::{Lexer, Token};
use crate::read::limits::{Limit, MAX_MATRIX_VARIABLES, MAX_VARIABLES};
use crate::read::refusal::{Parsed, quoted, refuse};
use crate::read::variables::Variables;

pub(super) fn ring<'a>(lexer: &mut Lexer<'a>, constants: &Constants<'a>) -> Parsed<Declared<'a>> {
    let start = lexer.start;
    let field = field::read(lexer, constants)?;
    lexer.expect_text("[")?;
    let (mut variables, mut order, mut degrees) = (Variables::default(), None, None);
    loop {
        if lexer.peek().text() == "=>" {
            let (option, value) = (*lexer, lexer.peek().peek());
            match option.text() {
                "MonomialOrder" => order = Some(value),
                "Degrees" => degrees = Some(value),
                "MonomialSize" | "Global" => {}
                name => {
                    return refuse(
                        option.start,
                        format!("the option {} is not supported", quoted(name)),
                    );
                }
            }
            while !lexer.is_any(", ] ") {
                *lexer = lexer.past_group();
            }
        } else {
            leaves(lexer, &mut |lexer| declare(lexer, &mut variables, constants))?;
        }
        if !lexer.eat(Token::Comma) {
            break;
        }
    }
    lexer.expect_text("]")?;
    if variables.names.is_empty() {
        return refuse(start, "the ring has no variable");
    }
    let ordering = ordering(order, degrees, variables.names.len(), start, constants);
    let ring = Declared::ring(variables, field, Ordering::of("dp", Vec::new(), start));
    Ok(Declared { ordering: Some(ordering), ..ring })
}

/// Declares one name, or all of `a..d`, `x_1..x_4` or `x_(1,1)..x_(2,3)`.
fn declare(lexer: &mut Lexer, variables: &mut Variables, constants: &Constants) -> Parsed<()> {
    let start = lexer.start;
    lexer.eat_text("symbol");
    if lexer.token == Token::Name
        && !lexer.text().contains('_')
        && lexer.peek().token != Token::Range
    {
        return variables.declare(lexer.expect(Token::Name, "a name")?, start);
    }
    let (stem, first) = indexed(lexer, constants)?;
    let (other, last) =
        if lexer.eat(Token::Range) { indexed(lexer, constants)? } else { (stem, first.clone()) };
    if let ([a], [b], true) =
        (stem.as_bytes(), other.as_bytes(), first.is_empty() && last.is_empty())
        && a <= b
        && (*a..=*b).all(|letter| letter.is_ascii_alphabetic())
    {
        return (*a..=*b)
            .try_for_each(|letter| variables.declare(&char::from(letter).to_string(), start));
    }
    let is_rising = first.iter().zip(&last).all(|(a, b)| (0..=*b).contains(a));
    if stem != other
        || first.len() != last.len()
        || !(1..=8).contains(&first.len())
        || !is_rising
        || stem.len() > 1000
    {
        return refuse(start, "expected a name, or a range such as `a..d` or `x_1..x_4`");
    }
    let mut indices = vec![String::new()];
    for (a, b) in first.iter().zip(last) {
        if (b - a + 1) as u64 * indices.len() as u64 > MAX_VARIABLES as u64 {
            return Err(Limit::Variables.at(start));
        }
        indices = indices
            .iter()
            .flat_map(|front| (*a..=b).map(move |i| format!("{front},{i}")))
            .collect();
    }
    indices.iter().try_for_each(|index| match &index[1..] {
        index if first.len() == 1 => variables.declare(&format!("{stem}{index}"), start),
        index => variables.declare(&format!("{stem}({index})"), start),
    })
}

/// Reads `x1`, `x_1`, `x_n`, `x_(1,2)` or `x_(n-1)`, and gives the text before the indices.
fn indexed<'a>(lexer: &mut Lexer<'a>, constants: &Constants) -> Parsed<(&'a str, Vec<i64>)> {
    let at = *lexer;
    let name = lexer.expect(Token::Name, "the name of a variable")?;
    let stem = name
        .find('_')
        .map_or(name.trim_end_matches(|c: char| c.is_ascii_digit()), |end| &name[..=end]);
    let mut indices = Vec::new();
    if stem.len() == name.len() && !stem.ends_with('_') {
        return Ok((stem, indices));
    }
    *lexer = at.from(at.start + stem.len());
    if !lexer.eat(Token::Open) {
        indices.push(constants.integer(lexer)?);
        return Ok((stem, indices));
    }
    while indices.is_empty() || lexer.eat(Token::Comma) {
        indices.push(constants.integer(lexer)?);
    }
    lexer.expect_text(")").map(|()| (stem, indices))
}

/// Wherever the order is `GRevLex`, it weighs the variables by their degrees.
fn ordering<'a>(
    order: Option<Lexer<'a>>,
    degrees: Option<Lexer<'a>>,
    count: usize,
    start: usize,
    constants: &Constants<'a>,
) -> Parsed<Ordering<'a>> {
    let degrees = match degrees {
        None => vec![1; count],
        Some(mut at) => {
            let (start, degrees) = (at.start, constants.integers(&mut at)?);
            if degrees.len() != count || !at.is_any(", ]") {
                return refuse(
                    start,
                    "expected one degree for each variable; with others, give --order",
                );
            }
            degrees
        }
    };
    let mut blocks = Blocks { parts: Vec::new(), degrees: &degrees };
    if let Some(mut at) = order {
        constants.through(&mut at, &mut |at| {
            at.eat_text("ProductOrder");
            leaves(at, &mut |at| blocks.read(at, count, constants))
        })?;
        if !at.is_any(", ]") {
            return at.unexpected("the end of the order");
        }
    }
    if !blocks.degrees.is_empty() {
        blocks.parts.push(Part { name: "wp", arguments: blocks.degrees.to_vec(), start });
    }
    Ok(Ordering { parts: blocks.parts, start })
}

struct Blocks<'a, 'd> {
    parts: Vec<Part<'a>>,
    /// Those of the variables that no block has taken.
    degrees: &'d [i64],
}

impl<'a> Blocks<'a, '_> {
    fn read(
        &mut self,
        lexer: &mut Lexer<'a>,
        count: usize,
        constants: &Constants<'a>,
    ) -> Parsed<()> {
        let (start, left) = (lexer.start, self.degrees.len());
        if self.parts.len() > MAX_MATRIX_VARIABLES {
            return Err(Limit::MatrixOrder.at(start));
        }
        let name =
            if lexer.token == Token::Name { lexer.expect(Token::Name, "an order")? } else { "" };
        let has_value = name.is_empty() || lexer.eat_text("=>");
        let mut push = |name, arguments| self.parts.push(Part { name, arguments, start });
        let mut size = 0;
        match name {
            "GRevLex" if has_value && lexer.token.opens() => {
                let weights = constants.integers(lexer)?;
                size = weights.len();
                push("wp", weights);
            }
            "" | "GRevLex" | "Lex" | "LexTiny" | "LexSmall" => {
                size = if has_value { constants.count(lexer)? } else { left };
                match name.starts_with("Lex") {
                    true => push("lp", vec![size as i64]),
                    false => push("wp", self.degrees[..size.min(left)].to_vec()),
                }
            }
            "GLex" if !has_value && left == count => {
                size = left;
                push("Dp", Vec::new());
            }
            "Weights" if left == count => push("a", constants.integers(lexer)?),
            "Eliminate" if left == count => {
                let is_enclosed = lexer.eat(Token::Open);
                push("a", vec![1; constants.count(lexer)?]);
                if is_enclosed {
                    lexer.expect_text(")")?;
                }
            }
            "Position" if lexer.eat_text("Up") => push("C", Vec::new()),
            "Position" if lexer.eat_text("Down") => push("c", Vec::new()),
            "MonomialSize" => drop(constants.count(lexer)?),
            _ => {
                return refuse(
                    start,
                    format!("the ordering {} is not supported here", quoted(name)),
                );
            }
        }
        let Some(rest) = self.degrees.get(size..) else {
            return refuse(start, format!("this block does not fit the {count} variables"));
        };
        self.degrees = rest;
        Ok(())
    }
}
