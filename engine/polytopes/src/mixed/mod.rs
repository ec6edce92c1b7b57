//! Mixed cells, by tropical regeneration (Jensen, "Tropical homotopy continuation", 2016).
//!
//! Every support starts as a unit simplex with random lifts, which gives one cell. Each *stage*
//! stretches one simplex until it holds its true support, and lowers that from infinity until only it
//! matters. A last stage raises the origins that were added, so one search gives both of Bernstein's
//! bounds. `stage` has the points of a stage, and `walk` follows the cells.

mod stage;
mod walk;

use super::search::{Tree, search};
use super::{Int, Row};
use rustc_hash::FxHashSet;
use staircase_arithmetic::field::random::Random;
use staircase_runtime::wire::{Shared, wire};
use staircase_runtime::{Context, Error, Result};

/// Exponent vectors.
pub type Support = Vec<Vec<i64>>;

/// Lifts tie by chance so rarely that more attempts mean a fault.
const ATTEMPTS: u64 = 4;
/// Among more points, pairs are not searched for midpoints.
const MOST_PAIRED: usize = 2000;

pub struct MixedVolume {
    pub mixed_volume: Int,
    /// The same, with the origin added to each support.
    pub affine_bound: Int,
}

#[derive(Clone)]
pub struct Cell {
    /// The numbers of two points of each support, one support after another.
    pub pairs: Vec<u32>,
    pub volume: Int,
}

wire!(struct Cell { pairs, volume });

/// The mixed cells of the lower hull of lifted supports.
pub struct Subdivision {
    /// They have the vertices, and perhaps some other points.
    pub supports: Vec<Support>,
    pub lifts: Vec<Vec<i64>>,
    pub cells: Vec<Cell>,
}

pub(super) struct Regeneration {
    /// In the order of their stages.
    supports: Vec<Support>,
    /// Whether the last point of each is an origin that was added.
    is_added: Vec<bool>,
    seed: u64,
    lists_cells: bool,
}

wire!(struct Regeneration { supports, is_added, seed, lists_cells } if |own| {
    let fits = |p: &Vec<i64>| p.len() == own.supports.len() && p.iter().all(|e| e.unsigned_abs() < 1 << 32);
    own.is_added.len() == own.supports.len()
        && own.supports.iter().all(|support| !support.is_empty() && support.iter().all(fits))
});

/// What part of the tree has.
pub(super) struct Found {
    /// The volumes before and after the last stage.
    volumes: Row,
    cells: Vec<Cell>,
    /// Two points met a cell at once, so the lifts are not generic.
    has_tie: bool,
}

wire!(struct Found { volumes, cells, has_tie } if |found| found.volumes.len() == 2);

impl Tree for Regeneration {
    /// The stage, and the pairs.
    type Node = (usize, Vec<u32>);
    type Found = Found;
    const NAME: &str = "mixed cells";

    fn search(
        &self,
        stack: &mut Vec<Self::Node>,
        effort: usize,
        context: &Context,
    ) -> Result<Found> {
        walk::walk(self, stack, effort, context)
    }

    fn admits(&self, (stage, pairs): &Self::Node) -> bool {
        let fits = |(at, &point): (usize, &u32)| (point as usize) < self.size(*stage, at / 2);
        *stage <= self.supports.len()
            && pairs.len() == 2 * self.supports.len()
            && pairs.iter().enumerate().all(fits)
    }

    fn is_sound(&self, found: &Found) -> bool {
        found.cells.iter().all(|cell| self.admits(&(self.supports.len(), cell.pairs.clone())))
    }
}

/// Without the points that lie midway between two others. They are no vertices, and only cost time.
fn thinned(support: &Support) -> Support {
    let (known, width) = (FxHashSet::from_iter(support), support.first().map_or(0, Vec::len));
    let is_between_neighbours = |point: &&Vec<i64>| {
        let mut moved = point.to_vec();
        let mut has = |up: usize, down: usize| {
            moved.copy_from_slice(point);
            moved.get_mut(up).into_iter().for_each(|own| *own += 1);
            moved.get_mut(down).into_iter().for_each(|own| *own -= 1);
            known.contains(&moved)
        };
        let used = Vec::from_iter((0..width).filter(|&at| point[at] != 0).chain([width]));
        used.iter().any(|&a| used.iter().any(|&b| a < b && has(a, b) && has(b, a)))
    };
    let mut left =
        Vec::from_iter(support.iter().filter(|own| !is_between_neighbours(own)).cloned());
    if left.len() <= MOST_PAIRED {
        let (all, mut opposite) = (left.clone(), vec![0; width]);
        left.retain(|point| {
            !all.iter().filter(|other| *other != point).any(|other| {
                opposite
                    .iter_mut()
                    .zip(point.iter().zip(other))
                    .for_each(|(own, (p, q))| *own = 2 * p - q);
                known.contains(&opposite)
            })
        });
    }
    left.sort_unstable();
    left
}

