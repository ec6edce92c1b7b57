//! What the first prime teaches about the RUR of a rational system, and the tasks that repeat the
//! computation at other primes.

use super::components::{Component, Profile, Quotient, Rur, Separator};
use super::conditions::Condition;
use staircase_arithmetic::field::prime::is_prime;
use staircase_arithmetic::kernel::{Batch, Field, Narrow, Wide, WordField, Words};
use staircase_arithmetic::lift::{Replayed, Share, lane_by_lane};
use staircase_arithmetic::univariate::Polys;
use staircase_groebner::f4::{Opened, Settings, Trace};
use staircase_groebner::quotient::{NormalForm, NormalFormSupports, linear_form};
use staircase_polynomials::System;
use staircase_runtime::task::{Inspection, Needs, Task};
use staircase_runtime::wire::{Shared, wire};
use staircase_runtime::{Context, Result};

/// An F4 trace, and the table that turns its output into the normal forms of the variables and the
/// multiplication matrix of the last.
pub(super) type F4Trace = (Trace, NormalFormSupports);

/// Whether `system` has the user's `variables` and at most one more, and the trace is for it.
pub(super) fn fits(system: &System, variables: usize, f4_trace: &Option<F4Trace>) -> bool {
    let all = system.ring.variables.len();
    let terms: Vec<usize> = system.polynomials.iter().map(|f| f.monomials.len()).collect();
    let fits =
        |(trace, table): &F4Trace| trace.suits_terms(&terms) && table.len() == all + table.size;
    (variables.max(1)..=variables.saturating_add(1)).contains(&all)
        && system.rank.is_none()
        && f4_trace.iter().all(fits)
}

/// The shared memory of a replay in a quotient of dimension `size`, and its own.
pub(super) fn bytes(f4_trace: &Option<F4Trace>, size: usize) -> (usize, usize) {
    f4_trace.as_ref().map_or((0, 32 * size * size), |(trace, table)| {
        let (shared, own) = trace.bytes::<Batch>();
        (shared + table.bytes(), own + table.bytes())
    })
}

/// The choices that make the RURs at all lucky primes images of one RUR over Q.
pub(super) struct RurTrace {
    /// The user's system, perhaps with a new last variable that equals the form.
    pub system: System,
    pub conditions: Vec<Condition>,
    /// The separating form's coefficient for each of the user's variables.
    pub form: Vec<i64>,
    /// If the last variable generates the quotient. Otherwise each prime needs a full run.
    pub f4_trace: Option<F4Trace>,
    /// One for each component. Empty if there are no solutions, or infinitely many.
    pub profiles: Vec<Profile>,
}

wire!(struct RurTrace { system, conditions, form, f4_trace, profiles } if |rur_trace| {
    let RurTrace { system, conditions, form, f4_trace, profiles } = rur_trace;
    let tests = form.len() + conditions.len();
    system.ring.field.is_rational()
        && fits(system, form.len(), f4_trace)
        && conditions.iter().all(|condition| condition.system.ring.variables.len() == form.len())
        && profiles.iter().flat_map(|profile| &profile.vanishing).all(|&test| test < tests)
});

impl RurTrace {
    /// The lengths of the coefficient vectors that are lifted. Each component has its monic
    /// polynomial without the leading 1, and then each numerator.
    pub fn lengths(&self) -> Vec<usize> {
        self.profiles.iter().flat_map(|profile| vec![profile.degree; self.form.len() + 1]).collect()
    }

    /// The coefficient vectors of a RUR. `None` if its components have other profiles, which shows
    /// an unlucky prime.
    fn vectors<F: Field>(
        &self,
        field: &F,
        mut rur: Rur<F>,
        context: &Context,
    ) -> Option<Vec<Vec<F::Value>>> {
        rur.cyclic.numerators.truncate(self.form.len());
        let mut tests: Vec<usize> =
            self.profiles.iter().flat_map(|profile| profile.vanishing.clone()).collect();
        tests.sort_unstable();
        tests.dedup();
        let polys = Polys { field, kernel: context.kernel() };
        let mut components = rur.components(&polys, &tests, &self.conditions);
        let has_whole = self.profiles.last().is_some_and(|profile| profile.multiplicity == 0);
        components.extend(has_whole.then(|| rur.whole(&polys)));
        let agrees = components.iter().map(|component| &component.profile).eq(&self.profiles);
        agrees.then(|| components.into_iter().flat_map(Component::into_vectors).collect())
    }

    /// The coefficient vectors without the F4 trace, from the quotient by `system` or by the
    /// user's.
    pub fn vectors_of<F: Field>(
        &self,
        quotient: Quotient<F>,
        context: &Context,
    ) -> Result<Option<Vec<Vec<F::Value>>>> {
        let Quotient::Finite(algebra) = quotient else { return Ok(None) };
        let (field, variables) = (algebra.field.clone(), algebra.staircase.variables());
        let form = match variables > self.form.len() {
            true => algebra.variable(variables - 1),
            false => linear_form(&field, &self.form),
        };
        let rur = Separator::new(*algebra).separate(&form, true, context)?;
        Ok(rur.ok().and_then(|rur| self.vectors(&field, rur, context)))
    }

    /// Whether no coefficient of the system vanishes modulo `p`.
    pub fn admits(&self, p: u64) -> bool {
        self.system
            .polynomials
            .iter()
            .all(|f| (0..f.monomials.len()).all(|term| f.residue(term, p) != 0))
    }

