//! The parcels of one run: each is fetched once, and kept decoded until it is released.

use dashmap::DashMap;
use staircase_proto::dial::Line;
use staircase_proto::words::hex;
use staircase_proto::workers_client::WorkersClient;
use staircase_proto::{Bytes, ParcelName};
use staircase_runtime::wire::{CachedParcel, Key, ParcelCache};
use staircase_runtime::{Error, Result};
use std::any::TypeId;
use std::sync::{Arc, Mutex, PoisonError, Weak};
use tokio::runtime::Handle;
use tonic::Status;

/// Two runs of F4 in one job often name the same short parcels. So the bytes of this many, each of
/// up to so many bytes, outlive their release.
const KEPT: (usize, usize) = (1024, 16 << 10);

/// Locked while it is being filled, so that tasks that need one parcel wait for one fetch.
type Slot = Arc<Mutex<Option<CachedParcel>>>;

pub struct Parcels {
    itself: Weak<Self>,
    run: u64,
    bulk: WorkersClient<Line>,
    runtime: Handle,
    slots: DashMap<(Key, TypeId), Slot>,
    kept: DashMap<Key, Vec<u8>>,
}

impl Parcels {
    pub fn new(run: u64, bulk: WorkersClient<Line>) -> Arc<Self> {
        let (runtime, (slots, kept)) = (Handle::current(), Default::default());
        Arc::new_cyclic(|itself| Self { itself: itself.clone(), run, bulk, runtime, slots, kept })
    }

    pub async fn fetch(&self, key: &[u8]) -> Result<Vec<u8>> {
        let failed =
            |why: Status| Error::Failed(format!("cannot fetch an input: {}", why.message()));
        let name = ParcelName { run: self.run, key: Bytes::copy_from_slice(key) };
        let mut stream = self.bulk.clone().fetch_parcel(name).await.map_err(failed)?.into_inner();
        let mut chunks = Vec::new();
        while let Some(chunk) = stream.message().await.map_err(failed)? {
            chunks.push(chunk.data);
        }
        Ok(chunks.concat())
    }

    pub fn release(&self, key: &[u8]) {
        self.slots.retain(|(name, _), _| name != key);
    }
}

impl ParcelCache for Parcels {
    fn defer(&self, _: &Key) -> Option<Weak<dyn ParcelCache + Send + Sync>> {
        Some(self.itself.clone())
    }

    fn evict(&self, name: &Key) {
        self.release(name);
    }

    fn get(
        &self,
        name: &Key,
        kind: TypeId,
        decode: &dyn Fn(&[u8]) -> Result<CachedParcel>,
    ) -> Result<CachedParcel> {
        let slot = self.slots.entry((*name, kind)).or_default().clone();
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = &*slot {
            return Ok(value.clone());
        }
        if let Some(bytes) = self.kept.get(name).map(|bytes| bytes.clone()) {
            return Ok(slot.insert(decode(&bytes)?).clone());
        }
        let bytes = self.runtime.block_on(self.fetch(name))?;
        tracing::debug!(run = self.run, key = hex(name), bytes = bytes.len(), "parcel fetched");
        let value = slot.insert(decode(&bytes)?).clone();
        if self.kept.len() < KEPT.0 && bytes.len() <= KEPT.1 {
            self.kept.insert(*name, bytes);
        }
        Ok(value)
    }
}
