//! Zassenhaus, "On Hensel factorization" (1969): the factors of an integer polynomial are products
//! of its factors modulo a high power of a prime.

use super::{Poly, Polys};
use crate::field::random::Random;
use crate::kernel::{Arithmetic, Field, Kernel, Narrow};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use staircase_runtime::{Error, Result};

/// The primes among which the one with the fewest factors is taken.
const PRIMES: usize = 5;
/// The most subsets of the modular factors that are tried.
const MOST_SUBSETS: u64 = 1 << 22;

fn product(a: &[BigInt], b: &[BigInt]) -> Vec<BigInt> {
    let mut product = vec![BigInt::ZERO; a.len() + b.len() - 1];
    for (shift, a) in a.iter().enumerate() {
        product[shift..].iter_mut().zip(b).for_each(|(sum, b)| *sum += a * b);
    }
    product
}

/// The quotient and the remainder, with `digit` giving each coefficient of the quotient from the
/// leading one of what is left.
fn divide(
    a: &[BigInt],
    b: &[BigInt],
    digit: impl Fn(&BigInt) -> Option<BigInt>,
) -> Option<[Vec<BigInt>; 2]> {
    let (mut rest, mut quotient) = (a.to_vec(), Vec::new());
    while let Some(shift) = rest.len().checked_sub(b.len()) {
        let next = digit(&rest.pop()?)?;
        rest[shift..].iter_mut().zip(b).for_each(|(sum, b)| *sum -= &next * b);
        quotient.push(next);
    }
    quotient.reverse();
    Some([quotient, rest])
}

fn exact_quotient(a: &[BigInt], b: &[BigInt]) -> Option<Vec<BigInt>> {
    let lead = b.last()?;
    let [quotient, rest] = divide(a, b, |top| top.is_multiple_of(lead).then(|| top / lead))?;
    rest.iter().all(Zero::is_zero).then_some(quotient)
}

/// Without its content, and with a positive leading coefficient.
pub fn primitive_part(f: &[BigInt]) -> Vec<BigInt> {
    let content = f.iter().fold(BigInt::ZERO, |content, c| content.gcd(c));
    let content = if f.last().is_some_and(Signed::is_negative) { -content } else { content };
    f.iter().map(|c| c / &content).collect()
}

fn image(polys: &Polys<Narrow>, f: &[BigInt]) -> Poly<Narrow> {
    polys.trimmed(f.iter().map(|c| polys.field.integer(c)).collect())
}

/// Lifts a simple monic factor of `f` from modulo p to modulo p^`steps`, one digit at a time.
fn lift(polys: &Polys<Narrow>, f: &[BigInt], factor: &Poly<Narrow>, steps: u32) -> Vec<BigInt> {
    let (field, p) = (polys.field, polys.field.size());
    let cofactor = polys.quotient(&image(polys, f), factor);
    let inverse = polys.inverse_modulo(&cofactor, factor).unwrap_or_default();
    let mut lifted: Vec<BigInt> = factor.iter().map(|&c| field.short_code(c).into()).collect();
    for step in 1..steps {
        let (unit, modulus) = (BigInt::from(p).pow(step), BigInt::from(p).pow(step + 1));
        let [_, rest] = divide(f, &lifted, |top| Some(top % &modulus)).unwrap_or_default();
        let error: Vec<BigInt> = rest.iter().map(|c| c / &unit).collect();
        let correction = polys.product_modulo(&image(polys, &error), &inverse, factor);
        lifted
            .iter_mut()
            .zip(correction)
            .for_each(|(c, more)| *c += &unit * field.short_code(more));
    }
    lifted
}

/// The next subset of 0..`count` of the same size, in lexicographic order.
fn advance(subset: &mut [usize], count: usize) -> bool {
    let size = subset.len();
    let Some(at) = (0..size).rev().find(|&at| subset[at] + size - at < count) else { return false };
    let first = subset[at] + 1;
    subset[at..].iter_mut().zip(first..).for_each(|(member, next)| *member = next);
    true
}

