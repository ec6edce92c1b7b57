//! The client's side of a cluster, as blocking calls.

mod as_json;
mod follow;
mod upload;

use staircase_engine::{Error, Result};
use staircase_proto::access::Access;
use staircase_proto::dial::{self, Line, Trouble};
use staircase_proto::jobs_client::JobsClient;
use staircase_proto::system;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use tokio::runtime::Runtime;
use tonic::{Response, Status, Streaming};
use tonic_health::pb::{
    HealthCheckRequest, health_check_response::ServingStatus, health_client::HealthClient,
};

/// A coordinator that is just starting gets about two seconds.
const FIRST_TRIES: u32 = 5;

pub struct Client {
    runtime: Arc<Runtime>,
    file: PathBuf,
    jobs: JobsClient<Line>,
}

fn fatal(trouble: impl Into<Trouble>) -> Error {
    match trouble.into() {
        Trouble::Refused(error) => error,
        Trouble::Lost(cause) => Error::Failed(format!("lost the coordinator: {cause}")),
    }
}

/// Asks the gRPC health service, once.
pub fn check_health(file: &Path) -> Result<()> {
    let ask = async {
        let mut health = HealthClient::new(dial::channel(&Access::read(file)?).await?);
        Ok::<_, Trouble>(health.check(HealthCheckRequest::default()).await?.into_inner().status())
    };
    match system::runtime(1)?.block_on(ask).map_err(fatal)? {
        ServingStatus::Serving => Ok(()),
        _ => Err(Error::Failed("the coordinator is not serving".into())),
    }
}

impl Client {
    pub fn connect(file: &Path) -> Result<Self> {
        let (runtime, started) = (Arc::new(system::runtime(1)?), std::time::Instant::now());
        let mut failures = 0;
        loop {
            match runtime.block_on(dial::connect(&Access::read(file)?)) {
                Ok(line) => {
                    return Ok(Self { runtime, file: file.into(), jobs: JobsClient::new(line) });
                }
                Err(Trouble::Refused(error)) => return Err(error),
                Err(Trouble::Lost(cause))
                    if failures == FIRST_TRIES || started.elapsed().as_secs() > 5 =>
                {
                    return Err(Error::Failed(cause));
                }
                Err(Trouble::Lost(_)) => std::thread::sleep(dial::pause(failures)),
            }
            failures += 1;
        }
    }

    /// One call, with no second try.
    pub fn call<T>(
        &mut self,
        call: impl AsyncFnOnce(&mut JobsClient<Line>) -> std::result::Result<Response<T>, Status>,
    ) -> Result<T> {
        self.runtime.block_on(call(&mut self.jobs)).map(Response::into_inner).map_err(fatal)
    }

    pub fn collect<T>(&self, mut stream: Streaming<T>) -> Result<Vec<T>> {
        let next = || self.runtime.block_on(stream.message()).map_err(fatal).transpose();
        std::iter::from_fn(next).collect()
    }
}
