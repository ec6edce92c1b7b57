//! What the `staircase` command and the Python package are made of. It may change in any release.

mod client;
mod commands;
mod destination;
mod drawing;
#[doc(hidden)]
pub mod embedded;
mod ending;
mod input;
mod launch;
mod operations;
mod options;
mod perform;
mod reporter;
mod units;
mod watchdog;

use clap::{CommandFactory, FromArgMatches, Parser};

/// Exact polynomial computation
#[derive(Parser)]
#[command(name = "staircase", version, args_override_self = true)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

fn parser() -> clap::Command {
    commands::with_groups(Arguments::command())
}

/// Runs the command with these arguments, of which the first is its name. A failure ends the
/// process.
#[doc(hidden)]
pub fn run(arguments: Vec<std::ffi::OsString>) {
    let arguments = Arguments::from_arg_matches(&parser().get_matches_from(arguments));
    let command = arguments.unwrap_or_else(|why| why.format(&mut parser()).exit()).command;
    let bug = |_| Err(staircase_engine::Error::Failed("internal error; please report it".into()));
    if let Err(error) = std::panic::catch_unwind(|| command.run()).unwrap_or_else(bug) {
        ending::fail(&error);
    }
}
