//! The oracle: Buchberger's algorithm as the textbook has it, sharing no code with the engine.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use std::collections::BTreeMap;

pub type Exponents = Vec<u32>;
/// Terms by their weights under the order, so the last is the leading one.
pub type Poly = BTreeMap<Vec<i64>, (Exponents, BigInt)>;

pub struct Oracle {
    pub characteristic: u64,
    /// The rows of weights that define the order.
    pub order: Vec<Vec<i64>>,
}

fn lead(f: &Poly) -> &(Exponents, BigInt) {
    f.values().next_back().unwrap()
}

fn divides(a: &[u32], b: &[u32]) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b)
}

fn lcm(f: &Poly, g: &Poly) -> Exponents {
    lead(f).0.iter().zip(&lead(g).0).map(|(a, b)| *a.max(b)).collect()
}

impl Oracle {
    fn key(&self, exponents: &[u32]) -> Vec<i64> {
        let weigh =
            |row: &Vec<i64>| row.iter().zip(exponents).map(|(w, &e)| w * i64::from(e)).sum();
        self.order.iter().map(weigh).collect()
    }

    pub fn add_term(&self, f: &mut Poly, exponents: Exponents, coefficient: BigInt) {
        let key = self.key(&exponents);
        let mut sum = f.remove(&key).map_or(BigInt::zero(), |term| term.1) + coefficient;
        if self.characteristic != 0 {
            sum = sum.mod_floor(&self.characteristic.into());
        }
        if !sum.is_zero() {
            f.insert(key, (exponents, sum));
        }
    }

    /// Adds the multiple of `g` that leads at `monomial`, times `factor`.
    fn add_multiple(&self, f: &mut Poly, factor: &BigInt, monomial: &[u32], g: &Poly) {
        for (exponents, coefficient) in g.values() {
            let shifted = (0..monomial.len()).map(|v| exponents[v] + monomial[v] - lead(g).0[v]);
            self.add_term(f, shifted.collect(), factor * coefficient);
        }
    }

    /// Monic modulo a prime, and primitive with a positive lead over the integers.
    fn normalise(&self, mut f: Poly) -> Poly {
        let Some((_, leading)) = f.values().next_back().cloned() else { return f };
        if self.characteristic == 0 {
            let content =
                f.values().fold(BigInt::zero(), |gcd, term| gcd.gcd(&term.1)) * leading.signum();
            f.values_mut().for_each(|term| term.1 /= &content);
        } else {
            let p = BigInt::from(self.characteristic);
            let inverse = leading.modinv(&p).unwrap();
            f.values_mut().for_each(|term| term.1 = &term.1 * &inverse % &p);
        }
        f
    }

    fn reduce(&self, mut f: Poly, basis: &[Poly], fuel: &mut usize) -> Option<Poly> {
        loop {
            let mut terms = f.values().rev();
            let reducer = |term: &(Exponents, BigInt)| {
                Some((term.clone(), basis.iter().find(|g| divides(&lead(g).0, &term.0))?))
            };
            let Some(((monomial, coefficient), g)) = terms.find_map(reducer) else {
                return Some(self.normalise(f));
            };
            *fuel = fuel.checked_sub(f.len() * (1 + coefficient.bits() as usize / 128).pow(2))?;
            f.values_mut().for_each(|term| term.1 *= &lead(g).1);
            self.add_multiple(&mut f, &-coefficient, &monomial, g);
        }
    }

    /// The reduced basis, by increasing lead. `None` if it takes more than `fuel` steps.
    pub fn basis(&self, inputs: &[Poly], mut fuel: usize) -> Option<Vec<Poly>> {
        let inputs = inputs.iter().filter(|f| !f.is_empty());
        let mut basis: Vec<Poly> = inputs.map(|f| self.normalise(f.clone())).collect();
        let mut pairs: Vec<_> =
            (0..basis.len()).flat_map(|j| (0..j).map(move |i| (i, j))).collect();
        while !pairs.is_empty() {
            pairs.sort_by_cached_key(|&(i, j)| {
                std::cmp::Reverse(self.key(&lcm(&basis[i], &basis[j])))
            });
            fuel = fuel.checked_sub(pairs.len())?;
            let (i, j) = pairs.pop()?;
            let (f, g, mut s) = (&basis[i], &basis[j], Poly::new());
            self.add_multiple(&mut s, &lead(g).1, &lcm(f, g), f);
            self.add_multiple(&mut s, &-&lead(f).1, &lcm(f, g), g);
            let remainder = self.reduce(s, &basis, &mut fuel)?;
            if !remainder.is_empty() {
                pairs.extend((0..basis.len()).map(|i| (i, basis.len())));
                basis.push(remainder);
            }
        }
        basis.sort_by_key(|f| self.key(&lead(f).0));
        let mut reduced: Vec<Poly> = Vec::new();
        for f in basis {
            if !reduced.iter().any(|g| divides(&lead(g).0, &lead(&f).0)) {
                reduced.push(self.reduce(f, &reduced, &mut fuel)?);
            }
        }
        Some(reduced)
    }

    /// The text form of the polynomials, made monic.
    pub fn text(&self, polynomials: &[Poly]) -> String {
        let term = |(exponents, coefficient): &(Exponents, BigInt), leading: &BigInt| {
            let common = coefficient.gcd(leading);
            let (top, bottom) = (coefficient.abs() / &common, leading / common);
            let power =
                |(v, &e): (usize, &u32)| if e == 1 { format!("x{v}") } else { format!("x{v}^{e}") };
            let mut factors: Vec<_> =
                exponents.iter().enumerate().filter(|(_, e)| **e > 0).map(power).collect();
            if !bottom.is_one() {
                factors.insert(0, format!("{top}/{bottom}"));
            } else if !top.is_one() || factors.is_empty() {
                factors.insert(0, top.to_string());
            }
            format!("{}{}", if coefficient.is_negative() { "-" } else { "+" }, factors.join("*"))
        };
        let line = |f: &Poly| {
            let f = self.normalise(f.clone());
            f.values().rev().map(|t| term(t, &lead(&f).1)).collect::<String>()[1..].to_string()
        };
        let lines: Vec<String> = polynomials.iter().filter(|f| !f.is_empty()).map(line).collect();
        let names: Vec<String> = (0..self.order[0].len()).map(|v| format!("x{v}")).collect();
        let body = if lines.is_empty() { "0".into() } else { lines.join(",\n") };
        format!("{}\n{}\n{body}\n", names.join(","), self.characteristic)
    }
}
