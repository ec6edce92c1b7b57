//! Exact arithmetic on polynomials and vectors, for building the inputs of an operation and for
//! checking its results. Coefficients are reduced and cancelled when they enter a system.

use super::{Coefficients, Monomials, Polynomial, Power, Ring, System};
use num_bigint::BigInt;
use num_traits::One;
use rustc_hash::FxHashMap;
use staircase_arithmetic::field::integer::gcd;
use staircase_arithmetic::field::prime;
use staircase_arithmetic::symbolic::{Fraction, Ground, Kind, Symbolic};
use staircase_runtime::{Error, Result};

/// The powers and the component of a monomial.
pub type Monomial = (Vec<Power>, u32);

/// Terms with distinct monomials, in any order. A polynomial lies in component 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Vector {
    pub terms: Vec<(Monomial, Symbolic)>,
    pub denominator: Symbolic,
}

impl Power {
    /// Combines the two exponents of each variable with `join`, and leaves out those that become
    /// zero.
    pub fn merge(a: &[Self], b: &[Self], join: impl Fn(u32, u32) -> u32) -> Vec<Self> {
        let (mut a, mut b) = (a.iter().peekable(), b.iter().peekable());
        let mut merged = Vec::new();
        while let Some(variable) = a.peek().into_iter().chain(b.peek()).map(|p| p.variable).min() {
            let [left, right] = [&mut a, &mut b]
                .map(|side| side.next_if(|p| p.variable == variable).map_or(0, |p| p.exponent));
            let exponent = join(left, right);
            merged.extend((exponent > 0).then_some(Self { variable, exponent }));
        }
        merged
    }

    /// The product of two monomials. It saturates, so that `System::from_vectors` sees an overflow
    /// and refuses it.
    pub fn product(a: &[Self], b: &[Self]) -> Vec<Self> {
        Self::merge(a, b, u32::saturating_add)
    }

    #[inline]
    pub fn divides(a: &[Self], b: &[Self]) -> bool {
        a.iter().all(|a| b.iter().any(|b| a.variable == b.variable && a.exponent <= b.exponent))
    }

    /// With each variable's number raised by `offset`. Those that fall below 0 are left out.
    pub fn moved(powers: &[Self], offset: i32) -> Vec<Self> {
        let moved =
            |p: &Self| Some(Self { variable: p.variable.checked_add_signed(offset)?, ..*p });
        powers.iter().filter_map(moved).collect()
    }
}

impl Vector {
    pub fn monomial(powers: Vec<Power>, component: u32) -> Self {
        Self { terms: vec![((powers, component), Symbolic::one())], denominator: Symbolic::one() }
    }

    pub fn one() -> Self {
        Self::monomial(Vec::new(), 0)
    }

    pub fn variable(variable: usize) -> Self {
        Self::monomial(Power::single(variable, 1), 0)
    }

    pub fn constant(Fraction { numerator, denominator }: Fraction) -> Self {
        Self { terms: vec![((Vec::new(), 0), numerator)], denominator }
    }

    pub fn integer(integer: impl Into<BigInt>) -> Self {
        Self::constant(Symbolic::from(integer.into()).into())
    }

    /// The vector with these entries.
    pub fn of(entries: impl IntoIterator<Item = Self>) -> Self {
        Self::sum(entries.into_iter().zip(0..).map(|(entry, at)| entry.shifted(at)))
    }

    /// The same in lowest terms, and without the terms that are zero in `field`.
    pub fn reduced(self, field: &Ground) -> Result<Self> {
        let (order, module_order) = Default::default();
        let ring = Ring { variables: Vec::new(), field: field.clone(), order, module_order };
        let system = System::from_vectors(ring, None, [self])?;
        Ok(system.vector(&system.polynomials[0]))
    }

    /// Applies `change` to each monomial, and drops the terms where it gives `None`. It must be
    /// injective.
    pub fn map(&self, change: impl Fn(&[Power], u32) -> Option<Monomial>) -> Self {
        let term =
            |((powers, at), c): &(Monomial, Symbolic)| Some((change(powers, *at)?, c.clone()));
        Self {
            terms: self.terms.iter().filter_map(term).collect(),
            denominator: self.denominator.clone(),
        }
    }

    /// With each component's number raised by `offset`.
    pub fn shifted(&self, offset: u32) -> Self {
        self.map(|powers, component| Some((powers.to_vec(), component + offset)))
    }

    /// One component, as a polynomial.
    pub fn entry(&self, component: u32) -> Self {
        self.map(|powers, own| (own == component).then(|| (powers.to_vec(), 0)))
    }

