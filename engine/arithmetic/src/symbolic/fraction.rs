//! The elements of a coefficient field, in their canonical form.

use super::{Ground, Kind, Symbolic, extension, gcd};
use num_bigint::{BigInt, BigUint};
use num_traits::Zero;
use staircase_runtime::wire::wire;
use staircase_runtime::{Error, Result};

/// `Ground` gives it in lowest terms. Modulo a prime the coefficients are residues and the
/// denominator is monic; otherwise that leads with a positive number. In an extension the numerator
/// is reduced by the modulus, and the denominator is a number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fraction {
    pub numerator: Symbolic,
    pub denominator: Symbolic,
}

wire!(struct Fraction { numerator, denominator } if |fraction| !fraction.denominator.is_zero());

impl From<Symbolic> for Fraction {
    fn from(numerator: Symbolic) -> Self {
        Self { numerator, denominator: Symbolic::one() }
    }
}

impl Default for Fraction {
    fn default() -> Self {
        Symbolic::default().into()
    }
}

impl Fraction {
    pub fn one() -> Self {
        Symbolic::one().into()
    }

    pub fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        self.numerator.bytes() + self.denominator.bytes()
    }

    /// Cancels the common content, and makes the denominator lead with a positive number.
    pub fn over_integers(numerator: Symbolic, denominator: Symbolic) -> Self {
        let common = numerator.content(denominator.content(BigUint::ZERO));
        let common = BigInt::from_biguint(denominator.lead().sign(), common);
        Self { numerator: numerator.over(&common), denominator: denominator.over(&common) }
    }
}

pub(super) fn zero_denominator() -> Error {
    Error::Input("division by zero: a denominator is zero in the field".into())
}

impl Ground {
    pub fn is_zero(&self, f: &Symbolic) -> bool {
        match self.modulus() {
            Some(_) => self.fraction(f.clone(), Symbolic::one()).is_ok_and(|own| own.is_zero()),
            None => self.residues(f.clone()).is_zero(),
        }
    }

    /// The canonical form of a quotient.
    pub fn fraction(&self, numerator: Symbolic, denominator: Symbolic) -> Result<Fraction> {
        let mut parts = [numerator, denominator].map(|f| self.residues(f));
        let terms = parts.iter().flat_map(Symbolic::terms);
        if terms.flat_map(|term| &term.0).any(|&exponent| exponent > i32::MAX as u32) {
            return Err(Error::Limit(format!("an exponent grew past the limit of {}", i32::MAX)));
        } else if parts[1].is_zero() {
            return Err(zero_denominator());
        }
        match (self.kind(), self.modulus()) {
            (Kind::Finite(galois), Some(_)) => return extension::finite(self, galois, parts),
            (_, Some(modulus)) => parts = extension::algebraic(modulus, parts)?,
            _ if parts[0].is_zero() => parts[1] = Symbolic::one(),
            (Kind::Parametric, _) => parts = gcd::cancel(self, parts)?,
            _ => {}
        }
        let [numerator, denominator] = parts;
        if self.characteristic().is_zero() {
            return Ok(Fraction::over_integers(numerator, denominator));
        }
        let inverse = self.lead_inverse(&denominator);
        let [numerator, denominator] =
            [numerator, denominator].map(|f| self.residues(f.times(&inverse)));
        Ok(Fraction { numerator, denominator })
    }

    pub fn sum(&self, a: &Fraction, b: &Fraction) -> Result<Fraction> {
        if a.denominator == b.denominator {
            return self.fraction(&a.numerator + &b.numerator, a.denominator.clone());
        }
        let numerator = &(&a.numerator * &b.denominator) + &(&b.numerator * &a.denominator);
        self.fraction(numerator, &a.denominator * &b.denominator)
    }

    pub fn product(&self, a: &Fraction, b: &Fraction) -> Result<Fraction> {
        self.fraction(&a.numerator * &b.numerator, &a.denominator * &b.denominator)
    }

    /// The code of a canonical element of a finite field.
    pub fn code(&self, element: &Fraction) -> BigUint {
        let coordinates = element.numerator.dense().into_iter().rev();
        coordinates.fold(BigUint::ZERO, |high, c| high * self.characteristic() + c.magnitude())
    }

    /// The element of a finite field that has this code.
    pub fn element(&self, code: &BigUint) -> Fraction {
        match self.kind() {
            Kind::Finite(galois) if galois.degree() > 1 => {
                Symbolic::univariate(galois.coordinates(code).into_iter().map(BigInt::from)).into()
            }
            _ => Symbolic::from(BigInt::from(code.clone())).into(),
        }
    }
}
