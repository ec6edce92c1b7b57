//! Unknowns in denominators. While an entry is read, the reciprocal of each denominator is one more
//! variable, so all arithmetic is on polynomials. Those variables are cleared when it is whole.

use super::algebra::Terms;
use super::dialect::Dialect;
use super::domain::Domain;
use super::expression::{Parser, Product};
use super::factor::ZERO_DENOMINATOR;
use super::lexer::Token;
use super::limits::Limit;
use super::refusal::{Parsed, refuse};
use rustc_hash::FxHashMap;
use staircase_polynomials::Power;
use std::collections::BTreeMap;

/// The first of the further variables. The unknowns and the square roots have lower numbers.
const FIRST: u32 = 1 << 20;
const ELSEWHERE: &str = "only the file of `gb`, `eliminate` or `solve` may hold fractions; multiply \
                         by the denominator, or use the basis that `staircase gb` prints";

/// What one of the further variables stands for.
enum Auxiliary<D: Domain> {
    Reciprocal {
        /// It may hold earlier reciprocals.
        denominator: Terms<D>,
        /// The denominator with those cleared, unless no unknown is left in it.
        condition: Option<Terms<D>>,
        is_constant: bool,
    },
    /// The reciprocals that were written in one expression. It is a term of that expression, so
    /// that they count wherever the expression does, even if they cancel.
    Written(Vec<u32>),
}

pub(super) struct Fractions<D: Domain> {
    pub are_allowed: bool,
    /// See `ReadOptions::laurent`.
    pub are_laurent: bool,
    auxiliaries: Vec<Auxiliary<D>>,
    /// The reciprocals, by the sorted monomials of their denominators.
    by_support: FxHashMap<Vec<u32>, Vec<u32>>,
    /// Those of the expression that is being read.
    pub written: Vec<u32>,
}

impl<D: Domain> Default for Fractions<D> {
    fn default() -> Self {
        let (auxiliaries, by_support, written) = Default::default();
        Self { are_allowed: false, are_laurent: false, auxiliaries, by_support, written }
    }
}

impl<D: Domain> Fractions<D> {
    fn get(&self, variable: u32) -> Option<&Auxiliary<D>> {
        self.auxiliaries.get(variable.checked_sub(FIRST)? as usize)
    }

    fn push(&mut self, auxiliary: Auxiliary<D>) -> u32 {
        self.auxiliaries.push(auxiliary);
        FIRST + self.auxiliaries.len() as u32 - 1
    }

    /// What must not vanish for this reciprocal to exist.
    pub fn condition(&self, variable: u32) -> Option<&Terms<D>> {
        match self.get(variable)? {
            Auxiliary::Reciprocal { condition, .. } => condition.as_ref(),
            Auxiliary::Written(_) => None,
        }
    }

    fn denominator(&self, variable: u32) -> Terms<D> {
        match self.get(variable) {
            Some(Auxiliary::Reciprocal { denominator, .. }) => denominator.clone(),
            _ => Vec::new(),
        }
    }
}

