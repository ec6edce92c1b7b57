use super::*;
use staircase_arithmetic::field::random::Random;
use staircase_groebner::{BasisOptions, basis::groebner_basis};
use staircase_polynomials::{Order, System, Vector};
use staircase_runtime::Context;
use staircase_text::{Document, parse, to_text};
use std::collections::BTreeSet;

fn lines(system: &System) -> BTreeSet<String> {
    to_text(&system.in_order(Order::Grevlex).sorted())
        .lines()
        .skip(2)
        .map(|own| own.trim_end_matches(',').into())
        .collect()
}

/// The weight and the basis of each cone.
fn bases(found: &Cones) -> Vec<(Vec<u32>, BTreeSet<String>)> {
    let mut parts = found.parts.vectors();
    let basis = |(size, (weight, _)): &(usize, (staircase_polytopes::Row, _))| {
        let elements = (0..*size).map(|_| Vector::sum(parts.by_ref().take(2)));
        (
            weight.iter().map(|own| own.small().unwrap() as u32).collect(),
            lines(&found.parts.with_vectors(elements).unwrap()),
        )
    };
    found.cones.iter().map(basis).collect()
}

#[test]
fn each_cone_has_the_basis_of_its_weight_and_each_order_has_a_cone() {
    let (context, mut random, options) =
        (&Context::new(2).unwrap(), Random::new(1), &BasisOptions::new(1, false));
    for round in 0..24 {
        let mut term = || {
            format!(
                "{}*x^{}*y^{}*z^{}",
                1 + random.below(3),
                random.below(3),
                random.below(3),
                random.below(2)
            )
        };
        let mut polynomial = |count| Vec::from_iter((0..count).map(|_| term())).join("-");
        let text = format!("x,y,z\n{}\n{},\n{}", [0, 7][round % 2], polynomial(3), polynomial(2));
        let system = parse(&text).unwrap();
        let under = |order: &Order| {
            lines(
                &groebner_basis(&system.in_order(order.clone()), options, context)
                    .unwrap()
                    .polynomials,
            )
        };
        let cones =
            Vec::from_iter(fan(&system, options, context).unwrap().value.iter().flat_map(bases));
        for (weight, basis) in &cones {
            assert_eq!(under(&Order::Weights(weight.clone())), *basis, "{text}");
        }
        assert_eq!(
            BTreeSet::from_iter(cones.iter().map(|own| &own.0)).len(),
            cones.len(),
            "{text}"
        );
        for _ in 0..8 {
            let order = Order::Weights((0..3).map(|_| random.below(30) as u32).collect());
            assert!(cones.iter().any(|own| own.1 == under(&order)), "{text}");
            let passed =
                bases(&walk(&system, [&Order::Lex, &order], options, context).unwrap().value);
            assert_eq!(
                [&passed[0].1, &passed[passed.len() - 1].1],
                [&under(&Order::Lex), &under(&order)],
                "{text}"
            );
        }
    }
}

fn dimensions(json: &str, smoothness: u32) -> staircase_runtime::Result<Vec<String>> {
    let context = &Context::new(1)?;
    let complex = Complex::read(&Document::new(json.as_bytes(), "in.json")?, context)?;
    let found = splines(
        &complex,
        &parse("x*y")?.ring,
        [smoothness, 3],
        &BasisOptions::new(1, false),
        context,
    )?;
    Ok(found.value.dimensions.iter().map(ToString::to_string).collect())
}

#[test]
fn cells_that_touch_at_a_point_share_a_jet() {
    let bow_tie =
        r#"{"vertices": [[0,0], [1,0], [1,1], [-1,0], [-1,-1]], "cells": [[0,1,2], [0,3,4]]}"#;
    assert_eq!(dimensions(bow_tie, 1).unwrap(), ["1", "3", "9", "17"]);
    let apart = r#"{"vertices": [[0,0], [1,0], [1,1], [-1,0], [-1,-1], [-2,0]], "cells": [[0,1,2], [5,3,4]]}"#;
    assert_eq!(dimensions(apart, 1).unwrap(), ["2", "6", "12", "20"]);
    // Two copies of a vertex are one point, so these share an edge.
    let square =
        r#"{"vertices": [[0,0], [0.5,0], [0,1], ["1/2",0], [1,1]], "cells": [[0,1,2], [3,2,4]]}"#;
    assert_eq!(dimensions(square, 0).unwrap(), ["1", "4", "9", "16"]);
}

#[test]
fn a_bad_complex_is_refused_with_its_line() {
    for (cells, message) in [
        ("[[0, 1, 9]]", "in.json:2:18: `9` is not the index of a vertex"),
        ("[[0, 1]]", "dimension 1"),
        ("[[0, 1, 2], [0, 1, 3]]", "overlaps cell 0"),
        ("[[0, 1, 2, 3]]", "not convex"),
        ("[[0, 1, 2],]", "in.json:2:21: this is not a JSON object"),
        ("7", "not a list of cells"),
    ] {
        let json = format!("{{\"vertices\": [[0,0], [4,0], [0,4], [1,1]],\n\"cells\": {cells}}}");
        let found = dimensions(&json, 0).unwrap_err().to_string();
        assert!(found.contains(message), "{found}");
    }
}
