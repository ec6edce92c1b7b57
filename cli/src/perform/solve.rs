//! `solve`

use super::Setting;
use staircase_coordinator::Answer;
use staircase_engine::{Error, Format, Result, SolveOptions, System, solve};
use staircase_proto::Solve;

pub fn perform(request: &Solve, system: &System, setting: &Setting) -> Result<Answer> {
    let format = setting.writing.format;
    if request.parametrization && ![Format::Text, Format::Json].contains(&format) {
        return Err(Error::Input(format!(
            "--parametrization is written as text or json, not as {format}"
        )));
    }
    let mut options = SolveOptions::default();
    (options.seed, options.certify) = (setting.seed(), setting.job.certify);
    (options.real, options.parametrization) = (request.real, request.parametrization);
    options.digits = request.digits.unwrap_or(options.digits);
    options.conditions.clone_from(&request.conditions);
    let asks_for_points =
        request.real || request.digits.is_some() || !request.conditions.is_empty();
    options.points = !request.parametrization || format == Format::Json || asks_for_points;
    let solutions = solve(system, &options, setting.context)?;

    let mut json = Vec::new();
    if format == Format::Text {
        // Writing to a vector cannot fail.
        let _ = solutions.write(&mut json, Format::Json);
    }
    Ok(Answer {
        summary: format!("{}, {}", solutions.headline(), solutions.evidence),
        json_opening: String::new(),
        json,
        write: Box::new(move |out| solutions.write(out, format)),
    })
}
