//! Generators of the ideal of a lattice, as its coordinates get their sign conditions back.

use super::completion::{self, Setting};
use staircase_polynomials::Order;
use staircase_polytopes::lattice::{self, add_multiple, combination, hermite, negated};
use staircase_polytopes::{Int, Row, Simplex};
use staircase_runtime::{Context, Result};

/// A Hermite form with a larger entry gives way to a reduced basis.
const SHORT: i64 = 8;
/// The most steps by which a ray is shortened.
const SHORTENINGS: usize = 32;

pub struct Projection<'a> {
    /// Triangular in the first restricted coordinates.
    pub lattice: Vec<Row>,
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

/// A reduced basis, and a short vector that is positive at every pivot. That makes the variables units, and
/// then any basis generates.
fn short_generators(lattice: &[Row], pivots: &[usize]) -> Option<Vec<Row>> {
    let mut basis = lattice::shortened(lattice.to_vec());
    let square =
        Vec::from_iter(basis.iter().map(|row| pivots.iter().map(|&at| row[at].clone()).collect()));
    let ((index, inverse), mut length) = (lattice::inverse(&square)?, Int::ONE);
    let diagonal = combination(&vec![Int::ONE; pivots.len()], &inverse, pivots.len());
    loop {
        let nearest = Row::from_iter(
            diagonal.iter().map(|own| (own * &length * Int::from(2) + &index) / (&index + &index)),
        );
        let vector = combination(&nearest, &basis, basis[0].len());
        if pivots.iter().all(|&at| vector[at].sign().is_gt()) {
            basis.push(vector);
            return Some(basis);
        }
        length = &length + &length / Int::from(4) + Int::ONE;
    }
}

impl<'a> Projection<'a> {
    /// The lattice must be one to one on the `pivots`, and have as many.
    pub fn new(
        mut lattice: Vec<Row>,
        pivots: &[usize],
        (order, width): (&Order, usize),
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
        let sparse = |row: Vec<i64>| {
            row.into_iter()
                .enumerate()
                .filter(|own| own.1 != 0)
                .map(|(at, own)| (at, own.into()))
                .collect()
        };
        let (order, is_restricted) = (
            order.rows(width).into_iter().map(sparse).collect(),
            (0..width).map(|at| pivots.contains(&at)).collect(),
        );
        let [grading, cost, reduced_cost] = [(); 3].map(|()| vec![Int::ZERO; width]);
        let setting = Setting { is_restricted, grading, cost, reduced_cost, order };
        let is_short = lattice.iter().flatten().all(|own| own.abs() <= SHORT.into());
        let generators = (!is_short)
            .then(|| short_generators(&lattice, pivots))
            .flatten()
            .unwrap_or_else(|| lattice.clone());
        Self { generators, lattice, is_basis: false, setting, context }
    }

    /// Weights of the restricted coordinates other than `skipped`, that are not negative and agree on the
    /// lattice with a multiple of `cost`; and that multiple. If there are none, a lattice vector of negative
    /// cost that is negative in none of those coordinates.
    fn reduced(
        &self,
        cost: &[Int],
        skipped: Option<usize>,
    ) -> std::result::Result<(Row, Int), Row> {
        let width = cost.len();
        let others = Vec::from_iter(
            (0..width).filter(|&at| Some(at) != skipped && self.setting.is_restricted[at]),
        );
        let matrix = Vec::from_iter(
            self.lattice.iter().map(|row| others.iter().map(|&at| row[at].clone()).collect()),
        );
        let right = Row::from_iter(self.lattice.iter().map(|row| lattice::dot(row, cost)));
        let ray = |proof: Row| combination(&lattice::primitive(proof), &self.lattice, width);
        let (found, scale) = Simplex::new(&matrix, &right, others.len()).map_err(ray)?.solution();
        let mut weights = vec![Int::ZERO; width];
        others.iter().zip(found).for_each(|(&at, own)| weights[at] = own);
        Ok((weights, scale))
    }

    /// A grading in which `column` has a positive weight, and otherwise only restricted coordinates have
    /// any. If there is none, a lattice vector that is positive there and negative in none of those.
    fn bound(&self, column: usize) -> std::result::Result<Row, Row> {
        let (mut grading, own) =
            self.reduced(&negated(&lattice::unit(self.setting.cost.len(), column)), Some(column))?;
        grading[column] = own;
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
            let reduced = self.reduced(&self.setting.cost, None);
            self.setting.reduced_cost =
                reduced.map_or_else(|_| self.setting.grading.clone(), |own| own.0);
            self.generators = completion::basis(&self.generators, &self.setting, self.context)?;
            self.is_basis = true;
        }
        Ok(())
    }

    /// A lattice vector along which a free coordinate grows without bound.
    pub fn ray(&self, column: usize) -> Option<Row> {
        let is_ray = |own: &Row| {
            own[column].sign().is_gt()
                && own
                    .iter()
                    .zip(&self.setting.is_restricted)
                    .all(|(own, &is)| !is || own.sign().is_ge())
        };
        let (mut ray, size) =
            (self.bound(column).err()?, |own: &Row| own.iter().map(Int::abs).sum::<Int>());
        // A long ray would give long generators.
        for _ in 0..SHORTENINGS {
            let near = self.generators.iter().flat_map(|own| {
                [own.clone(), negated(own), lattice::sum(&ray, own), lattice::difference(&ray, own)]
            });
            let Some(shorter) =
                near.filter(is_ray).min_by_key(size).filter(|own| size(own) < size(&ray))
            else {
                break;
            };
            ray = shorter;
        }
        Some(ray)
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
