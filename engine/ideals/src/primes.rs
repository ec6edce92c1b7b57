//! Minimal primes, by a search whose branches are tasks.
//!
//! A branch splits by the factors of an element, then by the leading coefficients that divide zero,
//! and last by the factors of a minimal polynomial over the rational functions in `generic`. It is
//! prime once such a polynomial is irreducible and has the full degree.

use super::computation::{Computation, leads_of};
use super::factor::degree_in;
use super::generic::Generic;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::symbolic::Symbolic;
use staircase_groebner::BasisOptions;
use staircase_polynomials::{Power, System, Vector};
use staircase_runtime::task::{Inspection, Needs, Task, run_twice};
use staircase_runtime::wire::{Shared, wire};
use staircase_runtime::{Context, Error, Evidence, Result};

/// The terms of a basis that are searched for factors. Long elements seldom have any.
const MOST_FACTORED_TERMS: usize = 1 << 13;
/// Each form splits the ideal or proves it prime, with a probability of about a half or more.
const MOST_FORMS: usize = 100;
/// A polynomial of higher degree in a form is reduced before the form is eliminated.
const HIGH_DEGREE: usize = 8;

/// Stands for the minimal primes that contain an ideal, within some bounds.
#[derive(Clone)]
pub(super) struct Branch {
    /// In grevlex. A further last variable is to be eliminated.
    ideal: System,
    /// Other branches have the primes that contain one of these.
    nonzero: System,
    /// The least dimension of the primes.
    least: usize,
    /// Variables that are a largest independent set for each of them.
    free: Option<Vec<usize>>,
    /// The degree of a field that the quotient is known to contain, over the functions in those.
    degree: usize,
}

wire!(struct Branch { ideal, nonzero, least, free, degree } if |branch| {
    let count = branch.nonzero.ring.variables.len();
    (count..=count + 1).contains(&branch.ideal.ring.variables.len())
        && branch.ideal.ring.field == branch.nonzero.ring.field
        && branch.free.iter().all(|free| free.is_sorted_by(|a, b| a < b) && free.last() < Some(&count))
});

/// A prime, by its reduced basis in grevlex.
#[derive(Clone)]
pub(super) struct Prime {
    pub basis: System,
    /// A largest independent set.
    pub free: Vec<usize>,
}

wire!(struct Prime { basis, free } if |prime| prime.free.iter().all(|&at| at < prime.basis.ring.variables.len()));

#[derive(Default)]
pub(super) struct Explored {
    primes: Vec<Prime>,
    branches: Vec<Branch>,
    is_proved: bool,
}

wire!(struct Explored { primes, branches, is_proved });

#[derive(Clone)]
pub(super) struct Exploration {
    branch: Branch,
    /// The primes that earlier branches gave.
    known: Shared<Vec<Prime>>,
    seed: u64,
    certify: bool,
}

wire!(struct Exploration { branch, known, seed, certify } if |task| {
    task.known.iter().all(|prime| prime.basis.ring == task.branch.nonzero.ring)
});

impl Task for Exploration {
    type Output = Explored;
    const NAME: &str = "branch";

    fn run(&self, context: &Context) -> Result<Explored> {
        let computation = Computation::new(BasisOptions::new(self.seed, self.certify), context);
        let explored = computation.explore(self.branch.clone(), &self.known)?;
        Ok(Explored { is_proved: computation.evidence() == Evidence::Proved, ..explored })
    }

    fn needs(&self) -> Needs {
        let shared = self.known.iter().map(|prime| prime.basis.bytes()).sum();
        Needs { shared, own: 64 * self.branch.ideal.bytes(), wide: false }
    }

    fn inspect(&self, output: &Explored, _: &Context) -> Inspection {
        let rings = output.primes.iter().map(|prime| &prime.basis.ring);
        let mut rings = rings.chain(output.branches.iter().map(|branch| &branch.nonzero.ring));
        Inspection::wrong_unless(rings.all(|ring| *ring == self.branch.nonzero.ring))
    }
}

impl Branch {
    /// For the minimal primes of `ideal`. By Krull's theorem, each generator takes at most one
    /// dimension away.
    pub fn whole(ideal: System, free: Option<Vec<usize>>) -> Self {
        let least = ideal.ring.variables.len().saturating_sub(ideal.len());
        Self { nonzero: System::empty(ideal.ring.clone()), ideal, least, free, degree: 1 }
    }

    /// The part of it that contains `basis` and `f`. Later parts leave that out.
    fn part(&mut self, basis: &System, f: Vector) -> Result<Option<Self>> {
        if self.nonzero.vectors().any(|known| known == f) {
            return Ok(None);
        }
        let part = Self { ideal: basis.joined([f.clone()])?, ..self.clone() };
        self.nonzero = self.nonzero.joined([f])?;
        Ok(Some(part))
    }
}

