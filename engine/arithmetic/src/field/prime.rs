//! Scalar arithmetic modulo a prime below 2^64, for everything outside the kernels. Residues lie in
//! 0..p.

use num_bigint::{BigInt, BigUint, Sign};

#[inline]
pub fn add(a: u64, b: u64, p: u64) -> u64 {
    if a >= p - b { a - (p - b) } else { a + b }
}

#[inline]
pub fn neg(a: u64, p: u64) -> u64 {
    if a == 0 { 0 } else { p - a }
}

#[inline]
pub fn mul(a: u64, b: u64, p: u64) -> u64 {
    if (a | b) >> 32 == 0 {
        a * b % p
    } else {
        (u128::from(a) * u128::from(b) % u128::from(p)) as u64
    }
}

#[inline]
pub fn pow(mut base: u64, mut exponent: u64, p: u64) -> u64 {
    let mut result = 1 % p;
    while exponent > 0 {
        if exponent & 1 == 1 {
            result = mul(result, base, p);
        }
        base = mul(base, base, p);
        exponent >>= 1;
    }
    result
}

/// The inverse of `a` in 0..p, and 0 for 0.
pub fn inv(a: u64, p: u64) -> u64 {
    // The cofactors alternate in sign, so their sizes are enough.
    let (mut previous, mut current) = ((p, 0), (a, 1));
    let mut positive = false;
    while current.0 != 0 {
        let quotient = match (u32::try_from(previous.0), u32::try_from(current.0)) {
            (Ok(large), Ok(small)) => u64::from(large / small),
            _ => previous.0 / current.0,
        };
        let next = (previous.0 - quotient * current.0, previous.1 + quotient * current.1);
        (previous, current) = (current, next);
        positive = !positive;
    }
    if positive { previous.1 } else { neg(previous.1, p) }
}

/// Division by a fixed word through its reciprocal (Möller and Granlund, "Improved division by
/// invariant integers", 2011).
#[derive(Clone, Copy, Debug)]
pub struct Divisor {
    shift: u32,
    normalised: u64,
    reciprocal: u64,
}

impl Divisor {
    #[inline]
    pub fn new(divisor: u64) -> Self {
        let shift = divisor.leading_zeros();
        let normalised = divisor << shift;
        Self { shift, normalised, reciprocal: (u128::MAX / u128::from(normalised)) as u64 }
    }

    /// The quotient and remainder of `high * 2^64 + low`, for `high` below the divisor.
    #[inline(always)]
    pub fn divide(&self, high: u64, low: u64) -> (u64, u64) {
        let whole = (u128::from(high) << 64 | u128::from(low)) << (self.shift & 63);
        let estimate = (u128::from(self.reciprocal) * (whole >> 64)).wrapping_add(whole);
        let mut quotient = ((estimate >> 64) as u64).wrapping_add(1);
        let mut rest = (whole as u64).wrapping_sub(quotient.wrapping_mul(self.normalised));
        let over = u64::from(rest > estimate as u64).wrapping_neg();
        quotient = quotient.wrapping_add(over);
        rest = rest.wrapping_add(over & self.normalised);
        if rest >= self.normalised {
            quotient += 1;
            rest -= self.normalised;
        }
        (quotient, rest >> self.shift)
    }

    #[inline(always)]
    pub fn remainder(&self, high: u64, low: u64) -> u64 {
        self.divide(high, low).1
    }

    /// The product modulo the divisor, for `a` below it.
    #[inline(always)]
    pub fn mul(&self, a: u64, b: u64) -> u64 {
        let product = u128::from(a) * u128::from(b);
        self.remainder((product >> 64) as u64, product as u64)
    }
}

/// From so many limbs on, a number is folded before it is divided.
const LONG_LIMBS: usize = 20;

/// `value` modulo `p`, which need not be prime.
#[inline]
pub fn reduce_unsigned(value: &BigUint, p: u64) -> u64 {
    let mut limbs = value.iter_u64_digits();
    if limbs.len() <= 1 {
        return limbs.next().map_or(0, |limb| if limb < p { limb } else { limb % p });
    }
    let divisor = Divisor::new(p);
    if limbs.len() >= LONG_LIMBS {
        return reduce_long(&value.to_u64_digits(), &divisor);
    }
    limbs.rev().fold(0, |high, limb| divisor.remainder(high, limb))
}

