//! A polyhedral complex: its file, and where its cells meet.

use num_bigint::{BigInt, BigUint};
use serde_json::value::RawValue;
use staircase_arithmetic::field::integer::lcm;
use staircase_arithmetic::numeric::Fraction;
use staircase_polytopes::lattice::{Equations, dot, primitive};
use staircase_polytopes::{Cone, Int, Polytope, Row};
use staircase_runtime::{Context, Result};
use staircase_text::{Document, number};
use std::collections::BTreeMap;

pub struct Complex {
    pub dimension: usize,
    pub cells: usize,
    /// Those that others do not imply.
    pub(super) contacts: Vec<Contact>,
}

pub(super) struct Contact {
    pub cells: [usize; 2],
    /// The equations (a, b) of the least affine space that has the cells' common points.
    pub equations: Vec<Row>,
}

fn list<'a>(document: &Document, value: &'a RawValue, what: &str) -> Result<Vec<&'a RawValue>> {
    let items = serde_json::from_str(value.get()).ok().filter(|items: &Vec<_>| !items.is_empty());
    items.ok_or_else(|| document.refusal_of(value.get(), &format!("is not a list of {what}")))
}

/// The vertices over one denominator, and that.
fn vertices(document: &Document, value: &RawValue) -> Result<(Vec<Row>, Int)> {
    let mut points = Vec::<Vec<Fraction>>::new();
    for vertex in list(document, value, "vertices")? {
        let coordinate = |own: &RawValue| {
            number(own.get().trim_matches('"'))
                .ok_or_else(|| document.refusal_of(own.get(), "is not a rational number"))
        };
        points.push(
            list(document, vertex, "coordinates")?
                .into_iter()
                .map(coordinate)
                .collect::<Result<_>>()?,
        );
        let [first, own] = [0, points.len() - 1].map(|at| points[at].len());
        if own != first {
            return Err(document.refusal_of(
                vertex.get(),
                &format!("has {own} coordinates, but the first vertex has {first}"),
            ));
        }
    }
    let common =
        points.iter().flatten().fold(BigUint::from(1u8), |all, own| lcm(&all, &own.denominator));
    let scaled =
        |own: &Fraction| Int::from(&own.numerator * BigInt::from(&common / &own.denominator));
    Ok((
        points.iter().map(|point| point.iter().map(scaled).collect()).collect(),
        BigInt::from(common.clone()).into(),
    ))
}

fn cell(
    document: &Document,
    value: &RawValue,
    vertices: &[Row],
    context: &Context,
) -> Result<Polytope> {
    let vertex = |index: &RawValue| {
        let complaint =
            format!("is not the index of a vertex; they go from 0 to {}", vertices.len() - 1);
        let whole =
            number(index.get().trim_matches('"')).filter(|own| own.denominator == 1u8.into());
        let found = whole.and_then(|own| vertices.get(usize::try_from(own.numerator).ok()?));
        found.cloned().ok_or_else(|| document.refusal_of(index.get(), &complaint))
    };
    let points: Vec<Row> =
        list(document, value, "vertex indices")?.into_iter().map(vertex).collect::<Result<_>>()?;
    let (hull, dimension) = (Polytope::hull(points.clone(), context)?, vertices[0].len());
    let is_inside = |point: &Row| {
        hull.facets.iter().all(|facet| (dot(facet, point) + &facet[dimension]).sign().is_gt())
    };
    if hull.dimension < dimension {
        let complaint = format!(
            "is a cell of dimension {}, in a space of dimension {dimension}",
            hull.dimension
        );
        return Err(document.refusal_of(value.get(), &complaint));
    } else if points.iter().any(is_inside) {
        return Err(document.refusal_of(
            value.get(),
            "is not convex: a vertex lies inside the hull of the others",
        ));
    }
    Ok(hull)
}

/// The vertices of the intersection, in homogeneous coordinates.
fn intersection([a, b]: [&Polytope; 2], context: &Context) -> Result<Vec<Row>> {
    let is_beyond = |facet: &Row, other: &Polytope| {
        other
            .vertices
            .iter()
            .all(|vertex| (dot(facet, vertex) + &facet[a.dimension]).sign().is_lt())
    };
    if a.facets.iter().any(|own| is_beyond(own, b)) || b.facets.iter().any(|own| is_beyond(own, a))
    {
        return Ok(Vec::new());
    }
    Ok(Cone::new(&[&a.facets[..], &b.facets].concat(), a.dimension + 1, context)?.rays)
}

/// Whether the cells that hold these points join the two, by contacts along facets.
fn are_joined(
    [first, second]: [usize; 2],
    points: &[Row],
    cells: &[Polytope],
    neighbours: &[Vec<usize>],
) -> bool {
    let holds = |cell: usize| {
        points
            .iter()
            .all(|point| cells[cell].facets.iter().all(|own| dot(own, point).sign().is_ge()))
    };
    let (mut reached, mut next) = (vec![first], 0);
    while let Some(&cell) = reached.get(next) {
        for &other in &neighbours[cell] {
            reached.extend((!reached.contains(&other) && holds(other)).then_some(other));
        }
        next += 1;
    }
    reached.contains(&second)
}

impl Complex {
    pub fn read(document: &Document, context: &Context) -> Result<Self> {
        let keys: BTreeMap<String, &RawValue> =
            serde_json::from_str(&document.text).map_err(|why| {
                let before: usize = document
                    .text
                    .split_inclusive('\n')
                    .take(why.line().max(1) - 1)
                    .map(str::len)
                    .sum();
                let cause =
                    why.to_string().split(" at line ").next().unwrap_or_default().to_owned();
                document.refusal(
                    before + why.column().max(1) - 1,
                    format!("this is not a JSON object: {cause}"),
                )
            })?;
        let key = |name: &str| {
            keys.get(name).ok_or_else(|| {
                document.refusal(
                    0,
                    format!("the key `{name}` is missing; a complex has `vertices` and `cells`"),
                )
            })
        };
        let ((vertices, scale), listed) =
            (vertices(document, key("vertices")?)?, list(document, key("cells")?, "cells")?);
        let cells: Vec<Polytope> = listed
            .iter()
            .map(|own| cell(document, own, &vertices, context))
            .collect::<Result<_>>()?;
        let (dimension, mut contacts, mut neighbours) =
            (vertices[0].len(), Vec::new(), vec![Vec::new(); cells.len()]);
        for pair @ [a, b] in (0..cells.len()).flat_map(|b| (0..b).map(move |a| [a, b])) {
            context.check_cancelled()?;
            let points = intersection([&cells[a], &cells[b]], context)?;
            if points.is_empty() {
                continue;
            }
            let equations = Equations::new(&points, dimension + 1).kernel;
            if equations.is_empty() {
                return Err(document
                    .refusal_of(listed[b].get(), &format!("overlaps cell {a}, counted from 0")));
            } else if equations.len() == 1 {
                neighbours[a].push(b);
                neighbours[b].push(a);
            }
            let unscaled = |mut own: Row| {
                own[..dimension].iter_mut().for_each(|entry| *entry = &*entry * &scale);
                primitive(own)
            };
            contacts.push((
                points,
                Contact { cells: pair, equations: equations.into_iter().map(unscaled).collect() },
            ));
        }
        contacts.retain(|(points, own)| {
            own.equations.len() == 1 || !are_joined(own.cells, points, &cells, &neighbours)
        });
        Ok(Self {
            dimension,
            cells: cells.len(),
            contacts: contacts.into_iter().map(|own| own.1).collect(),
        })
    }
}
