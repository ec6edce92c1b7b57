//! Exact reduction term by term, in any field and under any order. It has no cost for setting up, so
//! it beats matrices and primes where there is little to do.

use super::{Coefficients, Polynomial, Power, Ring, SortKey, System, Vector};
use num_bigint::BigInt;
use num_traits::Zero;
use staircase_arithmetic::field::prime;
use staircase_arithmetic::symbolic::{Fraction, Ground, Kind, Symbolic};
use staircase_runtime::Result;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

type Operation = fn(&Ground, &Fraction, &Fraction) -> Result<Fraction>;

/// An element of the field.
#[derive(Clone, Debug, PartialEq)]
pub enum Scalar {
    /// A residue, and its prime.
    Word(u64, u64),
    /// In characteristic 0, every integer whose size is below 2^63.
    Small(i64),
    Exact(Box<Fraction>),
}

#[derive(Clone, Debug)]
pub struct Term {
    pub powers: Vec<Power>,
    pub component: u32,
    pub value: Scalar,
}

/// Its last term leads.
#[derive(Clone, Debug, Default)]
pub struct Ordered(BTreeMap<SortKey, Term>);

/// The arithmetic of one ring, and a count of its work.
pub struct Reducer<'a> {
    pub ring: &'a Ring,
    /// In products of terms modulo a prime.
    pub spent: usize,
    /// What an operation on short fractions counts for.
    pub fraction_cost: usize,
}

impl Scalar {
    fn exact(fraction: Fraction, field: &Ground) -> Self {
        let integer = match fraction.numerator.terms() {
            _ if !field.characteristic().is_zero() || !fraction.denominator.is_one() => None,
            [] => Some(0),
            [(degrees, c)] if degrees.is_empty() => i64::try_from(c).ok(),
            _ => None,
        };
        Self::small(integer).unwrap_or_else(|| Self::Exact(fraction.into()))
    }

    #[inline(always)]
    fn small(integer: Option<i64>) -> Option<Self> {
        integer.filter(|&integer| integer > i64::MIN).map(Self::Small)
    }

    pub fn of(f: &Polynomial, term: usize, field: &Ground) -> Self {
        match field.kind() {
            Kind::Word(p) => Self::Word(f.residue(term, p), p),
            _ => Self::exact(f.fraction(term, field), field),
        }
    }

    pub fn one(field: &Ground) -> Self {
        match field.kind() {
            Kind::Word(p) => Self::Word(1, p),
            _ if field.characteristic().is_zero() => Self::Small(1),
            _ => Self::Exact(Fraction::one().into()),
        }
    }

    /// The coefficients of a polynomial, none of which is zero.
    pub fn coefficients(values: Vec<Self>, field: &Ground) -> Coefficients {
        let word =
            |value: &Self| if let Self::Word(residue, _) = *value { Some(residue) } else { None };
        let small = |value: &Self| if let Self::Small(n) = *value { Some(n.into()) } else { None };
        let plain = match field.kind() {
            Kind::Word(_) => {
                values.iter().map(word).collect::<Option<_>>().map(Coefficients::Modular)
            }
            Kind::Rational => (values.iter().map(small).collect::<Option<_>>())
                .map(|numerators| Coefficients::Rational { numerators, denominator: 1u8.into() }),
            _ => None,
        };
        let fractions = || values.into_iter().map(Self::into_fraction).collect();
        plain.unwrap_or_else(|| Coefficients::from_fractions(field, fractions()))
    }

    /// Whether it is known to be 1 or -1 in characteristic 0.
    pub fn is_sign(&self) -> bool {
        matches!(self, Self::Small(1 | -1))
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        match self {
            Self::Word(residue, _) => *residue == 0,
            Self::Small(integer) => *integer == 0,
            Self::Exact(fraction) => fraction.is_zero(),
        }
    }

    #[inline]
    pub fn negated(self) -> Self {
        match self {
            Self::Word(residue, p) => Self::Word(prime::neg(residue, p), p),
            Self::Small(integer) => Self::Small(-integer),
            Self::Exact(own) => Self::Exact(Fraction { numerator: -own.numerator, ..*own }.into()),
        }
    }

    fn into_fraction(self) -> Fraction {
        match self {
            Self::Word(residue, _) => Ground::default().element(&residue.into()),
            Self::Small(integer) => Symbolic::from(BigInt::from(integer)).into(),
            Self::Exact(fraction) => *fraction,
        }
    }