impl<D: Domain> Parser<'_, D> {
    /// The degree of a monomial in the unknowns, and in the reciprocals that depend on them.
    pub fn degree(&self, monomial: u32) -> u64 {
        let varies = |power: &&Power| match self.fractions.get(power.variable) {
            Some(Auxiliary::Reciprocal { is_constant, .. }) => !is_constant,
            Some(Auxiliary::Written(_)) => true,
            None => (power.variable as usize) < self.variables.names.len(),
        };
        let powers = self.algebra.table.monomials.powers(monomial).iter();
        powers.filter(varies).map(|power| u64::from(power.exponent)).sum()
    }

    fn is_constant(&self, terms: &Terms<D>) -> bool {
        terms.iter().all(|term| self.degree(term.0) == 0)
    }

    /// Puts in `product` a power of `base`, which is no element of the field, and which follows a
    /// `/` or has a `minus` in its exponent.
    #[cold]
    pub fn fraction_factor(
        &mut self,
        product: &mut Product<D>,
        base: Terms<D>,
        (exponent, minus): (u32, Option<usize>),
        offset: usize,
    ) -> Parsed<()> {
        if !self.is_constant(&base) {
            self.require_fractions(product.dividing, minus, offset)?;
        }
        let located = |limit: Limit| limit.at(offset);
        let mut powers = Vec::new();
        let mut scalar = self.algebra.domain.one();
        let monomials = &self.algebra.table.monomials;
        match &base[..] {
            // Sharing the reciprocals of single variables keeps the degrees low.
            [(monomial, value)]
                if monomials.powers(*monomial).iter().all(|p| p.variable < FIRST) =>
            {
                for Power { variable, exponent } in monomials.powers(*monomial).to_vec() {
                    let single = self.algebra.variable(variable).map_err(located)?;
                    powers.push(Power { variable: self.reciprocal(single, offset)?, exponent });
                }
                scalar = self.algebra.scalar_inverse(value).map_err(located)?;
            }
            _ if self.fractions.are_laurent => {
                return refuse(offset, "only a monomial can be a denominator here");
            }
            _ => {
                powers.push(Power { variable: self.reciprocal(base.clone(), offset)?, exponent: 1 })
            }
        }
        let factor = match product.dividing && minus.is_some() {
            true => base,
            false => vec![(self.algebra.table.number(&mut powers, 0).map_err(located)?, scalar)],
        };
        let power = self.algebra.power(factor, exponent).map_err(located)?;
        self.join(product, power, offset)
    }

    fn require_fractions(&self, dividing: bool, minus: Option<usize>, offset: usize) -> Parsed<()> {
        let (offset, what) = match minus {
            Some(minus) => (minus, "a negative exponent is not allowed in a polynomial"),
            None => (offset, "cannot divide by a variable here"),
        };
        let lexer = &self.lexer;
        if lexer.dialect == Dialect::Singular {
            let cause = "Singular has no fractions of polynomials, and drops the remainder";
            refuse(offset, format!("{what}: {cause}"))
        } else if !self.fractions.are_allowed {
            refuse(offset, format!("{what}: {ELSEWHERE}"))
        } else if dividing && matches!(lexer.token, Token::Name | Token::Open) && !lexer.starts_line
        {
            let cause = "ambiguous: this factor could be part of the denominator; write `*`, or \
                         put the whole denominator in parentheses";
            refuse(lexer.start, cause)
        } else {
            Ok(())
        }
    }

    /// The variable for 1/`denominator`, which is noted as written.
    fn reciprocal(&mut self, denominator: Terms<D>, offset: usize) -> Parsed<u32> {
        let located = |limit: Limit| limit.at(offset);
        let mut support: Vec<u32> = denominator.iter().map(|term| term.0).collect();
        support.sort_unstable();
        let mut found = None;
        for known in self.fractions.by_support.get(&support).into_iter().flatten() {
            self.algebra.price_copy(&denominator).map_err(located)?;
            let (old, new) = (self.fractions.denominator(*known), denominator.clone());
            if self.algebra.difference(old, new).map_err(located)?.is_empty() {
                found = Some(*known);
                break;
            }
        }
        let variable = match found {
            Some(known) => known,
            None => {
                let cleared = self.cleared(denominator.clone(), false).map_err(located)?;
                if cleared.is_empty() {
                    return refuse(offset, ZERO_DENOMINATOR);
                }
                let is_constant = self.is_constant(&denominator);
                let condition = (!self.is_constant(&cleared)).then_some(cleared);
                let new = Auxiliary::Reciprocal { denominator, condition, is_constant };
                let variable = self.fractions.push(new);
                self.fractions.by_support.entry(support).or_default().push(variable);
                variable
            }
        };
        if self.fractions.condition(variable).is_some() {
            self.fractions.written.push(variable);
        }
        Ok(variable)
    }

    /// Adds to a whole expression the term that records its denominators.
    #[cold]
    pub fn record_denominators(&mut self, terms: &mut Terms<D>) -> Result<(), Limit> {
        let mut written = std::mem::take(&mut self.fractions.written);
        written.sort_unstable();
        written.dedup();
        self.algebra.budget.spend(written.len() as f64, written.len() as f64)?;
        let record = self.fractions.push(Auxiliary::Written(written));
        self.algebra.variable(record).map(|term| terms.extend(term))
    }

    /// Takes those terms out again, and gives the reciprocals that they record.
    pub fn take_denominators(&self, terms: &mut Terms<D>) -> Vec<u32> {
        let mut all = Vec::new();
        if !self.fractions.auxiliaries.is_empty() {
            terms.retain(|&(monomial, _)| {
                let first = self.algebra.table.monomials.powers(monomial).first();
                let meaning = first.and_then(|power| self.fractions.get(power.variable));
                let Some(Auxiliary::Written(reciprocals)) = meaning else { return true };
                all.extend(reciprocals);
                false
            });
        }
        all
    }

    /// `terms` times the least powers of the denominators that make it a polynomial. If it
    /// `keeps_sign`, they are even powers.
    pub fn cleared(&mut self, mut terms: Terms<D>, keeps_sign: bool) -> Result<Terms<D>, Limit> {
        // A denominator holds only earlier reciprocals, so the last one goes first.
        while let Some(variable) = self.last_reciprocal(&terms) {
            self.algebra.price_copy(&terms)?;
            let mut by_exponent = BTreeMap::<u32, Terms<D>>::new();
            for (monomial, value) in terms {
                let monomials = &self.algebra.table.monomials;
                let (mut powers, component) =
                    (monomials.powers(monomial).to_vec(), monomials.component(monomial));
                let taken = powers.pop_if(|power| power.variable == variable);
                let rest = self.algebra.table.number(&mut powers, component)?;
                by_exponent.entry(taken.map_or(0, |p| p.exponent)).or_default().push((rest, value));
            }
            let top = by_exponent.last_key_value().map_or(0, |entry| *entry.0);
            by_exponent.entry(top + top % 2 * u32::from(keeps_sign)).or_default();
            let (mut sum, mut reached) = (Vec::new(), 0);
            for (exponent, part) in by_exponent {
                if !sum.is_empty() {
                    let denominator = self.fractions.denominator(variable);
                    let factor = self.algebra.power(denominator, exponent - reached)?;
                    sum = self.algebra.product(&sum, &factor)?;
                }
                sum.extend(part);
                (sum, reached) = (self.algebra.collect(sum)?, exponent);
            }
            terms = sum;
        }
        self.without_squared_roots(terms)
    }

    /// The monomial by which `cleared` multiplies a Laurent polynomial.
    pub fn laurent_denominator(&mut self, terms: &Terms<D>) -> Result<Terms<D>, Limit> {
        let (monomials, mut highest) = (&self.algebra.table.monomials, BTreeMap::new());
        for power in terms.iter().flat_map(|term| monomials.powers(term.0)) {
            for (single, _) in self.fractions.denominator(power.variable) {
                for own in monomials.powers(single) {
                    let known = highest.entry(own.variable).or_insert(0);
                    *known = power.exponent.max(*known);
                }
            }
        }
        let power = |(variable, exponent)| Power { variable, exponent };
        let monomial = self
            .algebra
            .table
            .number(&mut highest.into_iter().map(power).collect::<Vec<_>>(), 0)?;
        Ok(vec![(monomial, self.algebra.domain.one())])
    }

    fn last_reciprocal(&self, terms: &Terms<D>) -> Option<u32> {
        self.fractions.auxiliaries.first()?;
        let lasts = terms.iter().filter_map(|t| self.algebra.table.monomials.powers(t.0).last());
        lasts.map(|power| power.variable).max().filter(|&variable| variable >= FIRST)
    }
}
