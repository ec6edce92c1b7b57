//! `sqrt(c)`. The roots of pairwise coprime integers that are no squares are independent, so they
//! can be further variables. A first reading finds the radicands, and a second knows those roots.

use super::algebra::Terms;
use super::domain::Domain;
use super::entry::{Claim, Entry, List};
use super::expression::Parser;
use super::lexer::{Lexer, Token};
use super::limits::{Limit, MAX_RADICAND_BITS, MAX_RADICANDS};
use super::refusal::{Parsed, refuse};
use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use staircase_polynomials::Power;

#[derive(Default)]
pub(super) struct SquareRoots {
    pub are_allowed: bool,
    /// The integers whose roots are the variables after the unknowns.
    pub radicands: Vec<BigUint>,
    /// Whether they are independent, as in the second reading.
    pub are_final: bool,
}

/// Whether a square root starts here. The lexer takes `sqrt(2)` for an indexed name.
pub(super) fn is_call(at: &Lexer) -> bool {
    let name = at.text();
    name.starts_with("sqrt(") || name == "sqrt" && at.peek().token == Token::Open
}

fn exact_root(n: &BigUint) -> Option<BigUint> {
    Some(n.sqrt()).filter(|root| root * root == *n)
}

/// Pairwise coprime integers that are no squares, such that each of `numbers` is a square times a
/// product of them.
pub(super) fn independent(mut numbers: Vec<BigUint>) -> Vec<BigUint> {
    let mut base: Vec<BigUint> = Vec::new();
    while let Some(n) = numbers.pop() {
        match base.iter().map(|b| b.gcd(&n)).enumerate().find(|(_, common)| !common.is_one()) {
            Some((at, common)) => {
                numbers.extend([base.swap_remove(at) / &common, n / &common, common])
            }
            None if n.is_one() => {}
            None => base.push(n),
        }
    }
    base.retain(|b| exact_root(b).is_none());
    base.sort();
    base
}

