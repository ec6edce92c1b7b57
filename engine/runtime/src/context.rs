//! Where an operation runs, who watches it, and how it is stopped.

use crate::profile::{Moment, Phase, Profile};
use crate::task::{Backends, Cluster, Covered, Journal, SMALLEST_ROUND};
use crate::{Error, Event, Kernel, Result, parallel};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// The nanoseconds for which the coordinator is busy with a byte that it sends or receives.
const SENDING_COST: f64 = 5.0;
/// The same for a byte of a parcel, which is stored already, and the time of a 10 Gbit/s link.
const PARCEL_COST: f64 = 3.0;
const LINK_COST: f64 = 0.8;

type Observer = dyn Fn(&Event) + Send + Sync;

/// A cancellation flag. It counts as raised if any of its ancestors is.
#[derive(Default)]
struct StopFlag {
    raised: AtomicBool,
    parent: Option<Arc<StopFlag>>,
}

impl StopFlag {
    #[inline]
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
    stop: Arc<StopFlag>,
    /// Whether tasks are spawned on the pool. False inside a task, where further tasks run in the
    /// calling thread.
    spawns_tasks: bool,
    backends: Option<Arc<Backends>>,
    /// If set, every result from a worker is computed again here.
    pub(crate) audits: bool,
    /// The most workers that its tasks should occupy.
    most_workers: usize,
    /// The most workers that should be sent the parcels of one of its tasks.
    pub(crate) crew: Option<usize>,
    /// See `Checkpoint::covering`.
    pub(crate) covered: Option<Covered>,
    profile: Option<Arc<Profile>>,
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
            spawns_tasks: true,
            backends: None,
            audits: false,
            most_workers: usize::MAX,
            crew: None,
            covered: None,
            profile: None,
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

    /// Runs `code` in the pool, so that rayon calls inside it use these threads.
    pub fn install<T: Send>(&self, code: impl FnOnce() -> T + Send) -> T {
        self.pool.install(code)
    }

    /// The kernel in use.
    #[inline]
    pub fn kernel(&self) -> Kernel {
        self.kernel
    }

    /// Stores results in `journal`, and sends tasks to `cluster` if there is one. An F4 task with
    /// fewer than `smallest_round` matrix entries is neither stored nor sent. `seed` is for
    /// checking the workers' results, and must be fresh and random.
    #[doc(hidden)]
    pub fn with_journal(
        self,
        journal: Arc<dyn Journal>,
        cluster: Option<Arc<dyn Cluster>>,
        smallest_round: usize,
        seed: u64,
    ) -> Self {
        let backends = Backends::new(journal, cluster, smallest_round, seed);
        Self { backends: Some(Arc::new(backends)), ..self }
    }

    /// The same context with a new stop flag, so that cancelling either does not cancel the other.
    #[doc(hidden)]
    pub fn with_new_stop(&self) -> Self {
        Self { stop: Arc::default(), ..self.clone() }
    }

    /// The pool to spawn tasks on, or `None` if they must run in the calling thread.
    #[doc(hidden)]
    pub fn pool_for_tasks(&self) -> Option<&rayon::ThreadPool> {
        self.spawns_tasks.then_some(&self.pool)
    }

    #[doc(hidden)]
    pub fn backends(&self) -> Option<&Arc<Backends>> {
        self.backends.as_ref()
    }

    fn cluster(&self) -> Option<&dyn Cluster> {
        self.backends.as_ref()?.cluster.as_deref()
    }

    #[doc(hidden)]
    pub fn is_clustered(&self) -> bool {
        self.cluster().is_some()
    }

    /// The threads of the largest worker, or 0 if there is none.
    #[doc(hidden)]
    pub fn widest(&self) -> usize {
        self.cluster().map_or(0, Cluster::widest)
    }

    /// Whether one worker has all the cluster's threads, so that no other can check it.
    #[doc(hidden)]
    pub fn has_lone_worker(&self) -> bool {
        self.cluster().is_some_and(|cluster| (1..=cluster.widest()).contains(&cluster.width()))
    }

    /// How many tasks can run at once, here or on the cluster. No result may depend on it.
    #[doc(hidden)]
    pub fn width(&self) -> usize {
        match self.cluster() {
            Some(cluster) => {
                cluster.width().min(self.most_workers.saturating_mul(cluster.widest())).max(1)
            }
            None => self.pool_for_tasks().map_or(1, rayon::ThreadPool::current_num_threads),
        }
    }

    /// The same context, for tasks whose inputs are worth sending to only so many workers.
    #[doc(hidden)]
    pub fn at_most(&self, workers: usize) -> Self {
        Self { most_workers: workers.min(self.most_workers), ..self.clone() }
    }

    /// The same, and tasks wait for the workers that have their parcels, once there are so many.
    #[doc(hidden)]
    pub fn with_crew(&self, workers: usize) -> Self {
        Self { crew: Some(workers), ..self.at_most(workers) }
    }

    /// How many workers finish soonest with so many nanoseconds of work, if each is to be sent so
    /// many bytes. The coordinator's link sends them, or its cores if those are slower.
    #[doc(hidden)]
    pub fn best_crew(&self, work: f64, bytes: usize) -> usize {
        let sending = bytes as f64 * LINK_COST.max(PARCEL_COST / parallel::cores() as f64);
        let work = work * self.slowness();
        let best = (work / self.widest().max(1) as f64 / sending).sqrt().round() as usize;
        if self.splits_everything() { usize::MAX } else { best.max(1) }
    }

    fn slowness(&self) -> f64 {
        self.backends.as_ref().map_or(1.0, |backends| backends.speed().slowness)
    }

