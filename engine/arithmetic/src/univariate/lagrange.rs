//! Interpolation of many polynomials at the same nodes, by Lagrange's basis.
//!
//! The matrix of that basis is the inverse of Vandermonde's. So its transpose finds the weights of a
//! sum of geometric sequences, as sparse interpolation needs.

use super::{Poly, Polys};
use crate::dense::combinations;
use crate::kernel::Field;

/// The rows of the basis that are held at once.
const BLOCK: usize = 256;

pub struct Lagrange<'a, F: Field> {
    field: &'a F,
    nodes: &'a [F::Value],
    /// The monic polynomial with the nodes for roots.
    pub master: Poly<F>,
    /// The inverse of its derivative at each node.
    weights: Vec<F::Value>,
}

impl<'a, F: Field> Lagrange<'a, F> {
    /// `None` unless the nodes are distinct.
    pub fn new(polys: &Polys<'a, F>, nodes: &'a [F::Value]) -> Option<Self> {
        let (field, mut master) = (polys.field, vec![polys.field.one()]);
        for &node in nodes {
            let lower = master.clone();
            master.insert(0, F::Value::default());
            field.add_multiple(&mut master, field.neg(node), &lower);
        }
        let slopes = polys.values(&polys.derivative(&master), nodes);
        Some(Self { field, nodes, weights: field.inverses(&slopes)?, master })
    }

    /// For each degree from the highest down, that coefficient of the basis polynomial of each of
    /// the nodes in `range`.
    fn columns(&self, range: std::ops::Range<usize>) -> impl Iterator<Item = Vec<F::Value>> {
        let (nodes, weights) = (&self.nodes[range.clone()], &self.weights[range]);
        let mut column = vec![F::Value::default(); nodes.len()];
        self.master[1..].iter().rev().map(move |&c| {
            self.field.multiply_each(&mut column, nodes);
            self.field.add_multiple(&mut column, c, weights);
            column.clone()
        })
    }

    /// For each degree from 0 up, that coefficient of the basis polynomial of each node.
    pub fn basis(&self) -> Vec<Vec<F::Value>> {
        let mut rows = Vec::from_iter(self.columns(0..self.nodes.len()));
        rows.reverse();
        rows
    }

    /// `values` has a row for each node, and a column for each polynomial. Gives a row of
    /// coefficients for each degree, in which only the first `wanted(degree)` are found. That number
    /// must not grow with the degree.
    pub fn coefficients(
        &self,
        values: &[&[F::Value]],
        wanted: impl Fn(usize) -> usize,
    ) -> Vec<Vec<F::Value>> {
        let (count, mut rows) = (self.nodes.len(), Vec::new());
        let mut columns = self.columns(0..count);
        while rows.len() < count {
            let some: Vec<_> = columns.by_ref().take(F::ROWS).collect();
            let width = wanted(count - rows.len() - some.len());
            rows.extend(combinations(self.field, &some, values, width));
        }
        rows.reverse();
        rows.iter_mut().enumerate().for_each(|(degree, row)| row.truncate(wanted(degree)));
        rows
    }

    /// Row l of `sums` is the sum of each node to the power l times its row of weights. Gives those
    /// rows, of this `width`.
    pub fn weights(&self, sums: &[&[F::Value]], width: usize) -> Vec<Vec<F::Value>> {
        let count = self.nodes.len();
        let block = |range: std::ops::Range<usize>| {
            let mut basis = vec![vec![F::Value::default(); count]; range.len()];
            for (column, degree) in self.columns(range).zip((0..count).rev()) {
                basis.iter_mut().zip(column).for_each(|(row, value)| row[degree] = value);
            }
            combinations(self.field, &basis, &sums[..count], width)
        };
        staircase_runtime::parallel::ranges(count, BLOCK).flat_map(block).collect()
    }
}

impl<F: Field> Polys<'_, F> {
    /// The value of `f` at each point.
    pub fn values(&self, f: &[F::Value], points: &[F::Value]) -> Vec<F::Value> {
        let mut values = vec![F::Value::default(); points.len()];
        let ones = vec![self.field.one(); points.len()];
        for &c in f.iter().rev() {
            self.field.multiply_each(&mut values, points);
            self.field.add_multiple(&mut values, c, &ones);
        }
        values
    }
}
