//! `det`

use crate::perform::{Group, Operation, Setting, register};
use staircase_coordinator::Answer;
use staircase_engine::internal::{Catalogue, tasks};
use staircase_engine::{ReadOptions, Result, System, determinant};

/// Print the determinant of a square matrix
#[derive(clap::Args)]
struct Det;

register!(Det);

impl Operation for Det {
    const NAME: &str = "det";
    const GROUP: Group = Group::Compute;
    const FILES: &[&str] = &["The rows, each written [a, b, c]"];
    const EXAMPLE: &str = "examples/vandermonde.ms";
    const TASKS: &[&Catalogue] = &[&tasks::RESULTANT];

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        (options.numbers_alone, options.vectors) = (true, Some(true));
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        let found = determinant(setting.system(), &setting.resultant_options(), setting.context)?;
        setting.polynomial("determinant", found, None)
    }
}
