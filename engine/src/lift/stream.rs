//! Takes images at batch after batch of primes, until they determine the fractions.

use super::{Fractions, Lifter, Primes, Residues};
use crate::kernel::{Arithmetic, BATCH, Batch};
use crate::task::{Pace, Verdict, Work, dispute, run_in_order};
use crate::{Context, Result, parallel};

/// Vectors modulo a batch, or `None` if one of its primes and the learning prime disagree.
pub(crate) type Replayed = Option<Vec<Residues>>;

/// Vectors of these lengths, from the tasks that `replay` makes. `None` if the learning prime
/// seems unlucky.
pub(crate) fn lift_vectors<W: Work<Output = Replayed>>(
    lengths: Vec<usize>,
    replay: &dyn Fn([u64; BATCH]) -> W,
    seed: u64,
    context: &Context,
) -> Result<Option<Vec<Fractions>>> {
    let cost = Primes::new(seed).next().map_or(0, |primes| replay(primes).needs().own);
    let mut lifter = Lifter::new(lengths, cost);
    let (mut batches, mut refusals, mut consistent) = (Primes::new(seed), 0, true);
    run_in_order(context, Pace::Waves, Primes::new(seed).map(replay), |replayed| {
        let (Some(primes), Some(tails)) = (batches.next(), replayed) else {
            context.stage("a batch of primes disagrees with the trace, and is left out");
            refusals += 1;
            return Ok(refusals < 2 + lifter.batches());
        };
        lifter.add(primes, tails, context)?;
        if let Some(primes) = lifter.contradicted_batch(context) {
            context.stage("a batch of primes contradicts the others");
            dispute(context, &replay(primes))?;
            consistent = false;
        }
        Ok(consistent && !lifter.is_done())
    })?;
    Ok((consistent && lifter.batches() > 0 && lifter.is_done()).then(|| lifter.into_vectors()))
}

/// Judges a worker's result by its form.
pub(crate) fn inspect_vectors(output: &Replayed, lengths: &[usize], field: &Batch) -> Verdict {
    let Some(vectors) = output else { return Verdict::Surprising };
    let shaped = vectors.iter().map(Vec::len).eq(lengths.iter().copied());
    Verdict::wrong_unless(shaped && vectors.iter().all(|vector| field.holds(vector)))
}

/// Runs `lane` on each prime of a batch, and joins the vectors, which have equal lengths.
pub(crate) fn lane_by_lane(
    lane: impl Fn(usize) -> Result<Option<Vec<Vec<[i32; 1]>>>> + Sync,
) -> Result<Replayed> {
    let lanes = parallel::map(0..BATCH, lane).into_iter().collect::<Result<Option<Vec<_>>>>()?;
    Ok(lanes.map(|lanes| {
        let join = |(index, first): (usize, &Vec<_>)| {
            (0..first.len())
                .map(|at| std::array::from_fn(|lane| lanes[lane][index][at][0]))
                .collect()
        };
        lanes[0].iter().enumerate().map(join).collect()
    }))
}
