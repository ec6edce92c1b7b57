//! Where an operation runs, who watches it, and how it is stopped.

use crate::internal::SMALLEST_ROUND;
use crate::task::{Cluster, Journal, Keeping};
use crate::{Error, Event, Kernel, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

type Observer = dyn Fn(&Event) + Send + Sync;

/// A flag that is also raised by any flag above it.
#[derive(Default)]
struct Stop {
    raised: AtomicBool,
    parent: Option<Arc<Stop>>,
}

impl Stop {
    fn is_raised(&self) -> bool {
        self.raised.load(Ordering::Relaxed)
            || self.parent.as_ref().is_some_and(|parent| parent.is_raised())
    }
}

/// Threads, a kernel, an observer and a stop flag. Clones share them.
#[derive(Clone)]
pub struct Context {
    pool: Arc<rayon::ThreadPool>,
    kernel: Kernel,
    observer: Option<Arc<Observer>>,
    stop: Arc<Stop>,
    /// False inside a task, where further tasks run in the calling thread.
    spreads: bool,
    keeping: Option<Arc<Keeping>>,
    /// Every result from a worker is computed again here.
    pub(crate) audits: bool,
}

impl std::fmt::Debug for Context {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Context").field("kernel", &self.kernel).finish_non_exhaustive()
    }
}

impl Context {
    /// A context with the best kernel and its own pool of threads: one for each core if
    /// `threads` is 0.
    pub fn new(threads: usize) -> Result<Self> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let pool = pool.map_err(|why| Error::Failed(format!("cannot start threads: {why}")))?;
        Ok(Self {
            spreads: true,
            keeping: None,
            audits: false,
            pool: Arc::new(pool),
            kernel: Kernel::best(),
            observer: None,
            stop: Arc::default(),
        })
    }

    /// Uses `kernel`. Results do not depend on it.
    pub fn with_kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// Calls `observer` at each step of an operation.
    pub fn with_observer(self, observer: impl Fn(&Event) + Send + Sync + 'static) -> Self {
        Self { observer: Some(Arc::new(observer)), ..self }
    }

    /// Makes running operations end soon with `Error::Cancelled`.
    pub fn cancel(&self) {
        self.stop.raised.store(true, Ordering::Relaxed);
    }

    /// Runs `work` in the pool, so that rayon calls inside it use these threads.
    pub fn install<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.pool.install(work)
    }

    /// The kernel in use.
    pub fn kernel(&self) -> Kernel {
        self.kernel
    }

    /// Keeps finished work in `journal`, and sends tasks to `cluster` if there is one. A round
    /// of F4 with fewer than `smallest_round` entries stays whole. `seed` is fresh and random.
    #[doc(hidden)]
    pub fn with_journal(
        self,
        journal: Arc<dyn Journal>,
        cluster: Option<Arc<dyn Cluster>>,
        smallest_round: usize,
        seed: u64,
    ) -> Self {
        let keeping = Keeping::new(journal, cluster, smallest_round, seed);
        Self { keeping: Some(Arc::new(keeping)), ..self }
    }

    /// The same threads, with a stop flag that concerns nothing else.
    #[doc(hidden)]
    pub fn with_new_stop(&self) -> Self {
        Self { stop: Arc::default(), ..self.clone() }
    }

    pub(crate) fn pool_for_tasks(&self) -> Option<&rayon::ThreadPool> {
        self.spreads.then_some(&self.pool)
    }

    pub(crate) fn keeping(&self) -> Option<&Arc<Keeping>> {
        self.keeping.as_ref()
    }

    pub(crate) fn is_clustered(&self) -> bool {
        self.keeping.as_ref().is_some_and(|keeping| keeping.cluster.is_some())
    }

    /// How many tasks the workers can run at once. No result may depend on it.
    pub(crate) fn cluster_width(&self) -> usize {
        self.keeping
            .as_ref()
            .and_then(|keeping| keeping.cluster.as_ref())
            .map_or(0, |all| all.width())
    }

    /// Whether even the smallest pieces of work become tasks, as tests want.
    pub(crate) fn splits_everything(&self) -> bool {
        self.keeping.as_ref().is_some_and(|keeping| keeping.smallest_round == 0)
    }

    /// The least work that is worth a task, as a multiple of the default.
    pub(crate) fn grain(&self) -> f64 {
        let smallest = self.keeping.as_ref().map_or(SMALLEST_ROUND, |kept| kept.smallest_round);
        smallest as f64 / SMALLEST_ROUND as f64
    }

    /// The seed of the random choices that test a worker's result.
    pub(crate) fn inspection_seed(&self) -> u64 {
        self.keeping.as_ref().map_or(0, |keeping| keeping.seed)
    }

    /// Fails once the context is cancelled. Long loops call this.
    pub(crate) fn proceed(&self) -> Result<()> {
        if self.stop.is_raised() { Err(Error::Cancelled) } else { Ok(()) }
    }

    pub(crate) fn report(&self, event: Event) {
        if let Some(observer) = &self.observer {
            observer(&event);
        }
    }

    pub(crate) fn stage(&self, name: impl Into<String>) {
        self.report(Event::Stage(name.into()));
    }

    /// The context inside a task: silent, sequential, and with a stop flag of its own.
    pub(crate) fn for_tasks(&self) -> Self {
        let stop = Stop { raised: AtomicBool::new(false), parent: Some(self.stop.clone()) };
        Self { observer: None, stop: Arc::new(stop), spreads: false, keeping: None, ..self.clone() }
    }

    /// The context for tasks whose data takes about as long to send as to work on. They stay here
    /// unless the cluster has more threads than this process.
    pub(crate) fn for_bulk_data(&self) -> Self {
        let is_narrow =
            self.is_clustered() && self.cluster_width() <= self.pool.current_num_threads();
        if is_narrow && !self.splits_everything() { self.with_own_threads() } else { self.clone() }
    }

    /// The same context, for going over stored results again to find a wrong one.
    pub(crate) fn auditing(&self) -> Self {
        self.stage("computing the workers' results again, to find a wrong one");
        Self { audits: true, ..self.clone() }
    }

    /// The same context, with its tasks spread over this process's threads and not stored.
    pub(crate) fn with_own_threads(&self) -> Self {
        Self { spreads: true, keeping: None, ..self.clone() }
    }
}
