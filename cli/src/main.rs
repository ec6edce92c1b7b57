//! The `staircase` command.

mod client;
mod commands;
mod destination;
mod ending;
mod input;
mod launch;
mod options;
mod perform;
mod reporter;
mod units;
mod watchdog;

use clap::Parser;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Exact polynomial computation
#[derive(Parser)]
#[command(name = "staircase", version, args_override_self = true, after_help = ending::STATUS_HELP)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() {
    let command = Arguments::parse().command;
    let bug = |_| Err(staircase_engine::Error::Failed("internal error; please report it".into()));
    if let Err(error) = std::panic::catch_unwind(|| command.run()).unwrap_or_else(bug) {
        ending::fail(&error);
    }
}
