//! Comparison of monomials by keys, which also serves local orders.

use super::{Coefficients, Order, Polynomial, Power, Ring, System};

fn permuted<T: Default>(items: &mut [T], sequence: &[usize]) -> Vec<T> {
    sequence.iter().map(|&at| std::mem::take(&mut items[at])).collect()
}

/// Monomials compare as their keys do.
pub type SortKey = Vec<i64>;

/// The sum of the weights of `powers`, as its high and low half.
fn weighed(powers: &[Power], weight: impl Fn(usize) -> i64) -> [i64; 2] {
    let sum: i128 = powers
        .iter()
        .map(|p| i128::from(weight(p.variable as usize) * i64::from(p.exponent)))
        .sum();
    [(sum >> 32) as i64, i64::from(sum as u32)]
}

impl Ring {
    /// The key of some powers in a component. Its length follows theirs, and not the ring's.
    #[doc(hidden)]
    pub fn sort_key(&self, powers: &[Power], component: u32) -> SortKey {
        let component =
            if self.module_order.is_last_largest() { 1 } else { -1 } * i64::from(component);
        let mut key = Vec::with_capacity(powers.len() + 5);
        key.extend(self.module_order.is_position_first().then_some(component));
        let degree =
            |powers: &[Power]| powers.iter().map(|power| i64::from(power.exponent)).sum::<i64>();
        // An earlier variable is larger, whatever the exponents.
        let entry = |power: &Power, sign: i64| {
            sign * i64::from(power.exponent) - (i64::from(power.variable) << 33)
        };
        let lex = || powers.iter().map(|power| entry(power, 1)).chain([-i64::MAX]);
        let reverse = |key: &mut SortKey, powers: &[Power]| {
            key.extend(powers.iter().rev().map(|power| entry(power, -1)))
        };
        match &self.order {
            Order::Lex => key.extend(lex()),
            Order::LocalLex => key.extend(lex().map(|entry| -entry)),
            Order::Grlex => key.extend([degree(powers)].into_iter().chain(lex())),
            Order::LocalGrlex => key.extend([-degree(powers)].into_iter().chain(lex())),
            Order::Matrix(rows) => {
                key.extend(rows.iter().flat_map(|row| weighed(powers, |at| row[at])))
            }
            Order::Block(sizes) => {
                let (mut rest, mut end) = (powers, 0);
                for size in sizes {
                    end += size;
                    let own = rest
                        .split_off(..rest.partition_point(|p| (p.variable as usize) < end))
                        .unwrap_or_default();
                    key.push(degree(own));
                    reverse(&mut key, own);
                }
            }
            graded => {
                match graded {
                    Order::Weights(weights) => key.extend(
                        weighed(powers, |at| weights[at].into())
                            .into_iter()
                            .chain([degree(powers)]),
                    ),
                    Order::LocalWeights(weights) => {
                        key.extend(weighed(powers, |at| -i64::from(weights[at])))
                    }
                    Order::LocalGrevlex => key.push(-degree(powers)),
                    _ => key.push(degree(powers)),
                }
                reverse(&mut key, powers);
            }
        }
        key.push(component);
        key
    }
}

impl System {
    /// The position of each monomial, from the smallest up.
    pub fn positions(&self) -> Vec<usize> {
        let key =
            |&m: &u32| self.ring.sort_key(self.monomials.powers(m), self.monomials.component(m));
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_compare_as_the_rows_of_the_order_do() {
        let monomials = Vec::from_iter((0..81).map(|at| [at % 3, at / 3 % 3, at / 9 % 3, at / 27]));
        let orders = "grevlex grlex lex weights:2,0,1,3 block:1,3 block:2,2 ds Ds ls ws:2,1,1,3 \
                      matrix:1,0,-1,0;0,-1,0,0;0,0,0,2;1,0,0,0";
        for order in orders.split_whitespace().map(|name| name.parse::<Order>().unwrap()) {
            let (rows, (variables, field, module_order)) = (order.rows(4), Default::default());
            let ring = Ring { variables, field, order, module_order };
            let (mut by_rows, mut by_keys) = (monomials.clone(), monomials.clone());
            by_rows.sort_by_key(|m| {
                Vec::from_iter(
                    rows.iter()
                        .map(|row| row.iter().zip(m).map(|(w, &e)| w * i64::from(e)).sum::<i64>()),
                )
            });
            by_keys.sort_by_key(|m| ring.sort_key(&Power::all(m), 0));
            assert_eq!(by_rows, by_keys, "{}", ring.order);
        }
    }
}
