//! The commands that compute, made from the registered operations.

use super::help::{FAMILIES, with_example};
use crate::launch::Launch;
use crate::options::Options;
use crate::perform::{MODULO, Registration, refusal};
use clap::{Arg, ArgMatches, Args, FromArgMatches, value_parser};
use staircase_engine::Error;
use std::path::PathBuf;

const FILE_NAMES: [&str; 2] = ["FILE", "OTHER"];

/// One operation, as it was typed.
pub struct Compute(pub Launch);

fn command(operation: &Registration) -> clap::Command {
    let file = |(name, help): (&'static str, &&str)| {
        let help = format!("{help}, or - for standard input");
        Arg::new(name).required(true).value_parser(value_parser!(PathBuf)).help(help)
    };
    let own = operation.own_options().args(FILE_NAMES.into_iter().zip(operation.files).map(file));
    let modulo =
        Arg::new(MODULO).long(MODULO).value_name("FILE").value_parser(value_parser!(PathBuf));
    let own = own.args(
        operation
            .modulo
            .then(|| modulo.help("Work in the quotient ring by the ideal of this file")),
    );
    // Adding the shared options to every command would take longer than a small job.
    with_example(own.defer(Options::augment_args), operation.name, operation.example)
}

impl Compute {
    /// The operation of this name, with the `words` that follow that.
    pub fn parse<'a>(
        name: &str,
        words: impl Iterator<Item = &'a str>,
    ) -> staircase_engine::Result<Self> {
        let unknown = || Error::Input(format!("there is no command {name:?}"));
        let operation = Registration::find(name).ok_or_else(unknown)?;
        let matches = command(operation).no_binary_name(true).try_get_matches_from(words);
        matches.and_then(|matches| Self::of(operation, &matches)).map_err(refusal)
    }

    fn of(operation: &Registration, matches: &ArgMatches) -> Result<Self, clap::Error> {
        let files = FILE_NAMES
            .iter()
            .take(operation.files.len())
            .chain(operation.modulo.then_some(&MODULO));
        Ok(Self(Launch {
            operation: operation.command(matches).into(),
            files: files.filter_map(|name| matches.get_one(name)).cloned().collect(),
            options: Options::from_arg_matches(matches)?,
        }))
    }
}

impl clap::Subcommand for Compute {
    fn augment_subcommands(parent: clap::Command) -> clap::Command {
        let families = FAMILIES.iter().map(|&(name, about)| {
            let family = clap::Command::new(name).about(about);
            family.subcommand_required(true).arg_required_else_help(true)
        });
        let add = |parent: clap::Command, operation: &Registration| {
            let Some((family, _)) = operation.name.split_once(' ') else {
                return parent.subcommand(command(operation));
            };
            parent.mut_subcommand(family, |family| {
                with_example(family, operation.name, operation.example)
                    .subcommand(command(operation))
            })
        };
        Registration::all().into_iter().fold(parent.subcommands(families), add)
    }

    fn augment_subcommands_for_update(parent: clap::Command) -> clap::Command {
        Self::augment_subcommands(parent)
    }

    fn has_subcommand(name: &str) -> bool {
        Registration::find(name).is_some() || FAMILIES.iter().any(|family| family.0 == name)
    }
}

impl FromArgMatches for Compute {
    fn from_arg_matches(mut matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut words = Vec::new();
        while let Some((word, inner)) = matches.subcommand() {
            words.push(word);
            matches = inner;
        }
        let unknown = || clap::Error::new(clap::error::ErrorKind::MissingSubcommand);
        let operation = Registration::find(&words.join(" ")).ok_or_else(unknown)?;
        Self::of(operation, matches)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|parsed| *self = parsed)
    }
}
