//! Products, by the schoolbook rule or by number-theoretic transforms.

use crate::kernel::{Field, Kernel};

/// The estimated nanoseconds for `count` coefficients of a product with factors of lengths `a` and
/// `b`: by the schoolbook rule, and by transforms.
fn costs<F: Field>(a: usize, b: usize, count: usize) -> [f64; 2] {
    let length = (a + b).next_power_of_two() as f64;
    let share = if count < a + b - 1 { 0.5 } else { 1.0 };
    let plain = 0.6 * F::PRODUCT_COST * share * a as f64 * b as f64;
    [plain, F::LANES as f64 * 50_000.0 + F::TRANSFORM_COST * length * (6.0 * length.log2() + 25.0)]
}

/// The nanoseconds for the low half of a product of two polynomials of this length.
pub fn product_cost<F: Field>(length: usize) -> f64 {
    let [plain, fast] = costs::<F>(length, length, length);
    plain.min(fast)
}

/// `None` if the field has no transform of that length.
pub(super) fn by_transforms<F: Field>(
    field: &F,
    factors: [&[F::Value]; 2],
    count: usize,
    kernel: Kernel,
) -> Option<Vec<F::Value>> {
    let length = (factors[0].len() + factors[1].len() - 1).next_power_of_two();
    let in_lane = |lane: usize| {
        let field = field.lane(lane);
        let transform = field.transform(length, kernel)?;
        let forward = |f: &[F::Value]| {
            let own: Vec<_> = f.iter().map(|&value| F::in_lane(value, lane)).collect();
            field.forward(&transform, &own, length)
        };
        let a = forward(factors[0]);
        let b = (!std::ptr::eq(factors[0], factors[1])).then(|| forward(factors[1]));
        Some(field.backward(&transform, &[[&a, b.as_ref().unwrap_or(&a)]], count))
    };
    let lanes: Vec<_> = (0..F::LANES).map(in_lane).collect::<Option<_>>()?;
    Some((0..count).map(|index| F::from_lanes(|lane| lanes[lane][index])).collect())
}

/// The first `count` coefficients of a product, or all if it has fewer.
#[inline(never)]
pub fn product<F: Field>(
    field: &F,
    factors: [&[F::Value]; 2],
    count: usize,
    kernel: Kernel,
) -> Vec<F::Value> {
    let [a, b] = factors.map(|f| &f[..f.len().min(count)]);
    if a.is_empty() || b.is_empty() {
        return Vec::new();
    }
    let count = count.min(a.len() + b.len() - 1);
    if a.len().min(b.len()) > 32 {
        let [plain, fast] = costs::<F>(a.len(), b.len(), count);
        if fast < plain
            && let Some(product) = by_transforms(field, [a, b], count, kernel)
        {
            return product;
        }
    }
    let reversed: Vec<F::Value> = b.iter().rev().copied().collect();
    let mut product = vec![F::Value::default(); count];
    for (degree, coefficient) in product.iter_mut().enumerate() {
        let first = (degree + 1).saturating_sub(b.len());
        *coefficient = field.dot(&a[first..], &reversed[b.len() - 1 + first - degree..]);
    }
    product
}
