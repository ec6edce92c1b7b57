//! A proof that the lifted components are the solutions, with their multiplicities.
//!
//! A proved basis gives the dimension of the quotient as a vector space, and stays a basis modulo a
//! prime that divides no denominator. Exact substitution shows that each root gives a solution, and
//! the RUR modulo that prime shows that these are distinct. If they are as many as the dimension,
//! the proof is complete. Otherwise Rabinowitsch's trick shows that there are no others, and the
//! multiplicities are then those modulo the prime.

use super::components::Quotient;
use super::exact::{ExactComponent, univariate};
use super::rational::residues;
use super::separation::with_form;
use super::trace::RurTrace;
use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::Zero;
use staircase_arithmetic::field::squaring;
use staircase_arithmetic::kernel::Wide;
use staircase_arithmetic::lift::Fractions;
use staircase_arithmetic::numeric::derivative;
use staircase_arithmetic::symbolic::{Fraction, Symbolic};
use staircase_arithmetic::univariate::pseudo_remainder;
use staircase_groebner::basis::{BasisOptions, groebner_basis, prime_dividing_no_numerator};
use staircase_groebner::f4::Settings;
use staircase_polynomials::{Coefficients, Polynomial, Power, System, Terms};
use staircase_runtime::{Context, Error, Result, parallel};

/// Past this degree, a substitution that is not reduced grows too long.
const HIGH_DEGREE: u64 = 12;

/// The bits of the 1-norm.
fn norm_bits(f: &[BigInt]) -> u64 {
    f.iter().map(BigInt::magnitude).sum::<BigUint>().bits()
}

/// Kronecker substitution: the value at 2^bits.
fn kronecker(f: &[BigInt], bits: u64) -> BigInt {
    match f {
        [] | [_] => f.first().cloned().unwrap_or_default(),
        _ => {
            let (low, high) = f.split_at(f.len() / 2);
            kronecker(low, bits) + (kronecker(high, bits) << (bits * low.len() as u64))
        }
    }
}

/// Integer polynomials in t: the numerator of each coordinate, that of t itself, and last their
/// common denominator.
fn projective_point(component: &ExactComponent) -> Vec<Vec<BigInt>> {
    let common =
        component.numerators.iter().fold(BigUint::from(1u8), |all, v| all.lcm(&v.denominator));
    let scaled = |f: &[BigInt], by: BigUint| -> Vec<BigInt> {
        let by = BigInt::from(by);
        f.iter().map(|c| c * &by).collect()
    };
    let common_denominator = scaled(&derivative(&component.polynomial), common.clone());
    let scaled_numerators =
        component.numerators.iter().map(|v| scaled(&v.numerators, &common / &v.denominator));
    scaled_numerators
        .chain([[&[BigInt::ZERO][..], &common_denominator].concat(), common_denominator])
        .collect()
}

/// The same as `vanishes`, but each product is reduced. So nothing grows with the degree of `f` but the
/// coefficients.
fn vanishes_by_remainders(
    system: &System,
    f: &Polynomial,
    point: &[Vec<BigInt>],
    modulus: &[BigInt],
) -> bool {
    let degree = system.degree_of(f);
    let times = |a: &Fraction, b: &Fraction| {
        let (rest, scale) = pseudo_remainder(&(&a.numerator * &b.numerator).dense(), modulus);
        Fraction::over_integers(
            Symbolic::univariate(rest),
            (&a.denominator * &b.denominator).times(&scale),
        )
    };
    let power = |variable: usize, exponent: u64| {
        let base = Symbolic::univariate(point[variable].clone()).into();
        squaring::power(Fraction::one(), &base, exponent, times)
    };
    let term = |(&monomial, coefficient): (&u32, &BigInt)| {
        let first = times(
            &power(point.len() - 1, degree - system.monomials.degree(monomial)),
            &Symbolic::from(coefficient.clone()).into(),
        );
        let powers = system.monomials.powers(monomial).iter();
        powers
            .fold(first, |all, own| times(&all, &power(own.variable as usize, own.exponent.into())))
    };
    let add = |a: Fraction, b: Fraction| {
        Fraction::over_integers(
            &(&a.numerator * &b.denominator) + &(&b.numerator * &a.denominator),
            &a.denominator * &b.denominator,
        )
    };
    parallel::map(f.monomials.iter().zip(f.numerators()), term)
        .into_iter()
        .fold(Fraction::default(), add)
        .is_zero()
}

