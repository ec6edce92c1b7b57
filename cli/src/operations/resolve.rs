//! `resolve`

use crate::perform::{Group, IDEAL, Operation, Report, Setting, json, register};
use staircase_coordinator::Answer;
use staircase_engine::internal::algebra::{self, Resolution, Resolving};
use staircase_engine::internal::{Polynomials, inner, write_polynomials};
use staircase_engine::{Format, Result};
use std::collections::BTreeSet;
use std::io::{self, Write};

/// Print a free resolution: a minimal one, with its Betti table, for graded input
#[derive(clap::Args)]
struct Resolve {
    /// Stop after so many maps; needed over a quotient ring
    #[arg(long, value_name = "N")]
    length: Option<usize>,
    /// The degree of each component of a module [default: those that make it graded]
    #[arg(long, value_name = "D,D", value_delimiter = ',')]
    degrees: Option<Vec<u32>>,
}

register!(Resolve);

impl Operation for Resolve {
    const NAME: &str = "resolve";
    const GROUP: Group = Group::Ideals;
    const FILES: &[&str] = IDEAL;
    const EXAMPLE: &str = "examples/projective-cubic.ms";
    const MODULO: bool = true;

    fn run(&self, setting: &Setting) -> Result<Answer> {
        setting.require_report()?;
        let how = Resolving {
            relations: setting.relations(),
            degrees: self.degrees.as_deref(),
            length: self.length,
        };
        let found = algebra::resolve(
            inner(setting.generators()),
            &how,
            &setting.basis_options(),
            setting.context,
        )?;
        let Resolution { ranks, betti, maps } = found.value;
        let listed = ranks.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
        let text = match &betti {
            Some(betti) => betti_table(betti, &ranks),
            None => format!("ranks: {listed}\n"),
        };
        let order = setting.system().ring().order();
        let kind = if betti.is_some() || order.is_local() && !order.is_mixed() {
            "minimal resolution"
        } else {
            "resolution"
        };
        let mut keys = Vec::from_iter(betti.map(|betti| ("betti", json(betti))));
        keys.push(("ranks", json(ranks)));
        let report = Report { summary: format!("{kind} with ranks {listed}"), text, keys };
        Ok(setting
            .long_report(report, found.evidence, move |format, out| write_maps(&maps, format, out)))
    }
}

fn write_maps(maps: &[Polynomials], format: Format, out: &mut dyn Write) -> io::Result<()> {
    let is_json = format == Format::Json;
    out.write_all(if is_json { b",\n  \"maps\": [" } else { b"" })?;
    for (step, map) in (1..).zip(maps) {
        match is_json {
            true => out.write_all(if step == 1 { b"[" } else { b",[" })?,
            false => writeln!(out, "map {step}:")?,
        }
        write_polynomials(map, is_json, out)?;
        out.write_all(if is_json { b"]" } else { b"\n" })?;
    }
    out.write_all(if is_json { b"]" } else { b"" })
}

/// A column for each step, and a row for each degree less the step that occurs.
fn betti_table(betti: &[[u64; 3]], ranks: &[usize]) -> String {
    let row_of = |&[step, degree, _]: &[u64; 3]| i128::from(degree) - i128::from(step);
    let width = ranks.iter().chain([&ranks.len()]).map(|n| n.to_string().len()).fold(1, usize::max);
    let line = |label: String, cell: &dyn Fn(usize) -> String| {
        let cells = (0..ranks.len()).map(|step| format!(" {:>width$}", cell(step)));
        format!("{label:>6}{}\n", cells.collect::<String>())
    };
    let mut table = line(String::new(), &|step| step.to_string());
    for row in betti.iter().map(row_of).collect::<BTreeSet<_>>() {
        table += &line(format!("{row}:"), &|step| {
            let entry = betti.iter().find(|entry| entry[0] == step as u64 && row_of(entry) == row);
            entry.map_or(".".into(), |entry| entry[2].to_string())
        });
    }
    table + &line("total:".into(), &|step| ranks[step].to_string())
}
