//! The route to a basis over a finite field: F4 directly in the wanted order, or through another
//! order.
//!
//! Outside grevlex, either route can take seconds where the other takes hours, and nothing in the
//! input says which. So the *direct* run and a *rival* run, in grevlex or on the homogenised
//! system, take turns on doubling budgets until one finishes.

use super::trace::{BasisTrace, Fglm, OrderChange};
use crate::f4::{BasisSupport, HeadStart, ModularBasis, Run, SERIES_EFFORT, Settings};
use crate::quotient::{Algebra, FglmBasis, Staircase, change_order};
use staircase_arithmetic::kernel::Field;
use staircase_arithmetic::symbolic::Ground;
use staircase_polynomials::packed::Encoding;
use staircase_polynomials::{
    Coefficients, HilbertNumerator, Monomials, Order, Polynomial, Power, System,
};
use staircase_runtime::{Context, Error, Result, parallel};
use std::iter::once;

/// The budget of the direct run's first turn, in matrix entries.
const FIRST_BUDGET: usize = 1 << 14;
/// The rival's budget is this many times the direct run's, since it tends to win the long races.
const RIVAL_BUDGET_RATIO: usize = 6;
/// A quotient of larger dimension is not given to FGLM, and is treated like an infinite one.
const LARGEST_QUOTIENT: usize = 1 << 16;

/// The reduced basis, and its trace if the run was learning.
type Found<F> = (ModularBasis<<F as staircase_arithmetic::kernel::Arithmetic>::Value>, BasisTrace);

struct Race<'a, F: Field> {
    system: &'a System,
    field: &'a F,
    settings: Settings,
    learning: bool,
    context: &'a Context,
    direct: Run<F>,
    budget: usize,
}

/// The end of a route.
pub(super) enum Ended<F: Field> {
    /// A run in the wanted order, which is still to be interreduced.
    Direct(Box<Run<F>>),
    Found(Box<Found<F>>),
}

impl<F: Field> Ended<F> {
    pub fn is_randomised(&self) -> bool {
        match self {
            Self::Direct(run) => run.randomised,
            Self::Found(found) => found.0.randomised,
        }
    }

    pub fn finish(self, context: &Context) -> Result<Found<F>> {
        match self {
            Self::Direct(run) => run.finish(context).map(|(modular, trace)| {
                (modular, BasisTrace { trace, order_change: OrderChange::None })
            }),
            Self::Found(found) => Ok(*found),
        }
    }
}

/// Finds the basis of `system` in `field`, where no leading coefficient, under any order, may be
/// zero. The run learns a trace if it has a `head_start`.
pub(super) fn run<F: Field>(
    system: &System,
    field: &F,
    settings: Settings,
    head_start: Option<&mut HeadStart>,
    context: &Context,
) -> Result<Ended<F>> {
    let learning = head_start.is_some();
    let direct = Run::new(system, field, settings, learning)?;
    let mut race =
        Race { system, field, settings, learning, context, direct, budget: FIRST_BUDGET };
    let encoding = Encoding::new(&system.ring, None)?;
    let is_settled = system.ring.order == Order::Grevlex
        || system.is_homogeneous(encoding.grading())
        || encoding.graded && system.rank.is_some()
        // A partial basis depends on the route, so it always takes the same one.
        || settings.max_degree.is_some();
    if !is_settled && !race.direct.advance(FIRST_BUDGET, context)? {
        let rival = match system.rank {
            None => race.through_grevlex(encoding.graded),
            Some(_) => race.homogenised(system, None).map(|won| {
                won.map(|(modular, trace)| {
                    (modular, BasisTrace { trace, order_change: OrderChange::None })
                })
            }),
        };
        match rival {
            Ok(Some(found)) => return Ok(Ended::Found(found.into())),
            // A rival can pass the limit on exponents where the direct run does not.
            Ok(None) | Err(Error::Limit(_)) => {
                context.stage("route: directly in the order asked for")
            }
            Err(error) => return Err(error),
        }
    }
    match head_start {
        Some(head_start) => head_start.learn(&mut race.direct, system)?,
        None => drop(race.direct.advance(usize::MAX, context)?),
    }
    Ok(Ended::Direct(race.direct.into()))
}

