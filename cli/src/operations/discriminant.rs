//! `discriminant`

use crate::perform::{Group, Operation, Setting, register};
use staircase_coordinator::Answer;
use staircase_engine::internal::{Catalogue, tasks};
use staircase_engine::{ReadOptions, Result, System, discriminant};

/// Print the discriminant of one polynomial
#[derive(clap::Args)]
struct Discriminant {
    /// The variable to eliminate
    #[arg(long, value_name = "X")]
    vars: String,
}

register!(Discriminant);

impl Operation for Discriminant {
    const NAME: &str = "discriminant";
    const GROUP: Group = Group::Compute;
    const FILES: &[&str] = &["The polynomial"];
    const EXAMPLE: &str = "examples/cusp.ms --vars x";
    const TASKS: &[&Catalogue] = &[&tasks::RESULTANT];

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        options.vectors = Some(false);
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        let (vars, system) = (&self.vars, setting.system());
        let found = discriminant(system, vars, &setting.resultant_options(), setting.context)?;
        let meaning = format!("the polynomial has a repeated root in {vars}, or is zero");
        setting.polynomial("discriminant", found, Some(&meaning))
    }
}
