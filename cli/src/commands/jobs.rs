//! The commands that look at a cluster's jobs and workers.

use super::{print, tables};
use crate::client::Client;
use crate::destination::Destination;
use crate::options::DeliveryOptions;
use crate::reporter::Reporter;
use crate::watchdog::Watchdog;
use staircase_engine::{Error, Format, Result};
use staircase_proto::{Empty, JobName, JobStatus};
use std::path::PathBuf;
use std::time::{Duration, Instant};

#[derive(clap::Subcommand)]
pub enum Command {
    /// List a cluster's jobs
    Jobs(Query),
    /// Show the state and progress of a job
    Status(JobQuery),
    /// Print the result of a job
    Result(Fetch),
    /// Stop a job, and delete its unfinished work
    Cancel(JobQuery),
    /// Delete a job that has ended, with its input and result
    Forget(JobQuery),
    /// List a cluster's workers
    Workers(Query),
    /// Succeed if the coordinator is serving; either access file will do
    Health(Cluster),
}

#[derive(clap::Args)]
pub struct Cluster {
    /// The cluster's client.toml
    #[arg(long, value_name = "FILE", env = "STAIRCASE_CLUSTER")]
    cluster: PathBuf,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Layout {
    Text,
    Json,
}

#[derive(clap::Args)]
pub struct Query {
    #[command(flatten)]
    cluster: Cluster,
    /// The form of the answer
    #[arg(long, default_value = "text")]
    format: Layout,
}

#[derive(clap::Args)]
pub struct JobQuery {
    /// The job's id
    id: String,
    #[command(flatten)]
    query: Query,
}

#[derive(clap::Args)]
pub struct Fetch {
    /// The job's id
    id: String,
    /// Show progress until the job ends; Ctrl-C leaves it running
    #[arg(long)]
    wait: bool,
    /// json, for a job that was submitted as text [default: the format that was submitted]
    #[arg(long)]
    format: Option<Format>,
    #[command(flatten)]
    cluster: Cluster,
    #[command(flatten)]
    delivery: DeliveryOptions,
}

impl Query {
    fn connect(&self) -> Result<Client> {
        Client::connect(&self.cluster.cluster)
    }

    fn answer(&self, text: String, json: serde_json::Value) -> Result<()> {
        print(&match self.format {
            Layout::Text => text,
            Layout::Json => format!("{json:#}\n"),
        })
    }
}

impl Command {
    pub fn run(self) -> Result<()> {
        Watchdog::start(None, None, Duration::ZERO)?;
        let confirm = |query: Query, job: JobStatus, act: &str| {
            query.answer(format!("job {} is {act}\n", job.id), tables::job_json(&job))
        };
        match self {
            Self::Jobs(query) => {
                let mut client = query.connect()?;
                let stream = client.call(async |jobs| jobs.list(Empty {}).await)?;
                let jobs = client.collect(stream)?;
                query.answer(tables::jobs(&jobs), jobs.iter().map(tables::job_json).collect())
            }
            Self::Workers(query) => {
                let mut client = query.connect()?;
                let stream = client.call(async |jobs| jobs.list_workers(Empty {}).await)?;
                let workers = client.collect(stream)?;
                query.answer(
                    tables::workers(&workers),
                    workers.iter().map(tables::worker_json).collect(),
                )
            }
            Self::Status(JobQuery { id, query }) => {
                let job = query.connect()?.call(async |jobs| jobs.status(JobName { id }).await)?;
                query.answer(tables::job(&job), tables::job_json(&job))
            }
            Self::Cancel(JobQuery { id, query }) => {
                let job = query.connect()?.call(async |jobs| jobs.cancel(JobName { id }).await)?;
                confirm(query, job, "cancelled")
            }
            Self::Forget(JobQuery { id, query }) => {
                let job = query.connect()?.call(async |jobs| jobs.forget(JobName { id }).await)?;
                confirm(query, job, "forgotten")
            }
            Self::Health(access) => {
                crate::client::check_health(&access.cluster).and_then(|()| print("serving\n"))
            }
            Self::Result(fetch) => fetch.run(),
        }
    }
}

impl Fetch {
    fn run(self) -> Result<()> {
        let destination = Destination::open(self.delivery.output.as_deref())?;
        let reporter = Reporter::new(&self.delivery, Instant::now());
        let mut client = Client::connect(&self.cluster.cluster)?;
        let status = client.call(async |jobs| jobs.status(JobName { id: self.id }).await)?;
        let (id, state) = (&status.id, status.state());
        if !self.wait && !state.has_ended() {
            return Err(Error::Failed(format!("job {id} is still {}; add --wait", state.word())));
        }
        client.await_result(id, self.format, &destination, &reporter)
    }
}
