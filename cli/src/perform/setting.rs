//! What a running operation works with, and the answers that are lists of polynomials.

use super::quotient_ring::QuotientRing;
use staircase_coordinator::{Answer, Remark};
use staircase_engine::ideal::Found;
use staircase_engine::internal::{Document, Draft, json_opening, print_resultant};
use staircase_engine::{
    BasisOptions, Context, Evidence, Format, Input, Result, Resultant, ResultantOptions, System,
    WriteOptions,
};
use staircase_proto::Job;
use staircase_proto::words::counted;
use std::cell::Cell;

pub struct Setting<'a> {
    pub job: &'a Job,
    /// One for each of `Operation::FILES`.
    pub(super) files: &'a [Input],
    /// In their place, for an operation that has `Operation::DOCUMENTS`.
    pub(super) documents: &'a [Document],
    pub(super) quotient: Option<QuotientRing>,
    pub context: &'a Context,
    pub(super) say: &'a dyn Fn(Remark),
    pub(super) writing: WriteOptions,
    pub(super) draft: Cell<Option<&'a mut dyn Draft>>,
    pub(super) lists: Option<&'a super::Lists>,
}

impl<'a> Setting<'a> {
    /// Where the result may be begun early, on a coordinator. `Answer::write` adds the rest.
    pub fn take_draft(&self) -> Option<&'a mut dyn Draft> {
        self.draft.take()
    }

    /// All that the first file states.
    pub fn input(&self) -> &Input {
        &self.files[0]
    }

    pub fn system(&self) -> &System {
        &self.input().system
    }

    /// The system of the second file, for an operation that reads two.
    pub fn other(&self) -> &System {
        &self.files[1].system
    }

    pub fn format(&self) -> Format {
        self.writing.format
    }

    pub fn seed(&self) -> u64 {
        self.job.seed.unwrap_or_default()
    }

    pub fn basis_options(&self) -> BasisOptions {
        BasisOptions::new(self.seed(), self.job.certify)
    }

    pub fn resultant_options(&self) -> ResultantOptions {
        let mut options = ResultantOptions::default();
        (options.seed, options.certify) = (self.seed(), self.job.certify);
        let draft = self.take_draft();
        options.spells = draft.is_some() && self.format() != Format::Latex;
        self.draft.set(draft);
        options
    }

    pub fn warn(&self, warning: impl Into<String>) {
        (self.say)(Remark::Warning(warning.into()));
    }

    /// An answer that is a list of polynomials, of which `summary` says what they are.
    pub fn list(&self, summary: &str, polynomials: System, evidence: Evidence) -> Answer {
        self.annotated_list(summary, polynomials, evidence, |_| {})
    }

    /// The same, with what `annotate` adds, such as the degree at which it stopped.
    pub fn annotated_list(
        &self,
        summary: &str,
        polynomials: System,
        evidence: Evidence,
        annotate: impl FnOnce(&mut WriteOptions),
    ) -> Answer {
        let mut writing = self.writing.clone();
        writing.evidence = Some(evidence);
        annotate(&mut writing);
        if let Some(lists) = self.lists {
            let empty = json_opening(&polynomials, &writing) + "]}";
            lists.set(Some(polynomials));
            let (summary, json_opening, json) = Default::default();
            let write =
                Box::new(move |out: &mut dyn std::io::Write| out.write_all(empty.as_bytes()));
            return Answer { summary, json_opening, json, write };
        }
        // It goes into the job's status, which must fit in a message.
        let fits = |opening: &String| writing.format == Format::Text && opening.len() <= 1 << 20;
        Answer {
            summary: format!("{summary}, {evidence}"),
            json_opening: Some(json_opening(&polynomials, &writing))
                .filter(fits)
                .unwrap_or_default(),
            json: Vec::new(),
            write: Box::new(move |out| polynomials.write(out, &writing)),
        }
    }

    /// A resultant, or the like. `if_zero` says what it means if that is zero.
    pub fn polynomial(
        &self,
        name: &str,
        mut found: Resultant,
        if_zero: Option<&str>,
    ) -> Result<Answer> {
        if let Some(meaning) = if_zero.filter(|_| found.terms() == 0) {
            self.warn(format!("the {name} is identically zero: {meaning}"));
        }
        let summary = format!("{name} of {}", counted(found.terms(), "term"));
        let printed =
            self.take_draft().map(|draft| print_resultant(&mut found, self.format(), draft));
        let answer = self.list(&summary, found.polynomial, found.evidence);
        Ok(match printed.transpose()?.flatten() {
            Some(rest) => Answer { write: Box::new(move |out| out.write_all(&rest)), ..answer },
            None => answer,
        })
    }

    pub fn basis(&self, found: Found<System>) -> Answer {
        let summary = format!("basis of {}", counted(found.value.len(), "element"));
        self.list(&summary, found.value, found.evidence)
    }
}
