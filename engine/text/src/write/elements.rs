//! Spells the elements of large prime fields, of extensions and of fields with parameters.
//!
//! A number is written as it is over the rationals. Anything else is in parentheses: `(a+1)`,
//! `(a^2+1)/(a*b-1)`, `-1/(a)`, and in a number field `(1/5*i-2/5)`.

use super::notation::{GROUP, Notation, put};
use crate::decimal::{write_groups, write_word};
use num_bigint::{BigInt, BigUint, Sign};
use num_traits::{One, Zero};
use staircase_arithmetic::decimal::{LowestTerms, Radix, lowest_terms};
use staircase_arithmetic::field::galois::Galois;
use staircase_arithmetic::field::integer::lcm;
use staircase_arithmetic::field::prime::Divisor;
use staircase_arithmetic::symbolic::{Fraction, Ground, Kind, Symbolic};
use staircase_polynomials::Power;
use staircase_runtime::{Kernel, parallel};
use std::borrow::Cow;
use std::ops::Range;

/// The elements of a field of at most this order may be spelled in advance.
const LARGEST_TABLE: u64 = 1 << 16;
/// Threads share a polynomial in the symbols in parts of so many terms.
const TERMS_IN_PART: usize = 32 * GROUP;

/// The sizes of the numerator and the denominator of each term of an element of a number field.
pub(super) type Coordinates = Vec<[BigUint; 2]>;

/// Text that still lacks its long numbers, which are converted faster together.
#[derive(Default)]
pub(super) struct Sketch<'a> {
    pub text: Vec<u8>,
    /// Each with its place in the text.
    long: Vec<(usize, Cow<'a, BigUint>)>,
}

impl<'a> Sketch<'a> {
    pub fn after(text: Vec<u8>) -> Self {
        Self { text, long: Vec::new() }
    }

    #[inline]
    pub fn put(&mut self, text: &str) {
        put(&mut self.text, text);
    }

    fn number(&mut self, number: Cow<'a, BigUint>) {
        match u64::try_from(&*number) {
            Ok(word) => write_word(word, &mut self.text),
            Err(_) => self.long.push((self.text.len(), number)),
        }
    }

    /// A few numbers are not worth the tables of a `radix`.
    pub fn finish(self, radix: Option<&Radix>) -> Vec<u8> {
        if self.long.is_empty() {
            return self.text;
        }
        let numbers = self.long.iter().map(|(_, number)| Cow::Borrowed(&**number));
        let digits = radix.map(|radix| radix.convert(numbers));
        let bytes = self.text.len() + digits.as_ref().map_or(0, |digits| digits.text_bytes());
        let (mut out, mut start) = (Vec::with_capacity(bytes + 8), 0);
        for (index, (place, number)) in self.long.iter().enumerate() {
            out.extend_from_slice(&self.text[start..*place]);
            match &digits {
                Some(digits) => write_groups(digits.get(index), &mut out),
                None => put(&mut out, &number.to_string()),
            }
            start = *place;
        }
        out.extend_from_slice(&self.text[start..]);
        out
    }
}

/// Spells the elements of one field in one format.
pub(super) struct Speller {
    notation: Notation,
    symbols: Vec<String>,
    /// Whether each term of an element has its own denominator.
    is_number_field: bool,
    galois: Option<Galois>,
    /// In a finite extension, each power of the generator.
    powers: Vec<Vec<u8>>,
    /// The text of each code, or nothing.
    table: Vec<Vec<u8>>,
}

impl Speller {
    pub fn new(field: &Ground, symbols: &[String], notation: Notation) -> Self {
        let (symbols, is_number_field) = (symbols.to_vec(), matches!(field.kind(), Kind::Number));
        let (powers, table) = (Vec::new(), Vec::new());
        Self { notation, symbols, is_number_field, galois: None, powers, table }
    }

