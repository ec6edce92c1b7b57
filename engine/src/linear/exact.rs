//! Reduction over the rationals, with no primes and no random choices.

use super::matrix::{Column, Matrix, Row, Source};
use crate::field::integer::{bytes_of, gcd};
use crate::task::{Needs, Verdict, Work};
use crate::wire::{Shared, wire};
use crate::{Context, Result};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

/// A matrix with integer coefficients.
pub(crate) struct ExactMatrix {
    pub matrix: Arc<Matrix>,
    /// An integer multiple of each element: the tail, and then the leading coefficient.
    pub elements: Shared<Vec<Vec<BigInt>>>,
}

/// Says whether some sources reduce to zero.
pub(crate) struct ExactShare {
    pub exact: Shared<ExactMatrix>,
    pub sources: Range<usize>,
}

wire!(struct ExactMatrix { matrix, elements } if |exact| {
    exact.matrix.suits(|element| {
        let (lead, tail) = exact.elements.get(element)?.split_last()?;
        (!lead.is_zero()).then_some(tail.len())
    })
});
wire!(struct ExactShare { exact, sources } if |share| {
    share.sources.end <= share.exact.matrix.sources.len()
});

impl ExactMatrix {
    fn leading(&self, row: Row) -> &BigInt {
        &self.elements[row.element as usize][row.len as usize]
    }

    fn add(&self, sums: &mut BTreeMap<Column, BigInt>, factor: &BigInt, row: Row) {
        let terms = self.matrix.columns(row).iter().zip(&self.elements[row.element as usize]);
        for (&column, value) in terms.filter(|(_, value)| !value.is_zero()) {
            *sums.entry(column).or_default() += factor * value;
        }
    }

    fn vanishes(&self, source: &Source, context: &Context) -> Result<bool> {
        let mut sums = BTreeMap::new();
        sums.extend(source.lead.map(|lead| (lead, self.leading(source.row).clone())));
        self.add(&mut sums, &BigInt::one(), source.row);
        while let Some((column, value)) = sums.pop_last() {
            context.proceed()?;
            let row = self.matrix.pivots[column as usize];
            if value.is_zero() {
                continue;
            } else if row.free_number().is_some() {
                return Ok(false);
            }
            let leading = self.leading(row);
            let (mut factor, rest) = value.div_rem(leading);
            if !rest.is_zero() {
                let common = BigInt::from(gcd(leading.magnitude(), rest.magnitude()));
                let scale = leading / &common;
                sums.values_mut().for_each(|sum| *sum *= &scale);
                factor = value / common;
            }
            self.add(&mut sums, &-factor, row);
        }
        Ok(true)
    }
}

impl Work for ExactShare {
    type Output = bool;
    const NAME: &str = "exact reduction";

    fn run(&self, context: &Context) -> Result<bool> {
        for source in &self.exact.matrix.sources[self.sources.clone()] {
            if !self.exact.vanishes(source, context)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn needs(&self) -> Needs {
        let ExactMatrix { matrix, elements } = &*self.exact;
        // Leading coefficients are about as long as the others.
        let lead_bytes = |element: &[BigInt]| bytes_of(&element[element.len().saturating_sub(1)..]);
        let numbers: usize = elements.iter().map(|e| e.len() * lead_bytes(e)).sum();
        let longest = elements.iter().map(|element| lead_bytes(element)).max().unwrap_or(0);
        Needs { shared: matrix.bytes() + numbers, own: matrix.free_columns * longest, wide: false }
    }

    fn inspect(&self, &vanishes: &bool, _: &Context) -> Verdict {
        Verdict::surprising_unless(vanishes)
    }
}
