//! The result in the variables of the black box, before its check.

use super::assemble::Terms;
use crate::interpolate::Scheme;
use num_bigint::{BigInt, BigUint};
use staircase_arithmetic::decimal::{Reducer, Spelled};
use staircase_arithmetic::kernel::WordField;
use staircase_runtime::wire::Shared;
use staircase_runtime::{Context, parallel};

pub(super) struct Candidate {
    pub scheme: Shared<Scheme>,
    pub lifted: Lifted,
    pub proved: bool,
}

pub(super) enum Lifted {
    /// One for each output of the scheme.
    Integers(Vec<BigInt>),
    /// Those that are not zero, over the denominator, as workers printed them.
    Digits(Terms, Vec<Spelled>),
}

impl Candidate {
    /// A proof needs none, unless workers had a part in it.
    pub fn needs_check(&self, context: &Context) -> bool {
        !self.proved || context.is_clustered()
    }

    /// The integers in `field`. `None` if digits cannot tell, as its prime divides a denominator.
    pub fn residues<F: WordField>(
        &self,
        field: &F,
        denominator: &BigUint,
    ) -> Option<Vec<F::Value>> {
        let (terms, digits) = match &self.lifted {
            Lifted::Integers(integers) => return Some(field.reduce_all(integers)),
            Lifted::Digits(terms, digits) => (terms, digits),
        };
        let reducer = Reducer::new(field.clone());
        let parts = parallel::map(digits, |part| reducer.spelled(part));
        let fractions = parts.into_iter().collect::<Option<Vec<_>>>()?.concat();
        let mut all = vec![F::Value::default(); self.scheme.outputs()];
        terms.positions.iter().zip(fractions).for_each(|(&position, own)| all[position] = own);
        field.scale(&mut all, field.reduce_all(&[denominator.clone().into()])[0]);
        Some(all)
    }
}
