//! Ehrhart polynomials, from a triangulation into half-open simplices (Köppe and Verdoolaege,
//! "Computing parametric rational generating functions with a primal Barvinok algorithm", 2008).
//!
//! A simplex lacks the facets that hide it from one generic inner point, so each lattice point lies in
//! exactly one. Its *h\*-vector* counts the points of its cone's fundamental parallelepiped by height.

use super::cone::maximal;
use super::hull::with_last;
use super::lattice::{self, dot, hermite, inverse, transposed};
use super::search::{Tree, search};
use super::{Int, Polytope, Row, barvinok};
use fixedbitset::FixedBitSet;
use staircase_runtime::wire::{Shared, malformed, wire};
use staircase_runtime::{Context, Result};
use std::rc::Rc;

/// A parallelepiped of more points is never listed.
const MOST_LISTED: i64 = 1 << 28;
/// The products of integers in one unit of effort.
const STEPS: usize = 1 << 22;

/// The number of lattice points in the polytope's multiples.
pub struct Ehrhart {
    /// The coefficients, constant first, times `denominator`. The last is the normalised volume.
    pub numerators: Row,
    /// The factorial of the dimension.
    pub denominator: Int,
}

/// The pulling triangulation: a face is the union of the pyramids from its first vertex over its facets.
pub(super) struct Triangulation {
    vertices: Vec<Row>,
    facets: Vec<Vec<u32>>,
}

wire!(struct Triangulation { vertices, facets } if |own| {
    own.vertices.first().is_some_and(|first| own.vertices.iter().all(|v| v.len() == first.len()))
        && own.facets.iter().all(|facet| own.has(facet))
});

/// Whether the form is negative at `point`, once that is moved by ε, ε^2, ... in its coordinates.
pub(super) fn is_negative(form: &[Int], point: &[Int]) -> bool {
    let value = dot(form, point);
    [&value]
        .into_iter()
        .chain(form)
        .find(|own| !own.is_zero())
        .is_some_and(|own| own.sign().is_lt())
}

/// The h*-vector, point by point. `forms` over `volume` are the barycentric coordinates.
fn by_listing(mut rays: Vec<Row>, forms: &[Row], volume: i64, is_open: &[bool]) -> Row {
    let size = rays.len();
    let residue = |entry: &Int| entry.modulo(&volume.into()).small().unwrap_or(0);
    // The box on the diagonal of the Hermite form has one point of each class.
    hermite(&mut rays, (0..size).filter(|_| volume > 1));
    let wheel = |at: usize| {
        let period = rays[at][at].small().filter(|&period| period > 1 && volume > 1)?;
        Some((period, Vec::from_iter(forms.iter().map(|form| residue(&form[at])))))
    };
    let wheels = Vec::from_iter((0..size).filter_map(wheel));
    // An open coordinate lies in 1..=volume, and is kept less one.
    let start = Vec::from_iter(is_open.iter().map(|&is| if is { volume - 1 } else { 0 }));
    let open = is_open.iter().filter(|&&is| is).count() as i64;
    fn turn(
        wheels: &[(i64, Vec<i64>)],
        mut point: Vec<i64>,
        [volume, open]: [i64; 2],
        counts: &mut [i64],
    ) {
        let (period, step) = wheels.last().map_or((1, &[][..]), |own| (own.0, &own.1[..]));
        for _ in 0..period {
            match wheels.len() {
                0 | 1 => {
                    counts[((point.iter().sum::<i64>() + open) as u64 / volume as u64) as usize] +=
                        1
                }
                count => turn(&wheels[..count - 1], point.clone(), [volume, open], counts),
            }
            for (own, step) in point.iter_mut().zip(step) {
                *own += step - if *own + step >= volume { volume } else { 0 };
            }
        }
    }
    let mut counts = vec![0; size + 1];
    turn(&wheels, start, [volume, open], &mut counts);
    super::row(&counts[..size])
}

impl Triangulation {
    fn has(&self, vertices: &[u32]) -> bool {
        vertices.iter().all(|&vertex| (vertex as usize) < self.vertices.len())
    }

    fn dimension(&self) -> usize {
        self.vertices[0].len()
    }

