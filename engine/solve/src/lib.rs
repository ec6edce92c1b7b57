//! The solutions of a polynomial system, by a rational univariate representation (RUR).
//!
//! Rouillier, "Solving zero-dimensional systems through the rational univariate representation",
//! 1999.
//!
//! A *separating form* t takes a different value at each solution. The RUR is a polynomial f with
//! those values for roots, and a numerator g for each coordinate, which is then g(t) / f'(t). Here
//! f is split into factors, the *components*, which need not be irreducible. On each, the
//! multiplicity is constant, and each coordinate and condition is zero everywhere or nowhere. So
//! the numerical stage never has to recognise a zero.
//!
//! `components` computes all this over a finite field, and `finite` solves there with it, or with
//! `substitution`. Over Q, `rational` finds a form by `separation` and learns a `trace` at one
//! prime, replays it at others and lifts the result to the components of `exact`, which `certify`
//! can prove. `points` isolates their roots, `refinement` computes the coordinates, and
//! `conditions` filters them. `square_roots` keeps the solutions with positive roots. `symbolic`
//! serves number fields and parameters, `linear` large linear systems, `product` those that fall
//! apart, `powers` those of powers, and `sample` infinite real sets. `homotopy` follows paths
//! instead. `solutions` is the result,
//! with its `parametrization`, and `write` and `scripts` print it.

mod certify;
mod components;
mod conditions;
mod exact;
mod finite;
mod homotopy;
mod linear;
mod parametrization;
mod points;
mod powers;
mod product;
mod rational;
mod refinement;
mod sample;
mod scripts;
mod separation;
mod solutions;
mod square_roots;
mod substitution;
mod symbolic;
mod trace;
mod write;

pub use homotopy::by_homotopy;
pub use sample::sample;
pub use solutions::{Solution, Solutions};

use conditions::Condition;
use refinement::Refinement;
use staircase_arithmetic::field::random::Random;
use staircase_arithmetic::symbolic::kinds;
use staircase_groebner::BasisOptions;
use staircase_groebner::restrict::restrict;
use staircase_polynomials::{Order, System};
use staircase_runtime::Evidence;
use staircase_runtime::task::{Catalogue, Kind};
use staircase_runtime::{Context, Error, Result};
use std::cmp::Ordering;
use symbolic::SymbolicRur;
use trace::{RurCheck, RurReplay};
use write::field_name;

pub static TASKS: Catalogue = Catalogue {
    own: &[Kind::of::<RurReplay>(), Kind::of::<RurCheck>(), Kind::of::<Refinement>()],
    used: &[
        &staircase_ideals::TASKS,
        &staircase_homotopy::TASKS,
        &Catalogue { own: &kinds::<SymbolicRur>(), used: &[] },
    ],
};

const MOST_DIGITS: u32 = 1_000_000;
/// With a smaller product of the generators' degrees, a system is as quick as it stands.
const LEAST_SPLIT: u64 = 128;

/// How to solve a system, and which solutions to give.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolveOptions {
    /// The seed of every random choice. The bound behind `Evidence::Checked` holds for a seed
    /// that is drawn at random, as the default is.
    pub seed: u64,
    /// End in `Evidence::Proved` or in an error.
    pub certify: bool,
    /// List the real solutions alone.
    pub real: bool,
    /// Significant digits, from 1 to a million. The default is 20.
    pub digits: u32,
    /// List only the real solutions that satisfy these, such as `x*y >= 1`. If the solutions are
    /// infinitely many, those with `=` and `!=` are applied to the ideal first. So they are
    /// always over a number field or with parameters, where no points are listed.
    pub conditions: Vec<String>,
    /// Keep the exact parametrisation, for `Solutions::write`.
    pub parametrization: bool,
    /// List solutions at all, as by default.
    pub points: bool,
    /// So many last variables stand for the positive square roots of pairwise coprime integers that
    /// are not squares. Their equations are in the system.
    #[doc(hidden)]
    pub square_roots: usize,
}

impl Default for SolveOptions {
    fn default() -> Self {
        let (certify, real, conditions, parametrization, square_roots) = Default::default();
        let seed = Random::fresh_seed();
        Self {
            seed,
            certify,
            real,
            digits: 20,
            conditions,
            parametrization,
            points: true,
            square_roots,
        }
    }
}

