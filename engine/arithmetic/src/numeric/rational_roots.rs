//! The rational roots of a square-free integer polynomial, by Hensel lifting of its roots modulo a
//! prime (Loos, "Computing rational zeros of integral polynomials by p-adic expansion", 1983).

use super::Fraction;
use super::horner::{derivative, in_a_power};
use crate::field::integer::reconstruct;
use crate::field::prime;
use crate::kernel::{Narrow, WordField, Words};
use crate::lift::Primes;
use crate::univariate::Polys;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::Zero;
use staircase_runtime::{Context, Result, parallel};

/// How many primes are tried, to find one with few roots to lift. A prime with none proves that
/// there is no rational root.
const PRIMES: usize = 6;
/// The bits to spare at which a rational reconstruction is tried as a root before lifting is
/// complete.
const MARGIN: u64 = 32;

/// The value at a fraction, times its denominator to the power `f.len() - 1`.
pub fn homogeneous_value(f: &[BigInt], x: &Fraction) -> BigInt {
    let (mut value, mut power) = (BigInt::ZERO, BigInt::from(1));
    let denominator = BigInt::from(x.denominator.clone());
    for coefficient in f.iter().rev() {
        value = value * &x.numerator + coefficient * &power;
        power *= &denominator;
    }
    value
}

/// The quotient by bx - a, if a/b is a root.
fn deflated(f: &[BigInt], root: &Fraction) -> Option<Vec<BigInt>> {
    let (denominator, mut carried, mut quotient) =
        (BigInt::from(root.denominator.clone()), BigInt::ZERO, Vec::new());
    for coefficient in f[1..].iter().rev() {
        let (next, rest) = (coefficient + carried).div_rem(&denominator);
        rest.is_zero().then_some(())?;
        carried = &next * &root.numerator;
        quotient.push(next);
    }
    quotient.reverse();
    (&f[0] + carried).is_zero().then_some(quotient)
}

/// The rational root that is congruent to a simple `root` modulo `p`, if there is one. `slope` is
/// the derivative.
fn hensel_lift(
    [f, slope]: [&[BigInt]; 2],
    root: u64,
    p: u64,
    context: &Context,
) -> Result<Option<Fraction>> {
    // The leading coefficient times the root is an integer, within Fujiwara's bound.
    let lead = &f[f.len() - 1];
    let ratio =
        |(back, c): (u64, &BigInt)| (c.bits() + 1).saturating_sub(lead.bits()).div_ceil(back);
    let bits = lead.bits() + (0..).zip(f.iter().rev()).skip(1).map(ratio).max().unwrap_or(0) + 3;
    let last = bits.div_ceil(30).max(2) as u32;
    let exponents = std::iter::successors(Some(last), |&e| (e > 2).then(|| e.div_ceil(2)));
    let (mut x, mut modulus) = (BigInt::from(root), BigInt::from(p));
    let value = |f: &[BigInt], x: &BigInt, modulus: &BigInt| {
        f.iter().rev().fold(BigInt::ZERO, |value, coefficient| (value * x + coefficient) % modulus)
    };
    let mut inverse = BigInt::from(prime::inv(prime::reduce(&value(slope, &x, &modulus), p), p));
    for exponent in exponents.collect::<Vec<_>>().into_iter().rev() {
        context.check_cancelled()?;
        inverse = (2 - value(slope, &x, &modulus) * &inverse) * inverse % &modulus;
        modulus = BigInt::from(p).pow(exponent);
        x = (&x - value(f, &x, &modulus) * &inverse) % &modulus;
        let multiple = || (&x * lead + (&modulus >> 1u8)).mod_floor(&modulus) - (&modulus >> 1u8);
        let found = match exponent == last {
            true => Some((multiple(), lead.magnitude().clone())),
            false => reconstruct(&x, modulus.magnitude(), MARGIN),
        };
        let found = found.map(|(numerator, denominator)| Fraction::new(numerator, denominator));
        if let Some(root) = found.filter(|root| deflated(f, root).is_some()) {
            return Ok(Some(root));
        }
    }
    Ok(None)
}

/// Gives the rational roots, and divides them out of `f`, whose leading coefficient is positive.
pub fn remove_rational_roots(f: &mut Vec<BigInt>, context: &Context) -> Result<Vec<Fraction>> {
    let mut roots = Vec::new();
    if let [constant, lead] = &f[..] {
        roots.push(Fraction::new(-constant, lead.magnitude().clone()));
        f.truncate(1);
        return Ok(roots);
    }
    if let Some((k, mut g)) = in_a_power(f) {
        let is_power = |number: &BigUint| number.nth_root(k as u32).pow(k as u32) == *number;
        let mut powers = remove_rational_roots(&mut g, context)?.into_iter();
        if !powers.any(|x| is_power(x.numerator.magnitude()) && is_power(&x.denominator)) {
            return Ok(roots);
        }
    }
    let (kernel, mut fewest) = (context.kernel(), None::<(Narrow, Vec<[i32; 1]>)>);
    let good_primes = Primes::new(0).flatten().filter_map(|p| {
        let field = Narrow::new([p], kernel);
        let polys = Polys { field: &field, kernel };
        let image = polys.monic(polys.trimmed(field.reduce_all(f)));
        let is_good =
            image.len() == f.len() && polys.gcd(&image, &polys.derivative(&image)).len() == 1;
        let linear = is_good.then(|| polys.linear_part(&image))?;
        Some((field, linear))
    });
    for (field, linear) in good_primes.take(PRIMES) {
        context.check_cancelled()?;
        if linear.len() == 1 {
            return Ok(roots);
        } else if fewest.as_ref().is_none_or(|(_, known)| linear.len() < known.len()) {
            fewest = Some((field, linear));
        }
    }
    let Some((field, linear)) = fewest else { return Ok(roots) };
    let (slope, residues) = (
        derivative(f),
        Polys { field: &field, kernel }.roots(&linear, &|| context.check_cancelled())?,
    );
    let lifted = parallel::map(residues, |x| {
        hensel_lift([f, &slope], field.residue(x, 0), field.primes()[0], context)
    });
    for root in lifted {
        if let Some((quotient, root)) = root?.and_then(|root| Some((deflated(f, &root)?, root))) {
            *f = quotient;
            roots.push(root);
        }
    }
    Ok(roots)
}
