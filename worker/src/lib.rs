//! Staircase's worker: it dials a coordinator, and runs tasks away from the network's threads.
//! This crate serves the `staircase` binary, and may change in any release.

mod delivery;
mod exchange;
mod fault;
mod holdings;
mod idleness;
mod machine;
mod parcels;
mod runner;
mod session;

pub use fault::Fault;
pub use machine::{memory, threads};

use idleness::Idleness;
use runner::Runner;
use session::{Ending, Session};
use staircase_proto::access::Access;
use staircase_proto::dial::{self, Trouble};
use staircase_proto::{Hello, system};
use staircase_runtime::task::Catalogue;
use staircase_runtime::{Kernel, Result};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

/// A worker that starts with its coordinator waits this long for the access file to appear.
const ACCESS_FILE_PATIENCE: Duration = Duration::from_secs(3);

pub struct Options {
    pub access: PathBuf,
    pub name: Option<String>,
    pub threads: usize,
    pub memory: Option<u64>,
    /// How long it may go on with its tasks after SIGTERM.
    pub drain: Duration,
    /// How long the pieces of a result may be on this worker alone, from the start of its task.
    pub hold: Duration,
    /// It ends after so long without a task, whether or not it has a coordinator.
    pub idle_exit: Option<Duration>,
    pub kernel: Kernel,
    /// The kinds of task that it can run.
    pub tasks: Vec<&'static Catalogue>,
    pub fault: Option<Fault>,
}

/// Works until it is told to stop, or the coordinator refuses it.
pub fn work(options: Options) -> Result<()> {
    system::choose_page_size();
    let runtime = system::runtime(1 + options.threads / 16)?;
    let outcome = runtime.block_on(attend(options));
    runtime.shutdown_background();
    outcome
}

async fn attend(options: Options) -> Result<()> {
    let mut termination = system::termination()?;
    let hello = Hello {
        instance: system::random()?,
        name: options.name.unwrap_or_else(machine::name),
        task_format: staircase_runtime::wire::TASK_FORMAT,
        threads: options.threads as u32,
        memory_bytes: options.memory.unwrap_or_else(machine::memory),
        kernel: options.kernel.to_string(),
    };
    let runner =
        Arc::new(Runner::new(options.threads, options.kernel, options.tasks, options.fault));
    let started = std::time::Instant::now();
    while !options.access.exists() && started.elapsed() < ACCESS_FILE_PATIENCE {
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
    let (mut access, mut failures) = (Access::read(&options.access)?, 0);
    let mut idleness = Idleness::new(options.idle_exit);
    loop {
        let session = tokio::select! {
            session = Session::open(&access, &hello, runner.clone(), options.hold) => session,
            _ = termination.recv() => return Ok(()),
        };
        let trouble = match session {
            Ok(session) => {
                tracing::info!(coordinator = access.address, name = hello.name, "joined");
                failures = 0;
                match session.run(&mut termination, options.drain, &mut idleness).await {
                    Ending::Left => return Ok(()),
                    Ending::Broken(trouble) => trouble,
                }
            }
            Err(trouble) => trouble,
        };
        runner.fault.iter().for_each(Fault::end_session);
        match trouble {
            Trouble::Refused(error) => return Err(error),
            Trouble::Lost(cause) if failures == 0 => tracing::warn!(cause, "trying again"),
            Trouble::Lost(cause) => tracing::debug!(cause, "trying again"),
        }
        if idleness.is_over() {
            return Ok(());
        }
        tokio::select! {
            () = tokio::time::sleep(dial::pause(failures)) => failures += 1,
            _ = termination.recv() => return Ok(()),
        }
        // A coordinator that starts again may have a new address, or new secrets.
        access = Access::read(&options.access).unwrap_or(access);
    }
}
