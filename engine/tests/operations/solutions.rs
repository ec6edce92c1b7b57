//! Planted solutions, and the identities that a parametrisation must satisfy.

use crate::identities::quadrics;
use crate::{Dice, basis, read};
use staircase_engine::{Context, Evidence, Format, Solutions, SolveOptions, solve};
use std::collections::BTreeMap;

pub fn run(text: &str, change: impl FnOnce(&mut SolveOptions)) -> Solutions {
    let mut options = SolveOptions::default();
    options.seed = 1;
    change(&mut options);
    solve(&read(text, "grevlex"), &options, &Context::new(2).unwrap()).unwrap()
}

pub fn text_of(solutions: &Solutions) -> String {
    let mut text = Vec::new();
    solutions.write(&mut text, Format::Text).unwrap();
    String::from_utf8(text).unwrap()
}

pub fn reals(solutions: &Solutions) -> Vec<(Vec<String>, usize)> {
    let reals = solutions.points.iter().filter(|point| point.real);
    reals
        .map(|point| (point.coordinates().into_iter().map(|x| x.0).collect(), point.multiplicity))
        .collect()
}

/// Ideals at the origin, with their multiplicities. The last two have no generating element.
pub const SHAPES: [(&[&str], usize); 6] = [
    (&["X", "Y", "Z"], 1),
    (&["X", "Y", "Z"], 1),
    (&["X-Y", "Y^2", "Z"], 2),
    (&["X", "Y-Z^2", "Z^3"], 3),
    (&["X^2", "X*Y", "Y^2", "Z"], 3),
    (&["X^2", "Y-X", "Z^2"], 4),
];

/// The product of the ideals of distinct points, which is their intersection.
fn planted(dice: &mut Dice, p: u64) -> (String, BTreeMap<[usize; 3], usize>) {
    let (mut generators, mut points) = (vec!["1".to_owned()], BTreeMap::new());
    for _ in 0..1 + dice.roll(4) {
        let point = [0; 3].map(|_| dice.roll(if p == 2 { 2 } else { 3 }));
        let (shape, multiplicity) = SHAPES[dice.roll(6)];
        if points.contains_key(&point) {
            continue;
        }
        points.insert(point, multiplicity);
        let moved = |f: &str| {
            (0..3).fold(f.to_owned(), |f, v| {
                f.replace(&"XYZ"[v..=v], &format!("({}-{})", &"xyz"[v..=v], point[v]))
            })
        };
        generators = generators
            .iter()
            .flat_map(|g| shape.iter().map(|f| format!("{g}*({})", moved(f))).collect::<Vec<_>>())
            .collect();
    }
    (format!("x,y,z\n{p}\n{}", generators.join(",\n")), points)
}

#[test]
fn planted_points_come_back_with_their_multiplicities() {
    let mut dice = Dice(9);
    for (seed, p) in (0..120).zip([0, 0, 2, 3, 65_521, u64::MAX - 58].into_iter().cycle()) {
        let (text, points) = planted(&mut dice, p);
        let certify = seed % 5 == 0;
        let found = run(&text, |options| (options.seed, options.certify) = (seed, certify));
        let expected: Vec<_> =
            points.iter().map(|(x, &m)| (x.map(|x| x.to_string()).to_vec(), m)).collect();
        assert_eq!(reals(&found), expected, "{text}");
        assert_eq!((found.distinct, found.degree), (points.len(), points.values().sum()));
        assert!(!certify || found.evidence == Evidence::Proved);
    }
}

