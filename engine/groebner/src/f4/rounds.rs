//! The way of one round from its pairs to its new elements: where its matrix is built, its
//! checkpoint, and its confirmation.
//!
//! After a large, dense matrix, the next is built by the workers alone. A round that is probably
//! complete gives its elements at once, and is confirmed while the next matrix is built. A late
//! round is *overtaken*: the next is reduced meanwhile too. If the confirmation fails, the round's
//! elements stay and its pairs wait again.

use super::forecast::Forecast;
use super::pairs::Selection;
use super::placement::Placement;
use super::recipe::{Increments, Recipe};
use super::reduction::{
    Confirmation, Expected, NewRows, Reduction, Source, Strategy, Surveying, is_small,
    suits_workers,
};
use super::state::SymbolicState;
use crate::linear::{BasisValues, Matrix, ModularMatrix, Shape, TailValues};
use staircase_arithmetic::kernel::Arithmetic;
use staircase_polynomials::{Monomials, System};
use staircase_runtime::task::Checkpoint;
use staircase_runtime::wire::{Later, Shared, Stale, require, wire};
use staircase_runtime::{Context, Error, Event, Result, parallel};
use std::sync::Arc;

pub(super) fn zero_pivot() -> Error {
    Error::Failed("internal error: a pivot is zero".into())
}

/// What the run asks of a round.
pub(super) struct Request<'a, F: Arithmetic> {
    pub degree: u64,
    pub selection: &'a Selection,
    pub values: &'a BasisValues<F>,
    pub strategy: Strategy,
    /// The most entries in the matrix's lists of columns.
    pub largest: usize,
    /// The pruned matrix is wanted.
    pub learning: bool,
    /// The round may be confirmed after its elements are added.
    pub may_overlap: bool,
}

/// The new elements of a round.
#[derive(Clone)]
pub(super) struct Found<F: Arithmetic> {
    pub shape: Shape,
    pub placement: Placement,
    pub tails: Vec<TailValues<F::Value>>,
    independent: Vec<usize>,
    /// Some S-rows were skipped on the strength of a random test.
    pub randomised: bool,
}

wire!([F: Arithmetic] struct Found<F> { shape, placement, tails, independent, randomised });

/// A checkpoint: the monomials of the free columns, the elements, and whether those are all.
type Stored<F> = (Monomials, (Found<F>, bool));

/// A round whose matrix is ready, or under way.
pub(super) struct Preprocessed<F: Arithmetic> {
    checkpoint: Option<Checkpoint>,
    stage: Stage<F>,
    /// The matrix and the keys of its free columns, if it was built here.
    built: Option<(Arc<Matrix>, Vec<u64>)>,
}

enum Stage<F: Arithmetic> {
    TooLarge,
    Stored(Box<Stored<F>>),
    Here(Box<Reduction<F>>),
    Remote(Box<Surveying<F>>),
}

/// A round that has been reduced.
pub(super) struct Round<F: Arithmetic> {
    pub found: Found<F>,
    /// Those of the free columns.
    pub keys: Vec<u64>,
    pub pruned: Option<Matrix>,
}

/// A round whose elements have been given, and which may have more.
struct Unconfirmed<F: Arithmetic> {
    degree: u64,
    selection: Selection,
    /// `None` once `is_complete` is known.
    confirmation: Option<Confirmation<F>>,
    is_complete: bool,
    record: Option<(Checkpoint, Monomials, Found<F>)>,
}

impl<F: Arithmetic> Unconfirmed<F> {
    /// Waits for its test, which frees its matrix, and stores it.
    fn settle(&mut self, context: &Context) -> Result<()> {
        if let Some(test) = self.confirmation.take() {
            self.is_complete = test.wait(context)?;
        }
        let Some((checkpoint, free, found)) = self.record.take() else { return Ok(()) };
        keep((&checkpoint, &free, &found), self.is_complete)
    }
}

pub(super) struct Rounds<F: Arithmetic> {
    increments: Increments,
    forecast: Forecast,
    /// Those of the last round.
    shape: Shape,
    added: usize,
    source: Option<Stale>,
    unconfirmed: Option<Unconfirmed<F>>,
    overtaken: Option<Unconfirmed<F>>,
}

fn covered(checkpoint: &Option<Checkpoint>, context: &Context) -> Context {
    checkpoint.as_ref().map_or_else(|| context.clone(), |checkpoint| checkpoint.covering(context))
}

fn keep<F: Arithmetic>(
    (checkpoint, free, found): (&Checkpoint, &Monomials, &Found<F>),
    is_complete: bool,
) -> Result<()> {
    checkpoint.keep(&|out| {
        out.put(free);
        out.put(found);
        out.put(&is_complete);
    })
}