/// A random element of the quotient. Later ones have more terms, and in characteristic p their
/// coefficients have the free variables and the symbols.
fn random_form(system: &System, (monomials, free): (&[Vector], &[usize]), number: usize) -> Vector {
    let (field, mut random) = (&system.ring.field, Random::new(number as u64));
    let is_finite = field.characteristic().bits() > 0;
    let linear = monomials
        .iter()
        .filter(|m| m.terms[0].0.0.iter().map(|p| p.exponent).sum::<u32>() <= 1)
        .count();
    let count = if is_finite { linear << number.min(20) } else { linear };
    let term = |monomial: &Vector| {
        let bound = if is_finite { 1 << 30 } else { (monomials.len() + 4) << number.min(30) };
        let c = Symbolic::from(num_bigint::BigInt::from(random.below(bound as u64)));
        let mut exponent =
            || random.below(if is_finite { 1 + number as u64 / 2 } else { 1 }) as usize;
        let c = (0..field.symbols().len())
            .fold(c, |c, at| &c * &Symbolic::symbol(at).pow(exponent() as u32));
        let powers =
            free.iter().flat_map(|&variable| Power::single(variable, exponent())).collect();
        Vector::constant(c.into()).product(&Vector::monomial(powers, 0)).product(monomial)
    };
    Vector::sum(monomials.iter().take(count).skip(1).map(term))
}

