//! The packing of a monomial into words, which are called its *key*.
//!
//! The first field of the `Encoding` takes the highest bits of the first word. So keys compare as
//! monomials do, once the bits of reversed fields are flipped, and keys add when monomials
//! multiply. The top bit of each field is a guard bit: a product that sets one has overflowed, and
//! needs a wider layout.

use super::fields::{Encoding, OrderField};
use crate::{Monomials, Power};
use staircase_runtime::{Error, Result, parallel};
use std::ops::Range;
use std::sync::Arc;

/// A monomial does not fit the layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Overflow;

/// The bits that one field takes.
#[derive(Clone, Copy, Debug, Default)]
struct BitField {
    word: u32,
    shift: u32,
    /// The largest value, which is also the mask of the bits under the guard.
    limit: u64,
}

#[derive(Clone, Debug)]
pub struct Layout {
    pub encoding: Arc<Encoding>,
    exponent_bits: u32,
    /// For each field of the encoding.
    bit_fields: Vec<BitField>,
    /// For each coordinate.
    coordinates: Vec<BitField>,
    /// For each word, the mask of its guard bits.
    guards: Vec<u64>,
    /// For each word, the mask of its reversed fields.
    flips: Vec<u64>,
}

const MOST_EXPONENT_BITS: u32 = 32;

