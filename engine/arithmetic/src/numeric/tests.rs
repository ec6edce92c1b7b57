use super::*;
use crate::field::random::Random;
use num_bigint::BigInt;
use staircase_runtime::Context;
use staircase_runtime::wire::Shared;
use std::cmp::Ordering;

fn product(factors: &[Vec<BigInt>]) -> Vec<BigInt> {
    factors.iter().fold(vec![1.into()], |f: Vec<BigInt>, g| {
        let mut product = vec![BigInt::ZERO; f.len() + g.len() - 1];
        (0..f.len()).for_each(|i| (0..g.len()).for_each(|j| product[i + j] += &f[i] * &g[j]));
        product
    })
}

/// Whether an exact value lies in the ball.
fn contains(ball: &Ball, exact: &Ball) -> bool {
    ball.centre().sub(exact).size() <= ball.radius + 1e-7
}

#[test]
fn balls_hold_the_exact_results_at_their_edges() {
    let mut random = Random::new(1);
    for _ in 0..3000 {
        let mut number = || BigInt::from(random.next() as i64 >> random.below(64));
        let f: Vec<BigInt> = (0..9).map(|_| number()).collect();
        let mut draw = || {
            let (re, im) = (number(), number() * (number() % 2));
            let exponent = i64::try_from(number() % 40).unwrap() - 40;
            let radius = exponent + i64::try_from(number() % 10).unwrap();
            let centre = Ball { im, ..Ball::dyadic(re, exponent) };
            (centre.add(&Ball::dyadic(1.into(), radius)), Ball { radius: radius as f64, ..centre })
        };
        let ((x, a), (y, b)) = (draw(), draw());
        assert!(contains(&a.add(&b), &x.add(&y)) && contains(&a.mul(&b), &x.mul(&y)));
        if let Some(quotient) = a.div(&b, 50.0) {
            assert!(quotient.centre().mul(&y).sub(&x).size() <= quotient.radius + y.size() + 1e-7);
        }
        let exact =
            f.iter().rev().fold(Ball::from(BigInt::ZERO), |v, c| v.mul(&x).add(&c.clone().into()));
        assert!(
            contains(&Horner::new(&f).value(&a, -200.0), &exact)
                && contains(&Horner::new(&f).value(&x, exact.size() - 9.0), &exact)
        );
    }
}

/// (s x - c)^2 - d has the roots (c ± √d) / s.
#[test]
fn planted_roots_are_each_found_once() {
    let (context, mut random) = (Context::new(2).unwrap(), Random::new(2));
    for round in 0..24u32 {
        let (scale, offset) = (
            BigInt::from(3).pow([0, 2, 50][round as usize % 3]),
            BigInt::from(7).pow([0, 30, 1, 0][round as usize % 4]),
        );
        let squares = [2, 3, 5, -1, -4, -7];
        let mut pairs: Vec<(BigInt, i32)> = (0..1 + round % 13)
            .map(|_| (&offset + random.below(41) - 20, squares[random.below(6) as usize]))
            .collect();
        pairs.sort();
        pairs.dedup();
        let mut factors: Vec<_> =
            pairs.iter().map(|(c, d)| vec![c * c - d, -2 * c * &scale, &scale * &scale]).collect();
        let rational =
            [Fraction::new(offset.clone(), 11u8.into()), Fraction::new(0.into(), 1u8.into())];
        factors.extend(rational.iter().map(|x| vec![-&x.numerator, x.denominator.clone().into()]));
        let mut f = product(&factors);
        let found = remove_rational_roots(&mut f, &context).unwrap();
        assert!(found.len() == 2 && rational.iter().all(|x| found.contains(x)));

        let (slope, f) = (derivative(&f), Shared::new(f));
        for (regions, with_complex) in
            [(isolate_real(&f, &context), false), (isolate_all(&f, &context), true)]
        {
            let mut seen = Vec::new();
            for region in regions.unwrap() {
                let root =
                    refine([&Horner::new(&f), &Horner::new(&slope)], &region, 100.0, &context)
                        .unwrap();
                let vanishes = |index: &usize| {
                    Horner::new(&factors[*index]).value(&root, -1e4).lower().is_none()
                };
                let index: Vec<usize> = (0..pairs.len()).filter(vanishes).collect();
                let side = root.mul(&scale.clone().into()).sub(&pairs[index[0]].0.clone().into());
                assert_eq!((index.len(), root.im > BigInt::ZERO), (1, pairs[index[0]].1 < 0));
                seen.push((index[0], side.real_part().sign() == Some(Ordering::Greater)));
            }
            seen.sort();
            let sides = |(index, (_, d)): (usize, &(BigInt, i32))| {
                [(index, false), (index, true)].into_iter().take(if *d > 0 {
                    2
                } else {
                    usize::from(with_complex)
                })
            };
            assert_eq!(
                seen,
                pairs.iter().enumerate().flat_map(sides).collect::<Vec<_>>(),
                "round {round}"
            );
        }
    }
}

#[test]
fn mignottes_close_roots_come_apart() {
    // x^60 - 2 (1000 x - 1)^2 has four real roots, two of them within 10^-90.
    let (context, mut f) = (Context::new(1).unwrap(), vec![BigInt::ZERO; 61]);
    (f[0], f[1], f[2], f[60]) = ((-2).into(), 4000.into(), (-2_000_000).into(), 1.into());
    let f = Shared::new(f);
    assert_eq!(isolate_real(&f, &context).unwrap().len(), 4);
    assert_eq!(isolate_all(&f, &context).unwrap().len(), 4 + 28);
}

#[test]
fn close_roots_among_many_outlast_the_digits_that_were_dropped() {
    let pair = |s: BigInt, c: BigInt| vec![&c * &c - 2, -2 * c * &s, &s * &s];
    for exponent in [20, 45, 70, 400] {
        let scale = BigInt::from(3).pow(exponent);
        let mut factors = Vec::from_iter((-30..30).map(|c| pair(32.into(), c.into())));
        factors.push(pair(scale.clone(), &scale / 7));
        let f = Shared::new(product(&factors));
        let regions = isolate_real(&f, &Context::new(1).unwrap()).unwrap();
        assert_eq!(regions.len(), 2 * factors.len(), "3^{exponent}");
    }
}

#[test]
fn decimals_round_and_take_the_usual_forms() {
    for (numerator, denominator, digits, expected) in [
        (2i64, 3u64, 4, "0.6667"),
        (-1, 30_000, 2, "-3.3e-5"),
        (99_999, 100, 4, "1000"),
        (99_999, 1, 2, "1.0e5"),
        (1200, 1, 9, "1200"),
        (1, 800, 9, "0.00125"),
        (0, 1, 5, "0"),
    ] {
        let decimal = Decimal::new(&Fraction::new(numerator.into(), denominator.into()), digits);
        assert_eq!(decimal.shortened().to_string(), expected);
    }
}
