//! Read access to the coefficients, terms and leading monomials of a system.

use super::{Coefficients, Polynomial, Power, System};
use num_bigint::BigInt;
use staircase_arithmetic::field::prime;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_arithmetic::symbolic::{Fraction, Ground};

/// The powers and the component of a monomial.
type MonomialRef<'a> = (&'a [Power], u32);

impl Polynomial {
    /// A coefficient modulo a prime below 2^64, or its numerator over Q modulo `p`.
    #[inline]
    pub fn residue(&self, term: usize, p: u64) -> u64 {
        match &self.coefficients {
            Coefficients::Modular(residues) => residues[term],
            _ => prime::reduce(&self.numerators()[term], p),
        }
    }

    /// A coefficient in its finite field, or its numerator over Q in any.
    #[inline]
    pub fn value<F: Arithmetic>(&self, term: usize, field: &F) -> F::Value {
        match &self.coefficients {
            Coefficients::Modular(residues) => field.word(residues[term]),
            Coefficients::Finite(codes) => field.element(&codes[term]),
            _ => field.integer(&self.numerators()[term]),
        }
    }

    /// A coefficient, in its canonical form.
    pub fn fraction(&self, term: usize, field: &Ground) -> Fraction {
        match &self.coefficients {
            Coefficients::Modular(residues) => field.element(&residues[term].into()),
            Coefficients::Finite(codes) => field.element(&codes[term]),
            Coefficients::Symbolic(fractions) => fractions[term].clone(),
            Coefficients::Rational { numerators, denominator } => {
                let below = BigInt::from(denominator.clone());
                Fraction::over_integers(numerators[term].clone().into(), below.into())
            }
        }
    }

    /// The numerators over the rationals, and nothing in any other field.
    #[inline]
    pub fn numerators(&self) -> &[BigInt] {
        match &self.coefficients {
            Coefficients::Rational { numerators, .. } => numerators,
            _ => &[],
        }
    }

    /// The coefficients over a number field or with parameters, and nothing in any other field.
    pub fn fractions(&self) -> &[Fraction] {
        if let Coefficients::Symbolic(fractions) = &self.coefficients { fractions } else { &[] }
    }
}

impl System {
    #[inline]
    pub fn terms<'a>(
        &'a self,
        polynomial: &'a Polynomial,
    ) -> impl Iterator<Item = MonomialRef<'a>> {
        let monomials = polynomial.monomials.iter();
        monomials.map(|&m| (self.monomials.powers(m), self.monomials.component(m)))
    }

    /// The variables that occur in some polynomial.
    pub fn variables_in_use(&self) -> impl Iterator<Item = &str> {
        let mut occurs = vec![false; self.ring.variables.len()];
        let terms = self.polynomials.iter().flat_map(|f| self.terms(f));
        terms.flat_map(|term| term.0).for_each(|power| occurs[power.variable as usize] = true);
        self.ring.variables.iter().zip(occurs).filter(|pair| pair.1).map(|pair| pair.0.as_str())
    }

    /// Whether this basis has a constant, and so generates the unit ideal. Under a local order it
    /// is enough that a leading monomial is 1.
    pub fn has_unit(&self) -> bool {
        self.rank.is_none() && self.leads().flatten().any(|lead| lead.0.is_empty())
    }

    /// The first monomial of each polynomial, which in a result is the leading one. `None` for
    /// zero.
    pub fn leads(&self) -> impl Iterator<Item = Option<MonomialRef<'_>>> {
        self.polynomials.iter().map(|polynomial| self.terms(polynomial).next())
    }
}
