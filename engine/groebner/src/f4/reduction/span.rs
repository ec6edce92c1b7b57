//! What the S-rows add to the span of the reducers, and the three ways to find that.

use super::Reduction;
use super::schedule::SMALL;
use super::search::{Confirmation, Search};
use super::tasks::Lanes;
use crate::linear::weights::{WeightPair, passes_needed, random_weights};
use crate::linear::{Echelon, EchelonRows, Method, Reduced};
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::kernel::Arithmetic;
use staircase_runtime::task::Pace;
use staircase_runtime::wire::Encoder;
use staircase_runtime::{Context, Result};

/// In a field that needs more passes of functionals, combinations are cheaper.
const MOST_PASSES: usize = 3;
/// The functionals of an echelon form are worth a pass over each row if each spares the reduction
/// by so many rows.
const ROWS_PER_PASS: usize = 16;

/// Whether a round may use random tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::f4) enum Strategy {
    /// Reduce every S-row.
    Deterministic,
    /// S-rows may be skipped on the strength of a random test, which misses a new row with
    /// probability below `2^-bits`. `replayed` says that a trace will record the round, so the
    /// S-rows that are kept should be few and cheap to reduce.
    Random { seed: u64, bits: u32, replayed: bool },
}

impl Strategy {
    pub fn encode(self, out: &mut Encoder) {
        out.put(&match self {
            Self::Deterministic => None,
            Self::Random { seed, bits, replayed } => Some((seed, (bits, replayed))),
        });
    }
}

/// How many rows a round is expected to add. No result depends on it.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::f4) struct Expected {
    pub rows: Option<usize>,
    /// With exactly so many, the span is probably complete.
    pub is_exact: bool,
    /// Then it need not be confirmed before the rows are given.
    pub may_defer: bool,
}

/// Which rows are reduced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Approach {
    All,
    /// Those that random functionals show to be outside the span so far.
    Search(Search),
    /// Random combinations of all the S-rows, until `zeros` of them are dependent.
    Combine {
        seed: u64,
        zeros: usize,
    },
}

pub(in crate::f4) struct NewRows<F: Arithmetic> {
    /// The reduced echelon form.
    pub rows: EchelonRows<F::Value>,
    /// The numbers, in increasing order, of S-rows that give `rows`, if the round is replayed.
    pub independent: Vec<usize>,
    /// Some S-rows were skipped on the strength of a random test.
    pub randomised: bool,
    /// That test, if it is still running.
    pub confirmation: Option<Confirmation<F>>,
}

/// The span of the rows that have been reduced.
pub(super) struct PartialSpan<'a, F: Arithmetic> {
    pub echelon: Echelon<'a, F>,
    pub is_reduced: Vec<bool>,
    independent: Vec<usize>,
    /// False once the primes of a batch have disagreed on a leading column.
    pub agreed: bool,
}

impl<F: Arithmetic> PartialSpan<'_, F> {
    /// Adds the remainders of `lanes`, and returns how many of them were dependent.
    pub fn add(&mut self, Lanes { s_rows, seed }: &Lanes, reduced: Reduced<F::Value>) -> usize {
        let kept = self.echelon.insert(reduced);
        self.agreed &= kept.is_some();
        let kept = kept.unwrap_or_default();
        if seed.is_some() {
            return F::ROWS - kept.len();
        }
        s_rows.iter().for_each(|&s_row| self.is_reduced[s_row as usize] = true);
        self.independent.extend(kept.iter().filter_map(|&at| Some(*s_rows.get(at)? as usize)));
        s_rows.len().saturating_sub(kept.len())
    }
}

/// How many dependent combinations show a span to be complete. If `z` of them are dependent, it
/// is incomplete with probability below `8 p^-z`.
fn zeros_needed(prime: u64, bits: u32) -> usize {
    // A pass gains a factor of p^2, and a combination only one of p.
    passes_needed(prime, 2 * (bits + 3))
}

