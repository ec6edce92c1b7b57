//! The result as a function of the values of the slots. It holds at every point and prime, even
//! where a leading coefficient or Macaulay's minor vanishes, so no point is unlucky.
//!
//! A vanishing minor is handled as in Canny, "Generalised characteristic polynomials", 1990.

use staircase_arithmetic::dense::{
    BLOCKED_SIZE, Lu, characteristic_polynomial, determinant, determinant_cost,
};
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::{Field, Ratio};
use staircase_arithmetic::univariate::{self, MAX_DEGREE, resultant_cost};
use staircase_runtime::wire::{Decoder, Encoder, Wire, malformed, wire};
use staircase_runtime::{Context, Error, Result};

pub(super) const MOST_ROWS: usize = 10_000;
/// From this degree, one polynomial fills the vector registers as well as eight lanes do.
const LONG_DEGREE: usize = 512;
/// Each direction of a perturbation fails with a chance of at most a quarter.
const DIRECTIONS: usize = 64;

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
    /// The same ratio for a sparse resultant. There the limit is taken as the slots move along a line.
    Toric { size: usize, minor: usize },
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
            Self::Toric { size, minor } => [4, size as u64, minor as u64],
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
            4 if second < first && first <= MOST_ROWS => Self::Toric { size: first, minor: second },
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
            Self::DeterminantRatio { size, .. } | Self::Toric { size, .. } => size * size,
        }
    }

    /// A field must have more elements, so that most lines leave the minor's zeros.
    pub fn least_order(self) -> u64 {
        if let Self::Toric { size, minor: 1.. } = self { 8 * size as u64 } else { 0 }
    }

    /// Whether it is better done one lane at a time.
    pub fn is_large(self) -> bool {
        match self {
            Self::Power(_) => false,
            Self::Sylvester([m, n]) => m.min(n) >= LONG_DEGREE,
            Self::Discriminant(degree) => degree >= LONG_DEGREE,
            Self::DeterminantRatio { size, .. } | Self::Toric { size, .. } => size >= BLOCKED_SIZE,
        }
    }

    /// The estimated nanoseconds of one evaluation.
    pub fn cost<F: Field>(self) -> f64 {
        match self {
            Self::Power(_) => 100.0,
            Self::Sylvester(degrees) => resultant_cost::<F>(degrees),
            Self::Discriminant(degree) => resultant_cost::<F>([degree; 2]),
            Self::DeterminantRatio { size, minor } | Self::Toric { size, minor } => {
                determinant_cost::<F>(size) + determinant_cost::<F>(minor)
            }
        }
    }
}

fn leading_submatrix<T: Copy>(matrix: &[T], size: usize, minor: usize) -> Vec<T> {
    matrix.chunks_exact(size).take(minor).flat_map(|row| &row[..minor]).copied().collect()
}

/// The ratio of the determinant and its minor. `None` if that is zero in every lane. The denominator
/// is not a unit if the lanes need different branches.
fn plain_ratio<F: Field>(
    field: &F,
    matrix: &mut [F::Value],
    [size, minor]: [usize; 2],
    context: &Context,
) -> Result<Option<Ratio<F>>> {
    if minor == 0 {
        return determinant(field, matrix, size, context).map(Some);
    }
    let [c, d] = determinant(field, &mut leading_submatrix(matrix, size, minor), minor, context)?;
    if !F::is_unit(d) {
        return Ok(Some([F::Value::default(); 2]));
    } else if F::is_zero(c) {
        return Ok(None);
    }
    let [a, b] = determinant(field, matrix, size, context)?;
    Ok(Some([field.mul(a, d), field.mul(b, c)]))
}

/// The limit of det(t + whole) / det(t + part), as t tends to zero.
fn limit_ratio<F: Field>(
    field: &F,
    [mut whole, mut part]: [Vec<F::Value>; 2],
    [size, minor]: [usize; 2],
    context: &Context,
) -> Result<Ratio<F>> {
    let denominator = characteristic_polynomial(field, &mut part, minor, context)?;
    let numerator = characteristic_polynomial(field, &mut whole, size, context)?;
    let mut terms = numerator.into_iter().flatten().zip(denominator.into_iter().flatten());
    Ok(terms.find(|&(_, denominator)| !F::is_zero(denominator)).map_or(
        [F::Value::default(); 2],
        |(numerator, denominator)| {
            [if (size - minor) % 2 == 1 { field.neg(numerator) } else { numerator }, denominator]
        },
    ))
}

impl Formula {
    fn array<V: Copy + Default>(&self, slots: &[V]) -> Vec<V> {
        let mut array = vec![V::default(); self.kind.length()];
        self.entries.iter().for_each(|&(at, slot)| array[at as usize] = slots[slot as usize]);
        array
    }

    /// The value of `Toric` in one lane, where its minor vanishes. The slots move by t times random ones,
    /// whose matrix G is then divided out: det(H + t G) = det(G) det(t + H / G).
    fn perturbed<F: Field>(
        &self,
        field: &F,
        (slots, matrix): (usize, &[F::Value]),
        [size, minor]: [usize; 2],
        context: &Context,
    ) -> Result<Ratio<F>> {
        let mut random = Random::new(0);
        for _ in 0..DIRECTIONS {
            let direction =
                self.array(&Vec::from_iter((0..slots).map(|_| field.random(&mut random))));
            let divided = |order: usize| {
                let mut own = leading_submatrix(&direction, size, order);
                let Some(lu) = Lu::new(field, &mut own, order, context)? else { return Ok(None) };
                let column =
                    |at: usize| lu.solve((0..order).map(|row| matrix[row * size + at]).collect());
                Ok(Some((Vec::from_iter((0..order).flat_map(column)), lu.determinant)))
            };
            if let Some((part, below)) = divided(minor)?
                && let Some((whole, above)) = divided(size)?
            {
                let [a, b] = limit_ratio(field, [whole, part], [size, minor], context)?;
                return Ok([field.mul(a, above), field.mul(b, below)]);
            }
        }
        Ok([F::Value::default(); 2])
    }

    fn in_all_lanes<F: Field>(
        &self,
        field: &F,
        slots: &[F::Value],
        context: &Context,
    ) -> Result<Ratio<F>> {
        let mut array = self.array(slots);
        match self.kind {
            FormulaKind::Power(exponent) => Ok([field.power(array[0], exponent), field.one()]),
            FormulaKind::Sylvester([m, _]) => {
                let second = array.split_off(m + 1);
                univariate::resultant(field, array, second, context)
            }
            FormulaKind::Discriminant(_) => univariate::discriminant(field, array, context),
            FormulaKind::DeterminantRatio { size, minor } | FormulaKind::Toric { size, minor } => {
                match plain_ratio(field, &mut array, [size, minor], context)? {
                    Some(ratio) => Ok(ratio),
                    None if matches!(self.kind, FormulaKind::DeterminantRatio { .. }) => {
                        let part = leading_submatrix(&array, size, minor);
                        limit_ratio(field, [array, part], [size, minor], context)
                    }
                    None if F::LANES > 1 => Ok([F::Value::default(); 2]),
                    None => self.perturbed(field, (slots.len(), &array), [size, minor], context),
                }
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
