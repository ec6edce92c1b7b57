//! The monomials of some polynomials, with one product for each.

use rustc_hash::FxHashMap;
use staircase_polynomials::Power;

pub struct Term {
    pub powers: Vec<Power>,
    pub register: usize,
}

/// The registers hold 1, then the variables, and then the product of each step.
pub struct Program {
    pub width: usize,
    pub steps: Vec<[usize; 2]>,
    pub polynomials: Vec<Vec<Term>>,
}

impl Program {
    pub fn new(width: usize, supports: impl IntoIterator<Item = Vec<Vec<Power>>>) -> Self {
        let (mut program, mut known) =
            (Self { width, steps: Vec::new(), polynomials: Vec::new() }, FxHashMap::default());
        for support in supports {
            let term = |powers: Vec<Power>| Term {
                register: program.register(&powers, &mut known),
                powers,
            };
            let terms = support.into_iter().map(term).collect();
            program.polynomials.push(terms);
        }
        program
    }

    fn register(&mut self, powers: &[Power], known: &mut FxHashMap<Vec<Power>, usize>) -> usize {
        if let Some(&register) = known.get(powers) {
            return register;
        }
        let factors = match *powers {
            [] => return 0,
            [Power { variable, exponent: 1 }] => return 1 + variable as usize,
            [own] => [own.exponent / 2, own.exponent.div_ceil(2)]
                .map(|exponent| self.register(&[Power { exponent, ..own }], known)),
            [.., last] if !known.contains_key(&powers[1..]) => {
                [self.register(&powers[..powers.len() - 1], known), self.register(&[last], known)]
            }
            _ => [self.register(&powers[..1], known), self.register(&powers[1..], known)],
        };
        self.steps.push(factors);
        known.insert(powers.to_vec(), self.width + self.steps.len());
        self.width + self.steps.len()
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.polynomials.iter().flatten()
    }
}
