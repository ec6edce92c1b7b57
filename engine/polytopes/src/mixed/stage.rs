//! The points of one stage, and the next of them to meet a cell.
//!
//! A point c has the *value* c x + lift + σ motion, at the time σ. At a cell's x, its two points have
//! the least value in their support. The *slack* of another point is its excess over that.

use super::{Regeneration, degree};
use crate::lattice::{dot, inverse, transposed};
use crate::{Int, Row, row};
use staircase_runtime::Result;
use staircase_runtime::wire::malformed;

pub(super) const LANES: usize = 8;
pub(super) type Lanes = [f64; LANES];

/// Doubles hold the integers below this, with room for a sum and for rounding by addition.
const EXACT: f64 = (1u64 << 49) as f64;

struct Point {
    coordinates: Vec<i64>,
    lift: Int,
    motion: i64,
}

/// A point, by its support and its number there.
pub(super) type Place = (usize, u32);

pub(super) enum Meeting {
    Never,
    At(Place),
    /// Two points may come at once.
    Unsure,
}

pub(super) struct Stage {
    supports: Vec<Vec<Point>>,
    /// The factor by which the stage's own simplex is stretched.
    pub degree: i64,
    /// The same in doubles. Each support is padded to whole chunks, and starts at one of `starts`.
    starts: Vec<usize>,
    /// For each chunk, one entry for each coordinate.
    chunks: Vec<Lanes>,
    /// For each point, its coordinates.
    points: Vec<Lanes>,
    lifts: Vec<Lanes>,
    motions: Vec<Lanes>,
    /// The largest 1-norm of a point, and the largest lift.
    largest: [f64; 2],
}

/// The inverse of the matrix of a cell's edges, times its volume, by columns. The entries are exact.
#[derive(Clone, Default)]
pub(super) struct Frame {
    pub volume: f64,
    pub columns: Vec<Lanes>,
    /// A bound on the entries and the volume.
    pub largest: f64,
}

#[derive(Default)]
pub(super) struct Scratch {
    /// x and its velocity, times the volume.
    place: Vec<Lanes>,
    velocity: Vec<Lanes>,
    values: Vec<Lanes>,
    slopes: Vec<Lanes>,
}

#[inline(always)]
pub(super) fn lanes(entry: impl Fn(usize) -> f64) -> Lanes {
    let mut all = [0.0; LANES];
    for (lane, own) in all.iter_mut().enumerate() {
        *own = entry(lane);
    }
    all
}

fn padded(entries: impl Iterator<Item = f64>, filling: f64) -> Vec<Lanes> {
    let mut all = Vec::from_iter(entries);
    all.resize(all.len().next_multiple_of(LANES), filling);
    all.as_chunks().0.to_vec()
}

impl Stage {
    pub fn new(tree: &Regeneration, stage: usize) -> Self {
        let count = tree.supports.len();
        let stretch = tree.supports.get(stage).map_or(1, |support| degree(support).0);
        let points_of = |support: usize| {
            let ([lifts, simplex], own) = (tree.lifts(support), &tree.supports[support]);
            let (scale, corner) = (if support == stage { stretch } else { 1 }, degree(own).1);
            let vertex = |(at, &lift): (usize, &i64)| Point {
                coordinates: (1..=count).map(|axis| scale * i64::from(axis == at)).collect(),
                lift: Int::from(lift) * Int::from(scale),
                motion: 0,
            };
            let rises = |at: usize| stage == count && tree.is_added[support] && at + 1 == own.len();
            let point = |(at, point): (usize, &Vec<i64>)| Point {
                coordinates: point.iter().zip(&corner).map(|(e, low)| e - low).collect(),
                lift: lifts[at].into(),
                motion: i64::from(rises(at)) - i64::from(support == stage),
            };
            let simplex = simplex.iter().enumerate().filter(|_| support >= stage).map(vertex);
            Vec::from_iter(
                simplex.chain(own.iter().enumerate().filter(|_| support <= stage).map(point)),
            )
        };
        let supports = Vec::from_iter((0..count).map(points_of));
        let (starts, chunks, points, lifts, motions) = Default::default();
        let mut this = Self {
            supports: Vec::new(),
            degree: stretch,
            starts,
            chunks,
            points,
            lifts,
            motions,
            largest: [1.0; 2],
        };
        supports.iter().for_each(|support| this.add(support));
        this.starts.push(this.lifts.len());
        Self { supports, ..this }
    }

