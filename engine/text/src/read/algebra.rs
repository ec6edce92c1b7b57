//! Sums, products and powers of polynomials, each priced before it is computed.

use super::domain::Domain;
use super::limits::{Budget, Limit, MAX_BITS, binomial, product_steps};
use super::table::MonomialTable;
use rustc_hash::FxHashMap;
use staircase_arithmetic::symbolic::{Degrees, Symbolic};
use staircase_polynomials::{Polynomial, Power};

/// Monomial numbers with their coefficients.
pub(super) type Terms<D> = Vec<(u32, <D as Domain>::Value)>;

/// Words that a stored monomial or a term takes, apart from its powers or digits.
const OVERHEAD_WORDS: f64 = 4.0;

/// Factors of at least so many terms, in at most so many variables, are multiplied over Z.
const LONG: (usize, usize) = (16, 12);

pub(super) struct Algebra<D: Domain> {
    pub domain: D,
    pub table: MonomialTable,
    pub budget: Budget,
    /// For each monomial, its place in the sum that it was last added to.
    places: Vec<u32>,
    powers: Vec<Power>,
}

/// What the price of a product depends on.
struct Shape {
    terms: f64,
    bits: f64,
    /// The memory of the largest coefficient.
    words: f64,
    degree: f64,
    /// The most variables in one monomial.
    width: f64,
    /// The largest exponent of each variable.
    exponents: FxHashMap<u32, u32>,
}

impl<D: Domain> Algebra<D> {
    pub fn new(domain: D, budget: Budget) -> Self {
        let table = MonomialTable::default();
        Self { domain, table, budget, places: Vec::new(), powers: Vec::new() }
    }

    /// Adds a term in constant time. A monomial can be listed twice if another sum was added to
    /// in between; `collect` mends that.
    pub fn add(&mut self, sum: &mut Terms<D>, monomial: u32, value: D::Value) -> Result<(), Limit> {
        if self.places.len() <= monomial as usize {
            self.places.resize(self.table.monomials.len(), 0);
        }
        let place = &mut self.places[monomial as usize];
        match sum.get_mut(*place as usize) {
            Some((listed, total)) if *listed == monomial => {
                let bits = self.domain.bits(total);
                self.budget.spend(bits / 2048.0, 0.0)?;
                self.domain.add(total, value, &mut self.budget)?;
            }
            _ => {
                *place = sum.len() as u32;
                sum.push((monomial, value));
            }
        }
        Ok(())
    }

    /// The same sum with distinct monomials and non-zero coefficients.
    pub fn collect(&mut self, terms: Terms<D>) -> Result<Terms<D>, Limit> {
        let mut sum = Vec::with_capacity(terms.len());
        for (monomial, value) in terms {
            self.add(&mut sum, monomial, value)?;
        }
        Ok(self.without_zeros(sum))
    }

    pub fn without_zeros(&self, mut terms: Terms<D>) -> Terms<D> {
        terms.retain_mut(|(_, value)| {
            self.domain.settle(value);
            !self.domain.is_zero(value)
        });
        terms
    }

    pub fn scalar_product(&mut self, a: &D::Value, b: &D::Value) -> Result<D::Value, Limit> {
        let (left, right) = (self.domain.bits(a), self.domain.bits(b));
        if left + right > 2.0 * MAX_BITS as f64 {
            return Err(Limit::Constant);
        }
        self.budget.spend((left + right) / 4096.0, 0.0)?;
        self.domain.multiply(a, b, &mut self.budget)
    }

    /// The inverse of a non-zero value.
    pub fn scalar_inverse(&mut self, value: &D::Value) -> Result<D::Value, Limit> {
        self.domain.inverse(value, &mut self.budget)
    }

    pub fn variable(&mut self, variable: u32) -> Result<Terms<D>, Limit> {
        let monomial = self.table.number(&mut vec![Power { variable, exponent: 1 }], 0)?;
        Ok(vec![(monomial, self.domain.one())])
    }

