//! The rays of a cone from its inequalities (Fukuda and Prodon, "Double description method
//! revisited", 1996).

use super::lattice::{dot, negated, primitive, unit};
use super::{Int, Row};
use fixedbitset::FixedBitSet;
use staircase_runtime::{Context, Error, Result};

const MOST_RAYS: usize = 1 << 22;

/// The x with a x >= 0 for each of some inequalities a.
pub struct Cone {
    /// A basis of the largest subspace in it.
    pub lines: Vec<Row>,
    /// Primitive. With the lines they generate it, and none is needless.
    pub rays: Vec<Row>,
    /// For each ray, the positions in `kept` of the inequalities that vanish on it.
    tight: Vec<FixedBitSet>,
    /// The inequalities that cut something off when their turn came.
    kept: Vec<usize>,
}

/// The primitive combination on which a form vanishes, that has these values on `a` and `b`.
fn crossing((a, on_a): (&Row, &Int), (b, on_b): (&Row, &Int)) -> Row {
    primitive(a.iter().zip(b).map(|(a, b)| on_a * b - on_b * a).collect())
}

/// The positions of the sets that lie in no other. Of equal sets, the first counts.
pub(super) fn maximal(sets: &[FixedBitSet]) -> impl Iterator<Item = usize> {
    (0..sets.len()).filter(move |&own| {
        let covers = |(at, other): (usize, &FixedBitSet)| {
            sets[own].is_subset(other) && (at < own || !other.is_subset(&sets[own]))
        };
        !sets.iter().enumerate().any(covers)
    })
}

impl Cone {
    pub fn new(inequalities: &[Row], width: usize, context: &Context) -> Result<Self> {
        let lines = (0..width).map(|at| unit(width, at)).collect();
        let mut cone = Self { lines, rays: Vec::new(), tight: Vec::new(), kept: Vec::new() };
        for (number, inequality) in inequalities.iter().enumerate() {
            let values = Vec::from_iter(cone.rays.iter().map(|ray| dot(ray, inequality)));
            match cone.lines.iter().position(|line| !dot(line, inequality).is_zero()) {
                Some(line) => cone.cut_line(line, inequality, &values),
                None if values.iter().all(|value| value.sign().is_ge()) => continue,
                None => cone.cut_rays(&values, width, context)?,
            }
            cone.kept.push(number);
        }
        Ok(cone)
    }

    /// Half of a line becomes a ray, and all else moves along it into the hyperplane.
    fn cut_line(&mut self, line: usize, inequality: &[Int], values: &[Int]) {
        let (line, bit) = (self.lines.remove(line), self.kept.len());
        let value = dot(&line, inequality);
        let (ray, value) = (if value.sign().is_lt() { negated(&line) } else { line }, value.abs());
        for other in &mut self.lines {
            *other = crossing((&ray, &value), (other, &dot(other, inequality)));
        }
        for ((other, own), tight) in self.rays.iter_mut().zip(values).zip(&mut self.tight) {
            *other = crossing((&ray, &value), (other, own));
            tight.grow_and_insert(bit);
        }
        self.rays.push(ray);
        self.tight.push((0..bit).collect());
    }

    fn cut_rays(&mut self, values: &[Int], width: usize, context: &Context) -> Result<()> {
        let (least, count) = ((width - self.lines.len()).saturating_sub(2), self.rays.len());
        let (mut rays, mut tight, mut near) = (Vec::new(), Vec::new(), Vec::new());
        let mut common = FixedBitSet::new();
        for outside in (0..count).filter(|&at| values[at].sign().is_lt()) {
            context.check_cancelled()?;
            let own = &self.tight[outside];
            near.clear();
            near.extend(
                (0..count).filter(|&at| {
                    at != outside && own.intersection_count(&self.tight[at]) >= least
                }),
            );
            for &inside in near.iter().filter(|&&at| values[at].sign().is_gt()) {
                common.clone_from(own);
                common.intersect_with(&self.tight[inside]);
                // Two rays are adjacent if no third lies on their least common face.
                if !near.iter().any(|&at| at != inside && common.is_subset(&self.tight[at])) {
                    let [a, b] = [inside, outside].map(|at| (&self.rays[at], &values[at]));
                    rays.push(crossing(a, b));
                    common.grow_and_insert(self.kept.len());
                    tight.push(common.clone());
                }
            }
            if rays.len() + count > MOST_RAYS {
                return Err(Error::Limit(format!("a hull has more than {MOST_RAYS} facets")));
            }
        }
        let old = self.rays.drain(..).zip(self.tight.drain(..)).zip(values);
        for ((ray, mut own), value) in old.filter(|old| old.1.sign().is_ge()) {
            if value.is_zero() {
                own.grow_and_insert(self.kept.len());
            }
            rays.push(ray);
            tight.push(own);
        }
        (self.rays, self.tight) = (rays, tight);
        Ok(())
    }

    /// For a cone of full dimension: the inequality of each facet, and the rays on it.
    pub fn facets(&self) -> Vec<(usize, FixedBitSet)> {
        let mut rays = vec![FixedBitSet::with_capacity(self.rays.len()); self.kept.len()];
        for (ray, tight) in self.tight.iter().enumerate() {
            tight.ones().for_each(|at| rays[at].insert(ray));
        }
        maximal(&rays).map(|at| (self.kept[at], rays[at].clone())).collect()
    }
}
