//! Coefficients in a number field or with parameters while they are read. One such value can be
//! of any size, so each operation pays for itself. Parameters cancel when a polynomial is whole.

use super::domain::Domain;
use super::finite::FiniteField;
use super::limits::{Budget, Limit, MAX_BITS, binomial, product_steps};
use super::rationals::Rationals;
use num_bigint::{BigInt, BigUint};
use num_traits::One;
use staircase_arithmetic::decimal::gcd_with;
use staircase_arithmetic::field::galois::Galois;
use staircase_arithmetic::symbolic::{Degrees, Fraction, Ground, Symbolic};
use staircase_polynomials::{Coefficients, Power};

/// The steps that a product of two small terms takes here, with the sorting.
const TERM_STEPS: f64 = 4.0;
/// Words that a term takes, apart from its digits and a long list of exponents.
const TERM_WORDS: f64 = 7.0;

/// Not in lowest terms. In a number field the numerator is reduced, over an integer.
#[derive(Clone)]
pub(super) struct Quotient {
    fraction: Fraction,
    /// Further terms of the numerator. They are sorted in once, so a long sum takes linear time.
    added: Vec<(Degrees, BigInt)>,
}

impl From<Fraction> for Quotient {
    fn from(fraction: Fraction) -> Self {
        Self { fraction, added: Vec::new() }
    }
}

/// What the price of an operation on a polynomial depends on.
#[derive(Clone, Copy)]
struct Size {
    terms: f64,
    bits: f64,
    width: f64,
}

impl Size {
    fn of(f: &Symbolic) -> Self {
        let largest = |measure: fn(&(Degrees, BigInt)) -> u64| {
            f.terms().iter().map(measure).max().unwrap_or(0) as f64
        };
        let (bits, width) = (largest(|term| term.1.bits()), largest(|term| term.0.len() as u64));
        Self { terms: f.terms().len() as f64, bits, width }
    }

    fn words(self) -> f64 {
        self.terms * (TERM_WORDS + self.bits / 64.0 + self.width / 2.0)
    }

    fn price_product(self, other: Self, budget: &mut Budget) -> Result<(), Limit> {
        let (terms, width) = (self.terms * other.terms, self.width.max(other.width));
        let product = Self { terms, bits: self.bits + other.bits, width };
        if product.bits > MAX_BITS as f64 {
            return Err(Limit::Constant);
        }
        let steps = terms * (TERM_STEPS + width / 16.0 + product_steps(self.bits, other.bits));
        // Most of that memory is free again once like terms are joined.
        if !budget.affords(steps, product.words()) {
            return Err(Limit::Expansion);
        }
        budget.spend(steps, 0.0)
    }
}

/// About the steps of a power by repeated products, so that a refusal comes before the work.
fn power_steps(f: &Symbolic, exponent: u32) -> f64 {
    let (size, k) = (Size::of(f), f64::from(exponent));
    let in_box = (0..size.width as usize).map(|s| k * f64::from(f.degree(s)) + 1.0).product();
    let in_simplex = binomial(size.width, k * f.total_degree() as f64);
    let terms = binomial(size.terms - 1.0, k).min(in_simplex).min(in_box);
    TERM_STEPS * size.terms * terms * (k - 1.0) / (size.width + k.min(size.terms))
}

pub(super) struct SymbolicField {
    ground: Ground,
    /// The prime field, unless it is the rationals.
    residues: Option<FiniteField>,
    rationals: Rationals,
}

impl SymbolicField {
    pub fn new(ground: &Ground) -> Self {
        let p = ground.characteristic();
        let residues = (p.bits() > 0).then(|| FiniteField::new(&Galois::prime(p.clone())));
        Self { ground: ground.clone(), residues, rationals: Rationals::default() }
    }

    fn constant(numerator: BigInt, denominator: BigUint) -> Quotient {
        let denominator = BigInt::from(denominator).into();
        Fraction { numerator: numerator.into(), denominator }.into()
    }

