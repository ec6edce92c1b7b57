//! The coefficient fields of Macaulay2, Sage, Magma and Julia, whose names do not conflict.

use super::constants::Constants;
use super::{Declared, conway, macaulay2, magma, sage};
use crate::read::dialect::Dialect;
use crate::read::field::{Modulus, NOT_BOTH, Symbols, prime_field_at};
use crate::read::lexer::{Lexer, Token};
use crate::read::refusal::{Parsed, quoted, refuse};
use crate::read::script::statement::Assignment;
use crate::read::variables::Variables;
use num_bigint::{BigInt, BigUint};
use num_traits::{Signed, Zero};
use staircase_arithmetic::symbolic::Ground;

pub(super) const UNSUPPORTED: &str = "the coefficients must be the rationals, a prime field, or \
    one of these with parameters or one algebraic symbol, declared as a field";
pub(super) const CONSTRUCTORS: &str =
    "GF FiniteField GaloisField Zmod Integers IntegerRing IntegerModRing ResidueClassRing";
pub(super) const FINITE: &str = "GF FiniteField GaloisField";
/// Each makes a field with symbols from a ring or a polynomial.
pub(super) const ADJOINING: &str = "frac Frac FractionField FieldOfFractions fraction_field \
    FunctionField RationalFunctionField toField NumberField QuadraticField ext extension";

/// A field as a script declares it. The inner refusal is one that --characteristic overrides.
pub(super) struct Field {
    pub characteristic: Parsed<Ground>,
    pub symbols: Option<Symbols>,
}

impl From<Parsed<Ground>> for Field {
    fn from(characteristic: Parsed<Ground>) -> Self {
        Self { characteristic, symbols: None }
    }
}

impl Field {
    fn with(self, symbols: Symbols, start: usize) -> Parsed<Self> {
        match self.symbols {
            Some(_) => refuse(start, format!("a tower of fields is not supported: {NOT_BOTH}")),
            None => Ok(Self { symbols: Some(symbols), ..self }),
        }
    }

    /// The field with p^k elements. Its symbol is `name`.
    pub fn of_order(
        order: &BigInt,
        name: Option<&str>,
        modulus: Option<Modulus>,
        start: usize,
    ) -> Parsed<Self> {
        let (p, degree) = least_root(order.magnitude());
        let base = Self::from(prime_field_at(&p.to_string(), start));
        if !order.is_positive() || base.characteristic.is_err() && degree > 1 {
            return Ok(refuse(start, "the order of a field must be a power of a prime").into());
        } else if degree == 1 && modulus.is_none() {
            return Ok(base);
        }
        let Some(name) = name else {
            return Ok(
                refuse(start, "name the generator of this field, as in `K<a> := GF(4)`").into()
            );
        };
        let conway = || conway::polynomial(u64::try_from(&p).ok()?, degree);
        let modulus =
            modulus.or_else(|| Some(Modulus::dense(conway()?.into_iter().map(BigInt::from))));
        let mut symbols = Symbols::parameters(Variables::from_names(&[name], start)?, start)?;
        match modulus {
            Some(modulus) if modulus.degree() != degree => {
                return refuse(
                    start,
                    format!("the modulus of this field must have degree {degree}"),
                );
            }
            Some(modulus) => symbols.modulus = Some(modulus),
            None => symbols.lacks_modulus = true,
        }
        base.with(Symbols { characteristic: Some(p), ..symbols }, start)
    }
}

/// The least p with p^k = `n`, and that k.
fn least_root(n: &BigUint) -> (BigUint, u32) {
    let (mut root, mut degree, mut k) = (n.clone(), 1, 2);
    while u64::from(k) < root.bits() {
        match Some(root.nth_root(k)).filter(|less| less.pow(k) == root) {
            Some(less) => (root, degree) = (less, degree * k),
            None => k += 1 + k % 2,
        }
    }
    (root, degree)
}

pub(super) fn read<'a>(lexer: &mut Lexer<'a>, constants: &Constants<'a>) -> Parsed<Field> {
    Reader { constants, generators: None }.field(lexer)
}