    fn add(&mut self, support: &[Point]) {
        self.starts.push(self.lifts.len());
        for chunk in support.chunks(LANES) {
            let axis = |at: usize| padded(chunk.iter().map(|own| own.coordinates[at] as f64), 0.0);
            self.chunks.extend((0..chunk[0].coordinates.len()).flat_map(axis));
            for point in (0..LANES).map(|lane| &chunk[lane % chunk.len()]) {
                let norm = point.coordinates.iter().sum::<i64>() as f64;
                self.points.extend(padded(point.coordinates.iter().map(|&e| e as f64), 0.0));
                self.largest =
                    [self.largest[0].max(norm), self.largest[1].max(point.lift.approximately())];
            }
        }
        self.lifts.extend(padded(support.iter().map(|own| own.lift.approximately()), 0.0));
        // The padding never comes nearer.
        self.motions.extend(padded(support.iter().map(|own| own.motion as f64), f64::INFINITY));
    }

    /// Whether every step from this frame is exact in doubles.
    #[inline(always)]
    pub fn suits(&self, frame: &Frame) -> bool {
        let room = 4.0 * self.largest[0] * frame.largest;
        frame.volume > 0.0 && room * frame.largest.max(self.supports.len() as f64) < EXACT
    }

    #[inline(always)]
    fn flat(&self, (support, point): Place) -> usize {
        LANES * self.starts[support] + point as usize
    }

    #[inline(always)]
    pub fn point(&self, place: Place, width: usize) -> &[Lanes] {
        &self.points[width * self.flat(place)..][..width]
    }

    /// In doubles. The answer is certain unless it is `Unsure`.
    #[inline(always)]
    pub fn meeting(
        &self,
        pairs: &[[u32; 2]],
        frame: &Frame,
        width: usize,
        scratch: &mut Scratch,
    ) -> Meeting {
        let (count, volume) = (pairs.len(), frame.volume);
        let Scratch { place, velocity, values, slopes } = scratch;
        place.resize(width, [0.0; LANES]);
        velocity.resize(width, [0.0; LANES]);
        values.resize(self.lifts.len(), [0.0; LANES]);
        slopes.resize(self.lifts.len(), [0.0; LANES]);
        let (lifts, motions) = (self.lifts.as_flattened(), self.motions.as_flattened());
        for part in 0..width {
            let (mut x, mut v) = ([0.0; LANES], [0.0; LANES]);
            for (support, (pair, column)) in
                pairs.iter().zip(frame.columns.chunks_exact(width)).enumerate()
            {
                let (a, b) = (self.flat((support, pair[0])), self.flat((support, pair[1])));
                let (gap, drift, column) =
                    (lifts[a] - lifts[b], motions[a] - motions[b], &column[part]);
                (x, v) = (lanes(|l| x[l] + gap * column[l]), lanes(|l| v[l] + drift * column[l]));
            }
            (place[part], velocity[part]) = (x, v);
        }
        let (place, velocity) = (&place.as_flattened()[..count], &velocity.as_flattened()[..count]);
        let given = self.chunks.chunks_exact(count).zip(self.lifts.iter().zip(&self.motions));
        for ((chunk, (lift, motion)), (value, slope)) in
            given.zip(values.iter_mut().zip(&mut *slopes))
        {
            let (mut own, mut rate) = (lanes(|l| volume * lift[l]), lanes(|l| volume * motion[l]));
            for ((axis, x), v) in chunk.iter().zip(place).zip(velocity) {
                (own, rate) = (lanes(|l| own[l] + x * axis[l]), lanes(|l| rate[l] + v * axis[l]));
            }
            (*value, *slope) = (own, rate);
        }
        // This exceeds the rounding errors of a slack, and of the quotients below.
        let size = frame.largest * self.largest[1] * (1.0 + count as f64 * self.largest[0]);
        let error = size * f64::EPSILON * (8 * count + 32) as f64;
        let mut latest = [f64::INFINITY; LANES];
        for (support, pair) in pairs.iter().enumerate() {
            let own = self.flat((support, pair[0]));
            let (least, rate) = (values.as_flattened()[own], slopes.as_flattened()[own]);
            let chunks = self.starts[support]..self.starts[support + 1];
            for (value, slope) in values[chunks.clone()].iter_mut().zip(&slopes[chunks]) {
                let pace = lanes(|l| 1.0 / (rate - slope[l]));
                let time = |error: f64| {
                    lanes(|l| {
                        if slope[l] < rate {
                            (value[l] - least + error) * pace[l]
                        } else {
                            f64::INFINITY
                        }
                    })
                };
                let (early, late) = (time(-error), time(error));
                (*value, latest) =
                    (early, lanes(|l| if late[l] < latest[l] { late[l] } else { latest[l] }));
            }
        }
        let latest = latest.into_iter().fold(f64::INFINITY, |a, b| if a < b { a } else { b });
        if latest == f64::INFINITY {
            return Meeting::Never;
        }
        // The count of the points that may come first is in the high bits, and their position below.
        let (mut tally, mut marks) = ([0.0; LANES], lanes(|l| ((1u64 << 32) + l as u64) as f64));
        for early in &*values {
            tally = lanes(|l| tally[l] + if early[l] <= latest { marks[l] } else { 0.0 });
            marks = lanes(|l| marks[l] + LANES as f64);
        }
        let tally = ((tally[0] + tally[4]) + (tally[1] + tally[5]))
            + ((tally[2] + tally[6]) + (tally[3] + tally[7]));
        let (found, at) = (tally as i64 >> 32, tally as i64 as u32 as usize);
        let support = self.starts.iter().filter(|&&start| LANES * start <= at).count() - 1;
        if found == 1 {
            Meeting::At((support, (at - LANES * self.starts[support]) as u32))
        } else {
            Meeting::Unsure
        }
    }

