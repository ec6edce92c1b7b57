//! A component of the rational univariate representation, lifted to the rationals.

use super::components::Profile;
use super::parametrization::Parametrization;
use super::separation::linear_terms;
use super::trace::RurTrace;
use num_bigint::{BigInt, BigUint, Sign};
use num_traits::Zero;
use staircase_arithmetic::lift::Fractions;
use staircase_arithmetic::numeric::{Fraction, derivative, homogeneous_value};
use staircase_arithmetic::symbolic::Ground;
use staircase_polynomials::{Coefficients, Power, Terms};
use staircase_runtime::parallel;
use staircase_runtime::wire::wire;

/// The points with the coordinates `numerators / polynomial'` at the roots of `polynomial`.
#[derive(Clone)]
pub(super) struct ExactComponent {
    pub profile: Profile,
    /// Primitive, with a positive leading coefficient.
    pub polynomial: Vec<BigInt>,
    pub numerators: Vec<Fractions>,
}

wire!(struct ExactComponent { profile, polynomial, numerators });

/// A polynomial in one variable, highest term first.
pub(super) fn univariate(variable: usize, coefficients: &[BigInt], denominator: &BigUint) -> Terms {
    let present = coefficients.iter().enumerate().rev().filter(|(_, c)| !c.is_zero());
    let (monomials, numerators) =
        present.map(|(e, c)| (Power::single(variable, e), c.clone())).unzip();
    (monomials, Coefficients::in_lowest_terms(numerators, denominator))
}

impl ExactComponent {
    /// The components, from the lifted vectors. Those are laid out as `RurTrace::lengths` says, and
    /// belong to monic polynomials.
    pub fn all(rur_trace: &RurTrace, vectors: &[Fractions]) -> Vec<Self> {
        let component = |(profile, vectors): (&Profile, &[Fractions])| {
            let lead = BigInt::from(vectors[0].denominator.clone());
            let scaled = |vector: &Fractions| {
                let Fraction { numerator, denominator } =
                    Fraction::new(lead.clone(), vector.denominator.clone());
                Fractions {
                    numerators: vector.numerators.iter().map(|n| n * &numerator).collect(),
                    denominator,
                }
            };
            let numerators = parallel::map(&vectors[1..], scaled);
            Self {
                profile: profile.clone(),
                polynomial: [&vectors[0].numerators[..], &[lead]].concat(),
                numerators,
            }
        };
        rur_trace
            .profiles
            .iter()
            .zip(vectors.chunks(rur_trace.form.len() + 1))
            .map(component)
            .collect()
    }

    /// The solution at a rational root.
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
            form: linear_terms(&Ground::default(), form),
            polynomials: first.into_iter().chain(others).collect(),
        }
    }
}