    /// The time that workers have taken for the results so far.
    #[doc(hidden)]
    pub fn worked(&self) -> Duration {
        self.backends.as_ref().map_or(Duration::ZERO, |backends| backends.speed().worked)
    }

    /// Corrects later estimates: the results since `worked` was `before` were to take so many
    /// nanoseconds. Stored results take none, and say nothing.
    #[doc(hidden)]
    pub fn calibrate(&self, before: Duration, estimate: f64) {
        let taken = self.worked().saturating_sub(before).as_nanos() as f64;
        if let Some(backends) = self.backends.as_ref().filter(|_| taken > 0.0 && estimate > 0.0) {
            backends.speed().slowness = (taken / estimate).clamp(1.0 / 16.0, 16.0);
        }
    }

    /// A counter that grows when a worker finishes a task. See `Handle::pause`.
    #[doc(hidden)]
    pub fn news(&self) -> u64 {
        self.cluster().map_or(0, Cluster::change_count)
    }

    /// Whether even the smallest computations are split into tasks. Tests use this to reach the
    /// cluster's code with small inputs.
    #[doc(hidden)]
    pub fn splits_everything(&self) -> bool {
        self.backends.as_ref().is_some_and(|backends| backends.smallest_round == 0)
    }

    /// The factor by which to scale the size of the smallest task. It is 1 by default.
    #[doc(hidden)]
    pub fn task_size_factor(&self) -> f64 {
        let smallest =
            self.backends.as_ref().map_or(SMALLEST_ROUND, |backends| backends.smallest_round);
        smallest as f64 / SMALLEST_ROUND as f64
    }

    /// The seed of the random choices that test a worker's result.
    #[doc(hidden)]
    pub fn inspection_seed(&self) -> u64 {
        self.backends.as_ref().map_or(0, |backends| backends.seed)
    }

    /// Fails once the context is cancelled. Long loops call this.
    #[doc(hidden)]
    #[inline]
    pub fn check_cancelled(&self) -> Result<()> {
        if self.stop.is_raised() { Err(Error::Cancelled) } else { Ok(()) }
    }

    #[doc(hidden)]
    pub fn report(&self, event: Event) {
        if let Some(observer) = &self.observer {
            observer(&event);
        }
    }

    #[doc(hidden)]
    pub fn stage(&self, name: impl Into<String>) {
        self.report(Event::Stage(name.into()));
    }

    /// The context inside a task. It reports no events, has no journal, and runs further tasks in
    /// the calling thread. It is cancelled with `self`, and can also be cancelled alone.
    #[doc(hidden)]
    pub fn for_tasks(&self) -> Self {
        let stop = StopFlag { raised: AtomicBool::new(false), parent: Some(self.stop.clone()) };
        Self {
            observer: None,
            stop: Arc::new(stop),
            spawns_tasks: false,
            backends: None,
            profile: None,
            ..self.clone()
        }
    }

    /// Whether to send out work that takes so many nanoseconds for each byte of its data. This
    /// process's own threads may do it in less time than they would take to send it.
    #[doc(hidden)]
    pub fn is_worth_sending(&self, cost: f64) -> bool {
        let (cost, cores) = (cost * self.slowness(), parallel::cores() as f64);
        let sent = SENDING_COST.max(cost / self.width() as f64);
        self.is_clustered() && (sent < cost / cores || self.splits_everything())
    }

    /// The context for so many chains of tasks that can each use a whole machine. They are stored
    /// in any case, and go to workers if those give them more threads than this process has.
    #[doc(hidden)]
    pub fn for_chains(&self, chains: usize) -> Self {
        let Some((backends, cluster)) = self.backends.as_ref().zip(self.cluster()) else {
            return self.clone();
        };
        let threads = cluster.width().min(chains * cluster.widest());
        if threads > parallel::cores() || self.splits_everything() {
            return self.clone();
        }
        self.clone().with_journal(backends.journal.clone(), None, backends.smallest_round, 0)
    }

    /// The same context, but every worker's result is computed again here. An operation whose final
    /// check failed runs again under it, to find the wrong result.
    #[doc(hidden)]
    pub fn auditing(&self) -> Self {
        self.stage("computing the workers' results again, to find a wrong one");
        Self { audits: true, ..self.clone() }
    }

    /// The same context, with its tasks spread over this process's threads and not stored.
    #[doc(hidden)]
    pub fn with_own_threads(&self) -> Self {
        Self { spawns_tasks: true, backends: None, ..self.clone() }
    }
}

/// The profile of a job. Without `with_profile`, these do nothing.
#[doc(hidden)]
impl Context {
    pub fn with_profile(self) -> Self {
        Self { profile: Some(Arc::new(Profile::new())), ..self }
    }

    /// From now on, time is booked under `name`.
    pub fn phase(&self, name: &'static str) {
        self.profile.iter().for_each(|profile| profile.enter(name));
    }

    pub fn phases(&self) -> Vec<Phase> {
        self.profile.as_deref().map(Profile::phases).unwrap_or_default()
    }

    pub(crate) fn moment(&self) -> Moment {
        self.profile.as_deref().map(Profile::moment).unwrap_or_default()
    }

    pub(crate) fn note_task(&self, ready: Moment, time: Duration) {
        self.profile.iter().for_each(|profile| profile.note_task(ready, time));
    }

    pub(crate) fn waiting(&self, wait: &mut dyn FnMut()) {
        match &self.profile {
            Some(profile) => profile.waiting(wait),
            None => wait(),
        }
    }
}
