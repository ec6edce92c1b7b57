//! The simulated world, as the engine sees a cluster.

use crate::world::World;
use staircase_engine::Result;
use staircase_engine::internal::{
    Cluster, Contents, Draft, Journal, Key, TaskRequest, Ticket, model,
};
use std::collections::HashMap;
use std::io::{self, Write};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

struct State {
    world: Option<World>,
    /// When the operation last got control back.
    resumed: Instant,
    postings: HashMap<Key, usize>,
}

#[derive(Clone)]
pub struct Link(Arc<Mutex<State>>);

impl Link {
    pub fn new(world: World) -> Self {
        Self(Arc::new(Mutex::new(State {
            world: Some(world),
            resumed: Instant::now(),
            postings: HashMap::new(),
        })))
    }

    /// The time that `act` takes is the simulation's own, and does not count.
    pub fn visit<T>(&self, act: impl FnOnce(&mut World) -> T) -> T {
        let State { world, resumed, .. } = &mut *self.0.lock().expect("no earlier panic");
        let world = world.as_mut().expect("a running simulation");
        let spared = model::take_spared();
        world.driver[1] += spared.as_secs_f64();
        world.pass(resumed.elapsed().saturating_sub(spared).as_secs_f64());
        let outcome = act(world);
        *resumed = Instant::now();
        outcome
    }

    pub fn finish(self) -> Option<World> {
        self.visit(|_| ());
        self.0.lock().ok()?.world.take()
    }

    /// The bytes, after the time that it takes to write them to the store.
    fn store(&self, contents: Contents) -> Vec<u8> {
        contents(&mut io::sink()).expect("a sink takes all");
        self.visit(|world| {
            let mut bytes = Vec::new();
            contents(&mut bytes).expect("room in memory");
            world.pass(bytes.len() as f64 * world.coordinator.costs.write);
            bytes
        })
    }

    fn count_posting(&self, name: &Key, change: isize) -> usize {
        let mut state = self.0.lock().expect("no earlier panic");
        let count = state.postings.entry(*name).or_default();
        *count = count.saturating_add_signed(change);
        *count
    }
}

impl Journal for Link {
    fn has(&self, _: &Key) -> bool {
        false
    }

    fn recall(&self, key: &Key) -> Option<Vec<u8>> {
        self.visit(|world| {
            let bytes = world.library.record(*world.done.get(key)?).outcome.head.clone();
            world.pass(bytes.len() as f64 * world.coordinator.costs.read);
            Some(bytes)
        })
    }

    fn keep(&self, _: &Key, contents: Contents) -> Result<()> {
        self.store(contents);
        Ok(())
    }
}

/// The job's result, which goes to the simulated disk.
pub struct Output {
    link: Link,
    buffer: Vec<u8>,
    pub bytes: usize,
    /// The text that the client has to unpack.
    pub unpacked: usize,
    /// When all of it is on the disk.
    pub stored: f64,
}

impl Output {
    pub fn new(link: Link) -> Self {
        Self { link, buffer: Vec::new(), bytes: 0, unpacked: 0, stored: 0.0 }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.buffer.extend_from_slice(bytes);
        if self.buffer.len() >= 1 << 20 {
            self.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let bytes = self.buffer.len();
        self.stored = self.link.visit(|World { coordinator, now, .. }| {
            coordinator.disk.serve(*now, bytes as f64 * coordinator.costs.durable)
        });
        self.bytes += bytes;
        self.buffer.clear();
        Ok(())
    }
}

impl Draft for Output {
    fn restart(&mut self) -> io::Result<()> {
        self.buffer.clear();
        Ok(())
    }

    fn note_packed(&mut self, _: u64, text: u64) {
        self.unpacked += text as usize;
    }
}

struct Issued(Link, u64, Arc<OnceLock<Duration>>);

impl Ticket for Issued {
    fn number(&self) -> u64 {
        self.1
    }

    fn time(&self) -> Option<Duration> {
        self.2.get().copied()
    }

    fn worker(&self) -> Option<u64> {
        self.0.visit(|world| world.worker_of(self.1))
    }

    /// Memory is not simulated.
    fn trim(&self, _: usize) {}
}

impl Drop for Issued {
    fn drop(&mut self) {
        self.0.visit(|world| world.withdraw(self.1));
    }
}

impl Cluster for Link {
    fn width(&self) -> usize {
        self.visit(|world| world.width())
    }

    fn widest(&self) -> usize {
        1
    }

    fn post(&self, name: &Key, contents: Contents) -> Result<()> {
        let bytes = self.store(contents);
        self.count_posting(name, 1);
        self.visit(|world| world.library.parcels.bytes.insert(*name, bytes));
        Ok(())
    }

    fn release(&self, name: &Key) {
        if self.count_posting(name, -1) == 0 {
            self.visit(|world| world.library.parcels.remove(name));
        }
    }

    fn submit(&self, order: TaskRequest) -> Result<Box<dyn Ticket>> {
        let (ticket, time) = self.visit(|world| world.submit(order));
        Ok(Box::new(Issued(self.clone(), ticket, time)))
    }

    fn change_count(&self) -> u64 {
        self.visit(|world| world.news)
    }

    fn await_change(&self, seen: u64) {
        self.visit(|world| world.await_change(seen));
    }

    fn now(&self) -> Instant {
        self.visit(|world| world.epoch + Duration::from_secs_f64(world.now))
    }

    fn accuse(&self, _: &Key) {
        unreachable!("every result is real");
    }
}
