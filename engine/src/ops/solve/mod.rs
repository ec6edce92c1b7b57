//! The solutions of a system.
//!
//! A finite system is first parametrised by the roots of one polynomial. That is cut into
//! components, on each of which the multiplicity is constant, and each coordinate and condition
//! is zero everywhere or nowhere. So the numerical stage never has to recognise a zero.

mod certify;
mod components;
mod conditions;
mod exact;
mod modular;
mod points;
mod rational;
mod recipe;
mod refinement;
mod scripts;
mod solutions;
mod write;

pub(super) use recipe::{Confirmation, Parametrising};
pub(super) use refinement::Refinement;
pub use solutions::{Solution, Solutions};

use crate::{Context, Error, Order, Result, System};
use conditions::Condition;

const MOST_DIGITS: u32 = 1_000_000;

/// How to solve a system, and which solutions to give.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolveOptions {
    /// The seed of every random choice. The bound behind `Evidence::Checked` holds for a seed
    /// that is drawn at random.
    pub seed: u64,
    /// End in `Evidence::Proved` or in an error.
    pub certify: bool,
    /// List the real solutions alone.
    pub real: bool,
    /// Significant digits, from 1 to a million. The default is 20.
    pub digits: u32,
    /// List only the real solutions that satisfy these, such as `x*y >= 1`.
    pub conditions: Vec<String>,
    /// Keep the exact parametrisation, for `Solutions::write`.
    pub parametrization: bool,
    /// List solutions at all, as by default.
    pub points: bool,
}

impl Default for SolveOptions {
    fn default() -> Self {
        let (seed, certify, real, conditions, parametrization) = Default::default();
        Self { seed, certify, real, digits: 20, conditions, parametrization, points: true }
    }
}

/// Says whether `system` has no solutions, finitely many or infinitely many, and finds them if
/// they are finite.
///
/// ```
/// use staircase_engine::{Context, SolveOptions, System, solve};
///
/// let system: System = "x^2 = 2, y = x^2".parse()?;
/// let found = solve(&system, &SolveOptions::default(), &Context::new(1)?)?;
/// assert_eq!(found.points[1].coordinates()[0].0, "1.4142135623730950488");
/// # Ok::<(), staircase_engine::Error>(())
/// ```
pub fn solve(system: &System, options: &SolveOptions, context: &Context) -> Result<Solutions> {
    let refuse = |why: String| Err(Error::Input(why));
    let p = system.ring.characteristic;
    if system.rank.is_some() {
        return refuse("the input holds vectors, and must hold polynomials".into());
    } else if !(1..=MOST_DIGITS).contains(&options.digits) {
        return refuse(format!("the number of digits must be from 1 to {MOST_DIGITS}"));
    }
    system.ring.require_global("solving")?;
    let conditions = options.conditions.iter().map(|text| Condition::read(text, &system.ring));
    let conditions: Vec<Condition> =
        conditions.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    if p != 0 && (options.real || conditions.iter().any(Condition::is_inequality)) {
        return refuse(format!(
            "modulo {p} there are no real numbers, and no conditions but = and !="
        ));
    }
    let system = system.in_order(Order::Grevlex);
    let is_filtered = !conditions.is_empty();
    let solutions = context.install(|| match p {
        0 => rational::solve(system, conditions, options, context),
        _ => modular::solve(&system, &conditions, options, context),
    })?;
    Ok(Solutions { lists_points: options.points, is_filtered, ..solutions })
}