    pub fn negated(mut self) -> Self {
        self.terms.iter_mut().for_each(|(_, c)| *c = -std::mem::take(c));
        self
    }

    fn collect(terms: impl Iterator<Item = (Monomial, Symbolic)>, denominator: Symbolic) -> Self {
        let mut sums = FxHashMap::<Monomial, Symbolic>::default();
        terms.for_each(|(monomial, c)| *sums.entry(monomial).or_default() += c);
        Self { terms: sums.into_iter().collect(), denominator }
    }

    /// The denominator is the least common multiple of the parts' contents, times their distinct
    /// primitive parts.
    pub fn sum(parts: impl IntoIterator<Item = Self>) -> Self {
        let (parts, mut common, mut distinct) = (Vec::from_iter(parts), BigInt::one(), Vec::new());
        let split = |part: &Self| {
            let primitive = part.denominator.clone().primitive();
            let content = part.denominator.lead() / primitive.lead();
            common *= &content / BigInt::from(gcd(common.magnitude(), content.magnitude()));
            let known = distinct.iter().position(|known| *known == primitive);
            distinct.extend(known.is_none().then_some(primitive));
            (content, known.unwrap_or(distinct.len() - 1))
        };
        let splits = Vec::from_iter(parts.iter().map(split));
        let common = if common.sign() == num_bigint::Sign::Minus { -common } else { common };
        let without = |skipped: usize| {
            let others = distinct.iter().enumerate().filter(|other| other.0 != skipped);
            others.fold(Symbolic::one(), |product, other| &product * other.1)
        };
        let cofactors = Vec::from_iter((0..distinct.len()).map(without));
        let terms = parts.into_iter().zip(splits).flat_map(|(part, (content, number))| {
            let factor = cofactors[number].clone().times(&(&common / content));
            let scaled = move |c: Symbolic| if factor.is_one() { c } else { &c * &factor };
            part.terms.into_iter().map(move |(monomial, c)| (monomial, scaled(c)))
        });
        Self::collect(terms, without(usize::MAX).times(&common))
    }

    /// The product. At least one factor must be a polynomial.
    pub fn product(&self, other: &Self) -> Self {
        let terms = self.terms.iter().flat_map(|((left, at), a)| {
            let term = move |((right, own), b): &(Monomial, Symbolic)| {
                ((Power::product(left, right), at + own), a * b)
            };
            other.terms.iter().map(term)
        });
        Self::collect(terms, &self.denominator * &other.denominator)
    }

    pub fn derivative(&self, variable: usize) -> Self {
        let single = Power::single(variable, 1);
        let term = |((powers, component), c): &(Monomial, Symbolic)| {
            let own = powers.iter().find(|power| power.variable as usize == variable)?;
            Some((
                (Power::merge(powers, &single, |a, b| a - b), *component),
                c.clone().times(&own.exponent.into()),
            ))
        };
        Self {
            terms: self.terms.iter().filter_map(term).collect(),
            denominator: self.denominator.clone(),
        }
    }

    pub fn is_zero(&self, field: &Ground) -> bool {
        self.terms.iter().all(|(_, c)| field.is_zero(c))
    }

    /// Its terms that are not zero in `field`.
    fn canonical(self, field: &Ground) -> Result<(Vec<Monomial>, Coefficients)> {
        let Self { terms, denominator } = self;
        let terms = terms.into_iter().filter(|(_, c)| !c.is_zero());
        match (field.kind(), denominator.lead().try_into()) {
            (Kind::Rational, Ok(denominator)) => {
                let (monomials, numerators) = terms.map(|(m, c)| (m, c.into_lead())).unzip();
                Ok((monomials, Coefficients::in_lowest_terms(numerators, &denominator)))
            }
            (Kind::Word(p), _) if denominator.is_one() => {
                let terms = terms.map(|(m, c)| (m, prime::reduce(&c.into_lead(), p)));
                let (monomials, residues) = terms.filter(|term| term.1 != 0).unzip();
                Ok((monomials, Coefficients::Modular(residues)))
            }
            _ => {
                let terms = terms.map(|(m, c)| Ok((m, field.fraction(c, denominator.clone())?)));
                let terms = terms.collect::<Result<Vec<_>>>()?.into_iter();
                let (monomials, fractions) = terms.filter(|term| !term.1.is_zero()).unzip();
                Ok((monomials, Coefficients::from_fractions(field, fractions)))
            }
        }
    }
}

