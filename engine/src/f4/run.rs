//! The F4 loop modulo one prime.

use super::placement::Placement;
use super::state::State;
use super::trace::{Step, Trace};
use crate::field::random::Random;
use crate::kernel::Arithmetic;
use crate::linear::{Reduction, Strategy};
use crate::poly::{Monomials, System};
use crate::{Context, Error, Result};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Settings {
    /// The seed of the random row combinations; `None` to do without them.
    pub seed: Option<u64>,
    pub max_degree: Option<u64>,
}

impl Settings {
    /// Later rounds get a stricter bound, so that those of any run add up to less than 2^-43.
    pub(super) fn strategy(&self, round: u64) -> Strategy {
        self.seed.map_or(Strategy::Exact, |seed| Strategy::Random {
            seed: Random::derive(seed, round),
            bits: 45 + 2 * (round + 1).ilog2(),
        })
    }
}

/// The monomials of a reduced basis.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Shape {
    pub monomials: Monomials,
    /// The leading monomials, in increasing order.
    pub leads: Vec<u32>,
    /// The other monomials of each element, in increasing order.
    pub tails: Vec<Vec<u32>>,
    /// Pairs were left at the degree limit.
    pub partial: bool,
}

/// A reduced basis modulo a prime.
pub(crate) struct Outcome<V> {
    pub shape: Shape,
    /// The coefficients at `shape.tails`.
    pub values: Vec<Vec<V>>,
    /// Random combinations stood for some rows.
    pub randomised: bool,
}

/// The reduced basis. The field must not annul a leading coefficient.
pub(crate) fn compute<F: Arithmetic>(
    system: &System,
    field: &F,
    settings: Settings,
    context: &Context,
) -> Result<Outcome<F::Value>> {
    run(system, field, settings, None, context)
}

/// The shape of the reduced basis, and the way to it.
pub(crate) fn learn<F: Arithmetic>(
    system: &System,
    field: &F,
    settings: Settings,
    context: &Context,
) -> Result<(Shape, Trace)> {
    let mut trace = Trace::default();
    let shape = run(system, field, settings, Some(&mut trace), context)?.shape;
    trace.tail_columns.clone_from(&shape.tails);
    Ok((shape, trace))
}

fn run<F: Arithmetic>(
    system: &System,
    field: &F,
    settings: Settings,
    mut trace: Option<&mut Trace>,
    context: &Context,
) -> Result<Outcome<F::Value>> {
    let zero_pivot = || Error::Failed("internal error: a pivot is zero".into());
    let (mut state, loading) = State::new(system)?;
    let mut values = Arc::new(loading.values(system, field).ok_or_else(zero_pivot)?);
    let (mut randomised, mut partial) = (false, false);

    for round in 0.. {
        let Some((degree, selection)) = state.select(context) else { break };
        if settings.max_degree.is_some_and(|most| degree > most) {
            partial = true;
            break;
        }
        let built = state.preprocess(degree, &selection, context)?;
        let reduction = Reduction::new(field, &built.matrix, &values);
        let span = reduction.span(settings.strategy(round), context)?.ok_or_else(zero_pivot)?;
        randomised |= span.independent.is_none();

        let columns: Vec<&[u32]> = span.rows.iter().map(|row| &row.columns[..]).collect();
        let placement = Placement::new(&columns, built.matrix.free_columns);
        state.insert(&placement, &built.free_keys, degree, context)?;
        let tails = placement.spread(&span.rows).ok_or_else(zero_pivot)?;
        if let Some(trace) = trace.as_mut().filter(|_| !tails.is_empty()) {
            let matrix = built.matrix.pruned(&reduction.independent_sources(&span, context)?);
            trace.steps.push(Step { matrix: Arc::new(matrix), placement });
        }
        drop(reduction);
        Arc::make_mut(&mut values).extend(tails);
    }

    let (elements, built) = state.tails(context)?;
    let tails = Reduction::new(field, &built.matrix, &values).normal_forms(context)?;
    let (tails, values) = tails.into_iter().map(|row| (row.columns, row.values)).unzip();
    let (basis, mut monomials) = (&state.basis, Monomials::default());
    basis.layout.unpack_all(&built.free_keys, &mut monomials);
    let leads = (monomials.len() as u32..).take(elements.len()).collect();
    for element in elements {
        basis.layout.unpack_all(basis.lead_key(element), &mut monomials);
    }
    if let Some(trace) = trace {
        (trace.loading, trace.tail_matrix) = (loading, built.matrix);
    }
    Ok(Outcome { shape: Shape { monomials, leads, tails, partial }, values, randomised })
}
