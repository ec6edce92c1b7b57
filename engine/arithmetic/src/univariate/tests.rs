use super::division::{divide, subtract, trim};
use super::product::by_transforms;
use super::*;
use crate::dense;
use crate::field::galois::Galois;
use crate::field::random::Random;
use crate::kernel::{Arithmetic, Batch, Field, Huge, Long, Narrow, Tiny, Wide};
use crate::lift::Primes;
use num_bigint::BigUint;
use staircase_runtime::{Context, Kernel};

/// One coefficient in `thinning` is drawn, and the last is 1.
fn draw<F: Field>(field: &F, length: usize, thinning: u64, random: &mut Random) -> Vec<F::Value> {
    let mut coefficient = |_| match random.below(thinning) {
        0 => field.random(random),
        _ => F::Value::default(),
    };
    (1..length).map(&mut coefficient).chain([field.one()]).collect()
}

fn quotient<F: Field>(field: &F, [numerator, denominator]: [F::Value; 2]) -> F::Value {
    field.mul(numerator, field.inv(denominator).unwrap())
}

fn transforms_agree<F: Field>(field: F, kernel: Kernel) {
    let mut random = Random::new(1);
    for (m, n) in [(1, 1), (2, 3), (200, 57), (256, 1000)] {
        let largest = vec![field.neg(field.one()); m];
        for a in [draw(&field, m, 1, &mut random), largest] {
            let b = draw(&field, n, 1, &mut random);
            let plain = product(&field, [&a, &b], usize::MAX, kernel);
            assert_eq!(by_transforms(&field, [&a, &b], m + n - 1, kernel), Some(plain));
        }
    }
}

#[test]
fn transforms_agree_with_the_schoolbook_product() {
    for kernel in Kernel::available() {
        transforms_agree(Narrow::new([2], kernel), kernel);
        transforms_agree(Batch::new(Primes::new(1).next().unwrap(), kernel), kernel);
        transforms_agree(Wide::<4>::new(u64::MAX - 58), kernel);
    }
    let (kernel, mut random) = (Kernel::best(), Random::new(0));
    for (bits, least) in [(2, 9), (31, 80), (127, 0), (107, 0)] {
        transforms_agree(
            Long::new(&Galois::at_least(&mersenne(bits), least, &mut random), kernel),
            kernel,
        );
    }
    transforms_agree(Huge::new(&Galois::at_least(&mersenne(2), 14, &mut random), kernel), kernel);
}

#[test]
fn a_long_division_recovers_its_quotient_and_remainder() {
    let (kernel, mut random) = (Kernel::best(), Random::new(2));
    let field = Wide::<4>::new(65_521);
    let [b, q, r] = [1500, 1700, 1000].map(|length| draw(&field, length, 1, &mut random));
    let mut a = product(&field, [&b, &q], usize::MAX, kernel);
    subtract(&field, &mut a, &r);
    assert_eq!(divide(&field, &mut a, &b, kernel), Some(q));
    assert!(a.iter().map(|&x| field.neg(x)).eq(r));
}

#[test]
fn euclid_gives_sylvesters_determinant_even_when_leading_coefficients_vanish() {
    let (context, mut random) = (Context::new(1).unwrap(), Random::new(3));
    for round in 0..1500 {
        let field = Narrow::new([[2, 3, 7, 65_521][round % 4]], context.kernel());
        let [a, b] = [0, 1].map(|_| {
            let mut f = draw(&field, 2 + random.below(9) as usize, 1, &mut random);
            f.pop();
            f
        });
        let size = a.len() + b.len() - 2;
        let mut matrix = vec![[0]; size * size];
        let rows = (0..b.len() - 1).map(|i| (i, &a)).chain((0..a.len() - 1).map(|i| (i, &b)));
        for (row, (shift, f)) in rows.enumerate() {
            (0..f.len()).for_each(|i| matrix[row * size + shift + i] = f[f.len() - 1 - i]);
        }
        let expected = dense::determinant(&field, &mut matrix, size, &context).unwrap();
        let found = resultant(&field, a, b, &context).unwrap();
        assert_eq!(quotient(&field, found), quotient(&field, expected));
    }
}

