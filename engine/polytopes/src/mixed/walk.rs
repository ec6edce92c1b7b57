//! Follows cells through the stages.
//!
//! When a point c meets the edge (a, b), the cell gives way to those with (a, c) and (c, b) that lie on
//! the far side. Where two cells give the same one, only that with its smaller point goes on.

use super::stage::{Frame, LANES, Lanes, Meeting, Place, Scratch, Stage, lanes};
use super::{Cell, Found, Regeneration};
use crate::Int;
use staircase_arithmetic::kernel::accelerate;
use staircase_runtime::{Context, Result};
use std::cmp::Ordering;

/// The steps in one unit of effort, and what an exact one counts for.
const STEPS: usize = 1 << 16;
const EXACT_STEP: usize = 64;
/// Adding and subtracting this rounds a double to an integer.
const ROUNDER: f64 = (3u64 << 51) as f64;

#[derive(Default)]
struct State {
    stage: usize,
    pairs: Vec<[u32; 2]>,
    /// Of volume 0 until it is computed.
    frame: Frame,
}

impl State {
    #[inline(always)]
    fn copy_from(&mut self, other: &Self) {
        self.pairs.clone_from(&other.pairs);
        self.frame.columns.clone_from(&other.frame.columns);
        (self.stage, self.frame.volume, self.frame.largest) =
            (other.stage, other.frame.volume, other.frame.largest);
    }

    /// Puts `point` in the place of one `end` of its edge. `shares` has its coordinates in the edges,
    /// if the frame is to be kept up.
    #[inline(always)]
    fn exchange(
        &mut self,
        (support, point): Place,
        end: usize,
        shares: Option<&[f64]>,
        width: usize,
    ) {
        self.pairs[support][end] = point;
        let Frame { volume, columns, largest } = &mut self.frame;
        let Some(shares) = shares else { return *volume = 0.0 };
        let (sign, scale) = (if end == 0 { -1.0 } else { 1.0 }, 1.0 / *volume);
        *volume = if end == 0 { *volume - shares[support] } else { shares[support] };
        let (own, mut most) = (*volume * scale, [*volume; LANES]);
        for part in 0..width {
            let pivot = columns[support * width + part];
            for (column, share) in columns.chunks_exact_mut(width).zip(shares) {
                let (factor, old) = (sign * share * scale, column[part]);
                let new = lanes(|l| (own * old[l] - factor * pivot[l] + ROUNDER) - ROUNDER);
                (column[part], most) =
                    (new, lanes(|l| if new[l].abs() > most[l] { new[l].abs() } else { most[l] }));
            }
            columns[support * width + part] = pivot;
            most = lanes(|l| if pivot[l].abs() > most[l] { pivot[l].abs() } else { most[l] });
        }
        *largest = most.into_iter().fold(0.0, |a, b| if a > b { a } else { b });
    }
}

struct Walk<'a> {
    tree: &'a Regeneration,
    stages: Vec<Option<Stage>>,
    /// The first `depth` are in use, and the rest keep their memory.
    states: Vec<State>,
    depth: usize,
    found: Found,
}

