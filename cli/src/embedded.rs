//! The computing commands, for a program that holds them in its own process. Nothing here prints,
//! takes a signal or ends the process, and every result is JSON.

use crate::client::Client;
use crate::commands::{Compute, job_json};
use crate::input::Input;
use crate::launch::Launch;
use crate::options::kernel;
use crate::perform::{Lists, Reader, perform, perform_keeping};
use crate::reporter::Reporter;
pub use crate::watchdog::Limits;
use staircase_coordinator::LocalJob;
pub use staircase_coordinator::{Remark, start_drivers_with};
use staircase_engine::{Context, Error, Result, Ring, System};
use staircase_proto::{JobName, system::random};
use std::path::Path;
use std::sync::Arc;

/// Hears of each step and warning.
pub type Listener = Arc<dyn Fn(Remark) + Send + Sync>;

/// A command with its options, and the contents of its files.
pub struct Request {
    launch: Launch,
    inputs: Vec<Vec<u8>>,
}

pub struct Outcome {
    pub json: Vec<u8>,
    /// The list of polynomials, if the JSON has an empty one in its place.
    pub polynomials: Option<System>,
}

impl Request {
    /// `words` follow the command's name, and name one file for each of `inputs`.
    pub fn new(command: &str, words: &[String], inputs: Vec<Vec<u8>>) -> Result<Self> {
        let words = words.iter().map(String::as_str).chain(["--format=json"]);
        Ok(Self { launch: Compute::parse(command, words)?.0, inputs })
    }

    pub fn threads(&self) -> usize {
        self.launch.options.run.threads.count()
    }

    /// The caller keeps them for a job that runs here.
    pub fn limits(&self) -> Limits {
        Limits::new(self.launch.options.run.time_limit, self.launch.options.run.memory_limit)
    }

    /// That of the first input, which is read for it.
    pub fn ring(&self) -> Result<Option<Ring>> {
        let job = self.launch.job();
        let mut reader = Reader::new(&job)?;
        self.inputs.iter().take(1).try_for_each(|bytes| reader.read(bytes, &|_| {}))?;
        Ok(reader.ring().cloned())
    }

    pub fn run(self, context: &Context, listener: Listener) -> Result<Outcome> {
        let (mut job, run, say) = (self.launch.job(), &self.launch.options.run, listener.clone());
        let context = &(context.clone().with_kernel(kernel()?))
            .with_observer(move |event| listener(Remark::Step(event.to_string())));
        let (mut json, lists) = (Vec::new(), Lists::default());
        let written = match &run.state {
            Some(state) => LocalJob::complete(state, &job, self.inputs, context, perform, &*say)?
                .write(&mut json),
            None => {
                job.seed = Some(run.seed.map_or_else(random, Ok)?);
                let answer = perform_keeping(&job, self.inputs, context, &*say, &lists)?;
                context.install(|| (answer.write)(&mut json))
            }
        };
        written.map_err(unwritten)?;
        Ok(Outcome { json, polynomials: lists.into_inner() })
    }

    /// Gives the id of the job, which is durable by then.
    pub fn submit(self, cluster: &Path) -> Result<String> {
        let job = self.launch.job();
        let inputs = job.inputs.iter().cloned().zip(self.inputs);
        let inputs = inputs.map(|(name, bytes)| Input::of(name, bytes)).collect();
        Ok(Client::connect(cluster)?.submit(job, inputs, false)?.id)
    }
}

fn unwritten(why: std::io::Error) -> Error {
    why.downcast().unwrap_or_else(|why| Error::Failed(format!("cannot write the result: {why}")))
}

/// What `staircase status` prints as JSON.
pub fn status(cluster: &Path, id: String) -> Result<String> {
    let status = Client::connect(cluster)?.call(async |jobs| jobs.status(JobName { id }).await)?;
    Ok(job_json(&status).to_string())
}

pub fn cancel(cluster: &Path, id: String) -> Result<()> {
    Client::connect(cluster)?.call(async |jobs| jobs.cancel(JobName { id }).await).map(drop)
}

/// Waits for a job that `Request::submit` made, across restarts of the coordinator.
pub fn result(cluster: &Path, id: &str, listener: Listener) -> Result<Outcome> {
    let mut json = Vec::new();
    Client::connect(cluster)?
        .fetch(id, &Reporter::relaying(listener), &mut json)
        .map_err(unwritten)?;
    Ok(Outcome { json, polynomials: None })
}
