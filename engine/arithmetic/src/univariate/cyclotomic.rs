//! Cyclotomic factors. They split into many parts modulo every prime, so they are found first.

use super::GoOn;
use super::integer_polys::exact_quotient;
use crate::field::prime;
use num_bigint::BigInt;
use num_traits::Zero;
use staircase_runtime::Result;

/// n is less than so many times φ(n), as far as 2^27.
const MOST_RATIO: usize = 6;

/// The prime divisors of each number below `count`.
fn prime_divisors(count: usize) -> Vec<Vec<usize>> {
    let mut divisors = vec![Vec::new(); count];
    for q in 2..count {
        if divisors[q].is_empty() {
            (q..count).step_by(q).for_each(|n| divisors[n].push(q));
        }
    }
    divisors
}

/// The product of the (1 - x^(n/d))^μ(d), up to its sign.
fn cyclotomic(n: usize, primes: &[usize], degree: usize) -> Vec<BigInt> {
    let mut series = vec![BigInt::ZERO; degree + 1];
    series[0] = if n == 1 { -1 } else { 1 }.into();
    for subset in 0u32..1 << primes.len() {
        let chosen = primes.iter().enumerate().filter(|(at, _)| subset >> at & 1 == 1);
        let step = chosen.fold(n, |step, (_, q)| step / q);
        for count in 0..(degree + 1).saturating_sub(step) {
            match subset.count_ones() % 2 {
                0 => {
                    series[degree - count] =
                        &series[degree - count] - &series[degree - count - step]
                }
                _ => series[count + step] = &series[count + step] + &series[count],
            }
        }
    }
    series
}

/// A prime, and an element of order `n` modulo it.
fn root_of_unity(n: u64, primes: &[usize]) -> Option<(u64, u64)> {
    let p = ((1 << 30) / n..).map(|k| k * n + 1).find(|&p| prime::is_prime(p))?;
    let has_order = |&z: &u64| primes.iter().all(|&q| prime::pow(z, n / q as u64, p) != 1);
    Some((p, (2..p).map(|g| prime::pow(g, (p - 1) / n, p)).find(has_order)?))
}

/// The exponents whose coefficients are not zero.
fn support(f: &[BigInt]) -> Vec<usize> {
    (0..f.len()).filter(|&at| !f[at].is_zero()).collect()
}

fn vanishes(f: &[BigInt], support: &[usize], (p, z): (u64, u64)) -> bool {
    let (mut sum, mut power, mut known) = (0, 1, 0);
    for &at in support {
        (power, known) = (prime::mul(power, prime::pow(z, (at - known) as u64, p), p), at);
        sum = prime::add(sum, prime::mul(power, prime::reduce(&f[at], p), p), p);
    }
    sum == 0
}

/// Divides `f` by its cyclotomic factors, and gives them, each as often as it divides.
pub(super) fn remove_cyclotomic(f: &mut Vec<BigInt>, go_on: GoOn) -> Result<Vec<Vec<BigInt>>> {
    let (mut factors, whole, terms) = (Vec::new(), f.clone(), support(f));
    for (n, primes) in prime_divisors(MOST_RATIO * f.len()).iter().enumerate().skip(1) {
        go_on()?;
        let degree = primes.iter().fold(n, |degree, q| degree / q * (q - 1));
        let Some(root) = (degree < f.len()).then(|| root_of_unity(n as u64, primes)).flatten()
        else {
            continue;
        };
        // The quotients are denser, so the first test takes the whole.
        if vanishes(&whole, &terms, root) {
            let factor = cyclotomic(n, primes, degree);
            while vanishes(f, &support(f), root)
                && let Some(quotient) = exact_quotient(f, &factor)
            {
                *f = quotient;
                factors.push(factor.clone());
            }
        }
    }
    Ok(factors)
}
