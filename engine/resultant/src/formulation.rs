//! Writes a resultant, a discriminant or a determinant as a formula in slots.

use super::formula::{Formula, FormulaKind, MOST_ROWS};
use super::macaulay;
use num_bigint::{BigInt, BigUint};
use rustc_hash::FxHashMap;
use staircase_arithmetic::symbolic::Ground;
use staircase_arithmetic::univariate::MAX_DEGREE;
use staircase_polynomials::{Coefficients, Monomials, Polynomial, Power, Ring, System};
use staircase_runtime::{Context, Error, Result};

/// One of the constructors of `Formulation`, with its variables chosen.
pub(super) type Formulate<'a> = &'a (dyn Fn(&System) -> Result<Formulation> + Sync);

/// A non-zero coefficient with respect to the eliminated variables, or a non-zero matrix entry.
pub(super) struct Slot {
    /// The index of its polynomial, or of its row.
    pub owner: usize,
    /// Its monomial in the eliminated variables, as an index into `places`. Column j of a matrix
    /// counts as variable j.
    pub place: u32,
    /// Monomials in the parameters, with integer coefficients. Over GF(p^k) those are codes.
    pub terms: Vec<(u32, BigInt)>,
}

/// The formula and its slots, with the homogeneities that `bounds` and `grading` use.
pub(super) struct Formulation {
    /// The ring of the result.
    pub ring: Ring,
    pub parameters: usize,
    /// Their numbers in the input.
    pub left: Vec<usize>,
    /// The monomials in the parameters.
    pub monomials: Monomials,
    /// The monomials in the eliminated variables.
    pub places: Monomials,
    /// The number of variables in `places`.
    pub coordinates: usize,
    /// In the order of their owners.
    pub slots: Vec<Slot>,
    /// The result is homogeneous of this degree in each owner's slots.
    pub degrees: Vec<u64>,
    /// The result is isobaric: in each of its products of slots, the places add up to these
    /// exponents.
    pub weights: Vec<u64>,
    /// Whether it is the determinant of the matrix of slots, with a row for each owner.
    pub is_determinant: bool,
    /// What each owner was multiplied by, to make its coefficients integers.
    pub denominators: Vec<BigUint>,
    pub formula: Formula,
}

/// Monomials, each listed once.
#[derive(Default)]
struct Interner(Monomials, FxHashMap<Vec<Power>, u32>);

impl Interner {
    fn number(&mut self, mut powers: Vec<Power>) -> u32 {
        powers.sort_unstable();
        *self.1.entry(powers).or_insert_with_key(|powers| self.0.push(powers.iter().copied(), 0))
    }
}

/// The numerators and the denominator. Residues become the integers of least absolute value, which
/// keeps the coefficient bound small.
fn integers(f: &Polynomial, field: &Ground) -> (Vec<BigInt>, BigUint) {
    let p = field.characteristic();
    match &f.coefficients {
        Coefficients::Rational { numerators, denominator } => {
            (numerators.clone(), denominator.clone())
        }
        Coefficients::Modular(residues) => {
            let p = u64::try_from(p).unwrap_or(u64::MAX);
            let signed = |&r: &u64| if r > p / 2 { -BigInt::from(p - r) } else { r.into() };
            (residues.iter().map(signed).collect(), 1u8.into())
        }
        Coefficients::Finite(codes) => {
            let half = field.modulus().is_none().then(|| p >> 1);
            let signed = |code: &BigUint| match half.as_ref().is_some_and(|half| code > half) {
                true => -BigInt::from(p - code),
                false => code.clone().into(),
            };
            (codes.iter().map(signed).collect(), 1u8.into())
        }
        Coefficients::Symbolic(_) => unreachable!("`symbols` flattens such a system"),
    }
}

pub(super) fn within_degree_limit(degree: u64) -> Result<usize> {
    usize::try_from(degree).ok().filter(|&degree| degree <= MAX_DEGREE).ok_or_else(|| {
        Error::Limit(format!(
            "the degree in the eliminated variable is {degree}, past the limit of {MAX_DEGREE}"
        ))
    })
}

fn refuse_vectors(system: &System) -> Result<()> {
    match system.rank {
        Some(_) => Err(Error::Input("the input holds vectors, and must hold polynomials".into())),
        None => Ok(()),
    }
}