    /// Prepares it to write about so many codes.
    pub fn with_codes(mut self, galois: &Galois, count: usize) -> Self {
        let power = |exponent: u32| {
            let mut text = Vec::new();
            self.monomial(&[exponent], &mut Vec::new(), &mut text);
            text
        };
        self.powers = (0..galois.degree() as u32).map(power).collect();
        self.galois = Some(galois.clone());
        let is_small = |&order: &u64| order <= LARGEST_TABLE.min(count as u64);
        let codes = 0..u64::try_from(galois.order()).ok().filter(is_small).unwrap_or(0);
        let text = |code: u64| {
            let (code, mut out) = (code.into(), Sketch::default());
            self.code(&code, &mut out);
            out.finish(None)
        };
        self.table = codes.map(text).collect();
        self
    }

    /// About the length of the text of a code.
    pub fn code_bytes(&self) -> usize {
        let Some(Galois { characteristic: p, .. }) = &self.galois else { return 0 };
        let each = 2 + p.bits() as usize * 31 / 100 + self.powers.last().map_or(0, Vec::len);
        2 + self.powers.len() * each
    }

    /// Writes an element of the field of `with_codes`.
    #[inline]
    pub fn code<'a>(&self, code: &'a BigUint, out: &mut Sketch<'a>) {
        match (usize::try_from(code).ok().and_then(|code| self.table.get(code)), &self.galois) {
            (Some(text), _) => out.text.extend_from_slice(text),
            (_, Some(galois)) if *code >= galois.characteristic => {
                self.generated(code, galois, out)
            }
            _ => out.number(Cow::Borrowed(code)),
        }
    }

    /// Writes an element that is not in the prime field.
    fn generated(&self, code: &BigUint, galois: &Galois, out: &mut Sketch) {
        out.put("(");
        match u64::try_from(&galois.characteristic) {
            Ok(p) => {
                let coordinates = word_coordinates(code, p);
                self.sum(coordinates.len(), out, |index, is_first, out| {
                    let (exponent, c) = coordinates[index];
                    out.put(if is_first { "" } else { "+" });
                    self.product(c == 1, &self.powers[exponent], out, |out| {
                        write_word(c, &mut out.text);
                    });
                });
            }
            Err(_) => {
                let all = galois.coordinates(code).into_iter().enumerate().rev();
                let mut coordinates: Vec<_> = all.filter(|(_, c)| !c.is_zero()).collect();
                self.sum(coordinates.len(), out, |index, is_first, out| {
                    let (exponent, c) = std::mem::take(&mut coordinates[index]);
                    out.put(if is_first { "" } else { "+" });
                    self.product(c.is_one(), &self.powers[exponent], out, |out| {
                        out.number(Cow::Owned(c));
                    });
                });
            }
        }
        out.put(")");
    }

    /// Over a number field, the coordinates of each element in lowest terms. Together they need far
    /// fewer gcds than one by one.
    pub fn cancel(&self, elements: &[&Fraction], radix: &Radix) -> Vec<Coordinates> {
        if !self.is_number_field {
            return Vec::new();
        }
        let below = |element: &Fraction| element.denominator.lead().into_parts().1;
        let common = elements.iter().fold(BigUint::one(), |all, own| lcm(&all, &below(own)));
        let scaled = elements.iter().flat_map(|element| {
            let factor = BigInt::from(&common / below(element));
            element.numerator.terms().iter().map(move |(_, c)| c * &factor)
        });
        let numerators: Vec<BigInt> = scaled.collect();
        let LowestTerms { fractions, denominators } = lowest_terms(&numerators, &common, radix);
        let mut all =
            fractions.into_iter().map(|(size, at)| [size.into_owned(), denominators[at].clone()]);
        elements
            .iter()
            .map(|own| all.by_ref().take(own.numerator.terms().len()).collect())
            .collect()
    }

    /// Writes an element, without the sign that `has_sign` sees. Over a number field it has
    /// `coordinates` from `cancel`.
    pub fn size<'a>(
        &self,
        (element, coordinates): (&'a Fraction, Option<&Coordinates>),
        radix: Option<&Radix>,
        out: &mut Sketch<'a>,
    ) {
        let Fraction { numerator, denominator } = element;
        let (above, below) = (integer(numerator), integer(denominator));
        let enclosed = |f: &'a Symbolic, below, [open, close]: [&str; 2], out: &mut Sketch<'a>| {
            out.put(open);
            self.polynomial(f, below, radix, out);
            out.put(close);
        };
        let side = |f: &'a Symbolic, around, out: &mut Sketch<'a>| match integer(f) {
            Some(number) => out.number(Cow::Borrowed(number.magnitude())),
            None => enclosed(f, None, around, out),
        };
        if below.is_some_and(One::is_one) {
            side(numerator, ["(", ")"], out);
        } else if coordinates.is_some() && above.is_none() {
            enclosed(numerator, coordinates, ["(", ")"], out);
        } else {
            let [before, between, after] = self.notation.fraction;
            let around = if before.is_empty() { ["(", ")"] } else { ["", ""] };
            out.put(before);
            side(numerator, around, out);
            out.put(between);
            side(denominator, around, out);
            out.put(after);
        }
    }

    /// An element with its sign.
    pub fn element_text(&self, element: &Fraction) -> String {
        let mut out = Sketch::default();
        out.put(if has_sign(element) { "-" } else { "" });
        let radix = self.is_number_field.then(|| Radix::new(Kernel::best(), 0));
        let coordinates = radix.and_then(|radix| self.cancel(&[element], &radix).pop());
        self.size((element, coordinates.as_ref()), None, &mut out);
        String::from_utf8_lossy(&out.finish(None)).into()
    }

    /// A polynomial in the symbols, with no parentheses around it.
    pub fn polynomial_text(&self, f: &Symbolic) -> String {
        let mut out = Sketch::default();
        self.polynomial(f, None, None, &mut out);
        String::from_utf8_lossy(&out.finish(None)).into()
    }

    /// Writes `f`, with `coordinates` for the sizes of its coefficients if they are given.
    fn polynomial<'a>(
        &self,
        f: &'a Symbolic,
        coordinates: Option<&Coordinates>,
        radix: Option<&Radix>,
        out: &mut Sketch<'a>,
    ) {
        let terms = f.terms();
        let part = |start: usize, out: &mut Sketch<'a>| {
            let (mut powers, mut monomial) = (Vec::new(), Vec::new());
            let range = start..terms.len().min(start + TERMS_IN_PART);
            self.part_of_sum(range, terms.len(), out, |index, is_first, out| {
                let (degrees, c) = &terms[index];
                match c.sign() {
                    Sign::Minus => out.put("-"),
                    _ => out.put(if is_first { "" } else { "+" }),
                }
                monomial.clear();
                self.monomial(degrees, &mut powers, &mut monomial);
                self.term(c.magnitude(), coordinates.map(|all| &all[index]), &monomial, out);
            });
        };
        match terms.len() {
            0 => out.put("0"),
            1..=TERMS_IN_PART => part(0, out),
            count => {
                let texts = parallel::map((0..count).step_by(TERMS_IN_PART), |start| {
                    let mut own = Sketch::default();
                    part(start, &mut own);
                    own.finish(radix)
                });
                texts.iter().for_each(|text| out.text.extend_from_slice(text));
            }
        }
    }

    fn term<'a>(
        &self,
        above: &'a BigUint,
        cancelled: Option<&[BigUint; 2]>,
        monomial: &[u8],
        out: &mut Sketch<'a>,
    ) {
        let (above, below) = match cancelled.cloned() {
            Some([above, below]) => (Cow::Owned(above), Some(below)),
            None => (Cow::Borrowed(above), None),
        };
        let below = below.filter(|below| !below.is_one());
        self.product(above.is_one() && below.is_none(), monomial, out, |out| {
            let Some(below) = below else { return out.number(above) };
            out.put(self.notation.fraction[0]);
            out.number(above);
            out.put(self.notation.fraction[1]);
            out.number(Cow::Owned(below));
            out.put(self.notation.fraction[2]);
        });
    }

    /// Writes a factor times a monomial, and leaves out one that is 1.
    #[inline]
    pub fn product<'a>(
        &self,
        is_one: bool,
        monomial: &[u8],
        out: &mut Sketch<'a>,
        factor: impl FnOnce(&mut Sketch<'a>),
    ) {
        if !is_one || monomial.is_empty() {
            factor(out);
            out.put(if monomial.is_empty() { "" } else { self.notation.times });
        }
        out.text.extend_from_slice(monomial);
    }

    fn monomial(&self, degrees: &[u32], powers: &mut Vec<Power>, out: &mut Vec<u8>) {
        let all = degrees.iter().zip(0..).map(|(&exponent, variable)| Power { variable, exponent });
        powers.clear();
        powers.extend(all.filter(|power| power.exponent > 0));
        self.notation.write_monomial(powers, &self.symbols, out);
    }

    /// Writes `count` terms. `term` gets each one's number, and whether it opens a sum.
    fn sum<'a>(
        &self,
        count: usize,
        out: &mut Sketch<'a>,
        term: impl FnMut(usize, bool, &mut Sketch<'a>),
    ) {
        self.part_of_sum(0..count, count, out, term);
    }

    /// The same for a range of them, which starts at a multiple of `GROUP`.
    fn part_of_sum<'a>(
        &self,
        range: Range<usize>,
        count: usize,
        out: &mut Sketch<'a>,
        mut term: impl FnMut(usize, bool, &mut Sketch<'a>),
    ) {
        let Some(long_sum) = self.notation.long_sum.filter(|_| count > GROUP) else {
            return range.for_each(|index| term(index, index == 0, out));
        };
        for start in range.step_by(GROUP) {
            let [before, after] = long_sum.around(start / GROUP, count.div_ceil(GROUP));
            out.put(&before);
            (start..count.min(start + GROUP)).for_each(|index| term(index, index == start, out));
            out.put(&after);
        }
    }
}