impl Walk<'_> {
    /// No point meets the top cell any more. It goes on to the next stage if it has come to rest.
    #[inline(always)]
    fn end_stage(&mut self, volume: Int, width: usize) {
        let (tree, count) = (self.tree, self.tree.supports.len());
        let State { stage, pairs, frame } = &mut self.states[self.depth - 1];
        let has_origin = |pairs: &[[u32; 2]]| {
            let is_origin = |at: usize| {
                tree.is_added[at] && pairs[at].contains(&(tree.supports[at].len() as u32 - 1))
            };
            (0..count).any(is_origin)
        };
        if *stage == count || pairs[*stage].iter().any(|&point| point as usize <= count) {
            if *stage == count && !has_origin(pairs) {
                self.found.volumes[1] = &self.found.volumes[1] + volume;
            }
            return self.depth -= 1;
        }
        pairs[*stage] = pairs[*stage].map(|point| point - count as u32 - 1);
        *stage += 1;
        let next = self.stages[*stage].get_or_insert_with(|| Stage::new(tree, *stage));
        let stretch = next.degree as f64;
        for (_, column) in
            frame.columns.chunks_exact_mut(width).enumerate().filter(|own| own.0 != *stage)
        {
            column.iter_mut().for_each(|part| *part = lanes(|l| stretch * part[l]));
        }
        (frame.volume, frame.largest) = (stretch * frame.volume, stretch * frame.largest);
        if *stage == count {
            self.found.volumes[0] = &self.found.volumes[0] + &volume;
            let cell = || Cell { pairs: pairs.as_flattened().to_vec(), volume: volume.clone() };
            self.found.cells.extend(tree.lists_cells.then(cell));
            if !has_origin(pairs) {
                self.found.volumes[1] = &self.found.volumes[1] + volume;
                self.depth -= 1;
            }
        }
    }

    /// `sides` compares the point's share with 0, and the volume with its share.
    #[inline(always)]
    fn flip(&mut self, place: Place, sides: [Ordering; 2], shares: Option<&[f64]>, width: usize) {
        let (top, point) = (self.depth - 1, place.1);
        let [a, b] = self.states[top].pairs[place.0];
        if sides[1].is_lt() && a > point || sides[0].is_lt() && b > point {
            return self.depth -= 1;
        } else if sides == [Ordering::Greater; 2] {
            if self.states.len() == self.depth {
                self.states.push(State::default());
            }
            let (old, new) = self.states.split_at_mut(self.depth);
            new[0].copy_from(&old[top]);
            new[0].exchange(place, 0, shares, width);
            self.depth += 1;
        }
        self.states[top].exchange(place, usize::from(sides[0].is_gt()), shares, width);
    }

    #[cold]
    fn exact_step(&mut self, width: usize) -> Result<()> {
        let State { stage, pairs, frame } = &mut self.states[self.depth - 1];
        let stage = self.stages[*stage].get_or_insert_with(|| Stage::new(self.tree, *stage));
        if frame.volume == 0.0 {
            *frame = stage.frame(pairs)?;
            if stage.suits(frame) {
                return Ok(());
            }
        }
        let exact = stage.exact_frame(pairs)?;
        frame.volume = 0.0;
        match stage.exact_meeting(pairs, &exact) {
            (Meeting::Never, _) => self.end_stage(exact.0, width),
            (Meeting::At(place), share) => {
                self.flip(place, [share.sign(), exact.0.cmp(&share)], None, width)
            }
            (Meeting::Unsure, _) => (self.found.has_tie, self.depth) = (true, 0),
        }
        Ok(())
    }

    /// `width` is the number of chunks in a point.
    #[inline(always)]
    fn run(&mut self, mut steps: usize, width: usize, context: &Context) -> Result<()> {
        let (mut scratch, mut shares) = (Scratch::default(), vec![0.0; self.tree.supports.len()]);
        while steps > 0 && self.depth > 0 {
            context.check_cancelled()?;
            steps -= 1;
            let State { stage, pairs, frame } = &self.states[self.depth - 1];
            let (meeting, stage) =
                match self.stages[*stage].as_ref().filter(|stage| stage.suits(frame)) {
                    Some(stage) => (stage.meeting(pairs, frame, width, &mut scratch), Some(stage)),
                    None => (Meeting::Unsure, None),
                };
            match (meeting, stage) {
                (Meeting::Never, _) => self.end_stage((frame.volume as i64).into(), width),
                (Meeting::At(place), Some(stage)) => {
                    let (to, from) = (
                        stage.point(place, width),
                        stage.point((place.0, pairs[place.0][0]), width),
                    );
                    for (share, column) in shares.iter_mut().zip(frame.columns.chunks_exact(width))
                    {
                        let mut sum: Lanes = [0.0; LANES];
                        for part in 0..width {
                            sum =
                                lanes(|l| sum[l] + (to[part][l] - from[part][l]) * column[part][l]);
                        }
                        *share = ((sum[0] + sum[4]) + (sum[2] + sum[6]))
                            + ((sum[1] + sum[5]) + (sum[3] + sum[7]));
                    }
                    let (share, volume) = (shares[place.0] as i64, frame.volume as i64);
                    self.flip(place, [share.cmp(&0), volume.cmp(&share)], Some(&shares), width);
                }
                _ => {
                    steps = steps.saturating_sub(EXACT_STEP);
                    self.exact_step(width)?;
                }
            }
        }
        Ok(())
    }
}

pub(super) fn walk(
    tree: &Regeneration,
    stack: &mut Vec<(usize, Vec<u32>)>,
    effort: usize,
    context: &Context,
) -> Result<Found> {
    let state = |(stage, pairs): (usize, Vec<u32>)| State {
        stage,
        pairs: pairs.as_chunks().0.to_vec(),
        frame: Frame::default(),
    };
    let (states, count) = (Vec::from_iter(stack.drain(..).map(state)), tree.supports.len());
    let stages = (0..=count).map(|_| None).collect();
    let mut walk = Walk { tree, stages, depth: states.len(), states, found: Found::new() };
    accelerate(
        context.kernel(),
        #[inline(always)]
        || match count.div_ceil(LANES) {
            // With a constant width the loops over a point's chunks unroll.
            1 => walk.run(effort * STEPS, 1, context),
            2 => walk.run(effort * STEPS, 2, context),
            width => walk.run(effort * STEPS, width, context),
        },
    )?;
    stack.extend(
        walk.states[..walk.depth].iter().map(|own| (own.stage, own.pairs.as_flattened().to_vec())),
    );
    Ok(walk.found)
}
