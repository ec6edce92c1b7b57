//! Fetches the inputs of a task from the workers that keep them, and answers their questions.

use crate::holdings::Holdings;
use dashmap::DashMap;
use staircase_proto::dial::{Line, Trouble};
use staircase_proto::shipments::{Found, STORE, answer, unpack};
use staircase_proto::workers_client::WorkersClient;
use staircase_proto::{Bytes, Pieces, Shipment};
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use tokio::sync::mpsc::{self, UnboundedSender};
use tokio::sync::oneshot;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::Streaming;

/// The parts of an answer so far, and who waits for it.
type Call = (Vec<Bytes>, oneshot::Sender<Vec<Bytes>>);

pub struct Exchange {
    pub holdings: Holdings,
    instance: u64,
    outbox: UnboundedSender<Shipment>,
    calls: DashMap<(u64, u64), Call>,
    /// It starts at random, so that an answer to an earlier connection finds no call.
    next_call: AtomicU64,
}

impl Exchange {
    /// Also gives the messages that `listen` is to read.
    pub async fn open(
        mut bulk: WorkersClient<Line>,
        instance: u64,
    ) -> Result<(Arc<Self>, Streaming<Shipment>), Trouble> {
        let (outbox, shipments) = mpsc::unbounded_channel();
        let _ = outbox.send(Shipment { peer: instance, ..Shipment::default() });
        let inbox = bulk.exchange(UnboundedReceiverStream::new(shipments)).await?.into_inner();
        let next_call = AtomicU64::new(staircase_proto::system::random()? >> 1);
        let (holdings, calls) = Default::default();
        Ok((Arc::new(Self { holdings, instance, outbox, calls, next_call }), inbox))
    }

    /// Goes on until the connection breaks.
    pub async fn listen(&self, mut inbox: Streaming<Shipment>) -> Trouble {
        loop {
            let Shipment { peer, call, run, wanted, data, last } = match inbox.message().await {
                Ok(Some(shipment)) => shipment,
                Ok(None) => return Trouble::Lost("the coordinator ended the exchange".into()),
                Err(status) => return status.into(),
            };
            if !wanted.is_empty() {
                let parts = answer(peer, call, &self.holdings.find(run, &wanted));
                parts.for_each(|part| drop(self.outbox.send(part)));
            } else if let Some((key, (mut parts, waiter))) = self.calls.remove(&(peer, call)) {
                parts.push(data);
                if last {
                    drop(waiter.send(parts))
                } else {
                    drop(self.calls.insert(key, (parts, waiter)))
                }
            }
        }
    }

    /// Forgets the calls of cancelled tasks, which a dead worker would never answer.
    pub fn tidy(&self) {
        self.calls.retain(|_, (_, waiter)| !waiter.is_closed());
    }

    /// Sends the question at once.
    fn ask(&self, peer: u64, run: u64, wanted: Vec<Pieces>) -> impl Future<Output = Found> {
        let (call, (waiter, answer)) =
            (self.next_call.fetch_add(1, Ordering::Relaxed), oneshot::channel());
        if peer != self.instance {
            self.calls.insert((peer, call), (Vec::new(), waiter));
            let _ = self.outbox.send(Shipment {
                peer,
                call,
                run,
                wanted: wanted.clone(),
                ..Shipment::default()
            });
        }
        async move {
            if peer == self.instance {
                return self.holdings.find(run, &wanted);
            }
            let parts = answer.await.unwrap_or_default();
            unpack(
                if let [only] = &parts[..] { only.clone() } else { parts.concat().into() },
                &wanted,
            )
        }
    }

    /// The pieces of each input. What a worker no longer has, it may have handed to the store.
    pub async fn gather(&self, run: u64, inputs: &[Pieces]) -> Found {
        let mut found: Found = vec![None; inputs.len()];
        for is_first_try in [true, false] {
            let mut by_peer = BTreeMap::<u64, Vec<usize>>::new();
            for (at, input) in inputs.iter().enumerate().filter(|(at, _)| found[*at].is_none()) {
                by_peer
                    .entry(if is_first_try { input.holder } else { STORE })
                    .or_default()
                    .push(at);
            }
            let ask = |(&peer, places): (&u64, &Vec<usize>)| {
                self.ask(peer, run, places.iter().map(|&at| inputs[at]).collect())
            };
            let answers: Vec<_> = by_peer.iter().map(ask).collect();
            for (places, answer) in by_peer.values().zip(answers) {
                places.iter().zip(answer.await).for_each(|(&at, pieces)| found[at] = pieces);
            }
        }
        found
    }
}
