//! `solve`

use crate::perform::{Conditions, Group, Operation, SYSTEM, Setting, lines, register};
use staircase_coordinator::Answer;
use staircase_engine::internal::{Catalogue, by_homotopy, inner, sample, tasks};
use staircase_engine::{
    Error, Format, ReadOptions, Result, Solutions, SolveOptions, System, solve,
};

/// Print the solutions, or say that there are none or infinitely many
#[derive(clap::Args)]
struct Solve {
    /// List the real solutions alone
    #[arg(long)]
    real: bool,
    /// Significant digits of each coordinate [default: 20]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    digits: Option<u32>,
    /// List only the real solutions that satisfy this, such as 'x*y>=1'; may be repeated
    #[arg(long = "where", value_name = "CONDITION", allow_hyphen_values = true)]
    conditions: Vec<String>,
    /// Print the exact parametrisation: in JSON beside the solutions, in text in their place
    #[arg(long)]
    parametrization: bool,
    /// List at least one real point on each connected component, even of infinitely many solutions
    #[arg(long, conflicts_with = "parametrization")]
    sample: bool,
    /// Find the non-singular isolated solutions of a square system by following paths, and prove each
    #[arg(long, conflicts_with_all = ["parametrization", "sample"])]
    homotopy: bool,
}

register!(Solve);

impl Operation for Solve {
    const NAME: &str = "solve";
    const GROUP: Group = Group::Compute;
    const FILES: &[&str] = SYSTEM;
    const EXAMPLE: &str = "examples/robot-arm.ms --real --digits 8";
    const TASKS: &[&Catalogue] = &[&tasks::SOLVE];
    const CONDITIONS: Conditions = Conditions::All;

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        options.vectors = Some(false);
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        let (format, input) = (setting.format(), setting.input());
        // There the parametrisation stands in for the points.
        let is_symbolic = input.system.ring().field.is_symbolic();
        if self.parametrization && !is_symbolic && ![Format::Text, Format::Json].contains(&format) {
            return Err(Error::Input(format!(
                "--parametrization is written as text or json, not as {format}"
            )));
        }
        let mut options = SolveOptions::default();
        (options.seed, options.certify) = (setting.seed(), setting.job.certify);
        (options.real, options.parametrization) = (self.real, self.parametrization || is_symbolic);
        options.square_roots = input.square_roots;
        options.digits = self.digits.unwrap_or(options.digits);
        options.conditions = [&self.conditions[..], &input.inequalities].concat();
        let asks_for_points = self.real || self.digits.is_some() || !options.conditions.is_empty();
        options.points = !self.parametrization || format == Format::Json || asks_for_points;
        if self.homotopy {
            if setting.job.field_equations {
                return Err(Error::Input("--homotopy has no use for --field-equations".into()));
            }
            let solutions = by_homotopy(
                inner(&input.system),
                inner(&input.nonzero),
                &options,
                setting.context,
            )?;
            return Ok(answer(solutions, "", setting));
        }
        let (system, evidence) = setting.restricted()?;
        let solved = if self.sample {
            // A closure has the zeros of a denominator too, and a sample may fall on them.
            options.conditions.extend(lines(&input.nonzero).iter().map(|f| format!("{f} != 0")));
            sample(inner(&system), &options, setting.context)
        } else {
            solve(&system, &options, setting.context)
        };
        let mut solutions = match solved {
            // The counts are cheap, and are worth having where the parametrisation is too large.
            Err(Error::Limit(why)) if is_symbolic && !self.parametrization => {
                options.parametrization = false;
                let counts = solve(&system, &options, setting.context)?;
                setting.warn(format!("the parametrisation is left out: {why}"));
                counts
            }
            solved => solved?,
        };
        solutions.evidence = solutions.evidence.and(evidence);
        if solutions.free_variables.is_none() {
            setting.explain_no_solution();
        } else if let Some(warning) =
            unused_options(self, &solutions, setting).filter(|_| !self.sample)
        {
            setting.warn(warning);
        }
        if let Some(why) = solutions.omission() {
            setting.warn(why);
        }

        let further = match (
            solutions.are_infinite() && !self.sample,
            input.system.ring().field.is_rational(),
        ) {
            (false, _) => "",
            (true, false) => " (`ideal decompose` lists their components)",
            (true, true) => {
                " (`ideal decompose` lists their components, and --sample finds real ones)"
            }
        };
        Ok(answer(solutions, further, setting))
    }
}

/// `further` goes on from the headline.
fn answer(solutions: Solutions, further: &str, setting: &Setting) -> Answer {
    let (format, mut json) = (setting.format(), Vec::new());
    if format == Format::Text && setting.wants(Format::Json) {
        // Writing to a vector cannot fail.
        let _ = solutions.write(&mut json, Format::Json);
    }
    Answer {
        summary: format!("{}{further}, {}", solutions.headline(), solutions.evidence),
        json_opening: String::new(),
        json,
        write: Box::new(move |out| solutions.write(out, format)),
    }
}

/// Says what had no effect on `solutions`, and what to do about it.
fn unused_options(request: &Solve, solutions: &Solutions, setting: &Setting) -> Option<String> {
    let field = &setting.input().system.ring().field;
    if !solutions.are_infinite() {
        let why = match field.symbols() {
            _ if field.is_rational() => return None,
            _ if field.is_symbolic() => {
                "no points are listed over a number field or with parameters".into()
            }
            [] => format!("points modulo {field} are exact"),
            _ => "points in a finite field are exact".into(),
        };
        return request.digits.map(|_| format!("--digits went unused, as {why}"));
    }
    // Over Q a condition also asks for real solutions, so none was applied in full.
    let options = [
        (request.real, "--real"),
        (field.is_rational() && !request.conditions.is_empty(), "--where (but for = and !=)"),
        (!setting.input().inequalities.is_empty(), "the inequalities in the file"),
        (request.digits.is_some(), "--digits"),
        (request.parametrization, "--parametrization"),
    ];
    let unused: Vec<&str> = options.iter().filter(|o| o.0).map(|o| o.1).collect();
    let (unused, free) = (unused.join(", "), solutions.free_variables.as_ref()?.join(", "));
    let advice = format!("--field-equations keeps those in {}", solutions.field_name());
    match (field.galois(), &unused[..]) {
        (None, "") => None,
        (None, _) if field.is_symbolic() => Some(format!(
            "{unused} went unused: the solutions are infinitely many. Give values to {free} to get \
             finitely many"
        )),
        (None, _) => Some(format!(
            "{unused} went unused: the complex solutions are infinitely many, and there may be no \
             real one. Give values to {free} to get finitely many, or ask for --sample"
        )),
        (_, "") => Some(format!("the solutions are counted over the algebraic closure; {advice}")),
        _ => Some(format!(
            "{unused} went unused: the solutions are infinitely many over the algebraic closure; \
             {advice}"
        )),
    }
}
