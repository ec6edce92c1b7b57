//! Zassenhaus, "On Hensel factorization" (1969): the factors of an integer polynomial are products
//! of its factors modulo a high power of a prime. `knapsack` finds which.

use super::cyclotomic::remove_cyclotomic;
use super::integer_polys::{
    divide_modulo, exact_quotient, image, primitive_part, product, reduced,
};
use super::knapsack::Knapsack;
use super::{GoOn, Poly, Polys};
use crate::field::random::Random;
use crate::kernel::{Arithmetic, Field, Kernel, Narrow};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};
use staircase_runtime::Result;

/// The primes among which the one with the fewest factors is taken.
const PRIMES: usize = 3;
/// A small prime makes the Frobenius map cheap.
const LEAST_PRIME_BITS: u32 = 7;
/// Cyclotomic factors are sought from this degree on, unless the coefficients have more bits.
const CYCLOTOMIC: (usize, u64) = (16, 256);

type Factors = Vec<Vec<BigInt>>;

/// The bits of the sum of the coefficients' sizes.
fn norm_bits(f: &[BigInt]) -> u64 {
    f.iter().map(Signed::abs).sum::<BigInt>().bits()
}

/// The monic factors modulo a good prime, or `f` alone if the degrees modulo several rule out any
/// factor. `None` if `f` has a repeated factor.
fn local_factors(f: &[BigInt], go_on: GoOn) -> Result<Option<(Narrow, Vec<Poly<Narrow>>)>> {
    let (kernel, mut random, degree) = (Kernel::best(), Random::new(0), f.len() - 1);
    // Hadamard's bound on the discriminant says how many primes can divide it.
    let most_bad = 2 * degree * (norm_bits(f) as usize + 32) / 30 + 32;
    let (mut seen, mut found) = (rustc_hash::FxHashSet::default(), Vec::new());
    let mut is_possible = vec![true; f.len()];
    while found.len() < PRIMES {
        go_on()?;
        let bad = seen.len() - found.len();
        if bad > most_bad {
            return Ok(None);
        }
        let field = Narrow::new([random.prime(31.min(LEAST_PRIME_BITS + bad as u32))], kernel);
        let polys = Polys { field: &field, kernel };
        let own = polys.monic(image(&polys, f));
        if !seen.insert(field.size())
            || own.len() < f.len()
            || polys.gcd(&own, &polys.derivative(&own)).len() > 1
        {
            continue;
        }
        let parts = Vec::from_iter(polys.by_degree(&own));
        let degrees = parts.iter().flat_map(|(k, part)| vec![*k; (part.len() - 1) / k]);
        let (degrees, mut is_sum) = (Vec::from_iter(degrees), vec![false; f.len()]);
        is_sum[0] = true;
        degrees
            .iter()
            .for_each(|&k| (k..=degree).rev().for_each(|at| is_sum[at] |= is_sum[at - k]));
        is_possible.iter_mut().zip(is_sum).for_each(|(all, own)| *all &= own);
        if !is_possible[1..degree].contains(&true) {
            return Ok(Some((field, vec![own])));
        }
        found.push((degrees.len(), field, parts));
    }
    found.sort_by_key(|own| own.0);
    let (_, field, parts) = found.swap_remove(0);
    let polys = Polys { field: &field, kernel };
    let factors = parts.into_iter().map(|(k, part)| polys.equal_degree_factors(part, k, go_on));
    let factors = factors.collect::<Result<Vec<_>>>()?.concat();
    Ok(Some((field, factors)))
}

