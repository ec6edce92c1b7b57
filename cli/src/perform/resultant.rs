//! `resultant`, `discriminant` and `det`

use super::{Setting, listing};
use staircase_coordinator::{Answer, Remark};
use staircase_engine::{self as engine, Result, Resultant, ResultantOptions, System};
use staircase_proto::words::counted;

fn options(setting: &Setting) -> ResultantOptions {
    let mut options = ResultantOptions::default();
    (options.seed, options.certify) = (setting.seed(), setting.job.certify);
    options
}

/// `meaning` says what follows if the result is zero.
fn answer(name: &str, found: Resultant, meaning: Option<&str>, setting: &Setting) -> Answer {
    if let Some(meaning) = meaning.filter(|_| found.terms() == 0) {
        (setting.say)(Remark::Warning(format!("the {name} is identically zero: {meaning}")));
    }
    let summary = format!("{name} of {}, {}", counted(found.terms(), "term"), found.evidence);
    listing(summary, found.polynomial, setting.writing(found.evidence))
}

pub fn resultant(vars: &str, system: &System, setting: &Setting) -> Result<Answer> {
    let found = engine::resultant(system, &[vars], &options(setting), setting.context)?;
    let meaning = match system.len() {
        2 => format!("the polynomials have a common factor that involves {vars}, or one is zero"),
        _ => format!(
            "the polynomials have a common root in {vars} whatever the other variables are. It \
             may lie at infinity, as a base point of a parametrisation can; \
             `staircase eliminate` has no such artefact"
        ),
    };
    Ok(answer("resultant", found, Some(&meaning), setting))
}

pub fn discriminant(vars: &str, system: &System, setting: &Setting) -> Result<Answer> {
    let found = engine::discriminant(system, vars, &options(setting), setting.context)?;
    let meaning = format!("the polynomial has a repeated root in {vars}, or is zero");
    Ok(answer("discriminant", found, Some(&meaning), setting))
}

pub fn determinant(system: &System, setting: &Setting) -> Result<Answer> {
    let found = engine::determinant(system, &options(setting), setting.context)?;
    Ok(answer("determinant", found, None, setting))
}