impl Computation<'_> {
    /// Whether the ideal of `basis` contains all of one of `lists`, whose terms decrease.
    pub fn contains_one(
        &self,
        basis: &System,
        lists: impl Iterator<Item = Vec<Vector>>,
    ) -> Result<bool> {
        let leads = leads_of(basis);
        let may_lie = |f: &Vector| {
            f.terms
                .iter()
                .take(1)
                .all(|top| leads.iter().any(|lead| Power::divides(&lead.0, &top.0.0)))
        };
        let lists = Vec::from_iter(lists.filter(|list| list.iter().all(may_lie)));
        if lists.iter().all(Vec::is_empty) {
            return Ok(!lists.is_empty());
        }
        let mut members = self.members(basis, &basis.with_vectors(lists.concat())?)?.into_iter();
        Ok(lists.iter().any(|list| {
            members.by_ref().take(list.len()).filter(|&is_member| is_member).count() == list.len()
        }))
    }

    /// The parts of `branch` for the factors of the first of `elements` that has several.
    fn by_factors(
        &self,
        branch: &Branch,
        basis: &System,
        elements: &[Vector],
    ) -> Result<Option<Vec<Branch>>> {
        let mut budget = MOST_FACTORED_TERMS;
        for f in elements {
            let Some(rest) = budget.checked_sub(f.terms.len()) else { continue };
            budget = rest;
            let factors = self.factors(basis, f.clone())?;
            if factors.iter().map(|factor| factor.1).sum::<u32>() > 1 {
                let mut branch = branch.clone();
                let parts = factors
                    .into_iter()
                    .filter_map(|(factor, _)| branch.part(basis, factor).transpose());
                return parts.collect::<Result<_>>().map(Some);
            }
        }
        Ok(None)
    }

    /// The ideal with the graph of `form` in a further variable, and there the factors of the
    /// form's minimal polynomial.
    fn minimal_polynomial(
        &self,
        basis: &System,
        form: Vector,
        generic: &Generic,
    ) -> Result<(System, Vec<(Vector, u32)>)> {
        let t = basis.ring.variables.len();
        let graph =
            basis.with_variable().joined([Vector::sum([form, Vector::variable(t).negated()])])?;
        let found =
            self.eliminate(&graph, &Vec::from_iter(generic.dependent.iter().map(|&at| at as u32)))?;
        let kept = Vec::from_iter((0..=t).filter(|variable| !generic.dependent.contains(variable)));
        let first = found.renumbered(graph.ring.clone(), &kept).vectors().next();
        let mut factors = self.factors(&graph, first.unwrap_or_else(Vector::one))?;
        factors.retain(|(factor, _)| degree_in(factor, t) > 0);
        match factors.is_empty() {
            true => {
                Err(Error::Failed("a basis turned out to be incomplete; try another seed".into()))
            }
            false => Ok((graph, factors)),
        }
    }

    /// Splits an ideal whose associated primes all have the branch's free variables.
    fn by_forms(&self, branch: &Branch, basis: System, generic: &Generic) -> Result<Explored> {
        let (t, free, monomials) = (
            basis.ring.variables.len(),
            branch.free.clone().unwrap_or_default(),
            generic.monomials()?,
        );
        let random = |number| random_form(&basis, (&monomials, &free), number);
        // A random form decides most finite sets at once. With free variables, it is costly.
        let first = free.is_empty().then(|| random(0));
        let forms =
            first.into_iter().chain(generic.dependent.iter().rev().map(|&at| Vector::variable(at)));
        for form in forms.chain((1..MOST_FORMS).map(random)) {
            let (graph, factors) = self.minimal_polynomial(&basis, form, generic)?;
            let [(only, 1)] = &factors[..] else {
                let part = |(factor, _): (Vector, u32)| {
                    let degree = degree_in(&factor, t) as usize;
                    Ok(Branch { ideal: graph.joined([factor])?, degree, ..branch.clone() })
                };
                let branches = factors.into_iter().map(part).collect::<Result<_>>()?;
                return Ok(Explored { branches, ..Explored::default() });
            };
            if degree_in(only, t) as usize == monomials.len() {
                return Ok(Explored { primes: vec![Prime { basis, free }], ..Explored::default() });
            } else if only.derivative(t).is_zero(&basis.ring.field) {
                return Ok(Explored {
                    primes: self.primes_by_roots(&basis, &free)?,
                    ..Explored::default()
                });
            }
        }
        Err(Error::Failed(format!(
            "none of {MOST_FORMS} forms decided whether a component is prime"
        )))
    }

    fn explore(&self, mut branch: Branch, known: &[Prime]) -> Result<Explored> {
        let (ring, ideal) = (branch.nonzero.ring.clone(), &branch.ideal);
        let last = [ring.variables.len() as u32];
        let mut basis = match ideal.ring.variables.len() > ring.variables.len() {
            true if branch.degree > HIGH_DEGREE => self.eliminate(&self.basis(ideal)?, &last)?,
            true => self.eliminate(ideal, &last)?,
            false => self.basis(ideal)?,
        };
        let Some(free) = self.free_variables(&basis)?.filter(|free| free.len() >= branch.least)
        else {
            return Ok(Explored::default());
        };
        let is_settled = branch.free.is_some();
        let others = known.iter().filter(|prime| !is_settled && prime.free.len() >= free.len());
        let others = others.map(|prime| prime.basis.vectors().collect());
        if self.contains_one(&basis, branch.nonzero.vectors().map(|f| vec![f]).chain(others))? {
            return Ok(Explored::default());
        }
        let split = |branch: &Branch, basis: &System, elements: &[Vector]| {
            Ok(self
                .by_factors(branch, basis, elements)?
                .map(|branches| Explored { branches, ..Explored::default() }))
        };
        if !is_settled
            && let Some(explored) = split(&branch, &basis, &Vec::from_iter(basis.vectors()))?
        {
            return Ok(explored);
        }
        let free = branch.free.clone().unwrap_or(free);
        let generic = self.generic(&basis, &free)?;
        if !is_settled
            && !free.is_empty()
            && let Some(explored) = split(&branch, &basis, &generic.basis)?
        {
            return Ok(explored);
        }
        let mut special = Vec::new();
        basis = self.contract(basis, &generic, &mut |before, factor| {
            special.extend(branch.part(before, factor)?.filter(|_| !is_settled));
            Ok(())
        })?;
        if basis.has_unit() {
            return Ok(Explored::default());
        }
        (branch.least, branch.free) = (free.len(), Some(free.clone()));
        let mut explored = if generic.monomials()?.len() == branch.degree {
            Explored { primes: vec![Prime { basis, free }], ..Explored::default() }
        } else {
            let found: Result<_> = split(&branch, &basis, &Vec::from_iter(basis.vectors()));
            found?.map_or_else(|| self.by_forms(&branch, basis, &generic), Ok)?
        };
        explored.branches.extend(special);
        Ok(explored)
    }

    /// The primes of a branch, by decreasing dimension.
    pub fn minimal_primes(&self, root: Branch) -> Result<Vec<Prime>> {
        let (mut waiting, mut primes) = (vec![root], Vec::new());
        let BasisOptions { seed, certify, .. } = self.options;
        while !waiting.is_empty() {
            self.context.stage(format!(
                "{} branches, {} primes so far",
                waiting.len(),
                primes.len()
            ));
            let known = Shared::new(primes.clone());
            let tasks = Vec::from_iter(waiting.drain(..).map(|branch| Exploration {
                branch,
                known: known.clone(),
                seed,
                certify,
            }));
            // A lone branch runs here, so that its bases have all the threads and workers.
            let all = match &tasks[..] {
                [only] => vec![only.run(self.context)?],
                _ if certify => run_twice(&self.context.with_own_threads(), tasks)?,
                _ => run_twice(self.context, tasks)?,
            };
            for explored in all {
                self.note(if explored.is_proved { Evidence::Proved } else { Evidence::Checked });
                primes.extend(explored.primes);
                waiting.extend(explored.branches);
            }
        }
        let text = |prime: &Prime| staircase_text::to_text(&prime.basis);
        let mut named = Vec::from_iter(primes.into_iter().map(|prime| (text(&prime), prime)));
        named.sort_by(|a, b| {
            (b.1.free.len(), a.0.len(), &a.0).cmp(&(a.1.free.len(), b.0.len(), &b.0))
        });
        named.dedup_by(|a, b| a.0 == b.0);
        let mut minimal = Vec::<Prime>::new();
        for (_, prime) in named {
            let larger = minimal.iter().filter(|other| other.free.len() > prime.free.len());
            if !self
                .contains_one(&prime.basis, larger.map(|other| other.basis.vectors().collect()))?
            {
                minimal.push(prime);
            }
        }
        Ok(minimal)
    }
}
