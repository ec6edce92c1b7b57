//! The invariants of a finite group, degree by degree (King, "Minimal generating sets of non-modular
//! invariant rings of finite groups", 2013).
//!
//! Invariants generate the ring minimally if they so generate their ideal. A degree needs new ones
//! just if the quotient by the ideal so far has invariants there.

use super::Found;
use super::computation::{Computation, leads_of, refuse};
use super::factor::monic;
use super::geometry::require_constant_rows;
use super::group::{Group, Matrix};
use num_traits::Zero;
use staircase_groebner::BasisOptions;
use staircase_polynomials::{
    ModuleOrder, Monomial, Order, Polynomial, Power, Ring, System, Vector,
};
use staircase_runtime::{Context, Error, Result};
use std::collections::{BTreeSet, HashMap};

/// The most monomials of one degree.
const MOST_MONOMIALS: usize = 1 << 16;

#[derive(Clone, Debug)]
pub struct Invariants {
    pub order: usize,
    /// A rational function in `t`.
    pub molien: String,
    /// That of each generator. They increase.
    pub degrees: Vec<u64>,
    pub generators: System,
}

/// Monomials of one degree, decreasing.
struct Space(Vec<Vec<Power>>);

impl Space {
    /// The multiples of the next degree that none of `leads` divides.
    fn next(&self, ring: &Ring, leads: &[Monomial]) -> Result<Self> {
        let times =
            |m| (0..ring.variables.len()).map(move |at| Power::product(m, &Power::single(at, 1)));
        let mut all =
            Vec::from_iter(BTreeSet::from_iter(self.0.iter().map(Vec::as_slice).flat_map(times)));
        all.retain(|m| !leads.iter().any(|lead| Power::divides(&lead.0, m)));
        if all.len() > MOST_MONOMIALS {
            return Err(Error::Limit(format!(
                "a degree is past the limit of {MOST_MONOMIALS} monomials"
            )));
        }
        all.sort_by_cached_key(|m| std::cmp::Reverse(ring.sort_key(m, 0)));
        Ok(Self(all))
    }

    /// The coordinates of each polynomial, as a constant vector.
    fn coordinates(&self, system: &System) -> Vec<Vector> {
        let places: HashMap<&[Power], u32> = self.0.iter().map(Vec::as_slice).zip(0..).collect();
        system
            .vectors()
            .map(|f| f.map(|powers, _| Some((Vec::new(), *places.get(powers)?))))
            .collect()
    }

    /// The polynomial whose coordinates start at component `first`.
    fn polynomial(&self, coordinates: &Vector, first: u32) -> Vector {
        coordinates.map(|_, at| Some((self.0[at.checked_sub(first)? as usize].clone(), 0)))
    }
}

