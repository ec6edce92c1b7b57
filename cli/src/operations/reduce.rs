//! `reduce`

use crate::perform::{Group, Operation, Setting, TWO_IDEALS, register};
use staircase_coordinator::Answer;
use staircase_engine::{Result, ideal};
use staircase_proto::words::counted;

/// Print the normal form of each polynomial in OTHER
#[derive(clap::Args)]
struct Reduce;

register!(Reduce);

impl Operation for Reduce {
    const NAME: &str = "reduce";
    const GROUP: Group = Group::Ideals;
    const FILES: &[&str] = TWO_IDEALS;
    const EXAMPLE: &str = "examples/axes.ms examples/plane.ms";
    const MODULO: bool = true;

    fn run(&self, setting: &Setting) -> Result<Answer> {
        let found = ideal::reduce(
            setting.system(),
            setting.other(),
            &setting.basis_options(),
            setting.context,
        )?;
        Ok(setting.list(&counted(found.value.len(), "normal form"), found.value, found.evidence))
    }
}
