//! The sparse resultant, as the determinant of Canny and Emiris's matrix over a principal minor.
//!
//! It is the irreducible one of Gelfand, Kapranov and Zelevinsky. So it is that of the *essential*
//! polynomials, in the lattice that their supports span, and 1 if a common root is more than one
//! condition (Sturmfels, "On the Newton polytope of the resultant", 1994).

use super::formula::{Formula, FormulaKind, MOST_ROWS};
use super::formulation::{Formulation, within_degree_limit};
use rustc_hash::FxHashMap;
use staircase_arithmetic::field::random::Random;
use staircase_polynomials::exponents::exponents;
use staircase_polytopes::lattice::{self, Equations, basis, coordinates, difference};
use staircase_polytopes::{Int, Row, row_contents};
use staircase_runtime::{Context, Error, Result};

fn fault() -> Error {
    Error::Failed("internal error: the sparse resultant's matrix is not square".into())
}

fn steps(support: &[Row]) -> impl Iterator<Item = Row> {
    support.iter().map(|point| difference(point, &support[0]))
}

/// By Rado's theorem, they are the one relation among a generic vector from the span of each support.
fn essential(supports: &[Vec<Row>], width: usize) -> Option<Vec<usize>> {
    let mut random = Random::new(0);
    let generic = |support: &Vec<Row>| {
        let span = basis(steps(support), width);
        lattice::combination(
            &Row::from_iter(span.iter().map(|_| (random.next() as i64).into())),
            &span,
            width,
        )
    };
    let vectors = Vec::from_iter(supports.iter().map(generic));
    match &Equations::new(&lattice::transposed(&vectors, width), supports.len()).kernel[..] {
        [relation] => Some((0..supports.len()).filter(|&at| !relation[at].is_zero()).collect()),
        _ => None,
    }
}

/// The formula, and the slots of one of its terms with their exponents.
type Found = (Formula, Vec<(usize, u64)>);

fn sylvester(supports: &[Vec<Row>]) -> Result<Found> {
    let powers = Vec::from_iter(
        supports
            .iter()
            .map(|own| Vec::from_iter(own.iter().map(|point| point[0].small().unwrap_or(0)))),
    );
    let ends = |own: &Vec<i64>| {
        Some([(0..own.len()).min_by_key(|&at| own[at])?, (0..own.len()).max_by_key(|&at| own[at])?])
    };
    let (first, second) = ends(&powers[0]).zip(ends(&powers[1])).ok_or_else(fault)?;
    let degree =
        |own: &[i64], [low, high]: [usize; 2]| within_degree_limit((own[high] - own[low]) as u64);
    let (m, n) = (degree(&powers[0], first)?, degree(&powers[1], second)?);
    let places = powers[0]
        .iter()
        .map(|e| e - powers[0][first[0]])
        .chain(powers[1].iter().map(|e| m as i64 + 1 + e - powers[1][second[0]]));
    let formula = Formula {
        kind: FormulaKind::Sylvester([m, n]),
        entries: places.map(|at| at as u32).zip(0..).collect(),
    };
    Ok((formula, vec![(first[0], n as u64), (powers[0].len() + second[1], m as u64)]))
}

fn quotient(supports: &[Vec<Row>], context: &Context) -> Result<Found> {
    let past = || {
        Error::Limit(format!("the sparse resultant's matrix is past the limit of {MOST_ROWS} rows"))
    };
    let mut rows = row_contents(supports, MOST_ROWS, context)?.ok_or_else(past)?;
    rows.sort_by_key(|row| row.is_mixed);
    let (size, minor) = (rows.len(), rows.partition_point(|row| !row.is_mixed));
    let columns = FxHashMap::from_iter(rows.iter().map(|row| &row.point).zip(0..));
    let (mut entries, mut diagonal) = (Vec::new(), Vec::new());
    for (number, row) in rows.iter().enumerate() {
        let (support, first) =
            (&supports[row.support], supports[..row.support].iter().map(Vec::len).sum::<usize>());
        let shift = difference(&row.point, &support[row.vertex]);
        for (slot, point) in (first as u32..).zip(support) {
            entries.push((
                (number * size) as u32
                    + columns.get(&lattice::sum(&shift, point)).ok_or_else(fault)?,
                slot,
            ));
        }
        diagonal.extend(row.is_mixed.then_some((first + row.vertex, 1)));
    }
    context.stage(format!("a matrix of {size} rows, over a minor of {minor}"));
    Ok((Formula { kind: FormulaKind::Toric { size, minor }, entries }, diagonal))
}

impl Formulation {
    /// Every owner has a slot, and they are one more than the coordinates.
    pub(super) fn with_sparse_formula(mut self, context: &Context) -> Result<Self> {
        let width = self.coordinates;
        let place = |place: u32| exponents(self.places.powers(place), width);
        let point = |slot: &super::formulation::Slot| {
            place(slot.place).into_iter().map(|e| Int::from(i64::from(e))).collect()
        };
        let supports: Vec<Vec<Row>> =
            self.by_owner().map(|slots| slots.iter().map(point).collect()).collect();
        let Some(owners) = essential(&supports, width) else {
            context
                .stage("a common root takes more than one condition, so the sparse resultant is 1");
            self.formula.kind = FormulaKind::Power(0);
            return Ok(Self { slots: Vec::new(), ..self });
        };
        let span = basis(owners.iter().flat_map(|&at| steps(&supports[at])), width);
        let within =
            |&at: &usize| steps(&supports[at]).map(|step| coordinates(&span, &step)).collect();
        let supports: Option<Vec<Vec<Row>>> = owners.iter().map(within).collect();
        let supports = supports.filter(|_| span.len() + 1 == owners.len()).ok_or_else(fault)?;
        let (formula, term) = match span.len() {
            0 => (Formula { kind: FormulaKind::Power(1), entries: vec![(0, 0)] }, vec![(0, 1)]),
            1 => sylvester(&supports)?,
            _ => quotient(&supports, context)?,
        };
        self.slots.retain(|slot| owners.contains(&slot.owner));
        for (slot, times) in term.into_iter().map(|(at, times)| (&self.slots[at], times)) {
            self.degrees[slot.owner] += times;
            self.weights
                .iter_mut()
                .zip(place(slot.place))
                .for_each(|(own, e)| *own += times * u64::from(e));
        }
        Ok(Self { formula, ..self })
    }
}
