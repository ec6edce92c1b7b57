//! The coordinator's processor, link and disk, in virtual time.

use staircase_coordinator::internal::{JobId, Store};
use std::error::Error;
use std::io::Write;
use std::time::Instant;

/// The link, in seconds a byte each way: 10 Gbit/s.
const WIRE: f64 = 0.8e-9;
/// Connections share the link packet by packet, so a message up to this long waits for no parcel.
const SHORT_BYTES: usize = 32 << 10;
pub const LATENCY: f64 = 100e-6;
/// The processor's seconds at either end of a connection, for each byte and for each message. They
/// are fitted to real workers on loopback; docs/scaling.md says how.
const BYTE_COST: f64 = 1.2e-9;
const MESSAGE_COST: f64 = 15e-6;
/// The client's seconds for each byte of text that it unpacks.
pub const UNPACKING_COST: f64 = 0.7e-9;

pub fn network_cost(bytes: usize, messages: usize) -> f64 {
    bytes as f64 * BYTE_COST + messages as f64 * MESSAGE_COST
}

/// The seconds that this machine's store takes.
#[derive(Clone, Copy, Debug)]
pub struct StoreCosts {
    /// To record one result.
    pub record: f64,
    /// For each byte: to write it, to read it, and to write it durably.
    pub write: f64,
    pub read: f64,
    pub durable: f64,
}

impl StoreCosts {
    pub fn measure() -> Result<Self, Box<dyn Error + Send + Sync>> {
        let (folder, id) = (tempfile::tempdir()?, JobId::draw()?);
        let (mut store, bytes, mut costs) =
            (Store::open(folder.path())?, vec![7; 1 << 20], [0.0; 4]);
        let job = store.folder(id);
        job.prepare_for_run()?;
        let mut clock = Instant::now();
        let mut lap = |at: usize| {
            costs[at] += std::mem::replace(&mut clock, Instant::now()).elapsed().as_secs_f64()
        };
        for number in 0..=255 {
            let mut writer = job.task(&[number; 32]).create()?;
            writer.write_all(&bytes)?;
            lap(1);
            store.accept(id, &[number; 32], "worker", writer)?;
            lap(0);
            job.read_task(&[number; 32])?.ok_or("the store lost a result")?;
            lap(2);
        }
        let mut writer = job.result().create_durable()?;
        (0..=255).try_for_each(|_| writer.write_all(&bytes))?;
        writer.commit()?;
        lap(3);
        let [record, write, read, durable] = costs.map(|seconds| seconds / 256.0);
        let [write, read, durable] =
            [write, read, durable].map(|seconds| seconds / bytes.len() as f64);
        Ok(Self { record, write, read, durable })
    }
}

/// Something that does one thing at a time on each of its units.
pub struct Resource {
    free: Vec<f64>,
    busy: f64,
}

impl Resource {
    pub fn new(units: usize) -> Self {
        Self { free: vec![0.0; units], busy: 0.0 }
    }

    /// When work of so many seconds is done, if it can start at `time`.
    pub fn serve(&mut self, time: f64, seconds: f64) -> f64 {
        let first = self.free.iter_mut().min_by(|a, b| a.total_cmp(b)).expect("a unit");
        (*first, self.busy) = (first.max(time) + seconds, self.busy + seconds);
        *first
    }

    pub fn busy(&self) -> f64 {
        self.busy
    }

    /// The part of so many seconds for which its units were busy.
    pub fn load(&self, seconds: f64) -> f64 {
        self.busy / (seconds * self.free.len() as f64)
    }
}

pub struct Coordinator {
    pub costs: StoreCosts,
    pub hub: Resource,
    /// The threads for connections and for the files of tasks.
    pub network: Resource,
    pub link_in: Resource,
    pub link_out: Resource,
    /// The thread that writes the job's result.
    pub disk: Resource,
}

impl Coordinator {
    /// The job's own thread, the hub and the disk have a core each. The job's parallel loops are
    /// short, and are taken to find all the cores free.
    pub fn new(cores: usize, costs: StoreCosts) -> Self {
        let [hub, link_in, link_out, disk] = [1; 4].map(Resource::new);
        Self {
            costs,
            hub,
            network: Resource::new(cores.saturating_sub(3).max(1)),
            link_in,
            link_out,
            disk,
        }
    }

    /// When bytes that a worker sends at `time` have been taken in, at `extra` seconds a byte.
    pub fn receive(&mut self, time: f64, bytes: usize, messages: usize, extra: f64) -> f64 {
        let arrived = self.link_in.serve(time + LATENCY, bytes as f64 * WIRE);
        arrived.max(
            self.network
                .serve(time + LATENCY, network_cost(bytes, messages) + bytes as f64 * extra),
        )
    }

    /// When bytes that are to go out from `time` on have reached a worker. They flow as they are
    /// encrypted, so the slower of the two counts.
    pub fn send(&mut self, time: f64, bytes: usize, messages: usize, extra: f64) -> f64 {
        let encrypted =
            self.network.serve(time, network_cost(bytes, messages) + bytes as f64 * extra);
        let queued = self.link_out.serve(time, bytes as f64 * WIRE);
        let sent = if bytes > SHORT_BYTES { queued } else { time + bytes as f64 * WIRE };
        encrypted.max(sent) + LATENCY
    }
}
