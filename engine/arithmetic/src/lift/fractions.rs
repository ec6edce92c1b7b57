//! The fractions that lifting recovers.

use crate::decimal::{Reducer, Spelled};
use crate::field::integer::lcm;
use crate::kernel::WordField;
use num_bigint::{BigInt, BigUint};
use num_traits::{One, Zero};
use staircase_runtime::Result;
use staircase_runtime::wire::{Decoder, Encoder, Wire, wire};

/// Numerators over their least common denominator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fractions {
    pub numerators: Vec<BigInt>,
    pub denominator: BigUint,
}

wire!(struct Fractions { numerators, denominator } if |vector| !vector.denominator.is_zero());

/// A part of a vector. The parts, and the entries in each, go from the vector's end to its start.
pub enum Recovered {
    /// The denominator divides that of the whole vector.
    Numbers(Fractions),
    Digits(Spelled),
}

impl Wire for Recovered {
    fn encode(&self, out: &mut Encoder) {
        out.put(&matches!(self, Self::Numbers(_)));
        match self {
            Self::Numbers(fractions) => out.put(fractions),
            Self::Digits(spelled) => out.put(spelled),
        }
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        if input.take()? { input.take().map(Self::Numbers) } else { input.take().map(Self::Digits) }
    }
}

impl Recovered {
    pub fn count(&self) -> usize {
        match self {
            Self::Numbers(fractions) => fractions.numerators.len(),
            Self::Digits(spelled) => spelled.count(),
        }
    }

    pub fn has_zero(&self) -> bool {
        matches!(self, Self::Numbers(fractions) if fractions.numerators.iter().any(Zero::is_zero))
    }

    /// `None` if a prime divides a denominator.
    pub fn residues<F: WordField>(&self, reducer: &Reducer<F>) -> Option<Vec<F::Value>> {
        match self {
            Self::Numbers(vector) => reducer.numbers(&vector.numerators, &vector.denominator),
            Self::Digits(spelled) => reducer.spelled(spelled),
        }
    }
}

impl Fractions {
    /// The parts of a vector over one denominator, still from its end to its start. They must have
    /// been asked for as numbers.
    pub fn join(parts: Vec<Recovered>) -> Self {
        let numbers = |part| if let Recovered::Numbers(own) = part { Some(own) } else { None };
        let parts: Vec<Self> = parts.into_iter().filter_map(numbers).collect();
        let denominator =
            parts.iter().rev().fold(BigUint::one(), |all, part| lcm(&all, &part.denominator));
        // A polynomial's leading coefficient goes in later.
        let mut numerators =
            Vec::with_capacity(parts.iter().map(|p| p.numerators.len()).sum::<usize>() + 1);
        for part in parts {
            if part.denominator == denominator {
                numerators.extend(part.numerators);
            } else {
                let factor = BigInt::from(&denominator / part.denominator);
                numerators.extend(part.numerators.iter().map(|numerator| numerator * &factor));
            }
        }
        Self { numerators, denominator }
    }
}
