//! Exact reduction term by term, in any field and under any order. It has no cost for setting up, so
//! it beats matrices and primes where there is little to do.

use super::{Polynomial, Power, Ring, SortKey, System, Vector};
use staircase_arithmetic::field::prime;
use staircase_arithmetic::symbolic::{Fraction, Ground, Kind};
use staircase_runtime::Result;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

/// An element of the field.
#[derive(Clone, Debug, PartialEq)]
pub enum Scalar {
    /// A residue, and its prime.
    Word(u64, u64),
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
}

impl Scalar {
    pub fn of(f: &Polynomial, term: usize, field: &Ground) -> Self {
        match field.kind() {
            Kind::Word(p) => Self::Word(f.residue(term, p), p),
            _ => Self::Exact(f.fraction(term, field).into()),
        }
    }

    pub fn one(field: &Ground) -> Self {
        if let Kind::Word(p) = field.kind() {
            Self::Word(1, p)
        } else {
            Self::Exact(Fraction::one().into())
        }
    }

    pub fn is_zero(&self) -> bool {
        match self {
            Self::Word(residue, _) => *residue == 0,
            Self::Exact(fraction) => fraction.is_zero(),
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Word(residue, p) => Self::Word(prime::neg(residue, p), p),
            Self::Exact(own) => Self::Exact(Fraction { numerator: -own.numerator, ..*own }.into()),
        }
    }

    fn into_fraction(self) -> Fraction {
        match self {
            Self::Word(residue, _) => Ground::default().element(&residue.into()),
            Self::Exact(fraction) => *fraction,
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

    pub fn retain(&mut self, keeps: impl Fn(&Term) -> bool) {
        self.0.retain(|_, term| keeps(term));
    }

    pub fn into_vector(self) -> Vector {
        Term::sum(self.0.into_values())
    }
}

impl<'a> Reducer<'a> {
    pub fn new(ring: &'a Ring) -> Self {
        Self { ring, spent: 0 }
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

    fn combine(
        &mut self,
        [a, b]: [&Scalar; 2],
        of_words: impl Fn(u64, u64, u64) -> u64,
        exactly: impl Fn(&Ground, &Fraction, &Fraction) -> Result<Fraction>,
    ) -> Result<Scalar> {
        Ok(match (a, b) {
            (&Scalar::Word(a, p), &Scalar::Word(b, _)) => Scalar::Word(of_words(a, b, p), p),
            (Scalar::Exact(a), Scalar::Exact(b)) => {
                // Cancelling takes quadratic time, and with symbols much more.
                let size = (a.bytes() + b.bytes()) / 256;
                let steps = if a.denominator.is_one() && b.denominator.is_one() {
                    size
                } else {
                    size * size
                };
                self.spent +=
                    (1 + steps) * if self.ring.field.symbols().is_empty() { 1 } else { 16 };
                Scalar::Exact(exactly(&self.ring.field, a, b)?.into())
            }
            _ => unreachable!("the scalars of one ring are of one kind"),
        })
    }

    pub fn product(&mut self, a: &Scalar, b: &Scalar) -> Result<Scalar> {
        self.combine([a, b], prime::mul, Ground::product)
    }

    pub fn sum(&mut self, a: &Scalar, b: &Scalar) -> Result<Scalar> {
        self.combine([a, b], prime::add, Ground::sum)
    }

    pub fn quotient(&mut self, a: &Scalar, b: &Scalar) -> Result<Scalar> {
        let exactly = |field: &Ground, a: &Fraction, b: &Fraction| {
            field.fraction(&a.numerator * &b.denominator, &a.denominator * &b.numerator)
        };
        self.combine(
            [a, b],
            |a, b, p| if b == 1 { a } else { prime::mul(a, prime::inv(b, p), p) },
            exactly,
        )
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

    pub fn monic(&mut self, mut f: Ordered) -> Result<Ordered> {
        if let Some(lead) = f.lead() {
            let inverse = self.quotient(&Scalar::one(&self.ring.field), &lead.value)?;
            for term in f.0.values_mut() {
                term.value = self.product(&term.value, &inverse)?;
            }
        }
        Ok(f)
    }
}
