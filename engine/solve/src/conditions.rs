//! Polynomial conditions on the solutions, such as `0 < x <= y`.

use num_bigint::BigInt;
use staircase_arithmetic::numeric::Ball;
use staircase_polynomials::{Polynomial, Ring, System};
use staircase_runtime::wire::wire;
use staircase_runtime::{Error, Result};
use staircase_text::{Input, ReadOptions, read_system};
use std::cmp::Ordering;

/// Each spelling, longest first, and whether it holds for less, equal and greater.
const RELATIONS: [(&str, [u8; 3]); 11] = [
    ("<=", [1, 1, 0]),
    (">=", [0, 1, 1]),
    ("==", [0, 1, 0]),
    ("!=", [1, 0, 1]),
    ("<>", [1, 0, 1]),
    ("≤", [1, 1, 0]),
    ("≥", [0, 1, 1]),
    ("≠", [1, 0, 1]),
    ("<", [1, 0, 0]),
    (">", [0, 0, 1]),
    ("=", [0, 1, 0]),
];

#[derive(Clone)]
pub(super) struct Condition {
    /// One polynomial: the left side less the right.
    pub system: System,
    /// Whether the condition holds where that is negative, zero and positive.
    signs: [u8; 3],
}

wire!(struct Condition { system, signs } if |condition| condition.system.len() == 1);

/// Whether the `//` at `at` stands between digits. Any other could start a comment.
fn is_fraction(text: &str, at: usize) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    text[..at].ends_with(is_digit) && text[at + 2..].starts_with(is_digit)
}

impl Condition {
    /// Parses a chain of comparisons into one condition for each.
    pub fn read(text: &str, ring: &Ring) -> Result<Vec<Self>> {
        let (mut sides, mut relations, mut start) = (Vec::new(), Vec::new(), 0);
        for (at, _) in text.char_indices() {
            let found =
                RELATIONS.iter().find(|(sign, _)| at >= start && text[at..].starts_with(sign));
            if let Some((sign, signs)) = found {
                sides.push(&text[start..at]);
                relations.push(*signs);
                start = at + sign.len();
            }
        }
        sides.push(&text[start..]);
        let unclear = || {
            let example = "compare polynomials, as in 'x*y >= 1' or '0 < x < 1'";
            Error::Input(format!("--where {text:?}: {example}, and repeat the option for more"))
        };
        let mut options = ReadOptions::default();
        options.default_field = Some(ring.field.clone());
        options.variables = Some(ring.variables.clone());
        let condition = |(pair, signs): (&[&str], [u8; 3])| {
            let equation = pair.join("=");
            let system =
                read_system(equation.as_bytes(), "--where", &options).map_err(|error| {
                    let mut as_a_file = options.clone();
                    as_a_file.square_roots = true;
                    let why = "a fraction or a new square root is read only in the file; write the \
                           condition there";
                    Input::read(equation.as_bytes(), "--where", &as_a_file)
                        .map_or(error, |_| Error::Input(format!("--where {text:?}: {why}")))
                })?;
            let is_plain = system.len() == 1
                && system.rank.is_none()
                && !text.contains(['#', '\n'])
                && text.match_indices("//").all(|(at, _)| is_fraction(text, at));
            is_plain.then_some(Self { system, signs }).ok_or_else(unclear)
        };
        if relations.is_empty() {
            return Err(unclear());
        }
        sides.windows(2).zip(relations).map(condition).collect()
    }

    pub fn polynomial(&self) -> &Polynomial {
        &self.system.polynomials[0]
    }

    /// Whether it needs an ordered field, as all but `=` and `!=` do.
    pub fn is_inequality(&self) -> bool {
        self.signs[0] != self.signs[2]
    }

    pub fn accepts(&self, sign: Ordering) -> bool {
        self.signs[(sign as i8 + 1) as usize] == 1
    }
}

/// A rational polynomial at a point, times its positive denominator.
pub(super) fn value_at(system: &System, f: &Polynomial, point: &[Ball]) -> Ball {
    system.terms(f).zip(f.numerators()).fold(BigInt::ZERO.into(), |sum: Ball, ((powers, _), c)| {
        let factors =
            powers.iter().map(|power| point[power.variable as usize].power(power.exponent));
        sum.add(&factors.fold(c.clone().into(), |product: Ball, factor| product.mul(&factor)))
    })
}
