//! Linear algebra over the integers. A matrix is a list of rows.

use super::{Int, Row};
use staircase_arithmetic::univariate::reduce_lattice;

/// The bits of the leading digits on which a lattice is reduced, and the most times that this is done.
const REDUCED_BITS: f64 = 36.0;
const REDUCTIONS: usize = 16;

#[inline]
pub fn dot(a: &[Int], b: &[Int]) -> Int {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn sum(a: &[Int], b: &[Int]) -> Row {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

pub fn difference(a: &[Int], b: &[Int]) -> Row {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

pub fn negated(row: &[Int]) -> Row {
    row.iter().map(|entry| -entry).collect()
}

pub fn is_zero(row: &[Int]) -> bool {
    row.iter().all(Int::is_zero)
}

pub fn unit(length: usize, place: usize) -> Row {
    (0..length).map(|at| i64::from(at == place).into()).collect()
}

/// `target += factor * source`.
#[inline]
pub fn add_multiple(target: &mut [Int], factor: &Int, source: &[Int]) {
    if !factor.is_zero() {
        target.iter_mut().zip(source).for_each(|(own, source)| *own = &*own + factor * source);
    }
}

/// The sum of the `rows`, each times its factor.
pub fn combination(factors: &[Int], rows: &[Row], width: usize) -> Row {
    let mut total = vec![Int::ZERO; width];
    factors.iter().zip(rows).for_each(|(factor, row)| add_multiple(&mut total, factor, row));
    total
}

/// Divided by the gcd of its entries.
pub fn primitive(mut row: Row) -> Row {
    let mut common = Int::ZERO;
    for entry in &row {
        common = common.gcd(entry);
        if common == Int::ONE {
            return row;
        }
    }
    row.iter_mut().filter(|own| !own.is_zero()).for_each(|own| *own = &*own / &common);
    row
}

pub fn transposed(rows: &[Row], width: usize) -> Vec<Row> {
    (0..width).map(|column| rows.iter().map(|row| row[column].clone()).collect()).collect()
}

/// Each row, followed by its row of the identity.
pub fn augmented(rows: &[Row]) -> Vec<Row> {
    rows.iter().enumerate().map(|(at, row)| [row.clone(), unit(rows.len(), at)].concat()).collect()
}

/// One step of the Hermite form: makes row `rank` the only one from there on that is not zero in
/// `column`, and reduces the earlier rows by it. False if they are all zero there.
pub fn clear_column(rows: &mut [Row], rank: usize, column: usize) -> bool {
    loop {
        let candidates = (rank..rows.len()).filter(|&at| !rows[at][column].is_zero());
        let count = candidates.clone().count();
        let Some(least) = candidates.min_by_key(|&at| rows[at][column].abs()) else { return false };
        rows.swap(rank, least);
        let mut pivot = std::mem::take(&mut rows[rank]);
        if pivot[column].sign().is_lt() {
            pivot = negated(&pivot);
        }
        let others = if count == 1 { 0..rank } else { rank + 1..rows.len() };
        // The nearest quotient halves the entries, where the floor might barely shorten them.
        let half = if count == 1 { Int::ZERO } else { &pivot[column] / Int::from(2) };
        for row in &mut rows[others] {
            let quotient = (&row[column] + &half) / &pivot[column];
            add_multiple(row, &-&quotient, &pivot);
        }
        rows[rank] = pivot;
        if count == 1 {
            return true;
        }
    }
}

/// Brings `rows` to Hermite's normal form in these columns, and gives the pivot of each first row.
pub fn hermite(rows: &mut [Row], columns: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut pivots = Vec::new();
    for column in columns {
        if clear_column(rows, pivots.len(), column) {
            pivots.push(column);
        }
    }
    pivots
}

/// A basis of the lattice that `rows` generate, in Hermite's form.
pub fn basis(rows: impl IntoIterator<Item = Row>, width: usize) -> Vec<Row> {
    let mut basis = Vec::new();
    for row in rows {
        if coordinates(&basis, &row).is_none() {
            basis.push(row);
            let rank = hermite(&mut basis, 0..width).len();
            basis.truncate(rank);
        }
    }
    basis
}

/// Those of `vector` in a basis in echelon form, if it lies in that lattice. Further columns of the
/// basis are ignored.
pub fn coordinates(basis: &[Row], vector: &[Int]) -> Option<Row> {
    let (mut rest, mut found) = (vector.to_vec(), Vec::with_capacity(basis.len()));
    for row in basis {
        let pivot = row.iter().position(|entry| !entry.is_zero())?;
        let quotient = rest.get(pivot)? / &row[pivot];
        add_multiple(&mut rest, &-&quotient, row);
        found.push(quotient);
    }
    is_zero(&rest).then_some(found)
}

/// Another basis of the same lattice, which as a rule is LLL-reduced. Only the steps are found in doubles.
pub fn shortened(mut rows: Vec<Row>) -> Vec<Row> {
    let width = rows.first().map_or(0, Vec::len);
    for _ in 0..REDUCTIONS {
        let largest = rows.iter().flatten().map(|e| e.approximately().abs()).fold(1.0, f64::max);
        let scale = (REDUCED_BITS - largest.log2().ceil()).exp2();
        let scaled = |(at, e): (usize, &Int)| {
            (e.approximately() * if at < width { scale } else { 1.0 }).round()
        };
        let mut reduced: Vec<Vec<f64>> = augmented(&rows)
            .iter()
            .map(|row| row.iter().enumerate().map(scaled).collect())
            .collect();
        if reduce_lattice(&mut reduced, &|| Ok(())).is_err() {
            break;
        }
        let steps =
            |row: &Vec<f64>| Row::from_iter(row[width..].iter().map(|&c| (c as i64).into()));
        rows = reduced.iter().map(|row| combination(&steps(row), &rows, width)).collect();
        if scale > largest {
            break;
        }
    }
    rows
}

/// The integer solutions of the equations `matrix` x = b.
pub struct Equations {
    /// A basis of the image in echelon form, and a preimage of each.
    image: Vec<Row>,
    preimages: Vec<Row>,
    /// A basis of the solutions for b = 0.
    pub kernel: Vec<Row>,
    width: usize,
}

impl Equations {
    pub fn new(matrix: &[Row], width: usize) -> Self {
        let (mut image, height) = (augmented(&transposed(matrix, width)), matrix.len());
        let rank = hermite(&mut image, 0..height).len();
        let mut preimages = Vec::from_iter(image.iter_mut().map(|row| row.split_off(height)));
        image.truncate(rank);
        Self { image, kernel: preimages.split_off(rank), preimages, width }
    }

    pub fn solution(&self, b: &[Int]) -> Option<Row> {
        Some(combination(&coordinates(&self.image, b)?, &self.preimages, self.width))
    }
}

/// One step of Bareiss's elimination, in which every division is exact. `scale` is the pivot before.
pub fn pivot(rows: &mut [Row], [at, column]: [usize; 2], scale: &Int) {
    let own = std::mem::take(&mut rows[at]);
    for row in rows.iter_mut().filter(|row| !row.is_empty()) {
        let factor = row[column].clone();
        if !factor.is_zero() || own[column] != *scale {
            for (entry, source) in row.iter_mut().zip(&own) {
                if !entry.is_zero() || !source.is_zero() {
                    *entry = (&*entry * &own[column] - &factor * source) / scale;
                }
            }
        }
    }
    rows[at] = own;
}

/// The size of the determinant of a square matrix, and the inverse times that.
pub fn inverse(matrix: &[Row]) -> Option<(Int, Vec<Row>)> {
    let (mut rows, size, mut scale) = (augmented(matrix), matrix.len(), Int::ONE);
    for column in 0..size {
        let found = (column..size).find(|&at| !rows[at][column].is_zero())?;
        rows.swap(column, found);
        if rows[column][column].sign().is_lt() {
            rows[column] = negated(&rows[column]);
        }
        pivot(&mut rows, [column; 2], &scale);
        scale = rows[column][column].clone();
    }
    Some((scale, rows.iter_mut().map(|row| row.split_off(size)).collect()))
}
