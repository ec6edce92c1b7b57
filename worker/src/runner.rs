//! Runs tasks within the worker's threads, in the order in which their inputs arrive.

use crate::Fault;
use crate::holdings::Holding;
use crate::parcels::Parcels;
use crossbeam::queue::SegQueue;
use dashmap::DashMap;
use staircase_proto::system::thread_time;
use staircase_proto::{Assignment, Bytes};
use staircase_runtime::task::{Catalogue, Outcome, prepare};
use staircase_runtime::{Context, Error, Kernel, Result};
use std::sync::Arc;
use std::time::{Duration, Instant};
use tokio::sync::Semaphore;

pub struct Runner {
    threads: usize,
    kernel: Kernel,
    tasks: Vec<&'static Catalogue>,
    pub fault: Option<Fault>,
    idle_threads: Arc<Semaphore>,
    /// Thread pools that no task is using, by their size.
    pools: DashMap<usize, SegQueue<Context>>,
}

pub struct Computed {
    pub head: Vec<u8>,
    pub holding: Holding,
    pub time: Duration,
}

/// Stops the computation when the future that awaits it is dropped.
struct StopOnDrop(Context);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let outcome = tokio::task::spawn_blocking(work).await;
    outcome.unwrap_or_else(|why| Err(Error::Failed(format!("internal error: {why}"))))
}

impl Runner {
    pub fn new(
        threads: usize,
        kernel: Kernel,
        tasks: Vec<&'static Catalogue>,
        fault: Option<Fault>,
    ) -> Self {
        let idle_threads = Arc::new(Semaphore::new(threads));
        Self { threads, kernel, tasks, fault, idle_threads, pools: DashMap::new() }
    }

    /// `inputs` has the pieces of each input. Dropping the future cancels the task.
    pub async fn run(
        self: Arc<Self>,
        task: Assignment,
        inputs: Vec<Vec<Bytes>>,
        parcels: Arc<Parcels>,
    ) -> Result<Computed> {
        let body =
            if task.body.is_empty() { parcels.fetch(&task.key).await?.into() } else { task.body };
        let (kernel, threads) = (self.kernel, (task.threads as usize).clamp(1, self.threads));
        let runner = self.clone();
        let prepared = blocking(move || {
            let inputs =
                inputs.iter().map(|pieces| pieces.iter().map(|piece| &piece[..]).collect());
            prepare(&runner.tasks, &body, &inputs.collect::<Vec<_>>(), &*parcels, kernel)
        })
        .await?;

        let wanted = if task.guest { 0 } else { threads as u32 };
        let turn = self.idle_threads.clone().acquire_many_owned(wanted).await;
        let idle = self.pools.entry(threads).or_default().pop();
        let context = idle.map_or_else(|| Context::new(threads), Ok)?;
        let context = context.with_kernel(kernel).with_new_stop();
        let (_stop, runner) = (StopOnDrop(context.clone()), self.clone());
        let mut result = blocking(move || {
            let started = Instant::now();
            // A lone thread's own time leaves out its waits for parcels, and for a shared core.
            let (result, time) = context.install(|| {
                let before = thread_time().filter(|_| threads == 1);
                let result = prepared.run(&context);
                (result, thread_time().zip(before).map(|(now, before)| now.saturating_sub(before)))
            });
            let time = time.unwrap_or_else(|| started.elapsed());
            runner.pools.entry(threads).or_default().push(context);
            // The threads are free only now, even if the task was cancelled earlier.
            drop(turn);
            result.map(|Outcome { head, pieces }| Computed {
                head,
                holding: Holding::new(pieces, started),
                time,
            })
        })
        .await?;
        if let Some(fault) = &self.fault {
            fault.commit(&task.name, &mut result).await;
        }
        Ok(result)
    }
}
