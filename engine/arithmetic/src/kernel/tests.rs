//! Every kernel against plain 128-bit arithmetic, on random and on extreme entries.

use super::*;
use crate::field::prime;
use crate::field::random::Random;

type Entry<'a> = &'a mut dyn FnMut(u64) -> u64;

fn check_products<F: Words>(field: &F, depth: usize, factor: Entry, entry: Entry) {
    let columns: Vec<u32> = (0..15).map(|i| 2 * i + 1).collect();
    let draw = |count, of: Entry| (0..count).map(|_| field.value(&mut *of)).collect::<Vec<_>>();
    let rows: Vec<_> = (0..depth).map(|_| draw(18, entry)).collect();
    let multipliers: Vec<_> = (0..depth).map(|_| draw(F::ROWS, factor)).collect();
    let mut factors = vec![F::Factors::default(); depth];
    for (values, factors) in multipliers.iter().zip(&mut factors) {
        let any = field.negate(&field.pack(values), factors);
        assert_eq!(any, values.iter().any(|&value| value != F::Value::default()));
    }
    let before = draw(F::ROWS, entry);
    let mut sums = vec![field.pack(&before); 30];
    let borrowed: Vec<&[F::Value]> = rows.iter().map(Vec::as_slice).collect();
    field.add_products(&mut sums, &columns, &factors, &borrowed, 3);
    let mut found = vec![F::Value::default(); 30 * F::ROWS];
    field.unpack(&sums, &mut found);
    for (position, &column) in columns.iter().enumerate() {
        for row in 0..F::ROWS {
            let pairs = || (0..depth).map(|k| (multipliers[k][row], rows[k][3 + position]));
            let mut lanes = 0..;
            let expected = field.value(|p| {
                let lane = lanes.next().unwrap();
                let product =
                    |(a, b)| prime::mul(field.residue(a, lane), field.residue(b, lane), p);
                pairs().map(product).fold(0, |sum, term| prime::add(sum, term, p))
            });
            let mut restored = [found[column as usize * F::ROWS + row]];
            field.add_multiple(&mut restored, field.one(), &[expected]);
            assert_eq!(restored, [before[row]]);
            let (mut sum, mut by_rows) = (F::Sum::default(), [F::Value::default(); 33]);
            for (a, b) in pairs() {
                field.accumulate(&mut sum, a, b);
                field.add_multiple(&mut by_rows, a, &[b; 33]);
            }
            assert_eq!((field.reduce_sum(sum), by_rows), (expected, [expected; 33]));
            if let Some(inverse) = field.inv(expected) {
                field.scale(&mut by_rows, inverse);
                assert_eq!(by_rows, [field.one(); 33]);
                assert_eq!(field.mul(expected, inverse), field.one());
            }
        }
    }
}

fn check<F: Words>(field: &F) {
    for depth in [1, 4, 5, 8, 9, 14, 15, 95, 150] {
        let (mut first, mut second) = (Random::new(1), Random::new(2));
        check_products(field, depth, &mut |p| first.below(p), &mut |p| second.below(p));
        check_products(field, depth, &mut |p| p - 1, &mut |p| p - 1);
        // These make the stored factor, which carries 2^32, as large as it can be.
        let largest = |p| prime::mul(p / 2, prime::inv((1 << 32) % p, p), p);
        check_products(field, depth, &mut { largest }, &mut |p| p / 2);
        check_products(field, depth, &mut { largest }, &mut |p| p - p / 2);
    }
}

fn check_rows<F: WordField>(field: &F, entry: Entry) {
    let plain = |pairs: &mut dyn Iterator<Item = (F::Value, F::Value)>| {
        let pairs: Vec<_> = pairs.collect();
        field.by_lane(|lane, p| {
            let product =
                |&(a, b): &_| prime::mul(field.residue(a, lane), field.residue(b, lane), p);
            pairs.iter().map(product).fold(0, |sum, term| prime::add(sum, term, p))
        })
    };
    for length in [3, 8, 31, 63, 300] {
        let [a, b, c] =
            [0; 3].map(|_| (0..length).map(|_| field.value(&mut *entry)).collect::<Vec<_>>());
        let expected = plain(&mut a.iter().copied().zip(b.iter().copied()));
        assert_eq!(field.dot(&a, &b), expected);
        assert_eq!(field.dot_at(&a, &b, &Vec::from_iter(0..length as u32)), expected);
        let pairs: Vec<_> = b.iter().zip(&c).map(|(&b, &c)| [b, c]).collect();
        let other = plain(&mut a.iter().copied().zip(c.iter().copied()));
        assert_eq!(field.dot_pairs(&a, &pairs), [expected, other]);
        assert_eq!(field.row_products(vec![&a; 19])(&b), [expected; 19]);
        let (mut combined, mut products) = (a.clone(), a.clone());
        field.combine(&mut combined, [c[0], c[1], c[2]], [&b, &c]);
        field.multiply_each(&mut products, &b);
        for i in 0..length {
            assert_eq!(
                combined[i],
                plain(&mut [(c[0], a[i]), (c[1], b[i]), (c[2], c[i])].into_iter())
            );
            assert_eq!(products[i], plain(&mut [(a[i], b[i])].into_iter()));
        }
    }
}

fn check_all<F: WordField>(field: &F) {
    let mut random = Random::new(4);
    check(field);
    check_rows(field, &mut |p| random.below(p));
    check_rows(field, &mut |p| p / 2);
    check_rows(field, &mut |p| p - 1);
}

#[test]
fn narrow_kernels_match_plain_arithmetic() {
    for kernel in Kernel::available() {
        for p in [2, 3, 251, 65_521, 65_537, 90_000_049, 134_217_757, 1_073_741_827, (1 << 31) - 1]
        {
            check_all(&Narrow::new([p], kernel));
        }
        let mut random = Random::new(3);
        let mut primes = std::array::from_fn(|_| random.prime(31));
        (primes[1], primes[6]) = (7, (1 << 31) - 1);
        check_all(&Batch::new(primes, kernel));
    }
}

#[test]
fn the_wide_kernel_matches_plain_arithmetic() {
    for p in [3, 2_147_483_659, 4_294_967_311, (1 << 61) - 1, u64::MAX - 58] {
        check(&Wide::<1>::new(p));
        check_all(&Wide::<4>::new(p));
    }
}

#[test]
fn kernels_are_found_by_name() {
    for kernel in Kernel::available() {
        assert_eq!(kernel.to_string().parse(), Ok(kernel));
    }
    assert!("mmx".parse::<Kernel>().is_err());
}

#[test]
fn a_short_array_is_repeated_and_its_neighbours_are_not_read() {
    struct Load<'a, const P: usize>(&'a [i32; P]);
    impl<const P: usize> Vectorised for Load<'_, P> {
        type Output = [[i32; 8]; 3];
        #[inline(always)]
        fn run<V: Simd>(self) -> Self::Output {
            let [even, odd] = V::repeat(self.0);
            [even.narrow(), odd.narrow(), V::spread(self.0).narrow()]
        }
    }
    fn check<const P: usize>(kernel: Kernel) {
        let memory: [i32; 8] = std::array::from_fn(|i| i as i32);
        let every = |first, step| std::array::from_fn(|i| ((first + step * i) % P) as i32);
        let found = dispatch(kernel, Load::<P>(memory.first_chunk().unwrap()));
        assert_eq!(found, [every(0, 2), every(1, 2), every(0, 1)], "{kernel}, {P} values");
    }
    for kernel in Kernel::available() {
        [check::<1>, check::<2>, check::<4>, check::<8>].iter().for_each(|check| check(kernel));
    }
}
