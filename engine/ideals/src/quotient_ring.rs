//! Work modulo an ideal of *relations*. An ideal or module of the quotient ring is kept as its
//! preimage, which contains them.

use super::Found;
use super::computation::{Computation, in_one_ring, refuse};
use super::grading::{Graded, degree, weights};
use super::prune::Complex;
use super::resolve::{Resolution, Resolving};
use staircase_groebner::BasisOptions;
use staircase_polynomials::{Power, System, Vector};
use staircase_runtime::{Context, Result};
use std::collections::BTreeMap;

/// Each relation in each of so many components.
fn copies(relations: &System, rank: u32) -> impl Iterator<Item = Vector> {
    (0..rank).flat_map(|at| relations.vectors().map(move |f| f.shifted(at)))
}

/// The generators, and after them the relations in each component.
pub fn preimage(system: &System, relations: &System) -> Result<System> {
    if relations.rank.is_some() {
        return refuse("the relations of a quotient ring must be polynomials, and not vectors");
    }
    let [system, relations] = in_one_ring(system, relations)?;
    system.joined(copies(&relations, system.rank.unwrap_or(1)))
}

/// The basis of a preimage, without the elements that lead as a relation can.
pub fn without_relations(
    basis: &System,
    relations: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    let [mut basis, relations] = in_one_ring(basis, relations)?;
    Computation::run(&BasisOptions::new(options.seed, options.certify), context, |computation| {
        let (leads, list) = (computation.leads(&relations)?, &basis.monomials);
        let is_needed =
            |&lead: &u32| !leads.iter().any(|own| Power::divides(&own.0, list.powers(lead)));
        basis.polynomials.retain(|f| f.monomials.first().is_some_and(is_needed));
        Ok(basis)
    })
}

/// The reduced basis of the preimage of the syzygies in the quotient ring.
pub fn syzygies_modulo(
    system: &System,
    relations: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    let [system, relations] = in_one_ring(system, relations)?;
    Computation::run(options, context, |computation| {
        computation.syzygies_modulo(&system, copies(&relations, system.rank.unwrap_or(1)))
    })
}

impl Computation<'_> {
    /// The first steps of a resolution over the quotient ring, whose order is global. One more step
    /// than is wanted shows which generators of the last are needless.
    pub fn resolve_modulo(
        &self,
        system: &System,
        relations: &System,
        how: &Resolving,
    ) -> Result<Resolution> {
        let Some(length) = how.length else {
            return refuse("a resolution over a quotient ring may never end; give --length");
        };
        let (ring, rank) = (&system.ring, system.rank.unwrap_or(1));
        let graded = Graded::with_degrees(&preimage(system, relations)?, how.degrees)?;
        let relations = self.basis(relations)?;
        let module = |rank: usize, rows: &[Vector]| {
            System::from_vectors(ring.clone(), Some(rank.max(1) as u32), rows.to_vec())
        };
        let mut complex = Complex::new(rank, vec![system.vectors().collect()]);
        loop {
            let last = complex.maps.len() - 1;
            loop {
                for (step, rank) in complex
                    .ranks()
                    .into_iter()
                    .enumerate()
                    .take(last + 1)
                    .skip(last.saturating_sub(1))
                {
                    let rows = module(rank, &complex.maps[step])?;
                    let zero = rows.with_vectors(copies(&relations, rank as u32))?;
                    complex.maps[step] = self.normal_forms(&zero, &rows)?.vectors().collect();
                }
                if !complex.prune(ring, self.context)? {
                    break;
                }
            }
            complex.maps[last].retain(|row| !row.terms.is_empty());
            if last == length || complex.maps[last].is_empty() {
                break;
            }
            let rank = complex.ranks()[last];
            self.context.stage(format!(
                "step {} has at most rank {}",
                last + 1,
                complex.maps[last].len()
            ));
            let next = self.syzygies_modulo(
                &module(rank, &complex.maps[last])?,
                copies(&relations, rank as u32),
            )?;
            complex.maps.push(next.vectors().collect());
        }
        let betti = graded
            .map(|graded| betti(&complex, &graded.degrees()?, &weights(ring)?))
            .transpose()?;
        Resolution::of(complex, betti, system)
    }
}

/// The triples of step, degree and rank, from the degrees of step 0.
fn betti(complex: &Complex, first: &[u64], weights: &[u64]) -> Result<Vec<[u64; 3]>> {
    let mut steps = vec![Vec::from_iter(complex.kept.iter().map(|&at| first[at as usize]))];
    for (step, map) in complex.maps.iter().enumerate() {
        let leads = map.iter().filter_map(|row| row.terms.first());
        let own = leads.map(|((powers, at), _)| {
            steps[step][*at as usize].saturating_add(degree(powers, weights) as u64)
        });
        steps.push(own.collect());
    }
    let mut counts = BTreeMap::new();
    for (step, degrees) in (0..).zip(steps) {
        degrees.into_iter().for_each(|degree| *counts.entry((step, degree)).or_insert(0) += 1);
    }
    Ok(counts.into_iter().map(|((step, degree), rank)| [step, degree, rank]).collect())
}