impl Formulation {
    /// Splits each polynomial into its slots. The formula is that of the zero result until it is
    /// set.
    fn split(system: &System, eliminated: &[u32], coordinates: usize) -> Self {
        let count = system.ring.variables.len();
        let left: Vec<usize> = (0..count).filter(|&v| !eliminated.contains(&(v as u32))).collect();
        let mut roles = vec![(0, 0); count];
        (0..).zip(eliminated).for_each(|(number, &v)| roles[v as usize] = (0, number));
        (0..).zip(&left).for_each(|(number, &v)| roles[v] = (1, number));
        let mut lists: [Interner; 2] = Default::default();
        let mut halve = |monomial: u32| {
            let mut halves = [Vec::new(), Vec::new()];
            let column = Power { variable: system.monomials.component(monomial), exponent: 1 };
            halves[0].extend((coordinates > eliminated.len()).then_some(column));
            for power in system.monomials.powers(monomial) {
                let (half, variable) = roles[power.variable as usize];
                halves[half].push(Power { variable, ..*power });
            }
            let [place, parameters] = halves;
            (lists[0].number(place), lists[1].number(parameters))
        };
        let halves: Vec<_> = (0..system.monomials.len() as u32).map(&mut halve).collect();

        let (mut slots, mut denominators) = (Vec::<Slot>::new(), Vec::new());
        let mut slot_at = vec![usize::MAX; lists[0].0.len()];
        for (owner, f) in system.polynomials.iter().enumerate() {
            let (numerators, denominator) = integers(f, &system.ring.field);
            denominators.push(denominator);
            for (&monomial, numerator) in f.monomials.iter().zip(numerators) {
                let (place, monomial) = halves[monomial as usize];
                let at = &mut slot_at[place as usize];
                if slots.get(*at).is_none_or(|slot| slot.owner != owner) {
                    *at = slots.len();
                    slots.push(Slot { owner, place, terms: Vec::with_capacity(1) });
                }
                slots[*at].terms.push((monomial, numerator));
            }
        }
        let [places, monomials] = lists.map(|list| list.0);
        Self {
            ring: if left.is_empty() { system.ring.clone() } else { system.ring.restricted(&left) },
            parameters: left.len(),
            left,
            monomials,
            places,
            coordinates,
            slots,
            degrees: vec![0; system.len()],
            weights: vec![0; coordinates],
            is_determinant: false,
            denominators,
            formula: Formula { kind: FormulaKind::Power(1), entries: Vec::new() },
        }
    }

    fn zero(self) -> Self {
        Self { slots: Vec::new(), ..self }
    }

    /// Sets one weight for every coordinate.
    fn with_weight(self, weight: u64) -> Self {
        Self { weights: vec![weight; self.coordinates], is_determinant: weight == 1, ..self }
    }

    /// The slots of each owner that has any.
    pub fn by_owner(&self) -> impl Iterator<Item = &[Slot]> + Clone {
        self.slots.chunk_by(|a, b| a.owner == b.owner)
    }

    /// The lowest and highest degree of each polynomial in the eliminated variables.
    fn degree_ranges(&self) -> Vec<(u64, u64)> {
        let range = |slots: &[Slot]| {
            let degrees = slots.iter().map(|slot| self.places.degree(slot.place));
            degrees.fold((u64::MAX, 0), |(low, high), degree| (low.min(degree), high.max(degree)))
        };
        self.by_owner().map(range).collect()
    }

    /// Sets the formula, with each slot at `position` in the array that it reads.
    fn with_formula(mut self, kind: FormulaKind, position: impl Fn(&Self, &Slot) -> usize) -> Self {
        let entries = (0..).zip(&self.slots).map(|(n, slot)| (position(&self, slot) as u32, n));
        self.formula = Formula { kind, entries: entries.collect() };
        self
    }

    fn first_exponent(&self, slot: &Slot) -> usize {
        let first = self.places.powers(slot.place).first().filter(|power| power.variable == 0);
        first.map_or(0, |power| power.exponent as usize)
    }

