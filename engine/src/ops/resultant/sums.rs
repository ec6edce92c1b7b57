//! Many polynomials at one point, with each monomial computed once.

use crate::kernel::Field;
use crate::poly::Power;
use crate::wire::wire;
use rustc_hash::FxHashMap;

/// Registers hold 1, then the variables, then the product of each step.
pub(super) struct Sums {
    pub variables: usize,
    steps: Vec<(u32, u32)>,
    /// The register of each term.
    terms: Vec<u32>,
    /// Where each polynomial's terms end.
    ends: Vec<usize>,
}

wire!(struct Sums { variables, steps, terms, ends } if |sums| {
    let known = |register: u32, steps: usize| register as usize <= sums.variables + steps;
    sums.variables <= 1 << 20
        && sums.steps.iter().enumerate().all(|(done, &(a, b))| known(a.max(b), done))
        && sums.terms.iter().all(|&register| known(register, sums.steps.len()))
        && sums.ends.is_sorted()
        && sums.ends.last().unwrap_or(&0) == &sums.terms.len()
});

pub(super) struct Builder {
    pub sums: Sums,
    products: FxHashMap<(u32, u32), u32>,
    powers: FxHashMap<Power, u32>,
}

impl Builder {
    pub fn new(variables: usize) -> Self {
        let (steps, terms, ends, products, powers) = Default::default();
        Self { sums: Sums { variables, steps, terms, ends }, products, powers }
    }

    fn product(&mut self, a: u32, b: u32) -> u32 {
        if a == 0 {
            return b;
        }
        *self.products.entry((a, b)).or_insert_with(|| {
            self.sums.steps.push((a, b));
            (self.sums.variables + self.sums.steps.len()) as u32
        })
    }

    fn power(&mut self, power: Power) -> u32 {
        if power.exponent == 1 {
            return 1 + power.variable;
        } else if let Some(&register) = self.powers.get(&power) {
            return register;
        }
        let halves = [power.exponent / 2, power.exponent.div_ceil(2)];
        let [a, b] = halves.map(|exponent| self.power(Power { exponent, ..power }));
        let register = self.product(a, b);
        self.powers.insert(power, register);
        register
    }

    pub fn add_term(&mut self, powers: &[Power]) {
        let register = powers.iter().fold(0, |before, &power| {
            let factor = self.power(power);
            self.product(before, factor)
        });
        self.sums.terms.push(register);
    }

    pub fn end_polynomial(&mut self) {
        self.sums.ends.push(self.sums.terms.len());
    }
}

impl Sums {
    pub fn terms(&self) -> usize {
        self.terms.len()
    }

    pub fn polynomials(&self) -> usize {
        self.ends.len()
    }

    /// The values that an evaluation holds.
    pub fn size(&self) -> usize {
        self.variables + self.steps.len() + self.terms.len() + self.ends.len()
    }

    /// About the nanoseconds of an evaluation.
    pub fn cost(&self) -> f64 {
        (3 * self.terms.len() + 8 * (self.steps.len() + self.ends.len() + self.variables)) as f64
    }

    pub fn evaluate<F: Field>(
        &self,
        field: &F,
        point: &[F::Value],
        coefficients: &[F::Value],
        registers: &mut Vec<F::Value>,
        values: &mut [F::Value],
    ) {
        let first_product = 1 + self.variables;
        registers.resize(registers.len().max(first_product + self.steps.len()), field.one());
        registers[1..first_product].copy_from_slice(point);
        for (target, &(a, b)) in (first_product..).zip(&self.steps) {
            registers[target] = field.mul(registers[a as usize], registers[b as usize]);
        }
        let mut start = 0;
        for (value, &end) in values.iter_mut().zip(&self.ends) {
            *value = field.dot_at(&coefficients[start..], registers, &self.terms[start..end]);
            start = end;
        }
    }
}
