//! `code info`, `code encode` and `code decode`

use crate::perform::{Group, Operation, Report, Setting, json, listed, register};
use staircase_coordinator::Answer;
use staircase_engine::internal::codes::{self, Definition, Info, Question, Word};
use staircase_engine::internal::{Catalogue, tasks};
use staircase_engine::{Evidence, Format, Result, Ring};
use staircase_proto::words::counted;
use std::io::{self, Write};

const CODE: &str = "The code, in TOML";

/// No symbol has a character that JSON escapes.
fn write_word(
    word: &Word,
    symbols: &[String],
    format: Format,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (quote, mut text) = (if format == Format::Json { "\"" } else { "" }, String::from("["));
    for (at, &own) in word.iter().enumerate() {
        text.extend([if at > 0 { ", " } else { "" }, quote, &symbols[own as usize], quote]);
    }
    out.write_all((text + "]").as_bytes())
}

/// One more key of a JSON object, with a line for each item.
fn write_list<T>(
    key: &str,
    items: &[T],
    out: &mut dyn Write,
    write: impl Fn(&T, &mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    write!(out, ",\n  \"{key}\": [")?;
    for (at, item) in items.iter().enumerate() {
        write!(out, "{}\n    ", if at > 0 { "," } else { "" })?;
        write(item, out)?;
    }
    write!(out, "\n  ]")
}

/// All but the matrices.
fn parameters(info: &Info, wants_distance: bool) -> Report {
    let (length, dimension) = (info.length, info.generator.len());
    let (summary, mut text, mut keys) =
        (format!("code of length {length} and dimension {dimension}"), String::new(), Vec::new());
    let counts = [
        ("length", Some(length), true),
        ("dimension", Some(dimension), true),
        ("distance", info.distance, wants_distance),
        ("order_bound", info.order_bound, info.points.is_some()),
        ("corrects", Some(info.corrects), true),
    ];
    for (key, count, _) in counts.into_iter().filter(|own| own.2) {
        text += &format!(
            "{}: {}\n",
            key.replace('_', " "),
            count.map_or("none".into(), |own| own.to_string())
        );
        keys.push((key, json(count)));
    }
    if let Some(polynomial) = &info.polynomial {
        text += &format!("polynomial: {polynomial}\n");
        keys.push(("polynomial", json(&polynomial[..])));
    }
    Report { summary, text, keys }
}

fn write_matrices(
    info: &Info,
    symbols: &[String],
    format: Format,
    out: &mut dyn Write,
) -> io::Result<()> {
    let all = [("generator", &info.generator), ("check", &info.check)];
    for (key, rows) in all.into_iter().chain(info.points.iter().map(|own| ("points", own))) {
        if format == Format::Json {
            write_list(key, rows, out, |row, out| write_word(row, symbols, format, out))?;
            continue;
        }
        write!(out, "{key}:")?;
        rows.iter().try_for_each(|row| {
            write!(out, "\n  ").and_then(|()| write_word(row, symbols, format, out))
        })?;
        writeln!(out)?;
    }
    Ok(())
}

/// The text is again a file of words, if all were decoded.
fn write_words(
    found: &codes::Answer,
    is_decoded: bool,
    format: Format,
    out: &mut dyn Write,
) -> io::Result<()> {
    let word = |own: &Option<(Word, _)>, out: &mut dyn Write| match own {
        Some((word, _)) => write_word(word, &found.symbols, format, out),
        None => write!(out, "null"),
    };
    if format == Format::Json {
        write_list("words", &found.words, out, word)?;
        let errors = |own: &Option<(_, Vec<usize>)>, out: &mut dyn Write| {
            write!(out, "{}", own.as_ref().map_or("null".into(), |own| listed(&own.1)))
        };
        return if is_decoded { write_list("errors", &found.words, out, errors) } else { Ok(()) };
    }
    found.words.iter().try_for_each(|own| {
        word(own, out)?;
        match own {
            Some((_, errors)) if errors.is_empty() => writeln!(out),
            Some((_, errors)) => writeln!(out, "  # errors at {}", listed(errors)),
            None => writeln!(out, "  # no codeword is near enough"),
        }
    })
}

fn answer(setting: &Setting, question: Question) -> Result<Answer> {
    setting.require_report()?;
    let definition = Definition::read(setting.document(0))?;
    let (found, is_decoded) =
        (definition.answer(question, setting.context)?, matches!(question, Question::Decode(_)));
    found.warnings.iter().for_each(|warning| setting.warn(warning));
    let summary = match is_decoded {
        true => format!(
            "{} of {} decoded",
            found.words.iter().flatten().count(),
            counted(found.words.len(), "word")
        ),
        false => counted(found.words.len(), "codeword"),
    };
    let report = match &found.info {
        Some(info) => parameters(info, matches!(question, Question::Info { distance: true })),
        None => Report { summary, text: String::new(), keys: Vec::new() },
    };
    let ring = Ring {
        variables: found.variables.clone(),
        field: definition.field,
        order: Default::default(),
        module_order: Default::default(),
    };
    Ok(setting.long_report_in(&ring, report, Evidence::Proved, move |format, out| {
        match &found.info {
            Some(info) => write_matrices(info, &found.symbols, format, out),
            None => write_words(&found, is_decoded, format, out),
        }
    }))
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
