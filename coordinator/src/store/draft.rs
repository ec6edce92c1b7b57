//! A job's result while it is being written. A thread of its own takes the text to the disk.

use super::{Blob, BlobWriter, failed};
use crossbeam::channel::{Sender, bounded};
use staircase_proto::CHUNK_BYTES;
use staircase_runtime::Result;
use staircase_runtime::task::Draft;
use std::io::{self, ErrorKind, Write};
use std::thread::{self, JoinHandle};

const BUFFER_BYTES: usize = 4 * CHUNK_BYTES;
/// The buffers that may wait for the disk.
const BUFFERS: usize = 16;

type Writer = (Sender<Vec<u8>>, JoinHandle<io::Result<BlobWriter>>);

pub struct ResultDraft {
    blob: Blob,
    buffer: Vec<u8>,
    /// `None` until a buffer is full.
    writer: Option<Writer>,
    /// The bytes of packed text, and of the text that they stand for.
    packed: [u64; 2],
}

fn join((sender, thread): Writer) -> io::Result<BlobWriter> {
    drop(sender);
    thread.join().unwrap_or_else(|_| Err(ErrorKind::Other.into()))
}

impl ResultDraft {
    pub fn new(blob: Blob) -> Self {
        Self { blob, buffer: Vec::new(), writer: None, packed: [0; 2] }
    }

    fn send_buffer(&mut self) -> io::Result<()> {
        let start = || {
            let (mut blob, (sender, buffers)) =
                (self.blob.create_durable()?, bounded::<Vec<u8>>(BUFFERS));
            let write =
                move || buffers.iter().try_for_each(|bytes| blob.write_all(&bytes)).map(|()| blob);
            io::Result::Ok((sender, thread::Builder::new().spawn(write)?))
        };
        let writer = self.writer.take().map_or_else(start, Ok)?;
        match writer.0.send(std::mem::replace(&mut self.buffer, Vec::with_capacity(BUFFER_BYTES))) {
            Ok(()) => self.writer = Some(writer),
            Err(_) => return join(writer).and(Err(ErrorKind::BrokenPipe.into())),
        }
        Ok(())
    }

    /// Makes it the job's result, durably, and gives the length of its text.
    pub fn commit(mut self) -> Result<u64> {
        let mut blob =
            self.writer.take().map_or_else(|| self.blob.create_durable(), join).map_err(failed)?;
        blob.write_all(&self.buffer).map_err(failed)?;
        let length = blob.length() + self.packed[1] - self.packed[0];
        blob.commit().map(|()| length).map_err(failed)
    }
}

/// An error holds the store's own, for the user.
impl Write for ResultDraft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.buffer.len() == BUFFER_BYTES {
            self.send_buffer().map_err(|why| io::Error::other(failed(why)))?;
        }
        let taken = &bytes[..bytes.len().min(BUFFER_BYTES - self.buffer.len())];
        self.buffer.extend_from_slice(taken);
        Ok(taken.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Draft for ResultDraft {
    fn restart(&mut self) -> io::Result<()> {
        self.buffer.clear();
        self.packed = [0; 2];
        drop(self.writer.take().map(join));
        Ok(())
    }

    fn note_packed(&mut self, packed: u64, text: u64) {
        self.packed = [self.packed[0] + packed, self.packed[1] + text];
    }
}

/// The thread is awaited, so that its partial file is gone.
impl Drop for ResultDraft {
    fn drop(&mut self) {
        drop(self.writer.take().map(join));
    }
}