fn recombine(
    mut f: Vec<BigInt>,
    mut pieces: Vec<Vec<BigInt>>,
    modulus: &BigInt,
) -> Result<Vec<Vec<BigInt>>> {
    let half: BigInt = modulus >> 1;
    let centred = |c: BigInt| (c + &half).mod_floor(modulus) - &half;
    let (mut factors, mut subset, mut tried) = (Vec::new(), vec![0], 0);
    while 2 * subset.len() <= pieces.len() {
        tried += 1;
        if tried > MOST_SUBSETS {
            return Err(Error::Limit("the polynomial has too many factors modulo primes".into()));
        }
        let (lead, chosen) = (f[f.len() - 1].clone(), subset.iter().map(|&at| &pieces[at]));
        // The constant term rules out nearly every subset.
        let constant = chosen.clone().fold(lead.clone(), |c, piece| centred(c * &piece[0]));
        if (&lead * &f[0]).is_multiple_of(&constant) {
            let times = |g: Vec<BigInt>, piece: &Vec<BigInt>| {
                product(&g, piece).into_iter().map(centred).collect()
            };
            let factor = primitive_part(&chosen.fold(vec![lead], times));
            if let Some(quotient) = exact_quotient(&f, &factor) {
                subset.iter().rev().for_each(|&at| drop(pieces.remove(at)));
                (f, subset) = (quotient, (0..subset.len()).collect());
                factors.push(factor);
                continue;
            }
        }
        if !advance(&mut subset, pieces.len()) {
            subset = (0..=subset.len()).collect();
        }
    }
    factors.push(f);
    Ok(factors)
}

/// The irreducible factors over Q of a polynomial of positive degree, each primitive. `None` if it
/// has a repeated factor.
pub fn rational_factors(f: &[BigInt]) -> Result<Option<Vec<Vec<BigInt>>>> {
    let (f, kernel, mut random) = (primitive_part(f), Kernel::best(), Random::new(0));
    let (degree, norm) = (f.len() as u64 - 1, f.iter().map(Signed::abs).sum::<BigInt>().bits());
    // Hadamard's bound on the discriminant says how many primes can divide it.
    let (mut bad, most_bad) = (rustc_hash::FxHashSet::default(), 2 * degree * (norm + 32) / 30);
    let mut found = Vec::new();
    while found.len() < PRIMES {
        let field = &Narrow::new([random.prime(31)], kernel);
        let polys = Polys { field, kernel };
        let own = polys.monic(image(&polys, &f));
        if own.len() == f.len() && polys.gcd(&own, &polys.derivative(&own)).len() == 1 {
            found.push((field.clone(), polys.factors(&own, &|| Ok(()))?));
        } else if bad.insert(field.size()) && bad.len() as u64 > most_bad {
            return Ok(None);
        }
        if found.last().is_some_and(|(_, factors)| factors.len() == 1) {
            return Ok(Some(vec![f]));
        }
    }
    found.sort_by_key(|(_, factors)| factors.len());
    let (field, factors) = &found[0];
    // Mignotte's bound on a factor, times the leading coefficient.
    let (polys, steps) = (Polys { field, kernel }, (degree + 2 * norm + 2).div_ceil(30) as u32);
    let pieces = factors.iter().map(|factor| lift(&polys, &f, factor, steps)).collect();
    recombine(f, pieces, &BigInt::from(field.size()).pow(steps)).map(Some)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn big(f: &[i64]) -> Vec<BigInt> {
        f.iter().map(|&c| c.into()).collect()
    }

    #[test]
    fn products_of_known_irreducibles_fall_apart() {
        // The last is the minimal polynomial of √2 + √3 + √5, which splits modulo every prime.
        let known: [&[i64]; 6] = [
            &[0, 1],
            &[-7, 1_000_003],
            &[2, 2, 1],
            &[2, -2, 1],
            &[1, 0, 0, 0, 1],
            &[576, 0, -960, 0, 352, 0, -40, 0, 1],
        ];
        for chosen in 1..1 << known.len() {
            let members = (0..known.len()).filter(|at| chosen >> at & 1 == 1);
            let mut expected: Vec<_> = members.map(|at| big(known[at])).collect();
            let f = expected.iter().fold(big(&[-6]), |f, factor| product(&f, factor));
            let mut found = rational_factors(&f).unwrap().unwrap();
            expected.sort();
            found.sort();
            assert_eq!(found, expected);
        }
        assert_eq!(rational_factors(&big(&[1, 0, 2, 0, 1])).unwrap(), None);
    }
}
