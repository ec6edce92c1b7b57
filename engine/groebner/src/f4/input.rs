//! Loads the polynomials of a system into a basis, and maps their coefficients into any field.

use super::basis::SymbolicBasis;
use super::placement::Placement;
use crate::linear::{ElementId, Pattern, TailValues};
use num_bigint::BigInt;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_polynomials::System;
use staircase_runtime::Result;
use staircase_runtime::wire::wire;
use std::ops::Range;

/// Gives an input coefficient, from the number of its polynomial and that of its term.
pub type InputCoefficient<'a, F> = &'a (dyn Fn(usize, usize) -> <F as Arithmetic>::Value + Sync);

/// Where the terms of one non-zero polynomial go in its element.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputPositions {
    pub polynomial: u32,
    /// The length of the tail, which is also the position of the leading term.
    pub len: u32,
    pub positions: Vec<u32>,
}

/// The positions for each non-zero polynomial of a system, in the order of the elements.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct InputMap(pub Vec<InputPositions>);

wire!(struct InputPositions { polynomial, len, positions } if |entry| {
    entry.positions.iter().all(|&position| position <= entry.len)
});
wire!(struct InputMap { 0 });

impl SymbolicBasis {
    /// Appends the non-zero polynomials, by decreasing leading monomial.
    pub fn load(&mut self, system: &System) -> Result<(Range<ElementId>, InputMap)> {
        let keys = self.pack(&system.monomials)?;
        let (layout, words) = (&self.layout, self.layout.words());
        let key = |monomial: u32| &keys[monomial as usize * words..][..words];
        let mut sorted: Vec<u32> = (0..system.monomials.len() as u32).collect();
        layout.sort(&mut sorted, &key);
        let mut column_of = vec![0; sorted.len()];
        (0..).zip(&sorted).for_each(|(column, &monomial)| column_of[monomial as usize] = column);
        let sorted_keys: Vec<u64> = sorted.iter().flat_map(|&m| key(m)).copied().collect();
        let mut lead = vec![0; layout.encoding.coordinates()];
        let degree = |key| {
            layout.unpack(key, &mut lead);
            layout.encoding.degree(&lead)
        };
        let degrees: Vec<u64> = sorted_keys.chunks_exact(words).map(degree).collect();

        let mut rows = Vec::new();
        for (index, polynomial) in (0u32..).zip(&system.polynomials) {
            let mut row: Vec<u32> =
                polynomial.monomials.iter().map(|&m| column_of[m as usize]).collect();
            row.sort_unstable();
            rows.extend((!row.is_empty()).then_some((index, row)));
        }
        rows.sort_by(|a, b| b.1.last().cmp(&a.1.last()));
        let columns: Vec<&[u32]> = rows.iter().map(|(_, row)| &row[..]).collect();
        let patterns = Vec::from_iter(columns.iter().map(|columns| Pattern::new(columns)));
        let placement = Placement::new(&patterns, sorted.len());
        let mut position_of = vec![0; sorted.len()];
        let entry = |(row, &(polynomial, _)): (usize, &(u32, _))| {
            let place = placement.places[row];
            for (position, &column) in (0..).zip(placement.tail(row).iter().chain([&place.lead])) {
                position_of[column as usize] = position;
            }
            let terms = system.polynomials[polynomial as usize].monomials.iter();
            let positions = terms.map(|&m| position_of[column_of[m as usize] as usize]).collect();
            InputPositions { polynomial, len: place.len, positions }
        };
        let input_map = InputMap(rows.iter().enumerate().map(entry).collect());
        let sugar =
            |row: usize| columns[row].iter().map(|&c| degrees[c as usize]).max().unwrap_or(0);
        Ok((self.append(&placement, &sorted_keys, sugar)?, input_map))
    }
}

impl InputMap {
    /// Whether it can load polynomials with these numbers of terms.
    pub fn suits(&self, terms: &[usize]) -> bool {
        let all: usize = terms.iter().sum();
        self.0.iter().all(|entry| {
            terms.get(entry.polynomial as usize) == Some(&entry.positions.len())
                && (entry.len as usize) < all
        })
    }

    /// The tails of the monic polynomials. `None` if a leading coefficient is zero in the field.
    pub fn values<F: Arithmetic>(
        &self,
        system: &System,
        field: &F,
    ) -> Option<Vec<TailValues<F::Value>>> {
        self.values_from(field, &|f, term| system.polynomials[f].value(term, field))
    }

    /// Like `values`, given the coefficient of each term of each polynomial.
    pub fn values_from<F: Arithmetic>(
        &self,
        field: &F,
        coefficient: InputCoefficient<F>,
    ) -> Option<Vec<TailValues<F::Value>>> {
        let fill = |index: usize, values: &mut [F::Value]| {
            let (entry, mut lead) = (&self.0[index], F::Value::default());
            for (term, &position) in entry.positions.iter().enumerate() {
                let slot = values.get_mut(position as usize).unwrap_or(&mut lead);
                *slot = coefficient(entry.polynomial as usize, term);
            }
            field.inv(lead).map(|inverse| field.scale(values, inverse)).is_some()
        };
        let lengths: Vec<usize> = self.0.iter().map(|entry| entry.len as usize).collect();
        TailValues::filled(&lengths, fill)
    }

    /// The numerators of each element of a rational system: the tail, and then the lead.
    pub fn integers(&self, system: &System) -> impl Iterator<Item = Vec<BigInt>> {
        self.0.iter().map(|entry| {
            let mut values = vec![BigInt::ZERO; entry.len as usize + 1];
            let numerators = system.polynomials[entry.polynomial as usize].numerators();
            for (&position, numerator) in entry.positions.iter().zip(numerators) {
                values[position as usize].clone_from(numerator);
            }
            values
        })
    }
}
