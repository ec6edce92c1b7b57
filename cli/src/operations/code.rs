//! `code info`, `code encode` and `code decode`

use crate::perform::{Group, Operation, Report, Setting, json, json_rows, listed, register};
use staircase_coordinator::Answer;
use staircase_engine::internal::codes::{self, Definition, Info, Question, Word};
use staircase_engine::internal::{Catalogue, tasks};
use staircase_engine::{Evidence, Format, Result, Ring};
use staircase_proto::words::counted;

const CODE: &str = "The code, in TOML";

/// Writes words, in the formats that are wanted.
struct Speller<'a, 's> {
    symbols: &'a [String],
    setting: &'a Setting<'s>,
}

impl Speller<'_, '_> {
    /// No symbol has a character that JSON escapes.
    fn word(&self, word: &Word, format: Format) -> String {
        let (quote, mut text) = (if format == Format::Json { "\"" } else { "" }, String::from("["));
        for (at, &own) in word.iter().enumerate().filter(|_| self.setting.wants(format)) {
            text.extend([
                if at > 0 { ", " } else { "" },
                quote,
                &self.symbols[own as usize],
                quote,
            ]);
        }
        text + "]"
    }

    fn info(&self, info: &Info, wants_distance: bool) -> Report {
        let (length, dimension, is_evaluation) =
            (info.length, info.generator.len(), info.points.is_some());
        let mut report = Report {
            summary: format!("code of length {length} and dimension {dimension}"),
            text: String::new(),
            keys: Vec::new(),
        };
        let counts = [
            ("length", Some(length), true),
            ("dimension", Some(dimension), true),
            ("distance", info.distance, wants_distance),
            ("order_bound", info.order_bound, is_evaluation),
            ("corrects", Some(info.corrects), true),
        ];
        for (key, count, _) in counts.into_iter().filter(|own| own.2) {
            report.text += &format!(
                "{}: {}\n",
                key.replace('_', " "),
                count.map_or("none".into(), |own| own.to_string())
            );
            report.keys.push((key, json(count)));
        }
        if let Some(polynomial) = &info.polynomial {
            report.text += &format!("polynomial: {polynomial}\n");
            report.keys.push(("polynomial", json(&polynomial[..])));
        }
        for (key, rows) in [
            ("generator", Some(&info.generator)),
            ("check", Some(&info.check)),
            ("points", info.points.as_ref()),
        ] {
            let Some(rows) = rows else { continue };
            report.text += &format!("{key}:\n");
            report
                .text
                .extend(rows.iter().map(|row| format!("  {}\n", self.word(row, Format::Text))));
            report.keys.push((key, json_rows(rows.iter().map(|row| self.word(row, Format::Json)))));
        }
        report
    }

    /// The text is again a file of words, if all were decoded.
    fn words(&self, words: &[Option<(Word, Vec<usize>)>], is_decoded: bool) -> Report {
        let line = |own: &Option<(Word, Vec<usize>)>| match own {
            Some((word, errors)) if errors.is_empty() => self.word(word, Format::Text) + "\n",
            Some((word, errors)) => {
                format!("{}  # errors at {}\n", self.word(word, Format::Text), listed(errors))
            }
            None => "null  # no codeword is near enough\n".into(),
        };
        let each = |text: &dyn Fn(&(Word, Vec<usize>)) -> String| {
            json_rows(words.iter().map(|own| own.as_ref().map_or("null".into(), text)))
        };
        let mut keys = vec![("words", each(&|own| self.word(&own.0, Format::Json)))];
        keys.extend(is_decoded.then(|| ("errors", each(&|own| listed(&own.1)))));
        let summary = match is_decoded {
            true => format!(
                "{} of {} decoded",
                words.iter().flatten().count(),
                counted(words.len(), "word")
            ),
            false => counted(words.len(), "codeword"),
        };
        Report { summary, text: words.iter().map(line).collect(), keys }
    }
}

fn answer(setting: &Setting, question: Question) -> Result<Answer> {
    setting.require_report()?;
    let definition = Definition::read(setting.document(0))?;
    let codes::Answer { symbols, variables, info, words, warnings } =
        definition.answer(question, setting.context)?;
    warnings.into_iter().for_each(|warning| setting.warn(warning));
    let speller = Speller { symbols: &symbols, setting };
    let report = match &info {
        Some(info) => speller.info(info, matches!(question, Question::Info { distance: true })),
        None => speller.words(&words, matches!(question, Question::Decode(_))),
    };
    let ring = Ring {
        variables,
        field: definition.field,
        order: Default::default(),
        module_order: Default::default(),
    };
    Ok(setting.report_in(&ring, report, Evidence::Proved))
}

/// Print a code's parameters, and its generator and check matrices
#[derive(clap::Args)]
struct Describe {
    /// Print the true minimum distance too
    #[arg(long)]
    distance: bool,
}

/// Print the codeword of each message
#[derive(clap::Args)]
struct Encode;

/// Print the codeword that is near each word, and the positions of the errors
#[derive(clap::Args)]
struct Decode;

macro_rules! operation {
    ($type:ty, $name:literal, $files:expr, $example:literal, |$this:pat_param, $setting:ident| $question:expr) => {
        register!($type);

        impl Operation for $type {
            const NAME: &str = $name;
            const GROUP: Group = Group::Combinatorics;
            const FILES: &[&str] = $files;
            const EXAMPLE: &str = $example;
            const TASKS: &[&Catalogue] = &[&tasks::CODES];
            const DOCUMENTS: Option<&[&str]> = Some(&[]);

            fn run(&self, $setting: &Setting) -> Result<Answer> {
                let $this = self;
                answer($setting, $question)
            }
        }
    };
}

operation!(
    Describe,
    "code info",
    &[CODE],
    "examples/hermitian.toml --distance",
    |this, setting| Question::Info { distance: this.distance }
);
operation!(
    Encode,
    "code encode",
    &[CODE, "The messages, as vectors"],
    "examples/hermitian.toml examples/messages.txt",
    |_, setting| Question::Encode(setting.document(1))
);
operation!(
    Decode,
    "code decode",
    &[CODE, "The words, as vectors"],
    "examples/hermitian.toml examples/received.txt",
    |_, setting| Question::Decode(setting.document(1))
);
