//! Syzygies and free resolutions.
//!
//! Each step takes the syzygies of the step before in Schreyer's order, from the reductions of its
//! S-pairs, and keeps only minimal generators. So only the resolution of an inhomogeneous
//! system has to be pruned. Sparse systems go to `schreyer` first.

use super::Found;
use super::combine::{in_degree_order, rank_of};
use super::computation::{Computation, in_one_ring, is_over_finite_field, leads_of, refuse};
use super::grading::Graded;
use super::prune::Complex;
use staircase_groebner::BasisOptions;
use staircase_groebner::basis::Subset;
use staircase_polynomials::{Order, Power, System, Vector};
use staircase_runtime::{Context, Error, Result};
use std::collections::BTreeMap;

/// A free resolution of the quotient by an ideal or module.
#[derive(Clone, Debug)]
pub struct Resolution {
    /// The rank of each free module, from step 0.
    pub ranks: Vec<usize>,
    /// Map k lists the image in step k of each generator of step k + 1.
    pub maps: Vec<System>,
    /// For graded input, the sorted triples of step, degree and rank. The resolution is then minimal.
    pub betti: Option<Vec<[u64; 3]>>,
}

/// The reduced basis of the relations among the generators, as they are given.
pub fn syzygies(
    system: &System,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<System>> {
    if system.is_empty() {
        return refuse("there are no generators, so there is no module of syzygies");
    }
    Computation::run(options, context, |computation| computation.syzygies(system))
}

/// Which resolution is wanted.
#[derive(Clone, Copy, Debug, Default)]
pub struct Resolving<'a> {
    /// Those of a quotient ring.
    pub relations: Option<&'a System>,
    /// Those of the components, in place of the least that make the module graded.
    pub degrees: Option<&'a [u32]>,
    /// The most maps.
    pub length: Option<usize>,
}

