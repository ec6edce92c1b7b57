//! The cluster as a driver sees it, over its standard input and output.

use super::pipe;
use crate::store::{JobFolder, failed};
use staircase_proto::from_driver::Message;
use staircase_proto::{
    Bytes, Done, FromDriver, Pieces, TaskName, TaskOrder, ToDriver, Trim, Width, to_driver,
};
use staircase_runtime::task::{Cluster, Contents, TaskInput, TaskRequest, Ticket};
use staircase_runtime::wire::Key;
use staircase_runtime::wire::held::checksum;
use staircase_runtime::{Error, Result};
use std::collections::HashMap;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::{io, thread, time::Duration};

/// A longer body travels as a parcel, so that it cannot delay other messages.
const INLINE_BYTES: usize = 32 << 10;

pub fn send(message: Message) {
    if pipe::send(&mut io::stdout().lock(), &FromDriver { message: Some(message) }).is_err() {
        orphaned();
    }
}

pub fn end(message: Message) -> ! {
    let _keeps_other_threads_quiet = io::stdout().lock();
    send(message);
    std::process::exit(0)
}

/// The coordinator is gone. Its next life drives the job again.
fn orphaned() -> ! {
    std::process::exit(1)
}

pub fn no_threads(why: io::Error) -> Error {
    Error::Failed(format!("cannot start threads: {why}"))
}

#[derive(Default)]
struct News {
    count: u64,
    width: Width,
    tickets: u64,
    unfinished: HashMap<u64, Arc<OnceLock<Done>>>,
}

struct Inner {
    folder: JobFolder,
    run: u64,
    news: Mutex<News>,
    arrived: Condvar,
    /// How many times each parcel is posted.
    parcels: Mutex<HashMap<Key, usize>>,
}

#[derive(Clone)]
pub struct Link(Arc<Inner>);

impl Link {
    pub fn start(folder: JobFolder, run: u64, width: Width) -> Result<Self> {
        let news = Mutex::new(News { width, ..News::default() });
        let (arrived, parcels) = Default::default();
        let link = Self(Arc::new(Inner { folder, run, news, arrived, parcels }));
        let listener = link.clone();
        let started = thread::Builder::new().spawn(move || listener.listen());
        started.map(|_| link).map_err(no_threads)
    }

    fn lock(&self) -> MutexGuard<'_, News> {
        self.0.news.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn listen(&self) {
        while let Ok(ToDriver { message: Some(message) }) = pipe::receive(&mut io::stdin()) {
            let mut news = self.lock();
            match message {
                to_driver::Message::Width(width) => news.width = width,
                to_driver::Message::Done(done) => {
                    let _ = news.unfinished.remove(&done.ticket).map(|slot| slot.set(done));
                }
                to_driver::Message::Start(_) => {}
            }
            news.count += 1;
            self.0.arrived.notify_all();
        }
        orphaned()
    }

    /// Says whether the parcel is now gone.
    fn unpost(&self, name: &Key) -> bool {
        let mut parcels = self.0.parcels.lock().unwrap_or_else(PoisonError::into_inner);
        let left = parcels.remove(name).unwrap_or(1) - 1;
        match left {
            // After a failure, the end of the run deletes it or logs the cause.
            0 => drop(self.0.folder.parcel(self.0.run, name).remove()),
            _ => drop(parcels.insert(*name, left)),
        }
        left == 0
    }
}

impl Cluster for Link {
    fn width(&self) -> usize {
        self.lock().width.all as usize
    }

    fn widest(&self) -> usize {
        self.lock().width.widest as usize
    }

    fn post(&self, name: &Key, contents: Contents) -> Result<()> {
        let mut parcels = self.0.parcels.lock().unwrap_or_else(PoisonError::into_inner);
        self.0.folder.parcel(self.0.run, name).write(contents).map_err(failed)?;
        *parcels.entry(*name).or_default() += 1;
        Ok(())
    }

    fn release(&self, name: &Key) {
        if self.unpost(name) {
            send(Message::Release(Bytes::copy_from_slice(name)));
        }
    }

    fn submit(&self, request: TaskRequest) -> Result<Box<dyn Ticket>> {
        let TaskRequest { key, name, body, needs, rank, avoided, crew, parcels, inputs, is_known } =
            request;
        let is_inline = body.len() <= INLINE_BYTES;
        if !is_inline {
            self.post(&key, &mut |sink| sink.write_all(&body))?;
        }
        let done = Arc::new(OnceLock::new());
        let ticket = {
            let mut news = self.lock();
            let ticket = news.tickets;
            news.tickets += 1;
            match is_known {
                true => drop(done.set(Done { ticket, micros: 0, held: true, worker: None })),
                false => drop(news.unfinished.insert(ticket, done.clone())),
            }
            ticket
        };
        let input = |TaskInput { ticket, pieces, checksum, bytes }| {
            let (first, count, bytes) = (pieces.start as u32, pieces.len() as u32, bytes as u64);
            Pieces { ticket, first, count, checksum, bytes, ..Pieces::default() }
        };
        send(Message::Order(TaskOrder {
            ticket,
            name: name.into(),
            key: Bytes::copy_from_slice(&key),
            body: if is_inline { body.into() } else { Bytes::new() },
            rank,
            shared_bytes: needs.shared as u64,
            own_bytes: needs.own as u64,
            wide: needs.wide,
            inputs: inputs.into_iter().map(input).collect(),
            parcels: if parcels.is_empty() { 0 } else { checksum(parcels.as_flattened()) },
            known: is_known,
            avoided,
            crew: crew.map(|workers| workers as u64),
        }));
        Ok(Box::new(Ordered {
            link: self.clone(),
            ticket,
            done,
            body: (!is_inline).then_some(key),
        }))
    }

    fn change_count(&self) -> u64 {
        self.lock().count
    }

    fn await_change(&self, seen: u64) {
        let is_stale = |news: &mut News| news.count == seen;
        drop(self.0.arrived.wait_timeout_while(self.lock(), Duration::from_secs(1), is_stale));
    }

    fn accuse(&self, key: &Key) {
        end(Message::Accuse(Bytes::copy_from_slice(key)))
    }
}

struct Ordered {
    link: Link,
    ticket: u64,
    done: Arc<OnceLock<Done>>,
    /// The parcel that holds a long body.
    body: Option<Key>,
}

impl Ticket for Ordered {
    fn number(&self) -> u64 {
        self.ticket
    }

    fn time(&self) -> Option<Duration> {
        self.done.get().map(|done| Duration::from_micros(done.micros))
    }

    fn worker(&self) -> Option<u64> {
        self.done.get()?.worker
    }

    fn trim(&self, count: usize) {
        let task = Some(TaskName { run: self.link.0.run, ticket: self.ticket });
        send(Message::Trim(Trim { task, pieces: count as u64 }));
    }
}

impl Drop for Ordered {
    fn drop(&mut self) {
        self.link.lock().unfinished.remove(&self.ticket);
        if self.done.get().is_none_or(|done| done.held) {
            send(Message::Withdraw(self.ticket));
        }
        if let Some(body) = &self.body {
            self.link.unpost(body);
        }
    }
}