/// Lifts a simple monic factor of `f` to modulo p^`exponent`, by Newton's iteration.
fn lift(polys: &Polys<Narrow>, f: &[BigInt], factor: &Poly<Narrow>, exponent: u32) -> Vec<BigInt> {
    let integers = |g: &[_]| Vec::from_iter(g.iter().map(|&c| polys.field.short_code(c).into()));
    let cofactor = polys.quotient(&image(polys, f), factor);
    let mut inverse = integers(&polys.inverse_modulo(&cofactor, factor).unwrap_or_default());
    let (mut lifted, p) = (integers(factor), BigInt::from(polys.field.size()));
    let mut known = p.clone();
    for halvings in (0..exponent.next_power_of_two().ilog2()).rev() {
        let modulus = p.pow(exponent.div_ceil(1 << halvings));
        let [cofactor, error] = divide_modulo(&reduced(f, &modulus), &lifted, &modulus);
        let rest = |g: &[BigInt]| divide_modulo(g, &lifted, &known)[1].clone();
        let near_one = rest(&product(&rest(&reduced(&cofactor, &known)), &inverse));
        let mut step = Vec::from_iter(near_one.into_iter().map(|c| -c));
        step[0] += 2;
        inverse = rest(&product(&inverse, &step));
        let correction =
            rest(&product(&Vec::from_iter(error.iter().map(|c| c / &known)), &inverse));
        lifted
            .iter_mut()
            .zip(correction)
            .for_each(|(c, more)| *c = (&*c + more * &known) % &modulus);
        known = modulus;
    }
    lifted
}

/// The products of these sets of `pieces`, if all are true factors.
fn assemble(
    f: &[BigInt],
    (pieces, modulus): (&Factors, &BigInt),
    mut sets: Vec<Vec<usize>>,
) -> Option<Factors> {
    let half: BigInt = modulus >> 1;
    let centred = |c: BigInt| (c + &half).mod_floor(modulus) - &half;
    // The largest is left by division, so the modulus need not bound it.
    sets.sort_by_key(|set| set.iter().map(|&at| pieces[at].len() - 1).sum::<usize>());
    sets.pop();
    let (mut rest, mut factors) = (f.to_vec(), Vec::new());
    for set in sets {
        let (lead, chosen) = (rest.last()?.clone(), set.iter().map(|&at| &pieces[at]));
        // The constant term rules out nearly every wrong set.
        let constant = chosen.clone().fold(lead.clone(), |c, piece| centred(c * &piece[0]));
        (&lead * &rest[0]).is_multiple_of(&constant).then_some(())?;
        let times =
            |g: Vec<_>, piece: &Vec<_>| product(&g, piece).into_iter().map(centred).collect();
        let factor = primitive_part(&chosen.fold(vec![lead], times));
        rest = exact_quotient(&rest, &factor)?;
        factors.push(factor);
    }
    factors.push(rest);
    Some(factors)
}

/// f g'/g for a local factor g.
fn logarithmic_derivative(f: &[BigInt], g: &[BigInt], modulus: &BigInt) -> Vec<BigInt> {
    let derivative = Vec::from_iter(g.iter().enumerate().skip(1).map(|(e, c)| c * e));
    reduced(&product(&derivative, &divide_modulo(f, g, modulus)[0]), modulus)
}

fn recombine(
    f: &[BigInt],
    polys: &Polys<Narrow>,
    local: &[Poly<Narrow>],
    go_on: GoOn,
) -> Result<Factors> {
    let (degree, p, mut knapsack) = (f.len() - 1, polys.field.size(), Knapsack::new(local.len()));
    // Each coefficient of f/(x - root) is at most the norm of f, whatever the root.
    let noise = norm_bits(f) + u64::from(degree.ilog2()) + 2;
    // Mignotte's bound on a factor of half the degree, times the leading coefficient.
    let mignotte = norm_bits(f) + degree as u64 / 2 + 2;
    let mut bits = mignotte.max(noise + 2 * (knapsack.first_bits() + local.len() as u64));
    let mut tried = 0;
    loop {
        let exponent = (bits as f64 / (p as f64).log2()) as u32 + 1;
        let (modulus, mut pieces, mut sums) = (BigInt::from(p).pow(exponent), vec![], vec![]);
        for factor in local {
            go_on()?;
            let piece = lift(polys, f, factor, exponent);
            sums.push(logarithmic_derivative(f, &piece, &modulus));
            pieces.push(piece);
        }
        for at in (0..degree).rev() {
            if let Some(sets) = knapsack.partition().filter(|sets| sets.len() != tried) {
                tried = sets.len();
                if let Some(factors) = assemble(f, (&pieces, &modulus), sets) {
                    return Ok(factors);
                }
            }
            let column = sums.iter().map(|sum| sum[at].clone());
            knapsack.impose(column, (&modulus, bits - noise), go_on)?;
        }
        bits *= 2;
    }
}