impl<F: Arithmetic> Rounds<F> {
    /// `state` has the polynomials of `system`, and no others yet.
    pub fn new(system: &System, state: &SymbolicState) -> Self {
        let degrees = (0..state.basis.elements.len() as u32).map(|f| state.basis.lead_degree(f));
        Self {
            increments: Increments::new(system),
            forecast: Forecast::new(system.ring.variables.len(), degrees),
            shape: Shape::default(),
            added: 0,
            source: None,
            unconfirmed: None,
            overtaken: None,
        }
    }

    /// The recipe of a round, and its checkpoint.
    fn describe(
        &mut self,
        state: &SymbolicState,
        request: &Request<F>,
        context: &Context,
    ) -> (Recipe<F>, Option<Checkpoint>) {
        self.increments.update(&state.basis);
        request.values.name_increments();
        let recipe = Recipe {
            monomials: self.increments.clone(),
            values: Later::Here(Shared::new(request.values.clone())),
            active: state.basis.active.clone(),
            selection: request.selection.clone(),
        };
        let checkpoint = Checkpoint::new(context, "round", &|out| {
            out.put(&recipe);
            out.put(&(request.largest, request.may_overlap));
            request.strategy.encode(out);
        });
        (recipe, checkpoint)
    }

    /// Builds the matrix, or has workers start on it, unless the round is stored.
    ///
    /// Which rounds are described must not depend on the workers, as the keys of all later rounds
    /// follow from that.
    pub fn preprocess(
        &mut self,
        state: &mut SymbolicState,
        request: &Request<F>,
        context: &Context,
    ) -> Result<Preprocessed<F>> {
        let recall = |place: &Option<Checkpoint>| place.as_ref()?.recall().map(Box::new);
        let is_early = !request.learning && suits_workers::<F>(&self.shape, self.added, context);
        let (mut recipe, mut checkpoint, last) = (None, None, self.source.take());
        if is_early {
            let described;
            (described, checkpoint) = self.describe(state, request, context);
            if let Some(stored) = recall(&checkpoint) {
                return Ok(Preprocessed { checkpoint, stage: Stage::Stored(stored), built: None });
            } else if context.is_clustered() && !context.has_lone_worker() {
                state.previous = None;
                let source = (Source::new(Some(described), None), request.values);
                let rows = self.forecast.roughly(request.selection.count()).unwrap_or(0);
                let context = &covered(&checkpoint, context);
                let like = (&self.shape, [self.added, rows]);
                self.source = Some(Stale::of(&source.0));
                let started = Surveying::start(source, (request.largest, last), like, context)?;
                return Ok(Preprocessed {
                    checkpoint,
                    stage: Stage::Remote(started.into()),
                    built: None,
                });
            }
            recipe = Some(described);
        }
        let Some(built) = state.preprocess(request.selection, request.largest, context)? else {
            return Ok(Preprocessed { checkpoint, stage: Stage::TooLarge, built: None });
        };
        let matrix = ModularMatrix::new(built.matrix.clone(), request.values.clone());
        let built = Some((built.matrix, built.free_keys));
        if !is_early && context.backends().is_some() && !is_small(&matrix.shape(), context) {
            let described;
            (described, checkpoint) = self.describe(state, request, context);
            if let Some(stored) = recall(&checkpoint) {
                return Ok(Preprocessed { checkpoint, stage: Stage::Stored(stored), built });
            }
            recipe = Some(described);
        }
        let stage = Stage::Here(Reduction::with_recipe(matrix, recipe).into());
        Ok(Preprocessed { checkpoint, stage, built })
    }

