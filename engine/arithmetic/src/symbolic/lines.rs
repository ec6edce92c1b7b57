//! The outputs of a black box along a line, where each is a rational function in one variable.

use super::probes::{Prober, Row};
use crate::field::random::Random;
use crate::kernel::{Field, Kernel};
use crate::univariate::{Lagrange, Poly, Polys};
use staircase_runtime::{Error, Result};

/// The most memory for the matrix that interpolates on one line.
const BASIS_BYTES: usize = 1 << 30;
/// A line on which so many sets of probes fail lies among the unlucky points.
const TRIES: usize = 4;

/// Abscissae, with what interpolates at them.
pub(super) struct Nodes<F: Field> {
    master: Poly<F>,
    /// The inverse of their Vandermonde matrix.
    pub basis: Vec<Row<F>>,
}

impl<F: Field> Nodes<F> {
    /// `None` unless they are distinct.
    pub fn new(polys: &Polys<F>, nodes: &[F::Value]) -> Option<Self> {
        let lagrange = Lagrange::new(polys, nodes)?;
        Some(Self { basis: lagrange.basis(), master: lagrange.master })
    }

    /// The numerator, of at most `length` coefficients, and the monic denominator of least degree
    /// that have these values: Cauchy interpolation.
    pub fn fraction(&self, polys: &Polys<F>, values: &[F::Value], length: usize) -> [Poly<F>; 2] {
        let f = polys.trimmed(self.basis.iter().map(|row| polys.field.dot(row, values)).collect());
        let [[_, above], [_, below]] = polys.remainders([self.master.clone(), f], length);
        [above, polys.monic(below)]
    }
}

pub(super) struct Lines<'a, F: Field> {
    pub field: &'a F,
    pub kernel: Kernel,
    pub prober: &'a dyn Prober<F>,
    pub random: Random,
}

/// Abscissae, and the outputs at each.
type Samples<F> = (Row<F>, Vec<Row<F>>);
/// The length of a fraction's numerator, and its denominator.
type Outline<F> = (usize, Poly<F>);
/// The point of a line at an abscissa.
pub(super) type Line<'a, F> = &'a dyn Fn(<F as crate::kernel::Arithmetic>::Value) -> Row<F>;

impl<'a, F: Field> Lines<'a, F> {
    pub fn polys(&self) -> Polys<'a, F> {
        Polys { field: self.field, kernel: self.kernel }
    }

    pub fn draw(&mut self, count: usize) -> Row<F> {
        (0..count).map(|_| self.field.random(&mut self.random)).collect()
    }

    /// Probes at fresh abscissae.
    pub fn probe(&mut self, line: Line<F>, count: usize) -> Result<Option<Samples<F>>> {
        let (mut nodes, mut rows) = (Vec::new(), Vec::new());
        for _ in 0..TRIES {
            let more = self.draw(count - rows.len());
            let mut abscissae = more.iter();
            self.prober.probe(&mut more.iter().map(|&x| line(x)), &mut |row| {
                nodes.extend(abscissae.next().filter(|_| row.is_some()));
                rows.extend(row);
                Ok(true)
            })?;
            if rows.len() == count {
                return Ok(Some((nodes, rows)));
            }
        }
        Ok(None)
    }

    /// The outline of each entry of the `view` of the outputs.
    /// The probes double from `first_count` until all are overdetermined.
    pub fn survey(
        &mut self,
        line: Line<F>,
        view: &dyn Fn(Row<F>) -> Row<F>,
        first_count: usize,
    ) -> Result<Option<Vec<Outline<F>>>> {
        let (polys, mut abscissae, mut rows) = (self.polys(), Vec::new(), Vec::<Row<F>>::new());
        let mut found = Vec::new();
        while rows.first().is_none_or(|row| found.len() < row.len()) {
            let count = (2 * rows.len()).max(first_count);
            if count * count * size_of::<F::Value>() > BASIS_BYTES {
                let why =
                    format!("a degree in the parameters is past the limit of {}", count / 4 - 2);
                return Err(Error::Limit(why));
            }
            let Some((more, outputs)) = self.probe(line, count - rows.len())? else {
                return Ok(None);
            };
            abscissae.extend(more);
            rows.extend(outputs.into_iter().map(view));
            let Some(nodes) = Nodes::new(&polys, &abscissae) else { return Ok(None) };
            let fit = |entry: usize| {
                let values = Vec::from_iter(rows.iter().map(|row| row[entry]));
                let [above, below] = nodes.fraction(&polys, &values, count / 2);
                (above.len().max(1) + below.len() < count).then_some((above.len(), below))
            };
            // The shares double, so that little is spent past the first entry that fails.
            let mut share = 1;
            while found.len() < rows[0].len() {
                let (first, wanted) = (found.len(), share.min(rows[0].len() - found.len()));
                let fits = staircase_runtime::parallel::tabulate(wanted, 64, |at| fit(first + at));
                found.extend(fits.into_iter().map_while(|fit| fit));
                if found.len() < first + wanted {
                    break;
                }
                share *= 2;
            }
        }
        Ok(Some(found))
    }
}
