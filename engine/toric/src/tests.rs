use super::*;
use staircase_arithmetic::field::random::Random;
use staircase_groebner::basis::groebner_basis;
use staircase_groebner::{BasisOptions, eliminate::eliminate};
use staircase_polynomials::{Order, Power, Ring, System, Vector};
use staircase_polytopes::lattice::dot;
use staircase_polytopes::{Int, Row, row};
use staircase_runtime::Context;

fn entries(random: &mut Random, count: usize, low: i64, high: i64) -> Vec<i64> {
    (0..count).map(|_| low + random.below((high - low + 1) as u64) as i64).collect()
}

/// The points of a cube.
fn cube(width: usize, side: i64) -> impl Iterator<Item = Row> {
    (0..side.pow(width as u32))
        .map(move |code| (0..width as u32).map(|at| (code / side.pow(at) % side).into()).collect())
}

fn ring(count: usize, order: Order) -> Ring {
    let (variables, field) = (
        (0..count).map(|at| format!("x{at}")).collect(),
        staircase_arithmetic::symbolic::Ground::word(32003),
    );
    Ring { variables, field, order, module_order: Default::default() }
}

#[test]
fn the_toric_ideal_is_what_elimination_gives() {
    let (context, mut random, options) =
        (&Context::new(1).unwrap(), Random::new(1), &BasisOptions::new(1, true));
    for round in 0..90 {
        let (height, width) = (1 + round % 3, 4 + round % 2);
        let low = -i64::from(round % 5 < 2) * 2;
        let matrix = Vec::from_iter(
            (0..height).map(|_| entries(&mut random, width, low, 3 + 4 * i64::from(height == 1))),
        );
        // The variables are the parameters, the inverse of their product, and the columns.
        let monomial = |exponents: Vec<u32>| Vector::monomial(Power::all(&exponents), 0);
        let graph = |column: usize| {
            let shift = matrix.iter().map(|own| -own[column]).fold(0, i64::max);
            let image =
                matrix.iter().map(|own| own[column] + shift).chain([shift]).map(|own| own as u32);
            Vector::sum([
                Vector::variable(height + 1 + column),
                monomial(image.collect()).negated(),
            ])
        };
        let unit = Vector::sum([monomial(vec![1; height + 1]), Vector::one().negated()]);
        let graph = System::from_vectors(
            ring(height + 1 + width, Order::Grevlex),
            None,
            (0..width).map(graph).chain([unit]),
        );
        let kernel =
            eliminate(&graph.unwrap(), &Vec::from_iter(0..=height as u32), options, context)
                .unwrap();
        for order in [Order::Grevlex, Order::Lex] {
            let expected =
                groebner_basis(&kernel.polynomials.in_order(order.clone()), options, context)
                    .unwrap();
            let rows = Vec::from_iter(matrix.iter().map(|own| row(own)));
            let found = toric_ideal(&rows, &ring(width, order), options, context).unwrap();
            assert!(found.polynomials.vectors().eq(expected.polynomials.vectors()), "{matrix:?}");
        }
    }
}

/// Without a grading, leads often make earlier ones redundant, and pairs share their lcm.
#[test]
fn f4_adds_nothing_to_a_toric_ideal_without_a_grading() {
    let (context, mut random, options) =
        (&Context::new(1).unwrap(), Random::new(4), &BasisOptions::new(1, true));
    for round in 0..600 {
        let (height, width) = (1 + round % 3 / 2, 4 + round % 2);
        let matrix = Vec::from_iter((0..height).map(|_| row(&entries(&mut random, width, -3, 9))));
        let found = toric_ideal(&matrix, &ring(width, Order::Grevlex), options, context).unwrap();
        let expected = groebner_basis(&found.polynomials, options, context).unwrap();
        assert!(found.polynomials.vectors().eq(expected.polynomials.vectors()), "{matrix:?}");
    }
}

#[test]
fn entries_widen() {
    let (context, options) = (&Context::new(1).unwrap(), &BasisOptions::new(1, true));
    let found = toric_ideal(&[row(&[100_003, 70_001])], &ring(2, Order::Lex), options, context)
        .unwrap()
        .polynomials;
    let terms = Vec::from_iter(found.terms(&found.polynomials[0]).map(|term| term.0.to_vec()));
    assert_eq!(terms, [Power::single(0, 70_001), Power::single(1, 100_003)]);
    assert_eq!(
        hilbert_basis(&[row(&[40_000, -1, -40_000])], 3, context).unwrap(),
        [row(&[1, 0, 1]), row(&[1, 40_000, 0])]
    );
    // The largest number that is no sum of a and b is ab - a - b.
    let ([a, b], cost) = ([1_000_003, 999_983], row(&[1, 1]));
    let at = |right: i64| optimise(&[row(&[a, b])], &row(&[right]), &cost, context).unwrap();
    assert_eq!(at(a * b - a - b), Optimum::Infeasible);
    assert_eq!(at(a * b), Optimum::At(row(&[b, 0])));
}

#[test]
fn the_hilbert_basis_has_the_minimal_solutions_in_a_cube() {
    let (context, mut random) = (&Context::new(2).unwrap(), Random::new(2));
    for round in 0..60 {
        let matrix =
            Vec::from_iter((0..1 + round % 2).map(|_| row(&entries(&mut random, 4, -6, 6))));
        let solves = |x: &Row| matrix.iter().all(|own| dot(own, x).is_zero());
        let solutions = Vec::from_iter(cube(4, 9).skip(1).filter(solves));
        let is_minimal = |all: &[Row], x: &Row| {
            !all.iter().any(|y| y != x && y.iter().zip(x).all(|(y, x)| y <= x))
        };
        let mut expected =
            Vec::from_iter(solutions.iter().filter(|x| is_minimal(&solutions, x)).cloned());
        expected.sort();
        let mut found = hilbert_basis(&matrix, 4, context).unwrap();
        assert!(found.iter().all(|x| solves(x) && is_minimal(&found, x)));
        found.retain(|x| x.iter().all(|own| *own < 9.into()));
        assert_eq!(found, expected, "{matrix:?}");
    }
}

#[test]
fn the_optimum_is_the_best_of_all_the_points() {
    let (context, mut random) = (&Context::new(1).unwrap(), Random::new(3));
    for round in 0..150 {
        let mut matrix = vec![row(&entries(&mut random, 4, 2, 7))];
        matrix.extend((round % 2 == 0).then(|| row(&entries(&mut random, 4, -2, 3))));
        let (right, cost) = (
            row(&[random.below(18) as i64, random.below(5) as i64]),
            row(&entries(&mut random, 4, -5, 5)),
        );
        let solves = |x: &Row| matrix.iter().zip(&right).all(|(own, right)| dot(own, x) == *right);
        let best = cube(4, 9).filter(solves).map(|x| dot(&x, &cost)).min();
        match optimise(&matrix, &right[..matrix.len()], &cost, context).unwrap() {
            Optimum::At(x) => {
                assert!(solves(&x) && x.iter().all(|own| *own >= Int::ZERO));
                assert_eq!(Some(dot(&x, &cost)), best);
            }
            other => assert_eq!((other, best), (Optimum::Infeasible, None)),
        }
    }
}