    /// The dimension of the quotient, or 0 if it is not finite.
    pub fn size(&self) -> usize {
        self.profiles.iter().map(|profile| profile.degree * profile.multiplicity).sum()
    }

    /// The coefficient vectors at one prime, by a run of its own.
    fn by_a_run(&self, field: &Narrow, context: &Context) -> Result<Option<Vec<Vec<[i32; 1]>>>> {
        let p = field.primes()[0];
        if !self.admits(p) {
            return Ok(None);
        }
        self.vectors_of(
            Quotient::new(&self.system, field, Settings::random(p), None, context)?,
            context,
        )
    }

    /// The same from the rows of the F4 trace's table.
    fn by_rows(
        &self,
        field: Narrow,
        mut coordinates: Vec<NormalForm<[i32; 1]>>,
        context: &Context,
    ) -> Result<Option<Vec<Vec<[i32; 1]>>>> {
        let all = self.system.ring.variables.len();
        let size = coordinates.len() - all;
        coordinates.drain(self.form.len()..all);
        let rur = Rur::from_rows(&field, coordinates, size, context)?;
        Ok(rur.and_then(|rur| self.vectors(&field, rur, context)))
    }

    fn needs(&self) -> Needs {
        let (shared, own) = bytes(&self.f4_trace, self.size());
        Needs {
            shared: shared + self.system.bytes(),
            own: own + 64 * self.lengths().iter().sum::<usize>(),
            wide: false,
        }
    }
}

/// The task that gives the components modulo a batch of primes, or one of them.
pub(crate) struct RurReplay {
    pub(super) rur_trace: Shared<RurTrace>,
    pub(super) share: Share,
    pub(super) opened: Option<Opened>,
}

wire!(struct RurReplay { rur_trace, share, opened });

impl Task for RurReplay {
    type Output = Replayed;
    const NAME: &str = "parametrisation";
    const SPOT_CHECKED: bool = true;

    fn run(&self, context: &Context) -> Result<Replayed> {
        let (rur_trace, share) = (&*self.rur_trace, &self.share);
        if let Some(field) = share.single(context.kernel()) {
            let vectors = match &rur_trace.f4_trace {
                None => rur_trace.by_a_run(&field, context)?,
                Some((trace, table)) => {
                    match trace.resume(&rur_trace.system, self.opened.as_ref(), &field, context)? {
                        Some(forms) => {
                            rur_trace.by_rows(field, table.rows(&forms, |value| value), context)?
                        }
                        None => None,
                    }
                }
            };
            return Ok(vectors.map(|vectors| share.images(vectors, context.kernel())));
        }
        let batch = Batch::new(share.batch, context.kernel());
        let vectors = match &rur_trace.f4_trace {
            None => lane_by_lane(|lane| rur_trace.by_a_run(&batch.lane(lane), context))?,
            Some((trace, table)) => match trace.replay(&rur_trace.system, &batch, context)? {
                Some(forms) => lane_by_lane(|lane| {
                    rur_trace.by_rows(batch.lane(lane), table.rows(&forms, |v| [v[lane]]), context)
                })?,
                None => None,
            },
        };
        Ok(vectors.map(|vectors| share.images(vectors, context.kernel())))
    }

    fn needs(&self) -> Needs {
        self.rur_trace.needs()
    }

    fn inspect(&self, output: &Replayed, _: &Context) -> Inspection {
        self.share.inspect(output, &self.rur_trace.lengths())
    }
}

/// The task that starts afresh modulo one prime, to check the lifted result.
pub(crate) struct RurCheck {
    pub(super) rur_trace: Shared<RurTrace>,
    pub(super) prime: u64,
    pub(super) seed: u64,
}

wire!(struct RurCheck { rur_trace, prime, seed } if |task| is_prime(task.prime) && task.rur_trace.admits(task.prime));

impl RurCheck {
    fn run_in<F: WordField>(&self, field: F, context: &Context) -> Result<<Self as Task>::Output> {
        let (rur_trace, settings) = (&self.rur_trace, Settings::random(self.seed));
        let vectors = match Quotient::new(&rur_trace.system, &field, settings, None, context)? {
            Quotient::NotZeroDimensional { free, .. } => return Ok((free, None)),
            finite => rur_trace.vectors_of(finite, context)?,
        };
        let residues =
            |vector: &Vec<_>| vector.iter().map(|&value| field.residue(value, 0)).collect();
        Ok((Some(Vec::new()), vectors.map(|vectors| vectors.iter().map(residues).collect())))
    }
}

impl Task for RurCheck {
    /// The free variables, and the vectors if the solutions are finite and have the learned
    /// profiles.
    type Output = (Option<Vec<usize>>, Option<Vec<Vec<u64>>>);
    const NAME: &str = "confirmation";

    fn run(&self, context: &Context) -> Result<Self::Output> {
        match self.prime {
            p if p < Narrow::LIMIT => self.run_in(Narrow::new([p], context.kernel()), context),
            p => self.run_in(Wide::<4>::new(p), context),
        }
    }

    fn needs(&self) -> Needs {
        self.rur_trace.needs()
    }

    /// The caller compares vectors with the lifted ones, and disputes them if they differ. An
    /// answer without vectors, such as "no solutions", has no such check.
    fn inspect(&self, (_, vectors): &Self::Output, _: &Context) -> Inspection {
        Inspection::surprising_unless(vectors.is_some())
    }
}
