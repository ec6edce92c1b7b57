//! `solve --sample` on real sets whose connected components are known.

use crate::algebra::{answer, run};
use std::collections::BTreeSet;

fn sample(arguments: &str, text: &str) -> Vec<Vec<f64>> {
    let found = answer(&format!("solve in --sample{arguments}"), &[text]);
    let point = |solution: &serde_json::Value| {
        assert_eq!(
            (solution["multiplicity"].as_u64(), solution["real"].as_bool()),
            (Some(1), Some(true))
        );
        solution["coordinates"]
            .as_array()
            .unwrap()
            .iter()
            .map(|x| x["re"].as_str().unwrap().parse().unwrap())
            .collect()
    };
    found["solutions"].as_array().unwrap().iter().map(point).collect()
}

/// Spheres in a row, some of which are points. Perturbed, their product is irreducible, and has a
/// smooth component near each that has a radius.
#[test]
fn every_circle_and_sphere_of_a_product_is_met() {
    let mut state = 7u64;
    let mut roll = |sides: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) % sides
    };
    for case in 0..12 {
        let (names, is_perturbed) = (&["x", "y", "z"][..2 + case % 2], case % 4 >= 2);
        let mut draw = |at: u64| {
            let others = Vec::from_iter((1..names.len()).map(|_| roll(5) as f64));
            ([vec![9.0 * at as f64], others].concat(), (roll(3) + u64::from(is_perturbed)) as f64)
        };
        let spheres = Vec::from_iter((0..5 - names.len() as u64).map(&mut draw));
        let equation = |(centre, radius): &(Vec<f64>, f64)| {
            let squares: String =
                names.iter().zip(centre).map(|(x, c)| format!("({x}-{c})^2+")).collect();
            format!("({squares}0-{radius}^2)")
        };
        let product = Vec::from_iter(spheres.iter().map(equation)).join("*");
        let nearest = |point: Vec<f64>| {
            let distance = |centre: &[f64]| {
                centre.iter().zip(&point).map(|(c, x)| (c - x).powi(2)).sum::<f64>().sqrt()
            };
            spheres
                .iter()
                .position(|(centre, radius)| (distance(centre) - radius).abs() < 1e-3)
                .unwrap()
        };
        let points = sample("", &format!("{product} = {}/1000", u8::from(is_perturbed)));
        assert_eq!(
            BTreeSet::from_iter(points.into_iter().map(nearest)).len(),
            spheres.len(),
            "{product}"
        );
    }
}

#[test]
fn unbounded_and_singular_sets_are_met_in_each_component() {
    let signs =
        |point: &Vec<f64>| Vec::from_iter(point.iter().map(|x| x.partial_cmp(&0.0).unwrap()));
    for (arguments, text, count) in [
        ("", "x*y = 1", 2),
        ("", "x*y*z = 1", 4),
        ("", "x*y = 1, y*z^2 = x", 4),
        // The origin lies apart from the rest of this cubic.
        (" --where x<1/2", "y^2 = x^2*(x-1)", 1),
        ("", "x^2+y^2 = 1, x*y != 0", 4),
        (" --where x>0 --where y>=0", "x*y*z = 1", 1),
        ("", "y/x = sqrt(2)", 2),
        (" --where z<0", "x^2 = y^2*z", 1),
        (" --where x>2", "x^2+y^2 = 1", 0),
    ] {
        let points = sample(arguments, text);
        assert_eq!(
            BTreeSet::from_iter(points.iter().map(signs)).len(),
            count,
            "{text}: {points:?}"
        );
    }
}

#[test]
fn a_surface_in_many_variables_is_met_in_both_sheets() {
    // Its minors are too many to take them all.
    let graphs: String = (1..=6).map(|at| format!(", u{at} = x+{at}*v{}", at % 4)).collect();
    let points = sample("", &format!("x^2 = 1+v0^2{graphs}"));
    assert_eq!(BTreeSet::from_iter(points.iter().map(|point| point[10] > 0.0)).len(), 2);
}

#[test]
fn infinitely_many_solutions_point_to_what_can_be_asked() {
    let found = run("solve in", &["x*y = 1"]);
    assert!(found.err.contains("ideal decompose") && found.err.contains("--sample"), "{found:?}");
}
