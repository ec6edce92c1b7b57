//! Isolates real roots by bisection and Descartes' rule of signs.

use super::ball::{Ball, size_of_number, sum};
use super::bernstein::{Bernstein, Count};
use crate::field::integer::bytes_of;
use crate::task::{Needs, Verdict, Work, run_twice};
use crate::wire::{Shared, wire};
use crate::{Context, Result};
use num_bigint::{BigInt, BigUint};
use num_traits::Zero;

/// The halvings in one task, beyond those that lead down to its interval.
const HALVINGS: u64 = 96;
/// Below this degree, one task takes every interval.
const SMALL_DEGREE: usize = 100;

/// The interval from `index` to `index + 1`, in units of 2^exponent, or its mirror image.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Cell {
    negative: bool,
    index: BigUint,
    exponent: i64,
    /// The bits to work with.
    precision: usize,
}

#[derive(Clone)]
pub(crate) struct Subdivision {
    polynomial: Shared<Vec<BigInt>>,
    cells: Vec<Cell>,
}

wire!(struct Cell { negative, index, exponent, precision } if |cell| {
    !cell.index.is_zero() && cell.exponent.unsigned_abs() < 1 << 31 && cell.precision < 1 << 31
});
wire!(struct Subdivision { polynomial, cells } if |task| task.polynomial.len() > 1);

impl Cell {
    fn halves(&self, precision: usize) -> [Self; 2] {
        let half = |upper: u8| Self {
            index: &self.index * 2u8 + upper,
            exponent: self.exponent - 1,
            precision,
            ..*self
        };
        [half(0), half(1)]
    }

    fn ball(&self) -> Ball {
        let centre = BigInt::from(&self.index * 2u8 + 1u8) * if self.negative { -1 } else { 1 };
        Ball { radius: (self.exponent - 1) as f64, ..Ball::dyadic(centre, self.exponent - 1) }
    }
}

impl Work for Subdivision {
    /// The cells with one root, and those that are left to do.
    type Output = (Vec<Cell>, Vec<Cell>);
    const NAME: &str = "isolation";

    fn run(&self, context: &Context) -> Result<Self::Output> {
        let (kernel, mut isolated, mut open) = (context.kernel(), Vec::new(), Vec::new());
        for cell in &self.cells {
            let depth = cell.index.bits();
            let whole = cell.exponent + depth as i64;
            let mut own =
                Bernstein::new(&self.polynomial, cell.negative, whole, cell.precision, kernel);
            for bit in (0..depth).rev() {
                context.proceed()?;
                let [lower, upper] = own.halves(kernel);
                own = if cell.index.bit(bit) { upper } else { lower };
            }
            let (mut waiting, mut halvings) = (vec![(cell.clone(), own)], HALVINGS + 2 * depth);
            while let Some((cell, own)) = waiting.pop() {
                context.proceed()?;
                match own.count() {
                    Count::None => {}
                    Count::One => isolated.push(cell),
                    // A coefficient may be exactly zero, so the interval changes too.
                    Count::Blurred => open.extend(cell.halves(2 * cell.precision)),
                    Count::Unsettled if halvings == 0 => open.push(cell),
                    Count::Unsettled => {
                        halvings -= 1;
                        waiting.extend(
                            cell.halves(cell.precision).into_iter().zip(own.halves(kernel)),
                        );
                    }
                }
            }
        }
        Ok((isolated, open))
    }

    fn needs(&self) -> Needs {
        let precision = self.cells.iter().map(|cell| cell.precision).max().unwrap_or(0);
        let own = 4 * self.polynomial.len() * (precision + self.polynomial.len());
        Needs { shared: bytes_of(&self.polynomial), own, wide: false }
    }

    /// Nothing cheap shows a lost root, so it is run twice.
    fn inspect(&self, _: &Self::Output, _: &Context) -> Verdict {
        Verdict::Plausible
    }
}

/// Each e for which a root may lie between 2^e and 2^(e+1) in size. There is none where one term
/// outweighs all the others at both ends.
fn binades(f: &[BigInt]) -> Vec<i64> {
    let sizes: Vec<f64> =
        f.iter().map(|coefficient| size_of_number(coefficient.magnitude())).collect();
    let dominant = |exponent: i64| {
        let terms = || sizes.iter().enumerate().map(|(i, size)| size + i as f64 * exponent as f64);
        let (index, largest) = terms().enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
        (terms().fold(f64::NEG_INFINITY, sum) < largest + 0.99).then_some(index)
    };
    let reach = f.iter().map(BigInt::bits).max().unwrap_or(0) as i64 + 2;
    let (mut waiting, mut found) = (vec![(-reach, reach)], Vec::new());
    while let Some((low, high)) = waiting.pop() {
        if dominant(low).is_some_and(|index| dominant(high) == Some(index)) {
        } else if high == low + 1 {
            found.push(low);
        } else {
            waiting.extend([(low, (low + high) >> 1), ((low + high) >> 1, high)]);
        }
    }
    found
}

/// An interval around each real root of a square-free polynomial that has no rational root.
pub(crate) fn isolate_real(
    polynomial: &Shared<Vec<BigInt>>,
    context: &Context,
) -> Result<Vec<Ball>> {
    let precision = 3 * polynomial.len() + 100;
    let cells = |exponent| {
        [false, true].map(|negative| Cell { negative, index: 1u8.into(), exponent, precision })
    };
    let (mut open, mut roots): (Vec<Cell>, _) =
        (binades(polynomial).into_iter().flat_map(cells).collect(), Vec::new());
    while !open.is_empty() {
        context.stage(format!(
            "isolating real roots: {} found, {} intervals open",
            roots.len(),
            open.len()
        ));
        let size = if polynomial.len() < SMALL_DEGREE { open.len() } else { 1 };
        let task =
            |cells: &[Cell]| Subdivision { polynomial: polynomial.clone(), cells: cells.to_vec() };
        let results = run_twice(context, &open.chunks(size).map(task).collect::<Vec<_>>())?;
        open.clear();
        for (isolated, left) in results {
            roots.extend(isolated.iter().map(Cell::ball));
            open.extend(left);
        }
    }
    Ok(roots)
}
