//! Passes pieces of results from worker to worker, so that no worker needs an open port.
//!
//! Nothing here waits for a slow receiver, which would hold up the sender's other answers. What
//! can queue for a worker is what it has asked for: the inputs of its own tasks.

use super::streams::{blocking, malformed};
use crate::hub::Handle;
use crate::scheduler::WorkerId;
use crate::store::Blob;
use dashmap::DashMap;
use staircase_proto::shipments::{STORE, answer};
use staircase_proto::{Pieces, Shipment};
use std::sync::Arc;
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::{Status, Streaming};

pub type Shipments = UnboundedReceiverStream<Result<Shipment, Status>>;
type Outbox = UnboundedSender<Result<Shipment, Status>>;

#[derive(Clone, Default)]
pub struct Exchange(Arc<DashMap<WorkerId, Outbox>>);

/// Pieces that cannot be read count as missing, and are computed again.
async fn answer_from_store(
    Shipment { call, run, wanted, .. }: Shipment,
    hub: Handle,
    outbox: Outbox,
) {
    let blobs = hub.call(move |hub| Ok((hub.stored_pieces(run, &wanted), wanted))).await;
    let (blobs, wanted) = blobs.unwrap_or_default();
    let read = |(blob, wanted): (Option<Blob>, Pieces)| {
        blob?.read_pieces(wanted.first.into(), wanted.count.into()).ok()
    };
    let found = blocking(move || blobs.into_iter().zip(wanted).map(read).collect()).await;
    answer(STORE, call, &found.unwrap_or_default()).for_each(|part| drop(outbox.send(Ok(part))));
}

impl Exchange {
    pub async fn join(
        &self,
        mut inbox: Streaming<Shipment>,
        hub: Handle,
    ) -> Result<Shipments, Status> {
        let first = inbox.message().await?.filter(|first| first.peer != STORE);
        let worker = first.ok_or_else(|| malformed("the worker's instance first"))?.peer;
        let (peers, (outbox, shipments)) = (self.0.clone(), unbounded_channel());
        peers.insert(worker, outbox.clone());
        tokio::spawn(async move {
            while let Ok(Some(shipment)) = inbox.message().await {
                let (peer, call, is_question) =
                    (shipment.peer, shipment.call, !shipment.wanted.is_empty());
                if peer == STORE {
                    tokio::spawn(answer_from_store(shipment, hub.clone(), outbox.clone()));
                    continue;
                }
                let passed = Ok(Shipment { peer: worker, ..shipment });
                let is_sent =
                    peers.get(&peer).is_some_and(|receiver| receiver.send(passed).is_ok());
                if is_question && !is_sent {
                    answer(peer, call, &Vec::new())
                        .for_each(|nothing| drop(outbox.send(Ok(nothing))));
                }
            }
            peers.remove_if(&worker, |_, current| current.same_channel(&outbox));
        });
        Ok(UnboundedReceiverStream::new(shipments))
    }
}