/// The numerators of `fractions` over one denominator, and that. It is the least up to a number,
/// unless a gcd is past its limit.
fn over_one_denominator(fractions: &[Fraction], field: &Ground) -> (Vec<Symbolic>, Symbolic) {
    let (mut common, mut factors) = (Symbolic::one(), FxHashMap::<&Symbolic, Symbolic>::default());
    for own in fractions.iter().map(|fraction| &fraction.denominator) {
        if !factors.contains_key(own) {
            let Fraction { numerator, denominator: lacking } =
                field.fraction(common.clone(), own.clone()).unwrap_or_else(|_| Fraction {
                    numerator: common.clone(),
                    denominator: own.clone(),
                });
            if !lacking.is_one() {
                let all = factors.values_mut().chain([&mut common]);
                all.for_each(|f| *f = field.residues(&*f * &lacking));
            }
            factors.insert(own, numerator);
        }
    }
    (fractions.iter().map(|c| &c.numerator * &factors[&c.denominator]).collect(), common)
}

/// Numbers monomials as they come.
#[derive(Default)]
struct Numbering {
    monomials: Monomials,
    numbers: FxHashMap<Monomial, u32>,
}

impl Numbering {
    fn number(&mut self, monomial: Monomial) -> u32 {
        let push = |(powers, at): &Monomial| self.monomials.push(powers.iter().copied(), *at);
        *self.numbers.entry(monomial).or_insert_with_key(push)
    }
}

impl System {
    pub fn vector(&self, f: &Polynomial) -> Vector {
        let field = &self.ring.field;
        let (numerators, denominator) = match &f.coefficients {
            Coefficients::Rational { numerators, denominator } => {
                let numerators = numerators.iter().map(|n| n.clone().into());
                (numerators.collect(), BigInt::from(denominator.clone()).into())
            }
            Coefficients::Symbolic(fractions) => over_one_denominator(fractions, field),
            _ => {
                let terms = (0..f.monomials.len()).map(|term| f.fraction(term, field).numerator);
                (terms.collect(), Symbolic::one())
            }
        };
        let monomials = self.terms(f).map(|(powers, component)| (powers.to_vec(), component));
        Vector { terms: monomials.zip::<Vec<Symbolic>>(numerators).collect(), denominator }
    }

    pub fn vectors(&self) -> impl Iterator<Item = Vector> {
        self.polynomials.iter().map(|f| self.vector(f))
    }

    pub fn from_vectors(
        ring: Ring,
        rank: Option<u32>,
        vectors: impl IntoIterator<Item = Vector>,
    ) -> Result<Self> {
        let mut numbering = Numbering::default();
        let polynomial = |vector: Vector| {
            let (monomials, coefficients) = vector.canonical(&ring.field)?;
            let monomials = monomials.into_iter().map(|m| numbering.number(m)).collect();
            Ok(Polynomial { monomials, coefficients })
        };
        let polynomials = vectors.into_iter().map(polynomial).collect::<Result<_>>()?;
        Self { ring, rank, monomials: numbering.monomials, polynomials }.within_limits()
    }

    /// Other polynomials or vectors in the same module.
    pub fn with_vectors(&self, vectors: impl IntoIterator<Item = Vector>) -> Result<Self> {
        Self::from_vectors(self.ring.clone(), self.rank, vectors)
    }

    /// With `more` after its own polynomials.
    pub fn joined(&self, more: impl IntoIterator<Item = Vector>) -> Result<Self> {
        self.with_vectors(self.vectors().chain(more))
    }

    fn within_limits(self) -> Result<Self> {
        let mut powers = (0..self.monomials.len() as u32).flat_map(|m| self.monomials.powers(m));
        if powers.any(|power| power.exponent > Power::MAX_EXPONENT) {
            let most = Power::MAX_EXPONENT;
            return Err(Error::Limit(format!("an exponent grew past the limit of {most}")));
        }
        Ok(self)
    }

    /// The same coefficients, with `change` applied to each monomial. It must keep the monomials of
    /// each polynomial distinct.
    pub fn mapped(
        mut self,
        ring: Ring,
        rank: Option<u32>,
        change: impl Fn(&[Power], u32) -> Monomial,
    ) -> Result<Self> {
        let (mut numbering, mut known) = (Numbering::default(), vec![None; self.monomials.len()]);
        for m in self.polynomials.iter_mut().flat_map(|f| &mut f.monomials) {
            let old = *m;
            let new = || {
                numbering.number(change(self.monomials.powers(old), self.monomials.component(old)))
            };
            *m = *known[old as usize].get_or_insert_with(new);
        }
        Self { ring, rank, monomials: numbering.monomials, ..self }.within_limits()
    }
}
