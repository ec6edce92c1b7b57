//! Every kind of finite field, against schoolbook arithmetic on big integers.

use super::{Field, Kernel};
use crate::dense::combinations;
use crate::field::galois::Galois;
use crate::field::random::Random;
use crate::with_field;
use num_bigint::BigUint;

/// The code of `sum + a * b`.
fn multiply_add(galois: &Galois, sum: &BigUint, a: &BigUint, b: &BigUint) -> BigUint {
    let (p, mut sum) = (&galois.characteristic, galois.coordinates(sum));
    sum.resize(2 * galois.degree(), BigUint::ZERO);
    let b = galois.coordinates(b);
    for (shift, a) in galois.coordinates(a).iter().enumerate() {
        sum[shift..].iter_mut().zip(&b).for_each(|(sum, b)| *sum += a * b);
    }
    while let Some(shift) = sum.len().checked_sub(galois.degree() + 1) {
        let top = p - sum.pop().unwrap() % p;
        sum[shift..].iter_mut().zip(&galois.modulus).for_each(|(sum, m)| *sum += &top * m);
    }
    galois.code(&Vec::from_iter(sum.iter().map(|c| c % p)))
}

fn agrees<F: Field>(field: &F, random: &mut Random) {
    let (galois, zero) = (field.galois(), F::Value::default());
    let largest = field.element(&(galois.order() - 1u8));
    let mut draw = |count| Vec::from_iter((0..count).map(|_| field.random(random)));
    let (a, b) = ([draw(36), vec![largest, zero]].concat(), [draw(36), vec![largest; 2]].concat());
    assert!(field.are_reduced(&a) && field.code(field.one()) == 1u8.into());
    let (mut sum, mut scaled) = (BigUint::ZERO, b.clone());
    field.add_multiple(&mut scaled, a[0], &a);
    for ((&x, &y), &scaled) in a.iter().zip(&b).zip(&scaled) {
        let [first, left, right] = [a[0], x, y].map(|value| field.code(value));
        assert_eq!(field.element(&left), x);
        assert_eq!(field.code(scaled), multiply_add(&galois, &right, &first, &left));
        assert_eq!(field.cross([x, y], [field.neg(x), y]), zero);
        sum = multiply_add(&galois, &sum, &left, &right);
    }
    assert_eq!(field.code(field.dot(&a, &b)), sum);
    for &x in &a[33..] {
        assert_eq!(field.inv(x).map(|y| field.mul(x, y)), (x != zero).then(|| field.one()));
    }

    // Enough products for several carries.
    let count = 100_000 / size_of::<F::Value>().max(50);
    let multipliers: Vec<_> = (0..3).map(|_| draw(count)).collect();
    let columns = [draw(count), draw(count)];
    let rows: Vec<_> = (0..count).map(|row| [columns[0][row], columns[1][row]]).collect();
    let rows: Vec<&[F::Value]> = rows.iter().map(|row| &row[..]).collect();
    for (found, own) in combinations(field, &multipliers, &rows, 2).iter().zip(&multipliers) {
        assert_eq!(*found, columns.each_ref().map(|column| field.dot(own, column)));
    }
    let square = field.mul(largest, largest);
    let many = vec![largest; count];
    assert_eq!(field.dot(&many, &many), field.mul(square, field.word(count as u64)));
}

#[test]
fn each_kind_of_field_agrees_with_big_integers() {
    let (mut random, one) = (Random::new(1), BigUint::from(1u8));
    let mersenne = |bits: u32| (&one << bits) - 1u8;
    let binary = [2, 5, 8, 9, 25, 26, 52, 128, 521].map(|bits| (2u8.into(), bits));
    let odd =
        [(2, 3), (2, 7), (2, 15), (2, 40), (5, 9), (31, 62), (61, 100), (127, 200), (521, 600)];
    let primes = [89, 127, 521, 2203].map(|bits| (bits, 0));
    let odd = odd.into_iter().chain(primes).map(|(bits, least)| (mersenne(bits), least));
    let curve = ((&one << 255) - 19u8, 0);
    for (p, bits) in binary.into_iter().chain(odd).chain([curve]) {
        let galois = Galois::at_least(&p, bits, &mut random);
        for kernel in Kernel::available() {
            with_field!(&galois, kernel, |field| agrees(field, &mut random));
        }
    }
}

#[test]
fn the_product_of_fips_197_holds() {
    let modulus = [1u8, 1, 0, 1, 1, 0, 0, 0, 1].map(BigUint::from).to_vec();
    let field = super::Tiny::new(&Galois { characteristic: 2u8.into(), modulus }, Kernel::best());
    assert_eq!(super::Arithmetic::mul(&field, 0x57, 0x83), 0xc1);
}
