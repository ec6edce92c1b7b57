//! Uses the homogeneities of the input to interpolate in fewer parameters.
//!
//! Each term of a slot gives a vector: the unit vector of its owner, the exponents of its place,
//! and its exponents in the parameters. A term of the result gives a sum of such vectors, whose
//! first two parts are known. So a linear relation that all the vectors satisfy determines one
//! exponent of the result from the others, and that parameter can be set to 1. Relations modulo a
//! prime are enough, as every exponent is below it.

use super::formulation::Formulation;
use num_integer::Integer;
use staircase_arithmetic::field::prime;
use staircase_polynomials::Power;
use staircase_runtime::{Context, Result};

const P: u64 = (1 << 61) - 1;
/// With longer vectors, relations are not sought: their echelon form takes quadratic memory.
const MOST_COLUMNS: usize = 4096;

/// A parameter that is interpolated.
pub(super) struct Kept {
    variable: u32,
    /// The gcd of its exponents, which is divided out of them.
    stride: u32,
    /// A bound on the result's degree in it, after that division.
    pub degree: usize,
}

/// A parameter whose exponent is `constant` plus a combination of the kept ones, modulo `P`.
struct Dropped {
    variable: u32,
    constant: u64,
    factors: Vec<u64>,
}

/// The map between monomials in all the parameters and monomials in those that are interpolated.
pub(super) struct ParameterMap {
    /// By increasing degree.
    pub kept: Vec<Kept>,
    dropped: Vec<Dropped>,
    /// The position of each parameter in `kept`.
    positions: Vec<Option<u32>>,
}

/// A reduced row echelon form. A row is stored under its pivot, and read at free columns alone.
struct Relations {
    rows: Vec<Option<Vec<u64>>>,
    free: Vec<usize>,
}

impl Relations {
    /// `scratch` is zero at the free columns, before and after.
    fn insert(&mut self, entries: impl Iterator<Item = (usize, u64)>, scratch: &mut [u64]) {
        let subtract = |target: &mut [u64], factor: u64, row: &[u64], free: &[usize]| {
            for &at in free.iter().filter(|&&at| row[at] != 0) {
                target[at] = prime::add(target[at], prime::mul(P - factor, row[at], P), P);
            }
        };
        for (column, value) in entries {
            match &self.rows[column] {
                Some(row) => subtract(scratch, value, row, &self.free),
                None => scratch[column] = prime::add(scratch[column], value, P),
            }
        }
        let Some(first) = self.free.iter().position(|&at| scratch[at] != 0) else { return };
        let pivot = self.free.remove(first);
        let (inverse, mut row) = (prime::inv(scratch[pivot], P), vec![0; scratch.len()]);
        for &at in &self.free {
            row[at] = prime::mul(std::mem::take(&mut scratch[at]), inverse, P);
        }
        for other in self.rows.iter_mut().flatten().filter(|other| other[pivot] != 0) {
            let factor = other[pivot];
            subtract(other, factor, &row, &self.free);
        }
        self.rows[pivot] = Some(row);
    }
}

/// The echelon form of the vectors of all terms. Each free column gives a relation. Parameter v has
/// column `columns[v]`, after those of the owners and the places.
fn relations(
    formulation: &Formulation,
    columns: &[usize],
    width: usize,
    context: &Context,
) -> Result<Relations> {
    let (owners, known) =
        (formulation.degrees.len(), formulation.degrees.len() + formulation.coordinates);
    let mut echelon = Relations { rows: vec![None; width], free: (0..width).collect() };
    let mut scratch = vec![0; width];
    for slot in &formulation.slots {
        context.check_cancelled()?;
        for (monomial, _) in &slot.terms {
            if echelon.free.last().is_none_or(|&column| column < known) {
                return Ok(echelon);
            }
            let place = formulation.places.powers(slot.place).iter();
            let place =
                place.map(|power| (owners + power.variable as usize, power.exponent.into()));
            let own = formulation.monomials.powers(*monomial).iter();
            let own = own.map(|power| (columns[power.variable as usize], power.exponent.into()));
            echelon.insert([(slot.owner, 1)].into_iter().chain(place).chain(own), &mut scratch);
        }
    }
    Ok(echelon)
}