    /// The new elements. `None` if the matrix is too large.
    pub fn reduce(
        &mut self,
        state: &mut SymbolicState,
        request: &Request<F>,
        Preprocessed { checkpoint, stage, built }: Preprocessed<F>,
        context: &Context,
    ) -> Result<Option<Round<F>>> {
        let context = &covered(&checkpoint, context);
        let (degree, pairs) = (request.degree, request.selection.count());
        let report = |shape: &Shape| {
            let (size, basis) = ([shape.rows(), shape.columns], state.basis.active.len());
            context.report(Event::round(degree, [pairs, state.pairs.len()], size, basis));
        };
        let mut unconfirmed = None;
        let waiting = |confirmation, record| Unconfirmed {
            degree,
            selection: request.selection.clone(),
            confirmation,
            is_complete: false,
            record,
        };
        let (reduction, free) = match stage {
            Stage::TooLarge => return Ok(None),
            Stage::Here(reduction) => {
                let keys = built.as_ref().filter(|_| checkpoint.is_some());
                (Ok(*reduction), keys.map(|(_, keys)| state.basis.unpack(keys)).unwrap_or_default())
            }
            Stage::Remote(surveying) => {
                let Some((reduction, free)) = surveying.finish(context)? else { return Ok(None) };
                (Ok(reduction), free)
            }
            Stage::Stored(stored) => {
                let (free, (found, is_complete)) = *stored;
                report(&found.shape);
                unconfirmed = (!is_complete).then(|| waiting(None, None));
                (Err(found), free)
            }
        };
        let prune = |independent: &[usize]| {
            let (matrix, _) = built.as_ref().filter(|_| request.learning)?;
            (!independent.is_empty()).then(|| matrix.pruned(independent))
        };
        let (found, pruned) = match reduction {
            Err(stored) => {
                let pruned = prune(&stored.independent);
                (stored, pruned)
            }
            Ok(reduction) => {
                let shape = reduction.shape;
                report(&shape);
                let may_defer = request.may_overlap && !is_small(&shape, context);
                let expected =
                    Expected { may_defer, ..self.forecast.expected(degree, pairs, &shape) };
                let NewRows { rows, independent, randomised, confirmation } = reduction
                    .new_rows(request.strategy, expected, context)?
                    .ok_or_else(zero_pivot)?;
                let place = move || {
                    let placement = Placement::new(&rows.patterns(), shape.free_columns);
                    placement.spread(&rows).map(|tails| (placement, tails))
                };
                let (placed, pruned) = match request.learning {
                    true => parallel::both(place, || prune(&independent)),
                    false => (place(), None),
                };
                let (placement, tails) = placed.ok_or_else(zero_pivot)?;
                let found = Found { shape, placement, tails, independent, randomised };
                if confirmation.is_some() {
                    let record = checkpoint.map(|place| (place, free.clone(), found.clone()));
                    unconfirmed = Some(waiting(confirmation, record));
                } else if let Some(checkpoint) = &checkpoint {
                    keep((checkpoint, &free, &found), true)?;
                }
                (found, pruned)
            }
        };
        self.forecast.note(degree, pairs, &found.shape, found.tails.len());
        (self.shape, self.added, self.unconfirmed) = (found.shape, found.tails.len(), unconfirmed);
        if let Some((_, keys)) = built {
            return Ok(Some(Round { found, keys, pruned }));
        }
        let keys = state.basis.pack(&free)?;
        let layout = &state.basis.layout;
        require(keys.chunks_exact(layout.words()).is_sorted_by(|a, b| layout.is_below(a, b)))?;
        Ok(Some(Round { found, keys, pruned }))
    }

    /// Lets a round with so many `pairs` overtake the last, if it has far fewer. While rounds grow,
    /// a fall in degree that was missed could make the next one needless and far larger.
    ///
    /// Timing has no part in this, as the keys of later rounds follow from it.
    pub fn overtake(&mut self, pairs: usize) {
        if let Some(round) =
            self.unconfirmed.take_if(|last| 3 * pairs <= 2 * last.selection.count())
        {
            self.overtaken = Some(round);
        }
    }

    /// Whether nothing is gained by building the next matrix before `confirm`.
    pub fn should_confirm_first(&self, context: &Context) -> bool {
        let last = self.unconfirmed.as_ref().or(self.overtaken.as_ref());
        let is_alone = !context.is_clustered() && parallel::threads() == 1;
        last.and_then(|round| round.confirmation.as_ref())
            .is_none_or(|confirmation| is_alone || confirmation.is_done())
    }

    /// Waits for the last round's test, unless that round is overtaken and workers have its matrix.
    /// Gives false if the next round has to make way for its pairs.
    pub fn confirm(&mut self, state: &mut SymbolicState, context: &Context) -> Result<bool> {
        let is_here = !context.is_clustered() || context.has_lone_worker();
        self.overtaken.iter_mut().filter(|_| is_here).try_for_each(|last| last.settle(context))?;
        let round = self.unconfirmed.take();
        self.conclude(round, state, context)
    }

    pub fn confirm_overtaken(
        &mut self,
        state: &mut SymbolicState,
        context: &Context,
    ) -> Result<()> {
        let round = self.overtaken.take();
        self.conclude(round, state, context).map(drop)
    }

    /// If the round was not complete, its pairs wait again, and this gives false.
    fn conclude(
        &mut self,
        round: Option<Unconfirmed<F>>,
        state: &mut SymbolicState,
        context: &Context,
    ) -> Result<bool> {
        let Some(mut round) = round else { return Ok(true) };
        round.settle(context)?;
        if !round.is_complete {
            self.forecast.distrust();
            state.pairs.put_back(round.degree, round.selection);
        }
        Ok(round.is_complete)
    }
}
