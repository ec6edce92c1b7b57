//! The way of one task: its inputs are fetched, it runs, and its result goes to the coordinator.

use crate::exchange::Exchange;
use crate::parcels::Parcels;
use crate::runner::{Computed, Runner};
use staircase_proto::dial::{Line, Trouble};
use staircase_proto::workers_client::WorkersClient;
use staircase_proto::{
    Assignment, Bytes, CHUNK_BYTES, Delivery, DeliveryHeader, Empty, MissingInputs, Pieces,
    SKEW_BYTES, TaskName, delivery,
};
use staircase_runtime::wire::held::{checksum, joint_checksum};
use staircase_runtime::{Error, parallel};
use std::sync::Arc;

/// How a task or an upload ended.
pub enum Outcome {
    Delivered,
    Missing(MissingInputs),
    Failed(Error),
    Broken(Trouble),
}

/// What the tasks of one connection share.
#[derive(Clone)]
pub struct Courier {
    pub instance: u64,
    pub bulk: WorkersClient<Line>,
    pub exchange: Arc<Exchange>,
    pub runner: Arc<Runner>,
}

impl Courier {
    async fn send(&self, header: DeliveryHeader, bytes: Bytes) -> Outcome {
        let ranges = parallel::ranges(bytes.len(), CHUNK_BYTES - SKEW_BYTES);
        let chunks = ranges.map(move |range| delivery::Part::Data(bytes.slice(range)));
        let parts = [delivery::Part::Header(header)].into_iter().chain(chunks);
        let parts: Vec<_> = parts
            .chain([delivery::Part::End(Empty {})])
            .map(|part| Delivery { part: Some(part) })
            .collect();
        match self.bulk.clone().deliver(tokio_stream::iter(parts)).await.map_err(Trouble::from) {
            Ok(_) => Outcome::Delivered,
            Err(Trouble::Refused(error)) => Outcome::Failed(error),
            Err(lost) => Outcome::Broken(lost),
        }
    }

    fn header(&self, task: TaskName) -> DeliveryHeader {
        DeliveryHeader { instance: self.instance, task: Some(task), ..DeliveryHeader::default() }
    }

    async fn inputs(
        &self,
        task: TaskName,
        wanted: &[Pieces],
    ) -> Result<Vec<Vec<Bytes>>, MissingInputs> {
        let found = self.exchange.gather(task.run, wanted).await;
        let mut missing = MissingInputs { task: Some(task), ..MissingInputs::default() };
        for (wanted, pieces) in wanted.iter().zip(&found) {
            let checksums = Vec::from_iter(pieces.iter().flatten().map(|piece| checksum(piece)));
            if pieces.is_none() || joint_checksum(&checksums) != wanted.checksum {
                missing.tickets.push(wanted.ticket);
                // A piece that was trimmed before it was stored is empty.
                missing.damaged |= pieces.as_ref().is_some_and(|all| !all.contains(&Bytes::new()));
            }
        }
        if missing.tickets.is_empty() {
            Ok(found.into_iter().flatten().collect())
        } else {
            Err(missing)
        }
    }

    pub async fn perform(
        self,
        task: TaskName,
        assignment: Assignment,
        parcels: Arc<Parcels>,
    ) -> Outcome {
        let inputs = match self.inputs(task, &assignment.inputs).await {
            Ok(inputs) => inputs,
            Err(missing) => return Outcome::Missing(missing),
        };
        let Computed { head, holding, time } =
            match self.runner.clone().run(assignment, inputs, parcels).await {
                Ok(computed) => computed,
                Err(error) => return Outcome::Failed(error),
            };
        let (micros, held_bytes) = (time.as_micros() as u64, holding.bytes);
        // The pieces may be asked for as soon as the coordinator has the head.
        if held_bytes > 0 {
            self.exchange.holdings.insert(task, holding);
        }
        let outcome = self
            .send(DeliveryHeader { micros, held_bytes, ..self.header(task) }, head.into())
            .await;
        self.exchange.holdings.confirm(task, matches!(outcome, Outcome::Delivered));
        outcome
    }

    /// Hands pieces to the store. If it refuses them, they are lost or were no longer wanted.
    pub async fn store(self, task: TaskName, pieces: Vec<Bytes>) -> Outcome {
        let bytes = tokio::task::spawn_blocking(move || pieces.concat()).await.unwrap_or_default();
        let outcome =
            self.send(DeliveryHeader { pieces: true, ..self.header(task) }, bytes.into()).await;
        self.exchange.holdings.remove_if_leaving(task);
        outcome
    }
}
