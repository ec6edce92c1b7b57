//! The commands that make up a cluster.

use super::jobs::Layout;
use crate::options::{Threads, kernel};
use crate::perform::{Registration, perform};
use crate::{units, watchdog::Watchdog};
use staircase_coordinator::{self as coordinator, Driver};
use staircase_engine::Result;
use staircase_engine::internal::SMALLEST_ROUND;
use staircase_worker as worker;
use std::{io, path::PathBuf, time::Duration};
use tracing::Level;
use tracing_subscriber::{filter::Targets, fmt, prelude::*};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Keep a cluster's jobs, and hand their tasks to workers
    Coordinator(Coordinator),
    /// Take tasks from a coordinator
    Worker(Worker),
    /// Write a cluster's access files ahead of its start, or replace them
    Access(Access),
    /// The coordinator starts one of these for each job
    #[command(hide = true)]
    Drive { state: PathBuf },
}

#[derive(clap::Args)]
pub struct Coordinator {
    /// The folder for jobs and access files
    #[arg(long, value_name = "DIR")]
    state: PathBuf,
    /// Where to listen, such as 0.0.0.0:7419 [default: 127.0.0.1, on the last port or 7419]
    #[arg(long, value_name = "ADDR")]
    listen: Option<String>,
    /// The address that the access files give [default: the last one given, or where it listens]
    #[arg(long, value_name = "ADDR")]
    advertise: Option<String>,
    /// Take the key and secrets from this folder, made by `staircase access`, and write none
    #[arg(long, value_name = "DIR", conflicts_with = "advertise")]
    access: Option<PathBuf>,
    #[command(flatten)]
    threads: Threads,
    /// How many jobs run at once; the rest wait in order
    #[arg(long, value_name = "N", default_value_t = 64, value_parser = clap::value_parser!(u16).range(1..))]
    max_jobs: u16,
    /// The least work that is sent out, in entries of an F4 matrix; 0 sends out everything
    #[arg(long, value_name = "N", default_value_t = SMALLEST_ROUND)]
    smallest_round: usize,
    /// Give up a worker after this long without a heartbeat
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = timeout)]
    worker_timeout: Duration,
    #[command(flatten)]
    logging: Logging,
}

#[derive(clap::Args)]
pub struct Worker {
    /// The cluster's worker.toml
    #[arg(long, value_name = "FILE", env = "STAIRCASE_CLUSTER")]
    cluster: PathBuf,
    #[command(flatten)]
    threads: Threads,
    /// Take only tasks that fit in this much memory, such as 4G or 50% [default: 100% of what
    /// the machine, the cgroup or Slurm allows]
    #[arg(long, value_name = "SIZE", value_parser = memory)]
    memory_limit: Option<u64>,
    /// The name in statuses and logs [default: the host's name and the process id]
    #[arg(long)]
    name: Option<String>,
    /// After SIGTERM or Ctrl-C, go on with the tasks in hand for up to this long
    #[arg(long, value_name = "TIME", default_value = "25s", value_parser = units::duration)]
    drain_time: Duration,
    /// Keep large results here for up to this long before they go to the coordinator's store
    #[arg(long, value_name = "TIME", default_value = "60s", value_parser = units::duration)]
    hold_time: Duration,
    /// Exit after this long without a task [default: never]
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    idle_exit: Option<Duration>,
    #[command(flatten)]
    logging: Logging,
}

#[derive(clap::Args)]
pub struct Access {
    /// The folder for coordinator.toml, client.toml and worker.toml
    #[arg(long, value_name = "DIR")]
    state: PathBuf,
    /// The address at which workers and clients reach the coordinator
    #[arg(long, value_name = "ADDR")]
    advertise: Option<String>,
    /// Make a new key and new secrets, which shuts out every copy of the old files
    #[arg(long)]
    replace: bool,
}

#[derive(clap::Args)]
struct Logging {
    /// The form of the log, which goes to standard error
    #[arg(long, value_name = "FORMAT", default_value = "text")]
    log_format: Layout,
    /// Log only warnings and errors
    #[arg(short, long, conflicts_with = "verbose")]
    quiet: bool,
    /// Log each task too
    #[arg(short, long)]
    verbose: bool,
}

fn timeout(text: &str) -> std::result::Result<Duration, &'static str> {
    let allowed = Duration::from_secs(2)..=Duration::from_secs(86_400);
    Some(units::duration(text)?).filter(|time| allowed.contains(time)).ok_or("expected 2s to 1d")
}

fn memory(text: &str) -> std::result::Result<u64, &'static str> {
    let Some(number) = text.strip_suffix('%') else { return units::bytes(text) };
    let percent = number.parse().ok().filter(|percent| (1..=100).contains(percent));
    let share = |percent: u128| (u128::from(worker::memory()) * percent / 100) as u64;
    percent.map(share).ok_or("expected 1% to 100%")
}

impl Logging {
    fn start(&self) {
        let level = match self {
            Self { quiet: true, .. } => Level::WARN,
            Self { verbose: true, .. } => Level::DEBUG,
            _ => Level::INFO,
        };
        let lines =
            fmt::layer().with_writer(io::stderr).with_target(false).log_internal_errors(false);
        let lines = match self.log_format {
            Layout::Text => lines.boxed(),
            Layout::Json => lines.json().flatten_event(true).boxed(),
        };
        tracing_subscriber::registry()
            .with(lines)
            .with(Targets::new().with_target("staircase", level))
            .init();
    }
}

impl Command {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Coordinator(arguments) => {
                // Each job's process reads it, so a mistake is shown now.
                kernel()?;
                arguments.logging.start();
                coordinator::serve(coordinator::Options {
                    state: arguments.state,
                    access: arguments.access,
                    listen: arguments.listen,
                    advertise: arguments.advertise,
                    threads: arguments.threads.count(),
                    most_jobs: arguments.max_jobs.into(),
                    smallest_round: arguments.smallest_round,
                    worker_timeout: arguments.worker_timeout,
                    files_of: Registration::files_of,
                })
            }
            Self::Worker(arguments) => {
                arguments.logging.start();
                worker::work(worker::Options {
                    access: arguments.cluster,
                    name: arguments.name,
                    threads: arguments.threads.count(),
                    memory: arguments.memory_limit,
                    drain: arguments.drain_time,
                    hold: arguments.hold_time,
                    idle_exit: arguments.idle_exit,
                    kernel: kernel()?,
                    tasks: Registration::tasks(),
                    fault: worker::Fault::from_environment()?,
                })
            }
            Self::Access(Access { state, advertise, replace }) => {
                let address =
                    coordinator::make_access_files(&state, advertise.as_deref(), replace)?;
                super::print(&format!("{} holds the access files for {address}\n", state.display()))
            }
            Self::Drive { state } => {
                let driver = Driver::connect(&state)?;
                if let Some(limit) = driver.memory_limit() {
                    let watching = Watchdog::watch_memory(limit, |error| Driver::fail(error));
                    watching.unwrap_or_else(|error| Driver::fail(error));
                }
                driver.run(kernel()?, perform)
            }
        }
    }
}
