//! Every monomial that occurs in the tail of an element, stored once and named by a number.

use staircase_polynomials::packed::{Inserter, MonomialTable};
use staircase_runtime::Result;

pub(super) struct TailMonomials {
    table: MonomialTable,
    inserter: Inserter,
    words: usize,
    count: usize,
}

impl TailMonomials {
    pub fn new(words: usize) -> Self {
        Self { table: MonomialTable::new(words), inserter: Inserter::default(), words, count: 0 }
    }

    pub fn len(&self) -> usize {
        self.count
    }

    #[inline(always)]
    pub fn key_of_length(&self, term: u32, words: usize) -> &[u64] {
        self.table.key_of_length(term, words)
    }

    /// The monomials from number `first` on.
    pub fn keys_from(&self, first: usize) -> Vec<u64> {
        (first as u32..self.count as u32).flat_map(|term| self.table.key(term)).copied().collect()
    }

    /// The number of each monomial. New ones are numbered in turn.
    pub fn add(&mut self, keys: &[u64]) -> Result<Vec<u32>> {
        let mut numbers = vec![0; keys.len() / self.words];
        self.table.reserve(numbers.len() + Inserter::RESERVED)?;
        self.table.filling().intern(keys, &mut numbers, &mut self.inserter);
        self.count = numbers.iter().fold(self.count, |count, &term| count.max(term as usize + 1));
        Ok(numbers)
    }
}
