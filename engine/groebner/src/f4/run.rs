//! The F4 loop modulo one prime.

use super::generators::MinimalGenerators;
use super::pairs::Selection;
use super::placement::Placement;
use super::state::SymbolicState;
use super::symbolic::SymbolicMatrix;
use super::trace::{Trace, TraceRound};
use crate::linear::{BasisValues, Reduction, Strategy};
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_polynomials::{Exponents, HilbertNumerator, Monomials, System};
use staircase_runtime::wire::wire;
use staircase_runtime::{Context, Error, Result, parallel};
use std::sync::Arc;

/// The limit on the steps of one Hilbert series computation: about a second.
pub const SERIES_EFFORT: usize = 1 << 28;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    /// The seed of the random tests; `None` to do without them.
    pub seed: Option<u64>,
    /// Pairs and inputs of a higher degree are left unreduced.
    pub max_degree: Option<u64>,
    /// Only the elements free of the first `eliminated` variables are wanted.
    pub eliminated: usize,
    /// Only minimal generators of those are wanted. The system is homogeneous.
    pub minimal: bool,
}

impl Settings {
    pub fn random(seed: u64) -> Self {
        Self { seed: Some(seed), ..Self::default() }
    }

    /// Later rounds get a stricter bound, so that the chances of error in a run add up to less than
    /// 2^-43.
    fn strategy(&self, round: u64, replayed: bool) -> Strategy {
        self.seed.map_or(Strategy::Deterministic, |seed| Strategy::Random {
            seed: Random::derive(seed, round),
            bits: 45 + 2 * (round + 1).ilog2(),
            replayed,
        })
    }
}

/// The monomials of a reduced basis.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct BasisSupport {
    pub monomials: Monomials,
    /// The leading monomials, in increasing order.
    pub leads: Vec<u32>,
    /// The other monomials of each element, in increasing order.
    pub tails: Vec<Vec<u32>>,
    /// Pairs were left at the degree limit.
    pub partial: bool,
}

wire!(struct Settings { seed, max_degree, eliminated, minimal });
wire!(struct BasisSupport { monomials, leads, tails, partial } if |support| {
    support.leads.len() == support.tails.len()
});

impl BasisSupport {
    /// The monomials of one element, in decreasing order.
    pub fn terms(&self, element: usize) -> Vec<u32> {
        let tail = self.tails[element].iter().rev().copied();
        std::iter::once(self.leads[element]).chain(tail).collect()
    }

    /// A system like `system` with these monomials, and no polynomials yet.
    pub fn outline(&self, system: &System) -> System {
        let (ring, monomials) = (system.ring.clone(), self.monomials.clone());
        System { ring, rank: system.rank, monomials, polynomials: Vec::new() }
    }
}

/// A reduced basis modulo a prime.
pub struct ModularBasis<V> {
    pub support: BasisSupport,
    /// The coefficients at `support.tails`.
    pub values: Vec<Vec<V>>,
    /// Some S-rows were skipped on the strength of a random test.
    pub randomised: bool,
}

fn zero_pivot() -> Error {
    Error::Failed("internal error: a pivot is zero".into())
}

/// One run of F4, which can be paused between rounds.
pub struct Run<F: Arithmetic> {
    pub(super) state: SymbolicState,
    settings: Settings,
    pub(super) values: BasisValues<F>,
    pub(super) trace: Trace,
    /// Whether the rounds are recorded in `trace`.
    learning: bool,
    round: u64,
    /// A round whose matrix was too large for the last budget.
    postponed: Option<(u64, Selection)>,
    /// Some S-rows were skipped on the strength of a random test.
    pub randomised: bool,
    partial: bool,
    /// The Hilbert series that the leads must reach, if the ideal is homogeneous and it is known.
    pub series: Option<HilbertNumerator>,
    generators: Option<MinimalGenerators>,
}

impl<F: Arithmetic> Run<F> {
    /// No leading coefficient of `system` may be zero in `field`.
    #[inline(never)]
    pub fn new(system: &System, field: &F, settings: Settings, learning: bool) -> Result<Self> {
        let (state, input_map) = SymbolicState::new(system)?;
        let values =
            BasisValues::new(field, input_map.values(system, field).ok_or_else(zero_pivot)?);
        let trace = Trace { input_map, ..Trace::default() };
        let (round, postponed, randomised, partial) = (0, None, false, false);
        Ok(Self {
            state,
            settings,
            values,
            trace,
            learning,
            round,
            postponed,
            randomised,
            partial,
            series: None,
            generators: settings.minimal.then(MinimalGenerators::default),
        })
    }

    pub fn seed(&self) -> Option<u64> {
        self.settings.seed
    }

    /// The minimal leading monomials so far.
    #[inline(never)]
    pub fn leads(&self) -> Vec<Exponents> {
        let basis = &self.state.basis;
        basis.active.iter().map(|&element| basis.lead(element).to_vec()).collect()
    }

