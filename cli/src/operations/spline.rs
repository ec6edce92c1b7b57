//! `spline`

use crate::perform::{Group, Operation, Report, Setting, json, listed, register, texts};
use staircase_coordinator::Answer;
use staircase_engine::Result;
use staircase_engine::internal::{Catalogue, fans, tasks};
use staircase_proto::words::counted;

/// Print the dimensions of the splines on a polyhedral complex, and generators of their module
#[derive(clap::Args)]
struct Spline {
    /// The derivatives up to this order are continuous
    #[arg(long, value_name = "R", value_parser = clap::value_parser!(u32).range(0..=1000))]
    smooth: u32,
    /// Give the dimensions for the degrees up to this
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(0..=100_000))]
    degree: u32,
}

register!(Spline);

impl Operation for Spline {
    const NAME: &str = "spline";
    const GROUP: Group = Group::Combinatorics;
    const FILES: &[&str] = &["The complex: JSON with `vertices` and `cells`"];
    const EXAMPLE: &str = "examples/morgan-scott.json --smooth 1 --degree 4";
    const TASKS: &[&Catalogue] = &[&tasks::ALGEBRA];
    const DOCUMENTS: Option<&[&str]> = Some(&["variables"]);

    fn run(&self, setting: &Setting) -> Result<Answer> {
        setting.require_report()?;
        let complex = fans::Complex::read(setting.document(0), setting.context)?;
        let name = |at: usize| {
            if complex.dimension <= 3 { ["x", "y", "z"][at].into() } else { format!("x{}", at + 1) }
        };
        let ring = setting.ring_of((0..complex.dimension).map(name).collect())?;
        let found = fans::splines(
            &complex,
            &ring,
            [self.smooth, self.degree],
            &setting.basis_options(),
            setting.context,
        )?;
        let (dimensions, generators) =
            (listed(&found.value.dimensions), texts(&found.value.generators));
        let report = Report {
            summary: format!(
                "splines on {}, with {}",
                counted(complex.cells, "cell"),
                counted(generators.len(), "generator")
            ),
            text: format!("dimensions: {dimensions}\ngenerators:\n  {}\n", generators.join("\n  ")),
            keys: vec![("dimensions", dimensions), ("generators", json(generators))],
        };
        Ok(setting.report_in(&ring, report, found.evidence))
    }
}
