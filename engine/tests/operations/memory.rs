//! A cluster in memory, whose worker can damage its results.

use staircase_engine::internal::{
    CachedParcel, Cluster, Contents, Draft, Journal, Key, Outcome, ParcelCache, Prepared,
    TaskRequest, Ticket, prepare,
};
use staircase_engine::{Context, Kernel, Result};
use std::any::TypeId;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::{Arc, Mutex};
use std::time::Duration;

type Blobs = Mutex<BTreeMap<Key, Vec<u8>>>;
type Tamper = dyn Fn(&str, &mut Outcome) + Send + Sync;

/// One worker, which runs each task as it is submitted.
pub struct Memory {
    pub results: Blobs,
    parcels: Blobs,
    pub pieces: Mutex<BTreeMap<Key, Vec<Vec<u8>>>>,
    /// By ticket.
    pub orders: Mutex<Vec<TaskRequest>>,
    pub accusations: Mutex<usize>,
    /// The threads that it claims to have.
    pub width: Mutex<usize>,
    tamper: Box<Tamper>,
    worker: Context,
}

fn fill(blobs: &Blobs, key: &Key, contents: Contents) -> Result<()> {
    let mut bytes = Vec::new();
    contents(&mut bytes).unwrap();
    blobs.lock().unwrap().insert(*key, bytes);
    Ok(())
}

impl Journal for Memory {
    fn has(&self, key: &Key) -> bool {
        self.recall(key).is_some()
    }
    fn recall(&self, key: &Key) -> Option<Vec<u8>> {
        self.results.lock().unwrap().get(key).cloned()
    }
    fn keep(&self, key: &Key, contents: Contents) -> Result<()> {
        fill(&self.results, key, contents)
    }
    fn forget(&self, key: &Key) {
        self.results.lock().unwrap().remove(key);
    }
}

/// Parcels, each passed through a function on its way.
struct Fetcher<'a>(&'a Blobs, &'a dyn Fn(&mut Vec<u8>));

impl ParcelCache for Fetcher<'_> {
    fn get(
        &self,
        name: &Key,
        _: TypeId,
        decode: &dyn Fn(&[u8]) -> Result<CachedParcel>,
    ) -> Result<CachedParcel> {
        let mut bytes = self.0.lock().unwrap().get(name).cloned().unwrap_or_default();
        self.1(&mut bytes);
        decode(&bytes)
    }
}

struct Done(u64);

impl Ticket for Done {
    fn number(&self) -> u64 {
        self.0
    }
    fn time(&self) -> Option<Duration> {
        Some(Duration::ZERO)
    }
    fn worker(&self) -> Option<u64> {
        Some(self.0)
    }
    fn trim(&self, _: usize) {}
}

impl Cluster for Memory {
    fn width(&self) -> usize {
        *self.width.lock().unwrap()
    }
    fn widest(&self) -> usize {
        1
    }
    fn post(&self, name: &Key, contents: Contents) -> Result<()> {
        fill(&self.parcels, name, contents)
    }
    fn release(&self, _: &Key) {}
    fn submit(&self, order: TaskRequest) -> Result<Box<dyn Ticket>> {
        let mut orders = self.orders.lock().unwrap();
        if !order.is_known {
            let mut outcome = self.prepare(&order, &orders, &|_| {})?.run(&self.worker)?;
            (self.tamper)(order.name, &mut outcome);
            self.results.lock().unwrap().insert(order.key, outcome.head);
            self.pieces.lock().unwrap().insert(order.key, outcome.pieces);
        }
        orders.push(order);
        Ok(Box::new(Done(orders.len() as u64 - 1)))
    }
    fn change_count(&self) -> u64 {
        0
    }
    fn await_change(&self, _: u64) {}
    fn accuse(&self, _: &Key) {
        *self.accusations.lock().unwrap() += 1;
    }
}

impl Memory {
    /// `tamper` gets the name of each task, and the head of its result.
    pub fn new(tamper: impl Fn(&str, &mut Vec<u8>) + Send + Sync + 'static) -> Arc<Self> {
        Self::tampering(move |name, outcome| tamper(name, &mut outcome.head))
    }

    pub fn tampering(tamper: impl Fn(&str, &mut Outcome) + Send + Sync + 'static) -> Arc<Self> {
        let (results, parcels, pieces, orders, accusations) = Default::default();
        let (tamper, worker, width) = (Box::new(tamper), Context::new(1).unwrap(), Mutex::new(1));
        Arc::new(Self { results, parcels, pieces, orders, accusations, width, tamper, worker })
    }

    pub fn context(self: &Arc<Self>) -> Context {
        Context::new(1).unwrap().with_journal(self.clone(), Some(self.clone()), 0, 5)
    }

    /// Decodes a task, with its body, parcels and inputs each passed through `damage`.
    pub fn prepare(
        &self,
        order: &TaskRequest,
        orders: &[TaskRequest],
        damage: &dyn Fn(&mut Vec<u8>),
    ) -> Result<Prepared> {
        let (all, mut body) = (self.pieces.lock().unwrap(), order.body.clone());
        let inputs = order
            .inputs
            .iter()
            .map(|i| all[&orders[i.ticket as usize].key][i.pieces.clone()].to_vec());
        let mut inputs: Vec<_> = inputs.collect();
        inputs.iter_mut().flatten().take(1).chain([&mut body]).for_each(damage);
        let inputs: Vec<_> =
            inputs.iter().map(|pieces| pieces.iter().map(Vec::as_slice).collect()).collect();
        prepare(&body, &inputs, &Fetcher(&self.parcels, damage), Kernel::best())
    }
}

#[derive(Default)]
pub struct Text {
    packed: Vec<u8>,
    saved: i64,
}

impl Text {
    pub fn unpacked(self) -> Vec<u8> {
        let mut text = Vec::new();
        staircase_engine::internal::Unpacker::default().write(&self.packed, &mut text).unwrap();
        assert_eq!(text.len() as i64, self.packed.len() as i64 + self.saved);
        text
    }
}

impl Write for Text {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.packed.write(bytes)
    }
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Draft for Text {
    fn restart(&mut self) -> io::Result<()> {
        *self = Self::default();
        Ok(())
    }

    fn note_packed(&mut self, packed: u64, text: u64) {
        self.saved += text as i64 - packed as i64;
    }
}
