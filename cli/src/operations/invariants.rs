//! `invariants`

use crate::perform::{Group, Operation, Report, Setting, json, register, texts};
use staircase_coordinator::Answer;
use staircase_engine::internal::{algebra, inner};
use staircase_engine::{ReadOptions, Result, System};
use staircase_proto::words::counted;

/// Print the order, the Molien series and generating invariants of a finite group of matrices
#[derive(clap::Args)]
struct Invariants;

register!(Invariants);

impl Operation for Invariants {
    const NAME: &str = "invariants";
    const GROUP: Group = Group::Ideals;
    const FILES: &[&str] = &["The rows of each generating matrix in turn, each written [a, b, c]"];
    const EXAMPLE: &str = "examples/quarter-turn.ms";

    fn adjust_reading(&self, options: &mut ReadOptions, _: Option<&System>) {
        options.vectors = Some(true);
    }

    fn run(&self, setting: &Setting) -> Result<Answer> {
        setting.require_report()?;
        let found = algebra::invariants(
            inner(setting.system()),
            &setting.basis_options(),
            setting.context,
        )?;
        let algebra::Invariants { order, molien, degrees, generators } = found.value;
        let polynomials = texts(&generators);
        let listed =
            degrees.iter().zip(&polynomials).map(|(degree, f)| format!("degree {degree}: {f}\n"));
        let report = Report {
            summary: format!(
                "group of order {order}, {}",
                counted(degrees.len(), "generating invariant")
            ),
            text: format!("order: {order}\nmolien: {molien}\n{}", listed.collect::<String>()),
            keys: vec![
                ("order", json(order)),
                ("molien", json(molien)),
                ("degrees", json(degrees)),
                ("polynomials", json(polynomials)),
            ],
        };
        Ok(setting.report(report, found.evidence))
    }
}