/// Each remainder would wait for the one before. So four limbs at a time are folded into three
/// words, by products with powers of 2^64, and only those words are divided.
fn reduce_long(limbs: &[u64], divisor: &Divisor) -> u64 {
    let mut powers = [divisor.remainder(0, 1); 7];
    (1..7).for_each(|at| powers[at] = divisor.remainder(powers[at - 1], 0));
    let fold = |high: [u64; 3], some: &[u64]| {
        let (mut sum, mut carries) = (0u128, 0);
        for (&word, &power) in some.iter().zip(&powers).chain(high.iter().zip(&powers[4..])) {
            let (next, carry) = sum.overflowing_add(u128::from(word) * u128::from(power));
            (sum, carries) = (next, carries + u64::from(carry));
        }
        [sum as u64, (sum >> 64) as u64, carries]
    };
    let words = limbs.chunks(4).rev().fold([0; 3], fold);
    words.iter().rev().fold(0, |high, &word| divisor.remainder(high, word))
}

#[inline]
pub fn reduce(value: &BigInt, p: u64) -> u64 {
    let size = reduce_unsigned(value.magnitude(), p);
    if value.sign() == Sign::Minus { neg(size, p) } else { size }
}

/// Miller–Rabin on the first twelve primes, which decides every number below 2^64.
pub fn is_prime(n: u64) -> bool {
    const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
    if n < 2 || BASES.iter().any(|&base| n.is_multiple_of(base)) {
        return BASES.contains(&n);
    }
    let twos = (n - 1).trailing_zeros();
    // Three bases decide every number below 4,759,123,141 (Jaeschke, 1993).
    let bases = if (62..1 << 32).contains(&n) { &[2, 7, 61] } else { &BASES[..] };
    bases.iter().all(|&base| {
        let first = pow(base, (n - 1) >> twos, n);
        let squares = std::iter::successors(Some(first), |&x| Some(mul(x, x, n)));
        first == 1 || squares.take(twos as usize).any(|x| x == n - 1)
    })
}

/// The least primitive root modulo `p`. It factors p - 1 by trial division, so keep `p` below about
/// 2^40.
pub fn generator(p: u64) -> u64 {
    let (mut factors, mut rest, mut trial) = (Vec::new(), p - 1, 2);
    while trial * trial <= rest {
        if rest % trial == 0 {
            factors.push(trial);
            rest /= trial;
        } else {
            trial += 1;
        }
    }
    factors.extend((rest > 1).then_some(rest));
    (2..p).find(|&x| factors.iter().all(|factor| pow(x, (p - 1) / factor, p) != 1)).unwrap_or(1)
}

/// `value` modulo each of `moduli`. Four divisions at a time take little longer than one.
pub fn reduce_by_each(value: &BigUint, moduli: impl IntoIterator<Item = u64>) -> Vec<u64> {
    let (moduli, limbs) = (Vec::from_iter(moduli), value.to_u64_digits());
    let four = |moduli: &[u64]| {
        let divisors: [_; 4] = std::array::from_fn(|at| Divisor::new(moduli[at % moduli.len()]));
        let mut rests = [0; 4];
        for &limb in limbs.iter().rev() {
            (0..4).for_each(|at| rests[at] = divisors[at].remainder(rests[at], limb));
        }
        rests.into_iter().take(moduli.len())
    };
    moduli.chunks(4).flat_map(four).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn primality_matches_trial_division_and_known_pseudoprimes() {
        for n in 0..2000u64 {
            assert_eq!(is_prime(n), n > 1 && (2..n).all(|d| n % d != 0), "{n}");
        }
        assert!(!is_prime(3_215_031_751) && !is_prime(3_825_123_056_546_413_051));
        assert!(is_prime((1 << 61) - 1) && is_prime(u64::MAX - 58));
    }

    #[test]
    fn long_numbers_reduce_as_by_division() {
        for (p, limbs) in [1, 2, 251, (1 << 61) - 1, u64::MAX]
            .into_iter()
            .flat_map(|p| (18..25).map(move |n| (p, n)))
        {
            for value in
                [(BigUint::from(1u8) << (64 * limbs)) - 1u8, BigUint::from(3u8).pow(40 * limbs)]
            {
                assert_eq!(BigUint::from(reduce_unsigned(&value, p)), value % p);
            }
        }
    }

    #[test]
    fn inverses_multiply_to_one() {
        for p in [2, 3, 251, (1 << 31) - 1, 4_294_967_311, u64::MAX - 58] {
            assert_eq!(inv(0, p), 0);
            for a in [1, p / 2, p / 3 + 1, p - 1] {
                assert_eq!(mul(a, inv(a, p), p), 1, "{a} modulo {p}");
            }
        }
    }
}
