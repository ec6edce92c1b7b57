//! The coefficients of one polynomial, ready to be written in lowest terms.

use super::elements::{self, Speller};
use super::notation::{Notation, put};
use crate::decimal::{write_groups, write_word};
use num_bigint::{BigInt, BigUint, Sign};
use staircase_arithmetic::decimal::{Digits, LowestTerms, Radix, Spelled, lowest_terms};
use staircase_arithmetic::symbolic::Fraction;
use staircase_polynomials::Coefficients;
use staircase_runtime::packed::{Definitions, put_number};
use std::borrow::Cow;

/// A number of no more groups of digits is not worth packing.
const SHORT: usize = 2;

/// The text of denominators, each of which is written many times.
pub(super) struct Denominators {
    text: Vec<u8>,
    ends: Vec<usize>,
}

impl Denominators {
    /// With `definitions`, the text is packed.
    fn new(digits: &Digits, mut definitions: Option<&mut Definitions>) -> Self {
        let (mut text, mut ends) = (Vec::with_capacity(digits.text_bytes() + 8), vec![0]);
        for groups in (0..digits.count()).map(|number| digits.get(number)) {
            match &mut definitions {
                Some(definitions) if groups.len() > SHORT => definitions.add(groups, &mut text),
                _ => write_groups(groups, &mut text),
            }
            ends.push(text.len());
        }
        Self { text, ends }
    }

    fn get(&self, number: usize) -> &[u8] {
        &self.text[self.ends[number]..self.ends[number + 1]]
    }
}

/// The coefficients from term number `first` on.
pub(super) struct Part<'a> {
    first: usize,
    spelled: &'a Spelled,
    denominators: Denominators,
    is_packed: bool,
}

pub(super) enum Numbers<'a> {
    Modular(&'a [u64]),
    Rational {
        numerators: &'a [BigInt],
        /// Each numerator in lowest terms, and the number of its denominator.
        fractions: Vec<(Cow<'a, BigUint>, usize)>,
        denominators: Denominators,
        radix: &'a Radix,
    },
    /// Of a finite field whose elements are not words. A `Speller` writes these, and the next.
    Codes(&'a [BigUint], &'a Radix),
    Elements(&'a [Fraction], &'a Radix),
    /// From workers. A term before the first part has the coefficient 1.
    Spelled(Vec<Part<'a>>),
}

/// The part that has this term, and the term's place in it.
fn find<'a>(parts: &'a [Part<'a>], term: usize) -> Option<(&'a Part<'a>, usize)> {
    let part = &parts[parts.partition_point(|part| part.first <= term).checked_sub(1)?];
    Some((part, term - part.first))
}

impl<'a> Numbers<'a> {
    pub fn new(coefficients: &'a Coefficients, radix: &'a Radix) -> Self {
        let (numerators, denominator) = match coefficients {
            Coefficients::Modular(values) => return Self::Modular(values),
            Coefficients::Finite(codes) => return Self::Codes(codes, radix),
            Coefficients::Symbolic(all) => return Self::Elements(all, radix),
            Coefficients::Rational { numerators, denominator } => (numerators, denominator),
        };
        let LowestTerms { fractions, denominators } = lowest_terms(numerators, denominator, radix);
        let denominators =
            Denominators::new(&radix.convert(denominators.into_iter().map(Cow::Owned)), None);
        Self::Rational { numerators, fractions, denominators, radix }
    }

    /// `parts` has the coefficients from term number `first` on. With `definitions`, they are
    /// written as packed text.
    pub fn spelled(
        mut first: usize,
        parts: &'a [Spelled],
        mut definitions: Option<&mut Definitions>,
    ) -> Self {
        let is_packed = definitions.is_some();
        let part = |spelled: &'a Spelled| {
            first += spelled.count();
            let denominators = Denominators::new(&spelled.denominators, definitions.as_deref_mut());
            Part { first: first - spelled.count(), spelled, denominators, is_packed }
        };
        Self::Spelled(parts.iter().map(part).collect())
    }

    /// About the length of their text.
    pub fn text_bytes(&self, speller: &Speller) -> usize {
        let of_part = |Part { spelled, denominators, .. }: &Part| {
            let below = (0..spelled.count()).map(|at| denominators.get(spelled.denominator_of(at)));
            spelled.numerators.text_bytes() + below.map(|text| 3 + text.len()).sum::<usize>()
        };
        match self {
            Self::Modular(values) => 12 * values.len(),
            Self::Codes(codes, _) => speller.code_bytes() * codes.len(),
            Self::Elements(all, _) => elements::text_bytes(all),
            Self::Rational { fractions, denominators, .. } => {
                let bytes = |(above, below): &(Cow<BigUint>, usize)| {
                    4 + above.bits() as usize * 31 / 100 + denominators.get(*below).len()
                };
                fractions.iter().map(bytes).sum()
            }
            Self::Spelled(parts) => parts.iter().map(of_part).sum(),
        }
    }

    pub fn is_negative(&self, term: usize) -> bool {
        match self {
            Self::Modular(_) | Self::Codes(..) => false,
            Self::Elements(all, _) => elements::has_sign(&all[term]),
            Self::Rational { numerators, .. } => numerators[term].sign() == Sign::Minus,
            Self::Spelled(parts) => {
                find(parts, term).is_some_and(|(p, at)| p.spelled.is_negative(at))
            }
        }
    }

    /// The numerators of `terms` in lowest terms, if their digits are still to be found and some
    /// pass a word.
    pub fn sizes(&self, terms: &[usize]) -> Option<Digits> {
        let Self::Rational { fractions, radix, .. } = self else { return None };
        let sizes = || terms.iter().map(|&term| Cow::Borrowed(&*fractions[term].0));
        sizes().any(|size| size.bits() > 64).then(|| radix.convert(sizes()))
    }

    /// Writes a rational coefficient without its sign. `numerator` is its entry in `sizes`.
    pub fn write_size(
        &self,
        term: usize,
        numerator: Option<&[u32]>,
        notation: &Notation,
        out: &mut Vec<u8>,
    ) {
        let (numerator, denominator, is_packed) = match self {
            Self::Modular(_) | Self::Codes(..) | Self::Elements(..) => return,
            Self::Rational { fractions, denominators, .. } => {
                (numerator.unwrap_or_default(), denominators.get(fractions[term].1), false)
            }
            Self::Spelled(parts) => {
                let Some((Part { spelled, denominators, is_packed, .. }, at)) = find(parts, term)
                else {
                    return out.push(b'1');
                };
                (
                    spelled.numerators.get(at),
                    denominators.get(spelled.denominator_of(at)),
                    *is_packed,
                )
            }
        };
        let is_fraction = denominator != b"1";
        put(out, if is_fraction { notation.fraction[0] } else { "" });
        match self {
            Self::Rational { fractions, .. } if numerator.is_empty() => {
                write_word(fractions[term].0.iter_u64_digits().next().unwrap_or(0), out);
            }
            _ if is_packed && numerator.len() > SHORT => put_number(numerator, out),
            _ => write_groups(numerator, out),
        }
        if is_fraction {
            put(out, notation.fraction[1]);
            out.extend_from_slice(denominator);
            put(out, notation.fraction[2]);
        }
    }
}
