//! The coefficient field: what a file declares of it, and what the options put in its place.

use super::ReadOptions;
use super::entry::Claim;
use super::expression::Parser;
use super::lexer::{Lexer, Token};
use super::limits::{Limit, MAX_PARAMETERS};
use super::rationals::Rationals;
use super::refusal::{Parsed, Refusal, quoted, refuse};
use super::variables::Variables;
use num_bigint::{BigInt, BigUint};
use num_traits::Zero;
use staircase_arithmetic::field::galois::MAX_FIELD_BITS;
use staircase_arithmetic::symbolic::{Degrees, Ground, Symbolic};
use staircase_polynomials::Coefficients;
use staircase_runtime::{Error, Result};

pub(super) const NOT_BOTH: &str = "a field has parameters or one algebraic symbol, not both; make \
                                   the algebraic one a variable, and add its equation";

/// What is adjoined to the prime field.
#[derive(Clone, Default)]
pub(super) struct Symbols {
    pub names: Vec<String>,
    /// Of the one symbol of an extension.
    pub modulus: Option<Modulus>,
    /// Where a file declares them.
    pub start: Option<usize>,
    /// Of a field that is declared by its order. In another characteristic they are dropped.
    pub characteristic: Option<BigUint>,
    /// Whether a script leaves the modulus to its system, whose choice is not known.
    pub lacks_modulus: bool,
}

/// It is kept over the rationals, as an option may change the characteristic.
#[derive(Clone)]
pub(super) struct Modulus {
    numerator: Symbolic,
    denominator: BigUint,
}

impl From<Symbolic> for Modulus {
    fn from(numerator: Symbolic) -> Self {
        Self { numerator, denominator: 1u8.into() }
    }
}

impl Modulus {
    /// From its coefficients, constant first.
    pub fn dense(coefficients: impl IntoIterator<Item = BigInt>) -> Self {
        Symbolic::univariate(coefficients).into()
    }

    pub fn degree(&self) -> u32 {
        self.numerator.degree(0)
    }

    /// Reads a polynomial or an equation in `name`.
    pub fn read(lexer: &mut Lexer, name: &str) -> Parsed<Self> {
        let (start, variables) = (lexer.start, Variables::from_names(&[name], lexer.start)?);
        let (mut parser, mut entries) =
            (Parser::new(*lexer, &variables, Rationals::default()), Vec::new());
        parser.relation(&mut entries)?;
        *lexer = lexer.moved_to(&parser.lexer);
        let is_equation = |claim| matches!(claim, Claim::Polynomial | Claim::Equation);
        let entry = entries.pop().filter(|entry| is_equation(entry.claim));
        let f = entry.map(|entry| parser.algebra.finish(entry.terms)).transpose();
        let f = f.map_err(|limit| limit.at(start))?.map(|f| (f.monomials, f.coefficients));
        let Some((monomials, Coefficients::Rational { numerators, denominator })) = f else {
            return refuse(start, format!("expected a polynomial in {}", quoted(name)));
        };
        let degree = |m: u32| degrees(parser.algebra.table.monomials.degree(m) as u32);
        let terms: Vec<_> = monomials.into_iter().map(degree).zip(numerators).collect();
        Ok(Self { numerator: Symbolic::new(terms), denominator })
    }
}

fn degrees(exponent: u32) -> Degrees {
    (exponent > 0).then_some(exponent).into_iter().collect()
}

impl Symbols {
    pub fn parameters(names: Variables, start: usize) -> Parsed<Self> {
        if names.names.len() > MAX_PARAMETERS {
            return Err(Limit::Parameters.at(start));
        }
        Ok(Self { names: names.names, start: Some(start), ..Self::default() })
    }

    pub fn extension(name: &str, modulus: Modulus, start: usize) -> Self {
        Self {
            names: vec![name.into()],
            modulus: Some(modulus),
            start: Some(start),
            ..Self::default()
        }
    }

    /// Reads `a^2-2` or `a: a^2-2`.
    fn from_extension(text: &str) -> Parsed<Self> {
        let mut lexer = Lexer::new(text);
        let mut names = lexer.tokens().filter(|at| at.token == Token::Name);
        let Some(name) = names.next().map(|at| at.text()) else {
            return refuse(0, "expected a polynomial in one symbol, such as a^2-2");
        };
        if let Some(other) = names.find(|at| !at.text().starts_with(name)) {
            return refuse(other.start, NOT_BOTH);
        }
        lexer.eat_all(&format!("{name} :"));
        let modulus = Modulus::read(&mut lexer, name)?;
        lexer.expect_end().map(|()| Self::extension(name, modulus, 0))
    }

