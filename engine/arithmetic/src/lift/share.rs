//! The primes of one replay, and its result.

use super::lattice::PROJECTIONS;
use super::layout::Layout;
use super::primes::{Residues, are_distinct_31_bit_primes};
use super::projection::project;
use crate::kernel::{BATCH, Narrow};
use staircase_runtime::task::Inspection;
use staircase_runtime::wire::{Held, wire};
use staircase_runtime::{Kernel, Result, parallel};

/// A batch of primes, or one of them.
#[derive(Clone, Copy)]
pub struct Share {
    pub batch: [u64; BATCH],
    pub(super) lane: Option<usize>,
    /// Whether the further projections are wanted that the lattice takes.
    pub(super) for_lattice: bool,
}

wire!(struct Share { batch, lane, for_lattice } if |share| {
    are_distinct_31_bit_primes(&share.batch) && share.lane.is_none_or(|lane| lane < BATCH)
});

/// Vectors modulo the primes of a share. Each entry has a residue for each prime.
pub struct Images {
    pub(super) pieces: Held<Vec<i32>>,
    /// Those of each segment in turn.
    pub(super) projections: Vec<i32>,
}

wire!(struct Images { pieces, projections });

/// The result of a replay. `None` if the computation at one of the primes departs from the trace.
pub type Replayed = Option<Images>;

impl Share {
    pub fn primes(&self) -> &[u64] {
        self.lane.map_or(&self.batch, |lane| &self.batch[lane..=lane])
    }

    /// The field of its prime, if it has only one.
    pub fn single(&self, kernel: Kernel) -> Option<Narrow> {
        self.lane.map(|lane| Narrow::new([self.batch[lane]], kernel))
    }

    /// The projections of each segment.
    pub(super) fn salts(&self) -> usize {
        1 + if self.for_lattice { PROJECTIONS } else { 0 }
    }

    /// `P` is the number of its primes.
    pub fn images<const P: usize>(
        &self,
        mut vectors: Vec<Vec<[i32; P]>>,
        kernel: Kernel,
    ) -> Images {
        let layout = Layout::new(&Vec::from_iter(vectors.iter().map(Vec::len)));
        parallel::map(vectors.chunks_mut(16), |some| some.iter_mut().for_each(|v| v.reverse()));
        let projections = parallel::tabulate(layout.segments.len(), 8, |number| {
            let segment = &layout.segments[number];
            let first = segment.entries.start - layout.vectors[segment.vector].start;
            let own = &vectors[segment.vector][first..][..segment.entries.len()];
            let salts = 0..self.salts() as u64;
            Vec::from_iter(salts.flat_map(|salt| project(self.primes(), own, salt, kernel)))
        });
        let (mut pieces, projections) = (Vec::<Vec<i32>>::new(), projections.concat());
        for vector in vectors {
            let (mut rest, size) = (vector.as_flattened(), P * layout.piece);
            while !rest.is_empty() {
                if pieces.last().is_none_or(|last| last.len() == size) {
                    pieces.push(Vec::with_capacity(size));
                }
                let Some(last) = pieces.last_mut() else { break };
                last.extend(
                    rest.split_off(..rest.len().min(size - last.len())).unwrap_or_default(),
                );
            }
        }
        Images { pieces: Held::new(pieces, 4 * P * layout.entries), projections }
    }

    /// `Task::inspect` for a replay that gives vectors of these lengths. Pieces that stay on the
    /// worker are checked by the tasks that read them.
    pub fn inspect(&self, output: &Replayed, lengths: &[usize]) -> Inspection {
        let Some(Images { pieces, projections }) = output else { return Inspection::Surprising };
        let (layout, primes) = (Layout::new(lengths), self.primes());
        let are_reduced = |values: &Vec<i32>| {
            let mut pairs = values.iter().zip(primes.iter().cycle());
            pairs.all(|(value, p)| u64::from(value.unsigned_abs()) <= p / 2)
        };
        let sizes = parallel::ranges(layout.entries, layout.piece).map(|r| r.len() * primes.len());
        let fits = |(piece, size): (&Vec<i32>, usize)| piece.len() == size && are_reduced(piece);
        Inspection::wrong_unless(
            pieces.count() == layout.pieces()
                && pieces.present().zip(sizes).all(fits)
                && projections.len() == layout.segments.len() * self.salts() * primes.len()
                && are_reduced(projections),
        )
    }
}

/// The residues at a batch, from one list for the whole batch or one for each prime. `None` unless
/// the lengths fit.
pub(super) fn interleave(lists: &[&[i32]]) -> Option<Residues> {
    match lists {
        [whole] => Some(whole.as_chunks().0.to_vec()).filter(|_| whole.len() % BATCH == 0),
        [first, ..] if lists.len() == BATCH && lists.iter().all(|l| l.len() == first.len()) => {
            Some((0..first.len()).map(|at| std::array::from_fn(|lane| lists[lane][at])).collect())
        }
        _ => None,
    }
}

/// Replays a batch one prime at a time: calls `lane` with each position in the batch, and
/// interleaves the results. They must have equal lengths. `None` if any is `None`.
pub fn lane_by_lane(
    lane: impl Fn(usize) -> Result<Option<Vec<Vec<[i32; 1]>>>> + Sync,
) -> Result<Option<Vec<Residues>>> {
    let lanes = parallel::map(0..BATCH, lane).into_iter().collect::<Result<Option<Vec<_>>>>()?;
    Ok(lanes.and_then(|lanes| {
        let join = |index: usize| {
            interleave(&Vec::from_iter(lanes.iter().map(|lane| lane[index].as_flattened())))
        };
        (0..lanes[0].len()).map(join).collect()
    }))
}
