//! Generators of the ideal of a lattice, as its coordinates get their sign conditions back.

use super::completion::{self, Setting};
use staircase_polytopes::lattice::{self, add_multiple, combination, hermite, negated};
use staircase_polytopes::{Int, Row, Simplex};
use staircase_runtime::{Context, Result};

pub struct Projection<'a> {
    lattice: Vec<Row>,
    /// They generate the ideal in the restricted coordinates.
    pub generators: Vec<Row>,
    /// Whether they are its reduced basis for the order that makes each positive part lead.
    is_basis: bool,
    pub setting: Setting,
    context: &'a Context,
}

/// Brings a lattice basis to Hermite's form, and gives its pivots. Columns that give the pivot 1 come
/// first, as they need no completion.
pub fn unit_pivots_first(lattice: &mut [Row], width: usize) -> Vec<usize> {
    let mut pivots = Vec::new();
    while pivots.len() < lattice.len() {
        let rest = &lattice[pivots.len()..];
        let common =
            |column: usize| (rest.iter().fold(Int::ZERO, |all, row| all.gcd(&row[column])), column);
        let mut candidates = (0..width).map(common).filter(|own| !own.0.is_zero());
        let best =
            candidates.clone().find(|own| own.0 == Int::ONE).or_else(|| candidates.by_ref().min());
        let Some((_, column)) = best else { break };
        lattice::clear_column(lattice, pivots.len(), column);
        pivots.push(column);
    }
    pivots
}

impl<'a> Projection<'a> {
    /// The lattice must be one to one on the `pivots`, and have as many.
    pub fn new(
        mut lattice: Vec<Row>,
        pivots: &[usize],
        order: Vec<Row>,
        context: &'a Context,
    ) -> Self {
        hermite(&mut lattice, pivots.iter().copied());
        // With a positive diagonal and nothing positive beside it, a triangular basis generates.
        for (at, &pivot) in pivots.iter().enumerate() {
            let (above, rest) = lattice.split_at_mut(at);
            for row in above.iter_mut().filter(|row| !row[pivot].is_zero()) {
                let times = -&row[pivot] / &rest[0][pivot];
                add_multiple(row, &times, &rest[0]);
            }
        }
        let width = order.first().map_or(0, Vec::len);
        let (is_restricted, zero) =
            ((0..width).map(|at| pivots.contains(&at)).collect(), vec![Int::ZERO; width]);
        let setting = Setting { is_restricted, grading: zero.clone(), cost: zero, order };
        Self { generators: lattice.clone(), lattice, is_basis: false, setting, context }
    }

    /// A grading in which `column` has a positive weight, and otherwise only restricted coordinates have
    /// any. If there is none, a lattice vector that is positive there and negative in none of those.
    fn bound(&self, column: usize) -> std::result::Result<Row, Row> {
        let width = self.setting.cost.len();
        let others =
            Vec::from_iter((0..width).filter(|&at| at != column && self.setting.is_restricted[at]));
        let matrix = Vec::from_iter(
            self.lattice.iter().map(|row| others.iter().map(|&at| row[at].clone()).collect()),
        );
        let own = Row::from_iter(self.lattice.iter().map(|row| -&row[column]));
        let ray = |proof: Row| combination(&lattice::primitive(proof), &self.lattice, width);
        let (weights, own) = Simplex::new(&matrix, &own, others.len()).map_err(ray)?.solution();
        let mut grading = vec![Int::ZERO; width];
        others
            .iter()
            .chain([&column])
            .zip(weights.into_iter().chain([own]))
            .for_each(|(&at, own)| grading[at] = own);
        Ok(lattice::primitive(grading))
    }

    /// Gives a positive weight to every restricted coordinate that can have one.
    fn grade(&mut self) -> Result<()> {
        let mut is_open = self.setting.is_restricted.clone();
        for column in 0..is_open.len() {
            self.context.check_cancelled()?;
            if is_open[column] && self.setting.grading[column].is_zero() {
                match self.bound(column) {
                    Ok(more) => self.setting.grading = lattice::sum(&self.setting.grading, &more),
                    Err(ray) => {
                        is_open.iter_mut().zip(ray).for_each(|(own, entry)| *own &= entry.is_zero())
                    }
                }
            }
        }
        Ok(())
    }

    /// Makes the generators the reduced basis for this cost.
    pub fn complete(&mut self, cost: Row) -> Result<()> {
        self.setting.cost = cost;
        if !(self.is_basis && self.generators.iter().all(|own| self.setting.sign(own).is_gt())) {
            self.grade()?;
            self.generators = completion::basis(&self.generators, &self.setting, self.context)?;
            self.is_basis = true;
        }
        Ok(())
    }

    /// A lattice vector along which a free coordinate grows without bound.
    pub fn ray(&self, column: usize) -> Option<Row> {
        self.bound(column).err()
    }

    /// Restricts a coordinate. If it has no `ray`, the generators are then a basis for the order that
    /// makes it as large as it can be.
    pub fn lift(&mut self, column: usize, ray: Option<Row>) -> Result<()> {
        match ray {
            Some(ray) => {
                self.generators.push(ray);
                self.is_basis = false;
            }
            None => self.complete(negated(&lattice::unit(self.setting.cost.len(), column)))?,
        }
        self.setting.is_restricted[column] = true;
        Ok(())
    }
}