/// The exponents, from the highest, at which a code has a coordinate other than 0, and those.
fn word_coordinates(code: &BigUint, p: u64) -> Vec<(usize, u64)> {
    let (mut limbs, mut found) = (code.to_u64_digits(), Vec::with_capacity(16));
    if p == 2 {
        for (index, mut limb) in limbs.into_iter().enumerate() {
            while limb != 0 {
                found.push((64 * index + limb.trailing_zeros() as usize, 1));
                limb &= limb - 1;
            }
        }
    } else {
        // One pass over the limbs divides out as many coordinates as fit a word.
        let in_word = u64::MAX.ilog(p);
        let (divisor, mut first) = (Divisor::new(p.pow(in_word)), 0);
        while !limbs.is_empty() {
            let mut rest = 0;
            limbs.iter_mut().rev().for_each(|limb| (*limb, rest) = divisor.divide(rest, *limb));
            limbs.pop_if(|top| *top == 0);
            let mut exponent = first;
            while rest > 0 {
                found.extend(Some((exponent, rest % p)).filter(|coordinate| coordinate.1 > 0));
                (rest, exponent) = (rest / p, exponent + 1);
            }
            first += in_word as usize;
        }
    }
    found.reverse();
    found
}

/// The value of a polynomial that has no symbol.
fn integer(f: &Symbolic) -> Option<&BigInt> {
    static ZERO: BigInt = BigInt::ZERO;
    match f.terms() {
        [] => Some(&ZERO),
        [(degrees, c)] if degrees.is_empty() => Some(c),
        _ => None,
    }
}