/// The total degree, once the support is moved as near to the origin as it can be without negative
/// entries; and the corner that goes there.
fn degree(support: &Support) -> (i64, Vec<i64>) {
    let least = |at: usize| support.iter().map(|point| point[at]).min().unwrap_or(0);
    let corner = Vec::from_iter((0..support[0].len()).map(least));
    let total = |point: &Vec<i64>| point.iter().zip(&corner).map(|(e, low)| e - low).sum();
    (support.iter().map(total).fold(1, i64::max), corner)
}

/// The tree that was searched, the position of each of its supports in the input, and all that it has.
fn regenerate(
    supports: &[Support],
    [adds_origins, lists_cells]: [bool; 2],
    context: &Context,
) -> Result<(Shared<Regeneration>, Vec<usize>, Found)> {
    let (count, origin) = (supports.len(), vec![0; supports.len()]);
    let prepare = |(at, support): (usize, &Support)| {
        let (mut own, is_added) = (thinned(support), adds_origins && !support.contains(&origin));
        own.extend(is_added.then(|| origin.clone()));
        (at, (own, is_added))
    };
    let mut prepared = Vec::from_iter(supports.iter().enumerate().map(prepare));
    // Low degrees first keep the early stages small.
    prepared.sort_by_cached_key(|(_, (support, _))| (degree(support).0, support.len()));
    let (places, (supports, is_added)): (Vec<usize>, (Vec<_>, Vec<_>)) =
        prepared.into_iter().unzip();
    for seed in 0..ATTEMPTS {
        let tree = Regeneration {
            supports: supports.clone(),
            is_added: is_added.clone(),
            seed,
            lists_cells,
        };
        let (tree, mut all) = (Shared::new(tree), Found::new());
        let root = (0..count as u32).flat_map(|at| [0, at + 1]).collect();
        search(&tree, (0, root), context, |found| {
            all.volumes = super::lattice::sum(&all.volumes, &found.volumes);
            all.cells.extend(found.cells);
            all.has_tie |= found.has_tie;
            Ok(())
        })?;
        if !all.has_tie {
            return Ok((tree, places, all));
        }
    }
    Err(Error::Failed(format!("no lifts were generic in {ATTEMPTS} attempts")))
}

impl Found {
    fn new() -> Self {
        Self { volumes: vec![Int::ZERO; 2], cells: Vec::new(), has_tie: false }
    }
}

impl Regeneration {
    /// Those of a support, and of the simplex that stands for it. Simplex j has its lowest edge from
    /// the origin to the unit vector j, when x = 0, so those edges are nearly a cell.
    fn lifts(&self, support: usize) -> [Vec<i64>; 2] {
        let mut random = Random::new(Random::derive(self.seed, support as u64));
        let mut draw = |bits: u32| (random.next() >> (64 - bits)) as i64;
        let own = self.supports[support].iter().map(|_| draw(62)).collect();
        let is_low = |at: usize| at == 0 || at == support + 1;
        let simplex = (0..=self.supports.len())
            .map(|at| if is_low(at) { draw(58) } else { (1 << 61) + draw(61) });
        [own, simplex.collect()]
    }

    /// The points that a support has in a stage.
    fn size(&self, stage: usize, support: usize) -> usize {
        usize::from(support <= stage) * self.supports[support].len()
            + usize::from(support >= stage) * (self.supports.len() + 1)
    }
}

/// Bernstein's bounds, for n supports in n dimensions, of which none is empty.
pub fn mixed_volume(supports: &[Support], context: &Context) -> Result<MixedVolume> {
    let volumes = regenerate(supports, [true, false], context)?.2.volumes;
    Ok(MixedVolume { affine_bound: volumes[0].clone(), mixed_volume: volumes[1].clone() })
}

/// The cells of such supports, under lifts that depend on them alone.
pub fn mixed_cells(supports: &[Support], context: &Context) -> Result<Subdivision> {
    let (tree, places, Found { mut cells, .. }) = regenerate(supports, [false, true], context)?;
    let mut stages = Vec::from_iter(0..places.len());
    stages.sort_by_key(|&stage| places[stage]);
    for cell in &mut cells {
        cell.pairs =
            stages.iter().flat_map(|&at| [cell.pairs[2 * at], cell.pairs[2 * at + 1]]).collect();
    }
    let supports = stages.iter().map(|&at| tree.supports[at].clone()).collect();
    let lifts = stages.iter().map(|&at| tree.lifts(at)[0].clone()).collect();
    Ok(Subdivision { supports, lifts, cells })
}