/// The invariants of the group that some matrices generate. The vectors are their rows.
pub fn invariants(
    system: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Invariants>> {
    let (field, size) = (&system.ring.field, system.ring.variables.len());
    if !field.characteristic().is_zero() {
        return refuse("invariants are found only in characteristic 0");
    }
    require_constant_rows(system, "a row")?;
    if system.is_empty() || !system.len().is_multiple_of(size) {
        return refuse(format!(
            "each matrix has {size} rows, and the input has {} in all",
            system.len()
        ));
    }
    let row = |f: &Polynomial| {
        system
            .terms(f)
            .enumerate()
            .map(|(term, m)| (m.1 as usize, f.fraction(term, field)))
            .collect()
    };
    let matrices: Vec<Matrix> =
        system.polynomials.chunks(size).map(|rows| rows.iter().map(row).collect()).collect();
    let linear =
        system.vectors().map(|row| row.map(|_, at| Some((Power::single(at as usize, 1), 0))));
    let ring =
        Ring { order: Order::Grevlex, module_order: ModuleOrder::Pot, ..system.ring.clone() };
    let images = Vec::from_iter(linear);
    Computation::run(options, context, |computation| {
        let group = Group::generated(field, &matrices, context)?;
        let molien = group.molien()?;
        let found = computation.generators(&System::empty(ring), &images, &molien.series)?;
        let generators = monic(System { ring: system.ring.clone(), ..found })?;
        let degrees = generators
            .polynomials
            .iter()
            .map(|f| generators.monomials.degree(f.monomials[0]))
            .collect();
        let [above, below] =
            [molien.function.numerator, molien.function.denominator].map(|f| f.text(&["t".into()]));
        Ok(Invariants {
            order: group.order(),
            molien: format!("({above})/({below})"),
            degrees,
            generators,
        })
    })
}

impl Computation<'_> {
    /// A basis of the invariants in `space`, modulo the ideal of `basis`. `images` has that of each
    /// variable under each generator.
    fn fixed(&self, space: &Space, basis: &System, images: &[Vector]) -> Result<System> {
        let (count, field) = (space.0.len(), &basis.ring.field);
        let (generators, mut changes) = (images.chunks(basis.ring.variables.len()), Vec::new());
        for generator in generators.clone() {
            for powers in &space.0 {
                self.context.check_cancelled()?;
                let mut factors = powers.iter().flat_map(|p| {
                    std::iter::repeat_n(&generator[p.variable as usize], p.exponent as usize)
                });
                let image = factors.try_fold(Vector::one(), |image, factor| {
                    image.product(factor).reduced(field)
                })?;
                changes.push(Vector::sum([image, Vector::monomial(powers.clone(), 0).negated()]));
            }
        }
        let changes = basis.with_vectors(changes)?;
        let changes = space.coordinates(&if basis.is_empty() {
            changes
        } else {
            self.normal_forms(basis, &changes)?
        });
        let row = |at: usize| {
            Vector::sum(
                (at..changes.len())
                    .step_by(count)
                    .map(|own| changes[own].shifted((own - at) as u32)),
            )
        };
        let rows = System::from_vectors(
            basis.ring.clone(),
            Some(changes.len() as u32),
            (0..count).map(row),
        )?;
        let kernel = self.syzygies_modulo(&rows, std::iter::empty())?;
        basis.with_vectors(kernel.vectors().map(|own| space.polynomial(&own, 0)))
    }

    /// `dimensions` are those of the invariants of the first degrees.
    fn generators(
        &self,
        none: &System,
        images: &[Vector],
        dimensions: &[num_bigint::BigInt],
    ) -> Result<System> {
        let (ring, mut found, mut basis) = (&none.ring, none.clone(), none.clone());
        let mut standard = Space(vec![Vec::new()]);
        for degree in 1.. {
            standard = standard.next(ring, &leads_of(&basis))?;
            if standard.0.is_empty() {
                break;
            } else if dimensions.get(degree).is_some_and(Zero::is_zero)
                || self.fixed(&standard, &basis, images)?.is_empty()
            {
                continue;
            }
            self.context.stage(format!("invariants of degree {degree}"));
            let whole =
                (0..degree).try_fold(Space(vec![Vec::new()]), |space, _| space.next(ring, &[]))?;
            let all = self.fixed(&whole, none, images)?;
            if dimensions.get(degree).is_some_and(|expected| *expected != all.len().into()) {
                return Err(Error::Failed(
                    "the invariants disagree with the Molien series; try another seed".into(),
                ));
            }
            // In echelon form, the rows that lead in their normal form are independent modulo the ideal.
            let (forms, width) =
                (standard.coordinates(&self.normal_forms(&basis, &all)?), standard.0.len() as u32);
            let rows = forms
                .into_iter()
                .zip(whole.coordinates(&all))
                .map(|(form, own)| Vector::sum([form, own.shifted(width)]));
            let echelon = self.basis(&System::from_vectors(
                ring.clone(),
                Some(width + whole.0.len() as u32),
                rows,
            )?)?;
            let new = echelon.vectors().filter(|row| row.terms[0].0.1 < width);
            found = found.joined(new.map(|row| whole.polynomial(&row, width)))?;
            basis = self.basis(&found)?;
        }
        Ok(found)
    }
}