/// A free resolution in which no entry is a unit. So it is minimal under a local order.
pub fn resolve(
    system: &System,
    how: &Resolving,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Resolution>> {
    let [system, relations] =
        in_one_ring(system, how.relations.unwrap_or(&system.without_polynomials()))?;
    // Localising keeps a complex exact.
    let global = |own: &System| {
        if own.ring.order.is_local() { own.in_order(Order::Grevlex) } else { own.clone() }
    };
    Computation::run(options, context, |computation| {
        let mut found = match how.relations {
            Some(_) => computation.resolve_modulo(&global(&system), &global(&relations), how)?,
            None => computation.proved_resolution(&global(&system), how)?,
        };
        if found.betti.is_none() || system.ring.order.is_local() {
            found = found.pruned(&system, context)?;
        }
        let length = how.length.unwrap_or(usize::MAX).min(found.maps.len());
        found.maps.truncate(length);
        found.ranks.truncate(length + 1);
        found.betti.iter_mut().for_each(|betti| betti.retain(|triple| triple[0] <= length as u64));
        Ok(found)
    })
}

impl Resolution {
    /// With generators of these degrees in each step, and no maps yet.
    pub(super) fn with_degrees(steps: impl IntoIterator<Item: IntoIterator<Item = u64>>) -> Self {
        let (mut ranks, mut betti) = (Vec::new(), BTreeMap::new());
        for (step, degrees) in (0..).zip(steps) {
            let count = |&degree: &u64| *betti.entry([step, degree]).or_insert(0) += 1;
            ranks.push(degrees.into_iter().inspect(count).fold(0, |rank, _| rank + 1));
        }
        let betti = betti.into_iter().map(|([step, degree], rank)| [step, degree, rank]);
        Self { ranks, maps: Vec::new(), betti: Some(betti.collect()) }
    }

    /// A complex in the ring of `system`, as far as its first step of rank 0.
    pub(super) fn of(
        complex: Complex,
        betti: Option<Vec<[u64; 3]>>,
        system: &System,
    ) -> Result<Self> {
        let mut ranks = complex.ranks();
        ranks.truncate(
            ranks.iter().position(|&rank| rank == 0).map_or(usize::MAX, |end| end.max(1)),
        );
        let map = |(step, rows)| {
            let rank = (step > 0 || system.rank.is_some()).then_some(ranks[step] as u32);
            Ok(System::from_vectors(system.ring.clone(), rank, rows)?.sorted())
        };
        let maps = (0..ranks.len() - 1).zip(complex.maps).map(map).collect::<Result<_>>()?;
        Ok(Self { ranks, maps, betti })
    }

    fn pruned(self, system: &System, context: &Context) -> Result<Self> {
        let maps = self.maps.iter().map(|map| map.vectors().collect()).collect();
        let mut complex = Complex::new(self.ranks[0] as u32, maps);
        complex.prune(&system.ring, context)?;
        Self::of(complex, self.betti, system)
    }
}

/// Generators with a constant entry. Each expresses one component by the others, so a minimal
/// presentation leaves out both.
struct Units {
    generators: Vec<Vector>,
    /// The other components.
    kept: Vec<u32>,
}

impl Graded {
    /// Separates the generators with a constant entry from a reduced list, and drops their
    /// components. That entry leads, since a power of the first variable is the largest monomial of
    /// its degree.
    fn split_units(self, plain: &System) -> Result<(Self, Units)> {
        let Self { system, shift_monomials } = self;
        let leads = leads_of(&system);
        let is_unit = |index: usize| leads[index].0 == shift_monomials[leads[index].1 as usize];
        let [mut units, mut rest] = [system.clone(), system];
        let (mut first, mut second) = (0.., 0..);
        units.polynomials.retain(|_| first.next().is_some_and(is_unit));
        rest.polynomials.retain(|_| !second.next().is_some_and(is_unit));
        let gone: Vec<u32> = leads_of(&units).into_iter().map(|lead| lead.1).collect();
        let kept: Vec<u32> =
            (0..shift_monomials.len() as u32).filter(|at| !gone.contains(at)).collect();
        let (ring, rank) = (rest.ring.clone(), rest.rank.map(|_| kept.len() as u32));
        let renumber =
            |powers: &[Power], at| (powers.to_vec(), kept.partition_point(|&k| k < at) as u32);
        let system = rest.mapped(ring, rank, renumber)?;
        let rest = Self {
            system,
            shift_monomials: kept.iter().map(|&at| shift_monomials[at as usize].clone()).collect(),
        };
        let generators =
            Self { system: units, shift_monomials }.into_plain(&plain.ring)?.vectors().collect();
        Ok((rest, Units { generators, kept }))
    }
}

impl Computation<'_> {
    /// Generators of the syzygies of a system whose terms decrease, in Schreyer's order. They are
    /// minimal unless a proof over an infinite field is wanted.
    fn next_step(&self, system: &System) -> Result<Graded> {
        let rank = system.rank.unwrap_or(1);
        let shift_monomials: Vec<_> =
            system.leads().map(|lead| lead.unwrap_or_default().0.to_vec()).collect();
        let tags = shift_monomials
            .iter()
            .zip(rank..)
            .map(|(shift_monomial, at)| Vector::monomial(shift_monomial.clone(), at));
        let rows = system.vectors().zip(tags).map(|(f, tag)| Vector::sum([f, tag]));
        let total = rank_of(1, rank, system.len())?;
        let rows = System::from_vectors(system.ring.clone(), Some(total), rows)?;
        let minimal = !self.options.certify || is_over_finite_field(system);
        Ok(Graded { system: self.graded_kernel(rows, rank, minimal)?, shift_monomials })
    }

    fn syzygies(&self, system: &System) -> Result<System> {
        match Graded::new(system)? {
            Some(graded) => self
                .module_basis(&self.next_step(&graded.system.sorted())?.into_plain(&system.ring)?),
            None => self.syzygies_modulo(system, std::iter::empty()),
        }
    }

    fn proved_resolution(&self, system: &System, how: &Resolving) -> Result<Resolution> {
        // Minimal generators over an infinite field have no proof of their own.
        if !self.options.certify || is_over_finite_field(system) {
            return self.resolve(system, how).map(|found| found.0);
        }
        let (found, units) =
            self.unproved().resolve(system, &Resolving { length: None, ..*how })?;
        match self.is_exact(system, &found, &units)? {
            true => Ok(found),
            false => Err(Error::Failed("the resolution failed its proof; try another seed".into())),
        }
    }

    fn resolve(&self, system: &System, how: &Resolving) -> Result<(Resolution, Units)> {
        let minimal = |graded: Graded| -> Result<Graded> {
            Ok(Graded {
                system: self.subset(&graded.system, Subset { eliminated: 0, minimal: true })?,
                ..graded
            })
        };
        if let Some(graded) = Graded::with_degrees(system, how.degrees)? {
            let (first, units) = minimal(graded)?.split_units(system)?;
            return Ok((self.resolve_graded(first, system, how.length)?, units));
        }
        // Setting the new variable to 1 keeps a resolution of the homogenised generators exact.
        let through = |generators: &System| {
            let homogeneous = generators.homogenised()?;
            let first = Graded::new(&homogeneous)?
                .ok_or_else(|| Error::Failed("internal error: no grading".into()))?;
            let length = how.length.map(|length| length.saturating_add(1));
            let Resolution { ranks, maps, .. } =
                self.resolve_graded(minimal(first)?, &homogeneous, length)?;
            let maps = maps.iter().map(|map| map.dehomogenised(&system.ring).sorted()).collect();
            let found = Resolution { ranks, maps, betti: None };
            Ok((found.clone().pruned(system, self.context)?.ranks, found))
        };
        // A basis adds nothing at infinity, but pruning may not bring it down to the generators given.
        let generators = in_degree_order(system);
        let (ranks, mut found): (Vec<usize>, _) = through(&self.basis(&generators)?)?;
        if ranks.get(1).is_some_and(|&count| count > system.len()) {
            let other: Result<_> = through(&generators);
            found = Some(other?).filter(|other| other.0 < ranks).map_or(found, |other| other.1);
        }
        let units = Units { generators: Vec::new(), kept: (0..system.rank.unwrap_or(1)).collect() };
        Ok((found, units))
    }

    fn resolve_graded(
        &self,
        mut step: Graded,
        plain: &System,
        length: Option<usize>,
    ) -> Result<Resolution> {
        if let Some(found) = self.by_frame(&step, plain, length)? {
            return Ok(found);
        }
        let (mut degrees, mut maps) = (Vec::new(), Vec::new());
        loop {
            degrees.push(step.degrees()?);
            if step.system.is_empty() || Some(maps.len()) == length {
                return Ok(Resolution { maps, ..Resolution::with_degrees(degrees) });
            }
            self.context.stage(format!("step {} has rank {}", degrees.len(), step.system.len()));
            let next = self.next_step(&step.system)?;
            let map = std::mem::replace(&mut step, next).into_plain(&plain.ring)?;
            maps.push(if plain.ring.order == Order::Grevlex { map } else { map.sorted() });
        }
    }

    /// Whether the maps present the quotient, each generates the syzygies of the one before, and,
    /// if there are Betti numbers, none has a constant entry.
    fn is_exact(&self, system: &System, found: &Resolution, units: &Units) -> Result<bool> {
        let placed =
            |f: Vector| f.map(|powers, at| Some((powers.to_vec(), units.kept[at as usize])));
        let first = found.maps.iter().take(1).flat_map(System::vectors).map(placed);
        let first = first.chain(units.generators.iter().cloned());
        let mut holds =
            self.equal(system, &System::from_vectors(system.ring.clone(), system.rank, first)?)?;
        for (step, map) in found.maps.iter().enumerate() {
            let syzygies = self.syzygies(&in_degree_order(map))?;
            let has_constant =
                map.polynomials.iter().flat_map(|f| map.terms(f)).any(|t| t.0.is_empty());
            holds &= !(has_constant && found.betti.is_some())
                && match found.maps.get(step + 1) {
                    Some(next) => self.equal(&syzygies, next)?,
                    None => syzygies.is_empty(),
                };
        }
        Ok(holds)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether the proof takes these maps for a resolution of the ideal of x, y and z.
    fn accepts(maps: &[&str], is_minimal: bool) -> bool {
        let read = |text: &&str| staircase_text::parse(&format!("x,y,z\n0\n{text}")).unwrap();
        let (context, units) =
            (Context::new(1).unwrap(), Units { generators: Vec::new(), kept: vec![0] });
        let found = Resolution {
            ranks: Vec::new(),
            maps: maps.iter().map(read).collect(),
            betti: is_minimal.then(Vec::new),
        };
        let options = BasisOptions::new(1, true);
        let is_exact =
            |computation: &Computation| computation.is_exact(&read(&"x, y, z"), &found, &units);
        Computation::run(&options, &context, is_exact).unwrap().value
    }

    #[test]
    fn the_proof_takes_the_koszul_complex_and_rejects_wrong_ones() {
        let [first, second, third] = ["x, y, z", "[y,-x,0], [z,0,-x], [0,z,-y]", "[z,-y,x]"];
        assert!(accepts(&[first, second, third], true));
        assert!(!accepts(&["x, y", "[y,-x]"], true), "another ideal");
        assert!(!accepts(&[first, second], true), "it stops early");
        assert!(!accepts(&[first, "[y,-x,0], [z,0,-x]"], true), "a syzygy is missing");
        assert!(!accepts(&[first, second, "[z,y,x]"], true), "not a complex");
        assert!(!accepts(&[first, second, "[x*z,-x*y,x^2]"], true), "a complex, but not exact");

        let padded = ["x, y, z, x", "[y,-x,0,0], [z,0,-x,0], [0,z,-y,0], [1,0,0,-1]", "[z,-y,x,0]"];
        assert!(accepts(&padded, false) && !accepts(&padded, true), "exact, but not minimal");
    }
}
