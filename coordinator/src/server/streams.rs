//! Blobs as streams of chunks, with the disk kept off the network's threads.

use crate::store::Blob;
use staircase_proto::{Bytes, CHUNK_BYTES, Chunk};
use staircase_runtime::packed::Unpacker;
use std::io;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::Status;

pub type Stream<T> = ReceiverStream<Result<T, Status>>;

/// The chunks that are read at once, and that may wait for the network.
const CHUNKS_AHEAD: usize = 4;

pub async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Status> {
    let done = tokio::task::spawn_blocking(work).await;
    done.map_err(|_| Status::unavailable("the coordinator is stopping"))
}

pub fn malformed(expected: &str) -> Status {
    Status::invalid_argument(format!("the call is malformed: expected {expected}"))
}

/// Sends the blob as it is, or its unpacked text from the offset `text_from` on. `unreadable` gives
/// the status that ends the stream if a part of it cannot be read.
pub fn send_blob<F: Future<Output = Status> + Send>(
    blob: Blob,
    mut text_from: Option<u64>,
    unreadable: impl FnOnce(io::Error) -> F + Send + 'static,
) -> Stream<Chunk> {
    let (sender, receiver) = mpsc::channel(CHUNKS_AHEAD);
    tokio::spawn(async move {
        let (mut sent, mut unpacker) = (0, Unpacker::default());
        let why = 'reading: loop {
            let blob = blob.clone();
            // The file is opened each time, so that a slow peer holds no open file.
            let read = blocking(move || {
                let mut reader = blob.open_after(sent)?;
                let frames: Vec<_> = reader.by_ref().take(CHUNKS_AHEAD).collect();
                Ok((frames, reader.has_ended()))
            });
            let (frames, is_last) =
                match read.await.unwrap_or_else(|why| Err(io::Error::other(why))) {
                    Ok(read) => read,
                    Err(why) => break why,
                };
            for frame in frames {
                let frame = match frame {
                    Ok(frame) => frame,
                    Err(why) => break 'reading why,
                };
                let Some(offset) = &mut text_from else {
                    if !frame.is_empty() && sender.send(Ok(Chunk { data: frame })).await.is_err() {
                        return;
                    }
                    continue;
                };
                let mut rest = &frame[..];
                while !rest.is_empty() {
                    let text = match unpacker.unpack(&mut rest) {
                        Ok(text) => text,
                        Err(why) => break 'reading why,
                    };
                    let skipped = (*offset).min(text.len() as u64);
                    *offset -= skipped;
                    for data in text[skipped as usize..].chunks(CHUNK_BYTES) {
                        let data = Bytes::copy_from_slice(data);
                        if sender.send(Ok(Chunk { data })).await.is_err() {
                            return;
                        }
                    }
                }
            }
            if is_last {
                return;
            }
            sent += CHUNKS_AHEAD as u64;
        };
        let _ = sender.send(Err(unreadable(why).await)).await;
    });
    ReceiverStream::new(receiver)
}