impl ParameterMap {
    /// `bounds` has the result's degree in each parameter.
    pub fn new(formulation: &Formulation, bounds: &[u64], context: &Context) -> Result<Self> {
        let mut strides = vec![0u32; formulation.parameters];
        for (monomial, _) in formulation.slots.iter().flat_map(|slot| &slot.terms) {
            for power in formulation.monomials.powers(*monomial) {
                let stride = &mut strides[power.variable as usize];
                *stride = stride.gcd(&power.exponent);
            }
        }
        let present = (0..).zip(strides).zip(bounds).filter(|((_, stride), _)| *stride > 0);
        let mut kept: Vec<Kept> = present
            .map(|((variable, stride), &bound)| Kept {
                variable,
                stride,
                degree: (bound / u64::from(stride)) as usize,
            })
            .collect();
        kept.sort_by_key(|parameter| parameter.degree);

        let totals = [&formulation.degrees[..], &formulation.weights].concat();
        let (width, mut dropped) = (totals.len() + kept.len(), Vec::new());
        if !kept.is_empty() && width <= MOST_COLUMNS {
            let mut columns = vec![0; formulation.parameters];
            (totals.len()..).zip(&kept).for_each(|(at, own)| columns[own.variable as usize] = at);
            let Relations { rows, .. } = relations(formulation, &columns, width, context)?;
            let column = |parameter: &Kept| columns[parameter.variable as usize];
            for parameter in kept.extract_if(.., |parameter| rows[column(parameter)].is_none()) {
                let factor = |row: &Option<Vec<u64>>| Some(row.as_ref()?[column(&parameter)]);
                let known = rows.iter().zip(&totals);
                let known =
                    known.filter_map(|(row, &total)| Some(prime::mul(factor(row)?, total, P)));
                dropped.push(Dropped {
                    variable: parameter.variable,
                    constant: known.fold(0, |sum, term| prime::add(sum, term, P)),
                    factors: rows[totals.len()..].iter().filter_map(factor).collect(),
                });
            }
        }
        let mut positions = vec![None; formulation.parameters];
        (0..).zip(&kept).for_each(|(at, own)| positions[own.variable as usize] = Some(at));
        Ok(Self { kept, dropped, positions })
    }

    /// Sets the dropped parameters to 1, and divides the other exponents by their strides.
    pub fn compress(&self, powers: &[Power]) -> Vec<Power> {
        let kept = |power: &Power| {
            let variable = self.positions[power.variable as usize]?;
            Some(Power { variable, exponent: power.exponent / self.kept[variable as usize].stride })
        };
        let mut reduced: Vec<Power> = powers.iter().filter_map(kept).collect();
        reduced.sort_unstable();
        reduced
    }

    /// The monomial of the result that `compress` takes to `powers`. `None` if there is none.
    pub fn expand(&self, powers: &[Power]) -> Option<Vec<Power>> {
        let original = |power: &Power| {
            let Kept { variable, stride, .. } = self.kept[power.variable as usize];
            Power { variable, exponent: power.exponent * stride }
        };
        let mut whole: Vec<Power> = powers.iter().map(original).collect();
        for Dropped { variable, constant, factors } in &self.dropped {
            let terms = powers.iter().zip(&whole).map(|(reduced, whole)| {
                u128::from(factors[reduced.variable as usize]) * u128::from(whole.exponent)
            });
            let exponent = (terms.sum::<u128>() + u128::from(*constant)) % u128::from(P);
            let exponent = u32::try_from(exponent).ok().filter(|&e| e <= Power::MAX_EXPONENT)?;
            whole.extend((exponent > 0).then_some(Power { variable: *variable, exponent }));
        }
        whole.sort_unstable();
        Some(whole)
    }
}
