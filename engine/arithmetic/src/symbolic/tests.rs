use super::*;
use crate::field::random::Random;
use num_bigint::{BigInt, BigUint};

/// A polynomial with so many terms, of up to this degree in each of `symbols`.
fn draw(symbols: usize, terms: usize, degree: u64, random: &mut Random) -> Symbolic {
    let mut term = |_| {
        let degrees = (0..symbols).map(|_| random.below(degree + 1) as u32).collect();
        (degrees, BigInt::from(random.next() as i64))
    };
    Symbolic::new((0..terms).map(&mut term))
}

fn parametric(p: BigUint, symbols: usize) -> Ground {
    Ground::prime(p).unwrap().with_parameters((0..symbols).map(|at| format!("t{at}")).collect())
}

#[test]
fn a_planted_factor_is_the_gcd() {
    let mut random = Random::new(1);
    let primes = [0, 2, 3, 32003, (1 << 31) - 1, (1 << 61) - 1, (1u128 << 127) - 1];
    for (p, symbols) in primes.into_iter().flat_map(|p| [1, 2, 4].map(|symbols| (p, symbols))) {
        let ground = parametric(p.into(), symbols);
        let mut non_zero = || {
            let mut draws =
                std::iter::repeat_with(|| ground.residues(draw(symbols, 5, 3, &mut random)));
            draws.find(|f| !f.is_zero()).unwrap()
        };
        // By Bézout's identity, a and ab + 1 are coprime.
        let (a, b, common) = (non_zero(), non_zero(), non_zero());
        let b = &(&a * &b) + &Symbolic::one();
        let [above, below] = [&a, &b].map(|f| f * &common);
        assert_eq!(ground.gcd(&above, &below).unwrap(), ground.normalised(common), "{ground}");
        assert_eq!(ground.fraction(above, below).unwrap(), ground.fraction(a, b).unwrap());
    }
}

#[test]
fn a_denominator_in_one_symbol_cancels_against_many() {
    let mut random = Random::new(4);
    for (p, symbol) in [2u32, 3, 32003].into_iter().flat_map(|p| [(p, 0), (p, 1), (p, 2)]) {
        let (ground, t) = (parametric(p.into(), 3), Symbolic::symbol(symbol));
        let linear = &t + &Symbolic::one();
        let (below, common) = (&linear * &linear, &(&(&t * &t) + &linear) * &linear);
        // It is 1 modulo the denominator, so the two are coprime.
        let above = ground.residues(&(&draw(3, 6, 3, &mut random) * &below) + &Symbolic::one());
        let found = ground.fraction(&above * &common, &below * &common).unwrap();
        assert_eq!(found, Fraction { numerator: above, denominator: ground.residues(below) });
    }
}

#[test]
fn sparse_factors_in_many_symbols_cancel() {
    // Dense interpolation would take 21^12 points.
    let (ground, mut random) = (parametric(BigUint::ZERO, 12), Random::new(2));
    let [a, b, common] = [(); 3].map(|()| draw(12, 8, 20, &mut random));
    let found = ground.fraction(&a * &common, &b * &common).unwrap();
    assert_eq!(found.numerator.terms().len(), 8);
    assert_eq!(&found.numerator * &b, &found.denominator * &a);
}

#[test]
fn an_element_of_an_extension_times_its_inverse_is_one() {
    let mut random = Random::new(3);
    let moduli: [(u64, &[i64]); 4] =
        [(0, &[-1, 0, 2]), (0, &[1, 1, 1, 1, 1]), (2, &[1, 1, 0, 1]), (7, &[1, 0, 3])];
    for (p, modulus) in moduli {
        let modulus = Symbolic::univariate(modulus.iter().map(|&c| c.into()));
        let Ok(ground) = Ground::word(p).extended("a".into(), &modulus) else {
            // 3a^2 + 1 has the root 3.
            assert_eq!(p, 7);
            continue;
        };
        assert!(ground.fraction(Symbolic::one(), &modulus * &Symbolic::symbol(0)).is_err());
        for f in (0..10).map(|_| draw(1, 6, 9, &mut random)).filter(|f| !ground.is_zero(f)) {
            let inverse = ground.fraction(Symbolic::one(), f.clone()).unwrap();
            assert!(inverse.denominator.as_integer().is_some());
            assert_eq!(ground.product(&inverse, &f.into()).unwrap(), Fraction::one());
        }
    }
}
