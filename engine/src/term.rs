//! Terms, as programs give and take them.

use crate::{BigInt, BigUint, Error, Result, Ring};
use staircase_arithmetic::numeric;
use staircase_arithmetic::symbolic::{Fraction, Ground, Symbolic};
use staircase_polynomials::{Coefficients, Monomial, Polynomial, Power, System, Vector};
use std::collections::HashMap;
use std::fmt;

/// An element of a ring's field. Displays as it does in the text format.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coefficient {
    /// A fraction. Those from a system are in lowest terms. Modulo a prime, one that is given
    /// stands for its residue. A residue modulo a prime p past 2^64 comes as an integer in 1..p.
    Rational { numerator: BigInt, denominator: BigUint },
    /// A residue modulo the ring's prime p. Those from a system are in 1..p.
    Modular(u64),
    /// One in which a parameter or the generator of an extension occurs.
    Symbolic(Element),
}

/// An element of an extension or of a field with parameters, as a fraction in lowest terms.
/// It comes from [`crate::System::terms`], and fits any ring over the same field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Element {
    field: Ground,
    value: Box<Fraction>,
}

impl Element {
    /// Each term, as its coefficient and the exponents of the field's symbols in the order of the
    /// header. Exponents of 0 at the end are left out.
    pub fn numerator(&self) -> impl ExactSizeIterator<Item = (&BigInt, &[u32])> {
        symbolic_terms(&self.value.numerator)
    }

    /// The same for the denominator, which in an extension is a number.
    pub fn denominator(&self) -> impl ExactSizeIterator<Item = (&BigInt, &[u32])> {
        symbolic_terms(&self.value.denominator)
    }
}

fn symbolic_terms(f: &Symbolic) -> impl ExactSizeIterator<Item = (&BigInt, &[u32])> {
    f.terms().iter().map(|(degrees, c)| (c, &degrees[..]))
}

impl Coefficient {
    /// A number comes as it does in a field without symbols.
    fn new(value: Fraction, field: &Ground) -> Self {
        let parts = (value.numerator.as_integer(), value.denominator.as_integer());
        let (Some(numerator), Some(denominator)) = parts else {
            return Self::Symbolic(Element { field: field.clone(), value: Box::new(value) });
        };
        match u64::try_from(&numerator) {
            Ok(residue) if (1..=64).contains(&field.characteristic().bits()) => {
                Self::Modular(residue)
            }
            _ => Self::Rational { numerator, denominator: denominator.into_parts().1 },
        }
    }
}

impl From<BigInt> for Coefficient {
    fn from(numerator: BigInt) -> Self {
        Self::Rational { numerator, denominator: 1u8.into() }
    }
}

impl From<i64> for Coefficient {
    fn from(integer: i64) -> Self {
        BigInt::from(integer).into()
    }
}

impl fmt::Display for Coefficient {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rational { numerator, denominator } if *denominator == 1u8.into() => {
                write!(formatter, "{numerator}")
            }
            Self::Rational { numerator, denominator } => {
                write!(formatter, "{numerator}/{denominator}")
            }
            Self::Modular(residue) => write!(formatter, "{residue}"),
            Self::Symbolic(Element { field, value }) => {
                formatter.write_str(&staircase_text::element_text(field, value))
            }
        }
    }
}

/// A coefficient times a monomial, in one component.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Term {
    pub coefficient: Coefficient,
    /// The position in the ring of each variable that occurs, increasing, with its exponent.
    pub powers: Vec<(usize, u32)>,
    /// The position in a vector, from 0. It is 0 in a polynomial.
    pub component: usize,
}

impl Term {
    /// A term of a polynomial, from the exponent of each variable in turn.
    pub fn new(coefficient: impl Into<Coefficient>, exponents: &[u32]) -> Self {
        let powers = exponents.iter().copied().enumerate().filter(|power| power.1 > 0).collect();
        Self { coefficient: coefficient.into(), powers, component: 0 }
    }

    /// The same term, as one of a vector.
    pub fn in_component(self, component: usize) -> Self {
        Self { component, ..self }
    }

