//! The F4 loop modulo one prime.

use super::generators::MinimalGenerators;
use super::pairs::Selection;
use super::reduction::{Reduction, Strategy};
use super::rounds::{Request, Round, Rounds, zero_pivot};
use super::state::SymbolicState;
use super::trace::{Trace, TraceRound};
use crate::linear::{BasisValues, SparseRow};
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_polynomials::{Exponents, HilbertNumerator, Monomials, System};
use staircase_runtime::wire::wire;
use staircase_runtime::{Context, Result};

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

type TakeTails<'a, V> = &'a mut dyn FnMut(&BasisSupport, Vec<SparseRow<V>>) -> Result<()>;

/// One run of F4, which can be paused between rounds.
pub struct Run<F: Arithmetic> {
    pub(super) state: SymbolicState,
    settings: Settings,
    pub(super) values: BasisValues<F>,
    pub(super) trace: Trace,
    rounds: Rounds<F>,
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
            rounds: Rounds::new(system, &state),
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
        // Those that count on each degree being complete cannot overlap rounds.
        let may_overlap = budget == usize::MAX
            && !self.learning
            && (&self.series, self.settings.max_degree, self.settings.minimal)
                == (&None, None, false);
        while let Some((degree, selection)) = self.next(context)? {
            if self.settings.max_degree.is_some_and(|most| degree > most) {
                self.partial = true;
                break;
            }
            let request = Request {
                degree,
                selection: &selection,
                values: &self.values,
                strategy: self.settings.strategy(self.round, self.learning),
                largest: budget,
                learning: self.learning,
                may_overlap,
            };
            let matrix = self.rounds.preprocess(&mut self.state, &request, context)?;
            if !self.rounds.confirm(&mut self.state, context)? {
                self.state.pairs.put_back(degree, selection);
                continue;
            }
            let Some(round) = self.rounds.reduce(&mut self.state, &request, matrix, context)?
            else {
                self.postponed = Some((degree, selection));
                return Ok(false);
            };
            budget = budget.saturating_sub(round.found.shape.entries);
            self.insert(degree, round, context)?;
            self.rounds.confirm_overtaken(&mut self.state, context)?;
            if is_enough(&self.trace) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The work of the next round. There is none only if the last round is confirmed.
    fn next(&mut self, context: &Context) -> Result<Option<(u64, Selection)>> {
        loop {
            let next = self.postponed.take().or_else(|| self.select(context));
            next.iter().for_each(|(_, selection)| self.rounds.overtake(selection.count()));
            let goes_ahead = next.is_some() && !self.rounds.should_confirm_first(context);
            if goes_ahead || self.rounds.confirm(&mut self.state, context)? {
                return Ok(next);
            }
            next.into_iter().for_each(|(degree, work)| self.state.pairs.put_back(degree, work));
        }
    }

    /// Adds the new rows of a round to the basis.
    fn insert(&mut self, degree: u64, round: Round<F>, context: &Context) -> Result<()> {
        let Round { found, keys, pruned } = round;
        self.round += 1;
        self.randomised |= found.randomised;
        let new = self.state.insert(&found.placement, &keys, degree, context)?;
        self.generators.iter_mut().for_each(|generators| generators.note(new.clone()));
        self.values.extend(found.tails);
        let placement = found.placement;
        self.trace
            .rounds
            .extend(pruned.map(|matrix| TraceRound { matrix: matrix.into(), placement }));
        Ok(())
    }

    /// The basis without its tails, and the reduction whose remainders those are.
    fn outline(&mut self, context: &Context) -> Result<(BasisSupport, Reduction<F>)> {
        if let millions @ 100.. = self.values.products() / 1_000_000 {
            context.stage(format!("reductions here took {millions} million multiply-adds"));
        }
        let mut elements = self.state.basis.active.clone();
        elements.retain(|&element| {
            self.state.basis.is_free_of(element, self.settings.eliminated)
                && self.generators.as_ref().is_none_or(|generators| generators.has(element))
        });
        let (elements, built) = self.state.tails(elements, context)?;
        let (basis, reduction) = (&self.state.basis, Reduction::new(&built.matrix, &self.values));
        let mut monomials = basis.unpack(&built.free_keys);
        let leads = (monomials.len() as u32..).take(elements.len()).collect();
        for element in elements {
            basis.layout.unpack_all(basis.lead_key(element), &mut monomials);
        }
        if self.learning {
            self.trace.tail_matrix = built.matrix;
        }
        Ok((BasisSupport { monomials, leads, tails: Vec::new(), partial: self.partial }, reduction))
    }

    /// Interreduces the basis. The trace is complete only if the run was learning.
    #[inline(never)]
    pub fn finish(mut self, context: &Context) -> Result<(ModularBasis<F::Value>, Trace)> {
        let (mut support, reduction) = self.outline(context)?;
        let tails = reduction.reduce_all(context)?.into_iter();
        let values;
        (support.tails, values) = tails.map(|row| (row.columns, row.values)).unzip();
        if self.learning {
            self.trace.tail_columns.clone_from(&support.tails);
        }
        Ok((ModularBasis { support, values, randomised: self.randomised }, self.trace))
    }

    /// The same, but no tails are kept. `take` gets the basis with none, and then some at a time.
    #[inline(never)]
    pub(crate) fn finish_into(
        mut self,
        context: &Context,
        take: TakeTails<F::Value>,
    ) -> Result<BasisSupport> {
        let (support, mut reduction) = self.outline(context)?;
        take(&support, Vec::new())?;
        reduction.remainders(context, &mut |tails| take(&support, tails))?;
        Ok(support)
    }
}