/// Whether a minus stands before an element. Otherwise any sign is within its parentheses.
pub(super) fn has_sign(element: &Fraction) -> bool {
    integer(&element.numerator).is_some_and(|c| c.sign() == Sign::Minus)
}

/// Whether it is 1 or -1.
pub(super) fn has_size_one(element: &Fraction) -> bool {
    element.denominator.is_one()
        && integer(&element.numerator).is_some_and(|c| c.magnitude().is_one())
}

/// The terms of the numerators and denominators, as the bits of their numbers and their degrees.
pub(super) fn terms_of(elements: &[Fraction]) -> impl Iterator<Item = (u64, &[u32])> {
    let parts = elements.iter().flat_map(|element| [&element.numerator, &element.denominator]);
    parts.flat_map(Symbolic::terms).map(|(degrees, c)| (c.bits(), &degrees[..]))
}

/// About the length of their text, judged by the first term of each polynomial.
pub(super) fn text_bytes(elements: &[Fraction]) -> usize {
    let bytes = |f: &Symbolic| {
        let Some((degrees, c)) = f.terms().first() else { return 0 };
        (3 + c.bits() as usize / 3 + 5 * degrees.len()) * f.terms().len()
    };
    elements.iter().map(|element| bytes(&element.numerator) + bytes(&element.denominator)).sum()
}