/// The irreducible factors over Q of a polynomial of positive degree, each primitive. `None` if it
/// has a repeated factor.
pub fn rational_factors(f: &[BigInt], go_on: GoOn) -> Result<Option<Factors>> {
    let (mut f, mut factors) = (primitive_part(f), Vec::new());
    while f[0].is_zero() && f.len() > 1 {
        f.remove(0);
        factors.push(vec![0.into(), 1.into()]);
    }
    if f.len() > CYCLOTOMIC.0 && norm_bits(&f) <= CYCLOTOMIC.1 {
        factors.extend(remove_cyclotomic(&mut f, go_on)?);
    }
    if factors.windows(2).any(|pair| pair[0] == pair[1]) {
        return Ok(None);
    } else if f.len() > 1 {
        let Some((field, local)) = local_factors(&f, go_on)? else { return Ok(None) };
        let polys = Polys { field: &field, kernel: Kernel::best() };
        factors.extend(if local.len() == 1 {
            vec![f]
        } else {
            recombine(&f, &polys, &local, go_on)?
        });
    }
    Ok(Some(factors))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn big(f: &[i64]) -> Vec<BigInt> {
        f.iter().map(|&c| c.into()).collect()
    }

    fn assert_falls_apart(mut expected: Factors) {
        let f = expected.iter().fold(big(&[-6]), |f, factor| product(&f, factor));
        let mut found = rational_factors(&f, &|| Ok(())).unwrap().unwrap();
        expected.sort();
        found.sort();
        assert_eq!(found, expected);
    }

    /// The minimal polynomial of `shift` plus the square roots of `primes`.
    fn swinnerton_dyer(shift: i64, primes: &[i64]) -> Vec<BigInt> {
        let sum = |a: Vec<BigInt>, b: &[BigInt], times: i64| {
            let at = |f: &[BigInt], at: usize| f.get(at).cloned().unwrap_or_default();
            Vec::from_iter((0..a.len().max(b.len())).map(|e| at(&a, e) + at(b, e) * times))
        };
        primes.iter().fold(big(&[-shift, 1]), |f, &q| {
            // By Horner's rule, f(x + √q) = a + b √q.
            let (x, mut a, mut b) = (big(&[0, 1]), Vec::new(), Vec::new());
            for c in f.iter().rev() {
                (a, b) = (sum(product(&a, &x), &b, q), sum(product(&b, &x), &a, 1));
                a[0] += c;
            }
            sum(product(&a, &a), &product(&b, &b), -q)
        })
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
            assert_falls_apart(members.map(|at| big(known[at])).collect());
        }
        assert_eq!(rational_factors(&big(&[1, 0, 2, 0, 1]), &|| Ok(())).unwrap(), None);
    }

    #[test]
    fn swinnerton_dyer_polynomials_are_found_whole() {
        let primes = [2, 3, 5, 7, 11, 13];
        let parts = [(0, 6), (1, 5), (0, 4), (-3, 4)];
        assert_falls_apart(
            parts.map(|(shift, count)| swinnerton_dyer(shift, &primes[..count])).into(),
        );
    }

    #[test]
    fn a_root_of_unity_has_a_factor_for_each_divisor() {
        for (n, divisors) in [(17, 2), (105, 8), (360, 24)] {
            let f = [big(&[-1]), big(&vec![0; n - 1]), big(&[1])].concat();
            let found = rational_factors(&f, &|| Ok(())).unwrap().unwrap();
            assert_eq!(found.len(), divisors);
            assert_eq!(found.iter().fold(big(&[1]), |all, g| product(&all, g)), f);
            assert_eq!(rational_factors(&product(&f, &big(&[-1, 1])), &|| Ok(())).unwrap(), None);
        }
    }
}