fn bits(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

impl Layout {
    /// The layout with the fewest words that gives an exponent 4 bits, its guard included.
    pub fn new(encoding: Arc<Encoding>) -> Self {
        Self::widest_for(&encoding, 4)
    }

    /// The next layout with more bits for an exponent.
    pub fn widened(&self) -> Result<Self> {
        if self.exponent_bits == MOST_EXPONENT_BITS {
            return Err(Error::Limit(format!(
                "an exponent grew past the limit of {}, or a weighted degree past 2^63",
                Power::MAX_EXPONENT
            )));
        }
        Ok(Self::widest_for(&self.encoding, self.exponent_bits + 1))
    }

    /// The layout with the widest exponents among those with as many words as `least_bits` needs.
    fn widest_for(encoding: &Arc<Encoding>, least_bits: u32) -> Self {
        let shortest = Self::with_bits(encoding, least_bits);
        let words = shortest.words();
        let wider = (least_bits + 1..=MOST_EXPONENT_BITS).map(|b| Self::with_bits(encoding, b));
        wider.take_while(|layout| layout.words() == words).last().unwrap_or(shortest)
    }

    fn with_bits(encoding: &Arc<Encoding>, exponent_bits: u32) -> Self {
        let mut coordinates = vec![BitField::default(); encoding.coordinates()];
        let (mut bit_fields, mut guards, mut flips) = (Vec::new(), vec![0], vec![0]);
        let mut free = u64::BITS;
        for field in &encoding.fields {
            let width = match field {
                OrderField::Weight(weights) => {
                    let heaviest = weights.iter().map(|&(_, weight)| weight).max().unwrap_or(1);
                    let carries = bits(weights.len() as u64).min(exponent_bits / 2 + 1);
                    (exponent_bits + bits(heaviest - 1) + carries).min(u64::BITS)
                }
                OrderField::Coordinate { index, .. } if *index < encoding.variables => {
                    exponent_bits
                }
                OrderField::Coordinate { .. } => bits(encoding.rank.unwrap_or(0).into()) + 1,
            };
            if width > free {
                guards.push(0);
                flips.push(0);
                free = u64::BITS;
            }
            free -= width;
            let word = guards.len() - 1;
            let bit_field =
                BitField { word: word as u32, shift: free, limit: (1 << (width - 1)) - 1 };
            guards[word] |= (bit_field.limit + 1) << free;
            if let OrderField::Coordinate { index, reversed } = *field {
                coordinates[index] = bit_field;
                flips[word] |= if reversed { bit_field.limit << free } else { 0 };
            }
            bit_fields.push(bit_field);
        }
        Self { encoding: encoding.clone(), exponent_bits, bit_fields, coordinates, guards, flips }
    }

    /// With the encoding, it determines the layout.
    pub fn exponent_bits(&self) -> u32 {
        self.exponent_bits
    }

    /// The number of words in a key.
    #[inline]
    pub fn words(&self) -> usize {
        self.guards.len()
    }

    /// For each word, the mask of its guard bits.
    pub fn guards(&self) -> &[u64] {
        &self.guards
    }

    /// For each word, the bits to flip before keys are compared.
    pub fn flips(&self) -> &[u64] {
        &self.flips
    }

    /// Appends the packed form of a monomial.
    #[inline]
    pub fn pack(
        &self,
        coordinates: &[u32],
        keys: &mut Vec<u64>,
    ) -> std::result::Result<(), Overflow> {
        let start = keys.len();
        keys.resize(start + self.words(), 0);
        for (field, bit_field) in self.encoding.fields.iter().zip(&self.bit_fields) {
            let value: u128 = match field {
                OrderField::Coordinate { index, .. } => coordinates[*index].into(),
                OrderField::Weight(weights) => {
                    weights.iter().map(|&(v, w)| u128::from(w) * u128::from(coordinates[v])).sum()
                }
            };
            if value > bit_field.limit.into() {
                return Err(Overflow);
            }
            keys[start + bit_field.word as usize] |= (value as u64) << bit_field.shift;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn unpack(&self, key: &[u64], coordinates: &mut [u32]) {
        for (coordinate, bit_field) in coordinates.iter_mut().zip(&self.coordinates) {
            *coordinate =
                (key[bit_field.word as usize] >> bit_field.shift & bit_field.limit) as u32;
        }
    }

    #[inline]
    pub fn degree(&self, key: &[u64]) -> u64 {
        let mut coordinates = vec![0; self.coordinates.len()];
        self.unpack(key, &mut coordinates);
        self.encoding.degree(&coordinates)
    }

    pub fn pack_all(&self, monomials: &Monomials) -> std::result::Result<Vec<u64>, Overflow> {
        let Encoding { variables, rank, .. } = *self.encoding;
        let mut keys = Vec::with_capacity(monomials.len() * self.words());
        let mut coordinates = vec![0; self.coordinates.len()];
        for monomial in 0..monomials.len() as u32 {
            coordinates.fill(0);
            for power in monomials.powers(monomial) {
                coordinates[power.variable as usize] = power.exponent;
            }
            if let Some(rank) = rank {
                let component = monomials.component(monomial);
                coordinates[variables..].copy_from_slice(&[component, rank - 1 - component]);
            }
            self.pack(&coordinates, &mut keys)?;
        }
        Ok(keys)
    }

    /// Appends the monomials in `keys` to `monomials`.
    pub fn unpack_all(&self, keys: &[u64], monomials: &mut Monomials) {
        let mut coordinates = vec![0; self.coordinates.len()];
        for key in keys.chunks_exact(self.words()) {
            self.unpack(key, &mut coordinates);
            let (exponents, component) = coordinates.split_at(self.encoding.variables);
            let powers = (0..).zip(exponents).filter(|&(_, &exponent)| exponent != 0);
            let powers = powers.map(|(variable, &exponent)| Power { variable, exponent });
            monomials.push(powers, component.first().copied().unwrap_or(0));
        }
    }

    /// The monomials in `keys`, in the layout `wider`.
    pub fn repack(&self, keys: &[u64], wider: &Self) -> Vec<u64> {
        let mut repacked = vec![0; keys.len() / self.words() * wider.words()];
        let pairs = keys.chunks_exact(self.words()).zip(repacked.chunks_exact_mut(wider.words()));
        for (key, target) in pairs {
            for (from, to) in self.bit_fields.iter().zip(&wider.bit_fields) {
                let value = key[from.word as usize] >> from.shift & from.limit;
                target[to.word as usize] |= value << to.shift;
            }
        }
        repacked
    }

    /// Whether a sum of two keys has set a guard bit.
    #[inline]
    pub fn overflows(&self, key: &[u64]) -> bool {
        key.iter().zip(&self.guards).any(|(word, guard)| word & guard != 0)
    }

    /// Whether the monomial `a` is smaller than `b`.
    #[inline]
    pub fn is_below(&self, a: &[u64], b: &[u64]) -> bool {
        let flipped = |(word, flip): (&u64, &u64)| word ^ flip;
        a.iter().zip(&self.flips).map(flipped).lt(b.iter().zip(&self.flips).map(flipped))
    }

    /// Sorts the numbers of monomials into increasing order of their monomials.
    pub fn sort<'a>(&self, numbers: &mut [u32], key: &(dyn Fn(u32) -> &'a [u64] + Sync)) {
        let word = |number, index: usize| {
            key(number).get(index).map_or(0, |word| word ^ self.flips[index])
        };
        let entry = |index: usize| (word(numbers[index], 0), numbers[index]);
        let mut entries = vec![(0, 0); numbers.len()];
        parallel::fill(&mut entries, entry);
        let least = (numbers.len() / (3 * parallel::threads())).max(1 << 12);
        sort_by_words(&mut entries, 0..self.words(), least, &word);
        numbers.iter_mut().zip(entries).for_each(|(number, entry)| *number = entry.1);
    }
}

/// Sorts pairs of a word and a monomial's number. The word is the first of the key's `words`, and
/// later ones break ties. Threads share a list of over `least`.
fn sort_by_words(
    entries: &mut [(u64, u32)],
    words: Range<usize>,
    least: usize,
    word: &(dyn Fn(u32, usize) -> u64 + Sync),
) {
    parallel::sort_in_parts(entries, least, &|entry| entry.0, &|part| {
        part.sort_unstable_by_key(|entry| entry.0);
        if words.len() > 1 {
            for tied in part.chunk_by_mut(|a, b| a.0 == b.0).filter(|tied| tied.len() > 1) {
                tied.iter_mut().for_each(|entry| entry.0 = word(entry.1, words.start + 1));
                sort_by_words(tied, words.start + 1..words.end, least, word);
            }
        }
    });
}