    fn checked(self, ring: &Ring, rank: Option<u32>) -> Result<(Monomial, Fraction)> {
        let refuse = |why: &str| Err(Error::Input(format!("a term {why}")));
        let Self { coefficient, powers, component } = self;
        if !powers.is_sorted_by(|a, b| a.0 < b.0) {
            return refuse("has variables that do not increase");
        } else if powers.last().is_some_and(|last| last.0 >= ring.variables.len()) {
            return refuse("has a variable that the ring lacks");
        } else if component >= rank.unwrap_or(1) as usize {
            return refuse("lies in a component past the rank");
        }
        let field = &ring.field;
        let (numerator, denominator) = match coefficient {
            Coefficient::Modular(_) if field.characteristic().bits() == 0 => {
                return refuse("in characteristic 0 has a residue");
            }
            Coefficient::Modular(residue) => (BigInt::from(residue).into(), Symbolic::one()),
            Coefficient::Rational { numerator, denominator } => {
                (numerator.into(), BigInt::from(denominator).into())
            }
            Coefficient::Symbolic(element) if element.field != *field => {
                return refuse("has a coefficient from another field");
            }
            Coefficient::Symbolic(Element { value, .. }) => (value.numerator, value.denominator),
        };
        if field.is_zero(&denominator) {
            return refuse("has a denominator that is zero in the field");
        }
        let value = match field.is_rational() {
            true => Fraction { numerator, denominator },
            false => field.fraction(numerator, denominator)?,
        };
        let power = |(variable, exponent)| Power { variable: variable as u32, exponent };
        let powers = powers.into_iter().filter(|power| power.1 > 0).map(power).collect();
        Ok(((powers, component as u32), value))
    }
}

pub(crate) fn system(
    ring: &Ring,
    rank: Option<usize>,
    polynomials: &mut dyn Iterator<Item = Vec<Term>>,
) -> Result<System> {
    let in_range = |rank: usize| i32::try_from(rank).ok().filter(|&rank| rank > 0);
    let refusal = || Error::Input("the rank must be from 1 to 2^31 - 1".into());
    let rank = rank.map(|rank| in_range(rank).map(|r| r as u32).ok_or_else(refusal)).transpose()?;
    let checked = |terms: Vec<Term>| terms.into_iter().map(|t| t.checked(ring, rank)).collect();
    let lists: Vec<Vec<_>> = polynomials.map(checked).collect::<Result<_>>()?;
    if ring.field.is_symbolic() {
        return symbolic_system(ring, rank, lists).map(System::sorted);
    }
    let vector = |(monomial, Fraction { numerator, denominator })| Vector {
        terms: vec![(monomial, numerator)],
        denominator,
    };
    let vectors = lists.into_iter().map(|terms| Vector::sum(terms.into_iter().map(vector)));
    Ok(System::from_vectors(ring.clone(), rank, vectors)?.sorted())
}

/// Each coefficient keeps its own denominator, since a common one could be enormous.
fn symbolic_system(
    ring: &Ring,
    rank: Option<u32>,
    lists: Vec<Vec<(Monomial, Fraction)>>,
) -> Result<System> {
    let (mut shapes, mut coefficients) = (Vec::new(), Vec::new());
    for terms in lists {
        let mut sums = HashMap::new();
        for (monomial, value) in terms {
            let sum = match sums.remove(&monomial) {
                Some(earlier) => ring.field.sum(&earlier, &value)?,
                None => value,
            };
            sums.extend((!sum.is_zero()).then_some((monomial, sum)));
        }
        let (terms, values) = sums.into_iter().map(|(m, c)| ((m, Symbolic::one()), c)).unzip();
        shapes.push(Vector { terms, denominator: Symbolic::one() });
        coefficients.push(Coefficients::from_fractions(&ring.field, values));
    }
    let mut system = System::from_vectors(ring.clone(), rank, shapes)?;
    system.polynomials.iter_mut().zip(coefficients).for_each(|(f, own)| f.coefficients = own);
    Ok(system)
}

pub(crate) fn terms<'a>(
    system: &'a System,
    f: &'a Polynomial,
) -> impl ExactSizeIterator<Item = Term> {
    f.monomials.iter().enumerate().map(|(position, &monomial)| {
        let coefficient = match &f.coefficients {
            Coefficients::Modular(residues) => Coefficient::Modular(residues[position]),
            Coefficients::Rational { numerators, denominator } => {
                let numeric::Fraction { numerator, denominator } =
                    numeric::Fraction::new(numerators[position].clone(), denominator.clone());
                Coefficient::Rational { numerator, denominator }
            }
            Coefficients::Finite(_) | Coefficients::Symbolic(_) => {
                Coefficient::new(f.fraction(position, &system.ring.field), &system.ring.field)
            }
        };
        let powers = system.monomials.powers(monomial).iter();
        Term {
            coefficient,
            powers: powers.map(|power| (power.variable as usize, power.exponent)).collect(),
            component: system.monomials.component(monomial) as usize,
        }
    })
}
