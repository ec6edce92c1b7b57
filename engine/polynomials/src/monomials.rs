//! A list of sparse monomials, shared by the polynomials of a system.

use staircase_runtime::wire::wire;

/// One variable of a monomial, with its positive exponent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Power {
    pub variable: u32,
    pub exponent: u32,
}

impl Power {
    /// The largest exponent, in the input and in any step of a computation.
    pub const MAX_EXPONENT: u32 = i32::MAX as u32;
}

/// A list of monomials, each known by its index. Each has its powers by increasing variable, and a
/// module component, which is 0 in an ideal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Monomials {
    /// Where each monomial ends in `powers`.
    ends: Vec<usize>,
    powers: Vec<Power>,
    components: Vec<u32>,
}

wire!(struct Power { variable, exponent } if |power| {
    (1..=Power::MAX_EXPONENT).contains(&power.exponent)
});
wire!(struct Monomials { ends, powers, components } if |list| {
    list.ends.is_sorted()
        && list.ends.last().unwrap_or(&0) == &list.powers.len()
        && list.components.len() == list.len()
});

impl Monomials {
    /// An estimate of the memory that the list takes.
    pub fn bytes(&self) -> usize {
        12 * self.len() + 8 * self.powers.len()
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// Appends a monomial and returns its number. The caller keeps the count below 2^32.
    #[inline]
    pub fn push(&mut self, powers: impl IntoIterator<Item = Power>, component: u32) -> u32 {
        self.powers.extend(powers);
        self.ends.push(self.powers.len());
        self.components.push(component);
        (self.ends.len() - 1) as u32
    }

    #[inline]
    pub fn powers(&self, monomial: u32) -> &[Power] {
        let index = monomial as usize;
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.powers[start..self.ends[index]]
    }

    #[inline]
    pub fn component(&self, monomial: u32) -> u32 {
        self.components[monomial as usize]
    }

    /// Whether they belong to a free module of this rank over so many variables.
    pub fn fit(&self, variables: usize, rank: Option<u32>) -> bool {
        self.powers.iter().all(|power| (power.variable as usize) < variables)
            && self.components.iter().all(|&component| component < rank.unwrap_or(1))
    }

    #[inline]
    pub fn degree(&self, monomial: u32) -> u64 {
        let powers = self.powers(monomial).iter();
        powers.map(|power| u64::from(power.exponent)).sum()
    }
}
