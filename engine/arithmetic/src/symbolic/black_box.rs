//! Computations that are run only in finite fields.

use super::Fraction;
use super::place::Evaluator;
use crate::kernel::Field;
use staircase_runtime::task::Needs;
use staircase_runtime::wire::Wire;
use staircase_runtime::{Context, Result};

pub(super) type Vectors<F> = Vec<Vec<<F as crate::kernel::Arithmetic>::Value>>;

/// A computation whose outputs are rational functions of its inputs, such as the replay of a trace.
pub trait BlackBox: Wire + Send + Sync + 'static {
    /// That of its tasks.
    const NAME: &str;

    fn inputs(&self) -> Vec<&Fraction>;
    /// Those of the vectors that it gives.
    fn lengths(&self) -> Vec<usize>;
    /// Those of one run, modulo eight primes.
    fn needs(&self) -> Needs;
    /// `None` at an unlucky place. `field` may be only a ring, in which more inverses fail.
    fn outputs<F: Field>(
        &self,
        field: &F,
        inputs: &[F::Value],
        context: &Context,
    ) -> Result<Option<Vectors<F>>>;
}

/// Runs a black box at each of `points`.
pub(super) fn run_at<'a, B: BlackBox, F: Field>(
    black_box: &'a B,
    field: &'a F,
    points: impl Iterator<Item = Vec<F::Value>> + 'a,
    context: &'a Context,
) -> impl Iterator<Item = Result<Option<Vectors<F>>>> + 'a {
    let (evaluator, lengths) = (Evaluator::new(field, &black_box.inputs()), black_box.lengths());
    points.map(move |point| {
        context.check_cancelled()?;
        let Some(inputs) = evaluator.at(&point) else { return Ok(None) };
        let outputs = black_box.outputs(field, &inputs, context)?;
        Ok(outputs.filter(|vectors| vectors.iter().map(Vec::len).eq(lengths.iter().copied())))
    })
}