    fn edge(&self, support: usize, [a, b]: [u32; 2]) -> Row {
        let [a, b] = [a, b].map(|at| &self.supports[support][at as usize].coordinates);
        a.iter().zip(b).map(|(a, b)| (b - a).into()).collect()
    }

    /// What `Frame` has, at any size.
    pub fn exact_frame(&self, pairs: &[[u32; 2]]) -> Result<(Int, Vec<Row>)> {
        let edges = Vec::from_iter(pairs.iter().enumerate().map(|(at, &pair)| self.edge(at, pair)));
        let (volume, rows) = inverse(&edges).ok_or_else(malformed)?;
        Ok((volume, transposed(&rows, pairs.len())))
    }

    pub fn frame(&self, pairs: &[[u32; 2]]) -> Result<Frame> {
        let (volume, columns) = self.exact_frame(pairs)?;
        let columns = Vec::from_iter(
            columns.iter().flat_map(|own| padded(own.iter().map(Int::approximately), 0.0)),
        );
        let volume = volume.approximately();
        let largest = columns.as_flattened().iter().fold(volume, |most, own| most.max(own.abs()));
        Ok(Frame { volume, columns, largest })
    }

    /// The meeting, with no rounding, and the *share* of the point: where it lies along its support's
    /// edge, from 0 to the volume. Here `Unsure` is a tie.
    pub fn exact_meeting(
        &self,
        pairs: &[[u32; 2]],
        (volume, columns): &(Int, Vec<Row>),
    ) -> (Meeting, Int) {
        let ends = |(own, pair): (&'_ Vec<Point>, &[u32; 2])| {
            let [a, b] = pair.map(|at| &own[at as usize]);
            (&a.lift - &b.lift, Int::from(a.motion - b.motion))
        };
        let (gaps, drifts): (Row, Row) = self.supports.iter().zip(pairs).map(ends).unzip();
        let [place, velocity] =
            [gaps, drifts].map(|own| crate::lattice::combination(&own, columns, pairs.len()));
        let (mut found, mut first) = (Meeting::Never, None::<(Int, Int)>);
        for (support, (points, pair)) in self.supports.iter().zip(pairs).enumerate() {
            let value = |own: &Point| dot(&row(&own.coordinates), &place) + volume * &own.lift;
            let slope = |own: &Point| {
                dot(&row(&own.coordinates), &velocity) + volume * Int::from(own.motion)
            };
            let (least, rate) =
                (value(&points[pair[0] as usize]), slope(&points[pair[0] as usize]));
            for (at, point) in (0..).zip(points) {
                let fall = &rate - slope(point);
                if fall.sign().is_gt() {
                    let slack = value(point) - &least;
                    match first.as_ref().map(|(known, pace)| (&slack * pace).cmp(&(known * &fall)))
                    {
                        Some(std::cmp::Ordering::Greater) => {}
                        Some(std::cmp::Ordering::Equal) => found = Meeting::Unsure,
                        _ => (found, first) = (Meeting::At((support, at)), Some((slack, fall))),
                    }
                }
            }
        }
        let Meeting::At((support, at)) = found else { return (found, Int::ZERO) };
        (found, dot(&self.edge(support, [pairs[support][0], at]), &columns[support]))
    }
}