    pub fn scalar_power(&mut self, base: &D::Value, exponent: u32) -> Result<D::Value, Limit> {
        self.price_constant(self.domain.bits(base) * f64::from(exponent))?;
        self.domain.power(base, exponent, &mut self.budget)
    }

    /// Pays for a constant that is computed, not written out.
    pub fn price_constant(&mut self, bits: f64) -> Result<(), Limit> {
        if bits > MAX_BITS as f64 {
            return Err(Limit::Constant);
        }
        self.budget.spend(product_steps(bits, bits), bits / 64.0)
    }

    /// Pays for a copy, as a short script can double its data with each line.
    pub fn price_copy(&mut self, terms: &Terms<D>) -> Result<(), Limit> {
        let words: f64 = terms.iter().map(|(_, value)| self.domain.words(value)).sum();
        let count = terms.len() as f64;
        self.budget.spend(count, (count + 8.0) * OVERHEAD_WORDS + words)
    }

    /// The vector with these entries.
    pub fn vector(&mut self, entries: Vec<Terms<D>>) -> Result<Terms<D>, Limit> {
        let mut vector = Vec::new();
        for (component, entry) in (0..).zip(entries) {
            for (monomial, value) in entry {
                let mut powers = self.table.monomials.powers(monomial).to_vec();
                vector.push((self.table.number(&mut powers, component)?, value));
            }
        }
        Ok(vector)
    }

    pub fn difference(&mut self, mut a: Terms<D>, mut b: Terms<D>) -> Result<Terms<D>, Limit> {
        b.iter_mut().for_each(|(_, value)| self.domain.negate(value));
        a.append(&mut b);
        self.collect(a)
    }

    pub fn product(&mut self, a: &Terms<D>, b: &Terms<D>) -> Result<Terms<D>, Limit> {
        let (left, right) = (self.shape(a), self.shape(b));
        let (pairs, width) = (left.terms * right.terms, left.width + right.width);
        let new = right.exponents.keys().filter(|v| !left.exponents.contains_key(v)).count();
        let variables = (left.exponents.len() + new) as f64;
        let terms = pairs.min(binomial(variables, left.degree + right.degree));
        let steps = pairs * (1.0 + width / 16.0 + product_steps(left.bits, right.bits));
        let words = terms * (OVERHEAD_WORDS + width + left.words + right.words);
        self.budget.spend(steps, words)?;
        self.multiply(a, b)
    }

    pub fn power(&mut self, base: Terms<D>, exponent: u32) -> Result<Terms<D>, Limit> {
        match (&base[..], exponent) {
            (_, 0) => Ok(vec![(self.table.number(&mut Vec::new(), 0)?, self.domain.one())]),
            (_, 1) | ([], _) => Ok(base),
            ([(monomial, value)], _) => {
                let mut powers = self.table.monomials.powers(*monomial).to_vec();
                for power in &mut powers {
                    power.exponent = checked_exponent(power.exponent, exponent)?;
                }
                Ok(vec![(self.table.number(&mut powers, 0)?, self.scalar_power(value, exponent)?)])
            }
            _ => {
                self.price_power(&base, exponent)?;
                (1..exponent).try_fold(base.clone(), |power, _| self.multiply(&power, &base))
            }
        }
    }

    pub fn finish(&mut self, terms: Terms<D>) -> Result<Polynomial, Limit> {
        let (monomials, values) = terms.into_iter().unzip();
        Ok(Polynomial { monomials, coefficients: self.domain.finish(values, &mut self.budget)? })
    }

    /// Pays for every step of the power at once, so that a refusal comes before any work.
    fn price_power(&mut self, base: &Terms<D>, exponent: u32) -> Result<(), Limit> {
        let shape = self.shape(base);
        checked_exponent(shape.exponents.values().copied().max().unwrap_or(0), exponent)?;
        let variables = shape.exponents.len() as f64;
        let growth = if self.domain.grows() { shape.bits + shape.terms.log2() } else { 0.0 };
        let mut terms = shape.terms;
        for k in (2..=exponent).map(f64::from) {
            let width = variables.min(k * shape.width);
            let step = 1.0 + width / 16.0 + product_steps(k * growth, shape.bits);
            let steps = terms * shape.terms * step;
            let in_box = shape.exponents.values().map(|&e| k * f64::from(e) + 1.0).product();
            let in_simplex = binomial(variables, k * shape.degree);
            terms = binomial(shape.terms - 1.0, k).min(in_simplex).min(in_box);
            self.budget.spend(steps, terms * (OVERHEAD_WORDS + width))?;
        }
        self.budget.spend(0.0, terms * shape.words.max(f64::from(exponent) * growth / 64.0))
    }