    fn adjoined_to(&self, base: Ground) -> Parsed<Ground> {
        if self.characteristic.as_ref().is_some_and(|p| p != base.characteristic()) {
            return Ok(base);
        } else if self.lacks_modulus {
            let cause = "the default modulus of a field with more than 2^16 elements is not known; \
                         declare one, or give --extension with the one that the system prints";
            return Err(Refusal::of(Error::Input(cause.into()), self.start));
        }
        let Some(modulus) = &self.modulus else {
            return Ok(if self.names.is_empty() {
                base
            } else {
                base.with_parameters(self.names.clone())
            });
        };
        let p = base.characteristic();
        let field = match !p.is_zero() && (&modulus.denominator % p).is_zero() {
            true => Err(Error::Input("a denominator of the modulus is zero in the field".into())),
            false => base.extended(self.names[0].clone(), &modulus.numerator),
        };
        field.map_err(|error| Refusal::of(error, self.start))
    }
}

/// What the options say of the field.
pub(super) struct Overrides {
    base: Option<Ground>,
    pub symbols: Option<Symbols>,
    default: Ground,
}

impl Overrides {
    pub fn new(options: &ReadOptions) -> Result<Self> {
        let word = |p: u64| prime_field(&p.to_string());
        let base = match (&options.large_characteristic, options.characteristic) {
            (Some(_), Some(_)) => return Err(Error::Input("two characteristics are given".into())),
            (Some(digits), _) => Some(prime_field(digits)?),
            (_, p) => p.map(word).transpose()?,
        };
        let symbols = match (&options.parameters, &options.extension) {
            (Some(_), Some(_)) => return Err(Error::Input(NOT_BOTH.into())),
            (Some(names), _) => {
                let list = names.join(",");
                let read = Variables::from_list(&list).and_then(|all| Symbols::parameters(all, 0));
                Some(read.map_err(|why| why.locate(&list, "--parameters"))?)
            }
            (_, Some(text)) => {
                Some(Symbols::from_extension(text).map_err(|why| why.locate(text, "--extension"))?)
            }
            _ => None,
        };
        let default = match &options.default_field {
            Some(field) => field.clone(),
            None => word(options.default_characteristic)?,
        };
        Ok(Self { base, symbols: symbols.map(|given| Symbols { start: None, ..given }), default })
    }

    /// The field of a file that declares these parts of one.
    pub fn field(&self, base: Option<Parsed<Ground>>, symbols: Option<Symbols>) -> Parsed<Ground> {
        let inherits = base.is_none() && symbols.is_none() && self.symbols.is_none();
        let base = match (self.base.clone(), base) {
            (None, Some(declared)) => declared?,
            (given, _) => given.unwrap_or_else(|| self.default.prime_field()),
        };
        let default = &self.default;
        match (&self.symbols, symbols) {
            (Some(given), _) => given.adjoined_to(base),
            (None, Some(declared)) => declared.adjoined_to(base),
            _ if !inherits => Ok(base),
            _ if base.characteristic() == default.characteristic() => Ok(default.clone()),
            _ => {
                let modulus = default.modulus().cloned().map(Modulus::from);
                Symbols { names: default.symbols().to_vec(), modulus, ..Symbols::default() }
                    .adjoined_to(base)
            }
        }
    }
}

/// Q or GF(p), from the digits of the characteristic.
pub(super) fn prime_field(digits: &str) -> Result<Ground> {
    let refusal =
        || Error::Input(format!("the characteristic must be 0 or a prime, not {}", quoted(digits)));
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(refusal());
    }
    // A longer one is past the limit, and would take long even to convert.
    if digits.trim_start_matches('0').len() as u64 > MAX_FIELD_BITS {
        return Err(Error::Limit(Limit::Characteristic.to_string()));
    }
    Ground::prime(digits.parse().map_err(|_| refusal())?).map_err(|error| match error {
        Error::Input(_) => refusal(),
        other => other,
    })
}

pub(super) fn prime_field_at(digits: &str, offset: usize) -> Parsed<Ground> {
    prime_field(digits).map_err(|error| Refusal::of(error, Some(offset)))
}