    fn fraction(&self) -> Cow<'_, Fraction> {
        match self {
            Self::Exact(fraction) => Cow::Borrowed(fraction),
            _ => Cow::Owned(self.clone().into_fraction()),
        }
    }
}

impl Term {
    pub fn degree(&self) -> u64 {
        self.powers.iter().map(|power| u64::from(power.exponent)).sum()
    }

    pub fn divides(&self, other: &Self) -> bool {
        self.component == other.component && Power::divides(&self.powers, &other.powers)
    }

    pub fn sum(terms: impl IntoIterator<Item = Self>) -> Vector {
        Vector::sum(terms.into_iter().map(|Self { powers, component, value }| {
            let Fraction { numerator, denominator } = value.into_fraction();
            Vector { terms: vec![((powers, component), numerator)], denominator }
        }))
    }
}

impl Ordered {
    pub fn lead(&self) -> Option<&Term> {
        self.0.values().next_back()
    }

    pub fn pop(&mut self) -> Option<Term> {
        self.0.pop_last().map(|last| last.1)
    }

    /// From the largest down.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = &Term> + Clone {
        self.0.values().rev()
    }

    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        self.0.values_mut()
    }

    pub fn retain(&mut self, keeps: impl Fn(&Term) -> bool) {
        self.0.retain(|_, term| keeps(term));
    }

    pub fn into_vector(self) -> Vector {
        Term::sum(self.0.into_values())
    }
}

impl<'a> Reducer<'a> {
    pub fn new(ring: &'a Ring) -> Self {
        Self { ring, spent: 0, fraction_cost: 1 }
    }

    pub fn ordered(&self, terms: impl IntoIterator<Item = Term>) -> Ordered {
        Ordered(
            terms
                .into_iter()
                .map(|term| (self.ring.sort_key(&term.powers, term.component), term))
                .collect(),
        )
    }

    /// The polynomials of a system in this ring.
    pub fn all(&self, system: &System) -> Vec<Ordered> {
        let one = |f| {
            self.ordered(system.terms(f).enumerate().map(|(number, (powers, component))| Term {
                powers: powers.to_vec(),
                component,
                value: Scalar::of(f, number, &self.ring.field),
            }))
        };
        system.polynomials.iter().map(one).collect()
    }

    #[inline(never)]
    fn exactly(&mut self, [a, b]: [&Scalar; 2], operation: Operation) -> Result<Scalar> {
        let (a, b, field) = (a.fraction(), b.fraction(), &self.ring.field);
        // Cancelling takes quadratic time, and with symbols much more.
        let size = (a.bytes() + b.bytes()) / 256;
        let is_integral = a.denominator.is_one() && b.denominator.is_one();
        let steps = if is_integral { size } else { size * size };
        self.spent +=
            (self.fraction_cost + steps) * if field.symbols().is_empty() { 1 } else { 16 };
        Ok(Scalar::exact(operation(field, &a, &b)?, field))
    }

    #[inline(always)]
    fn combine(
        &mut self,
        operands: [&Scalar; 2],
        of_words: impl Fn(u64, u64, u64) -> u64,
        of_integers: impl Fn(i64, i64) -> Option<i64>,
        operation: Operation,
    ) -> Result<Scalar> {
        let quick = match operands {
            [&Scalar::Word(a, p), &Scalar::Word(b, _)] => Some(Scalar::Word(of_words(a, b, p), p)),
            [&Scalar::Small(a), &Scalar::Small(b)] => Scalar::small(of_integers(a, b)),
            _ => None,
        };
        quick.map_or_else(|| self.exactly(operands, operation), Ok)
    }

    #[inline]
    pub fn product(&mut self, a: &Scalar, b: &Scalar) -> Result<Scalar> {
        self.combine([a, b], prime::mul, i64::checked_mul, Ground::product)
    }

    #[inline]
    pub fn sum(&mut self, a: &Scalar, b: &Scalar) -> Result<Scalar> {
        self.combine([a, b], prime::add, i64::checked_add, Ground::sum)
    }

