//! Results over a field with symbols, which are taken for further parameters.
//!
//! The result is a polynomial in the slots, so it commutes with reducing by a modulus. It is
//! homogeneous in each owner, so clearing a denominator multiplies it by a known power.

use super::bounds::log2;
use super::formulation::Formulate;
use super::interpolator::Interpolator;
use super::{Resultant, ResultantOptions};
use num_bigint::BigUint;
use staircase_arithmetic::field::squaring::try_power;
use staircase_arithmetic::symbolic::{Fraction, Ground, Symbolic};
use staircase_polynomials::{Ring, System};
use staircase_runtime::{Context, Error, Result};

/// The base-2 logarithm of the most bits in the power of a denominator.
const LARGEST_POWER: f64 = 30.0;

/// The problem over the prime field, and the way back.
pub(super) struct Flattened {
    pub interpolator: Interpolator,
    /// The ring of the result.
    ring: Ring,
    /// The input's variables that are left.
    parameters: usize,
    /// Each owner's denominator, and the result's degree in that owner.
    scales: Vec<(Symbolic, u64)>,
}

/// The base-2 logarithm of a bound on the bits of a power.
fn size_of_power(base: &Symbolic, exponent: u64, symbols: usize) -> f64 {
    let exponent = exponent as f64;
    let side = |symbol| (1.0 + exponent * base.degree(symbol) as f64).log2();
    let multisets = (1..base.terms().len()).map(|i| (1.0 + exponent / i as f64).log2());
    let norm: BigUint = base.terms().iter().map(|term| term.1.magnitude()).sum();
    (0..symbols).map(side).sum::<f64>().min(multisets.sum()) + (1.0 + exponent * log2(&norm)).log2()
}

/// The product of the powers.
fn product(field: &Ground, scales: &[(Symbolic, u64)], context: &Context) -> Result<Symbolic> {
    let mut product = Fraction::one();
    for (base, exponent) in scales.iter().filter(|scale| !scale.0.is_one()) {
        let base = field.fraction(base.clone(), Symbolic::one())?;
        let times = |a: &_, b: &_| context.check_cancelled().and_then(|()| field.product(a, b));
        let power = try_power(Fraction::one(), &base, *exponent, times)?;
        product = field.product(&product, &power)?;
    }
    Ok(product.numerator)
}

impl Flattened {
    pub fn new(
        system: &System,
        formulate: Formulate,
        options: &ResultantOptions,
        context: &Context,
    ) -> Result<Self> {
        let (flat, denominators) = system.flattened_over(system.ring.field.prime_field())?;
        let formulation = formulate(&flat)?;
        let own = system.ring.variables.len();
        let left: Vec<usize> = formulation.left.iter().copied().filter(|&v| v < own).collect();
        let scales: Vec<_> = denominators.into_iter().zip(formulation.degrees.clone()).collect();
        let symbols = system.ring.field.symbols().len();
        if scales.iter().any(|(base, e)| size_of_power(base, *e, symbols) > LARGEST_POWER) {
            return Err(Error::Limit(format!(
                "the result's denominator may have more than 2^{LARGEST_POWER} bits"
            )));
        }
        Ok(Self {
            interpolator: Interpolator::new(formulation, options.certify, context)?,
            ring: if left.is_empty() { system.ring.clone() } else { system.ring.restricted(&left) },
            parameters: left.len(),
            scales,
        })
    }

    pub fn run(self, seed: u64, context: &Context) -> Result<Resultant> {
        let Resultant { polynomial: flat, evidence, .. } = self.interpolator.run(seed, context)?;
        let mut left = self.ring.clone();
        left.variables.truncate(self.parameters);
        let mut found = flat.unflattened(&left, &flat.polynomials[0]);
        if !found.terms.is_empty() {
            found.denominator = &found.denominator * &product(&left.field, &self.scales, context)?;
        }
        let polynomial = System::from_vectors(self.ring, None, [found])?.sorted();
        Ok(Resultant { polynomial, evidence, digits: Vec::new() })
    }
}
