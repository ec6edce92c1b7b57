//! Where the normal forms of some polynomials lie, without their coefficients. It is learned at
//! one prime and serves at all.

use super::Row;
use crate::wire::wire;

pub(crate) struct Table {
    /// The number of standard monomials.
    pub size: usize,
    /// For each polynomial: the standard monomial that it is, or `size` plus its normal form's number.
    pub(super) entries: Vec<u32>,
    /// The standard monomials in each normal form.
    pub(super) supports: Vec<Vec<u32>>,
}

wire!(struct Table { size, entries, supports } if |table| {
    (1..=super::Staircase::LARGEST).contains(&table.size)
        && table.entries.iter().all(|&entry| (entry as usize) < table.size + table.supports.len())
        && table.supports.iter().flatten().all(|&at| (at as usize) < table.size)
});

impl Table {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// About the memory of its rows and of the work on them, modulo one prime.
    pub fn bytes(&self) -> usize {
        let row = |support: &Vec<u32>| self.size.min(16 * support.len());
        12 * self.supports.iter().map(row).sum::<usize>() + 32 * self.len()
    }

    /// Each polynomial's normal form. `values` has their coefficients, which `lane` narrows.
    pub fn rows<W: Copy, V: Copy + Default>(
        &self,
        values: &[Vec<W>],
        lane: impl Fn(W) -> V,
    ) -> Vec<Row<V>> {
        let form = |(number, support): (usize, &Vec<u32>)| {
            let values = values.get(number).map_or(&[][..], Vec::as_slice);
            Row::new(support.iter().zip(values).map(|(&at, &value)| (at, lane(value))), self.size)
        };
        let forms: Vec<Row<V>> = self.supports.iter().enumerate().map(form).collect();
        let row = |&entry: &u32| match (entry as usize).checked_sub(self.size) {
            Some(number) => forms[number].clone(),
            None => Row::Standard(entry),
        };
        self.entries.iter().map(row).collect()
    }
}
