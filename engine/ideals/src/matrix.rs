//! The matrices of Jacobi, Sylvester and Bézout.

use super::computation::{refuse, require_ideal};
use super::factor::degree_in;
use staircase_polynomials::{Power, System, Vector};
use staircase_runtime::{Error, Result};

/// The most rows of a matrix of coefficients, which is written out in full.
const MOST_ROWS: usize = 1 << 11;

/// The partial derivatives in so many variables.
pub(super) fn gradient(f: &Vector, variables: usize) -> Vector {
    let mut occurs = vec![false; variables];
    f.terms
        .iter()
        .flat_map(|term| &term.0.0)
        .for_each(|power| occurs[power.variable as usize] = true);
    Vector::sum((0..variables).filter(|&v| occurs[v]).map(|v| f.derivative(v).shifted(v as u32)))
}

fn from_rows(
    system: &System,
    columns: usize,
    rows: impl Iterator<Item = Vector>,
) -> Result<System> {
    Ok(System::from_vectors(system.ring.clone(), Some(columns as u32), rows)?.sorted())
}

/// A row of partial derivatives for each polynomial.
pub fn jacobian(system: &System) -> Result<System> {
    require_ideal(system, "the Jacobian")?;
    let count = system.ring.variables.len();
    from_rows(system, count, system.vectors().map(|f| gradient(&f, count)))
}

/// The coefficients of two polynomials in one variable, the constant first.
fn coefficients(system: &System, variables: &[u32]) -> Result<[Vec<Vector>; 2]> {
    require_ideal(system, "this matrix")?;
    let (&[variable], Ok(pair)) = (variables, <[_; 2]>::try_from(Vec::from_iter(system.vectors())))
    else {
        return refuse("this matrix takes two polynomials, and one variable in --vars");
    };
    let degrees = pair.each_ref().map(|f| degree_in(f, variable as usize) as usize);
    if pair.iter().any(|f| f.terms.is_empty()) || degrees == [0, 0] {
        let name = &system.ring.variables[variable as usize];
        return refuse(format!(
            "neither polynomial may be zero, and one must have the variable {name}"
        ));
    } else if degrees[0] + degrees[1] > MOST_ROWS {
        return Err(Error::Limit(format!(
            "the sum of the degrees is past the limit of {MOST_ROWS}"
        )));
    }
    let coefficient = |f: &Vector, exponent: usize| {
        f.map(|powers, _| {
            let (own, rest): (Vec<Power>, _) =
                powers.iter().partition(|power| power.variable == variable);
            (own == Power::single(variable as usize, exponent)).then_some((rest, 0))
        })
    };
    Ok([0, 1]
        .map(|at| (0..=degrees[at]).map(|exponent| coefficient(&pair[at], exponent)).collect()))
}

/// The shifts of the first polynomial and then of the second, with the highest power first.
pub fn sylvester(system: &System, variables: &[u32]) -> Result<System> {
    let [f, g] = coefficients(system, variables)?;
    let shifts = |own: &[Vector], other: &[Vector]| {
        let row = Vector::of(own.iter().rev().cloned());
        (1..other.len() as u32).map(move |count| row.shifted(count - 1))
    };
    from_rows(system, f.len() + g.len() - 2, shifts(&f, &g).chain(shifts(&g, &f)))
}

/// The coefficient of x^i y^j in (f(x) g(y) - f(y) g(x)) / (x - y) stands in row i and column j.
pub fn bezout(system: &System, variables: &[u32]) -> Result<System> {
    let [mut f, mut g] = coefficients(system, variables)?;
    let (size, mut rows) = (f.len().max(g.len()) - 1, Vec::<Vector>::new());
    [&mut f, &mut g].into_iter().for_each(|own| own.resize(size + 1, Vector::sum([])));
    let [f_tail, g_tail] = [&f, &g].map(|own| Vector::of(own[1..].to_vec()));
    for (f, g) in f.iter().zip(&g).take(size) {
        let above = rows
            .last()
            .map(|row| row.map(|powers, at| Some((powers.to_vec(), at.checked_sub(1)?))));
        let row = Vector::sum(
            [g.product(&f_tail), f.product(&g_tail).negated()].into_iter().chain(above),
        );
        rows.push(row.reduced(&system.ring.field)?);
    }
    from_rows(system, size, rows.into_iter())
}
