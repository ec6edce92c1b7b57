//! Systems that fall into *blocks* with no variable in common. Their solutions are all the
//! combinations of those of the blocks, so no step meets the product of the degrees.

use super::refinement::GUARD_BITS;
use super::solutions::{Location, Solution, Solutions};
use staircase_arithmetic::numeric::Ball;
use staircase_groebner::quotient::Staircase;
use staircase_polynomials::exponents::linked_sets;
use staircase_polynomials::{Polynomial, System};
use staircase_runtime::{Context, Evidence, Result};

/// Its variables, and its generators in the ring of those.
type Block = (Vec<usize>, System);

/// `None` unless there are several, each variable is in one, and none has too few generators to be
/// finite.
fn blocks(system: &System) -> Option<Vec<Block>> {
    let count = system.ring.variables.len();
    let used = |f: &Polynomial| {
        Vec::from_iter(system.terms(f).flat_map(|term| term.0).map(|power| power.variable as usize))
    };
    let sets = linked_sets(count, system.polynomials.iter().map(used));
    let block = |members: Vec<usize>| {
        let polynomials = Vec::from_iter(members.iter().map(|&at| system.polynomials[at].clone()));
        let mut variables = Vec::from_iter(polynomials.iter().flat_map(used));
        variables.sort_unstable();
        variables.dedup();
        (1..=polynomials.len()).contains(&variables.len()).then_some(())?;
        let mut places = vec![0; count];
        variables.iter().enumerate().for_each(|(place, &variable)| places[variable] = place);
        let own = system.with_vectors(polynomials.iter().map(|f| system.vector(f))).ok()?;
        let own = own.renumbered(system.ring.restricted(&variables), &places);
        Some((variables, own))
    };
    (sets.len() > 1).then_some(())?;
    let blocks: Vec<Block> = sets.into_iter().map(block).collect::<Option<_>>()?;
    (blocks.iter().map(|block| block.0.len()).sum::<usize>() == count).then_some(blocks)
}

/// The point with the coordinates of `parts`, where variable `v` is number `places[v]` of those.
fn joined(parts: &[&Solution], places: &[usize]) -> Solution {
    let (mut elements, mut fractions, mut balls) = (Vec::new(), Vec::new(), Vec::new());
    let is_enclosed = parts.iter().any(|part| matches!(part.location, Location::Enclosed(_)));
    for part in parts {
        match &part.location {
            Location::Finite(_, point) => elements.extend_from_slice(point),
            Location::Rational(point) if !is_enclosed => fractions.extend_from_slice(point),
            Location::Rational(point) => balls.extend(
                point.iter().filter_map(|x| Ball::near(x, f64::from(part.bits) + GUARD_BITS)),
            ),
            Location::Enclosed(point) => balls.extend_from_slice(point),
            Location::Printed(_) => unreachable!("no block is solved by homotopy"),
        }
    }
    fn placed<T: Clone>(all: Vec<T>, places: &[usize]) -> Vec<T> {
        places.iter().map(|&place| all[place].clone()).collect()
    }
    let location = match &parts[0].location {
        Location::Finite(field, _) => Location::Finite(field.clone(), placed(elements, places)),
        _ if is_enclosed => Location::Enclosed(placed(balls, places)),
        _ => Location::Rational(placed(fractions, places)),
    };
    let multiplicity = parts.iter().map(|part| part.multiplicity).product();
    Solution {
        multiplicity,
        real: parts.iter().all(|part| part.real),
        location,
        digits: parts[0].digits,
        bits: parts.iter().map(|part| part.bits).fold(0, u32::max),
    }
}

/// `None` unless the system has blocks, and each has finitely many solutions.
pub(super) fn solve(
    system: &System,
    solve_block: &dyn Fn(&System) -> Result<Solutions>,
    context: &Context,
) -> Result<Option<Solutions>> {
    let Some(blocks) = blocks(system) else { return Ok(None) };
    let (ring, mut found) = (&system.ring, Vec::new());
    let mut all = Solutions::new(ring, Some(Vec::new()), Evidence::Proved);
    (all.degree, all.distinct) = (1, 1);
    for (variables, block) in &blocks {
        context.stage(format!("solving a block of {} of the variables", variables.len()));
        let own = solve_block(block)?;
        if own.free_variables.is_none() {
            return Ok(Some(Solutions::new(ring, None, own.evidence)));
        }
        // The whole system gives the free variables, or the limit.
        let degree = all.degree.checked_mul(own.degree).filter(|_| !own.are_infinite());
        let distinct = all.distinct.saturating_mul(own.distinct);
        let Some(degree) = degree.filter(|_| distinct <= Staircase::LARGEST) else {
            return Ok(None);
        };
        (all.degree, all.distinct, all.evidence) =
            (degree, distinct, all.evidence.and(own.evidence));
        found.push(own.points);
    }
    let mut places = vec![0; ring.variables.len()];
    let variables = blocks.iter().flat_map(|block| &block.0);
    variables.enumerate().for_each(|(place, &variable)| places[variable] = place);
    let point = |mut number: usize| {
        let mut parts = Vec::new();
        for own in &found {
            parts.push(&own[number % own.len()]);
            number /= own.len();
        }
        joined(&parts, &places)
    };
    all.points = Solution::sorted((0..found.iter().map(Vec::len).product()).map(point).collect());
    Ok(Some(all))
}
