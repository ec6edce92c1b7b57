//! The stated limits on input.

use staircase_arithmetic::field::galois::MAX_FIELD_BITS;
use staircase_polynomials::Power;
use std::fmt;

pub(super) const MAX_VARIABLES: usize = 50_000;
/// For an order that has to be built as a dense matrix.
pub(super) const MAX_MATRIX_VARIABLES: usize = 4_000;
pub(super) const MAX_PARAMETERS: usize = 1_000;
/// Distinct ones, in a file.
pub(super) const MAX_RADICANDS: usize = 64;
pub(super) const MAX_RADICAND_BITS: u64 = 4_096;
pub(super) const MAX_RANK: u32 = 1_000_000;
pub(super) const MAX_NESTING: usize = 10_000;
pub(super) const MAX_DIGITS: usize = 10_000_000;
/// The bits in a number of `MAX_DIGITS` digits.
pub(super) const MAX_BITS: u64 = 33_219_281;

/// A limit that the input is past.
#[derive(Clone, Copy, Debug)]
pub(super) enum Limit {
    FileSize,
    Variables,
    Characteristic,
    Parameters,
    Radicands,
    Cancellation,
    MatrixOrder,
    Rank,
    Nesting,
    Exponent,
    Constant,
    Denominator,
    Expansion,
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::FileSize => write!(f, "the file is past the limit of 4 GiB"),
            Self::Variables => write!(f, "past the limit of {MAX_VARIABLES} variables"),
            Self::Characteristic => {
                write!(f, "the characteristic is past the limit of {MAX_FIELD_BITS} bits")
            }
            Self::Parameters => write!(f, "past the limit of {MAX_PARAMETERS} parameters"),
            Self::Radicands => write!(
                f,
                "past the limit of {MAX_RADICANDS} square roots, each of {MAX_RADICAND_BITS} bits"
            ),
            Self::Cancellation => write!(f, "a coefficient is too large to put in lowest terms"),
            Self::MatrixOrder => {
                write!(f, "this order is past its limit of {MAX_MATRIX_VARIABLES} rows or columns")
            }
            Self::Rank => write!(f, "a vector is past the limit of {MAX_RANK} entries"),
            Self::Nesting => write!(f, "parentheses nest past the limit of {MAX_NESTING} levels"),
            Self::Exponent => write!(f, "an exponent is past the limit of {}", Power::MAX_EXPONENT),
            Self::Constant => write!(f, "a constant is past the limit of {MAX_DIGITS} digits"),
            Self::Denominator => write!(
                f,
                "this polynomial is too large over one common denominator: past the limit of \
                 {MAX_DIGITS} digits, or of 2 GiB for the numerators"
            ),
            Self::Expansion => write!(
                f,
                "too large to expand: past the limit of 2^28 products of terms, or of 2 GiB"
            ),
        }
    }
}

/// The time and memory that arithmetic may still take. Both grow with the file, so that only
/// text that is much shorter than its value can run out. Floats, as estimates must not wrap.
pub(super) struct Budget {
    /// One step is a product of two small terms.
    steps: f64,
    words: f64,
}

impl Budget {
    pub fn for_text(bytes: usize) -> Self {
        let base = f64::from(1 << 28);
        Self { steps: base + 8.0 * bytes as f64, words: base + 8.0 * bytes as f64 }
    }

    pub fn affords(&self, steps: f64, words: f64) -> bool {
        steps <= self.steps && words <= self.words
    }

    pub fn spend(&mut self, steps: f64, words: f64) -> Result<(), Limit> {
        if !self.affords(steps, words) {
            return Err(Limit::Expansion);
        }
        self.steps -= steps;
        self.words -= words;
        Ok(())
    }
}

/// The steps that a product of numbers with these bit lengths takes beyond the first.
pub(super) fn product_steps(a: f64, b: f64) -> f64 {
    let (short, long) = (a.min(b) / 64.0 + 1.0, a.max(b) / 64.0);
    long * short.min(6.0 * short.sqrt()) / 64.0
}

/// `a + b` choose `a`. Sixty-four factors are enough to pass every limit.
pub(super) fn binomial(a: f64, b: f64) -> f64 {
    (1..=a.min(b).min(64.0) as u32).map(f64::from).map(|i| (a.max(b) + i) / i).product()
}
