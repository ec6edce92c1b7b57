//! A large divisor of an integer determinant (Abbott, Bronstein and Mulders, 1999).
//!
//! The denominator of a solution of Ax = b divides det A, and is nearly all of it. Dixon's p-adic
//! lifting finds it in n^2 steps for each digit, where a determinant modulo p takes n^3/3.

use super::formula::Kind;
use super::problem::Problem;
use crate::field::integer::{gcd, reconstruct};
use crate::field::prime::{self, Divisor};
use crate::field::random::Random;
use crate::kernel::{Arithmetic, Narrow, exact_dot};
use crate::lift::Primes;
use crate::linear::dense::Lu;
use crate::task::{Needs, Pace, Verdict, Work, run_all};
use crate::wire::{Shared, wire};
use crate::{Context, Result};
use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;

/// Lifting pays from this many rows for each digit of an entry, and one more.
const ROWS_A_DIGIT: usize = 20;
/// The entries of b, and the weights that combine those of x, are below 2^8.
const SMALL_BITS: u64 = 8;
const MARGIN: u64 = 32;

/// The task that gives a combination of the entries of x, modulo a power of one prime.
pub(crate) struct Expansion {
    problem: Shared<Problem>,
    field: Narrow,
    steps: u32,
    seed: u64,
}

wire!(struct Expansion { problem, field, steps, seed } if |task| {
    shape(&task.problem).is_some() && task.field.primes()[0] >> 30 == 1
});

/// The rows and the digits of an entry, if the problem is a matrix of integers that is worth it.
fn shape(problem: &Problem) -> Option<(usize, usize)> {
    let Kind::Quotient { size, minor: 0 } = problem.formula.kind else { return None };
    let digits = problem.coefficients.iter().map(BigInt::bits).max()?.div_ceil(30).max(1) as usize;
    let is_numeric =
        problem.variables() == 0 && problem.coefficients.len() == problem.inner.polynomials();
    (is_numeric && size >= ROWS_A_DIGIT * (digits + 1)).then_some((size, digits))
}

impl Expansion {
    fn modulus(&self) -> BigUint {
        BigUint::from(self.field.primes()[0]).pow(self.steps)
    }

    /// The matrix in base p: a matrix for each digit.
    fn digits(&self, size: usize, count: usize) -> Vec<Vec<[i32; 1]>> {
        let (divisor, mut limbs) = (Divisor::new(self.field.primes()[0]), Vec::new());
        let mut matrices = vec![vec![[0]; size * size]; count];
        for &(position, slot) in &self.problem.formula.entries {
            let entry = &self.problem.coefficients[slot as usize];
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

impl Work for Expansion {
    /// `None` if the matrix is singular modulo the prime.
    type Output = Option<BigUint>;
    const NAME: &str = "p-adic lifting";

    fn run(&self, context: &Context) -> Result<Option<BigUint>> {
        let Some((size, count)) = shape(&self.problem) else { return Ok(None) };
        let (field, p, kernel) = (&self.field, self.field.primes()[0] as i64, context.kernel());
        let digits = self.digits(size, count);
        let reduce = |number: i64| field.settle([number]);
        let mut matrix: Vec<_> = digits[0].iter().map(|&[digit]| reduce(digit.into())).collect();
        let Some(lu) = Lu::new(field, &mut matrix, size, context)? else { return Ok(None) };

        let mut random = Random::new(self.seed);
        let mut small = || random.below(1 << SMALL_BITS) as i32;
        let weights: Vec<[i32; 1]> = (0..size).map(|_| [small()]).collect();
        // What is left of b, over a power of p, in base p with digits of any size.
        let mut rest = vec![vec![0i128; size]; count];
        rest[0].fill_with(|| small().into());
        let mut combined = Vec::new();
        for _ in 0..self.steps {
            context.proceed()?;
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
        let (size, digits) = shape(&self.problem).unwrap_or_default();
        Needs { shared: self.problem.bytes().0, own: 4 * (digits + 2) * size * size, wide: false }
    }

    /// A wrong value gives no divisor, and so costs only time.
    fn inspect(&self, value: &Option<BigUint>, _: &Context) -> Verdict {
        Verdict::wrong_unless(value.as_ref().is_none_or(|value| *value < self.modulus()))
    }
}

/// The number that is `value` modulo `modulus`, and `residue` modulo the task's power of p.
fn join(
    (value, modulus): (BigUint, BigUint),
    residue: BigUint,
    task: &Expansion,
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

/// A proved divisor of the result, which is 1 unless the problem is a large integer matrix whose
/// minors are below 2^`bits`.
pub(super) fn divisor(
    problem: &Shared<Problem>,
    bits: u64,
    seed: u64,
    context: &Context,
) -> Result<BigUint> {
    let one = || BigUint::from(1u8);
    let Some((size, _)) = shape(problem) else { return Ok(one()) };
    context.stage("finding a divisor by p-adic lifting");
    // By Cramer's rule, the combination is a fraction with at most these bits above the line.
    let above = bits + 2 * (SMALL_BITS + u64::from(size.ilog2()) + 1);
    let steps = (above + bits + MARGIN + 4).div_ceil(30) as usize;
    let count = (steps / size.max(400)).clamp(1, 256).next_power_of_two();
    let task = |p: u64| Expansion {
        problem: problem.clone(),
        field: Narrow::new([p], context.kernel()),
        steps: steps.div_ceil(count) as u32,
        seed,
    };
    let tasks = || Primes::new(seed).flatten().take(count).map(task);
    let mut known = (BigUint::ZERO, one());
    for (residue, task) in run_all(context, Pace::Certain, tasks())?.into_iter().zip(tasks()) {
        let Some(residue) = residue else { return Ok(one()) };
        known = join(known, residue, &task);
    }
    // Two fractions within the bounds that agree modulo so large a number are equal.
    let fraction = reconstruct(&known.0.into(), &known.1, MARGIN);
    let fraction = fraction.filter(|(a, b)| a.bits() <= above && b.bits() <= bits);
    Ok(fraction.map_or_else(one, |(a, b)| &b / gcd(a.magnitude(), &b)))
}
