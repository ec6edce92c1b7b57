//! Parcels: large values that many tasks read. A task's bytes hold only a parcel's hash, its name,
//! and each worker fetches the parcel once.

use super::{Decoder, Encoder, Key, Wire, key_of, malformed};
use crate::task::Cluster;
use crate::{Kernel, Result};
use std::any::{Any, TypeId};
use std::ops::Deref;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

/// A decoded parcel.
pub type CachedParcel = Arc<dyn Any + Send + Sync>;

/// A worker's parcels.
pub trait ParcelCache {
    /// The parcel `name` as a value of type `kind`: from a cache, or else fetched and decoded.
    fn get(
        &self,
        name: &Key,
        kind: TypeId,
        decode: &dyn Fn(&[u8]) -> Result<CachedParcel>,
    ) -> Result<CachedParcel>;

    /// This cache, if a task may start before the parcel `name` is here.
    fn defer(&self, _name: &Key) -> Option<Weak<dyn ParcelCache + Send + Sync>> {
        None
    }

    /// Lets the parcel go as soon as no task holds it. A later task would fetch it again.
    fn evict(&self, _name: &Key) {}
}

/// A `Shared` value of any type, as the cluster executor sees it.
pub trait Parcel: Send + Sync {
    fn name(&self) -> Key;
    /// Makes the value, and the parcels that it names, available to workers until it is dropped.
    fn post(&self, cluster: &Arc<dyn Cluster>) -> Result<()>;
}

/// A reference-counted value that is sent as a parcel. It is hashed only when a task that holds it
/// is first encoded, so a run without a journal pays nothing.
pub struct Shared<T>(Arc<Named<T>>);

/// The value, with its hash and its lease once it has them.
struct Named<T> {
    value: T,
    name: OnceLock<Key>,
    lease: Mutex<Option<Lease>>,
}

/// Keeps a posted parcel available. Dropping it releases the parcel.
struct Lease {
    cluster: Arc<dyn Cluster>,
    name: Key,
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.cluster.release(&self.name);
    }
}

impl<T> Shared<T> {
    pub fn new(value: T) -> Self {
        Self(Arc::new(Named { value, name: OnceLock::new(), lease: Mutex::new(None) }))
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0.value
    }
}

impl<T: Wire + Send + Sync> Parcel for Named<T> {
    fn name(&self) -> Key {
        *self.name.get_or_init(|| key_of(&|out| out.put(&self.value)))
    }

    fn post(&self, cluster: &Arc<dyn Cluster>) -> Result<()> {
        let mut lease = self.lease.lock().unwrap_or_else(PoisonError::into_inner);
        if lease.is_some() {
            return Ok(());
        }
        let (name, mut nested) = (self.name(), Vec::new());
        cluster.post(&name, &mut |sink| {
            Encoder::run(sink, &|out| out.put(&self.value)).map(|named| nested = named.parcels)
        })?;
        *lease = Some(Lease { cluster: cluster.clone(), name });
        nested.iter().try_for_each(|parcel| parcel.post(cluster))
    }
}

impl<T: Wire + Send + Sync + 'static> Wire for Shared<T> {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.0.name());
        out.attached.parcels.push(self.0.clone());
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        Self::fetch(&input.take()?, input.cache.ok_or_else(malformed)?, input.kernel)
    }
}

impl<T: Wire + Send + Sync + 'static> Shared<T> {
    fn fetch(name: &Key, cache: &dyn ParcelCache, kernel: Kernel) -> Result<Self> {
        let cached = cache.get(name, TypeId::of::<T>(), &|bytes| {
            Ok(Self::new(Decoder::new(bytes, kernel, Some(cache)).finish()?).0)
        })?;
        cached.downcast().map(Self).map_err(|_| malformed())
    }
}

/// A parcel that a task needs only after some of its work, so that a worker fetches it meanwhile.
pub enum Later<T> {
    Here(Shared<T>),
    Coming(Key, Weak<dyn ParcelCache + Send + Sync>, Kernel),
}

impl<T: Wire + Send + Sync + 'static> Later<T> {
    /// Waits for it. If the fetch in the background has failed, this tries again.
    pub fn get(&self) -> Result<Shared<T>> {
        match self {
            Self::Here(value) => Ok(value.clone()),
            Self::Coming(name, cache, kernel) => {
                Shared::fetch(name, &*cache.upgrade().ok_or_else(malformed)?, *kernel)
            }
        }
    }
}

impl<T: Wire + Send + Sync + 'static> Wire for Later<T> {
    fn encode(&self, out: &mut Encoder) {
        match self {
            Self::Here(value) => out.put(value),
            Self::Coming(name, ..) => out.put(name),
        }
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let (name, cache) = (input.take()?, input.cache.ok_or_else(malformed)?);
        let Some(kept) = cache.defer(&name) else {
            return Shared::fetch(&name, cache, input.kernel).map(Self::Here);
        };
        let early = Self::Coming(name, kept.clone(), input.kernel);
        // Without a thread, `get` does the fetching.
        let _ = std::thread::Builder::new().spawn(move || drop(early.get()));
        Ok(Self::Coming(name, kept, input.kernel))
    }
}

/// Names a parcel that is still posted. A worker that decodes this is unlikely to need it again.
#[derive(Clone, Copy)]
pub struct Stale(Key);

impl Stale {
    pub fn of<T: Wire + Send + Sync>(parcel: &Shared<T>) -> Self {
        Self(parcel.0.name())
    }
}

impl Wire for Stale {
    fn encode(&self, out: &mut Encoder) {
        out.put(&self.0);
    }

    fn decode(input: &mut Decoder) -> Result<Self> {
        let name = input.take()?;
        input.cache.iter().for_each(|cache| cache.evict(&name));
        Ok(Self(name))
    }
}
