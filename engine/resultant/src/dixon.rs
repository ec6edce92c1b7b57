//! A large divisor of an integer determinant, so that only the cofactor has to be lifted.
//!
//! Abbott, Bronstein and Mulders, "Fast deterministic computation of determinants of dense
//! matrices", 1999; Dixon, "Exact solution of linear equations using p-adic expansions", 1982.
//!
//! The denominator of the solution of Ax = b divides det A, and for a random b is usually nearly
//! all of it. Dixon's p-adic lifting finds it in n^2 steps for each digit, where a determinant
//! modulo p takes n^3/3.

use super::black_box::BlackBox;
use super::formula::FormulaKind;
use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use staircase_arithmetic::dense::Lu;
use staircase_arithmetic::field::integer::{gcd, reconstruct};
use staircase_arithmetic::field::prime::{self, Divisor};
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::{Arithmetic, Narrow, Words, exact_dot};
use staircase_arithmetic::lift::Primes;
use staircase_runtime::task::{Inspection, Needs, Pace, Task, run_all};
use staircase_runtime::wire::{Shared, wire};
use staircase_runtime::{Context, Result};

/// Lifting is used from this many rows times (d + 1), where an entry has d digits of 30 bits. Its
/// steps cost more as entries grow, and the determinants that it saves cost more as rows do.
const ROWS_A_DIGIT: usize = 20;
/// The entries of b, and the weights that combine those of x, are below 2^8.
const SMALL_BITS: u64 = 8;
/// The spare bits of the modulus in rational reconstruction.
const MARGIN: u64 = 32;

/// The task that gives a combination of the entries of x, modulo a power of one prime.
pub(crate) struct DixonLifting {
    black_box: Shared<BlackBox>,
    field: Narrow,
    steps: u32,
    seed: u64,
}

wire!(struct DixonLifting { black_box, field, steps, seed } if |task| {
    matrix_size(&task.black_box).is_some() && task.field.primes()[0] >> 30 == 1
});

/// The number of rows, and of 30-bit digits in an entry, if the input is a matrix of integers that
/// is large enough for lifting.
fn matrix_size(black_box: &BlackBox) -> Option<(usize, usize)> {
    let FormulaKind::DeterminantRatio { size, minor: 0 } = black_box.formula.kind else {
        return None;
    };
    let digits =
        black_box.coefficients.iter().map(BigInt::bits).max()?.div_ceil(30).max(1) as usize;
    let is_numeric =
        black_box.variables() == 0 && black_box.coefficients.len() == black_box.inner.polynomials();
    (is_numeric && size >= ROWS_A_DIGIT * (digits + 1)).then_some((size, digits))
}

impl DixonLifting {
    fn modulus(&self) -> BigUint {
        BigUint::from(self.field.primes()[0]).pow(self.steps)
    }

    /// The matrix in base p: a matrix for each digit.
    fn digits(&self, size: usize, count: usize) -> Vec<Vec<[i32; 1]>> {
        let (divisor, mut limbs) = (Divisor::new(self.field.primes()[0]), Vec::new());
        let mut matrices = vec![vec![[0]; size * size]; count];
        for &(position, slot) in &self.black_box.formula.entries {
            let entry = &self.black_box.coefficients[slot as usize];
            let sign = if entry.sign() == Sign::Minus { -1 } else { 1 };
            limbs.clear();
            limbs.extend(entry.iter_u64_digits());
            for matrix in &mut matrices {
                let mut rest = 0;
                limbs.iter_mut().rev().for_each(|limb| (*limb, rest) = divisor.divide(rest, *limb));
                matrix[position as usize] = [sign * rest as i32];
            }
        }
        matrices
    }
}

impl Task for DixonLifting {
    /// `None` if the matrix is singular modulo the prime.
    type Output = Option<BigUint>;
    const NAME: &str = "p-adic lifting";

