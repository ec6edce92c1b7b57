//! `resultant`

use crate::perform::{Group, Operation, Setting, register};
use staircase_coordinator::Answer;
use staircase_engine::internal::{Catalogue, tasks};
use staircase_engine::{ReadOptions, Result, System, resultant};

/// Print the resultant of k+1 polynomials, or of k forms, in k variables
#[derive(clap::Args)]
struct Resultant {
    /// The variables to eliminate
    #[arg(long, value_name = "X,Y")]
    vars: String,
}

register!(Resultant);

impl Operation for Resultant {
    const NAME: &str = "resultant";
    const GROUP: Group = Group::Compute;
    const FILES: &[&str] = &["The polynomials"];
    const EXAMPLE: &str = "examples/surface.ms --vars s,t";
    const TASKS: &[&Catalogue] = &[&tasks::RESULTANT];

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        options.vectors = Some(false);
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        let (vars, system) = (&self.vars, setting.system());
        let found = resultant(system, &[vars], &setting.resultant_options(), setting.context)?;
        let meaning = match system.len() {
            2 => {
                format!("the polynomials have a common factor that involves {vars}, or one is zero")
            }
            _ => format!(
                "the polynomials have a common root in {vars} whatever the other variables are. It \
             may lie at infinity, as a base point of a parametrisation can; \
             `staircase eliminate` has no such artefact"
            ),
        };
        setting.polynomial("resultant", found, Some(&meaning))
    }
}
