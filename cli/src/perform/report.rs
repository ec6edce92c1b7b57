//! Answers that are not one list of polynomials. They are written as text or as JSON.

use super::Setting;
use serde_json::Value;
use staircase_coordinator::Answer;
use staircase_engine::internal::{Polynomials, inner, json_field, to_text};
use staircase_engine::{Error, Evidence, Format, Result, Ring, System};
use std::fmt::Display;
use std::io::{self, Write};

pub struct Report {
    pub summary: String,
    pub text: String,
    /// Each key, with its value already in JSON, as a number may have any length.
    pub keys: Vec<(&'static str, String)>,
}

/// Each polynomial or vector, as in the text form.
pub fn lines(system: &System) -> Vec<String> {
    texts(inner(system))
}

/// The same for an ideal, of which the zero ideal has the one generator 0.
pub fn generators(ideal: &Polynomials) -> Vec<String> {
    if ideal.is_empty() { vec!["0".into()] } else { texts(ideal) }
}

pub fn texts(system: &Polynomials) -> Vec<String> {
    let text = to_text(system);
    text.lines().skip(2).take(system.len()).map(|line| line.trim_end_matches(',').into()).collect()
}

pub fn json(value: impl Into<Value>) -> String {
    value.into().to_string()
}

/// As in `[1, 2]`, which for integers is JSON too.
pub fn listed(entries: impl IntoIterator<Item = impl Display>) -> String {
    format!("[{}]", Vec::from_iter(entries.into_iter().map(|own| own.to_string())).join(", "))
}

/// A list of items that are in JSON already, with one on each line.
pub fn json_rows(items: impl IntoIterator<Item = String>) -> String {
    let items = Vec::from_iter(items);
    if items.is_empty() { "[]".into() } else { format!("[\n    {}\n  ]", items.join(",\n    ")) }
}

/// A JSON object with the ring and these keys, without its end.
fn json_opening(ring: &Ring, keys: Vec<(&'static str, String)>, evidence: Evidence) -> String {
    let keys = [("evidence", json(evidence.to_string()))].into_iter().chain(keys);
    let keys: Vec<String> = keys.map(|(key, value)| format!("  \"{key}\": {value}")).collect();
    let (variables, field) = (json(ring.variables()), json_field(&ring.field));
    format!("{{\n  \"variables\": {variables},\n{field}{}", keys.join(",\n"))
}

impl Setting<'_> {
    /// Fails before the computation if the format cannot hold a report.
    pub fn require_report(&self) -> Result<()> {
        match self.writing.format {
            Format::Text | Format::Json => Ok(()),
            format => Err(Error::Input(format!(
                "the result of {} is written as text or json, not as {format}",
                self.job.command()
            ))),
        }
    }

    /// Whether the result is wanted in this format. Only a stored one can be fetched again as JSON.
    pub fn wants(&self, format: Format) -> bool {
        self.format() == format || format == Format::Json && self.context.backends().is_some()
    }

    pub fn report(&self, report: Report, evidence: Evidence) -> Answer {
        self.report_in(self.system().ring(), report, evidence)
    }

    /// A report about another ring than the first file's.
    pub fn report_in(&self, ring: &Ring, report: Report, evidence: Evidence) -> Answer {
        self.long_report_in(ring, report, evidence, |_, _| Ok(()))
    }

    /// The answer of a job that has the option `SVG`.
    pub fn drawing(&self, svg: String) -> Answer {
        let report =
            Report { summary: "drawing".into(), keys: vec![("svg", json(&svg[..]))], text: svg };
        self.report(report, Evidence::Checked)
    }

    /// A report that `rest` goes on with, given the format. It is written as it is made.
    pub fn long_report(
        &self,
        report: Report,
        evidence: Evidence,
        rest: impl Fn(Format, &mut dyn Write) -> io::Result<()> + Send + Sync + 'static,
    ) -> Answer {
        self.long_report_in(self.system().ring(), report, evidence, rest)
    }

    pub fn long_report_in(
        &self,
        ring: &Ring,
        Report { summary, text, keys }: Report,
        evidence: Evidence,
        rest: impl Fn(Format, &mut dyn Write) -> io::Result<()> + Send + Sync + 'static,
    ) -> Answer {
        let (opening, shown) = (json_opening(ring, keys, evidence), self.writing.format);
        let write = move |format: Format, out: &mut dyn Write| {
            let [before, after] =
                if format == Format::Json { [&opening, "\n}\n"] } else { [&text, ""] };
            out.write_all(before.as_bytes())?;
            rest(format, out).and_then(|()| out.write_all(after.as_bytes()))
        };
        let mut json = Vec::new();
        if shown != Format::Json && self.wants(Format::Json) {
            // Writing to a vector cannot fail.
            let _ = write(Format::Json, &mut json);
        }
        let (summary, write) = (
            format!("{summary}, {evidence}"),
            Box::new(move |out: &mut dyn Write| write(shown, out)),
        );
        Answer { summary, json_opening: String::new(), json, write }
    }
}
