//! Answers that are not one list of polynomials. They are written as text or as JSON.

use super::Setting;
use serde_json::Value;
use staircase_coordinator::Answer;
use staircase_engine::internal::{Polynomials, inner, json_field, to_text};
use staircase_engine::{Error, Evidence, Format, Result, System};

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

    pub fn is_json(&self) -> bool {
        matches!(self.writing.format, Format::Json)
    }

    pub fn report(&self, report: Report, evidence: Evidence) -> Answer {
        let ring = self.system().ring();
        let keys = [("evidence", json(evidence.to_string()))].into_iter().chain(report.keys);
        let keys: Vec<String> = keys.map(|(key, value)| format!("  \"{key}\": {value}")).collect();
        let (variables, field) = (json(ring.variables()), json_field(&ring.field));
        let object =
            format!("{{\n  \"variables\": {variables},\n{field}{}\n}}\n", keys.join(",\n"));
        let (shown, json) = match self.writing.format {
            Format::Json => (object, Vec::new()),
            _ => (report.text, object.into_bytes()),
        };
        Answer {
            summary: format!("{}, {evidence}", report.summary),
            json_opening: String::new(),
            json,
            write: Box::new(move |out| out.write_all(shown.as_bytes())),
        }
    }
}
