//! The commands, and their arguments.

mod compute;
mod help;
mod jobs;
mod manual;
mod serve;
mod tables;

pub use compute::Compute;
pub use help::with_groups;
pub use tables::job_json;

use crate::destination::Destination;
use staircase_engine::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    #[command(flatten)]
    Compute(compute::Compute),
    /// Queue a computing command on a cluster, and print the job's id
    #[command(arg_required_else_help = true)]
    Submit {
        /// If the same command on the same input is queued, running or done, print that job's id
        #[arg(long)]
        reuse: bool,
        #[command(subcommand)]
        command: compute::Compute,
    },
    #[command(flatten)]
    Jobs(jobs::Command),
    #[command(flatten)]
    Serve(serve::Command),
    #[command(flatten)]
    Manual(manual::Command),
}

fn print(text: &str) -> Result<()> {
    Destination::open(None)?.write(|out| out.write_all(text.as_bytes())).map(drop)
}

impl Command {
    pub fn run(self) -> Result<()> {
        crate::watchdog::survive_file_size_limit()?;
        match self {
            Self::Compute(command) => command.0.run(),
            Self::Submit { reuse, command } => print(&(command.0.submit(reuse)? + "\n")),
            Self::Jobs(command) => command.run(),
            Self::Serve(command) => command.run(),
            Self::Manual(command) => command.run(),
        }
    }
}
