//! The service for clients.

use super::streams::{Stream, blocking, malformed, send_blob};
use crate::board::Board;
use crate::computation::FilesOf;
use crate::hub::{Handle, refusal};
use crate::store::{JobId, Upload, is_lost};
use prost::Message;
use staircase_proto::submit_request::Part;
use staircase_proto::words::{counted, printable};
use staircase_proto::{
    Chunk, Empty, FetchRequest, Job, JobName, JobState, JobStatus, SubmitRequest, WorkerStatus,
    jobs_server,
};
use std::path::PathBuf;
use std::time::Duration;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status, Streaming};

/// A status holds its job, and must fit in a message.
const MOST_JOB_BYTES: usize = 1 << 20;
/// A watcher hears of changes at most this often, except for the job's end.
const WATCH_PERIOD: Duration = Duration::from_millis(50);

type Reply<T> = Result<Response<T>, Status>;
type Listing<T> = tokio_stream::Iter<std::vec::IntoIter<Result<T, Status>>>;

pub struct Service {
    pub hub: Handle,
    pub board: Board,
    pub store: PathBuf,
    pub files_of: FilesOf,
}

fn listing<T>(items: Vec<T>) -> Reply<Listing<T>> {
    Ok(Response::new(tokio_stream::iter(items.into_iter().map(Ok).collect::<Vec<_>>())))
}

fn unknown(id: &str) -> Status {
    Status::not_found(format!("there is no job {}", printable(id, 40)))
}

fn parse_id(id: &str) -> Result<JobId, Status> {
    JobId::parse(id).ok_or_else(|| unknown(id))
}

/// The options that are text are read, and refused, when the job runs.
fn admissible(mut job: Job, files_of: FilesOf) -> Result<Job, Status> {
    let command = job.command();
    let inputs = files_of(&job).ok_or_else(|| {
        Status::invalid_argument("the job names no operation that this coordinator knows")
    })?;
    if job.inputs.len() != inputs {
        return Err(Status::invalid_argument(format!(
            "{command} takes {}",
            counted(inputs, "input")
        )));
    } else if job.time_limit_seconds.is_some_and(|limit| !limit.is_finite() || limit <= 0.0) {
        return Err(Status::invalid_argument("the time limit must be a positive number"));
    } else if job.encoded_len() > MOST_JOB_BYTES {
        return Err(Status::out_of_range("the job's options are past the limit of 1 MiB"));
    }
    job.inputs.iter_mut().for_each(|name| *name = printable(name, 4096));
    Ok(job)
}

impl Service {
    async fn receive(&self, mut parts: Streaming<SubmitRequest>, reuse: bool) -> Reply<JobStatus> {
        let Some(Part::Job(job)) = parts.message().await?.and_then(|message| message.part) else {
            return Err(malformed("the job first"));
        };
        let (job, store) = (admissible(job, self.files_of)?, self.store.clone());
        let mut upload = blocking(move || Upload::begin(&store, job)).await?.map_err(refusal)?;
        loop {
            let chunk = match parts.message().await?.and_then(|message| message.part) {
                Some(Part::Chunk(chunk)) => chunk,
                Some(Part::End(_)) => break,
                _ => return Err(malformed("a chunk of input, or `end`")),
            };
            let append = move || upload.append(chunk.input as usize, &chunk.data).map(|()| upload);
            upload = blocking(append).await?.map_err(refusal)?;
        }
        let upload = blocking(move || upload.finish()).await?.map_err(refusal)?;
        self.hub.call(move |hub| hub.submit(upload, reuse)).await.map(Response::new)
    }
}

#[tonic::async_trait]
impl jobs_server::Jobs for Service {
    type ListStream = Listing<JobStatus>;
    type WatchStream = Stream<JobStatus>;
    type FetchStream = Stream<Chunk>;
    type ListWorkersStream = Listing<WorkerStatus>;

    async fn submit(&self, request: Request<Streaming<SubmitRequest>>) -> Reply<JobStatus> {
        self.receive(request.into_inner(), false).await
    }

    async fn submit_or_reuse(
        &self,
        request: Request<Streaming<SubmitRequest>>,
    ) -> Reply<JobStatus> {
        self.receive(request.into_inner(), true).await
    }

    async fn list(&self, _: Request<Empty>) -> Reply<Self::ListStream> {
        listing(self.board.all())
    }

    async fn status(&self, request: Request<JobName>) -> Reply<JobStatus> {
        let id = &request.get_ref().id;
        self.board.status(parse_id(id)?).map(Response::new).ok_or_else(|| unknown(id))
    }

    async fn watch(&self, request: Request<JobName>) -> Reply<Self::WatchStream> {
        let id = &request.get_ref().id;
        let mut changes = self.board.watch(parse_id(id)?).ok_or_else(|| unknown(id))?;
        let (sender, receiver) = tokio::sync::mpsc::channel(1);
        tokio::spawn(async move {
            let (mut seen, mut endings) = (0, changes.clone());
            loop {
                let status = changes.borrow_and_update().news(&mut seen);
                let has_ended = status.state().has_ended();
                if sender.send(Ok(status)).await.is_err() || has_ended {
                    return;
                }
                let ended = endings.wait_for(|entry| entry.status.state().has_ended());
                drop(tokio::time::timeout(WATCH_PERIOD, ended).await);
                tokio::select! {
                    changed = changes.changed() => if changed.is_err() { return },
                    () = sender.closed() => return,
                }
            }
        });
        Ok(Response::new(ReceiverStream::new(receiver)))
    }

    async fn fetch(&self, request: Request<FetchRequest>) -> Reply<Self::FetchStream> {
        let FetchRequest { id: name, offset, json, packed } = request.into_inner();
        let id = parse_id(&name)?;
        let status = self.board.status(id).ok_or_else(|| unknown(&name))?;
        if status.state() != JobState::Done {
            let why = format!("job {id} has no result: it is {}", status.state().word());
            return Err(Status::failed_precondition(why));
        }
        if json && status.json_bytes == 0 {
            return Err(Status::failed_precondition(format!("job {id} has no separate JSON form")));
        }
        let (hub, folder) = (self.hub.clone(), crate::store::JobFolder::new(&self.store, id));
        let result = if json { folder.json() } else { folder.result() };
        let text_from = (offset > 0 || !packed).then_some(offset);
        Ok(Response::new(send_blob(result, text_from, move |why| async move {
            if !is_lost(&why) {
                return Status::internal(format!("cannot read the stored result: {why}"));
            }
            let again =
                Status::aborted("the stored result is damaged, and is being computed again");
            hub.call(move |hub| hub.recompute(id)).await.err().unwrap_or(again)
        })))
    }

    async fn cancel(&self, request: Request<JobName>) -> Reply<JobStatus> {
        let id = parse_id(&request.get_ref().id)?;
        self.hub.call(move |hub| hub.cancel(id)).await.map(Response::new)
    }

    async fn forget(&self, request: Request<JobName>) -> Reply<JobStatus> {
        let id = parse_id(&request.get_ref().id)?;
        self.hub.call(move |hub| hub.forget(id)).await.map(Response::new)
    }

    async fn list_workers(&self, _: Request<Empty>) -> Reply<Self::ListWorkersStream> {
        listing(self.hub.call(|hub| Ok(hub.workers())).await?)
    }
}
