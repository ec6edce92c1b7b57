//! Convex hulls and Minkowski sums of lattice points.

use super::lattice::{self, Equations, basis, coordinates, difference, dot};
use super::{Cone, Int, Row};
use fixedbitset::FixedBitSet;
use staircase_runtime::{Context, Error, Result};

pub struct Polytope {
    pub dimension: usize,
    /// In lexicographic order, as are the facets.
    pub vertices: Vec<Row>,
    /// Each is a primitive (a, b) with a x + b >= 0.
    pub facets: Vec<Row>,
    /// Those of its affine hull, in the same form.
    pub equations: Vec<Row>,
    /// The vertices in a basis of the lattice of that hull.
    pub(super) own_vertices: Vec<Row>,
    /// The vertices of each facet, in no fixed order.
    pub(super) incidence: Vec<FixedBitSet>,
}

pub(super) fn with_last(point: &[Int], last: Int) -> Row {
    point.iter().cloned().chain([last]).collect()
}

/// The points that are furthest from the centroid come first, so that most others cut nothing off.
fn outermost_first(points: &mut [Row], dimension: usize) {
    let mean =
        |at: usize| points.iter().map(|p| p[at].approximately()).sum::<f64>() / points.len() as f64;
    let centroid = Vec::from_iter((0..dimension).map(mean));
    points.sort_by_cached_key(|point| {
        let gaps = point.iter().zip(&centroid).map(|(x, mean)| x.approximately() - mean);
        std::cmp::Reverse(gaps.map(|gap| gap * gap).sum::<f64>().to_bits())
    });
}

impl Polytope {
    /// The hull of one point or more.
    pub fn hull(mut points: Vec<Row>, context: &Context) -> Result<Self> {
        let fault = || Error::Failed("internal error: a point left its affine hull".into());
        points.sort_unstable();
        points.dedup();
        let origin = points.first().ok_or_else(fault)?.clone();
        let (width, steps) = (origin.len(), || points.iter().map(|own| difference(own, &origin)));
        let normals = basis(Equations::new(&basis(steps(), width), width).kernel, width);
        let frame = basis(Equations::new(&normals, width).kernel, width);
        let own = |step: Row| Some(with_last(&coordinates(&frame, &step)?, Int::ONE));
        let mut own: Vec<Row> = steps().map(own).collect::<Option<_>>().ok_or_else(fault)?;
        let dimension = frame.len();
        outermost_first(&mut own, dimension);

        // The facets are the rays of the dual cone, and the vertices are its facets.
        let dual = Cone::new(&own, dimension + 1, context)?;
        let vertex = |(at, facets): (usize, FixedBitSet)| {
            let own = own[at][..dimension].to_vec();
            (lattice::sum(&origin, &lattice::combination(&own, &frame, width)), own, facets)
        };
        let mut vertices = Vec::from_iter(dual.facets().into_iter().map(vertex));
        vertices.sort_unstable();
        let rays = &dual.rays[..if dimension == 0 { 0 } else { dual.rays.len() }];
        let mut incidence = vec![FixedBitSet::with_capacity(vertices.len()); rays.len()];
        for (at, vertex) in vertices.iter().enumerate() {
            vertex.2.ones().for_each(|facet| incidence[facet].insert(at));
        }
        let placed =
            |normal: &[Int], offset: &Int| with_last(normal, offset - dot(normal, &origin));
        let forms = Equations::new(&frame, width);
        let facet = |ray: &Row| Some(placed(&forms.solution(&ray[..dimension])?, &ray[dimension]));
        let mut facets: Vec<Row> =
            rays.iter().map(facet).collect::<Option<_>>().ok_or_else(fault)?;
        facets.sort_unstable();
        let equations = normals.iter().map(|normal| placed(normal, &Int::ZERO)).collect();
        let (vertices, own_vertices) = vertices.into_iter().map(|own| (own.0, own.1)).unzip();
        Ok(Self { dimension, vertices, facets, equations, own_vertices, incidence })
    }

    /// The Minkowski sum of the hulls of these sets, of which none is empty.
    pub fn sum(sets: &[Vec<Row>], context: &Context) -> Result<Self> {
        let mut total = Self::hull(sets.first().cloned().unwrap_or_default(), context)?;
        for set in sets.iter().skip(1) {
            let own = Self::hull(set.clone(), context)?.vertices;
            let sums = total.vertices.iter().flat_map(|a| own.iter().map(|b| lattice::sum(a, b)));
            total = Self::hull(sums.collect(), context)?;
        }
        Ok(total)
    }
}