impl<F: Arithmetic> Reduction<F> {
    pub(super) fn approach(&self, strategy: Strategy) -> Approach {
        let Strategy::Random { seed, bits, replayed } = strategy else { return Approach::All };
        // The echelon form gets the other half of the chance of error.
        let (shape, prime, bits) = (&self.shape, self.field.size(), bits + 1);
        let (passes, zeros) = (passes_needed(prime, bits), zeros_needed(prime, bits));
        let is_large = shape.s_rows > 2 * F::ROWS || shape.entries > 10 * SMALL;
        let (tests, choice) = ((passes + 1) as f64 * shape.test_cost(), shape.choice);
        if passes <= MOST_PASSES && is_large && shape.s_rows as f64 * choice.row_cost > tests {
            Approach::Search(Search { seed, bits, in_order: replayed })
        } else if choice.method == Method::Sweeps && shape.s_rows > zeros + 2 * F::ROWS && !replayed
        {
            Approach::Combine { seed, zeros }
        } else {
            Approach::All
        }
    }

    /// Functionals that let an echelon form take a row to be zero. It has fewer than 2^32 rows, and
    /// each is tried fewer than 2^5 times.
    fn zero_tests(&self, strategy: Strategy, approach: Approach) -> Vec<Vec<WeightPair<F>>> {
        let Strategy::Random { seed, bits, .. } = strategy else { return Vec::new() };
        let (passes, shape) = (passes_needed(self.field.size(), bits + 38), &self.shape);
        let is_worthwhile = approach != Approach::All
            && shape.choice.method == Method::Sweeps
            && passes * ROWS_PER_PASS <= shape.s_rows.min(shape.free_columns);
        let mut random = Random::new(Random::derive(seed, u64::MAX));
        let draw = |_| random_weights(&self.field, shape.free_columns, &mut random);
        (0..passes * usize::from(is_worthwhile)).map(draw).collect()
    }

    /// The reduced echelon form of the S-rows' remainders. `None` if the primes of a batch
    /// disagree.
    pub fn new_rows(
        mut self,
        strategy: Strategy,
        expected: Expected,
        context: &Context,
    ) -> Result<Option<NewRows<F>>> {
        let (context, approach) = (&self.narrowed(context), self.approach(strategy));
        let (field, functionals) = (self.field.clone(), self.zero_tests(strategy, approach));
        let free_columns = self.shape.free_columns;
        let mut span = PartialSpan {
            echelon: Echelon::new(&field, free_columns, &functionals),
            is_reduced: vec![false; self.shape.s_rows],
            independent: Vec::new(),
            agreed: true,
        };
        let test = match approach {
            Approach::Search(search) => self.search(search, expected, &mut span, context)?,
            Approach::All => {
                self.reduce_every_row(context, &mut |lanes, reduced| {
                    span.add(lanes, reduced);
                    Ok(span.echelon.rank() < free_columns)
                })?;
                self.cross_check(context).map(|()| None)?
            }
            Approach::Combine { seed, zeros } => {
                self.combine(seed, zeros, &mut span, context)?;
                self.cross_check(context).map(|()| None)?
            }
        };
        let PartialSpan { echelon, is_reduced, mut independent, agreed } = span;
        if !agreed {
            return Ok(None);
        }
        independent.sort_unstable();
        let has_skipped = approach != Approach::All && is_reduced.contains(&false);
        let randomised = has_skipped || echelon.is_randomised();
        let confirmation = test.map(|test| Confirmation::new(self, test, is_reduced));
        Ok(Some(NewRows { rows: echelon.finish(context)?, independent, randomised, confirmation }))
    }

    /// Sweeps over random combinations of all the S-rows, until `zeros` of them are dependent.
    fn combine(
        &mut self,
        seed: u64,
        zeros: usize,
        span: &mut PartialSpan<F>,
        context: &Context,
    ) -> Result<()> {
        let (_, context) = &self.schedule(Method::Sweeps, self.shape.s_rows, context);
        // The rank is at most the number of S-rows or of free columns. The bound matters on a large
        // cluster, where each surplus task would have another worker build the matrix.
        let most = self.shape.s_rows.min(self.shape.free_columns) + zeros;
        let block = |number| Lanes { s_rows: Vec::new(), seed: Some(Random::derive(seed, number)) };
        let (blocks, mut dependent) = ((0..=(most / F::ROWS) as u64).map(block), 0);
        self.sweep(blocks, Pace::Tentative, context, &mut |lanes, reduced| {
            dependent += span.add(lanes, reduced);
            Ok(span.agreed && dependent < zeros)
        })
    }
}