    fn run(&self, context: &Context) -> Result<Option<BigUint>> {
        let Some((size, count)) = matrix_size(&self.black_box) else { return Ok(None) };
        let (field, p, kernel) = (&self.field, self.field.primes()[0] as i64, context.kernel());
        let digits = self.digits(size, count);
        let reduce = |number: i64| field.reduce_sum([number]);
        let mut matrix: Vec<_> = digits[0].iter().map(|&[digit]| reduce(digit.into())).collect();
        let Some(lu) = Lu::new(field, &mut matrix, size, context)? else { return Ok(None) };

        let mut random = Random::new(self.seed);
        let mut small = || random.below(1 << SMALL_BITS) as i32;
        let weights: Vec<[i32; 1]> = (0..size).map(|_| [small()]).collect();
        // The residual (b - Ax) / p^step, in base p with digits of any size.
        let mut rest = vec![vec![0i128; size]; count];
        rest[0].fill_with(|| small().into());
        let mut combined = Vec::new();
        for _ in 0..self.steps {
            context.check_cancelled()?;
            let x = lu.solve(rest[0].iter().map(|r| reduce((r % i128::from(p)) as i64)).collect());
            combined.push(exact_dot(kernel, &weights, &x));
            for (rest, matrix) in rest.iter_mut().zip(&digits) {
                let rows = rest.iter_mut().zip(matrix.chunks_exact(size));
                rows.for_each(|(rest, row)| *rest -= exact_dot(kernel, row, &x));
            }
            let carries = std::mem::replace(&mut rest[0], vec![0; size]);
            rest.rotate_left(1);
            rest[0].iter_mut().zip(carries).for_each(|(r, carry)| *r += carry / i128::from(p));
        }
        let value = combined.into_iter().rev().fold(BigInt::ZERO, |high, digit| high * p + digit);
        Ok(Some(value.mod_floor(&self.modulus().into()).into_parts().1))
    }

    fn needs(&self) -> Needs {
        let (size, digits) = matrix_size(&self.black_box).unwrap_or_default();
        Needs {
            shared: self.black_box.bytes::<Narrow>().0,
            own: 4 * (digits + 2) * size * size,
            wide: false,
        }
    }

    /// A wrong value gives no divisor, and so costs only time.
    fn inspect(&self, value: &Option<BigUint>, _: &Context) -> Inspection {
        Inspection::wrong_unless(value.as_ref().is_none_or(|value| *value < self.modulus()))
    }
}

/// Chinese remaindering: the number that is `value` modulo `modulus` and `residue` modulo the
/// task's power of p, with the product of the moduli.
fn chinese_remainder(
    (value, modulus): (BigUint, BigUint),
    residue: BigUint,
    task: &DixonLifting,
) -> (BigUint, BigUint) {
    let (p, power) = (task.field.primes()[0], task.modulus());
    let reduced = &modulus % &power;
    let mut inverse = BigUint::from(prime::inv(prime::reduce_unsigned(&reduced, p), p));
    for _ in 0..=task.steps.ilog2() {
        inverse = (&power + 2u8 - &reduced * &inverse % &power) * inverse % &power;
    }
    let gap = (residue + &power - &value % &power) * inverse % &power;
    (value + &modulus * gap, modulus * power)
}

/// A proved divisor of the result, which is 1 unless the input is a large integer matrix. Its
/// minors must be below 2^`bits`.
pub(super) fn divisor(
    black_box: &Shared<BlackBox>,
    bits: u64,
    seed: u64,
    context: &Context,
) -> Result<BigUint> {
    let one = || BigUint::from(1u8);
    let Some((size, _)) = matrix_size(black_box) else { return Ok(one()) };
    context.stage("finding a divisor by p-adic lifting");
    // By Cramer's rule, the combination is a fraction whose numerator has at most these bits.
    let numerator_bits = bits + 2 * (SMALL_BITS + u64::from(size.ilog2()) + 1);
    let steps = (numerator_bits + bits + MARGIN + 4).div_ceil(30) as usize;
    let count = (steps / size.max(400)).clamp(1, 256).next_power_of_two();
    let task = |p: u64| DixonLifting {
        black_box: black_box.clone(),
        field: Narrow::new([p], context.kernel()),
        steps: steps.div_ceil(count) as u32,
        seed,
    };
    let tasks = || Primes::new(seed).flatten().take(count).map(task);
    let mut known = (BigUint::ZERO, one());
    for (residue, task) in run_all(context, Pace::Certain, tasks())?.into_iter().zip(tasks()) {
        let Some(residue) = residue else { return Ok(one()) };
        known = chinese_remainder(known, residue, &task);
    }
    // Two fractions within the bounds that agree modulo so large a number are equal.
    let fraction = reconstruct(&known.0.into(), &known.1, MARGIN);
    let fraction = fraction.filter(|(a, b)| a.bits() <= numerator_bits && b.bits() <= bits);
    Ok(fraction.map_or_else(one, |(a, b)| &b / gcd(a.magnitude(), &b)))
}