impl<D: Domain> Parser<'_, D> {
    /// Consumes `sqrt(`, unless those letters are variables.
    #[inline]
    pub fn open_root(&mut self) -> bool {
        let (at, variables) = (&self.lexer, self.variables);
        let is_root = at.token == Token::Name
            && is_call(at)
            && !variables.explain(at.text())
            && !self.definitions.contains_key(at.text());
        if is_root {
            self.lexer = at.from(at.start + "sqrt(".len() - 1).peek();
        }
        is_root
    }

    /// The positive root of `radicand`, which starts at `offset`.
    #[cold]
    pub fn square_root(&mut self, radicand: Terms<D>, offset: usize) -> Parsed<Terms<D>> {
        let located = |limit: Limit| limit.at(offset);
        let instead = "write a new variable r, and the equation r^2 = c";
        let value = match &radicand[..] {
            [] => return Ok(radicand),
            [(one, value)] if self.algebra.table.monomials.powers(*one).is_empty() => value,
            _ => return refuse(offset, format!("`sqrt` takes a rational number; {instead}")),
        };
        let Some((numerator, denominator)) = self.algebra.domain.rational(value) else {
            return refuse(offset, format!("`sqrt` is read only over the rationals; {instead}"));
        };
        if numerator.is_negative() {
            return refuse(offset, format!("`sqrt` takes a positive number; {instead}"));
        }
        if numerator.bits() + denominator.bits() > MAX_RADICAND_BITS {
            return Err(Limit::Radicands.at(offset));
        }
        let common = numerator.magnitude().gcd(&denominator);
        let (numerator, denominator) = (numerator.magnitude() / &common, denominator / &common);
        let mut rest = numerator * &denominator;
        self.algebra.price_constant(64.0 * rest.bits() as f64).map_err(located)?;
        let (mut factor, mut powers) = (BigUint::one(), Vec::new());
        let (roots, first) = (&mut self.roots, self.variables.names.len() as u32);
        for (variable, b) in (first..).zip(&roots.radicands).filter(|_| roots.are_final) {
            let mut count = 0;
            while (&rest % b).is_zero() {
                (rest, count) = (rest / b, count + 1);
            }
            factor *= b.pow(count / 2);
            powers.extend((count % 2 == 1).then_some(Power { variable, exponent: 1 }));
        }
        if let Some(root) = exact_root(&rest) {
            factor *= root;
        } else if !roots.are_allowed {
            let name = ('a'..='z').map(String::from).find(|name| !self.variables.declares(name));
            let name = name.unwrap_or("root".into());
            let cause = "only `solve` reads an irrational square root, in its file; here, write";
            return refuse(
                offset,
                format!("{cause} {name} and give --extension '{name}^2-{rest}'"),
            );
        } else {
            let known = roots.radicands.iter().position(|known| *known == rest);
            let number = known.unwrap_or(roots.radicands.len());
            if number >= MAX_RADICANDS || roots.are_final {
                return Err(Limit::Radicands.at(offset));
            }
            roots.radicands.extend(known.is_none().then_some(rest));
            powers.push(Power { variable: first + number as u32, exponent: 1 });
        }
        self.root_term(powers, &factor, &denominator).map_err(located)
    }

    fn natural(&mut self, n: &BigUint) -> Result<D::Value, Limit> {
        self.algebra.domain.integer(n.to_string().as_bytes())
    }

    fn root_term(
        &mut self,
        mut powers: Vec<Power>,
        numerator: &BigUint,
        denominator: &BigUint,
    ) -> Result<Terms<D>, Limit> {
        let (above, below) = (self.natural(numerator)?, self.natural(denominator)?);
        let below = self.algebra.scalar_inverse(&below)?;
        let value = self.algebra.scalar_product(&above, &below)?;
        Ok(vec![(self.algebra.table.number(&mut powers, 0)?, value)])
    }

    /// The same sum, in which no root has an exponent above 1. It must hold no reciprocal.
    pub fn without_squared_roots(&mut self, mut terms: Terms<D>) -> Result<Terms<D>, Limit> {
        if self.roots.radicands.is_empty() {
            return Ok(terms);
        }
        let first = self.variables.names.len();
        for (monomial, value) in &mut terms {
            let monomials = &self.algebra.table.monomials;
            let (mut powers, component) =
                (monomials.powers(*monomial).to_vec(), monomials.component(*monomial));
            for power in
                powers.iter_mut().filter(|p| p.variable as usize >= first && p.exponent > 1)
            {
                let radicand = self.roots.radicands[power.variable as usize - first].clone();
                let square = self.natural(&radicand)?;
                let factor = self.algebra.scalar_power(&square, power.exponent / 2)?;
                *value = self.algebra.scalar_product(value, &factor)?;
                power.exponent %= 2;
            }
            powers.retain(|power| power.exponent > 0);
            *monomial = self.algebra.table.number(&mut powers, component)?;
        }
        self.algebra.collect(terms)
    }

    /// Adds r^2 = c for each root that occurs in `list`.
    pub fn define_roots(&mut self, list: &mut List) -> Parsed<()> {
        if self.roots.radicands.is_empty() {
            return Ok(());
        }
        let (first, start) = (self.variables.names.len() as u32, self.lexer.previous_end);
        let all = list.polynomials.iter().chain(list.conditions.iter().map(|pair| &pair.0));
        let monomials = &self.algebra.table.monomials;
        let powers = all.flat_map(|f| &f.monomials).flat_map(|&m| monomials.powers(m));
        let used: std::collections::BTreeSet<u32> =
            powers.map(|power| power.variable).filter(|&variable| variable >= first).collect();
        let one = BigUint::one();
        for variable in used {
            let radicand = self.roots.radicands[(variable - first) as usize].clone();
            let square = self.root_term(vec![Power { variable, exponent: 2 }], &one, &one);
            let sides = square.and_then(|a| Ok((a, self.root_term(Vec::new(), &radicand, &one)?)));
            let terms = sides.and_then(|(a, b)| self.algebra.difference(a, b));
            let terms = terms.map_err(|limit| limit.at(start))?;
            self.append(Entry { terms, claim: Claim::Equation, start }, list)?;
        }
        Ok(())
    }
}