    /// A polynomial over Z, with a symbol for each of `variables`, to which its own are added.
    fn over_integers(&self, f: &Terms<D>, variables: &mut Vec<u32>) -> Option<Symbolic> {
        let term = |(monomial, value): &(u32, D::Value)| {
            (self.table.monomials.component(*monomial) == 0).then_some(())?;
            let mut degrees = Degrees::new();
            for power in self.table.monomials.powers(*monomial) {
                let symbol = variables.iter().position(|&known| known == power.variable);
                variables.extend(symbol.is_none().then_some(power.variable));
                let symbol =
                    Some(symbol.unwrap_or(variables.len() - 1)).filter(|&at| at < LONG.1)?;
                degrees.resize(degrees.len().max(symbol + 1), 0);
                degrees[symbol] = power.exponent;
            }
            Some((degrees, self.domain.whole(value)?))
        };
        f.iter().map(term).collect::<Option<Vec<_>>>().map(Symbolic::new)
    }

    fn multiply(&mut self, a: &Terms<D>, b: &Terms<D>) -> Result<Terms<D>, Limit> {
        let mut variables = Vec::new();
        if a.len().min(b.len()) >= LONG.0
            && let Some(a) = self.over_integers(a, &mut variables)
            && let Some(b) = self.over_integers(b, &mut variables)
        {
            let mut product = Vec::new();
            for (degrees, c) in (&a * &b).into_terms() {
                degrees.iter().try_for_each(|&exponent| checked_exponent(exponent, 1).map(drop))?;
                let powers = variables.iter().zip(degrees).filter(|power| power.1 > 0);
                self.powers.clear();
                self.powers
                    .extend(powers.map(|(&variable, exponent)| Power { variable, exponent }));
                let monomial = self.table.number(&mut self.powers, 0)?;
                product.extend(self.domain.of_whole(c).map(|value| (monomial, value)));
            }
            return Ok(self.without_zeros(product));
        }
        let mut product = Vec::new();
        for (left, x) in a {
            for (right, y) in b {
                let monomials = &self.table.monomials;
                self.powers.clear();
                self.powers.extend(monomials.powers(*left));
                self.powers.extend(monomials.powers(*right));
                let component = monomials.component(*left) + monomials.component(*right);
                let monomial = self.table.number(&mut self.powers, component)?;
                let value = self.domain.multiply(x, y, &mut self.budget)?;
                self.add(&mut product, monomial, value)?;
            }
        }
        Ok(self.without_zeros(product))
    }

    fn shape(&self, polynomial: &Terms<D>) -> Shape {
        let (terms, exponents) = (polynomial.len() as f64, FxHashMap::default());
        let mut shape = Shape { terms, bits: 0.0, words: 0.0, degree: 0.0, width: 0.0, exponents };
        for (monomial, value) in polynomial {
            let powers = self.table.monomials.powers(*monomial);
            shape.bits = shape.bits.max(self.domain.bits(value));
            shape.words = shape.words.max(self.domain.words(value));
            shape.degree = shape.degree.max(self.table.monomials.degree(*monomial) as f64);
            shape.width = shape.width.max(powers.len() as f64);
            for power in powers {
                let largest = shape.exponents.entry(power.variable).or_default();
                *largest = power.exponent.max(*largest);
            }
        }
        shape
    }
}

fn checked_exponent(a: u32, b: u32) -> Result<u32, Limit> {
    a.checked_mul(b).filter(|&product| product <= Power::MAX_EXPONENT).ok_or(Limit::Exponent)
}