    pub fn resultant(system: &System, eliminated: &[u32]) -> Result<Self> {
        refuse_vectors(system)?;
        let (k, count) = (eliminated.len(), system.len());
        let mut this = Self::split(system, eliminated, k);
        let ranges = this.degree_ranges();
        let are_forms = ranges.iter().all(|(low, high)| low == high);
        if count != k + 1 && !(count == k && are_forms) {
            let names: Vec<&str> =
                eliminated.iter().map(|&v| &system.ring.variables[v as usize][..]).collect();
            let complaint = if count == k { ", and is not homogeneous in them" } else { "" };
            return Err(Error::Input(format!(
                "to eliminate {}, give {} polynomials, or {k} homogeneous in those variables; \
                 the input has {count}{complaint}",
                names.join(", "),
                k + 1,
            )));
        }
        if ranges.len() < count {
            return Ok(this.zero());
        }
        let degrees: Vec<u64> = ranges.iter().map(|range| range.1).collect();
        let product = |skipped: usize| {
            let mut others = degrees.iter().enumerate().filter(|(owner, _)| *owner != skipped);
            let has_zero = others.clone().any(|(_, &degree)| degree == 0);
            others.try_fold(u64::from(!has_zero), |product, (_, &d)| product.checked_mul(d))
        };
        if let Some(constant) = degrees.iter().position(|&degree| degree == 0) {
            let exponent = product(constant).filter(|&exponent| exponent < 1 << 48);
            let past =
                || Error::Limit("the product of the degrees is past the limit of 2^48".into());
            this.degrees[constant] = exponent.ok_or_else(past)?;
            this.slots.retain(|slot| this.degrees[slot.owner] > 0);
            let kind = FormulaKind::Power(this.degrees[constant]);
            return Ok(this.with_formula(kind, |_, _| 0));
        }
        if let [m, n] = degrees[..] {
            let [m, n] = [within_degree_limit(m)?, within_degree_limit(n)?];
            let position =
                |this: &Self, slot: &Slot| slot.owner * (m + 1) + this.first_exponent(slot);
            this = this.with_formula(FormulaKind::Sylvester([m, n]), position);
        } else {
            this.formula = macaulay::formula(&this, &degrees)?;
        }
        // The limits above keep these products small.
        this.degrees = (0..count).filter_map(product).collect();
        let weight = this.degrees[0] * degrees[0];
        Ok(this.with_weight(weight))
    }

    pub fn sparse_resultant(
        system: &System,
        eliminated: &[u32],
        context: &Context,
    ) -> Result<Self> {
        refuse_vectors(system)?;
        let (k, count) = (eliminated.len(), system.len());
        if count != k + 1 {
            return Err(Error::Input(format!(
                "a sparse resultant takes one polynomial more than variables, so {}; the input has {count}",
                k + 1
            )));
        }
        let this = Self::split(system, eliminated, k);
        if this.by_owner().count() < count {
            Ok(this.zero())
        } else {
            this.with_sparse_formula(context)
        }
    }

    pub fn discriminant(system: &System, eliminated: &[u32]) -> Result<Self> {
        refuse_vectors(system)?;
        if system.len() != 1 || eliminated.len() != 1 {
            return Err(Error::Input(format!(
                "a discriminant takes one polynomial and one variable, not {} and {}",
                system.len(),
                eliminated.len(),
            )));
        }
        let mut this = Self::split(system, eliminated, 1);
        let Some(&(_, degree)) = this.degree_ranges().first() else { return Ok(this.zero()) };
        if degree == 0 {
            let name = &system.ring.variables[eliminated[0] as usize];
            return Err(Error::Input(format!(
                "the polynomial does not contain {name}, so it has no discriminant"
            )));
        }
        let kind = FormulaKind::Discriminant(within_degree_limit(degree)?);
        this.degrees = vec![2 * degree - 2];
        Ok(this.with_weight(degree * (degree - 1)).with_formula(kind, Self::first_exponent))
    }

    pub fn determinant(system: &System) -> Result<Self> {
        let (size, columns) = (system.len(), system.rank.unwrap_or(1) as usize);
        if size != columns {
            return Err(Error::Input(format!(
                "the matrix is {size} x {columns}, and must be square; write each row as [a, b, c]"
            )));
        }
        if size > MOST_ROWS {
            return Err(Error::Limit(format!(
                "the matrix is {size} x {size}, past the limit of {MOST_ROWS} rows"
            )));
        }
        let mut this = Self::split(system, &[], size);
        if this.by_owner().count() < size || this.places.len() < size {
            return Ok(this.zero());
        }
        this.degrees = vec![1; size];
        Ok(this
            .with_weight(1)
            .with_formula(FormulaKind::DeterminantRatio { size, minor: 0 }, |this, slot| {
                slot.owner * size + this.places.powers(slot.place)[0].variable as usize
            }))
    }
}