    fn product(&self, a: &Symbolic, b: &Symbolic, budget: &mut Budget) -> Result<Symbolic, Limit> {
        let product = match (a.is_one(), b.is_one()) {
            (true, true) => return Ok(a.clone()),
            (true, _) => b.clone(),
            (_, true) => a.clone(),
            _ => {
                Size::of(a).price_product(Size::of(b), budget)?;
                self.ground.residues(a * b)
            }
        };
        if product.terms().iter().flat_map(|term| &term.0).any(|&e| e > Power::MAX_EXPONENT) {
            return Err(Limit::Exponent);
        }
        budget.spend(product.terms().len() as f64, Size::of(&product).words())?;
        Ok(product)
    }

    fn canonical(&self, fraction: Fraction) -> Result<Fraction, Limit> {
        let Fraction { numerator, denominator } = fraction;
        self.ground.fraction(numerator, denominator).map_err(|_| Limit::Cancellation)
    }

    /// Brings both to one denominator, by the least factors where those are integers.
    fn align(&self, a: &mut Quotient, b: &mut Quotient, budget: &mut Budget) -> Result<(), Limit> {
        let (left, right) = (&a.fraction.denominator, &b.fraction.denominator);
        let factors = match left.as_integer().zip(right.as_integer()) {
            Some((left, right)) => {
                let common = BigInt::from(gcd_with(left.magnitude(), right.magnitude()));
                [right / &common, left / &common].map(Symbolic::from)
            }
            None => {
                Size::of(left).price_product(Size::of(right), budget)?;
                let (numerator, denominator) = (left.clone(), right.clone());
                let ratio = self.canonical(Fraction { numerator, denominator })?;
                [ratio.denominator, ratio.numerator]
            }
        };
        for (value, factor) in [a, b].into_iter().zip(factors).filter(|pair| !pair.1.is_one()) {
            self.settle(value);
            let Fraction { numerator, denominator } = &mut value.fraction;
            *numerator = self.product(numerator, &factor, budget)?;
            *denominator = self.product(denominator, &factor, budget)?;
        }
        Ok(())
    }
}

impl Domain for SymbolicField {
    type Value = Quotient;

    fn one(&self) -> Quotient {
        Fraction::one().into()
    }

    fn symbol(&self, index: usize) -> Option<Quotient> {
        Some(Fraction::from(Symbolic::symbol(index)).into())
    }

    fn integer(&mut self, digits: &[u8]) -> Result<Quotient, Limit> {
        let numerator = match &mut self.residues {
            Some(field) => field.integer(digits)?.into(),
            None => self.rationals.integer(digits)?.into_parts().0,
        };
        Ok(Self::constant(numerator, BigUint::one()))
    }

    fn decimal(&mut self, digits: &[u8], shift: i64) -> Result<Option<Quotient>, Limit> {
        let parts = match &mut self.residues {
            Some(field) => field.decimal(digits, shift)?.map(|c| (c.into(), BigUint::one())),
            None => self.rationals.decimal(digits, shift)?.map(|value| value.into_parts()),
        };
        Ok(parts.map(|(numerator, denominator)| Self::constant(numerator, denominator)))
    }

    fn settle(&self, value: &mut Quotient) {
        if !value.added.is_empty() {
            let mut terms = std::mem::take(&mut value.added);
            terms.extend(std::mem::take(&mut value.fraction.numerator).into_terms());
            value.fraction.numerator = self.ground.residues(Symbolic::new(terms));
        }
    }

    fn is_zero(&self, value: &Quotient) -> bool {
        value.fraction.is_zero()
    }

    fn bits(&self, _: &Quotient) -> f64 {
        0.0
    }

    fn words(&self, value: &Quotient) -> f64 {
        Size::of(&value.fraction.numerator).words() + Size::of(&value.fraction.denominator).words()
    }

    fn grows(&self) -> bool {
        self.residues.is_none()
    }

    fn negate(&self, value: &mut Quotient) {
        value.fraction.numerator =
            self.ground.residues(-std::mem::take(&mut value.fraction.numerator));
    }