/// Says whether `system` has no solutions, finitely many or infinitely many, and finds them if
/// they are finite.
pub fn solve(system: &System, options: &SolveOptions, context: &Context) -> Result<Solutions> {
    let refuse = |why: String| Err(Error::Input(why));
    let field = &system.ring.field;
    if system.rank.is_some() {
        return refuse("the input holds vectors, and must hold polynomials".into());
    } else if !(1..=MOST_DIGITS).contains(&options.digits) {
        return refuse(format!("the number of digits must be from 1 to {MOST_DIGITS}"));
    }
    system.ring.require_global("solving")?;
    let conditions = options.conditions.iter().map(|text| Condition::read(text, &system.ring));
    let conditions: Vec<Condition> =
        conditions.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    if !field.is_rational() && (options.real || conditions.iter().any(Condition::is_inequality)) {
        let lack = match field.symbols() {
            [] => format!("modulo {field} there are no real numbers"),
            _ => format!(
                "{} has no order, so there are no real solutions to list",
                field_name(field)
            ),
        };
        return refuse(format!("{lack}, and no conditions but = and !="));
    }
    square_roots::check(system, options)?;
    let system = system.in_order(Order::Grevlex);
    let solve_whole = |system: &System| {
        context.install(|| match field.galois() {
            _ if linear::suits(system, options) => linear::solve(system, options, context),
            Some(galois) => finite::solve(system, &galois, &conditions, options, context),
            None if field.is_rational() => rational::solve(system, &conditions, options, context),
            None => symbolic::solve(system, options, context),
        })
    };
    let solve_blocks = |system: &System| {
        product::solve(system, &solve_whole, context)?.map_or_else(|| solve_whole(system), Ok)
    };
    let solve = |system: &System| match may_be_split(system, options) {
        true => {
            powers::solve(system, &solve_blocks, context)?.map_or_else(|| solve_blocks(system), Ok)
        }
        false => solve_whole(system),
    };
    let solve_restricted = || {
        context.stage("applying the conditions to the ideal");
        let (restricted, evidence) = restricted(&system, &conditions, options, context)?;
        let solutions = solve(&restricted)?;
        Ok(Solutions { evidence: solutions.evidence.and(evidence), ..solutions })
    };
    let can_restrict = !conditions.iter().all(Condition::is_inequality);
    let solutions = match (!field.is_symbolic() || !can_restrict).then(|| solve(&system)) {
        Some(Ok(solutions)) if solutions.are_infinite() && can_restrict => solve_restricted(),
        Some(solutions) => solutions,
        None => solve_restricted(),
    };
    let (lists_points, is_filtered) =
        (options.points && !field.is_symbolic(), !conditions.is_empty());
    let solutions = Solutions { lists_points, is_filtered, ..solutions? };
    Ok(square_roots::with_positive(solutions, options.square_roots))
}

/// Whether only points are wanted, of a system that is large enough to be worth taking apart.
fn may_be_split(system: &System, options: &SolveOptions) -> bool {
    let degrees = system.polynomials.iter().map(|f| system.degree_of(f).max(1));
    degrees.fold(1, u64::saturating_mul) >= LEAST_SPLIT
        && !options.parametrization
        && options.conditions.is_empty()
        && options.square_roots == 0
        && !system.ring.field.is_symbolic()
}

/// The system with the conditions that are equations added, and saturated by the inequations.
fn restricted(
    system: &System,
    conditions: &[Condition],
    options: &SolveOptions,
    context: &Context,
) -> Result<(System, Evidence)> {
    let algebraic = conditions.iter().filter(|condition| !condition.is_inequality());
    let (equations, inequations): (Vec<_>, Vec<_>) =
        algebraic.partition(|condition| condition.accepts(Ordering::Equal));
    let more = equations.iter().flat_map(|condition| condition.system.vectors());
    let system = system.joined(more)?;
    let nonzero: Vec<&System> = inequations.iter().map(|condition| &condition.system).collect();
    let options = BasisOptions::new(options.seed, options.certify);
    restrict(&system, &nonzero, false, &options, context)
}
