//! Calls that no `staircase` makes.

use super::Cluster;
use crate::support::{CIRCLE, CIRCLE_BASIS, files_under, quadrics};
use staircase_proto::access::Access;
use staircase_proto::jobs_client::JobsClient;
use staircase_proto::workers_client::WorkersClient;
use staircase_proto::{
    Basis, Command, CommandOption, Empty, FetchRequest, FromWorker, Hello, InputChunk, Job,
    PROTOCOL_HEADER, ParcelName, SubmitRequest, dial, from_worker, job::Operation,
    submit_request::Part,
};
use tonic::{Code, Request, Status};
use tonic_health::pb::{
    HealthCheckRequest, health_check_response::ServingStatus, health_client::HealthClient,
};
use tonic_reflection::pb::v1 as reflection;

impl Cluster {
    fn access(&self, role: &str) -> Access {
        Access::read(&self.folder.path(&format!("s/{role}.toml"))).unwrap()
    }
}

#[track_caller]
fn assert_refused<T>(outcome: Result<T, Status>, code: Code, message: &str) {
    let status = outcome.err().expect("the call was accepted");
    assert!(status.code() == code && status.message().contains(message), "{status:?}");
}

#[tokio::test]
async fn malformed_and_oversized_calls_are_refused_and_leave_nothing() {
    let cluster = Cluster::start(CIRCLE, "");
    let mut jobs = JobsClient::new(dial::connect(&cluster.access("client")).await.unwrap());
    let job = Job {
        operation: Some(Operation::Gb(Basis::default())),
        inputs: vec!["in".into()],
        ..Job::default()
    };
    let chunk = |input, length| Part::Chunk(InputChunk { input, data: vec![b'x'; length].into() });
    let (start, end) = (Part::Job(job.clone()), Part::End(Empty {}));
    for (parts, code, message) in [
        (vec![], Code::InvalidArgument, "the job first"),
        (vec![Part::Job(Job::default())], Code::InvalidArgument, "no operation"),
        (
            vec![Part::Job(Job { inputs: vec![], ..job.clone() })],
            Code::InvalidArgument,
            "takes 1 input",
        ),
        (
            vec![Part::Job(Job { time_limit_seconds: Some(f64::NAN), ..job })],
            Code::InvalidArgument,
            "time limit",
        ),
        (vec![start.clone(), chunk(0, 1)], Code::InvalidArgument, "or `end`"),
        (vec![start.clone(), chunk(1, 1), end.clone()], Code::InvalidArgument, "no input number 1"),
        (vec![start, chunk(0, 5 << 20), end], Code::OutOfRange, "too large"),
    ] {
        let parts: Vec<_> =
            parts.into_iter().map(|part| SubmitRequest { part: Some(part) }).collect();
        assert_refused(jobs.submit(tokio_stream::iter(parts)).await, code, message);
    }
    assert!(
        ["s/jobs", "s/incoming"].iter().all(|f| files_under(&cluster.folder.path(f)).is_empty())
    );

    let mut workers = WorkersClient::new(dial::connect(&cluster.access("worker")).await.unwrap());
    let task_format = staircase_engine::internal::TASK_FORMAT;
    let hello = Hello { name: "a".into(), task_format, threads: 1, ..Hello::default() };
    for (hello, code, message) in [
        (
            Hello { task_format: task_format + 1, ..hello.clone() },
            Code::FailedPrecondition,
            "version mismatch",
        ),
        (Hello { name: "\x1b[2J".into(), ..hello.clone() }, Code::InvalidArgument, "printable"),
        (Hello { threads: u32::MAX, ..hello }, Code::InvalidArgument, "threads"),
    ] {
        let first = FromWorker { message: Some(from_worker::Message::Hello(hello)) };
        assert_refused(workers.attend(tokio_stream::iter([first])).await, code, message);
    }
    let parcel = ParcelName { run: 1, key: "../../coordinator.toml".into() };
    assert_refused(workers.fetch_parcel(parcel).await, Code::InvalidArgument, "32 bytes");

    let _worker = cluster.worker("a");
    assert_eq!(cluster.run("gb in").answer(), CIRCLE_BASIS);
}

