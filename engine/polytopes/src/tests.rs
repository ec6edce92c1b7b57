use super::lattice::dot;
use super::*;
use staircase_arithmetic::field::random::Random;
use staircase_runtime::Context;

fn random_support(random: &mut Random, width: usize, most: u64, range: u64) -> Support {
    let count = 1 + random.below(most);
    let mut point = |_| Vec::from_iter((0..width).map(|_| random.below(range) as i64 - 1));
    let mut points = Vec::from_iter((0..count).map(&mut point));
    points.sort();
    points.dedup();
    points
}

fn rows(support: &Support) -> Vec<Row> {
    support.iter().map(|point| row(point)).collect()
}

fn count_at(ehrhart: &Ehrhart, t: i64) -> Int {
    let value = ehrhart.numerators.iter().rev().fold(Int::ZERO, |high, c| high * Int::from(t) + c);
    value / &ehrhart.denominator
}

/// The volume times the factorial of the number of coordinates.
fn volume(sets: &[Vec<Row>], context: &Context) -> Int {
    let sum = Polytope::sum(sets, context).unwrap();
    let top = sum.ehrhart(context).unwrap().numerators.pop().unwrap();
    if sum.equations.is_empty() { top } else { Int::ZERO }
}

#[test]
fn the_ehrhart_polynomial_counts_the_points_within_the_facets() {
    let (context, mut random) = (&Context::new(2).unwrap(), Random::new(1));
    for width in (1..=4).cycle().take(80) {
        let support = random_support(&mut random, width, 9, 4);
        let hull = Polytope::hull(rows(&support), context).unwrap();
        assert!(hull.vertices.iter().all(|vertex| rows(&support).contains(vertex)));
        for t in 1..=2i64 {
            let is_inside = |code: &i64| {
                let digits = (0..width as u32).map(|at| code / 7i64.pow(at) % 7 - 2);
                let point = row(&Vec::from_iter(digits.chain([t])));
                hull.facets.iter().all(|facet| dot(facet, &point).sign().is_ge())
                    && hull.equations.iter().all(|equation| dot(equation, &point).is_zero())
            };
            let count = (0..7i64.pow(width as u32)).filter(is_inside).count() as i64;
            assert_eq!(count_at(&hull.ehrhart(context).unwrap(), t), count.into(), "{support:?}");
        }
    }
}

#[test]
fn a_huge_multiple_has_the_points_that_the_small_polytope_foretells() {
    let (context, mut random) = (&Context::new(1).unwrap(), Random::new(2));
    for width in (1..=3).cycle().take(18) {
        let (support, t) = (random_support(&mut random, width, 6, 9), 100_000_007);
        let stretched = support.iter().map(|point| point.iter().map(|e| e * t).collect()).collect();
        let [small, large] = [support, stretched]
            .map(|own| Polytope::hull(rows(&own), context).unwrap().ehrhart(context).unwrap());
        assert_eq!(count_at(&small, t), count_at(&large, 1));
    }
}

#[test]
fn a_long_thin_triangle_obeys_picks_theorem() {
    let (context, [a, b]) = (&Context::new(1).unwrap(), [2_147_483_647, 1_234_567_891]);
    let triangle = Polytope::hull(vec![row(&[0, 0]), row(&[a, 0]), row(&[0, b])], context).unwrap();
    assert_eq!(triangle.ehrhart(context).unwrap().numerators, row(&[2, a + b + 1, a * b]));
}

#[test]
fn the_mixed_volume_is_the_alternating_sum_of_volumes() {
    let (context, mut random) = (&Context::new(2).unwrap(), Random::new(3));
    let by_definition = |supports: &[Support]| {
        let count = supports.len();
        let term = |subset: u32| {
            let chosen =
                (0..count).filter(|at| subset >> at & 1 == 1).map(|at| rows(&supports[at]));
            let own = volume(&Vec::from_iter(chosen), context);
            if (count as u32 - subset.count_ones()) % 2 == 1 { -&own } else { own }
        };
        (1..1 << count).map(term).sum::<Int>() / Int::from((1..=count as i64).product::<i64>())
    };
    // The widest range is past what doubles hold.
    for (width, range) in
        [(1, 5), (2, 4), (3, 3), (4, 3), (2, 1 << 30)].into_iter().cycle().take(60)
    {
        let mut supports =
            Vec::from_iter((0..width).map(|_| random_support(&mut random, width, 5, range)));
        let found = mixed_volume(&supports, context).unwrap();
        assert_eq!(found.mixed_volume, by_definition(&supports), "{supports:?}");
        let cells = mixed_cells(&supports, context).unwrap().cells;
        assert_eq!(
            cells.into_iter().map(|cell| cell.volume).sum::<Int>(),
            found.mixed_volume,
            "{supports:?}"
        );
        supports.iter_mut().for_each(|support| support.push(vec![0; width]));
        assert_eq!(found.affine_bound, by_definition(&supports), "{supports:?}");
    }
}

#[test]
fn a_program_has_an_optimum_that_its_dual_attains_or_a_proof_of_none() {
    let mut random = Random::new(4);
    let mut entries =
        |count| Row::from_iter((0..count).map(|_| (random.below(7) as i64 - 3).into()));
    for _ in 0..300 {
        let (matrix, b, cost) = (vec![entries(5), entries(5), entries(5)], entries(3), entries(5));
        let columns = lattice::transposed(&matrix, 5);
        let mut program = match Simplex::new(&matrix, &b, 5) {
            Ok(program) => program,
            Err(proof) => {
                assert!(dot(&proof, &b).sign().is_lt());
                assert!(columns.iter().all(|column| dot(column, &proof).sign().is_ge()));
                continue;
            }
        };
        let is_bounded = program.minimise(&cost);
        let (x, below) = program.solution();
        assert!(x.iter().all(|own| own.sign().is_ge()));
        assert!(matrix.iter().zip(&b).all(|(own, b)| dot(own, &x) == b * &below));
        let free = |own: &Row| [own.clone(), lattice::negated(own)].concat();
        let dual =
            Simplex::new(&lattice::augmented(&Vec::from_iter(columns.iter().map(free))), &cost, 11);
        assert_eq!(is_bounded, dual.is_ok());
        if let Ok(mut dual) = dual {
            assert!(dual.minimise(&lattice::negated(&free(&b))));
            let (y, own) = dual.solution();
            assert_eq!(dot(&y, &free(&b)) * below, dot(&x, &cost) * own);
        }
    }
}
