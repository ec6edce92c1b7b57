//! `ideal equal`

use crate::perform::{Group, Operation, Report, Setting, TWO_IDEALS, json, register};
use staircase_coordinator::Answer;
use staircase_engine::{Result, ideal};

/// Say whether the two generate the same
#[derive(clap::Args)]
struct Equal;

register!(Equal);

impl Operation for Equal {
    const NAME: &str = "ideal equal";
    const GROUP: Group = Group::Ideals;
    const FILES: &[&str] = TWO_IDEALS;
    const EXAMPLE: &str = "examples/axes.ms examples/plane.ms";
    const MODULO: bool = true;

    fn run(&self, setting: &Setting) -> Result<Answer> {
        setting.require_report()?;
        let found = ideal::equal(
            setting.system(),
            &setting.preimage(setting.other())?,
            &setting.basis_options(),
            setting.context,
        )?;
        let report = Report {
            summary: if found.value { "equal" } else { "not equal" }.into(),
            text: format!("{}\n", found.value),
            keys: vec![("equal", json(found.value))],
        };
        Ok(setting.report(report, found.evidence))
    }
}
