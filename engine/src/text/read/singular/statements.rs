//! The statements around the ring of a Singular file.

use crate::text::read::domain::Domain;
use crate::text::read::expression::Parser;
use crate::text::read::lexer::{Lexer, Token};
use crate::text::read::list::List;
use crate::text::read::refusal::{Parsed, quoted, refuse};

const BASIS_COMMANDS: [&str; 3] = ["std", "groebner", "slimgb"];
const INERT_COMMANDS: [&str; 8] =
    ["LIB", "attrib", "option", "short", "print", "size", "quit", "exit"];

/// Skips a statement that cannot change the ring or the ideal, if one is next.
pub(super) fn skip_inert(lexer: &mut Lexer) -> bool {
    if lexer.eat(Token::Semicolon) || lexer.eat_text("$") {
        return true;
    }
    if !INERT_COMMANDS.contains(&lexer.text()) && !BASIS_COMMANDS.contains(&lexer.text()) {
        return false;
    }
    while !matches!(lexer.token, Token::Semicolon | Token::End) {
        lexer.advance();
    }
    true
}

impl<D: Domain> Parser<'_, D> {
    /// Reads what follows the ring.
    pub(in crate::text::read) fn singular_statements(&mut self) -> Parsed<List> {
        self.singular = true;
        let (mut list, mut names) = (List::default(), Vec::new());
        while self.lexer.token != Token::End {
            if skip_inert(&mut self.lexer) {
                continue;
            }
            let (keyword, start) = (self.lexer.text(), self.lexer.start);
            self.lexer.advance();
            if names.contains(&keyword) && self.lexer.token == Token::Semicolon {
                continue;
            }
            if !matches!(keyword, "ideal" | "module" | "poly") {
                let cause = "is not supported: a Singular file declares one ring, any `poly`s, \
                             and one ideal or module";
                return refuse(start, format!("{} {cause}", quoted(keyword)));
            }
            let name = self.lexer.expect(Token::Name, "a name")?;
            if self.variables.number(name).is_some() {
                return refuse(start, format!("{} is already a variable", quoted(name)));
            }
            self.lexer.expect(Token::Equals, "`=`")?;
            if keyword == "poly" {
                let terms = self.expression(0)?;
                self.definitions.insert(name, terms);
            } else {
                if names.is_empty() {
                    list = self.generators(keyword == "module")?;
                } else if !self.eat_basis_of(&names) {
                    return refuse(start, "a second ideal or module; the file must declare one");
                }
                names.push(name);
            }
            if !self.lexer.eat(Token::Semicolon) && self.lexer.token != Token::End {
                return self.lexer.unexpected("an operator, a comma or `;`");
            }
        }
        Ok(list)
    }

    /// Consumes `std(I)`, which is the same ideal again.
    fn eat_basis_of(&mut self, names: &[&str]) -> bool {
        let lexer = &mut self.lexer;
        BASIS_COMMANDS.iter().any(|command| lexer.eat_text(command))
            && lexer.eat(Token::Open)
            && names.iter().any(|name| lexer.eat_text(name))
            && lexer.eat(Token::Close)
    }

    /// As in Singular, the rank of a module is its longest vector, and shorter ones end in zeros.
    fn generators(&mut self, is_module: bool) -> Parsed<List> {
        self.generators = is_module.then_some(1);
        let wrapped = self.lexer.eat_text(if is_module { "module" } else { "ideal" });
        if wrapped {
            self.lexer.expect(Token::Open, "`(`")?;
        }
        let mut polynomials = Vec::new();
        while polynomials.is_empty() || self.lexer.eat(Token::Comma) {
            let start = self.lexer.start;
            let (polynomial, length) = self.element()?;
            if length.is_some() && !is_module {
                return refuse(start, "an ideal cannot hold a vector; declare a module");
            }
            self.generators = self.generators.max(length);
            polynomials.push(polynomial);
        }
        if wrapped {
            self.lexer.expect(Token::Close, "a comma or `)`")?;
        }
        Ok(List { polynomials, rank: self.generators.take() })
    }
}
