//! `radical`

use crate::perform::{Group, IDEAL, Operation, Setting, register};
use staircase_coordinator::Answer;
use staircase_engine::internal::{Catalogue, tasks};
use staircase_engine::{ReadOptions, Result, System, ideal};

/// Print the reduced basis of the radical
#[derive(clap::Args)]
struct Radical;

register!(Radical);

impl Operation for Radical {
    const NAME: &str = "radical";
    const GROUP: Group = Group::Ideals;
    const FILES: &[&str] = IDEAL;
    const EXAMPLE: &str = "examples/axes.ms";
    const TASKS: &[&Catalogue] = &[&tasks::ALGEBRA];

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        options.vectors = Some(false);
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        Ok(setting.basis(ideal::radical(
            setting.system(),
            &setting.basis_options(),
            setting.context,
        )?))
    }
}