    pub fn quotient(&mut self, a: &Scalar, b: &Scalar) -> Result<Scalar> {
        self.combine(
            [a, b],
            |a, b, p| if b == 1 { a } else { prime::mul(a, prime::inv(b, p), p) },
            |a, b| a.checked_div(b).filter(|quotient| quotient * b == a),
            |field, a, b| {
                field.fraction(&a.numerator * &b.denominator, &a.denominator * &b.numerator)
            },
        )
    }

    /// Adds `value` to one of `sums`, which hold no zero.
    #[inline]
    pub fn add_at<K: Ord>(
        &mut self,
        sums: &mut BTreeMap<K, Scalar>,
        key: K,
        value: Scalar,
    ) -> Result<()> {
        match sums.entry(key) {
            Entry::Vacant(place) => drop(place.insert(value)),
            Entry::Occupied(mut place) => match self.sum(place.get(), &value)? {
                sum if sum.is_zero() => drop(place.remove()),
                sum => *place.get_mut() = sum,
            },
        }
        Ok(())
    }

    /// Adds `multiplier` times `terms` to `f`, as far as `keeps` wants their monomials.
    pub fn add_multiple<'t>(
        &mut self,
        f: &mut Ordered,
        (multiplier, terms): (&Term, impl Iterator<Item = &'t Term>),
        keeps: &dyn Fn(&[Power]) -> bool,
    ) -> Result<()> {
        for &Term { ref powers, component, ref value } in terms {
            let powers = Power::product(powers, &multiplier.powers);
            self.spent += 1;
            if !keeps(&powers) {
                continue;
            }
            let value = self.product(&multiplier.value, value)?;
            match f.0.entry(self.ring.sort_key(&powers, component)) {
                Entry::Vacant(place) => drop(place.insert(Term { powers, component, value })),
                Entry::Occupied(mut place) => match self.sum(&place.get().value, &value)? {
                    sum if sum.is_zero() => drop(place.remove()),
                    sum => place.get_mut().value = sum,
                },
            }
        }
        Ok(())
    }

    /// Cancels the leading term of `f` by a multiple of `divisor`, and gives the multiplier.
    pub fn cancel(
        &mut self,
        f: &mut Ordered,
        divisor: &Ordered,
        keeps: &dyn Fn(&[Power]) -> bool,
    ) -> Result<Option<Term>> {
        let Some((top, lead)) = f.pop().zip(divisor.lead()) else { return Ok(None) };
        let (powers, value) = (
            Power::merge(&top.powers, &lead.powers, |a, b| a - b),
            self.quotient(&top.value, &lead.value)?,
        );
        let negative = Term { powers, component: 0, value: value.clone().negated() };
        self.spent += 1;
        self.add_multiple(f, (&negative, divisor.terms().skip(1)), keeps)?;
        Ok(Some(Term { value, ..negative }))
    }

    pub fn scale<'t>(
        &mut self,
        terms: impl Iterator<Item = &'t mut Term>,
        factor: &Scalar,
    ) -> Result<()> {
        for term in terms {
            term.value = self.product(&term.value, factor)?;
        }
        Ok(())
    }

    pub fn monic(&mut self, mut f: Ordered) -> Result<Ordered> {
        if let Some(lead) = f.lead() {
            let inverse = self.quotient(&Scalar::one(&self.ring.field), &lead.value)?;
            self.scale(f.0.values_mut(), &inverse)?;
        }
        Ok(f)
    }

    /// The numerator and the denominator of `a / b`.
    pub fn cancelled(&mut self, a: &Scalar, b: &Scalar) -> Result<[Scalar; 2]> {
        let Fraction { numerator, denominator } = self.quotient(a, b)?.into_fraction();
        Ok([numerator, denominator].map(|part| Scalar::exact(part.into(), &self.ring.field)))
    }

    /// Over Q, the multiple of `f` whose coefficients are coprime integers.
    pub fn primitive(&self, mut f: Ordered) -> Ordered {
        let values = f.terms().map(|term| term.value.clone()).collect();
        let Coefficients::Rational { numerators, .. } =
            Scalar::coefficients(values, &self.ring.field)
        else {
            return f;
        };
        let integers = Symbolic::univariate(numerators).primitive().into_terms();
        for (term, (_, integer)) in f.0.values_mut().zip(integers) {
            term.value = Scalar::exact(Symbolic::from(integer).into(), &self.ring.field);
        }
        f
    }
}
