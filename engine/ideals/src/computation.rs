//! What the operations share: checks on their inputs, and the computation of their Gröbner bases.

use super::Found;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::symbolic::Kind;
use staircase_groebner::basis::{ATTEMPTS, Subset, basis_subset};
use staircase_groebner::eliminate::eliminate;
use staircase_groebner::{Basis, BasisOptions};
use staircase_polynomials::{Monomial, Order, System};
use staircase_runtime::{Context, Error, Evidence, Result};
use std::cell::Cell;

/// Computes the bases of one operation, and keeps the weakest evidence of any of them.
pub(super) struct Computation<'a> {
    pub options: BasisOptions,
    pub context: &'a Context,
    evidence: Cell<Evidence>,
}

pub(super) fn refuse<T>(why: impl Into<String>) -> Result<T> {
    Err(Error::Input(why.into()))
}

pub(super) fn require_ideal(system: &System, operation: &str) -> Result<()> {
    match system.rank {
        None => Ok(()),
        Some(_) => refuse(format!("{operation} is not supported for vectors")),
    }
}

/// Both systems in the first one's ring, with any other variables that occur in the second.
pub(super) fn in_one_ring(first: &System, second: &System) -> Result<[System; 2]> {
    let (mut ring, other) = (first.ring.clone(), &second.ring);
    if ring.field != other.field {
        let (a, b) = (&ring.field, &other.field);
        return refuse(match a.symbols().is_empty() && b.symbols().is_empty() {
            true => format!("the first input has characteristic {a}, and the second has {b}"),
            false => format!("the first input has the field '{a}', and the second has '{b}'"),
        });
    }
    let new = second
        .variables_in_use()
        .filter(|&name| !first.ring.variables.iter().any(|own| own == name));
    ring.variables.extend(new.map(String::from));
    let place = |name| ring.variables.iter().position(|own| own == name).unwrap_or(0);
    let places: Vec<usize> = other.variables.iter().map(place).collect();
    let misfit = |why| format!("the second input has variables that the first lacks, so {why}");
    ring.order.check_fits(ring.variables.len()).map_err(|why| Error::Input(misfit(why)))?;
    Ok([System { ring: ring.clone(), ..first.clone() }, second.renumbered(ring, &places)])
}

/// The same, for systems that must lie in one free module.
pub(super) fn in_one_module(first: &System, second: &System) -> Result<[System; 2]> {
    let kind = |system: &System| match system.rank {
        None => "polynomials".into(),
        Some(rank) => format!("vectors of length {rank}"),
    };
    if first.rank != second.rank {
        return refuse(format!(
            "the first input holds {}, and the second {}",
            kind(first),
            kind(second)
        ));
    }
    in_one_ring(first, second)
}

/// Over any other field, a basis is recovered from its images and needs a proof of its own.
pub(super) fn is_over_finite_field(system: &System) -> bool {
    matches!(system.ring.field.kind(), Kind::Word(_) | Kind::Finite(_))
}

/// A system over an infinite field, in a random finite one where it loses no term.
fn random_image(
    system: &System,
    bits: u32,
    random: &mut Random,
    context: &Context,
) -> Result<System> {
    if system.ring.field.is_symbolic() {
        return Ok(system.random_image(bits, random, context.kernel())?.1);
    }
    loop {
        if let Some(image) = system.image(random.prime(bits)) {
            return Ok(image);
        }
    }
}

/// The leading monomials of a basis.
pub(super) fn leads_of(basis: &System) -> Vec<Monomial> {
    basis.leads().flatten().map(|(powers, component)| (powers.to_vec(), component)).collect()
}

impl<'a> Computation<'a> {
    pub fn run<T: Send>(
        options: &BasisOptions,
        context: &'a Context,
        operation: impl FnOnce(&Self) -> Result<T> + Send,
    ) -> Result<Found<T>> {
        if options.max_degree.is_some() {
            return refuse("only a basis can be limited by degree");
        }
        context.install(|| {
            let computation = Self::new(options.clone(), context);
            Ok(Found { value: operation(&computation)?, evidence: computation.evidence.get() })
        })
    }

    pub fn new(options: BasisOptions, context: &'a Context) -> Self {
        Self { options, context, evidence: Cell::new(Evidence::Proved) }
    }

    /// For steps whose result is checked afterwards, so that their evidence does not count.
    pub fn unproved(&self) -> Self {
        Self::new(BasisOptions::new(self.options.seed, false), self.context)
    }

    pub fn evidence(&self) -> Evidence {
        self.evidence.get()
    }

    /// Lets the evidence of a step count towards the result's.
    pub fn note(&self, evidence: Evidence) {
        self.evidence.set(self.evidence().and(evidence));
    }

    pub fn record(&self, basis: Basis) -> System {
        self.note(basis.evidence);
        basis.polynomials
    }

    pub fn subset(&self, system: &System, subset: Subset) -> Result<System> {
        Ok(self.record(basis_subset(system, subset, &self.options, self.context)?))
    }

    pub fn basis(&self, system: &System) -> Result<System> {
        self.subset(system, Subset::default())
    }

    /// The basis under the order of `system`, from that of an ideal in grevlex.
    pub fn in_order_of(&self, basis: System, system: &System) -> Result<System> {
        let found = System { ring: system.ring.clone(), ..basis };
        if system.ring.order == Order::Grevlex { Ok(found) } else { self.basis(&found) }
    }

    /// The basis of the elimination ideal, in the ring of the other variables.
    pub fn eliminate(&self, system: &System, variables: &[u32]) -> Result<System> {
        Ok(self.record(eliminate(system, variables, &self.options, self.context)?))
    }

    /// An answer that the images of a system over an infinite field share, but for bad luck. Two that
    /// agree are as good as the check of a lifted basis, since one of them has 64 bits.
    pub fn by_images<T: PartialEq>(
        &self,
        system: &System,
        answer: impl Fn(System) -> Result<T>,
    ) -> Result<T> {
        self.evidence.set(Evidence::Checked);
        let mut random = Random::new(self.options.seed);
        let mut at = |bits| answer(random_image(system, bits, &mut random, self.context)?);
        for _ in 0..ATTEMPTS {
            let first = at(31)?;
            if first == at(64)? {
                return Ok(first);
            }
        }
        Err(Error::Failed(format!("no two images agreed in {ATTEMPTS} attempts")))
    }

    /// The leading monomials of the basis.
    pub fn leads(&self, system: &System) -> Result<Vec<Monomial>> {
        if is_over_finite_field(system) || self.options.certify {
            return Ok(leads_of(&self.basis(system)?));
        }
        self.by_images(system, |image| self.leads(&image))
    }
}