    /// The h*-vector of a simplex, and the steps that it took.
    fn count(&self, simplex: &[u32], inner: &[Int], context: &Context) -> Result<(Row, usize)> {
        let ray = |&at: &u32| with_last(&self.vertices[at as usize], Int::ONE);
        let (rays, size) = (Vec::from_iter(simplex.iter().map(ray)), simplex.len());
        let (volume, columns) = inverse(&rays).ok_or_else(malformed)?;
        let forms = transposed(&columns, size);
        let is_open = Vec::from_iter(forms.iter().map(|form| is_negative(form, inner)));
        // Barvinok's cones grow about as a power of the logarithm of the volume.
        let most = (1i64 << (8 + 4 * size).min(62)).min(MOST_LISTED);
        Ok(match volume.small().filter(|&volume| volume <= most) {
            Some(volume) => {
                (by_listing(rays, &forms, volume, &is_open), size.pow(3) + size * volume as usize)
            }
            None => (barvinok::h_star(&rays, &volume, inner, context)?, STEPS / 8),
        })
    }
}

impl Tree for Triangulation {
    /// The apexes so far, and the face that is left.
    type Node = (Vec<u32>, Vec<u32>);
    type Found = Row;
    const NAME: &str = "lattice points";

    fn search(&self, stack: &mut Vec<Self::Node>, effort: usize, context: &Context) -> Result<Row> {
        let set = |vertices: &[u32]| FixedBitSet::from_iter(vertices.iter().map(|&at| at as usize));
        let (facets, size) =
            (Rc::from_iter(self.facets.iter().map(|own| set(own))), self.dimension() + 1);
        // Each face has the facets of a larger one with it, which cut out its own.
        let mut open: Vec<(_, Rc<[_]>)> =
            stack.drain(..).map(|node| (node, Rc::clone(&facets))).collect();
        let zero = vec![Int::ZERO; size];
        let inner = self
            .vertices
            .iter()
            .fold(zero.clone(), |sum, v| lattice::sum(&sum, &with_last(v, Int::ONE)));
        let (mut total, mut steps) = (zero, 0);
        while steps < effort * STEPS
            && let Some(((mut apexes, face), facets)) = open.pop()
        {
            context.check_cancelled()?;
            if apexes.len() + face.len() == size {
                let (counts, taken) = self.count(&[apexes, face].concat(), &inner, context)?;
                (total, steps) = (lattice::sum(&total, &counts), steps + taken);
                continue;
            }
            let (whole, least) = (set(&face), size - apexes.len() - 1);
            let is_proper =
                |own: &&FixedBitSet| (least..face.len()).contains(&own.intersection_count(&whole));
            let sides = Vec::from_iter(facets.iter().filter(is_proper).map(|own| own & &whole));
            apexes.push(face[0]);
            let own: Rc<[_]> = maximal(&sides).map(|at| sides[at].clone()).collect();
            for side in own.iter().filter(|own| !own.contains(face[0] as usize)) {
                open.push((
                    (apexes.clone(), side.ones().map(|at| at as u32).collect()),
                    own.clone(),
                ));
            }
            steps += facets.len() + sides.len().pow(2);
        }
        stack.extend(open.into_iter().map(|own| own.0));
        Ok(total)
    }

    fn admits(&self, (apexes, face): &Self::Node) -> bool {
        let size = self.dimension() + 1;
        self.has(apexes)
            && self.has(face)
            && apexes.len() < size
            && apexes.len() + face.len() >= size
    }

    fn is_sound(&self, found: &Row) -> bool {
        found.len() == self.dimension() + 1
    }
}

impl Polytope {
    pub fn ehrhart(&self, context: &Context) -> Result<Ehrhart> {
        let facets = self.incidence.iter().map(|own| own.ones().map(|at| at as u32).collect());
        let tree = Triangulation { vertices: self.own_vertices.clone(), facets: facets.collect() };
        let (all, dimension) = ((0..self.vertices.len() as u32).collect(), self.dimension as i64);
        let mut h_star = vec![Int::ZERO; self.dimension + 1];
        search(&Shared::new(tree), (Vec::new(), all), context, |found| {
            h_star = lattice::sum(&h_star, &found);
            Ok(())
        })?;
        // Entry j counts for the binomial coefficient of t + d - j and d.
        let mut numerators = vec![Int::ZERO; h_star.len()];
        for (height, count) in (0..).zip(h_star) {
            let mut product = vec![count];
            for shift in 1 - height..=dimension - height {
                let lower = product.clone();
                product.insert(0, Int::ZERO);
                lattice::add_multiple(&mut product, &shift.into(), &lower);
            }
            numerators = lattice::sum(&numerators, &product);
        }
        Ok(Ehrhart {
            numerators,
            denominator: (1..=dimension).fold(Int::ONE, |all, k| all * Int::from(k)),
        })
    }
}