fn half_gcd_agrees<F: Field>(field: F, lengths: [usize; 2]) {
    let (context, mut random) = (Context::new(1).unwrap(), Random::new(4));
    let mut zeros = 0;
    for (thinning, common) in [(1, 1), (1, 1), (1, 1), (60, 1), (300, 1), (1, 40)] {
        let common = draw(&field, common, 1, &mut random);
        let [a, b] = lengths.map(|length| {
            let mut f = draw(&field, length, thinning, &mut random);
            f[0] = field.one();
            let mut f = product(&field, [&f, &common], usize::MAX, context.kernel());
            trim::<F>(&mut f);
            f
        });
        let expected = quotient(&field, resultant(&field, a.clone(), b.clone(), &context).unwrap());
        assert_eq!(half_gcd::resultant(&field, a, b, &context).unwrap(), expected);
        zeros += usize::from(F::is_zero(expected));
    }
    assert!((1..6).contains(&zeros));
}

#[test]
fn the_half_gcd_agrees_with_euclid() {
    half_gcd_agrees(Wide::<4>::new(u64::MAX - 58), [1025, 1000]);
    half_gcd_agrees(Wide::<4>::new(5), [900, 900]);
    half_gcd_agrees(Narrow::new([(1 << 31) - 1], Kernel::best()), [4000, 3500]);
}

fn mersenne(bits: u32) -> BigUint {
    (BigUint::from(1u8) << bits) - 1u8
}

#[test]
fn high_degrees_over_a_long_prime_keep_their_identities() {
    let (kernel, mut random) = (Kernel::best(), Random::new(5));
    let field = &Long::new(&Galois::prime(mersenne(89)), kernel);
    let polys = Polys { field, kernel };
    let [a, b, common] = [4900, 4850, 20].map(|length| draw(field, length, 1, &mut random));
    assert!(b.len() > half_gcd::half_gcd_degree::<Long>());
    assert_eq!(polys.gcd(&polys.product(&a, &common), &polys.product(&b, &common)), common);
    let inverse = polys.inverse_modulo(&b, &a).unwrap();
    assert_eq!(polys.product_modulo(&inverse, &b, &a), [field.one()]);

    let mut sequence = draw(field, a.len() - 1, 1, &mut random);
    for first in 0..a.len() - 1 {
        sequence.push(field.neg(field.dot(&sequence[first..], &a)));
    }
    assert_eq!(polys.recurrence(&sequence), a);
    for modulus in [&a[..=128], &a[..=150]] {
        let cube = polys.product_modulo(&polys.product(&b, &b), &b, modulus);
        let sixth = polys.product_modulo(&cube, &cube, modulus);
        assert_eq!(polys.power_modulo(&b, &6u8.into(), modulus), sixth);
    }
}

fn finds_repeated_roots<F: Field>(field: &F, multiplicities: [usize; 4]) {
    let polys = Polys { field, kernel: Kernel::best() };
    let roots = [2u8, 3, 5, 7].map(|code| field.element(&code.into()));
    let linear = roots.map(|root| vec![field.neg(root), field.one()]);
    let factors = linear.iter().zip(multiplicities).flat_map(|(f, count)| vec![f; count]);
    let f = factors.fold(vec![field.one()], |f, factor| polys.product(&f, factor));
    assert_eq!(polys.by_multiplicity(&f), Vec::from_iter(multiplicities.into_iter().zip(linear)));
    let found = polys.roots(&f, &|| Ok(())).unwrap();
    assert!(found.len() == 4 && roots.iter().all(|root| found.contains(root)));
}

#[test]
fn multiplicities_that_the_characteristic_divides_are_found_in_extensions() {
    let (kernel, mut random) = (Kernel::best(), Random::new(6));
    let mut galois = |p: u8, bits| Galois::at_least(&p.into(), bits, &mut random);
    finds_repeated_roots(&Tiny::new(&galois(2, 8), kernel), [1, 2, 4, 6]);
    finds_repeated_roots(&Tiny::new(&galois(3, 3), kernel), [2, 3, 6, 9]);
    finds_repeated_roots(&Long::new(&galois(2, 70), kernel), [2, 3, 4, 8]);
    finds_repeated_roots(&Long::new(&galois(5, 12), kernel), [1, 5, 10, 25]);
}