    fn add(
        &self,
        sum: &mut Quotient,
        mut value: Quotient,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        if sum.fraction.denominator != value.fraction.denominator {
            self.align(sum, &mut value, budget)?;
        }
        sum.added.extend(value.fraction.numerator.into_terms());
        sum.added.append(&mut value.added);
        Ok(())
    }

    fn multiply(&self, a: &Quotient, b: &Quotient, budget: &mut Budget) -> Result<Quotient, Limit> {
        let (a, b) = (&a.fraction, &b.fraction);
        let numerator = self.product(&a.numerator, &b.numerator, budget)?;
        let denominator = self.product(&a.denominator, &b.denominator, budget)?;
        let is_reached = |modulus: &&Symbolic| numerator.degree(0) >= modulus.degree(0);
        let Some(modulus) = self.ground.modulus().filter(is_reached) else {
            return Ok(Fraction { numerator, denominator }.into());
        };
        // Each step of the division may lengthen every coefficient by one of the modulus.
        let steps = f64::from(numerator.degree(0) - modulus.degree(0) + 1);
        let (size, modulus) = (Size::of(&numerator), Size::of(modulus));
        let bits = size.bits + steps * (modulus.bits - 1.0);
        Size { terms: steps, bits, ..size }.price_product(modulus, budget)?;
        let product = self.canonical(Fraction { numerator, denominator })?.into();
        budget.spend(0.0, self.words(&product)).map(|()| product)
    }

    fn power(
        &self,
        base: &Quotient,
        exponent: u32,
        budget: &mut Budget,
    ) -> Result<Quotient, Limit> {
        let Some(top) = exponent.checked_ilog2() else { return Ok(self.one()) };
        let Fraction { numerator, denominator } = &base.fraction;
        if self.ground.modulus().is_none() {
            if let [(degrees, c)] = numerator.terms()
                && c.is_one()
                && denominator.is_one()
            {
                let raised =
                    |&e: &u32| e.checked_mul(exponent).filter(|&e| e <= Power::MAX_EXPONENT);
                let degrees: Option<Degrees> = degrees.iter().map(raised).collect();
                let term = (degrees.ok_or(Limit::Exponent)?, BigInt::one());
                return Ok(Fraction::from(Symbolic::new(vec![term])).into());
            }
            // In several parameters, squaring takes far more products than this.
            if [numerator, denominator].iter().any(|f| f.terms().len() > 2) && self.grows() {
                if [numerator, denominator]
                    .iter()
                    .any(|f| !budget.affords(power_steps(f, exponent), 0.0))
                {
                    return Err(Limit::Expansion);
                }
                return (1..exponent)
                    .try_fold(base.clone(), |f, _| self.multiply(&f, base, budget));
            }
        }
        (0..top).rev().try_fold(base.clone(), |power, bit| {
            let square = self.multiply(&power, &power, budget)?;
            if exponent >> bit & 1 == 1 { self.multiply(&square, base, budget) } else { Ok(square) }
        })
    }

    fn inverse(&self, value: &Quotient, budget: &mut Budget) -> Result<Quotient, Limit> {
        let Fraction { numerator: denominator, denominator: numerator } = value.fraction.clone();
        let is_constant = denominator.as_integer().is_some();
        if let Some(modulus) = self.ground.modulus().filter(|_| !is_constant) {
            // The coefficients of the inverse are determinants of twice this many rows.
            let terms = f64::from(modulus.degree(0));
            let bits = Size::of(&denominator).bits + Size::of(modulus).bits + terms.log2();
            let size = Size { terms, bits: terms * bits, width: 1.0 };
            size.price_product(size, budget)?;
            budget.spend(0.0, size.words())?;
        } else if !is_constant || self.residues.is_none() {
            return Ok(Fraction { numerator, denominator }.into());
        }
        self.canonical(Fraction { numerator, denominator }).map(Quotient::from)
    }

    fn finish(&self, values: Vec<Quotient>, _: &mut Budget) -> Result<Coefficients, Limit> {
        let canonical = |value: Quotient| self.canonical(value.fraction);
        values.into_iter().map(canonical).collect::<Result<_, _>>().map(Coefficients::Symbolic)
    }
}
