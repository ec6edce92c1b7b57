//! The result as a function of the values of the slots. It holds at every point and prime, even
//! where a leading coefficient or Macaulay's minor vanishes, so no point is unlucky.
//!
//! A vanishing minor is handled as in Canny, "Generalised characteristic polynomials", 1990.

use staircase_arithmetic::dense::{
    BLOCKED_SIZE, characteristic_polynomial, determinant, determinant_cost,
};
use staircase_arithmetic::kernel::{Field, Ratio};
use staircase_arithmetic::univariate::{self, MAX_DEGREE, resultant_cost};
use staircase_runtime::wire::{Decoder, Encoder, Wire, malformed, wire};
use staircase_runtime::{Context, Error, Result};

pub(super) const MOST_ROWS: usize = 10_000;
/// From this degree, one polynomial fills the vector registers as well as eight lanes do.
const LONG_DEGREE: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FormulaKind {
    /// This power of one slot: the resultant when one polynomial is constant.
    Power(u64),
    /// The resultant of two polynomials of these degrees, whose coefficients follow one another.
    Sylvester([usize; 2]),
    /// The discriminant of a polynomial of this degree.
    Discriminant(usize),
    /// The determinant over its leading principal minor of size `minor`. Where that vanishes, the
    /// limit of the ratio as a multiple of the identity is added and tends to zero.
    DeterminantRatio { size: usize, minor: usize },
}

#[derive(Clone, Debug)]
pub(super) struct Formula {
    pub kind: FormulaKind,
    /// Positions in the array that `kind` reads, each with its slot. The rest is zero.
    pub entries: Vec<(u32, u32)>,
}

impl Wire for FormulaKind {
    fn encode(&self, out: &mut Encoder) {
        out.put(&match *self {
            Self::Power(exponent) => [0, exponent, 0],
            Self::Sylvester([m, n]) => [1, m as u64, n as u64],
            Self::Discriminant(degree) => [2, degree as u64, 0],
            Self::DeterminantRatio { size, minor } => [3, size as u64, minor as u64],
        });
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let [tag, a, b]: [u64; 3] = input.take()?;
        let (first, second) = (a as usize, b as usize);
        Ok(match tag {
            0 => Self::Power(a),
            1 if first.max(second) <= MAX_DEGREE => Self::Sylvester([first, second]),
            2 if (1..=MAX_DEGREE).contains(&first) => Self::Discriminant(first),
            3 if second < first && first <= MOST_ROWS => {
                Self::DeterminantRatio { size: first, minor: second }
            }
            _ => return Err(malformed()),
        })
    }
}

wire!(struct Formula { kind, entries } if |formula| {
    formula.entries.iter().all(|entry| (entry.0 as usize) < formula.kind.length())
});

impl FormulaKind {
    /// The length of the array that the formula reads.
    pub fn length(self) -> usize {
        match self {
            Self::Power(_) => 1,
            Self::Sylvester([m, n]) => m + n + 2,
            Self::Discriminant(degree) => degree + 1,
            Self::DeterminantRatio { size, .. } => size * size,
        }
    }

    /// Whether it is better done one lane at a time.
    pub fn is_large(self) -> bool {
        match self {
            Self::Power(_) => false,
            Self::Sylvester([m, n]) => m.min(n) >= LONG_DEGREE,
            Self::Discriminant(degree) => degree >= LONG_DEGREE,
            Self::DeterminantRatio { size, .. } => size >= BLOCKED_SIZE,
        }
    }

    /// The estimated nanoseconds of one evaluation.
    pub fn cost<F: Field>(self) -> f64 {
        match self {
            Self::Power(_) => 100.0,
            Self::Sylvester(degrees) => resultant_cost::<F>(degrees),
            Self::Discriminant(degree) => resultant_cost::<F>([degree; 2]),
            Self::DeterminantRatio { size, minor } => {
                determinant_cost::<F>(size) + determinant_cost::<F>(minor)
            }
        }
    }
}

fn leading_submatrix<T: Copy>(matrix: &[T], size: usize, minor: usize) -> Vec<T> {
    matrix.chunks_exact(size).take(minor).flat_map(|row| &row[..minor]).copied().collect()
}

/// The value of `DeterminantRatio`. Its denominator is not a unit if the lanes need different
/// branches.
fn determinant_ratio<F: Field>(
    field: &F,
    mut matrix: Vec<F::Value>,
    [size, minor]: [usize; 2],
    context: &Context,
) -> Result<Ratio<F>> {
    let lanes_differ = [F::Value::default(); 2];
    if minor == 0 {
        return determinant(field, &mut matrix, size, context);
    }
    let [c, d] = determinant(field, &mut leading_submatrix(&matrix, size, minor), minor, context)?;
    if !F::is_unit(d) {
        return Ok(lanes_differ);
    } else if !F::is_zero(c) {
        let [a, b] = determinant(field, &mut matrix, size, context)?;
        return Ok([field.mul(a, d), field.mul(b, c)]);
    }
    let denominator = characteristic_polynomial(
        field,
        &mut leading_submatrix(&matrix, size, minor),
        minor,
        context,
    )?;
    let numerator = characteristic_polynomial(field, &mut matrix, size, context)?;
    let mut terms = numerator.into_iter().flatten().zip(denominator.into_iter().flatten());
    Ok(terms.find(|&(_, denominator)| !F::is_zero(denominator)).map_or(
        lanes_differ,
        |(numerator, denominator)| {
            [if (size - minor) % 2 == 1 { field.neg(numerator) } else { numerator }, denominator]
        },
    ))
}

impl Formula {
    fn in_all_lanes<F: Field>(
        &self,
        field: &F,
        slots: &[F::Value],
        context: &Context,
    ) -> Result<Ratio<F>> {
        let mut array = vec![F::Value::default(); self.kind.length()];
        self.entries.iter().for_each(|&(at, slot)| array[at as usize] = slots[slot as usize]);
        match self.kind {
            FormulaKind::Power(exponent) => Ok([field.power(array[0], exponent), field.one()]),
            FormulaKind::Sylvester([m, _]) => {
                let second = array.split_off(m + 1);
                univariate::resultant(field, array, second, context)
            }
            FormulaKind::Discriminant(_) => univariate::discriminant(field, array, context),
            FormulaKind::DeterminantRatio { size, minor } => {
                determinant_ratio(field, array, [size, minor], context)
            }
        }
    }

    /// The value, as a fraction whose denominator is a unit. Lanes that cannot take the same
    /// branches are evaluated one by one.
    pub fn apply<F: Field>(
        &self,
        field: &F,
        slots: &[F::Value],
        context: &Context,
    ) -> Result<Ratio<F>> {
        if F::LANES == 1 || !self.kind.is_large() {
            let ratio = self.in_all_lanes(field, slots, context)?;
            if F::is_unit(ratio[1]) {
                return Ok(ratio);
            }
        }
        let in_lane = |lane: usize| {
            let scalar = field.lane(lane);
            let own = slots.iter().map(|&slot| F::in_lane(slot, lane));
            match self.in_all_lanes(&scalar, &own.collect::<Vec<_>>(), context)? {
                ratio if F::Scalar::is_unit(ratio[1]) => Ok(ratio),
                _ => Err(Error::Failed("internal error: a formula divided by zero".into())),
            }
        };
        let lanes: Vec<Ratio<F::Scalar>> = (0..F::LANES).map(in_lane).collect::<Result<_>>()?;
        Ok([0, 1].map(|part| F::from_lanes(|lane| lanes[lane][part])))
    }
}
