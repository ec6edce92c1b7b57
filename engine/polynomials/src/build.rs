//! New systems from old ones, and from lists of terms.

use super::{Coefficients, Monomials, Order, Polynomial, Power, Ring, System};
use num_bigint::{BigInt, BigUint};
use num_traits::One;
use rustc_hash::FxHashMap;
use staircase_arithmetic::field::integer::{gcd, lcm};
use staircase_arithmetic::kernel::Field;
use staircase_arithmetic::symbolic::{Fraction, Ground, Kind};

/// One polynomial outside any system: distinct monomials, and their coefficients.
pub type Terms = (Vec<Vec<Power>>, Coefficients);

impl Power {
    /// The sparse form of a dense exponent vector.
    pub fn all(exponents: &[u32]) -> Vec<Self> {
        let present = (0..).zip(exponents).filter(|(_, exponent)| **exponent > 0);
        present.map(|(variable, &exponent)| Self { variable, exponent }).collect()
    }

    /// The monomial `variable^exponent`, which is empty if the exponent is 0.
    pub fn single(variable: usize, exponent: usize) -> Vec<Self> {
        let power = Self { variable: variable as u32, exponent: exponent as u32 };
        Vec::from_iter((exponent > 0).then_some(power))
    }
}

impl Coefficients {
    /// From canonical elements of `field`, none of which is zero.
    pub fn from_fractions(field: &Ground, fractions: Vec<Fraction>) -> Self {
        match field.kind() {
            Kind::Number | Kind::Parametric => Self::Symbolic(fractions),
            Kind::Word(_) | Kind::Finite(_) => {
                Self::from_codes(field, fractions.iter().map(|c| field.code(c)))
            }
            Kind::Rational => {
                let below = |c: &Fraction| c.denominator.lead().into_parts().1;
                let denominator =
                    fractions.iter().map(below).fold(BigUint::one(), |a, b| lcm(&a, &b));
                let above =
                    |c: &Fraction| c.numerator.lead() * BigInt::from(&denominator / below(c));
                Self::Rational { numerators: fractions.iter().map(above).collect(), denominator }
            }
        }
    }

    /// From the codes of elements of a finite field.
    pub fn from_codes(field: &Ground, codes: impl Iterator<Item = BigUint>) -> Self {
        match field.kind() {
            Kind::Word(_) => {
                Self::Modular(codes.map(|code| code.try_into().unwrap_or(0)).collect())
            }
            _ => Self::Finite(codes.collect()),
        }
    }

    pub fn from_values<F: Field>(field: &F, values: impl IntoIterator<Item = F::Value>) -> Self {
        match F::IS_WORD {
            true => {
                Self::Modular(values.into_iter().map(|value| field.short_code(value)).collect())
            }
            false => Self::Finite(values.into_iter().map(|value| field.code(value)).collect()),
        }
    }

    /// Cancels the common factor of the denominator and all the numerators.
    pub fn in_lowest_terms(mut numerators: Vec<BigInt>, denominator: &BigUint) -> Self {
        let mut common = denominator.clone();
        for numerator in &numerators {
            if !common.is_one() {
                common = gcd(numerator.magnitude(), &common);
            }
        }
        let denominator = denominator / &common;
        if !common.is_one() {
            let common = BigInt::from(common);
            numerators.iter_mut().for_each(|numerator| *numerator /= &common);
        }
        Self::Rational { numerators, denominator }
    }
}

impl System {
    pub fn empty(ring: Ring) -> Self {
        Self { ring, rank: None, monomials: Monomials::default(), polynomials: Vec::new() }
    }

    pub fn without_polynomials(&self) -> Self {
        Self {
            ring: self.ring.clone(),
            monomials: self.monomials.clone(),
            polynomials: Vec::new(),
            ..*self
        }
    }

    /// The same polynomials in `ring`, where variable `v` becomes variable `places[v]`.
    pub fn renumbered(&self, ring: Ring, places: &[usize]) -> Self {
        self.rewritten(ring, |powers, _| {
            let moved = |power: &Power| Power {
                variable: places[power.variable as usize] as u32,
                ..*power
            };
            let mut powers: Vec<Power> = powers.iter().map(moved).collect();
            powers.sort_unstable();
            powers
        })
    }

    pub fn in_order(&self, order: Order) -> Self {
        Self { ring: Ring { order, ..self.ring.clone() }, ..self.clone() }
    }

    /// The same polynomials in grevlex, in a ring with a new, unnamed last variable.
    pub fn with_variable(&self) -> Self {
        let mut wider = self.in_order(Order::Grevlex);
        wider.ring.variables.push(String::new());
        wider
    }

    /// Appends polynomials. The system must not hold vectors.
    pub fn with(mut self, more: impl IntoIterator<Item = Terms>) -> Self {
        let known =
            (0..self.monomials.len() as u32).map(|m| (self.monomials.powers(m).to_vec(), m));
        let mut numbers: FxHashMap<Vec<Power>, u32> = known.collect();
        for (monomials, coefficients) in more {
            let number = |powers| {
                let push = |powers: &Vec<Power>| self.monomials.push(powers.iter().copied(), 0);
                *numbers.entry(powers).or_insert_with_key(push)
            };
            let monomials = monomials.into_iter().map(number).collect();
            self.polynomials.push(Polynomial { monomials, coefficients });
        }
        self
    }
}
