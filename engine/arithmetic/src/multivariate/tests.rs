use super::*;
use crate::field::random::Random;
use staircase_runtime::Context;

fn grounds() -> Vec<Ground> {
    let extended = |p: u64, modulus: &[i64]| {
        let modulus = Symbolic::univariate(modulus.iter().map(|&c| c.into()));
        Ground::word(p).extended("a".into(), &modulus).unwrap()
    };
    let mut all = Vec::from([0, 2, 3, 32003, (1 << 61) - 1].map(Ground::word));
    all.push(Ground::prime((BigUint::from(1u8) << 127) - 1u8).unwrap());
    all.extend([extended(2, &[1, 1, 1]), extended(3, &[1, 2, 0, 1]), extended(32003, &[1, 0, 1])]);
    all.extend([extended(0, &[1, 0, 1]), extended(0, &[-1, 3, 0, 2])]);
    all
}

/// A polynomial in the variables from `first` on.
fn draw(ring: &Multivariate, first: usize, terms: usize, random: &mut Random) -> Symbolic {
    let width = ring.variables + ring.ground.symbols().len();
    let mut term = |_| {
        let bound = |at| {
            if at < first {
                1
            } else if at < ring.variables {
                3
            } else {
                2
            }
        };
        let degrees = (0..width).map(|at| random.below(bound(at)) as u32).collect();
        (degrees, BigInt::from(random.below(41)) - 20)
    };
    Symbolic::new((0..terms).map(&mut term))
}

/// Irreducible by Eisenstein's criterion at the second variable, and primitive as its last
/// coefficient is that variable alone.
fn eisenstein(ring: &Multivariate, random: &mut Random) -> Symbolic {
    let ([x, y], degree) = ([0, 1].map(Symbolic::symbol), 1 + random.below(4) as u32);
    let mut f = &(&(&y * &draw(ring, 1, 2, random)) + &Symbolic::one()) * &x.pow(degree);
    (1..degree).for_each(|e| f += &(&y * &x.pow(e)) * &draw(ring, 1, 2, random));
    ring.normal(&f + &y).unwrap()
}

#[test]
fn products_of_irreducibles_factor_back() {
    let (context, mut random) = (Context::new(1).unwrap(), Random::new(1));
    for (ground, variables) in grounds().iter().flat_map(|ground| [2, 2, 3, 4].map(|n| (ground, n)))
    {
        let ring = Multivariate { ground, variables, go_on: &|| Ok(()) };
        let mut expected = std::collections::HashMap::new();
        for multiplicity in [1, 1, 2 + random.below(2) as u32] {
            let (f, turn) = (eisenstein(&ring, &mut random), random.below(2) as usize);
            let turned = ring.terms(&f).into_iter().map(|(mut degrees, c)| {
                degrees.rotate_left(turn);
                (degrees, c)
            });
            *expected.entry(ring.normal(Multivariate::sum(turned)).unwrap()).or_insert(0) +=
                multiplicity;
        }
        let f =
            ring.product(expected.iter().flat_map(|(g, &count)| vec![g; count as usize])).unwrap();
        let found = ring.factors(&f, &context).unwrap();
        assert_eq!(found.len(), expected.len(), "{ground}");
        assert_eq!(std::collections::HashMap::from_iter(found), expected, "{ground}");
    }
}

#[test]
fn a_planted_factor_is_the_gcd_in_every_field() {
    let mut random = Random::new(2);
    for (ground, variables) in grounds().iter().flat_map(|ground| [1, 2, 5].map(|n| (ground, n))) {
        let ring = Multivariate { ground, variables, go_on: &|| Ok(()) };
        let draws = std::iter::repeat_with(|| ring.normal(draw(&ring, 0, 6, &mut random)).unwrap());
        let drawn = Vec::from_iter(draws.filter(|f| !f.is_zero()).take(3));
        let other = ring.normal(&(&drawn[1] * &drawn[2]) + &Symbolic::one()).unwrap();
        if !other.is_zero() {
            let [a, b] = [&drawn[1], &other].map(|f| ring.product([f, &drawn[0]]).unwrap());
            assert_eq!(ring.gcd(&a, &b).unwrap(), [drawn[0].clone(), drawn[1].clone(), other]);
        }
    }
}

#[test]
fn conjugate_factors_stay_together_over_the_ground() {
    let (context, [x, y]) = (Context::new(1).unwrap(), [0, 1].map(Symbolic::symbol));
    // It splits just where there is a third root of unity.
    let form = &(&(&x * &x) + &(&x * &y)) + &(&y * &y);
    let counts = [1, 1, 1, 1, 2, 2, 2, 1, 2, 1, 1];
    for (ground, count) in grounds().iter().zip(counts) {
        let ring = Multivariate { ground, variables: 2, go_on: &|| Ok(()) };
        assert_eq!(ring.factors(&form, &context).unwrap().len(), count, "{ground}");
    }
}

#[test]
fn long_products_agree_with_their_values() {
    let (ground, mut random) = (Ground::default(), Random::new(3));
    for (variables, bits) in [(2, 0), (3, 55), (3, 130), (12, 60), (2, 700)] {
        let ring = Multivariate { ground: &ground, variables, go_on: &|| Ok(()) };
        let [a, b] =
            [(); 2].map(|()| draw(&ring, 0, 60, &mut random).map(|c| (&c << bits) - c.pow(3)));
        let value = |f: &Symbolic| -> BigInt {
            let term = |(degrees, c): &(Degrees, BigInt)| {
                (1000u32..).zip(degrees).fold(c.clone(), |c, (x, &e)| c * BigInt::from(x).pow(e))
            };
            f.terms().iter().map(term).sum()
        };
        assert_eq!(value(&(&a * &b)), value(&a) * value(&b));
    }
}
