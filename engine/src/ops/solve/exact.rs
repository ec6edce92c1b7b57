//! A component over the rationals.

use super::components::Part;
use super::rational::linear_terms;
use super::recipe::Recipe;
use super::write::Parametrization;
use crate::lift::Fractions;
use crate::numeric::{Fraction, derivative, homogeneous_value};
use crate::poly::{Coefficients, Power, Terms};
use crate::wire::wire;
use num_bigint::{BigInt, BigUint, Sign};
use num_traits::Zero;

/// The points with the coordinates `numerators / polynomial'` at the roots of `polynomial`.
#[derive(Clone)]
pub(super) struct Exact {
    pub part: Part,
    /// Primitive, with a positive leading coefficient.
    pub polynomial: Vec<BigInt>,
    pub numerators: Vec<Fractions>,
}

wire!(struct Exact { part, polynomial, numerators });

/// A polynomial in one variable, highest term first.
pub(super) fn univariate(variable: usize, coefficients: &[BigInt], denominator: &BigUint) -> Terms {
    let present = coefficients.iter().enumerate().rev().filter(|(_, c)| !c.is_zero());
    let (monomials, numerators) =
        present.map(|(e, c)| (Power::single(variable, e), c.clone())).unzip();
    (monomials, Coefficients::in_lowest_terms(numerators, denominator))
}

impl Exact {
    /// From the vectors that a recipe gives, in which the polynomials are monic.
    pub fn all(recipe: &Recipe, vectors: &[Fractions]) -> Vec<Self> {
        let component = |(part, vectors): (&Part, &[Fractions])| {
            let lead = BigInt::from(vectors[0].denominator.clone());
            let scaled = |vector: &Fractions| {
                let Fraction { numerator, denominator } =
                    Fraction::new(lead.clone(), vector.denominator.clone());
                Fractions {
                    numerators: vector.numerators.iter().map(|n| n * &numerator).collect(),
                    denominator,
                }
            };
            let numerators = vectors[1..].iter().map(scaled).collect();
            Self {
                part: part.clone(),
                polynomial: [&vectors[0].numerators[..], &[lead]].concat(),
                numerators,
            }
        };
        recipe.parts.iter().zip(vectors.chunks(recipe.form.len() + 1)).map(component).collect()
    }

    pub fn point_at(&self, root: &Fraction) -> Vec<Fraction> {
        let (sign, below) = homogeneous_value(&derivative(&self.polynomial), root).into_parts();
        let coordinate = |Fractions { numerators, denominator }: &Fractions| {
            let above = homogeneous_value(numerators, root);
            Fraction::new(if sign == Sign::Minus { -above } else { above }, &below * denominator)
        };
        self.numerators.iter().map(coordinate).collect()
    }

    pub fn parametrization(&self, form: &[i64]) -> Parametrization {
        let first = [&self.polynomial, &derivative(&self.polynomial)]
            .map(|f| univariate(0, f, &1u8.into()));
        let others = self
            .numerators
            .iter()
            .map(|vector| univariate(0, &vector.numerators, &vector.denominator));
        Parametrization {
            form: linear_terms(form),
            polynomials: first.into_iter().chain(others).collect(),
        }
    }
}