#[tokio::test]
async fn health_and_reflection_are_open_and_nothing_else_is() {
    let cluster = Cluster::start("", "");
    let access = cluster.access("client");
    let channel = dial::channel(&access).await.unwrap();
    let health = HealthClient::new(channel.clone()).check(HealthCheckRequest::default()).await;
    assert_eq!(health.unwrap().into_inner().status(), ServingStatus::Serving);

    let list = reflection::server_reflection_request::MessageRequest::ListServices(String::new());
    let request =
        reflection::ServerReflectionRequest { host: String::new(), message_request: Some(list) };
    let mut mirror =
        reflection::server_reflection_client::ServerReflectionClient::new(channel.clone());
    let answers = mirror.server_reflection_info(tokio_stream::iter([request])).await;
    let services = format!("{:?}", answers.unwrap().into_inner().message().await);
    assert!(services.contains("staircase.v1.Jobs") && services.contains("staircase.v1.Workers"));

    let mut jobs = JobsClient::new(channel);
    assert_refused(jobs.list(Empty {}).await, Code::Unauthenticated, "no secret");
    let mut request = Request::new(Empty {});
    request
        .metadata_mut()
        .insert("authorization", format!("Bearer {}", access.secret).parse().unwrap());
    request.metadata_mut().insert(PROTOCOL_HEADER, 999.into());
    assert_refused(jobs.list(request).await, Code::FailedPrecondition, "version mismatch");
}

#[tokio::test]
async fn a_job_in_the_general_form_runs_and_is_the_same_job_as_its_own_case() {
    let cluster = Cluster::start(CIRCLE, "");
    let _worker = cluster.worker("a");
    let mut jobs = JobsClient::new(dial::connect(&cluster.access("client")).await.unwrap());
    let mut submit = async |name: &str, options: &[(&str, Option<&str>)]| {
        let option = |&(name, value): &(&str, Option<&str>)| CommandOption {
            name: name.into(),
            value: value.map(String::from),
        };
        let command = Command { name: name.into(), options: options.iter().map(option).collect() };
        let operation = Some(Operation::Command(command));
        let parts = [
            Part::Job(Job { operation, inputs: vec!["in".into()], ..Job::default() }),
            Part::Chunk(InputChunk { input: 0, data: CIRCLE.into() }),
            Part::End(Empty {}),
        ];
        let parts = parts.map(|part| SubmitRequest { part: Some(part) });
        jobs.submit_or_reuse(tokio_stream::iter(parts)).await.map(|reply| reply.into_inner().id)
    };
    let result = |id: String| cluster.run(&format!("result {id} --wait"));

    let id = submit("eliminate", &[("vars", Some("x"))]).await.unwrap();
    assert_eq!(result(id.clone()).answer(), "y\n0\ny^4-4*y^2+1\n");
    assert_eq!(submit("eliminate", &[("vars", Some("y")), ("vars", Some("x"))]).await.unwrap(), id);

    assert_refused(submit("no such", &[]).await, Code::InvalidArgument, "no operation");
    assert_refused(submit("ideal sum", &[]).await, Code::InvalidArgument, "takes 2 inputs");
    for (option, value, message) in [
        ("output", Some("stolen"), "has no option"),
        ("max-degree=1", None, "has no option"),
        ("max-degree", Some("many"), "invalid value"),
        ("max-degree", None, "a value is required"),
    ] {
        result(submit("gb", &[(option, value)]).await.unwrap()).assert_ends(2, message);
    }
}

#[tokio::test]
async fn a_packed_result_is_text_for_a_client_that_asks_for_text_or_for_an_offset() {
    let cluster = Cluster::start(&quadrics(6, 0), "");
    let (_worker, id) = (cluster.worker("a"), cluster.submit("in"));
    cluster.assert_answer(&id);
    let local = cluster.folder.run("in");
    let text = local.answer().as_bytes();
    let mut jobs = JobsClient::new(dial::connect(&cluster.access("client")).await.unwrap());
    let mut fetch = async |offset: usize, packed| {
        let request = FetchRequest { id: id.clone(), offset: offset as u64, json: false, packed };
        let (mut chunks, mut bytes) = (jobs.fetch(request).await.unwrap().into_inner(), Vec::new());
        while let Some(chunk) = chunks.message().await.unwrap() {
            bytes.extend(chunk.data);
        }
        bytes
    };
    for (offset, packed) in [(0, false), (1, true), (text.len() / 2, false), (text.len(), true)] {
        assert!(fetch(offset, packed).await == text[offset..], "{offset}");
    }
    assert!(2 * fetch(0, true).await.len() < text.len());
}
