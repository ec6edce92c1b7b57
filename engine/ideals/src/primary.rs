//! Primary decomposition, level by level (Kawazoe and Noro, "Algorithms for computing a primary ideal
//! decomposition without producing intermediate redundant components", 2011).
//!
//! If the components so far intersect to Q, the minimal primes of I : Q are associated primes that
//! are still missing. So none is redundant. A component is the part at its prime of I plus powers of
//! the prime's generators, and those are high enough once I : Q leaves the prime.

use super::Found;
use super::computation::{Computation, require_ideal};
use super::primes::{Branch, Prime};
use staircase_groebner::BasisOptions;
use staircase_polynomials::{Order, System, Vector};
use staircase_runtime::{Context, Error, Result};

#[derive(Clone, Debug)]
pub struct Component {
    pub prime: System,
    pub dimension: usize,
    /// `None` if only the minimal primes were asked for.
    pub primary: Option<System>,
    pub is_embedded: bool,
}

/// A primary ideal that contains the whole.
struct Candidate {
    prime: Prime,
    primary: System,
    exponent: usize,
    is_embedded: bool,
}

/// An irredundant primary decomposition, or the minimal primes alone. The isolated components come
/// first, and each kind by decreasing dimension.
pub fn decompose(
    system: &System,
    is_minimal: bool,
    options: &BasisOptions,
    context: &Context,
) -> Result<Found<Vec<Component>>> {
    require_ideal(system, "decomposition")?;
    system.ring.require_global("decomposition")?;
    Computation::run(options, context, |computation| {
        let ideal = system.in_order(Order::Grevlex);
        let mut all = computation.candidates(&ideal, false)?;
        if !is_minimal {
            all = computation.primary(&computation.basis(&ideal)?, all)?;
        }
        all.sort_by_key(|own| (own.is_embedded, std::cmp::Reverse(own.prime.free.len())));
        let component = |Candidate { prime, primary, is_embedded, .. }| {
            let ordered = |basis| computation.in_order_of(basis, system);
            let primary = (!is_minimal).then(|| ordered(primary)).transpose()?;
            Ok(Component {
                dimension: prime.free.len(),
                prime: ordered(prime.basis)?,
                primary,
                is_embedded,
            })
        };
        all.into_iter().map(component).collect()
    })
}

impl Computation<'_> {
    fn candidates(&self, ideal: &System, is_embedded: bool) -> Result<Vec<Candidate>> {
        let candidate = |prime: Prime| Candidate {
            primary: prime.basis.clone(),
            prime,
            exponent: 1,
            is_embedded,
        };
        Ok(self
            .minimal_primes(Branch::whole(ideal.clone(), None))?
            .into_iter()
            .map(candidate)
            .collect())
    }

    fn deepen(&self, basis: &System, candidate: &mut Candidate) -> Result<()> {
        candidate.exponent += candidate.exponent.div_ceil(2);
        let power = |f: Vector| {
            let times = |power: Vector, _| {
                self.context
                    .check_cancelled()
                    .and_then(|()| power.product(&f).reduced(&basis.ring.field))
            };
            (0..candidate.exponent).try_fold(Vector::one(), times)
        };
        let powers = candidate.prime.basis.vectors().map(power).collect::<Result<Vec<_>>>()?;
        candidate.primary =
            self.contraction(self.basis(&basis.joined(powers)?)?, &candidate.prime.free)?;
        Ok(())
    }

    /// Maximal ideals are coprime, so their components intersect to the ideal once the degrees add
    /// up. By Nakayama's lemma, one that stops growing is complete.
    fn finite_primary(&self, basis: &System, mut all: Vec<Candidate>) -> Result<Vec<Candidate>> {
        let degree = |basis: &System| Ok(self.generic(basis, &[])?.monomials()?.len());
        let mut degrees = all.iter().map(|own| degree(&own.primary)).collect::<Result<Vec<_>>>()?;
        let (whole, mut growing) =
            (degree(basis)?, std::collections::VecDeque::from_iter(0..all.len()));
        while degrees.iter().sum::<usize>() != whole {
            let failed =
                || Error::Failed("the components failed their check; try another seed".into());
            let at = growing.pop_front().ok_or_else(failed)?;
            self.deepen(basis, &mut all[at])?;
            let before = std::mem::replace(&mut degrees[at], degree(&all[at].primary)?);
            growing.extend((degrees[at] > before).then_some(at));
        }
        Ok(all)
    }

    fn primary(&self, basis: &System, mut level: Vec<Candidate>) -> Result<Vec<Candidate>> {
        if basis.has_unit() {
            return Ok(level);
        } else if level.iter().all(|own| own.prime.free.is_empty()) {
            return self.finite_primary(basis, level);
        }
        let (mut done, mut so_far) = (Vec::new(), None);
        loop {
            self.context.stage(format!("intersecting {} components", done.len() + level.len()));
            let parts = so_far.iter().chain(level.iter().map(|own| &own.primary));
            let all = self.intersect_all(basis, &Vec::from_iter(parts.cloned()))?;
            if all.leads().eq(basis.leads()) {
                done.extend(level);
                return Ok(done);
            }
            let (rest, mut is_complete) = (self.quotient(basis, &all)?, true);
            for candidate in &mut level {
                if self.contains_one(
                    &candidate.prime.basis,
                    std::iter::once(rest.vectors().collect()),
                )? {
                    self.deepen(basis, candidate)?;
                    is_complete = false;
                }
            }
            if is_complete {
                done.extend(std::mem::replace(&mut level, self.candidates(&rest, true)?));
                so_far = Some(all);
            }
        }
    }
}
