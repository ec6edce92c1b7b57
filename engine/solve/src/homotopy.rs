//! Solutions by homotopy continuation, and what can be said of those that it does not find.

use super::SolveOptions;
use super::conditions::Condition;
use super::solutions::{Location, Solution, Solutions};
use staircase_homotopy::{self as homotopy, Census, Point, Request};
use staircase_polynomials::System;
use staircase_runtime::{Context, Error, Evidence, Result};
use std::cmp::Ordering;
use std::io::{self, Write};

const MOST_DIGITS: u32 = 10_000;

/// Why the method does not apply.
fn objection(system: &System, options: &SolveOptions) -> Option<String> {
    let (equations, unknowns) = (system.len(), system.ring.variables.len());
    Some(if system.rank.is_some() {
        "takes polynomials, and the input holds vectors".into()
    } else if !system.ring.field.is_rational() {
        format!(
            "follows complex paths, so the coefficients must be rational; the field is '{}'",
            system.ring.field
        )
    } else if options.square_roots > 0 {
        "takes no square roots; add a variable s with s^2 = c, and the condition s > 0".into()
    } else if equations != unknowns {
        format!(
            "takes a square system, but the equations are {equations} and the variables {unknowns}"
        )
    } else if system.polynomials.iter().any(|f| f.monomials.is_empty()) {
        "takes a square system, but one equation is 0 = 0".into()
    } else if !(1..=MOST_DIGITS).contains(&options.digits) {
        format!("gives from 1 to {MOST_DIGITS} digits")
    } else {
        return None;
    })
}

/// The non-singular isolated solutions at which none of `nonzero` vanishes, as far as paths reach them.
pub fn by_homotopy(
    system: &System,
    nonzero: &System,
    options: &SolveOptions,
    context: &Context,
) -> Result<Solutions> {
    if let Some(why) = objection(system, options) {
        return Err(Error::Input(format!("--homotopy {why}")));
    }
    system.ring.require_global("solving")?;
    let denominator = |f| {
        Ok(homotopy::Condition {
            system: nonzero.with_vectors([f])?,
            signs: [1, 1],
            is_denominator: true,
        })
    };
    let mut conditions: Vec<_> = nonzero.vectors().map(denominator).collect::<Result<_>>()?;
    for text in &options.conditions {
        for own in Condition::read(text, &system.ring)? {
            let signs = [Ordering::Less, Ordering::Greater].map(|sign| own.accepts(sign).into());
            if signs == [0, 0] {
                return Err(Error::Input(format!(
                    "--where {text:?}: --homotopy cannot prove an equation"
                )));
            }
            conditions.push(homotopy::Condition {
                system: own.system,
                signs,
                is_denominator: false,
            });
        }
    }
    let (digits, is_filtered) = (options.digits, !options.conditions.is_empty());
    let (real, bits) = (options.real || is_filtered, Solution::bits_for(digits));
    let request = Request { system: system.clone(), conditions, real, digits, bits };
    // A worker's proof is tested only as far as doubles tell.
    let context = &if options.certify && context.is_clustered() {
        context.with_own_threads()
    } else {
        context.clone()
    };
    let (points, census) = context.install(|| homotopy::solve(request, options.seed, context))?;
    let solution = |Point { is_real, text }| Solution {
        multiplicity: 1,
        real: is_real,
        location: Location::Printed(text),
        digits,
        bits,
    };
    Ok(Solutions {
        degree: census.distinct,
        distinct: census.distinct,
        points: points.into_iter().map(solution).collect(),
        lists_points: true,
        is_filtered,
        census: Some(census),
        ..Solutions::new(&system.ring, Some(Vec::new()), Evidence::Proved)
    })
}

/// With as many simple solutions as the bound, any further one would give a nearby system more than that.
/// A bound of 0 says nothing of curves.
fn is_complete(census: &Census) -> bool {
    census.distinct == census.bound && census.bound > 0
}

/// `within` is the number that satisfy the conditions, if there are any.
pub(super) fn headline(census: &Census, within: Option<usize>) -> String {
    let &Census { bound, distinct, real, undecided, diverged, singular, poles, failed } = census;
    let mut line =
        format!("{distinct} solution{}, {real} real", if distinct == 1 { "" } else { "s" });
    line.extend(within.map(|count| format!(", {count} of them within the conditions")));
    line.extend(
        (undecided > 0).then(|| format!(" and {undecided} too near their boundary to tell")),
    );
    if is_complete(census) {
        return line + "; that is Bernstein's bound, so there are no others";
    } else if bound == 0 {
        return line + "; Bernstein's bound is 0, so none is isolated, but others may exist";
    }
    let ends = [
        (diverged, "diverged"),
        (singular, "ended at a singular point"),
        (poles, "ended where a denominator may be zero"),
        (failed, "failed"),
    ];
    let ends = Vec::from_iter(
        ends.iter().filter(|end| end.0 > 0).map(|(count, how)| format!("{count} {how}")),
    );
    format!("{line}; others may exist: of {bound} paths, {}", ends.join(", "))
}

pub(super) fn write_keys(census: &Census, out: &mut dyn Write) -> io::Result<()> {
    let (&Census { bound, distinct, undecided, diverged, singular, poles, failed, .. }, complete) =
        (census, is_complete(census));
    let [dimension, degree] =
        [0, distinct].map(|own| if complete { own.to_string() } else { "null".into() });
    write!(
        out,
        ",\n  \"dimension\": {dimension},\n  \"degree\": {degree},\n  \"distinct\": {distinct}"
    )?;
    write!(
        out,
        ",\n  \"paths\": {bound},\n  \"bound\": {bound},\n  \"complete\": {complete},\n  \"undecided\": {undecided}"
    )?;
    write!(
        out,
        ",\n  \"ends\": {{\"diverged\": {diverged}, \"singular\": {singular}, \"poles\": {poles}, \"failed\": {failed}}}"
    )
}