#[derive(Clone, Copy)]
struct Reader<'a, 'c> {
    constants: &'c Constants<'a>,
    /// At the `<` of the `K.<a> =` that this is assigned by.
    generators: Option<Lexer<'a>>,
}

/// What follows the first argument of a field's constructor.
#[derive(Default)]
struct Arguments {
    names: Vec<String>,
    number: Option<usize>,
    modulus: Option<Modulus>,
}

impl<'a> Reader<'a, '_> {
    /// Reads what is next with `read`, through parentheses and names.
    fn through<T>(
        self,
        lexer: &mut Lexer<'a>,
        read: fn(Self, &mut Lexer<'a>) -> Parsed<T>,
    ) -> Parsed<T> {
        let after = lexer.past_group();
        let is_whole = !matches!(after.token, Token::OpenBracket | Token::Divide);
        self.constants.nested(lexer.start, || {
            if is_whole && lexer.eat(Token::Open) {
                let found = self.through(lexer, read)?;
                return if lexer.eat(Token::Close) {
                    Ok(found)
                } else {
                    refuse(lexer.start, UNSUPPORTED)
                };
            }
            let Some(mut value) = self.constants.value(*lexer).filter(|_| is_whole) else {
                return read(self, lexer);
            };
            let generators = self.generators.or(self.constants.generators(lexer.text()));
            lexer.advance();
            let found = Self { generators, ..self }.through(&mut value, read)?;
            value.expect_end().map(|()| found)
        })
    }

    fn field(self, lexer: &mut Lexer<'a>) -> Parsed<Field> {
        let start = lexer.start;
        let outermost = std::iter::successors(Some(*lexer), |at| Some(at.past_group()));
        let mut own = outermost.take_while(|at| !at.token.closes() && !at.is_any(", | "));
        let Some(dot) = own.find(|at| at.text() == "." && at.peek().is_any(ADJOINING)) else {
            // The brackets of a ring over it may follow.
            let mut whole = lexer.until(lexer.past_group().previous_end);
            if lexer.token != Token::Open && self.constants.value(*lexer).is_none() {
                return self.written_out(lexer);
            }
            *lexer = lexer.past_group();
            return self.through(&mut whole, Self::field);
        };
        let mut before = lexer.until(dot.previous_end);
        *lexer = dot.peek();
        let found = if lexer.eat_all("fraction_field ( )") {
            self.fractions(&mut before)?
        } else if lexer.eat_all("extension (") {
            let base = read(&mut before, self.constants)?;
            let modulus = self.modulus(lexer)?;
            base.with(self.extension(lexer, modulus, start)?, start)?
        } else {
            return refuse(start, UNSUPPORTED);
        };
        before.expect_end().map(|()| found)
    }

    fn written_out(self, lexer: &mut Lexer<'a>) -> Parsed<Field> {
        let (at, start) = (*lexer, lexer.start);
        let rationals = Field::from(Ok(Ground::default()));
        let base = |lexer: &mut _| self.constants.nested(start, || read(lexer, self.constants));
        lexer.advance();
        let has_no_argument = lexer.eat_all("( )");
        match at.text() {
            "QQ" | "RationalField" | "Rationals" => Ok(rationals),
            _ if at.is_any(FINITE) && !has_no_argument => self.finite(lexer, start),
            name if at.is_any(CONSTRUCTORS) && !has_no_argument
                || name == "ZZ" && lexer.eat(Token::Divide) =>
            {
                let is_enclosed = lexer.eat(Token::Open);
                let size = self.size(lexer, is_enclosed)?;
                if size.is_zero() || is_enclosed && !lexer.eat(Token::Close) {
                    return refuse(start, UNSUPPORTED);
                }
                Ok(prime_field_at(&size.to_string(), start).into())
            }
            "frac" | "Frac" | "FractionField" | "FieldOfFractions" => {
                self.argument(lexer, Self::fractions)
            }
            "toField" => self.argument(lexer, |reader, at| reader.through(at, Self::quotient)),
            "FunctionField" | "RationalFunctionField" if lexer.eat(Token::Open) => {
                let (base, Arguments { names, number, .. }) =
                    (base(lexer)?, self.arguments(lexer)?);
                if names.len() != number.unwrap_or(1) {
                    return refuse(start, "expected one name for each parameter");
                }
                base.with(Symbols::parameters(Variables::from_names(&names, start)?, start)?, start)
            }
            "NumberField" if lexer.eat(Token::Open) => {
                let modulus = self.modulus(lexer)?;
                rationals.with(self.extension(lexer, modulus, start)?, start)
            }
            "QuadraticField" if lexer.eat(Token::Open) => {
                let modulus = Modulus::dense([-self.constants.number(lexer)?, 0.into(), 1.into()]);
                rationals.with(self.extension(lexer, modulus, start)?, start)
            }
            "ext" if lexer.eat_text("<") => {
                let base = base(lexer)?;
                lexer.expect_text("|")?;
                let mut inside = lexer.until(
                    lexer.tokens().find(|at| at.text() == ">").map_or(0, |at| at.previous_end),
                );
                let modulus = self.modulus(&mut inside)?;
                *lexer = lexer.from(inside.previous_end);
                base.with(self.extension(lexer, modulus, start)?, start)
            }
            _ if at.is_any(
                "ZZ RR CC RDF CDF QQbar AA Integers IntegerRing RealField ComplexField",
            ) =>
            {
                let fix = "--characteristic 0 reads the file over the rationals";
                Ok(refuse(start, format!("{UNSUPPORTED}; {fix}")).into())
            }
            _ => refuse(start, UNSUPPORTED),
        }
    }

    fn size(self, lexer: &mut Lexer<'a>, is_enclosed: bool) -> Parsed<BigInt> {
        if is_enclosed { self.constants.number(lexer) } else { self.constants.natural(lexer) }
    }

    /// Reads one name or one group, which a bracket after it is no part of.
    fn argument(
        self,
        lexer: &mut Lexer<'a>,
        read: fn(Self, &mut Lexer<'a>) -> Parsed<Field>,
    ) -> Parsed<Field> {
        let mut argument = lexer.until(lexer.past_group().previous_end);
        *lexer = lexer.past_group();
        read(self, &mut argument)
    }

    /// Reads what follows `GF`.
    fn finite(self, lexer: &mut Lexer<'a>, start: usize) -> Parsed<Field> {
        let is_enclosed = lexer.eat(Token::Open);
        let mut order = self.size(lexer, is_enclosed)?;
        let mut given = if is_enclosed { self.arguments(lexer)? } else { Arguments::default() };
        if let Some(degree) = given.number {
            order = Constants::power(&order, &degree.into(), start)?;
        }
        match lexer.dialect {
            Dialect::Macaulay2 => given.names.push("a".into()),
            Dialect::Sage => given.names.push(format!("z{}", least_root(order.magnitude()).1)),
            _ => {}
        }
        Field::of_order(&order, given.names.first().map(String::as_str), given.modulus, start)
    }

    /// Reads the further arguments, and the bracket after them.
    fn arguments(self, lexer: &mut Lexer<'a>) -> Parsed<Arguments> {
        let (mut found, mut names) = (Arguments::default(), Vec::new());
        while lexer.eat(Token::Comma) {
            let (option, is_named) = (*lexer, lexer.peek().is_any("= =>"));
            if is_named {
                *lexer = lexer.peek().peek();
            }
            match if is_named { option.text() } else { "" } {
                "" if lexer.dialect != Dialect::Sage && lexer.token != Token::Quoted => {
                    found.number = Some(self.constants.count(lexer)?);
                }
                "" | "name" | "names" | "Variable" if names.is_empty() => {
                    lexer.eat_text("symbol");
                    self.constants.names(lexer, &mut names)?;
                }
                "modulus" if lexer.is_any("'conway' \"conway\"") => lexer.advance(),
                "" | "modulus" => found.modulus = Some(self.modulus(lexer)?),
                "repr" | "impl" | "proof" | "check" => lexer.advance(),
                name => {
                    let cause = format!("the argument {} is not supported", quoted(name));
                    return refuse(option.start, cause);
                }
            }
        }
        if !lexer.eat(Token::Close) && !lexer.eat_text(">") {
            return lexer.unexpected("a comma, or the end of the field");
        }
        found.names = match self.generators {
            Some(at) => magma::generators(&mut at.peek())?,
            None => names.into_iter().map(String::from).collect(),
        };
        Ok(found)
    }

    /// Reads the rest of a call that has given its `modulus`.
    fn extension(self, lexer: &mut Lexer<'a>, modulus: Modulus, start: usize) -> Parsed<Symbols> {
        match self.arguments(lexer)? {
            Arguments { names, number: None, modulus: None } if names.len() == 1 => {
                Ok(Symbols::extension(&names[0], modulus, start))
            }
            _ => refuse(start, "expected one polynomial, and one name for its root"),
        }
    }

    /// Reads a polynomial in any one name, or Sage's list of its coefficients.
    fn modulus(self, lexer: &mut Lexer<'a>) -> Parsed<Modulus> {
        let written = &mut |lexer: &mut Lexer<'a>| {
            if lexer.token == Token::OpenBracket && lexer.dialect == Dialect::Sage {
                let coefficients = self.constants.integers(lexer)?;
                return Ok(Modulus::dense(coefficients.into_iter().map(BigInt::from)));
            }
            match lexer.tokens().find(|at| at.token == Token::Name && at.text() != "sum") {
                Some(name) => Modulus::read(lexer, name.text()),
                None => lexer.unexpected("a polynomial"),
            }
        };
        let is_generator = self.constants.value(*lexer).is_some_and(|at| at.text() == "polygen");
        match lexer.peek().is_any(", ) ") && !is_generator {
            true => self.constants.through(lexer, written),
            false => written(lexer),
        }
    }

    fn ring(self, lexer: &mut Lexer<'a>) -> Parsed<Declared<'a>> {
        let (generators, value) = (self.generators, *lexer);
        let assignment = Assignment { keyword: "", targets: vec![""], generators, value };
        match lexer.dialect {
            Dialect::Macaulay2 => macaulay2::ring(lexer, self.constants),
            Dialect::Magma => magma::ring(lexer, &assignment, self.constants),
            _ => sage::ring(lexer, &assignment, self.constants),
        }
    }

    /// Reads a polynomial ring, and gives its field and its variables.
    fn base_and_names(self, lexer: &mut Lexer<'a>) -> Parsed<(Field, Variables)> {
        let start = lexer.start;
        match self.through(lexer, Self::ring)? {
            Declared {
                characteristic: Some(base), variables: Some(names), symbols: None, ..
            } => Ok((base.into(), names)),
            _ => refuse(start, format!("a tower of fields is not supported: {NOT_BOTH}")),
        }
    }

    fn fractions(self, lexer: &mut Lexer<'a>) -> Parsed<Field> {
        let (start, (base, names)) = (lexer.start, self.base_and_names(lexer)?);
        base.with(Symbols::parameters(names, start)?, start)
    }

    /// Reads Macaulay2's `QQ[a]/(a^2+1)`.
    fn quotient(self, lexer: &mut Lexer<'a>) -> Parsed<Field> {
        let start = lexer.start;
        let outermost = std::iter::successors(Some(*lexer), |at| Some(at.past_group()));
        let own = outermost.take_while(|at| at.token != Token::End && !at.token.closes());
        let Some(slash) = own.filter(|at| at.token == Token::Divide).last() else {
            return refuse(start, UNSUPPORTED);
        };
        let mut ring = lexer.until(slash.previous_end);
        let (base, names) = self.base_and_names(&mut ring)?;
        ring.expect_end()?;
        let [name] = &names.names[..] else { return refuse(start, NOT_BOTH) };
        *lexer = slash.peek();
        lexer.eat_text("ideal");
        base.with(Symbols::extension(name, Modulus::read(lexer, name)?, start), start)
    }
}
