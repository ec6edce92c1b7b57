//! Modules that are given as the cokernel of their relations: annihilators, Fitting ideals, pruning
//! and Hom.

use super::Found;
use super::combine::{in_degree_order, rank_of};
use super::computation::{Computation, in_one_ring};
use super::member::tagged;
use super::prune::Complex;
use staircase_groebner::BasisOptions;
use staircase_polynomials::{Ring, System, Vector};
use staircase_runtime::{Context, Result};

/// A module with so many generators, and relations that have no unit entry.
#[derive(Clone, Debug)]
pub struct Presentation {
    pub rank: usize,
    pub relations: System,
}

fn presentation(ring: &Ring, Complex { kept, maps }: Complex) -> Result<Presentation> {
    let rows = maps.into_iter().flatten().filter(|row| !row.terms.is_empty());
    let relations = System::from_vectors(ring.clone(), Some(kept.len().max(1) as u32), rows)?;
    Ok(Presentation { rank: kept.len(), relations: relations.sorted() })
}

/// The reduced basis of the ideal that multiplies the cokernel to zero.
pub fn annihilator(
    system: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    let rank = system.rank.unwrap_or(1);
    let module = System { rank: Some(rank), ..system.clone() };
    let whole = module.with_vectors((0..rank).map(|at| Vector::monomial(Vec::new(), at)))?;
    Computation::run(options, context, |computation| computation.quotient(&module, &whole))
}

/// The reduced basis of the ideal of the minors whose size is the rank less `index`.
pub fn fitting(
    system: &System,
    index: usize,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    Computation::run(options, context, |computation| {
        let Presentation { rank, relations } = computation.without_units(system)?;
        computation.basis(&computation.minors(&relations, rank.saturating_sub(index))?)
    })
}

/// A presentation of the cokernel.
pub fn prune(
    system: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Presentation>> {
    Computation::run(options, context, |computation| computation.prune(system))
}

/// A presentation of the homomorphisms from the cokernel of `a` to that of `b`.
pub fn hom(
    a: &System,
    b: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Presentation>> {
    let [a, b] = in_one_ring(a, b)?;
    Computation::run(options, context, |computation| {
        computation.hom(computation.without_units(&a)?, computation.without_units(&b)?)
    })
}

impl Computation<'_> {
    fn without_units(&self, system: &System) -> Result<Presentation> {
        let mut complex = Complex::new(system.rank.unwrap_or(1), vec![system.vectors().collect()]);
        complex.prune(&system.ring, self.context)?;
        presentation(&system.ring, complex)
    }

    /// A basis may show units that no generator does, as with x and 1 + x.
    fn prune(&self, system: &System) -> Result<Presentation> {
        let mut found = self.without_units(system)?;
        while found.rank > 0 {
            let basis = System {
                ring: system.ring.clone(),
                ..self.basis(&in_degree_order(&found.relations))?
            };
            match self.without_units(&basis)? {
                smaller if smaller.rank < found.rank => found = smaller,
                _ => break,
            }
        }
        Ok(found)
    }

    /// The syzygies of `generators` modulo the submodule of `relations`.
    pub fn syzygies_modulo(
        &self,
        generators: &System,
        relations: impl Iterator<Item = Vector>,
    ) -> Result<System> {
        let rows = tagged(generators)?.joined(relations)?;
        self.kernel(rows, generators.rank.unwrap_or(1), Some(generators.len() as u32))
    }

    /// A homomorphism is an image for each generator of `a`, under which each relation of `a` falls
    /// among those of `b`.
    fn hom(&self, a: Presentation, b: Presentation) -> Result<Presentation> {
        let (ring, width) = (a.relations.ring.clone(), b.rank as u32);
        let (total, targets) =
            (rank_of(a.rank, width, 0)?, rank_of(a.relations.len().max(1), width, 0)?);
        if total == 0 {
            return presentation(&ring, Complex::new(0, Vec::new()));
        }
        let (sources, relations) =
            (Vec::from_iter(a.relations.vectors()), Vec::from_iter(b.relations.vectors()));
        let copies = |end: u32| {
            (0..end)
                .step_by(b.rank)
                .flat_map(|start| relations.iter().map(move |g| g.shifted(start)))
        };
        let effect = |at: u32| {
            let starts = (at % width..).step_by(b.rank);
            Vector::sum(
                sources.iter().zip(starts).map(|(f, start)| f.entry(at / width).shifted(start)),
            )
        };
        let effects = in_degree_order(&System::from_vectors(
            ring.clone(),
            Some(targets),
            (0..total).map(effect),
        )?);
        let maps = self.syzygies_modulo(&effects, copies(targets))?;
        if maps.is_empty() {
            return presentation(&ring, Complex::new(0, Vec::new()));
        }
        self.prune(&System { ring, ..self.syzygies_modulo(&maps, copies(total))? })
    }
}
