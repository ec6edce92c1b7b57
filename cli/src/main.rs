//! The `staircase` command.

mod client;
mod commands;
mod destination;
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

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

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

fn main() {
    // Parsing the arguments would already clear several huge pages.
    staircase_proto::system::allow_huge_pages(false);
    let arguments = Arguments::from_arg_matches(&parser().get_matches());
    let command = arguments.unwrap_or_else(|why| why.format(&mut parser()).exit()).command;
    let bug = |_| Err(staircase_engine::Error::Failed("internal error; please report it".into()));
    if let Err(error) = std::panic::catch_unwind(|| command.run()).unwrap_or_else(bug) {
        ending::fail(&error);
    }
}
