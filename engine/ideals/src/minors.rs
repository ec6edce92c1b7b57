//! Minors. Small ones come from Laplace's expansion, in which all share their smaller minors, and
//! large ones are determinants of their own.

use super::Found;
use super::computation::Computation;
use staircase_groebner::BasisOptions;
use staircase_polynomials::{Order, Ring, System, Vector};
use staircase_resultant::{ResultantOptions, determinant};
use staircase_runtime::{Context, Error, Result};
use std::collections::{BTreeMap, BTreeSet};

/// The most minors of one matrix.
const MOST_MINORS: f64 = (1 << 22) as f64;
/// The expansion takes 2^size steps for one minor.
const LARGEST_EXPANDED: usize = 10;

/// The entries that are not zero, with their columns.
type Row = Vec<(u32, Vector)>;
/// The minors of some rows that are not zero, by their columns.
type Level = BTreeMap<Vec<u32>, Vector>;

pub(super) fn binomial(count: usize, size: usize) -> f64 {
    let Some(rest) = count.checked_sub(size) else { return 0.0 };
    (0..size.min(rest)).map(|at| (count - at) as f64 / (at + 1) as f64).product()
}

fn subsets<T: Copy>(items: &[T], size: usize) -> Vec<Vec<T>> {
    let Some(fewer) = size.checked_sub(1) else { return vec![Vec::new()] };
    let ending = |last: usize| {
        subsets(&items[..last], fewer).into_iter().map(move |own| [own, vec![items[last]]].concat())
    };
    (fewer..items.len()).flat_map(ending).collect()
}

/// The entries in these increasing `columns`, numbered anew.
pub(super) fn restricted(row: &Vector, columns: &[u32]) -> Vector {
    row.map(|powers, at| Some((powers.to_vec(), columns.binary_search(&at).ok()? as u32)))
}

/// The reduced basis of the ideal of the minors of this size. The vectors are the rows.
pub fn minors(
    system: &System,
    size: usize,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    Computation::run(options, context, |computation| {
        computation.basis(&computation.minors(system, size)?)
    })
}

impl Computation<'_> {
    pub fn determinant(&self, ring: &Ring, rows: Vec<Vector>) -> Result<Vector> {
        let mut options = ResultantOptions::default();
        (options.seed, options.certify) = (self.options.seed, self.options.certify);
        let ring = Ring { order: Order::Grevlex, ..ring.clone() };
        let found = determinant(
            &System::from_vectors(ring, Some(rows.len() as u32), rows)?,
            &options,
            self.context,
        )?;
        self.note(found.evidence);
        Ok(Vector::sum(found.polynomial.vectors()))
    }

    /// Adds to `found` the minors that take so many `more` of `rows`, after those of `level`.
    fn expand(
        &self,
        ring: &Ring,
        (level, rows): (Level, &[Row]),
        more: usize,
        found: &mut Vec<Vector>,
    ) -> Result<()> {
        if more == 0 || level.is_empty() {
            found.extend(level.into_values());
            return Ok(());
        }
        for first in 0..=rows.len() - more {
            let mut products = BTreeMap::<_, Vec<_>>::new();
            for (columns, minor) in &level {
                self.context.check_cancelled()?;
                for (column, entry) in &rows[first] {
                    let Err(at) = columns.binary_search(column) else { continue };
                    let product = minor.product(entry);
                    let signed =
                        if (columns.len() - at) % 2 == 1 { product.negated() } else { product };
                    products
                        .entry([&columns[..at], &[*column], &columns[at..]].concat())
                        .or_default()
                        .push(signed);
                }
            }
            let mut next = Level::new();
            for (columns, products) in products {
                let minor = Vector::sum(products).reduced(&ring.field)?;
                next.extend((!minor.terms.is_empty()).then_some((columns, minor)));
            }
            self.expand(ring, (next, &rows[first + 1..]), more - 1, found)?;
        }
        Ok(())
    }

    /// The minors that are not zero.
    pub fn minors(&self, matrix: &System, size: usize) -> Result<System> {
        let (ring, mut found) = (&matrix.ring, Vec::new());
        let rows = Vec::from_iter(matrix.vectors().filter(|row| !row.terms.is_empty()));
        let occupied = |rows: &[Vector]| {
            BTreeSet::from_iter(rows.iter().flat_map(|row| &row.terms).map(|term| term.0.1))
        };
        let columns = Vec::from_iter(occupied(&rows));
        if size > rows.len().min(columns.len()) {
            return Ok(System::empty(ring.clone()));
        } else if binomial(rows.len(), size) * binomial(columns.len(), size) > MOST_MINORS {
            return Err(Error::Limit(format!(
                "the minors of size {size} are past the limit of {MOST_MINORS}"
            )));
        } else if size <= LARGEST_EXPANDED {
            let entries = |row| {
                occupied(std::slice::from_ref(row))
                    .into_iter()
                    .map(|at| (at, row.entry(at)))
                    .collect()
            };
            let rows: Vec<Row> = rows.iter().map(entries).collect();
            self.expand(
                ring,
                (Level::from([(Vec::new(), Vector::one())]), &rows),
                size,
                &mut found,
            )?;
        } else {
            for chosen in subsets(&Vec::from_iter(&rows), size) {
                for columns in subsets(&columns, size) {
                    found.push(self.determinant(
                        ring,
                        chosen.iter().map(|row| restricted(row, &columns)).collect(),
                    )?);
                }
            }
            found.retain(|minor| !minor.terms.is_empty());
        }
        System::from_vectors(ring.clone(), None, found)
    }
}
