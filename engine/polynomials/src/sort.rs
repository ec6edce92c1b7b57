//! Comparison of monomials by the rows of an order, which also serves local orders.

use super::{Coefficients, Polynomial, Power, Ring, System};

fn permuted<T: Default>(items: &mut [T], sequence: &[usize]) -> Vec<T> {
    sequence.iter().map(|&at| std::mem::take(&mut items[at])).collect()
}

/// Monomials compare as their keys do.
pub type SortKey = (i64, Vec<i128>, i64);

impl Ring {
    /// Gives the key of some powers in a component.
    #[doc(hidden)]
    pub fn sort_key(&self) -> impl Fn(&[Power], u32) -> SortKey + use<> {
        let (rows, order) = (self.order.rows(self.variables.len()), self.module_order);
        move |powers, component| {
            let weigh = |row: &Vec<i64>| {
                let weights = powers.iter().map(|p| (row[p.variable as usize], p.exponent));
                weights.map(|(weight, e)| i128::from(weight) * i128::from(e)).sum::<i128>()
            };
            let component = if order.is_last_largest() { 1 } else { -1 } * i64::from(component);
            let first = if order.is_position_first() { component } else { 0 };
            (first, rows.iter().map(weigh).collect(), component)
        }
    }
}

impl System {
    /// The position of each monomial, from the smallest up.
    pub fn positions(&self) -> Vec<usize> {
        let key = self.ring.sort_key();
        let key = |&m: &u32| key(self.monomials.powers(m), self.monomials.component(m));
        let mut increasing: Vec<u32> = (0..self.monomials.len() as u32).collect();
        increasing.sort_by_cached_key(key);
        let mut positions = vec![0; increasing.len()];
        increasing.iter().enumerate().for_each(|(position, &m)| positions[m as usize] = position);
        positions
    }

    /// With the terms of each polynomial decreasing.
    pub fn sorted(mut self) -> Self {
        let positions = self.positions();
        for Polynomial { monomials, coefficients } in &mut self.polynomials {
            let mut sequence: Vec<usize> = (0..monomials.len()).collect();
            sequence.sort_by_key(|&term| std::cmp::Reverse(positions[monomials[term] as usize]));
            *monomials = permuted(monomials, &sequence);
            match coefficients {
                Coefficients::Modular(values) => *values = permuted(values, &sequence),
                Coefficients::Finite(codes) => *codes = permuted(codes, &sequence),
                Coefficients::Symbolic(all) => *all = permuted(all, &sequence),
                Coefficients::Rational { numerators, .. } => {
                    *numerators = permuted(numerators, &sequence);
                }
            }
        }
        self
    }
}