    /// The next pairs and inputs that can give new elements. If the Hilbert series is known,
    /// degrees in which the leads already match it are skipped: Traverso, "Hilbert functions and
    /// the Buchberger algorithm" (1996).
    fn select(&mut self, context: &Context) -> Option<(u64, Selection)> {
        if let Some(generators) = &mut self.generators {
            return generators.select(&mut self.state, self.settings.eliminated, context);
        }
        let known = self.series.as_ref().and_then(|goal| {
            Some(HilbertNumerator::new(self.leads(), SERIES_EFFORT)?.first_difference(goal))
        });
        if known.is_none() {
            self.series = None;
        }
        let least = known.unwrap_or(Some(0))?;
        std::iter::from_fn(|| self.state.select(context)).find(|(degree, _)| *degree >= least)
    }

    /// Turns a finished run on the homogenised `system` into one on `system`.
    pub fn dehomogenise(&mut self, system: &System) -> Result<()> {
        self.state = self.state.dehomogenised(system)?;
        Ok(())
    }

    /// Runs rounds until their matrices total about `budget` entries, and says whether the run is
    /// done.
    pub fn advance(&mut self, budget: usize, context: &Context) -> Result<bool> {
        self.advance_until(budget, &|_| false, context)
    }

    /// The same, but it also pauses after a round that leaves a trace which `is_enough`.
    #[inline(never)]
    pub(super) fn advance_until(
        &mut self,
        mut budget: usize,
        is_enough: &dyn Fn(&Trace) -> bool,
        context: &Context,
    ) -> Result<bool> {
        while let Some((degree, selection)) = self.postponed.take().or_else(|| self.select(context))
        {
            if self.settings.max_degree.is_some_and(|most| degree > most) {
                self.partial = true;
                break;
            }
            let Some(built) = self.state.preprocess(degree, &selection, budget, context)? else {
                self.postponed = Some((degree, selection));
                return Ok(false);
            };
            budget = budget.saturating_sub(built.matrix.entry_count());
            self.reduce(degree, &built, context)?;
            if is_enough(&self.trace) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Reduces the matrix of a round, and adds the new rows to the basis.
    fn reduce(&mut self, degree: u64, built: &SymbolicMatrix, context: &Context) -> Result<()> {
        let span = Reduction::new(&built.matrix, &self.values)
            .new_rows(self.settings.strategy(self.round, self.learning), context)?
            .ok_or_else(zero_pivot)?;
        self.round += 1;
        self.randomised |= span.randomised;

        let recording = self.learning && !span.rows.is_empty();
        let columns: Vec<&[u32]> = span.rows.iter().map(|row| &row.columns[..]).collect();
        let (pruned, placement) = parallel::both(
            || recording.then(|| built.matrix.pruned(&span.independent)),
            || Placement::new(&columns, built.matrix.free_columns),
        );
        let new = self.state.insert(&placement, &built.free_keys, degree, context)?;
        self.generators.iter_mut().for_each(|generators| generators.note(new.clone()));
        self.values.extend(placement.spread(&span.rows).ok_or_else(zero_pivot)?);
        if let Some(matrix) = pruned {
            self.trace.rounds.push(TraceRound { matrix: Arc::new(matrix), placement });
        }
        Ok(())
    }

    /// Interreduces the basis. The trace is complete only if the run was learning.
    #[inline(never)]
    pub fn finish(mut self, context: &Context) -> Result<(ModularBasis<F::Value>, Trace)> {
        let mut elements = self.state.basis.active.clone();
        elements.retain(|&element| {
            self.state.basis.is_free_of(element, self.settings.eliminated)
                && self.generators.as_ref().is_none_or(|generators| generators.has(element))
        });
        let (elements, built) = self.state.tails(elements, context)?;
        let tails = Reduction::new(&built.matrix, &self.values).reduce_all(context)?;
        if let millions @ 100.. = self.values.products() / 1_000_000 {
            context.stage(format!("reductions here took {millions} million multiply-adds"));
        }
        drop(self.values);
        let (tails, values) = tails.into_iter().map(|row| (row.columns, row.values)).unzip();
        let (basis, mut monomials) = (&self.state.basis, Monomials::default());
        basis.layout.unpack_all(&built.free_keys, &mut monomials);
        let leads = (monomials.len() as u32..).take(elements.len()).collect();
        for element in elements {
            basis.layout.unpack_all(basis.lead_key(element), &mut monomials);
        }
        if self.learning {
            self.trace.tail_matrix = built.matrix;
            self.trace.tail_columns = Vec::clone(&tails);
        }
        let support = BasisSupport { monomials, leads, tails, partial: self.partial };
        Ok((ModularBasis { support, values, randomised: self.randomised }, self.trace))
    }
}
