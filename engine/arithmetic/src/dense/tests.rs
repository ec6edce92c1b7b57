use super::*;
use crate::field::random::Random;
use crate::kernel::{Narrow, Wide, WordField};
use staircase_runtime::{Context, Kernel};

/// A matrix with a known determinant: a triangular one, mixed by row operations and swaps.
fn planted<F: WordField>(field: &F, size: usize, random: &mut Random) -> (Vec<F::Value>, F::Value) {
    let (mut matrix, mut product) = (vec![F::Value::default(); size * size], field.one());
    for row in 0..size {
        (row..size).for_each(|at| matrix[row * size + at] = field.value(|p| random.below(p)));
        matrix[row * size + row] = field.value(|p| 1 + random.below(p - 1));
        product = field.mul(product, matrix[row * size + row]);
    }
    for _ in 0..4 * size {
        let [upper, lower] = [0, 1].map(|_| random.below(size as u64) as usize);
        if upper < lower {
            let source = matrix[upper * size..][..size].to_vec();
            field.add_multiple(
                &mut matrix[lower * size..],
                field.value(|p| random.below(p)),
                &source,
            );
            swap_rows(&mut matrix, size, upper, lower);
            product = field.neg(product);
        }
    }
    (matrix, product)
}

fn agrees<F: WordField>(field: F, sizes: &[usize], context: &Context) {
    let mut random = Random::new(5);
    for &size in sizes {
        let (matrix, expected) = planted(&field, size, &mut random);
        let [numerator, denominator] =
            determinant(&field, &mut matrix.clone(), size, context).unwrap();
        assert!(
            F::is_unit(denominator) && numerator == field.mul(expected, denominator),
            "size {size}"
        );

        let solution: Vec<_> = (0..size).map(|_| field.value(|p| random.below(p))).collect();
        let image = matrix.chunks(size).map(|row| field.dot(row, &solution)).collect();
        let mut copy = matrix.clone();
        let lu = Lu::new(&field, &mut copy, size, context).unwrap().unwrap();
        assert_eq!(lu.solve(image), solution);

        if size < 100 {
            let found = characteristic_polynomial(&field, &mut matrix.clone(), size, context);
            let (x, one) = (field.value(|p| random.below(p)), field.one());
            let value = field.dot(&found.unwrap().unwrap(), &field.powers(x, size + 1));
            let mut shifted: Vec<_> = matrix.iter().map(|&entry| field.neg(entry)).collect();
            shifted
                .iter_mut()
                .step_by(size + 1)
                .for_each(|d| *d = field.cross([*d, one], [x, one]));
            let [numerator, denominator] =
                determinant(&field, &mut shifted, size, context).unwrap();
            assert_eq!(numerator, field.mul(value, denominator));
        }
        let mut singular = matrix;
        singular.copy_within(..size, size * (size - 1));
        let [numerator, _] = determinant(&field, &mut singular, size, context).unwrap();
        assert_eq!(F::is_zero(numerator), size > 1);
    }
}

#[test]
fn planted_determinants_and_solutions_come_back() {
    let (context, sizes) = (Context::new(2).unwrap(), [1, 2, 7, 33, 64, 97, 150]);
    for kernel in Kernel::available() {
        for p in [2, 3, 65_521, (1 << 31) - 1] {
            agrees(Narrow::new([p], kernel), &sizes, &context);
        }
    }
    agrees(Wide::<4>::new(u64::MAX - 58), &sizes, &context);
    context.install(|| agrees(Narrow::new([3], Kernel::best()), &[1010], &context));
}
