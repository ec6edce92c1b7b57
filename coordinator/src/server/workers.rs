//! The service for workers.

use super::exchange::{Exchange, Shipments};
use super::streams::{Stream, blocking, malformed, send_blob};
use crate::hub::{Attendance, Handle, refusal};
use crate::scheduler::TaskId;
use crate::store::{Blob, BlobWriter, failed};
use staircase_proto::words::printable;
use staircase_proto::{
    Bytes, Chunk, Delivery, DeliveryHeader, Empty, FromWorker, Hello, ParcelName, Shipment,
    ToWorker, delivery, from_worker, workers_server,
};
use staircase_runtime::wire::{Key, TASK_FORMAT};
use std::io::{self, ErrorKind, Write};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Code, Request, Response, Status, Streaming};

const MOST_THREADS: u32 = 4096;
const MOST_NAME_CHARACTERS: usize = 100;
/// The chunks of a result that are written at once.
const CHUNKS_AT_ONCE: usize = 4;

type Reply<T> = Result<Response<T>, Status>;

pub struct Service {
    pub hub: Handle,
    pub exchange: Exchange,
}

fn admissible(hello: Hello) -> Result<Hello, Status> {
    let is_plain = |text: &str| printable(text, MOST_NAME_CHARACTERS) == text;
    if hello.task_format != TASK_FORMAT {
        Err(Status::failed_precondition(format!(
            "protocol version mismatch: the worker has task format {}, and the coordinator has \
             {TASK_FORMAT}; install the same release on both",
            hello.task_format
        )))
    } else if hello.name.is_empty() || !is_plain(&hello.name) || !is_plain(&hello.kernel) {
        Err(malformed(&format!("a name of 1 to {MOST_NAME_CHARACTERS} printable characters")))
    } else if !(1..=MOST_THREADS).contains(&hello.threads) {
        Err(malformed(&format!("1 to {MOST_THREADS} threads")))
    } else {
        Ok(hello)
    }
}

async fn relay(mut messages: Streaming<FromWorker>, from: Attendance, hub: Handle) {
    loop {
        match messages.message().await {
            // A kind of message from a later release is passed over.
            Ok(Some(FromWorker { message: None })) => {}
            Ok(Some(FromWorker { message })) => hub.post(move |hub| hub.hear_worker(from, message)),
            Err(why) if is_unreadable(&why) => {
                return hub.post(move |hub| hub.refuse_worker(from, why));
            }
            _ => return hub.post(move |hub| hub.hear_worker(from, None)),
        }
    }
}

/// Whether a message was too long or could not be decoded, as opposed to a broken connection.
fn is_unreadable(why: &Status) -> bool {
    why.code() == Code::OutOfRange || why.message().contains("failed to decode")
}

fn append(blob: &Blob, writer: Option<BlobWriter>, chunks: &[Bytes]) -> io::Result<BlobWriter> {
    let mut writer = writer.map_or_else(|| blob.create(), Ok)?;
    chunks.iter().try_for_each(|chunk| writer.write_all(chunk))?;
    writer.rest().map(|()| writer)
}

#[tonic::async_trait]
impl workers_server::Workers for Service {
    type AttendStream = UnboundedReceiverStream<Result<ToWorker, Status>>;
    type FetchParcelStream = Stream<Chunk>;
    type ExchangeStream = Shipments;

    async fn exchange(&self, request: Request<Streaming<Shipment>>) -> Reply<Shipments> {
        self.exchange.join(request.into_inner(), self.hub.clone()).await.map(Response::new)
    }

    async fn attend(&self, request: Request<Streaming<FromWorker>>) -> Reply<Self::AttendStream> {
        let mut messages = request.into_inner();
        let first = messages.message().await?.and_then(|message| message.message);
        let Some(from_worker::Message::Hello(hello)) = first else {
            return Err(malformed("`hello` first"));
        };
        let (hello, (outbox, receiver)) =
            (admissible(hello)?, tokio::sync::mpsc::unbounded_channel());
        // This call is dropped if the worker dies now, and only the relay tells the hub of that.
        let runtime = tokio::runtime::Handle::current();
        let admit = move |hub: &mut crate::hub::Hub| {
            let attendance = hub.admit(hello, outbox)?;
            runtime.spawn(relay(messages, attendance, hub.handle()));
            Ok(())
        };
        self.hub.call(admit).await?;
        Ok(Response::new(UnboundedReceiverStream::new(receiver)))
    }

    async fn fetch_parcel(&self, request: Request<ParcelName>) -> Reply<Self::FetchParcelStream> {
        let ParcelName { run, key } = request.into_inner();
        let key = Key::try_from(&key[..]).map_err(|_| malformed("a key of 32 bytes"))?;
        let folder = self.hub.call(move |hub| Ok(hub.folder_of_run(run))).await?;
        let folder = folder.ok_or_else(|| Status::not_found("the task's job is not running"))?;
        let hub = self.hub.clone();
        Ok(Response::new(send_blob(folder.parcel(run, &key), None, move |why| async move {
            if why.kind() == ErrorKind::InvalidData {
                hub.post(move |hub| hub.parcel_is_damaged(run));
            }
            Status::not_found(format!("the coordinator cannot read the task's input: {why}"))
        })))
    }

    async fn deliver(&self, request: Request<Streaming<Delivery>>) -> Reply<Empty> {
        let mut parts = request.into_inner();
        let first = parts.message().await?.and_then(|message| message.part);
        let Some(delivery::Part::Header(header @ DeliveryHeader { task: Some(task), pieces, .. })) =
            first
        else {
            return Err(malformed("the header first"));
        };
        let task = TaskId::from(task);
        let expected = self.hub.call(move |hub| Ok(hub.expected_result(task, pieces))).await?;
        let Some((blob, mut room)) = expected else { return Ok(Response::new(Empty {})) };
        let (mut writer, mut has_ended) = (None, false);
        while !has_ended {
            let mut chunks = Vec::new();
            while !has_ended && chunks.len() < CHUNKS_AT_ONCE {
                match parts.message().await?.and_then(|message| message.part) {
                    Some(delivery::Part::Data(data)) => {
                        let too_long =
                            || Status::out_of_range("the result is too long for its task");
                        room = room.checked_sub(data.len() as u64).ok_or_else(too_long)?;
                        chunks.push(data);
                    }
                    Some(delivery::Part::End(_)) => has_ended = true,
                    _ => return Err(malformed("data, or `end`")),
                }
            }
            let blob = blob.clone();
            let written = blocking(move || append(&blob, writer, &chunks)).await?.map_err(failed);
            writer = Some(written.map_err(|error| {
                let status = refusal(error.clone());
                self.hub.post(move |hub| hub.result_is_unwritable(task, pieces, &error));
                status
            })?);
        }
        let accept = move |hub: &mut crate::hub::Hub| {
            match writer {
                Some(writer) if pieces => hub.accept_pieces(header.instance, task, writer),
                Some(writer) => hub.accept_result(header, task, writer),
                None => {}
            }
            Ok(Response::new(Empty {}))
        };
        self.hub.call(accept).await
    }
}