impl<F: Field> Race<'_, F> {
    /// Whether `rival` finishes before the direct run.
    fn is_won_by(&mut self, rival: &mut Run<F>) -> Result<bool> {
        while !rival.advance(self.budget.saturating_mul(RIVAL_BUDGET_RATIO), self.context)? {
            self.budget = self.budget.saturating_mul(2);
            if self.direct.advance(self.budget, self.context)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Races F4 on the homogenised `generators`, whose Hilbert series may be known. `None` if the
    /// direct run wins.
    fn homogenised(
        &mut self,
        generators: &System,
        series: Option<HilbertNumerator>,
    ) -> Result<Option<(ModularBasis<F::Value>, crate::f4::Trace)>> {
        let mut run =
            Run::new(&generators.homogenised()?, self.field, self.settings, self.learning)?;
        let how = if series.is_some() { "a Hilbert-driven run" } else { "a run" };
        run.series = series;
        if !self.is_won_by(&mut run)? {
            return Ok(None);
        }
        self.context.stage(format!("route: {how} on the homogenised system"));
        run.dehomogenise(self.system)?;
        run.finish(self.context).map(Some)
    }

    /// Races F4 in grevlex, and then changes the order. `None` if the direct run is to be used.
    fn through_grevlex(&mut self, is_graded: bool) -> Result<Option<Found<F>>> {
        let (system, context) = (self.system.in_order(Order::Grevlex), self.context);
        let settings = Settings { eliminated: 0, ..self.settings };
        let mut run = Run::new(&system, self.field, settings, self.learning)?;
        if !self.is_won_by(&mut run)? {
            return Ok(None);
        }
        let leads = run.leads();
        if let Some(staircase) = Staircase::new(&leads, LARGEST_QUOTIENT) {
            // The direct run first gets about the time that the linear algebra will take.
            let entries = staircase.len().pow(2) / if is_graded { 1 } else { 8 };
            if self.direct.advance(entries, context)? {
                return Ok(None);
            }
            return self.by_linear_algebra(Algebra { field: self.field.clone(), run, staircase });
        } else if is_graded {
            return Ok(None);
        }
        // A homogenised grevlex basis generates the homogenised ideal, and has the same leads.
        let (first, trace) = run.finish(context)?;
        let randomised = first.randomised;
        let mut basis = to_system(&system, self.field, first);
        basis.ring.order = self.system.ring.order.clone();
        let won = self.homogenised(&basis, HilbertNumerator::new(leads, SERIES_EFFORT))?;
        Ok(won.map(|(modular, second)| {
            let modular = ModularBasis { randomised: randomised || modular.randomised, ..modular };
            (modular, BasisTrace { trace, order_change: OrderChange::Homogenised(second) })
        }))
    }

    fn by_linear_algebra(&self, mut algebra: Algebra<F>) -> Result<Option<Found<F>>> {
        let (context, size, eliminated) =
            (self.context, algebra.staircase.len(), self.settings.eliminated);
        context.stage(format!("changing the order in a quotient of dimension {size}"));
        let (coordinates, mut matrix_variables) = (algebra.coordinates(context)?, Vec::new());
        let (randomised, seed) = (algebra.run.randomised, algebra.wiedemann_seed());
        let mut matrix_of = |variable: usize| {
            matrix_variables.push(variable);
            algebra.multiplication(&algebra.variable(variable), context).map(Some)
        };
        let (target, quotient) = ((&self.system.ring, eliminated), (size, &coordinates[..]));
        let found = change_order(self.field, target, quotient, &mut matrix_of, seed, context)?;
        let Some(FglmBasis { standard, leads, tails, in_shape_position }) = found else {
            return Ok(None);
        };
        let how = if in_shape_position { "sparse FGLM, in shape position" } else { "general FGLM" };
        context.stage(format!("route: grevlex, then {how}"));

        let mut monomials = Monomials::default();
        for monomial in standard.iter().chain(&leads) {
            monomials.push(Power::all(monomial), 0);
        }
        let sparse =
            |tail: Vec<F::Value>| (0..).zip(tail).filter(|term| !F::is_zero(term.1)).unzip();
        let (tails, values): (Vec<Vec<u32>>, _) = tails.into_iter().map(sparse).unzip();
        let mut basis_trace =
            BasisTrace { trace: Default::default(), order_change: OrderChange::None };
        let numbers = (standard.len() as u32..).take(leads.len()).collect();
        if self.learning {
            let (trace, table) = algebra.into_trace(&matrix_variables, context)?;
            let fglm = Fglm { table, matrix_variables, eliminated, leads, supports: tails.clone() };
            basis_trace = BasisTrace { trace, order_change: OrderChange::Fglm(fglm) };
        }
        let support = BasisSupport { monomials, leads: numbers, tails, partial: false };
        Ok(Some((ModularBasis { support, values, randomised }, basis_trace)))
    }
}

/// The monomials and the coefficients of a monic element, from the largest down.
pub(super) fn terms<F: Field>(
    field: &F,
    lead: u32,
    tail: Vec<u32>,
    values: Vec<F::Value>,
) -> (Vec<u32>, impl Iterator<Item = F::Value>) {
    let monomials = once(lead).chain(tail.into_iter().rev()).collect();
    (monomials, once(field.one()).chain(values.into_iter().rev()))
}

/// The basis of `system` that a run found, as polynomials. That of a rational system is modular.
pub(super) fn to_system<F: Field>(
    system: &System,
    field: &F,
    modular: ModularBasis<F::Value>,
) -> System {
    let BasisSupport { monomials, leads, tails, .. } = modular.support;
    let polynomial = |((lead, tail), values): ((u32, Vec<u32>), Vec<F::Value>)| {
        let (monomials, values) = terms(field, lead, tail, values);
        Polynomial { monomials, coefficients: Coefficients::from_values(field, values) }
    };
    let polynomials = parallel::map(leads.into_iter().zip(tails).zip(modular.values), polynomial);
    let mut ring = system.ring.clone();
    if ring.field.is_rational() {
        ring.field = Ground::finite(field.galois());
    }
    System { ring, rank: system.rank, monomials, polynomials }
}
