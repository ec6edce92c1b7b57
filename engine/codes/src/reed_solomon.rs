//! Reed–Solomon codes, and their key equation (Sugiyama, Kasahara, Hirasawa and Namekawa, "A method for
//! solving key equation for decoding Goppa codes", 1975; Forney, "On decoding BCH codes", 1965).

use super::matrices::{Matrix, Vector, combination};
use staircase_arithmetic::kernel::Field;
use staircase_arithmetic::univariate::Polys;

/// The rows a^(ij), for j from 1 up to the distance. `powers` are all those of a.
pub fn checks<F: Field>(powers: &[F::Value], distance: usize) -> Matrix<F> {
    (1..distance)
        .map(|j| (0..powers.len()).map(|i| powers[i * j % powers.len()]).collect())
        .collect()
}

/// The product of the x - a^j.
pub fn polynomial<F: Field>(field: &F, powers: &[F::Value], distance: usize) -> Vector<F> {
    powers[1..distance].iter().fold(vec![field.one()], |lower, &root| {
        let mut product = [&[F::Value::default()], &lower[..]].concat();
        field.add_multiple(&mut product, field.neg(root), &lower);
        product
    })
}

/// The error, if it has at most half as many symbols as there are checks. Otherwise it may be anything.
pub fn error<F: Field>(
    polys: &Polys<F>,
    checks: &Matrix<F>,
    word: &[F::Value],
) -> Option<Vector<F>> {
    let (field, length) = (polys.field, word.len());
    let syndromes =
        Vec::from_iter(checks[..checks.len() / 2 * 2].iter().map(|row| field.dot(row, word)));
    let mut error = vec![F::Value::default(); length];
    if syndromes.iter().all(|&own| F::is_zero(own)) {
        return Some(error);
    }
    // The locator has the root a^i for each wrong position i.
    let locator = polys.recurrence(&syndromes);
    let degree = locator.len().checked_sub(1).filter(|own| 2 * own <= syndromes.len())?;
    let evaluator = Vec::from_iter((1..=degree).map(|at| field.dot(&locator[at..], &syndromes)));
    // Each of these is a polynomial's values times a^i.
    let [values, above, below] = [&locator, &evaluator, &polys.derivative(&locator)]
        .map(|own| combination(field, own, checks, length));
    for at in (0..length).filter(|&at| F::is_zero(values[at])) {
        error[at] = field.mul(above[at], field.inv(field.mul(below[at], checks[0][at]))?);
    }
    Some(error)
}