/// Whether `modulus` divides `f` at the point, once denominators are cleared.
///
/// The division is done on integers, by Kronecker substitution. If it is exact, and the digits of
/// the quotient are too small to have caused a carry, then the polynomials divide too.
fn vanishes(system: &System, f: &Polynomial, point: &[Vec<BigInt>], modulus: &[BigInt]) -> bool {
    let degree = system.degree_of(f);
    if degree > HIGH_DEGREE {
        return vanishes_by_remainders(system, f, point, modulus);
    }
    let length = degree * modulus.len() as u64 + 1;
    // Mignotte's bound on the bits of a coefficient of the quotient.
    let digit = norm_bits(f.numerators())
        + degree * point.iter().map(|x| norm_bits(x)).max().unwrap_or(0)
        + length;
    let bits = digit + norm_bits(modulus) + 3;
    let point: Vec<BigInt> = point.iter().map(|x| kronecker(x, bits)).collect();
    let term = |(&monomial, coefficient): (&u32, &BigInt)| {
        let lacking = (degree - system.monomials.degree(monomial)) as u32;
        let powers = system.monomials.powers(monomial).iter();
        let factors = powers.map(|power| point[power.variable as usize].pow(power.exponent));
        factors.product::<BigInt>() * point[point.len() - 1].pow(lacking) * coefficient
    };
    let value: BigInt =
        parallel::map(f.monomials.iter().zip(f.numerators()), term).into_iter().sum();
    let (quotient, rest) = value.div_rem(&kronecker(modulus, bits));
    let raised = quotient + kronecker(&vec![BigInt::from(1) << digit; length as usize], bits);
    let is_spare = |bit: &u64| bit % bits > digit;
    rest.is_zero()
        && raised >= BigInt::ZERO
        && !(0..raised.bits()).filter(is_spare).any(|bit| raised.bit(bit))
}

/// y h - 1, which has a zero just where h is not zero. Each summand of h is a monomial times a
/// polynomial in the variable `t`, and y is the variable after that.
fn rabinowitsch(t: usize, summands: &[(Vec<Power>, &[BigInt])]) -> Terms {
    let (mut monomials, mut numerators) = (vec![Vec::new()], vec![BigInt::from(-1)]);
    for (factor, f) in summands {
        monomials.extend(
            univariate(t, f, &1u8.into())
                .0
                .iter()
                .map(|m| [factor, m, &Power::single(t + 1, 1)].map(Vec::as_slice).concat()),
        );
        numerators.extend(f.iter().rev().filter(|c| !c.is_zero()).cloned());
    }
    (monomials, Coefficients::Rational { numerators, denominator: 1u8.into() })
}

pub(super) fn failure() -> Error {
    Error::Failed("the result failed its proof; try another seed".into())
}

/// Fails unless the claim is true: the free variables, and the components with the lifted vectors
/// that they were made from.
pub(super) fn prove(
    system: &System,
    rur_trace: &RurTrace,
    (free, vectors, components): (&Option<Vec<usize>>, &[Fractions], &[ExactComponent]),
    seed: u64,
    context: &Context,
) -> Result<()> {
    let require = |holds: bool| holds.then_some(()).ok_or_else(failure);
    let options = BasisOptions::new(seed, true);
    let basis = groebner_basis(system, &options, context)?.polynomials;
    let p = prime_dividing_no_numerator(64, seed, &[&basis]);
    match Quotient::new(&basis, &Wide::<4>::new(p), Settings::default(), None, context)? {
        Quotient::NotZeroDimensional { free: proved, .. } => return require(proved == *free),
        finite => require(
            rur_trace.vectors_of(finite, context)?.is_some_and(|v| Some(v) == residues(vectors, p)),
        )?,
    }

    context.stage("substituting the parametrisation exactly");
    let (claims, t) = (with_form(system, &rur_trace.form), rur_trace.form.len());
    for component in components {
        let (point, modulus) = (projective_point(component), &component.polynomial);
        for f in &claims.polynomials {
            context.check_cancelled()?;
            require(vanishes(&claims, f, &point, modulus))?;
        }
        for &test in &component.profile.vanishing {
            require(match test.checked_sub(t).map(|number| &rur_trace.conditions[number]) {
                Some(condition) => {
                    vanishes(&condition.system, condition.polynomial(), &point, modulus)
                }
                None => point[test].iter().all(Zero::is_zero),
            })?;
        }
    }
    let is_repeated = components.iter().any(|component| component.profile.multiplicity > 1);
    let Some(whole) = components.last().filter(|_| is_repeated) else { return Ok(()) };
    context.stage("proving that there are no other solutions");
    let point = projective_point(whole);
    let common_denominator: Vec<BigInt> = point[t + 1].iter().map(|c| -c).collect();
    let coordinate = |v: usize| {
        rabinowitsch(t, &[(Power::single(v, 1), &common_denominator), (Vec::new(), &point[v])])
    };
    for inequation in
        (0..t).map(coordinate).chain([rabinowitsch(t, &[(Vec::new(), &whole.polynomial)])])
    {
        let rest = groebner_basis(&claims.with_variable().with([inequation]), &options, context)?
            .polynomials;
        require(rest.leads().eq([Some((&[][..], 0))]))?;
    }
    Ok(())
}

#[cfg(test)]
mod tests;