/// A parametrisation is written as a system. The input must add nothing to its ideal.
#[test]
fn the_parametrisation_solves_the_input() {
    let (context, mut dice) = (Context::new(2).unwrap(), Dice(4));
    for p in [0, 2, 3, 65_521, u64::MAX - 58] {
        let grid = format!("x,y,z\n{p}\n(x^2+x)*(x^2+x+1), (y^3+y+1)^2, z^2+z");
        let random = quadrics(4, 4, p);
        for text in [grid, random, planted(&mut dice, p).0, planted(&mut dice, p).0] {
            let found =
                run(&text, |options| (options.parametrization, options.points) = (true, false));
            if found.free_variables != Some(Vec::new()) {
                continue;
            }
            let (inputs, mut roots) = (text.splitn(3, '\n').nth(2).unwrap(), 0);
            for piece in text_of(&found).split("\n\n") {
                let reduced = |text: &str| {
                    basis(&read(text, "lex"), 0, false, &context).polynomials.to_string()
                };
                let alone = reduced(piece);
                assert_eq!(alone, reduced(&format!("{piece},{inputs}")));
                let lead = alone.lines().nth(2).unwrap().split(['+', '-', ',']).next().unwrap();
                roots += lead.strip_prefix("t^").map_or(1, |degree| degree.parse().unwrap());
            }
            assert_eq!(roots, found.distinct, "{text}");
        }
    }
}

#[test]
fn a_small_field_counts_its_closure_and_lists_its_own_points() {
    let found = run("x,y,z\n2\n(x^2+x)^2*(x^2+x+1), y^4+y, z^2+z", |_| ());
    assert_eq!((found.degree, found.distinct), (48, 32));
    let expected =
        (0..8).map(|i| ([i / 4, i / 2 % 2, i % 2].map(|x: u8| x.to_string()).to_vec(), 2));
    assert_eq!(reals(&found), expected.collect::<Vec<_>>());
}

#[test]
fn conditions_are_decided_exactly() {
    let count = |conditions: &[&str], certify| {
        let conditions = conditions.iter().map(|text| text.to_string()).collect();
        let text = "x,y\n0\n(x^2-2)*(2*x-1)*(x^2+1), y^2 = 2";
        run(text, |options| (options.conditions, options.certify) = (conditions, certify))
            .points
            .len()
    };
    for (conditions, expected) in [
        (&["x = y"][..], 2),
        (&["x != y"], 4),
        (&["x*y >= 2"], 2),
        (&["x*y > 2"], 0),
        (&["x*y > 2 - 1e-300"], 2),
        (&["0 < x ≤ 1/2"], 2),
        (&["x > 0", "-y > 0"], 2),
        (&["x^2 < 2"], 2),
        (&["0 = 0"], 6),
    ] {
        assert_eq!(
            [false, true].map(|certify| count(conditions, certify)),
            [expected; 2],
            "{conditions:?}"
        );
    }
}

#[test]
fn both_isolations_give_the_same_real_solutions_at_any_seed() {
    let text = quadrics(5, 5, 0);
    let all = run(&text, |options| options.digits = 40);
    let real = run(&text, |options| (options.digits, options.real, options.seed) = (40, true, 9));
    assert!(all.points.len() == 32 && !real.points.is_empty());
    assert_eq!(reals(&all), reals(&real));
}

#[test]
fn zeros_and_fractions_are_exact_and_the_table_is_aligned() {
    let found =
        run("x,y\n0\n(3*x+1)^2*(x^2+4)*(x^2-2), y*(3*x+1), y*(y-5)", |options| options.digits = 4);
    let expected = "\
6 solutions (7 with multiplicity), 4 real
 x        y   multiplicity
-1.414    0   1
-1/3      0   2
-1/3      5   1
 1.414    0   1
-2.000i   0   1
 2.000i   0   1
";
    assert_eq!(text_of(&found), expected);
}

#[test]
fn the_dimension_comes_with_free_variables() {
    let free = |text| run(text, |options| options.certify = true).free_variables;
    assert_eq!(free("x*y = 1, x"), None);
    assert_eq!(free("x*y, x*z, w = 1"), Some(vec!["y".into(), "z".into()]));
    assert_eq!(free("x,y\n7\n0"), Some(vec!["x".into(), "y".into()]));
}
